use std::collections::BTreeMap;

use evo_enumerate::Shard;

use super::Census;
use super::record::MAX_BAD_LINES;
use crate::Error;

impl Census {
    /// The census of a complete set of finished shards, each given with a name for messages.
    pub fn merge(shards: &[(String, Self)]) -> Result<Self, Error> {
        let refuse = |reason: String| {
            Err(Error::Options(evo_graph::printable(&format!("cannot merge: {reason}"))))
        };
        let Some((first_name, first)) = shards.first() else {
            return refuse("there are no shards; name their checkpoints".into());
        };
        let mut holders = BTreeMap::new();
        for (name, shard) in shards {
            if let Some((parameter, ours, theirs)) = first.difference(shard) {
                return refuse(format!(
                    "{first_name} was made with {parameter} {ours}, but {name} with {theirs}; merge the shards of one census only"
                ));
            }
            if shard.shard.count() != first.shard.count() {
                return refuse(format!(
                    "{first_name} is --shard {} but {name} is {}; all shards need the same K",
                    first.shard, shard.shard
                ));
            }
            if !shard.finished {
                return refuse(format!(
                    "{name} is not finished; run its command again to resume it"
                ));
            }
            if first.nodes.is_none() && shard.fingerprint != first.fingerprint {
                return refuse(format!(
                    "{first_name} and {name} were made from different input files; merge the shards of one census only"
                ));
            }
            if let Some(other) = holders.insert(shard.shard.index(), name) {
                return refuse(format!(
                    "{other} and {name} overlap: both are shard {}; name each shard once",
                    shard.shard
                ));
            }
        }
        let count = first.shard.count();
        if holders.len() as u64 != count {
            let missing: Vec<String> = (0..count)
                .filter(|index| !holders.contains_key(index))
                .take(10)
                .map(|index| format!("{index}/{count}"))
                .collect();
            return refuse(format!(
                "{} of {count} shards are missing, starting with {}; run them and name their checkpoints too",
                count - holders.len() as u64,
                missing.join(", ")
            ));
        }

        let mut whole = Self { shard: Shard::WHOLE, rows: None, ..first.clone() };
        for (_, shard) in &shards[1..] {
            whole.position += shard.position;
            whole.bad_line_count += shard.bad_line_count;
            whole.bad_lines.extend_from_slice(&shard.bad_lines);
            shard.patterns().for_each(|(pattern, count)| {
                *whole.patterns.entry(pattern.clone()).or_default() += count
            });
        }
        whole.bad_lines.sort();
        whole.bad_lines.truncate(MAX_BAD_LINES);
        Ok(whole)
    }
}

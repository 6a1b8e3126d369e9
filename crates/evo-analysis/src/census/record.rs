//! The state of a census: its parameters, its counts and how far it has come.

use std::collections::BTreeMap;
use std::path::Path;

use evo_enumerate::Shard;
use evo_model::{Baseline, Class, Fitness, Pattern, Rule};

use super::source::{Item, Kind};
use super::{CheckpointError, Options};
use crate::Error;

/// Beyond this, bad lines are counted but not described.
pub const MAX_BAD_LINES: usize = 1000;

/// The counts of a census, finished or not.
#[derive(Debug, Clone, PartialEq)]
pub struct Census {
    pub(super) nodes: Option<usize>,
    pub(super) grid: Vec<Fitness>,
    pub(super) rule: Rule,
    pub(super) baseline: Baseline,
    /// The number of weightings and their seed.
    pub(super) weights: Option<(u64, u64)>,
    pub(super) shard: Shard,
    pub(super) position: u64,
    pub(super) fingerprint: u32,
    pub(super) finished: bool,
    /// The length and the checksum of the file of rows.
    pub(super) rows: Option<(u64, u32)>,
    pub(super) patterns: BTreeMap<Pattern, u64>,
    pub(super) bad_line_count: u64,
    pub(super) bad_lines: Vec<BadLine>,
}

/// A line of the input that could not be classified.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct BadLine {
    /// Its number, from 1.
    pub line: u64,
    /// Why.
    pub reason: String,
}

impl Census {
    /// The number of graphs classified, each weighting counted.
    pub fn total(&self) -> u64 {
        self.patterns.values().sum()
    }

    /// The number in one class.
    pub fn count(&self, class: Class) -> u64 {
        self.patterns()
            .filter(|(pattern, _)| pattern.class() == class)
            .map(|(_, count)| count)
            .sum()
    }

    /// The number with each pattern that occurred.
    pub fn patterns(&self) -> impl Iterator<Item = (&Pattern, u64)> {
        self.patterns.iter().map(|(pattern, &count)| (pattern, count))
    }

    /// Whether every graph of its shard has been seen.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    /// The number of lines that could not be classified.
    pub fn bad_line_count(&self) -> u64 {
        self.bad_line_count
    }

    /// The first thousand of those.
    pub fn bad_lines(&self) -> &[BadLine] {
        &self.bad_lines
    }

    /// The size of the graphs, if they were enumerated and not read.
    pub fn nodes(&self) -> Option<usize> {
        self.nodes
    }

    /// The options that decide its counts. The grid is sorted.
    pub fn options(&self) -> Options {
        let (samples, seed) = self.weights.unzip();
        Options {
            grid: self.grid.clone(),
            rule: self.rule,
            baseline: self.baseline,
            samples,
            seed: seed.unwrap_or(0),
            shard: self.shard,
            ..Options::default()
        }
    }

    pub(super) fn new(nodes: Option<usize>, options: &Options) -> Result<Self, Error> {
        let mut grid = options.grid.clone();
        grid.sort_by(|a, b| a.get().total_cmp(&b.get()));
        grid.dedup();
        if grid.iter().all(|&r| r == Fitness::NEUTRAL) {
            return Err(Error::Options(
                "a class needs some r other than 1; give at least one".into(),
            ));
        }
        if options.samples == Some(0) {
            return Err(Error::Options("the number of samples must be at least 1".into()));
        }
        if let Some(nodes @ (0 | 1)) = nodes {
            return Err(evo_model::Error::TooFewNodes(nodes).into());
        }
        Ok(Self {
            nodes,
            grid,
            rule: options.rule,
            baseline: options.baseline,
            weights: options.samples.map(|samples| (samples, options.seed)),
            shard: options.shard,
            position: 0,
            fingerprint: 0,
            finished: false,
            rows: None,
            patterns: BTreeMap::new(),
            bad_line_count: 0,
            bad_lines: Vec::new(),
        })
    }

    /// This stored census, if it is the one that is `wanted`.
    pub(super) fn resumed_as(self, wanted: &Self, path: &Path) -> Result<Self, CheckpointError> {
        let shards = (self.shard != wanted.shard)
            .then(|| ("--shard", self.shard.to_string(), wanted.shard.to_string()));
        match self.difference(wanted).or(shards) {
            None => Ok(self),
            Some((name, stored, asked)) => Err(CheckpointError::new(
                path,
                format!(
                    "it was made with {name} {stored}, not {asked}; repeat the original command, or use another checkpoint file"
                ),
            )),
        }
    }

    /// The first parameter, other than the shard, in which two censuses differ, and its two values.
    pub(super) fn difference(&self, other: &Self) -> Option<(&'static str, String, String)> {
        let mut pairs = self.parameters().into_iter().zip(other.parameters());
        pairs
            .find(|(ours, theirs)| ours != theirs)
            .map(|((name, ours), (_, theirs))| (name, ours, theirs))
    }

    fn parameters(&self) -> [(&'static str, String); 6] {
        let weights = |pick: fn((u64, u64)) -> u64| {
            self.weights.map_or("none".into(), |weights| pick(weights).to_string())
        };
        [
            (
                "the graphs",
                self.nodes.map_or("of a file".into(), |nodes| format!("on {nodes} nodes")),
            ),
            ("-r", self.grid.iter().map(Fitness::to_string).collect::<Vec<_>>().join(",")),
            ("--rule", self.rule.to_string().to_lowercase()),
            ("--baseline", self.baseline.to_string()),
            ("--samples", weights(|weights| weights.0)),
            ("--seed", weights(|weights| weights.1)),
        ]
    }

    /// Notes a bad line, once for all its weightings. A generated graph has no excuse to fail.
    pub(super) fn record_failure(&mut self, item: &Item, error: Error) -> Result<(), Error> {
        let Kind::Line(line) = item.kind else { return Err(error) };
        let is_about_shape = matches!(error, Error::Graph(_) | Error::Model(_));
        if item.sample == 0 || !is_about_shape {
            self.bad_line_count += 1;
            if self.bad_lines.len() < MAX_BAD_LINES {
                // The remedies of `evo fix` are options that a census does not have.
                let message = error.to_string();
                let reason = if matches!(error, Error::Graph(_)) {
                    &message
                } else {
                    message.split(';').next().unwrap_or_default()
                };
                self.bad_lines.push(BadLine { line, reason: reason.to_owned() });
            }
        }
        Ok(())
    }
}

//! Classifies many graphs, in shards, and resumes after any interruption.
//!
//! A result depends on the graph and the options alone, never on threads, shards or restarts.
//!
//! ```
//! use evo_analysis::census::{self, Options, Source};
//! use evo_model::{Class, Fitness, Unmonitored};
//!
//! let mut options = Options::default();
//! options.grid = Fitness::parse_grid("1.25:10:0.25")?;
//! let census = census::run(Source::connected(5), &options, None, &Unmonitored)?;
//! assert_eq!((census.total(), census.count(Class::Isothermal)), (21, 2));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod checkpoint;
mod classify;
mod merge;
mod record;
mod rows;
mod source;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use evo_enumerate::Shard;
use evo_model::{Baseline, Fitness, Monitor, Rule, Stage};
use rayon::prelude::*;

pub use checkpoint::CheckpointError;
pub use classify::Row;
pub use record::{BadLine, Census};
pub use source::Source;

use crate::Error;
use classify::Classifier;
use rows::RowsFile;
use source::Items;

/// Batches grow until they take this long, which bounds both memory and the work lost to a kill.
const BATCH_TIME: Duration = Duration::from_millis(200);
const MAX_BATCH: usize = 8192;

/// What a census computes, and where it keeps its progress.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The values of r.
    pub grid: Vec<Fitness>,
    /// The rule.
    pub rule: Rule,
    /// What to compare with.
    pub baseline: Baseline,
    /// The number of uniform random weightings of each graph; `None` takes graphs as they are.
    pub samples: Option<u64>,
    /// The seed of those weights.
    pub seed: u64,
    /// The part of the graphs to take.
    pub shard: Shard,
    /// The file to resume from and to save progress in.
    pub checkpoint: Option<PathBuf>,
    /// The time between saves.
    pub checkpoint_interval: Duration,
    /// The CSV file that gets one row for each graph.
    pub out: Option<PathBuf>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            grid: Fitness::default_grid(),
            rule: Rule::default(),
            baseline: Baseline::default(),
            samples: None,
            seed: 0,
            shard: Shard::WHOLE,
            checkpoint: None,
            checkpoint_interval: Duration::from_secs(5),
            out: None,
        }
    }
}

/// Runs or resumes a census. `visit` gets the rows that this call solves, in order. If the monitor
/// cancels, the progress is saved and the census comes back [unfinished](Census::is_finished).
pub fn run(
    source: Source,
    options: &Options,
    mut visit: Option<&mut dyn FnMut(Row)>,
    monitor: &dyn Monitor,
) -> Result<Census, Error> {
    source.check_paths(options)?;
    let fresh = Census::new(source.nodes(), options)?;
    let mut census = match &options.checkpoint {
        Some(path) if path.exists() => Census::load(path)?.resumed_as(&fresh, path)?,
        _ => fresh,
    };
    let mut items = Items::new(source, &census.options())?;
    items.skip_to(&census, options, monitor)?;
    let mut rows = RowsFile::open(&census, options)?;
    if census.finished || (monitor.is_cancelled() && census.position > 0) {
        return Ok(census);
    }
    let save = |census: &mut Census, rows: &mut Option<RowsFile>| -> Result<Instant, Error> {
        // The rows go to disk first: a checkpoint must never count a row that is not there.
        census.rows =
            rows.as_mut().map(|rows| rows.commit(options.checkpoint.is_some())).transpose()?;
        options.checkpoint.as_ref().map(|path| census.save(path)).transpose()?;
        Ok(Instant::now())
    };
    let mut saved = save(&mut census, &mut rows)?;

    let (settings, wants_values) = (census.options(), rows.is_some() || visit.is_some());
    let mut batch_size = 2 * rayon::current_num_threads();
    while !census.finished {
        let began = Instant::now();
        let (batch, is_last) = items.take_batch(batch_size)?;
        let classifier = || Classifier::new(&settings, wants_values, rows.is_some());
        let outcomes: Vec<_> = batch
            .par_iter()
            .map_init(classifier, |classifier, item| {
                classifier.classify(item, &Stage::silent(monitor))
            })
            .collect();
        if monitor.is_cancelled() {
            break;
        }
        for (item, outcome) in batch.iter().zip(outcomes) {
            match outcome {
                Ok((row, text)) => {
                    *census.patterns.entry(row.pattern.clone()).or_default() += 1;
                    rows.as_mut().map(|rows| rows.append(&text)).transpose()?;
                    visit.iter_mut().zip([row]).for_each(|(visit, row)| visit(row));
                }
                Err(error) => census.record_failure(item, error)?,
            }
        }
        (census.position, census.fingerprint, census.finished) =
            (items.position(), items.fingerprint(), is_last);
        monitor.progress(items.share_done());
        if saved.elapsed() >= options.checkpoint_interval {
            saved = save(&mut census, &mut rows)?;
        }
        if began.elapsed() < BATCH_TIME / 2 {
            batch_size = MAX_BATCH.min(2 * batch_size);
        }
    }
    save(&mut census, &mut rows)?;
    Ok(census)
}

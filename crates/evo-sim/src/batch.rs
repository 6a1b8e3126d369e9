//! What every engine needs to know to make runs, and the limits within which it makes them.

use std::ops::Range;

use evo_model::{Monitor, Process, Start};
use rand::{Rng, RngExt, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

use crate::tally::{Outcome, Tally};

/// Work between looks at the monitor: some milliseconds.
const CHECK_INTERVAL: u64 = 1 << 18;

pub type Random = Xoshiro256PlusPlus;

/// A family of random streams, one for each run, so that threads cannot change a result.
#[derive(Clone, Copy)]
pub struct Streams(pub u64);

impl Streams {
    pub fn branch(self, label: u64) -> Self {
        let mix = |value| SplitMix64::seed_from_u64(value).next_u64();
        Self(mix(mix(self.0) ^ label))
    }

    #[inline(always)]
    pub fn random(self, run: u64) -> Random {
        Random::seed_from_u64(self.branch(run).0)
    }
}

/// Where runs begin.
#[derive(Clone)]
pub enum Origin {
    /// One node, drawn from these cumulative probabilities.
    Drawn(Vec<f64>),
    Set(Vec<usize>),
}

impl Origin {
    pub fn new(process: &Process, start: &Start) -> Self {
        if let Start::Nodes(set) = start {
            return Self::Set(set.clone());
        }
        let mut total = 0.0;
        let mut cumulative = Vec::with_capacity(process.node_count());
        for node in 0..process.node_count() {
            total += start.weight(process.temperature(node));
            cumulative.push(total);
        }
        Self::Drawn(cumulative.into_iter().map(|sum| sum / total).collect())
    }

    #[inline(always)]
    pub fn draw<'a>(&'a self, random: &mut Random, single: &'a mut usize) -> &'a [usize] {
        match self {
            Self::Set(set) => set,
            Self::Drawn(cumulative) => {
                let point: f64 = random.random();
                *single = cumulative.partition_point(|&sum| sum <= point);
                std::slice::from_ref(single)
            }
        }
    }

    /// The mean over the starts of `value(sum of part(node) over the mutants)`.
    pub fn mean(&self, part: impl Fn(usize) -> f64, value: impl Fn(f64) -> f64) -> f64 {
        match self {
            Self::Set(set) => value(set.iter().map(|&node| part(node)).sum()),
            Self::Drawn(cumulative) => {
                let before = std::iter::once(&0.0).chain(cumulative);
                cumulative
                    .iter()
                    .zip(before)
                    .enumerate()
                    .map(|(node, (sum, before))| (sum - before) * value(part(node)))
                    .sum()
            }
        }
    }
}

/// Counts work, in node updates of about 10 ns, against a limit.
pub struct Budget<'a> {
    pub used: u64,
    next_check: u64,
    limit: u64,
    monitor: &'a dyn Monitor,
}

impl<'a> Budget<'a> {
    pub fn new(limit: u64, monitor: &'a dyn Monitor) -> Self {
        Self { used: 0, next_check: 0, limit, monitor }
    }

    /// Returns `None` when the run has to be abandoned.
    #[inline(always)]
    pub fn spend(&mut self, work: u64) -> Option<()> {
        self.used += work;
        if self.used < self.next_check {
            return Some(());
        }
        self.next_check = self.limit.min(self.used + CHECK_INTERVAL);
        (self.used < self.limit && !self.monitor.is_cancelled()).then_some(())
    }
}

/// Makes runs of one process at one r.
pub trait Engine {
    /// One run, unless the budget ends first.
    fn run(&mut self, random: Random, budget: &mut Budget) -> Option<Outcome>;

    /// Adds runs to a tally, and returns whether all of them finished.
    fn run_all(
        &mut self,
        streams: Streams,
        runs: Range<u64>,
        mut budget: Budget,
        tally: &mut Tally,
    ) -> bool {
        let finished = runs.into_iter().all(|run| {
            self.run(streams.random(run), &mut budget).map(|outcome| tally.add(&outcome)).is_some()
        });
        tally.work += budget.used;
        finished
    }
}

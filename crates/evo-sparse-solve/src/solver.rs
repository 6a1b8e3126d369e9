use std::ops::RangeInclusive;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use evo_model::{Fitness, Fixation, Monitor, Process, Query, Stage, Unmonitored};
use fearless_simd::Level;
use rayon::prelude::*;

use crate::error::{Error, shortage};
use crate::full_chain::FullChain;
use crate::job::{Coarsening, Job, Settings};
use crate::large::History;
use crate::memory::Bytes;
use crate::small::{self, Precision};
use crate::{direct, large};

/// Up to here elimination takes milliseconds, so it serves for times and for the last digits.
const CHEAP_ELIMINATION: usize = 9;
/// Up to here one r is too little work to share among threads.
const THREAD_PER_FITNESS: usize = 18;

/// Which method a [`Solver`] uses. All but `Auto` are for comparing the methods.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// The fastest method that reaches the tolerance.
    #[default]
    Auto,
    /// Banded elimination, for up to 14 nodes.
    Elimination,
    /// Matrix-free iteration, from 7 nodes.
    MatrixFree,
}

/// A process with what the solver finds out about it, so that several solves find that out once.
#[derive(Debug, Clone)]
pub struct Problem<'a> {
    process: &'a Process<'a>,
    coarsening: OnceLock<Option<Coarsening>>,
}

impl<'a> Problem<'a> {
    /// Costs nothing until the problem is used.
    pub fn new(process: &'a Process<'a>) -> Self {
        Self { process, coarsening: OnceLock::new() }
    }

    /// The process.
    pub fn process(&self) -> &'a Process<'a> {
        self.process
    }

    /// Whether some nodes change their type so much more seldom than others that a solve takes
    /// more time and memory than usual. Only graphs of 12 to 40 nodes are examined.
    pub fn is_stiff(&self) -> bool {
        self.stiff_jumps().is_some()
    }

    /// Whether it is stiff, or has nodes that are slow enough for a solve to take half as long again
    /// as on a dense graph. The second is known only from 16 to 26 nodes, of which three must be fast.
    pub fn has_slow_nodes(&self) -> bool {
        self.coarsening().is_some_and(|own| own.has_slow_nodes)
    }

    /// For a [stiff](Problem::is_stiff) chain, the mean jumps of a run at r = 1 that begins with a
    /// random type on each node. A solve takes time in proportion to about its logarithm.
    pub fn stiff_jumps(&self) -> Option<f64> {
        self.coarsening()?.stiff_jumps
    }

    fn coarsening(&self) -> Option<&Coarsening> {
        self.coarsening.get_or_init(|| large::coarsening(self.process)).as_ref()
    }
}

/// The exact solver. It keeps its work space, so reuse one for many small graphs.
#[derive(Debug, Clone)]
pub struct Solver {
    settings: Settings,
    strategy: Strategy,
    small: small::Workspace,
}

impl Default for Solver {
    fn default() -> Self {
        Self::new()
    }
}

impl Solver {
    /// A solver that aims at a relative error of 1e-10, with the best SIMD of this processor or
    /// the one that `EVO_SIMD` names.
    pub fn new() -> Self {
        Self {
            settings: Settings { tolerance: 1e-10, max_iters: 50_000, level: evo_simd::level() },
            strategy: Strategy::Auto,
            small: small::Workspace::default(),
        }
    }

    /// Sets the relative error to aim at; 0 asks for the best that doubles allow. A result may
    /// miss a tolerance below 1e-9, and its `error` then shows by how much.
    pub fn tolerance(self, tolerance: f64) -> Self {
        let tolerance = if tolerance > 0.0 { tolerance.min(1e-3) } else { 0.0 };
        Self { settings: Settings { tolerance, ..self.settings }, ..self }
    }

    /// Sets the iterations after which the matrix-free method gives up. The default is 50,000;
    /// a [stiff](Problem::is_stiff) chain gets 300 at most.
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { settings: Settings { max_iters: max_iterations, ..self.settings }, ..self }
    }

    /// Fixes the method.
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Uses only the instructions that every processor of this architecture has.
    pub fn portable(self) -> Self {
        Self { settings: Settings { level: Level::baseline(), ..self.settings }, ..self }
    }

    /// Solves the process at each r, in O(N 2^N) for each of some tens of iterations.
    ///
    /// # Errors
    /// If the start is invalid, memory is short, or the strategy does not take this size; or if the
    /// chain is too stiff, or has probabilities too small for a double.
    pub fn solve(
        &mut self,
        process: &Process,
        grid: &[Fitness],
        query: &Query,
    ) -> Result<Vec<Fixation>, Error> {
        self.solve_monitored(process, grid, query, &Unmonitored)
    }

    /// [`Solver::solve`] with progress and cancellation.
    ///
    /// # Errors
    /// Those of [`Solver::solve`], and if the monitor cancels.
    pub fn solve_monitored(
        &mut self,
        process: &Process,
        grid: &[Fitness],
        query: &Query,
        monitor: &dyn Monitor,
    ) -> Result<Vec<Fixation>, Error> {
        self.solve_problem(&Problem::new(process), grid, query, monitor)
    }

    /// [`Solver::solve_monitored`], for a process that is solved more than once.
    ///
    /// # Errors
    /// Those of [`Solver::solve_monitored`].
    pub fn solve_problem(
        &mut self,
        problem: &Problem,
        grid: &[Fitness],
        query: &Query,
        monitor: &dyn Monitor,
    ) -> Result<Vec<Fixation>, Error> {
        self.solve_job(&self.job(problem, query)?, grid, monitor)
    }

    /// [`Solver::solve_problem`] where it only matters on which side of a threshold each ρ lies. A
    /// result may miss the tolerance if its error is less than its distance from the threshold.
    ///
    /// # Errors
    /// Those of [`Solver::solve_monitored`].
    pub fn solve_for_signs(
        &mut self,
        problem: &Problem,
        thresholds: &[(Fitness, f64)],
        query: &Query,
        monitor: &dyn Monitor,
    ) -> Result<Vec<Fixation>, Error> {
        let grid: Vec<Fitness> = thresholds.iter().map(|own| own.0).collect();
        self.solve_job(&Job { thresholds, ..self.job(problem, query)? }, &grid, monitor)
    }

    fn solve_job(
        &mut self,
        job: &Job,
        grid: &[Fitness],
        monitor: &dyn Monitor,
    ) -> Result<Vec<Fixation>, Error> {
        if self.strategy == Strategy::Auto && self.small.load(job) {
            return self.solve_in_lanes(job, grid, monitor);
        }
        if job.nodes() <= THREAD_PER_FITNESS {
            let done = AtomicUsize::new(0);
            let solve = |&r: &Fitness| {
                let found =
                    self.solve_one(job, r, &mut History::default(), &Stage::silent(monitor));
                monitor.progress(
                    (done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / grid.len() as f64,
                );
                found
            };
            return grid.par_iter().map(solve).collect();
        }
        // Entering the pool once saves a hand-over between threads in every sweep.
        rayon::scope(|_| self.solve_in_turn(job, grid, monitor))
    }

    /// The chain at one r, for solutions over all its states. Each takes 8 bytes a state.
    ///
    /// # Errors
    /// If the start is not one of this graph, memory is short, or the strategy does not take this
    /// size.
    pub fn full_chain<'a>(
        &self,
        process: &Process,
        r: Fitness,
        query: &'a Query,
    ) -> Result<FullChain<'a>, Error> {
        let iterates = match self.strategy {
            Strategy::Auto => process.node_count() > CHEAP_ELIMINATION,
            other => other == Strategy::MatrixFree,
        };
        let job = self.job(&Problem::new(process), query)?;
        FullChain::new(job, r, iterates, self.strategy != Strategy::MatrixFree)
    }

    fn job<'a>(&self, problem: &Problem, query: &'a Query) -> Result<Job<'a>, Error> {
        let nodes = problem.process.node_count();
        query.start.check(nodes)?;
        let needed = memory_needed(nodes, query);
        if !needed.fits() {
            return Err(shortage(nodes, needed));
        }
        match self.strategy {
            Strategy::Auto => {}
            Strategy::Elimination => require(nodes, 2..=direct::MAX_NODES)?,
            Strategy::MatrixFree => require(nodes, large::NODES)?,
        }
        let job = Job::new(problem.process, query, problem.coarsening().cloned(), self.settings);
        let needed = large::memory_of(&job);
        if needed.fits() { Ok(job) } else { Err(shortage(nodes, needed)) }
    }

    /// Continuation in r: each solve takes its first guess from the solutions before it.
    fn solve_in_turn(
        &self,
        job: &Job,
        grid: &[Fitness],
        monitor: &dyn Monitor,
    ) -> Result<Vec<Fixation>, Error> {
        let mut order: Vec<usize> = (0..grid.len()).collect();
        order.sort_by(|&a, &b| {
            History::sort_key(job, grid[a]).total_cmp(&History::sort_key(job, grid[b]))
        });
        let mut history = History::for_grid(job, grid.len());
        let mut results = Vec::with_capacity(grid.len());
        for (turn, at) in order.into_iter().enumerate() {
            let stage = Stage::new(monitor, turn, grid.len());
            results.push((at, self.solve_one(job, grid[at], &mut history, &stage)?));
        }
        results.sort_by_key(|&(at, _)| at);
        Ok(results.into_iter().map(|(_, found)| found).collect())
    }

    /// Tries single precision, then double precision, then banded elimination, each on the values
    /// of r that are still unsolved.
    fn solve_in_lanes(
        &mut self,
        job: &Job,
        grid: &[Fitness],
        monitor: &dyn Monitor,
    ) -> Result<Vec<Fixation>, Error> {
        let mut results = vec![None; grid.len()];
        if self.small.suits_single_precision(job, grid) {
            self.fill_in_batches(job, grid, Precision::Single, &mut results, monitor)?;
        }
        self.fill_in_batches(job, grid, Precision::Double, &mut results, monitor)?;
        Ok(results.into_iter().map(|found| found.expect("the last pass solves every r")).collect())
    }

    /// Fills in the missing results. Single precision stops after a batch that misses the
    /// tolerance.
    fn fill_in_batches(
        &mut self,
        job: &Job,
        grid: &[Fitness],
        precision: Precision,
        results: &mut [Option<Fixation>],
        monitor: &dyn Monitor,
    ) -> Result<(), Error> {
        let mut open: Vec<usize> = (0..grid.len()).filter(|&at| results[at].is_none()).collect();
        small::Workspace::arrange(job, grid, &mut open);
        let (mut left, mut batch) = (open.len(), Vec::new());
        for indices in open.chunks(small::LANES) {
            if monitor.is_cancelled() {
                return Err(Error::Cancelled);
            }
            batch.clear();
            batch.extend(indices.iter().map(|&at| grid[at]));
            left -= indices.len();
            self.small.solve(job, &batch, precision, left > 0);
            for (lane, &at) in indices.iter().enumerate() {
                results[at] = self.small.result(job, lane, grid[at]);
                if results[at].is_none() && precision == Precision::Double {
                    results[at] = Some(direct::solve(job, grid[at], &Stage::silent(monitor))?);
                }
            }
            if indices.iter().any(|&at| results[at].is_none()) {
                break;
            }
            monitor.progress(1.0 - left as f64 / grid.len() as f64);
        }
        Ok(())
    }

    fn solve_one(
        &self,
        job: &Job,
        r: Fitness,
        history: &mut History,
        monitor: &dyn Monitor,
    ) -> Result<Fixation, Error> {
        let nodes = job.nodes();
        match self.strategy {
            Strategy::Elimination => direct::solve(job, r, monitor),
            Strategy::MatrixFree => large::solve(job, r, history, monitor),
            Strategy::Auto if nodes <= CHEAP_ELIMINATION => direct::solve(job, r, monitor),
            Strategy::Auto => match large::solve(job, r, history, monitor) {
                Err(Error::NotConverged { .. } | Error::Underflow)
                    if nodes <= direct::MAX_NODES =>
                {
                    direct::solve(job, r, monitor)
                }
                outcome => outcome,
            },
        }
    }
}

fn require(nodes: usize, range: RangeInclusive<usize>) -> Result<(), Error> {
    if range.contains(&nodes) {
        Ok(())
    } else {
        Err(Error::Strategy { nodes, least: *range.start(), most: *range.end() })
    }
}

/// The memory that the exact solver needs for a graph of this size. A chain whose probabilities span
/// more than 24 decades needs 12 more bytes for each of the 2^N states, and a
/// [stiff](Problem::is_stiff) one about 19 more, or 25 + 2N if one node is far faster than the rest.
/// Up to 26 nodes, any other may take 5 more for its preconditioner, and 18 more for a grid of r.
pub fn memory_needed(nodes: usize, query: &Query) -> Bytes {
    large::memory::<f32>(nodes, query.times)
}

/// As [`Problem::is_stiff`].
#[deprecated(note = "use `Problem::is_stiff`, whose finding a solve can reuse")]
pub fn is_stiff(process: &Process) -> bool {
    Problem::new(process).is_stiff()
}

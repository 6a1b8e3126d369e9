//! The exact methods behind one interface, and the second solve where a sign is in doubt.

use evo_model::law::{Form, Law};
use evo_model::{Estimate, Fitness, Fixation, Monitor, Query, Regime, Stage, Start};
use evo_sparse_solve::{Problem, Solver, memory_needed};
use evo_symmetric::Lumped;

use crate::instance::Instance;
use crate::{Error, Method};

pub const DEFAULT_TOLERANCE: f64 = 1e-10;
/// Up to here the full chain takes microseconds, less than looking for symmetry.
pub const ALWAYS_FULL: usize = 10;
/// For each state and node under Bd, on AVX2. It is the same everywhere, so that the method is too.
const SECONDS_PER_FLIP: f64 = 8e-9;
/// From here each r of a grid starts from those before, and costs this share of the first.
const WARM_NODES: std::ops::RangeInclusive<usize> = 19..=26;
const WARM_SHARE: f64 = 0.7;
/// The time of a solve with slow nodes, over that on a dense graph.
const SLOW_NODES_COST: f64 = 1.5;
/// The iterations that such an estimate stands for.
const TYPICAL_ITERATIONS: f64 = 40.0;
/// Those after which a new solver gives up.
const SOLVER_ITERATIONS: f64 = 50_000.0;
/// The iterations of a stiff chain that take as long.
const STIFF_ITERATIONS: f64 = 12.0;
/// With this many jumps in a run, simulation would hardly decide a sign. Up to so many nodes an
/// exact answer is then worth these seconds.
const HOPELESS_JUMPS: f64 = 1e6;
const HOPELESS_NODES: usize = 22;
const HOPELESS_PATIENCE: f64 = 120.0;
/// With this many, rounding may defeat the solver at any r of the grid.
const RISKY_JUMPS: f64 = 1e11;
/// The most that a failure on a stiff chain should cost.
const WASTED_SECONDS: f64 = 45.0;

pub enum Exact<'a> {
    Full(Problem<'a>, Box<Solver>),
    Lumped(Lumped),
}

impl<'a> Exact<'a> {
    /// The method asked for or, for `Auto`, the quicker of the two.
    pub fn choose(instance: &'a Instance, start: &Start, method: Method) -> Result<Self, Error> {
        let nodes = instance.network.node_count();
        let full = || Ok(Self::Full(Problem::new(instance.process()?), Box::default()));
        match method {
            Method::Symmetric => instance.lumped().map(Self::Lumped),
            Method::Auto if nodes > ALWAYS_FULL => match instance.lumped() {
                // Elimination is immune to stiffness, which is worth some time.
                Ok(lumped) if lumped.seconds_from(start) <= 3.0 * full_seconds(nodes) => {
                    Ok(Self::Lumped(lumped))
                }
                _ => full(),
            },
            _ => full(),
        }
    }

    pub fn method(&self) -> Method {
        match self {
            Self::Full(..) => Method::Exact,
            Self::Lumped(_) => Method::Symmetric,
        }
    }

    /// A rough estimate of the processor time for so many r; infinite if memory is short.
    pub fn seconds(&self, query: &Query, values: usize) -> f64 {
        let values = values as f64;
        match self {
            Self::Full(problem, _)
                if !memory_needed(problem.process().node_count(), query).fits() =>
            {
                f64::INFINITY
            }
            Self::Full(problem, _) => {
                let nodes = problem.process().node_count();
                let later = if WARM_NODES.contains(&nodes) && !problem.is_stiff() {
                    WARM_SHARE
                } else {
                    1.0
                };
                let for_times = if query.times { 2.0 * values } else { 0.0 };
                let solves = 1.0 + later * (values - 1.0) + for_times;
                solves * solve_seconds(problem)
            }
            Self::Lumped(lumped) => {
                values * lumped.seconds_from(&query.start) * if query.times { 2.0 } else { 1.0 }
            }
        }
    }

    /// The processor time that an answer is worth because runs are too long to simulate, or 0.
    pub fn patience_for_stiffness(&self) -> f64 {
        match self {
            Self::Full(problem, _) if problem.process().node_count() <= HOPELESS_NODES => {
                match problem.stiff_jumps() {
                    Some(RISKY_JUMPS..) => WASTED_SECONDS,
                    Some(HOPELESS_JUMPS..) => HOPELESS_PATIENCE,
                    _ => 0.0,
                }
            }
            _ => 0.0,
        }
    }

    /// Makes a stiff solve give up once it has taken this many times its estimate, or sooner if that
    /// is long. An ordinary one gets half, since simulation is then a good alternative.
    pub fn limit(&mut self, overrun: f64) {
        if let Self::Full(problem, solver) = self {
            let iterations = if problem.is_stiff() {
                let affordable = (WASTED_SECONDS / solve_seconds(problem)).max(3.0);
                STIFF_ITERATIONS * chain_cost(problem) * overrun.min(affordable)
            } else {
                TYPICAL_ITERATIONS * overrun / 2.0
            };
            if iterations < SOLVER_ITERATIONS {
                **solver = std::mem::take(&mut **solver).max_iterations(iterations as usize);
            }
        }
    }

    pub fn solve(&mut self, task: &Task, monitor: &dyn Monitor) -> Result<Vec<Fixation>, Error> {
        match self {
            Self::Full(problem, solver) => task.solve(solver, problem, false, monitor),
            Self::Lumped(lumped) => Ok(lumped.solve(task.grid, task.query, monitor)?),
        }
    }
}

fn full_seconds(nodes: usize) -> f64 {
    SECONDS_PER_FLIP * nodes as f64 * (nodes as f64).exp2()
}

/// The time of one solve of the full chain from a cold start.
fn solve_seconds(problem: &Problem) -> f64 {
    let process = problem.process();
    full_seconds(process.node_count()) * kernel_cost(process.law()) * chain_cost(problem)
}

/// The time of a solve over that of an ordinary chain. The residual must fall by a further decade
/// for each decade of jumps; a chain with more than a double can hold is refused at little cost.
fn chain_cost(problem: &Problem) -> f64 {
    let unless_stiff = if problem.has_slow_nodes() { SLOW_NODES_COST } else { 1.0 };
    problem.stiff_jumps().map_or(unless_stiff, |jumps| jumps.min(1e14).log10() - 1.0)
}

/// The time of a solve under a law, over its time under Bd.
fn kernel_cost(law: &Law) -> f64 {
    match law.steps() {
        steps if steps.iter().any(|step| step.form() == Form::Dispersal) => 6.0,
        steps => steps.len() as f64,
    }
}

/// A grid to solve, well enough to tell each value from its baseline if that can be done.
pub struct Task<'a> {
    pub grid: &'a [Fitness],
    /// One for each r, or none if there is nothing to compare with.
    pub baselines: &'a [Estimate],
    pub query: &'a Query,
    pub tolerance: f64,
    /// Whether a value may miss the tolerance once its sign shows.
    pub wants_only_signs: bool,
}

impl Task<'_> {
    /// With `shortage_is_error`, a sign is never left open for want of memory.
    pub fn solve(
        &self,
        solver: &mut Solver,
        problem: &Problem,
        shortage_is_error: bool,
        monitor: &dyn Monitor,
    ) -> Result<Vec<Fixation>, Error> {
        *solver = std::mem::take(solver).tolerance(self.tolerance);
        let mut results = if self.wants_only_signs {
            let baselines = self.baselines.iter().map(|baseline| baseline.value);
            let thresholds: Vec<_> = self.grid.iter().copied().zip(baselines).collect();
            solver.solve_for_signs(problem, &thresholds, self.query, monitor)?
        } else {
            solver.solve_problem(problem, self.grid, self.query, monitor)?
        };
        for tolerance in
            [DEFAULT_TOLERANCE, 0.0].into_iter().filter(|&tighter| tighter < self.tolerance)
        {
            let is_doubtful = |&at: &usize| match Regime::of(&results[at], self.baselines[at]) {
                Some(Regime::Equal) => !problem.process().is_isothermal(),
                regime => regime.is_some_and(|regime| !regime.is_signed()),
            };
            let doubtful: Vec<usize> = (0..self.baselines.len()).filter(is_doubtful).collect();
            if doubtful.is_empty() {
                break;
            }
            let grid: Vec<Fitness> = doubtful.iter().map(|&at| self.grid[at]).collect();
            *solver = std::mem::take(solver).tolerance(tolerance);
            match solver.solve_problem(problem, &grid, self.query, &Stage::silent(monitor)) {
                Ok(sharper) => {
                    doubtful.into_iter().zip(sharper).for_each(|(at, found)| results[at] = found)
                }
                // The first answers still stand, with their wider errors.
                Err(evo_sparse_solve::Error::NotConverged { .. }) => break,
                Err(evo_sparse_solve::Error::Memory { .. }) if !shortage_is_error => break,
                Err(other) => return Err(other.into()),
            }
        }
        Ok(results)
    }
}

#[cfg(test)]
mod tests {
    use evo_graph::Graph;
    use evo_model::{Process, Rule};

    use super::*;

    /// The estimate for two r on a star whose weights span some decades, and what that is worth.
    fn seconds_and_patience(nodes: usize, decades: f64) -> (f64, f64) {
        let weight = |leaf: usize| 10_f64.powf(-decades * leaf as f64 / nodes as f64);
        let graph = Graph::undirected(nodes, (1..nodes).map(|leaf| (0, leaf, weight(leaf))));
        let graph = graph.unwrap();
        let process = Process::new(&graph, Rule::Bd).unwrap();
        let exact = Exact::Full(Problem::new(&process), Box::default());
        (exact.seconds(&Query::default(), 2), exact.patience_for_stiffness())
    }

    #[test]
    fn a_sparse_graph_is_priced_above_a_dense_one() {
        let seconds = |graph: Graph| {
            let process = Process::new(&graph, Rule::Db).unwrap();
            Exact::Full(Problem::new(&process), Box::default()).seconds(&Query::default(), 1)
        };
        let tree = Graph::undirected(23, (1..23).map(|node| (node / 3, node, 1.0)));
        let clique = Graph::undirected(23, (0..23).flat_map(|u| (0..u).map(move |v| (u, v, 1.0))));
        assert!(seconds(tree.unwrap()) > 1.4 * seconds(clique.unwrap()));
    }

    #[test]
    fn only_a_small_chain_that_cannot_be_simulated_is_worth_a_long_solve() {
        let (mild, extreme) = (seconds_and_patience(21, 3.0), seconds_and_patience(21, 8.0));
        assert!(mild.0 < extreme.0 && extreme.0 < 15.0, "{mild:?}, {extreme:?}");
        assert_eq!((mild.1, extreme.1), (0.0, HOPELESS_PATIENCE));
        assert_eq!(seconds_and_patience(21, 14.0).1, WASTED_SECONDS);
        assert_eq!(seconds_and_patience(23, 8.0).1, 0.0);
    }
}

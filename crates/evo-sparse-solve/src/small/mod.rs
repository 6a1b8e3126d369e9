//! ρ on small graphs, with one r in each SIMD lane.
//!
//! Every jump changes the parity of the mutant count, so both methods solve for the even states
//! only. A state's index within its half is `state >> 1`; the parity implies bit 0.

mod eliminate;
mod iterate;
mod jumps;

use evo_model::{Estimate, Fitness, Fixation};
use fearless_simd::{Simd, dispatch, f64x8, prelude::*};

use crate::solver::Job;
use crate::{elimination_error, starts, state_at};
use jumps::Shares;

pub const LANES: usize = 8;
const MAX_ELIMINATED: usize = 6;
const MAX_ITERATED: usize = 11;
/// The error bound of the iteration cannot go much lower.
const BEST_ITERATED: f64 = 1e-12;
/// Lanes that come near underflow are left to the banded solver, which accounts for it.
const SMALLEST: f64 = 1e-200;

/// One value for each r, stored so that no load crosses a cache line.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
struct Lanes([f64; LANES]);

impl Lanes {
    #[inline(always)]
    fn get<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, values: f64x8<S>) {
        values.store_array(&mut self.0);
    }
}

/// Buffers that are kept from graph to graph, so that solving allocates only its results.
#[derive(Debug, Clone, Default)]
pub struct Workspace {
    shares: Shares,
    elimination: eliminate::Elimination,
    iteration: iterate::Iteration,
}

impl Workspace {
    /// Prepares what all r have in common, if the job is one for this module.
    pub fn load(&mut self, job: &Job) -> bool {
        let largest = if job.tolerance >= BEST_ITERATED { MAX_ITERATED } else { MAX_ELIMINATED };
        if job.query.times || job.space.node_count() > largest {
            return false;
        }
        self.shares.load(job.space);
        if is_iterated(job) {
            self.iteration.load(&self.shares);
        }
        true
    }

    /// Solves for up to [`LANES`] values of r.
    pub fn solve(&mut self, job: &Job, batch: &[Fitness]) {
        let r = std::array::from_fn(|lane| batch[lane.min(batch.len() - 1)]);
        if is_iterated(job) {
            dispatch!(job.level, simd => self.iteration.solve(simd, &self.shares, job, r));
        } else {
            dispatch!(job.level, simd => self.elimination.solve(simd, &self.shares, r.map(Fitness::get)));
        }
    }

    /// The result in one lane, unless it is less accurate than the job allows.
    pub fn result(&self, job: &Job, lane: usize, r: Fitness) -> Option<Fixation> {
        let nodes = job.space.node_count();
        let at = |state: usize| match state & job.source {
            0 => Estimate::new(0.0, 0.0),
            _ if is_iterated(job) => self.iteration.rho(state, lane),
            _ => Estimate::relative(self.elimination.rho(state, lane), elimination_error(nodes)),
        };
        let allowed = job.tolerance.max(2.0 * elimination_error(nodes));
        let trusted = |rho: Estimate| {
            (rho.value > SMALLEST && rho.error <= allowed * rho.value)
                .then_some(Estimate::new(rho.value.min(1.0), rho.error))
        };
        let rho = Estimate::new(
            starts::mean(job.starts, |state| at(state).value),
            starts::mean(job.starts, |state| at(state).error),
        );
        let mut found = Fixation::new(r, trusted(rho)?);
        if job.query.per_node {
            let checked = |state: usize| {
                if state & job.source == 0 { Some(at(state)) } else { trusted(at(state)) }
            };
            found.per_node =
                Some((0..nodes).map(|node| checked(1 << node)).collect::<Option<_>>()?);
        }
        Some(found)
    }
}

fn is_iterated(job: &Job) -> bool {
    job.space.node_count() > MAX_ELIMINATED
}

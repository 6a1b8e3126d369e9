//! Fits a guide by damped Newton steps on its Bellman residuals `δ = ln Z`, where Z is the [mean
//! tilt](super::walk). They vanish for the true h. Each [segment](super::sample) of a run gives one
//! equation, with δ summed over its jumps.
//!
//! With `ψ` the derivatives of a segment's δ, and `φ` those of `ln h(all) - ln h(first state)`, a
//! step solves `Σ (ψ + c φ) (δ + ψ · step) = 0`. The φ part is least-squares temporal differences
//! (Bradtke and Barto 1996), which weighs a residual by how long it lasts. The ψ part is
//! Gauss-Newton on the squared residuals, which keeps the system well posed.

use nalgebra::{DMatrixView, DMatrixViewMut, DVector, Dyn};

use super::block_solve;
use super::features::{Features, MAX_UNGROUPED_NODES};
use super::guide::Guide;
use super::particle::Starts;
use super::sample::{Quality, Sample, SampleSize};
use super::tilting::Tilting;
use super::walk::jump_work;
use crate::kinetics::Kinetics;
use crate::problem::Problem;
use crate::streams::Streams;

/// The c above is this over N, since φ grows with N, but at most `MAX_TEMPORAL_WEIGHT`.
const TEMPORAL_WEIGHT: f64 = 15.0;
const MAX_TEMPORAL_WEIGHT: f64 = 0.3;
/// Segments for each unknown, and their least mean length.
const SEGMENTS_PER_UNKNOWN: f64 = 4.0;
const SEGMENT_JUMPS: f64 = 16.0;
/// The whole runs in a sample. Grouped nodes need fewer once their guide is good. A guide to
/// extinction needs many more, since most of its runs end at once and only the few long ones matter.
const RUNS: f64 = 28.0;
const GROUPED_RUNS: f64 = 8.0;
const EXTINCTION_RUNS: f64 = 500.0;
/// The runs grow by up to this factor where the algebra would otherwise be most of the work.
const MAX_EXTRA_RUNS: f64 = 8.0;
const JUDGING_RUNS: u64 = 8;
/// A sample is cut off at this many times its expected work, as a new guide may lengthen the runs.
const OVERRUN: f64 = 6.0;
const MAX_STEPS: usize = 10;
/// A guide whose [spread](Quality) is below this gets no Newton step.
const PERFECT_SPREAD: f64 = 0.002;
/// Below this spread further steps are not worth their work, unless a refinement asks for them.
const GOOD_SPREAD: f64 = 0.5;
/// Steps go on while the starts [shift](Starts::shift_from) by this much. A guide that undervalues
/// a rare but important start has a small spread, and yet its runs mostly miss that start's share
/// of ρ. Under a spread above 1 the starts cannot be that still, so this grows with its square.
const SETTLED_STARTS: f64 = 0.01;
/// A step has failed if it multiplies the spread by more than this.
const MAX_SPREAD_GROWTH: f64 = 4.0;
/// Backtracking multiplies the length of a failed step by this.
const BACKTRACK: f64 = 0.35;
/// Marquardt's damping: this share of the diagonal is added, against rounding in single precision.
const RIDGE: f64 = 1e-4;
/// Tikhonov regularisation, in units of the mean squared residual. It is a prior that coefficients
/// move by less than about 1, which keeps rare features from wild steps.
const PRIOR: f64 = 2.0;
/// Floating-point operations of a matrix product in one unit of work.
const FLOPS_PER_WORK: f64 = 600.0;

pub struct Fit<'a> {
    problem: &'a Problem<'a>,
    kinetics: &'a Kinetics,
    streams: Streams,
    samples_drawn: u64,
    /// Multiplies the size of each sample.
    effort: f64,
    max_work: u64,
    work: u64,
}

impl<'a> Fit<'a> {
    pub fn new(
        problem: &'a Problem,
        kinetics: &'a Kinetics,
        streams: Streams,
        effort: f64,
    ) -> Self {
        let max_work = problem.max_work / 4;
        Self { problem, kinetics, streams, samples_drawn: 0, effort, max_work, work: 0 }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    /// Counts `work` against the fit's limit. `None` once the limit is passed, or after
    /// cancellation.
    pub fn charge(&mut self, work: u64) -> Option<()> {
        self.work += work;
        (self.work < self.max_work && !self.problem.monitor.is_cancelled()).then_some(())
    }

    /// A guide's quality, from a few runs that are expected to take about `jumps_per_run` each.
    pub fn judge(&mut self, guide: &Guide, jumps_per_run: f64) -> Option<Quality> {
        let work = self.allowance(JUDGING_RUNS as f64 * jumps_per_run);
        let size = SampleSize { runs: JUDGING_RUNS, segments: 0, segment_jumps: 64.0, work };
        self.sample(guide, size).quality()
    }

    /// The guide after damped Newton steps from `guide`, whose quality is about `expected`. `None`
    /// if its first runs exceed their work.
    pub fn improve(
        &mut self,
        mut guide: Guide,
        expected: Quality,
        least_steps: usize,
    ) -> Option<(Guide, Quality)> {
        let features = guide.features.clone();
        let mut sample = self.equations(&guide, expected);
        let mut quality = sample.quality()?;
        let (mut step, mut length) = (None, 1.0);
        for taken in 1..=MAX_STEPS {
            if step.is_none() && quality.spread >= PERFECT_SPREAD {
                step = self.newton_step(&mut sample, features.unknowns());
            }
            let Some(direction) = &step else { break };
            let moved =
                Guide::new(&features, features.moved(&guide.coefficients, direction, length));
            sample = self.equations(&moved, quality);
            let has_failed = |new| is_worse(new, quality) || traps_runs(&features, new, quality);
            let Some(reached) = sample.quality().filter(|&new| !has_failed(new)) else {
                length *= BACKTRACK;
                continue;
            };
            let has_gained =
                reached.spread < 0.7 * quality.spread || reached.mean > quality.mean + 0.7;
            let shift = self.starts(&moved).shift_from(&self.starts(&guide));
            let has_settled = shift < SETTLED_STARTS * reached.spread.powi(2).max(1.0);
            guide = moved;
            quality = reached;
            let is_worth_more = has_gained && quality.spread > GOOD_SPREAD;
            if taken >= least_steps && has_settled && !is_worth_more {
                break;
            }
            step = None;
            // Steps that gain nothing are mostly noise, which lengths of 1/2, 1/3, ... average out.
            length = if has_gained { f64::min(2.0 * length, 1.0) } else { length / (1.0 + length) };
        }
        Some((guide, quality))
    }

    fn starts(&self, guide: &Guide) -> Starts {
        Starts::new(self.kinetics, guide, &self.problem.origin, Tilting::None)
    }

    fn equations(&mut self, guide: &Guide, expected: Quality) -> Sample {
        let (features, jumps_per_run) = (&guide.features, expected.jumps_per_run);
        // More segments cost memory and algebra, so most of any effort goes into longer ones.
        let segments =
            (SEGMENTS_PER_UNKNOWN * features.unknowns() as f64).max(500.0) * self.effort.cbrt();
        let runs = if features.invader == 0.0 {
            EXTINCTION_RUNS
        } else if features.nodes <= MAX_UNGROUPED_NODES || expected.spread > GOOD_SPREAD {
            RUNS
        } else {
            GROUPED_RUNS
        };
        // More runs cost little beside the algebra, and show the slow nodes in more states.
        let run_work = jumps_per_run * jump_work(self.kinetics) as f64;
        let nearly_free = 0.5 * algebra_work(segments, features.unknowns()) / run_work;
        let runs = (self.effort * runs).max(nearly_free.min(MAX_EXTRA_RUNS * runs));
        let segment_jumps = (runs * jumps_per_run / segments).max(SEGMENT_JUMPS);
        let work = self.allowance(4.0 * segments * segment_jumps);
        let (runs, segments) = (runs as u64, segments as usize);
        self.sample(guide, SampleSize { runs, segments, segment_jumps, work })
    }

    fn allowance(&self, jumps: f64) -> u64 {
        let work = OVERRUN * jumps * jump_work(self.kinetics) as f64;
        self.max_work.saturating_sub(self.work).min(work as u64)
    }

    fn sample(&mut self, guide: &Guide, size: SampleSize) -> Sample {
        self.samples_drawn += 1;
        let streams = self.streams.branch(self.samples_drawn);
        let sample = Sample::of(self.problem, self.kinetics, guide, size, streams);
        self.work += sample.work;
        sample
    }

    /// Solves for the step. It overwrites the sample's `distances` with `ψ + c φ`.
    fn newton_step(&mut self, sample: &mut Sample, unknowns: usize) -> Option<Vec<f64>> {
        let segments = sample.residuals.len();
        let work = algebra_work(segments as f64, unknowns) as u64;
        self.charge(work)?;
        self.problem.meter.add(work);
        let weight = (TEMPORAL_WEIGHT / self.kinetics.nodes as f64).min(MAX_TEMPORAL_WEIGHT) as f32;
        for (distance, derivative) in sample.distances.iter_mut().zip(&sample.derivatives) {
            *distance = derivative + weight * *distance;
        }
        let test_vectors = DMatrixViewMut::from_slice(&mut sample.distances, unknowns, segments);
        let derivatives = DMatrixView::<f32, Dyn, Dyn>::from_slice_with_strides(
            &sample.derivatives,
            segments,
            unknowns,
            unknowns,
            1,
        );
        let mut system = (&test_vectors * derivatives).cast::<f64>();
        let residuals =
            DVector::from_iterator(segments, sample.residuals.iter().map(|&delta| delta as f32));
        let right_side = -(&test_vectors * residuals).cast::<f64>();
        let noise =
            sample.residuals.iter().map(|delta| delta * delta).sum::<f64>() / segments as f64;
        for at in 0..unknowns {
            system[(at, at)] += RIDGE * system[(at, at)].abs() + PRIOR * noise + 1e-9;
        }
        let step = block_solve::solve(system, &right_side)?;
        step.iter().all(|change| change.is_finite()).then(|| step.as_slice().to_vec())
    }
}

/// The work of forming and solving the system of a Newton step.
fn algebra_work(segments: f64, unknowns: usize) -> f64 {
    2.0 * (segments + unknowns as f64) * (unknowns as f64).powi(2) / FLOPS_PER_WORK
}

/// Whether the mean has fallen by more than noise would explain, or the spread has exploded. A wild
/// guide can have a high mean, since the sampled runs do not follow its steepest tilts.
fn is_worse(new: Quality, old: Quality) -> bool {
    new.mean < old.mean - 2.5 * old.spread * (1.0 / new.runs + 1.0 / old.runs).sqrt()
        || new.spread > MAX_SPREAD_GROWTH * old.spread.max(1.0)
}

/// Whether a step has made runs too long to end. An unknown that many nodes share can raise a false
/// peak of h, at which some runs stay for ever, while those that pass it make the guide look good.
fn traps_runs(features: &Features, new: Quality, old: Quality) -> bool {
    features.nodes > MAX_UNGROUPED_NODES && new.is_truncated && !old.is_truncated
}

//! Tilted runs without resampling, which measure a guide's quality and give the equations of its
//! [fit](super::fit). Each run is cut into *segments* of random length, with one equation for each.

use evo_simd::dispatch;
use fearless_simd::Simd;
use rand::RngExt;
use rayon::prelude::*;

use super::gradient::Gradient;
use super::guide::Guide;
use super::particle::{Particle, Starts};
use super::tilting::Tilting;
use super::walk::Walk;
use crate::budget::Budget;
use crate::kinetics::Kinetics;
use crate::problem::Problem;
use crate::streams::{Random, Streams};

/// A sample is split into this many parts, whatever the number of threads.
const PARTS: usize = 4;
/// A jump with its derivatives costs this many plain ones.
const GRADIENT_COST: u64 = 2;
/// A fit learns only about the states that it visits, so these floors are higher than in final
/// runs.
const JUMP_TILTING: Tilting = Tilting::AtLeast(0.25);
const START_TILTING: Tilting = Tilting::AtLeast(0.5);
/// A few long runs say little about the many starts. So each part adds prefixes of runs, of this
/// share of a run's length, until it has drawn `STARTS_SEEN` starts.
const PREFIX_SHARE: f64 = 1.0 / 16.0;
const STARTS_SEEN: usize = 100;
const PREFIX_SEGMENT_JUMPS: f64 = 50.0;

/// How much to sample.
#[derive(Clone, Copy)]
pub struct SampleSize {
    pub runs: u64,
    /// The equations wanted; with none, no derivatives are made.
    pub segments: usize,
    /// The mean number of jumps in a segment.
    pub segment_jumps: f64,
    /// The work after which sampling is cut off.
    pub work: u64,
}

/// The equations and the estimates from some runs.
#[derive(Default)]
pub struct Sample {
    /// For each segment: δ, the sum of `ln Z`. `derivatives` has a row ψ of its derivatives, and
    /// `distances` a row φ of those of `ln h(all) - ln h(first state)`.
    pub residuals: Vec<f64>,
    pub derivatives: Vec<f32>,
    pub distances: Vec<f32>,
    /// The logarithm of each whole run's estimate, and the jumps of those runs.
    ln_estimates: Vec<f64>,
    jumps: u64,
    is_truncated: bool,
    pub work: u64,
}

/// The mean and the standard deviation (*spread*) of the logarithm of single runs' estimates. The
/// mean is a variational lower bound: it falls short of the logarithm of the true chance by the
/// Kullback-Leibler divergence of the runs from the zero-variance ones.
#[derive(Debug, Clone, Copy)]
pub struct Quality {
    pub mean: f64,
    pub spread: f64,
    pub runs: f64,
    pub jumps_per_run: f64,
    /// Whether the work ran out, so that only the shorter runs are counted.
    pub is_truncated: bool,
}

impl Sample {
    pub fn of(
        problem: &Problem,
        kinetics: &Kinetics,
        guide: &Guide,
        size: SampleSize,
        streams: Streams,
    ) -> Self {
        let starts = Starts::new(kinetics, guide, &problem.origin, START_TILTING);
        if !starts.ln_guess.is_finite() {
            return Self::default();
        }
        // Segments also end as h rises, so that a brief but decisive passage gets its own.
        let ln_rise =
            (size.runs as f64 * -starts.ln_guess / size.segments.max(1) as f64).clamp(1.0, 50.0);
        let part = |index: usize| {
            let mut runner = Runner {
                walk: Walk::new(kinetics, guide, JUMP_TILTING, false),
                gradient: Gradient::new(guide),
                particle: starts.blank(),
                random: streams.random(index as u64),
                budget: problem.budget(size.work / PARTS as u64),
                segment_jumps: size.segment_jumps,
                rise: ln_rise.exp(),
                max_segments: size.segments,
                jumps: 0,
                sample: Self::default(),
            };
            let runs = (size.runs as usize).div_ceil(PARTS);
            let finished = runner.run_all(&starts, runs, size.segments.div_ceil(PARTS));
            let mut sample = runner.sample;
            // A segment that the budget cut off has its φ but no ψ.
            sample.distances.truncate(sample.derivatives.len());
            sample.is_truncated = finished.is_none();
            sample.work = runner.budget.used;
            sample
        };
        let parts: Vec<Self> = (0..PARTS).into_par_iter().map(part).collect();
        let mut whole = Self::default();
        for part in parts {
            whole.residuals.extend(part.residuals);
            whole.derivatives.extend(part.derivatives);
            whole.distances.extend(part.distances);
            whole.ln_estimates.extend(part.ln_estimates);
            whole.is_truncated |= part.is_truncated;
            whole.jumps += part.jumps;
            whole.work += part.work;
        }
        whole
    }

    /// `None` if the runs do not reach their end.
    pub fn quality(&self) -> Option<Quality> {
        let runs = self.ln_estimates.len() as f64;
        let mean = self.ln_estimates.iter().sum::<f64>() / runs;
        let squares: f64 =
            self.ln_estimates.iter().map(|ln_estimate| (ln_estimate - mean).powi(2)).sum();
        let spread = (squares / (runs - 1.0)).sqrt();
        let is_stuck = self.is_truncated && runs < 1.5 * PARTS as f64;
        (!is_stuck && mean.is_finite() && spread.is_finite()).then_some(Quality {
            mean,
            spread,
            runs,
            jumps_per_run: self.jumps as f64 / runs,
            is_truncated: self.is_truncated,
        })
    }
}

struct Runner<'a> {
    walk: Walk<'a>,
    gradient: Gradient,
    particle: Particle,
    random: Random,
    budget: Budget<'a>,
    segment_jumps: f64,
    /// The growth of h that ends a segment.
    rise: f64,
    /// Bounds the memory, should runs be far longer than expected.
    max_segments: usize,
    jumps: u64,
    sample: Sample,
}

impl Runner<'_> {
    /// `None` if the budget ends first.
    fn run_all(&mut self, starts: &Starts, runs: usize, segments: usize) -> Option<()> {
        let mut made = 0;
        // A run that begins at its end gives no segment, so the runs have a limit too.
        while made < runs || (self.sample.residuals.len() < segments && made < 4 * segments) {
            let ln_product = self.run(starts, u64::MAX)?;
            self.sample.ln_estimates.push(starts.ln_guess + ln_product);
            self.sample.jumps = self.jumps;
            made += 1;
        }
        let jumps = (PREFIX_SHARE * self.jumps as f64 / made as f64) as u64;
        self.segment_jumps = self.segment_jumps.min(PREFIX_SEGMENT_JUMPS);
        self.max_segments = self.sample.residuals.len() * 3 / 2;
        while made < STARTS_SEEN
            && self.sample.residuals.len() < self.max_segments
            && 2 * self.jumps < 3 * self.sample.jumps
        {
            self.run(starts, jumps)?;
            made += 1;
        }
        Some(())
    }

    /// The sum of `ln Z` over a run. It stops at the end of the segment that passes `max_jumps`.
    fn run(&mut self, starts: &Starts, max_jumps: u64) -> Option<f64> {
        starts.draw(self.walk.kinetics, self.walk.guide, &mut self.random, &mut self.particle);
        self.walk.forget_last_flip();
        let (last_jump, mut ln_product) = (self.jumps.saturating_add(max_jumps), 0.0);
        while !self.is_over() && self.jumps < last_jump {
            ln_product += dispatch!(evo_simd::level(), simd => self.segment(simd))?;
        }
        Some(ln_product)
    }

    #[inline(always)]
    fn is_over(&self) -> bool {
        self.particle.sums.count == self.walk.guide.features.source_size
    }

    #[inline(always)]
    fn segment<S: Simd>(&mut self, simd: S) -> Option<f64> {
        let guide = self.walk.guide;
        let is_recorded = self.sample.residuals.len() < self.max_segments;
        let work = self.walk.work() * if is_recorded { GRADIENT_COST } else { 1 };
        if is_recorded {
            self.gradient.follow(simd, guide, &self.particle);
            self.gradient.take_distance(guide, &mut self.sample.distances);
        }
        self.particle.weight = 1.0;
        self.particle.relative_h = 1.0;
        let mut product: f64 = 1.0;
        for _ in 0..=(2.0 * self.random.random::<f64>() * self.segment_jumps) as u64 {
            self.budget.spend(work)?;
            self.jumps += 1;
            let exits = self.walk.find_exits(simd, &self.particle);
            product *= self.walk.mean_tilt(exits);
            if is_recorded {
                self.gradient.follow(simd, guide, &self.particle);
                self.gradient.add(simd, &self.walk, exits);
            }
            self.walk.take_exit(simd, &mut self.particle, exits, &mut self.random);
            if self.is_over()
                || self.particle.relative_h > self.rise
                || !(1e-100..1e100).contains(&product)
            {
                break;
            }
        }
        if is_recorded {
            self.gradient.take(guide, &mut self.sample.derivatives);
            self.sample.residuals.push(product.ln());
        }
        Some(product.ln())
    }
}

//! Iterative refinement: residuals in doubles, corrections in singles while those suffice.
//!
//! The system `S` on the even half has an inverse without negative entries. So if the residual is
//! within `size × g` for a positive vector g, and `S z ≥ g`, then the error is within `size × z`.
//! Here g is the solution itself, and the largest `z / g` is called the *gain*: for ρ it is about
//! half the jumps of a run that fixes.

use evo_model::Monitor;
use fearless_simd::dispatch;
use rayon::prelude::*;

use super::krylov::{Krylov, Method, SIGN, STAGGER, size_of_chunk, staggered};
use super::real::Real;
use super::sweep::{CHUNK, Sweep};
use super::{chunks, chunks_mut, largest, memory};
use crate::memory::{Buffer, shortage};
use crate::solver::Job;
use crate::{Error, elimination_error};

/// The weights follow the solution until it moves by less than this share.
const SETTLED: f64 = 0.05;
/// Covers such moves and the rounding of the weights.
const WEIGHT_SLACK: f64 = 1.25;
/// Rounds in a row that may fail to lower the residual.
const MAX_SETBACKS: usize = 3;

/// `S y = source`, with the value `fixed` where all are mutants and 0 where none is.
pub struct Equation<'a> {
    pub job: &'a Job<'a>,
    pub r: f64,
    pub exact: &'a Sweep<'a, f64>,
    pub source: Option<&'a [f64]>,
    pub fixed: f64,
}

impl Equation<'_> {
    /// Improves `solution`, a guess that is positive wherever the answer is, and returns a bound
    /// on the relative error of every entry.
    pub fn solve(&self, solution: &mut [f64], monitor: &dyn Monitor) -> Result<f64, Error> {
        let mut progress =
            Progress { monitor, iterations_left: self.job.max_iterations, done: 0.0, r: self.r };
        let single = Sweep::<f32>::new(self.job.space, self.r, self.job.level);
        let first = match self.refine(&single, solution, &mut progress) {
            Ok(error) if error <= self.job.tolerance => return Ok(error),
            Ok(error) => error,
            Err(Error::Underflow) => f64::INFINITY,
            Err(other) => return Err(other),
        };
        match self.refine(self.exact, solution, &mut progress) {
            Ok(error) if error <= self.job.acceptable => Ok(error),
            Ok(_) => Err(Error::NotConverged { r: self.r }),
            Err(Error::Memory { .. }) if first <= self.job.acceptable => Ok(first),
            Err(other) => Err(other),
        }
    }

    /// Returns the error reached, which is infinite if there is no bound.
    fn refine<T: Real>(
        &self,
        sweep: &Sweep<T>,
        solution: &mut [f64],
        progress: &mut Progress,
    ) -> Result<f64, Error> {
        let (nodes, half) = (self.job.space.node_count(), solution.len());
        let extra = crate::Bytes::new((half * (6 * size_of::<T>() + 2)) as f64);
        let buffers = extra
            .fits()
            .then(|| Buffer::new::<T>(6 * (half + STAGGER)).zip(Buffer::new::<u16>(half)))
            .flatten();
        let (mut vectors, mut weights) =
            buffers.ok_or_else(|| shortage(nodes, memory::<T>(nodes, self.source.is_some())))?;
        let (pair, scratch) = vectors.view_mut::<T>().split_at_mut(2 * (half + STAGGER));
        let [correction, residual] = staggered(pair);
        let krylov = &mut Krylov {
            sweep,
            level: self.job.level,
            weights: weights.view_mut(),
            correction,
            residual,
            scratch,
            method: Method::Quick,
        };

        let mut gain: Option<f64> = None;
        let (mut scale, mut lowest, mut setbacks) = (1.0, f64::INFINITY, 0);
        self.set_weights(krylov, solution)?;
        loop {
            let size = self.residual(krylov, solution, scale) * scale;
            if size > 1.0 && size.is_finite() && gain.is_none() {
                // Some value is far below its neighbours, and would get a useless weight. Adding
                // the residual is two plain jumps of the chain, which can only help.
                progress.step(size)?;
                krylov.correction.copy_from_slice(krylov.residual);
                self.correct(krylov, solution, scale);
                self.set_weights(krylov, solution)?;
                continue;
            }
            let error = gain.map_or(f64::INFINITY, |gain| self.bound::<T>(size, gain));
            let goal = gain.map_or(0.0, |gain| self.goal::<T>(gain));
            (lowest, setbacks) =
                if size < lowest / 2.0 { (size, 0) } else { (lowest, setbacks + 1) };
            if error <= self.job.tolerance
                || (gain.is_some() && size <= goal)
                || setbacks > MAX_SETBACKS
                || !size.is_finite()
            {
                return Ok(error);
            }

            let aim = (0.5 * goal).max(size * T::BEST_REDUCTION).max(if gain.is_some() {
                0.0
            } else {
                f64::EPSILON
            });
            let reached = scale
                * krylov
                    .reduce(size / scale, aim / scale, &mut |now| progress.step(now * scale))?;
            let moved = krylov.size_of(krylov.correction) * scale;
            // A large step from an unfinished solve is more likely to be garbage than progress.
            if reached > size || (reached > 100.0 * aim && moved > 1.0) {
                krylov.clear();
                if !T::IS_DOUBLE {
                    return Ok(error);
                }
                continue;
            }
            if let Some(gain) = gain.filter(|_| T::IS_DOUBLE && moved < SETTLED) {
                // Rounding the sum would put a residual of one ulp back, though it harms nothing.
                // So judge the sum before it is rounded.
                self.residual(krylov, solution, scale);
                let size = krylov.subtract_correction() * scale;
                if size <= goal {
                    self.correct(krylov, solution, scale);
                    return Ok(self.bound::<T>(size, gain));
                }
            }
            self.correct(krylov, solution, scale);
            scale = reached.max(f64::EPSILON);
            if moved >= SETTLED || gain.is_none() {
                self.set_weights(krylov, solution)?;
                gain = None;
            }
            if moved >= SETTLED {
                // Under new weights the sizes so far say nothing. The iteration limit ends this.
                lowest = f64::INFINITY;
            } else if gain.is_none() {
                gain = Self::find_gain(krylov, progress)?;
                if gain.is_none() {
                    return Ok(f64::INFINITY);
                }
            }
        }
    }

    /// The relative error that a residual of this size can leave, rounding included.
    fn bound<T: Real>(&self, size: f64, gain: f64) -> f64 {
        // A plain residual hides a few ulps at every jump. In a compensated one only the rates
        // are rounded, and their effects add up like a random walk.
        let hidden = if T::IS_DOUBLE { gain.sqrt() } else { gain };
        WEIGHT_SLACK * size * gain
            + 4.0 * f64::EPSILON * hidden
            + elimination_error(self.job.space.node_count())
    }

    /// The residual that meets the tolerance, or below which rounding hides any further gain.
    fn goal<T: Real>(&self, gain: f64) -> f64 {
        let floor = self.bound::<T>(0.0, gain);
        (self.job.tolerance - floor).max(floor) / (WEIGHT_SLACK * gain)
    }

    fn set_weights<T: Real>(&self, krylov: &mut Krylov<T>, solution: &[f64]) -> Result<(), Error> {
        let parts = (chunks_mut(krylov.weights), chunks(solution)).into_par_iter();
        let out_of_range = parts.map(|(weights, values)| {
            dispatch!(self.job.level, _simd => {
                let mut out_of_range = false;
                for (weight, &value) in weights.iter_mut().zip(values) {
                    out_of_range |= (value != 0.0) & !(T::SMALLEST_VALUE..1.0 / T::SMALLEST_VALUE).contains(&value);
                    *weight = if value > 0.0 { (T::narrow(1.0) / T::narrow(value)).top_bits() } else { 0 };
                }
                out_of_range
            })
        });
        if out_of_range.any(|found| found) { Err(Error::Underflow) } else { Ok(()) }
    }

    /// Stores the true residual over `scale`, and returns its size.
    fn residual<T: Real>(&self, krylov: &mut Krylov<T>, solution: &[f64], scale: f64) -> f64 {
        let half = solution.len();
        let (odd, rest) = bytemuck::cast_slice_mut::<T, f64>(krylov.scratch).split_at_mut(half);
        self.complete_odd_half(solution, odd);
        // In doubles, make up for the rounding of the odd half as well.
        let odd_rounding = &mut rest[..half];
        if T::IS_DOUBLE {
            (chunks_mut(odd_rounding), chunks(odd)).into_par_iter().enumerate().for_each(
                |(chunk, (rounding, own))| {
                    self.exact.change(1, chunk, solution, own, rounding);
                },
            );
        }
        let parts = (chunks_mut(krylov.residual), chunks(solution), chunks(krylov.weights))
            .into_par_iter()
            .enumerate();
        largest(parts.map_init(
            || vec![0.0; 2 * CHUNK],
            |buffer, (chunk, (residual, own, weights))| {
                let (change, missed) = buffer[..2 * own.len()].split_at_mut(own.len());
                self.exact.change(0, chunk, odd, own, change);
                if T::IS_DOUBLE {
                    self.exact.mean(0, chunk, odd_rounding, missed);
                    change.iter_mut().zip(missed).for_each(|(sum, part)| *sum += *part);
                }
                if let Some(source) = self.source {
                    change
                        .iter_mut()
                        .zip(&source[chunk * CHUNK..])
                        .for_each(|(sum, part)| *sum += part);
                }
                let factor = 1.0 / scale;
                residual
                    .iter_mut()
                    .zip(change)
                    .for_each(|(stored, value)| *stored = T::narrow(*value * factor));
                size_of_chunk(self.job.level, residual, weights)
            },
        ))
    }

    /// The odd half that the even half implies, without any source.
    pub fn complete_odd_half(&self, even: &[f64], odd: &mut [f64]) {
        chunks_mut(odd).enumerate().for_each(|(chunk, odd)| self.exact.mean(1, chunk, even, odd));
        if self.job.space.node_count() % 2 == 1 {
            odd[even.len() - 1] = self.fixed;
        }
    }

    /// Moves the correction into the solution, which stays positive so that it can give weights.
    fn correct<T: Real>(&self, krylov: &mut Krylov<T>, solution: &mut [f64], scale: f64) {
        (chunks_mut(solution), chunks_mut(krylov.correction)).into_par_iter().for_each(
            |(values, correction)| {
                dispatch!(self.job.level, _simd => {
                    for (value, change) in values.iter_mut().zip(correction) {
                        *value = (*value + scale * change.widen()).max(*value * 1e-3);
                        *change = T::narrow(0.0);
                    }
                });
            },
        );
    }

    /// Solves `S z = g` roughly, and checks the outcome against its true residual.
    fn find_gain<T: Real>(
        krylov: &mut Krylov<T>,
        progress: &mut Progress,
    ) -> Result<Option<f64>, Error> {
        let load_profile = |krylov: &mut Krylov<T>| {
            (chunks_mut(krylov.residual), chunks(krylov.weights)).into_par_iter().for_each(
                |(profile, weights)| {
                    for (value, &weight) in profile.iter_mut().zip(weights) {
                        let magnitude = weight & !SIGN;
                        *value = if magnitude == 0 {
                            T::narrow(0.0)
                        } else {
                            T::narrow(1.0) / T::from_top_bits(magnitude)
                        };
                    }
                },
            );
        };
        load_profile(krylov);
        let mut shortfall = 1.0;
        for _ in 0..=MAX_SETBACKS {
            krylov.reduce(shortfall, 0.5, &mut |_| progress.step(1.0))?;
            load_profile(krylov);
            shortfall = krylov.subtract_correction();
            if shortfall < 0.6 {
                let gain = krylov.size_of(krylov.correction);
                krylov.clear();
                // The check was itself rounded, by a few ulps of z.
                let unit = if T::IS_DOUBLE { f64::EPSILON } else { f32::EPSILON.into() };
                let margin = 1.0 - shortfall - 8.0 * unit * gain;
                return Ok((margin > 0.2).then_some(gain / margin));
            }
            if shortfall > 1.0 {
                krylov.clear();
                if !T::IS_DOUBLE {
                    break;
                }
                load_profile(krylov);
                shortfall = 1.0;
            }
        }
        Ok(None)
    }
}

/// Counts iterations, and reports the digits gained as the share of the work.
struct Progress<'a> {
    monitor: &'a dyn Monitor,
    iterations_left: usize,
    done: f64,
    r: f64,
}

impl Progress<'_> {
    fn step(&mut self, residual: f64) -> Result<(), Error> {
        if self.monitor.is_cancelled() {
            return Err(Error::Cancelled);
        }
        self.iterations_left =
            self.iterations_left.checked_sub(1).ok_or(Error::NotConverged { r: self.r })?;
        self.done = self.done.max(-residual.log10() / 13.0).min(1.0);
        self.monitor.progress(self.done);
        Ok(())
    }
}

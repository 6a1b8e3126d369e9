//! BiCGSTAB for a correction to the even half, in either precision.
//!
//! Inner products weigh each state by 1 over its value, so that small values converge in relative
//! terms. The weights are 16-bit floats, and with the signs of the first residual they are the
//! shadow vector too.

use fearless_simd::{Level, Simd, dispatch, prelude::*};
use rayon::prelude::*;

use super::idr::Idr;
use super::real::{Real, load, load_top_bits, splat, store};
use super::sweep::{CHUNK, Sweep};
use super::{chunks, chunks_mut, largest};
use crate::Error;

pub const SIGN: u16 = 1 << 15;

/// Entries between vectors, so that equal indices do not compete for one cache set.
pub const STAGGER: usize = 16 * 523;

pub struct Krylov<'a, T> {
    pub sweep: &'a Sweep<'a, T>,
    pub level: Level,
    pub weights: &'a mut [u16],
    pub correction: &'a mut [T],
    pub residual: &'a mut [T],
    /// Four vectors, free for other uses between solves.
    pub scratch: &'a mut [T],
    pub method: Method,
}

/// What to try next. Doubles move on from `Quick` the first time that it falls short.
pub enum Method {
    Quick,
    Idr(Idr),
    /// BiCGSTAB with a long breath, where there is no memory for anything else.
    Patient,
}

/// Hears the size of the residual at each iteration, and can stop the solve.
pub type Step<'a> = &'a mut dyn FnMut(f64) -> Result<(), Error>;

/// Tells when a residual has stopped falling.
#[derive(Default)]
pub struct Stall {
    milestone: Option<f64>,
    waited: usize,
}

impl Stall {
    pub fn is_hopeless(&mut self, size: f64, patience: usize) -> bool {
        self.waited += 1;
        if self.milestone.is_none_or(|milestone| size < milestone / 2.0) {
            (self.milestone, self.waited) = (Some(size), 0);
        }
        self.waited > patience || !size.is_finite()
    }
}

impl<T: Real> Krylov<'_, T> {
    /// Adds to `correction` until the stored residual, of this `size`, is down to `goal` or stops
    /// falling, and returns the size reached.
    pub fn reduce(&mut self, size: f64, goal: f64, step: Step) -> Result<f64, Error> {
        let mut method = std::mem::replace(&mut self.method, Method::Quick);
        let reached = match &mut method {
            Method::Quick => self.bicgstab(size, goal, 60, step)?,
            Method::Idr(idr) => idr.reduce(self, size, goal, step)?,
            Method::Patient => self.bicgstab(size, goal, 3000, step)?,
        };
        self.method = match method {
            Method::Quick if T::IS_DOUBLE && reached > goal => {
                Idr::new::<T>(self.residual.len()).map_or(Method::Patient, Method::Idr)
            }
            same => same,
        };
        Ok(reached)
    }

    /// Forgets the correction.
    pub fn clear(&mut self) {
        chunks_mut(self.correction).for_each(|correction| correction.fill(T::narrow(0.0)));
    }

    fn bicgstab(
        &mut self,
        mut size: f64,
        goal: f64,
        patience: usize,
        step: Step,
    ) -> Result<f64, Error> {
        let (sweep, level) = (self.sweep, self.level);
        let (correction, residual) = (&mut *self.correction, &mut *self.residual);
        let [direction, image, second_image, odd] = staggered(self.scratch);
        let [mut overlap] = add_up(
            (chunks_mut(direction), chunks(residual), chunks_mut(self.weights))
                .into_par_iter()
                .map(|(direction, residual, weights)| {
                    direction.copy_from_slice(residual);
                    [dispatch!(level, simd => align_shadow(simd, residual, weights))]
                }),
        );
        let weights = &*self.weights;
        let mut stall = Stall::default();
        while size > goal && !stall.is_hopeless(size, patience) {
            step(size)?;
            let [shadowed, ..] = apply(sweep, level, weights, direction, odd, image);
            let alpha = overlap / shadowed;
            if !alpha.is_finite() {
                break;
            }
            (chunks_mut(residual), chunks(image)).into_par_iter().for_each(|(residual, image)| {
                dispatch!(level, simd => add_multiple(simd, residual, -alpha, image));
            });
            let [shadowed, along, length] =
                apply(sweep, level, weights, residual, odd, second_image);
            let omega = if length > 0.0 { along / length } else { 0.0 };
            let factors = [alpha, omega, -alpha * shadowed / overlap];
            let parts = (
                chunks_mut(correction),
                chunks_mut(residual),
                chunks_mut(direction),
                chunks(image),
                chunks(second_image),
                chunks(weights),
            );
            let outcomes: Vec<_> = parts
                .into_par_iter()
                .map(|(correction, residual, direction, image, second_image, weights)| {
                    dispatch!(level, simd => advance(simd, factors, [correction, residual, direction], [image, second_image], weights))
                })
                .collect();
            overlap = outcomes.iter().map(|outcome| outcome.0).sum();
            size = if overlap.is_finite() {
                outcomes.iter().map(|outcome| outcome.1).fold(0.0, f64::max)
            } else {
                f64::INFINITY
            };
        }
        Ok(size)
    }

    /// Takes the image of `correction` off the stored residual, and returns the size of the rest.
    pub fn subtract_correction(&mut self) -> f64 {
        let [_, image, _, odd] = staggered(self.scratch);
        apply(self.sweep, self.level, self.weights, self.correction, odd, image);
        (chunks_mut(self.residual), chunks(image)).into_par_iter().for_each(|(residual, image)| {
            dispatch!(self.level, simd => add_multiple(simd, residual, -1.0, image));
        });
        self.size_of(self.residual)
    }

    /// The largest weighted entry; infinite if any is not a number.
    pub fn size_of(&self, vector: &[T]) -> f64 {
        largest(
            (chunks(vector), chunks(self.weights))
                .into_par_iter()
                .map(|(vector, weights)| size_of_chunk(self.level, vector, weights)),
        )
    }
}

pub fn size_of_chunk<T: Real>(level: Level, vector: &[T], weights: &[u16]) -> f64 {
    dispatch!(level, simd => {
        let [mut size, mut sum] = [splat::<T, _>(simd, 0.0); 2];
        for at in (0..vector.len()).step_by(T::LANES) {
            let weighted = (load(simd, vector, at) * load_top_bits::<T, _>(simd, weights, at)).abs();
            size = size.max(weighted);
            sum += weighted;
        }
        if sum.reduce_sum().widen().is_finite() { size.reduce_max().widen() } else { f64::INFINITY }
    })
}

/// Splits off `K` vectors, each followed by its [`STAGGER`].
pub fn staggered<T, const K: usize>(scratch: &mut [T]) -> [&mut [T]; K] {
    let stride = scratch.len() / K;
    let mut parts = scratch.chunks_exact_mut(stride);
    std::array::from_fn(|_| &mut parts.next().expect("there are K parts")[..stride - STAGGER])
}

/// Sums in the order of the chunks, so that the thread count cannot change the rounding.
pub fn add_up<const K: usize>(parts: impl IndexedParallelIterator<Item = [f64; K]>) -> [f64; K] {
    let parts: Vec<_> = parts.collect();
    std::array::from_fn(|which| parts.iter().map(|part| part[which]).sum())
}

/// `image = values - (two jumps of values)`. Returns the products of the image with the shadow,
/// with `values` and with itself.
pub fn apply<T: Real>(
    sweep: &Sweep<T>,
    level: Level,
    weights: &[u16],
    values: &[T],
    odd: &mut [T],
    image: &mut [T],
) -> [f64; 3] {
    chunks_mut(odd).enumerate().for_each(|(chunk, odd)| sweep.mean(1, chunk, values, odd));
    add_up(chunks_mut(image).enumerate().map(|(chunk, image)| {
        sweep.mean(0, chunk, odd, image);
        let (values, weights) =
            (&values[chunk * CHUNK..][..image.len()], &weights[chunk * CHUNK..][..image.len()]);
        dispatch!(level, simd => subtract_and_multiply(simd, values, image, weights))
    }))
}

#[inline(always)]
fn subtract_and_multiply<T: Real, S: Simd>(
    simd: S,
    values: &[T],
    image: &mut [T],
    weights: &[u16],
) -> [f64; 3] {
    let [mut shadowed, mut along, mut length] = [splat::<T, S>(simd, 0.0); 3];
    for at in (0..image.len()).step_by(T::LANES) {
        let (value, weight) = (load(simd, values, at), load_top_bits::<T, S>(simd, weights, at));
        let difference = value - load(simd, image, at);
        store::<T, S>(difference, image, at);
        let weighted = difference * weight;
        shadowed += weighted;
        along = weighted.mul_add(value * weight, along);
        length = weighted.mul_add(weighted, length);
    }
    [shadowed.reduce_sum().widen(), along.reduce_sum().widen(), length.reduce_sum().widen()]
}

/// Gives the weights the signs of a vector, and returns their product with it.
#[inline(always)]
fn align_shadow<T: Real, S: Simd>(simd: S, vector: &[T], weights: &mut [u16]) -> f64 {
    for (weight, value) in weights.iter_mut().zip(vector) {
        *weight = *weight & !SIGN | value.top_bits() & SIGN;
    }
    let mut sum = splat::<T, S>(simd, 0.0);
    for at in (0..vector.len()).step_by(T::LANES) {
        sum = load(simd, vector, at).mul_add(load_top_bits::<T, S>(simd, weights, at), sum);
    }
    sum.reduce_sum().widen()
}

#[inline(always)]
fn add_multiple<T: Real, S: Simd>(simd: S, sum: &mut [T], factor: f64, vector: &[T]) {
    for at in (0..sum.len()).step_by(T::LANES) {
        store::<T, S>(
            load(simd, vector, at).mul_add(T::narrow(factor), load(simd, sum, at)),
            sum,
            at,
        );
    }
}

/// The updates that end an iteration. Returns the new residual's shadow product and size.
#[inline(always)]
fn advance<T: Real, S: Simd>(
    simd: S,
    [alpha, omega, beta]: [f64; 3],
    [correction, residual, direction]: [&mut [T]; 3],
    [image, second_image]: [&[T]; 2],
    weights: &[u16],
) -> (f64, f64) {
    let (alpha, omega, beta) =
        (splat::<T, S>(simd, alpha), splat::<T, S>(simd, omega), splat::<T, S>(simd, beta));
    let [mut overlap, mut size] = [splat::<T, S>(simd, 0.0); 2];
    for at in (0..correction.len()).step_by(T::LANES) {
        let (heading, halfway) = (load(simd, direction, at), load(simd, residual, at));
        let remaining = (-omega).mul_add(load(simd, second_image, at), halfway);
        store::<T, S>(
            alpha.mul_add(heading, omega.mul_add(halfway, load(simd, correction, at))),
            correction,
            at,
        );
        store::<T, S>(remaining, residual, at);
        store::<T, S>(
            beta.mul_add((-omega).mul_add(load(simd, image, at), heading), remaining),
            direction,
            at,
        );
        let weighted = remaining * load_top_bits::<T, S>(simd, weights, at);
        overlap += weighted;
        size = size.max(weighted.abs());
    }
    (overlap.reduce_sum().widen(), size.reduce_max().widen())
}

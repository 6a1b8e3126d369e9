//! BiCGSTAB in lanes. The weights serve as the shadow vector, which saves reading one.

use fearless_simd::{Simd, f64x8, prelude::*};

use super::lanes::{Lanes, Stored};
use super::system::System;

const MAX_ITERATIONS: usize = 150;

#[derive(Debug, Clone, Default)]
pub struct Krylov {
    pub residual: Vec<Lanes>,
    pub image: Vec<Lanes>,
    direction: Vec<Lanes>,
    second_image: Vec<Lanes>,
    odd: Vec<Lanes>,
}

impl Krylov {
    pub fn resize(&mut self, length: usize) {
        for vector in [
            &mut self.residual,
            &mut self.image,
            &mut self.direction,
            &mut self.second_image,
            &mut self.odd,
        ] {
            vector.resize(length, Lanes::default());
        }
    }

    /// Improves `solution`, whose residual is stored, until that is within `goal` in every lane.
    #[inline(always)]
    pub fn reduce<S: Simd>(
        &mut self,
        simd: S,
        system: &System,
        solution: &mut [Lanes],
        goal: f64x8<S>,
    ) {
        let (zero, length) = (f64x8::splat(simd, 0.0), solution.len());
        let (residual, direction, counts) =
            (&mut self.residual[..length], &mut self.direction[..length], &system.counts[..length]);
        let (image, second_image) = (&mut self.image[..length], &mut self.second_image[..length]);
        let mut overlap = zero;
        for index in 0..length {
            direction[index] = residual[index];
            overlap =
                residual[index].get(simd).mul_add(system.weight(simd, counts[index]), overlap);
        }
        // A lane that has arrived stands still, so that rounding cannot lead it astray.
        let mut active = zero.simd_eq(zero);
        for _ in 0..MAX_ITERATIONS {
            let [shadowed, ..] = system.apply(simd, direction, &mut self.odd, image);
            let alpha = active.select(ratio(overlap, shadowed), zero);
            for index in 0..length {
                residual[index]
                    .set((-alpha).mul_add(image[index].get(simd), residual[index].get(simd)));
            }
            let [shadowed, along, squares] =
                system.apply(simd, residual, &mut self.odd, second_image);
            let omega = active.select(ratio(along, squares), zero);
            let beta = -alpha * ratio(shadowed, overlap);
            let mut size = zero;
            overlap = zero;
            for index in 0..length {
                let (heading, halfway) = (direction[index].get(simd), residual[index].get(simd));
                let remaining = (-omega).mul_add(second_image[index].get(simd), halfway);
                solution[index]
                    .set(alpha.mul_add(heading, omega.mul_add(halfway, solution[index].get(simd))));
                residual[index].set(remaining);
                direction[index].set(
                    beta.mul_add((-omega).mul_add(image[index].get(simd), heading), remaining),
                );
                let weighted = remaining * system.weight(simd, counts[index]);
                overlap += weighted;
                size = size.max(weighted.abs());
            }
            active = size.simd_gt(goal);
            if !active.any_true() {
                return;
            }
        }
    }
}

/// A quotient that is 0 where a lane has nothing left to do.
#[inline(always)]
fn ratio<S: Simd>(numerator: f64x8<S>, denominator: f64x8<S>) -> f64x8<S> {
    denominator.simd_eq(0.0).select(denominator, numerator / denominator)
}

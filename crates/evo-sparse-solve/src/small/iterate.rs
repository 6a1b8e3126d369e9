//! BiCGSTAB on the even states, with a proven bound on its error.
//!
//! The unknown is ρ times r^(k/2) for k mutants. Under Bd a jump up and a jump down then carry the
//! same factor √r, so one table of scalars serves all lanes, and the system is nearly symmetric.

use evo_model::{Estimate, Fitness};
use fearless_simd::{Simd, f64x8, prelude::*};

use super::jumps::Shares;
use super::{LANES, Lanes, MAX_ITERATED, state_at};
use crate::solver::Job;

/// States that are swept together. They are each other's neighbours through the first four nodes.
const BLOCK: usize = 8;
const BLOCK_NODES: usize = 4;
const MAX_ITERATIONS: usize = 150;
const MAX_ROUNDS: usize = 4;

type ByCount = [Lanes; MAX_ITERATED + 1];

#[derive(Debug, Clone, Default)]
pub struct Iteration {
    system: System,
    krylov: Krylov,
    /// The scaled ρ, and how much a residual of one profile can move it: even half, then odd.
    rho: [Vec<Lanes>; 2],
    response: [Vec<Lanes>; 2],
    /// What turns `response` into a bound on the error.
    error_factor: Lanes,
    /// r^(-k/2).
    unscale: ByCount,
}

impl Iteration {
    pub fn load(&mut self, shares: &Shares) {
        let half = 1 << (shares.nodes - 1);
        self.system.load(shares);
        let Krylov { residual, shadow, direction, image, second_image, odd } = &mut self.krylov;
        let vectors = [residual, shadow, direction, image, second_image, odd];
        for vector in vectors.into_iter().chain(&mut self.rho).chain(&mut self.response) {
            vector.resize(half, Lanes::default());
        }
    }

    pub fn rho(&self, state: usize, lane: usize) -> Estimate {
        let count = state.count_ones() as usize;
        let read = |halves: &[Vec<Lanes>; 2]| {
            halves[count & 1][state >> 1].0[lane] * self.unscale[count].0[lane]
        };
        Estimate::new(read(&self.rho), read(&self.response).abs() * self.error_factor.0[lane])
    }

    #[inline(always)]
    pub fn solve<S: Simd>(&mut self, simd: S, shares: &Shares, job: &Job, r: [Fitness; LANES]) {
        let profile = self.scaled_baseline(job, r);
        self.system.set_fitness(
            simd,
            shares,
            f64x8::load_array(simd, r.map(Fitness::get)),
            &profile,
        );
        let margin = self.solve_response(simd, &profile);

        for (value, &count) in self.rho[0].iter_mut().zip(&self.system.counts) {
            *value = profile[count as usize];
        }
        for round in 0..=MAX_ROUNDS {
            let size = self.true_residual(simd, shares, profile[shares.nodes]);
            let error_factor = (size + 8.0 * f64::EPSILON) / margin;
            self.error_factor.set(error_factor);
            let (mut rho, mut response) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 0.0));
            for &(state, probability) in job.starts {
                let parity = state.count_ones() as usize & 1;
                rho += self.rho[parity][state >> 1].get(simd) * probability;
                response += self.response[parity][state >> 1].get(simd) * probability;
            }
            // Single nodes can be further off, relative to their ρ, than the mean is.
            let tolerance = if job.query.per_node { job.tolerance / 30.0 } else { job.tolerance };
            let allowed = rho.abs() * tolerance / response;
            if round == MAX_ROUNDS || !error_factor.simd_gt(allowed).any_true() {
                break;
            }
            let goal = (allowed * margin * 0.7).max(f64::EPSILON);
            self.krylov.reduce(simd, &self.system, &mut self.rho[0], goal);
        }
    }

    fn scaled_baseline(&mut self, job: &Job, r: [Fitness; LANES]) -> ByCount {
        let nodes = job.space.node_count();
        let mut profile = ByCount::default();
        for (lane, r) in r.into_iter().enumerate() {
            // Moran's formula as a sum: it only has to be near ρ, so it serves under dB too.
            let (root, mut scale, mut sum) = (r.get().sqrt(), 1.0, 0.0);
            for count in 0..=nodes {
                self.unscale[count].0[lane] = 1.0 / scale;
                profile[count].0[lane] = sum * scale;
                sum += if count < nodes { 1.0 / (scale * scale) } else { 0.0 };
                scale *= root;
            }
            profile.iter_mut().for_each(|value| value.0[lane] /= sum);
        }
        profile
    }

    /// Solves roughly for the response to the profile, and returns the margin m for which
    /// `system × response ≥ m × profile` truly holds. The inverse of the system has no negative
    /// entry, so a residual within `s × profile` leaves an error within `response × s / m`.
    #[inline(always)]
    fn solve_response<S: Simd>(&mut self, simd: S, profile: &ByCount) -> f64x8<S> {
        let [response, odd_response] = &mut self.response;
        for ((residual, value), &count) in
            self.krylov.residual.iter_mut().zip(response.iter_mut()).zip(&self.system.counts)
        {
            (*residual, *value) = (profile[count as usize], Lanes::default());
        }
        self.krylov.reduce(simd, &self.system, response, f64x8::splat(simd, 0.8));
        self.system.apply(simd, response, odd_response, &mut self.krylov.image);
        let (mut margin, mut sum) = (f64x8::splat(simd, f64::INFINITY), f64x8::splat(simd, 0.0));
        for (image, &count) in self.krylov.image.iter().zip(&self.system.counts).skip(1) {
            margin = margin.min(image.get(simd) * self.system.weights[count as usize].get(simd));
            sum += image.get(simd);
        }
        // `min` and `max` may drop a NaN; the sum carries it into the result.
        margin.max(0.0) + sum * 0.0
    }

    /// Completes the odd half, stores the residual, and returns its size relative to the profile.
    #[inline(always)]
    fn true_residual<S: Simd>(&mut self, simd: S, shares: &Shares, fixed: Lanes) -> f64x8<S> {
        let ([even, odd], residual) = (&mut self.rho, &mut self.krylov.residual);
        let last = even.len() - 1;
        self.system.sweep::<S, false>(simd, 1, even, odd, &[]);
        if shares.nodes % 2 == 1 {
            odd[last] = fixed;
        }
        self.system.sweep::<S, true>(simd, 0, odd, residual, even);
        if shares.nodes.is_multiple_of(2) {
            residual[last] = Lanes::default();
        }
        let (mut size, mut sum) = (f64x8::splat(simd, 0.0), f64x8::splat(simd, 0.0));
        for (value, &count) in residual.iter_mut().zip(&self.system.counts) {
            let negated = -value.get(simd);
            value.set(negated);
            size = size.max(negated.abs() * self.system.weights[count as usize].get(simd));
            sum += negated;
        }
        size + sum * 0.0
    }
}

/// The scaled jump chain. Coefficients are stored by half, block, node and state within the block.
#[derive(Debug, Clone, Default)]
struct System {
    nodes: usize,
    death_first: bool,
    /// Under Bd: the coefficients, and each state's total shares up and down.
    shared: [Vec<[f64; BLOCK]>; 2],
    totals: [Vec<[f64; 2]>; 2],
    /// Under dB the coefficients depend on r.
    per_lane: [Vec<[Lanes; BLOCK]>; 2],
    /// √r over each state's total rate; 0 where the chain stops.
    scales: [Vec<Lanes>; 2],
    /// The mutant count of each even state, and 1 over the profile at each count.
    counts: Vec<u8>,
    weights: ByCount,
}

impl System {
    fn load(&mut self, shares: &Shares) {
        let (nodes, half) = (shares.nodes, 1 << (shares.nodes - 1));
        (self.nodes, self.death_first) = (nodes, shares.death_first);
        self.counts.clear();
        self.counts.extend((0..half).map(|index| state_at(index, 0).count_ones() as u8));
        for parity in 0..2 {
            self.scales[parity].resize(half, Lanes::default());
            if self.death_first {
                self.per_lane[parity].resize(half / BLOCK * nodes, Default::default());
                continue;
            }
            self.shared[parity].resize(half / BLOCK * nodes, Default::default());
            self.totals[parity].resize(half, Default::default());
            for index in 0..half {
                let state = state_at(index, parity);
                let (mut up, mut down) = (0.0, 0.0);
                for (node, block) in
                    self.shared[parity][index / BLOCK * nodes..][..nodes].iter_mut().enumerate()
                {
                    let (opposed, is_mutant) =
                        (shares.opposed(state, node), (state >> node & 1) as f64);
                    block[index % BLOCK] = opposed;
                    up += opposed * (1.0 - is_mutant);
                    down += opposed * is_mutant;
                }
                self.totals[parity][index] = [up, down];
            }
        }
    }

    #[inline(always)]
    fn set_fitness<S: Simd>(&mut self, simd: S, shares: &Shares, r: f64x8<S>, profile: &ByCount) {
        let (root, inverse) = (r.sqrt(), r.recip());
        for count in 1..=self.nodes {
            self.weights[count].set(profile[count].get(simd).recip());
        }
        for parity in 0..2 {
            for (index, scale) in self.scales[parity].iter_mut().enumerate() {
                let mut total = f64x8::splat(simd, 0.0);
                if self.death_first {
                    let state = state_at(index, parity);
                    for (node, block) in self.per_lane[parity][index / BLOCK * self.nodes..]
                        [..self.nodes]
                        .iter_mut()
                        .enumerate()
                    {
                        let rate = shares.flip_rate(simd, r, state, node);
                        block[index % BLOCK].set(if state >> node & 1 == 1 {
                            rate
                        } else {
                            rate * inverse
                        });
                        total += rate;
                    }
                } else {
                    let [up, down] = self.totals[parity][index];
                    total = r.mul_add(up, down);
                }
                scale.set(root / total);
            }
        }
        self.scales[0][0] = Lanes::default();
        self.scales[self.nodes % 2][shares.full >> 1] = Lanes::default();
    }

    /// `image = values - (two jumps of values)`, by way of the odd half.
    #[inline(always)]
    fn apply<S: Simd>(&self, simd: S, values: &[Lanes], odd: &mut [Lanes], image: &mut [Lanes]) {
        self.sweep::<S, false>(simd, 1, values, odd, &[]);
        self.sweep::<S, true>(simd, 0, odd, image, values);
    }

    /// Writes for each state of one parity the mean of `source` after a jump, or `own` less that.
    #[inline(always)]
    fn sweep<S: Simd, const SUBTRACT: bool>(
        &self,
        simd: S,
        parity: usize,
        source: &[Lanes],
        target: &mut [Lanes],
        own: &[Lanes],
    ) {
        // A function of its own keeps the kernel in the instruction cache for all its callers.
        #[inline(never)]
        fn outlined<S: Simd>(simd: S, kernel: impl FnOnce()) {
            simd.vectorize(kernel);
        }
        outlined(
            simd,
            #[inline(always)]
            || {
                let (source, own) = (source.as_chunks::<BLOCK>().0, own.as_chunks::<BLOCK>().0);
                let scales = self.scales[parity].as_chunks::<BLOCK>().0;
                for (block, (target, scales)) in
                    target.as_chunks_mut::<BLOCK>().0.iter_mut().zip(scales).enumerate()
                {
                    let sums = match self.death_first {
                        true => weighted_sums(
                            simd,
                            &self.per_lane[parity][block * self.nodes..][..self.nodes],
                            source,
                            block,
                        ),
                        false => weighted_sums(
                            simd,
                            &self.shared[parity][block * self.nodes..][..self.nodes],
                            source,
                            block,
                        ),
                    };
                    for slot in 0..BLOCK {
                        let mean = sums[slot] * scales[slot].get(simd);
                        target[slot].set(if SUBTRACT {
                            own[block][slot].get(simd) - mean
                        } else {
                            mean
                        });
                    }
                }
            },
        );
    }
}

trait Coefficient {
    fn lanes<S: Simd>(&self, simd: S) -> f64x8<S>;
}

impl Coefficient for f64 {
    #[inline(always)]
    fn lanes<S: Simd>(&self, simd: S) -> f64x8<S> {
        f64x8::splat(simd, *self)
    }
}

impl Coefficient for Lanes {
    #[inline(always)]
    fn lanes<S: Simd>(&self, simd: S) -> f64x8<S> {
        self.get(simd)
    }
}

#[inline(always)]
fn weighted_sums<S: Simd, C: Coefficient>(
    simd: S,
    coefficients: &[[C; BLOCK]],
    source: &[[Lanes; BLOCK]],
    block: usize,
) -> [f64x8<S>; BLOCK] {
    let mut sums = [f64x8::splat(simd, 0.0); BLOCK];
    let (within, beyond) = coefficients.split_at(BLOCK_NODES);
    for node in 0..BLOCK_NODES {
        for slot in 0..BLOCK {
            sums[slot] = within[node][slot]
                .lanes(simd)
                .mul_add(source[block][slot ^ (1 << node >> 1)].get(simd), sums[slot]);
        }
    }
    for (bit, coefficients) in beyond.iter().enumerate() {
        let neighbours = &source[block ^ 1 << bit];
        for slot in 0..BLOCK {
            sums[slot] =
                coefficients[slot].lanes(simd).mul_add(neighbours[slot].get(simd), sums[slot]);
        }
    }
    sums
}

#[derive(Debug, Clone, Default)]
struct Krylov {
    residual: Vec<Lanes>,
    shadow: Vec<Lanes>,
    direction: Vec<Lanes>,
    image: Vec<Lanes>,
    second_image: Vec<Lanes>,
    odd: Vec<Lanes>,
}

impl Krylov {
    /// Improves `solution`, whose residual is stored, until that is within `goal` in every lane.
    #[inline(always)]
    fn reduce<S: Simd>(
        &mut self,
        simd: S,
        system: &System,
        solution: &mut [Lanes],
        goal: f64x8<S>,
    ) {
        let zero = f64x8::splat(simd, 0.0);
        self.shadow.copy_from_slice(&self.residual);
        self.direction.copy_from_slice(&self.residual);
        let mut overlap = dot(simd, &self.shadow, &self.residual);
        // A lane that has arrived stands still, so that its neighbours cannot change its result.
        let mut active = zero.simd_eq(zero);
        for _ in 0..MAX_ITERATIONS {
            system.apply(simd, &self.direction, &mut self.odd, &mut self.image);
            let alpha = active.select(ratio(overlap, dot(simd, &self.shadow, &self.image)), zero);
            for (residual, image) in self.residual.iter_mut().zip(&self.image) {
                residual.set((-alpha).mul_add(image.get(simd), residual.get(simd)));
            }
            system.apply(simd, &self.residual, &mut self.odd, &mut self.second_image);
            let [mut along, mut length, mut shadowed] = [zero; 3];
            for ((image, residual), shadow) in
                self.second_image.iter().zip(&self.residual).zip(&self.shadow)
            {
                let image = image.get(simd);
                along = image.mul_add(residual.get(simd), along);
                length = image.mul_add(image, length);
                shadowed = image.mul_add(shadow.get(simd), shadowed);
            }
            let omega = active.select(ratio(along, length), zero);
            let beta = -alpha * ratio(shadowed, overlap);
            let mut size = zero;
            overlap = zero;
            for index in 0..solution.len() {
                let (direction, halfway) =
                    (self.direction[index].get(simd), self.residual[index].get(simd));
                let residual = (-omega).mul_add(self.second_image[index].get(simd), halfway);
                solution[index].set(
                    alpha.mul_add(direction, omega.mul_add(halfway, solution[index].get(simd))),
                );
                self.residual[index].set(residual);
                self.direction[index].set(
                    beta.mul_add(
                        (-omega).mul_add(self.image[index].get(simd), direction),
                        residual,
                    ),
                );
                overlap = residual.mul_add(self.shadow[index].get(simd), overlap);
                size = size
                    .max(residual.abs() * system.weights[system.counts[index] as usize].get(simd));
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

#[inline(always)]
fn dot<S: Simd>(simd: S, left: &[Lanes], right: &[Lanes]) -> f64x8<S> {
    let mut sums = [f64x8::splat(simd, 0.0); 4];
    for (left, right) in left.as_chunks::<4>().0.iter().zip(right.as_chunks::<4>().0) {
        for slot in 0..4 {
            sums[slot] = left[slot].get(simd).mul_add(right[slot].get(simd), sums[slot]);
        }
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

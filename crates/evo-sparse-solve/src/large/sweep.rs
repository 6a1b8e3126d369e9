//! One jump of the chain applied to a vector, with the rates made on the fly.
//!
//! A rate is a sum over the nodes of one type. The first few nodes vary within a *group* of four
//! vectors, and their part of each sum is a table of vectors. The other nodes are fixed within a
//! group, and their part is a scalar. Nothing is subtracted, so tiny rates stay accurate.

use evo_statespace::StateSpace;
use fearless_simd::{Level, Simd, dispatch, prelude::*};

use super::real::{Real, load, splat, store};
use super::{NODES, state_at};

/// The states that one thread takes at a time. Sums are split here whatever the thread count.
pub const CHUNK: usize = 4096;
const GROUP: usize = 4;
const PREFETCH_GROUPS: usize = 1;
const MAX_NODES: usize = *NODES.end();

const MEAN: u8 = 0;
const CHANGE: u8 = 1;
const HOLDING: u8 = 2;

/// A table entry for one node and one group, aligned for the widest vectors.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct GroupBytes([u8; GROUP * 64]);

pub struct Sweep<'a, T> {
    space: &'a StateSpace,
    r: f64,
    level: Level,
    /// By parity, node and type: the inner nodes' part of the pull towards the other type. An
    /// inner node's type varies by lane, so its second entry marks the mutants instead.
    pulls: Vec<GroupBytes>,
    /// By parity and node: the inner nodes' part of the competition for a vacancy under dB.
    competition: Vec<GroupBytes>,
    /// The shares from each node.
    shares: Vec<[T; MAX_NODES]>,
    /// For each group of a chunk, the shares from those of its mutants that vary in the chunk.
    middle: Vec<[T; MAX_NODES]>,
}

impl<'a, T: Real> Sweep<'a, T> {
    const GROUP_STATES: usize = GROUP * T::LANES;
    const LANE_NODES: usize = T::LANES.ilog2() as usize + 1;
    const INNER_NODES: usize = Self::GROUP_STATES.ilog2() as usize + 1;

    pub fn new(space: &'a StateSpace, r: f64, level: Level) -> Self {
        let nodes = space.node_count();
        let (mut pulls, mut competition) = (
            vec![GroupBytes([0; GROUP * 64]); 4 * nodes],
            vec![GroupBytes([0; GROUP * 64]); 2 * nodes],
        );
        for (parity, node) in (0..2).flat_map(|parity| (0..nodes).map(move |node| (parity, node))) {
            let entry = parity * nodes + node;
            // A node without parents never flips; 1 keeps its rate from being 0 / 0.
            let guard = f64::from(space.share_of_set(space.full(), node) == 0.0);
            for index in 0..Self::GROUP_STATES {
                let mutants = state_at(index, parity);
                let up = r * space.share_of_set(mutants, node);
                let down = space.share_of_set(mutants ^ ((1 << Self::INNER_NODES) - 1), node);
                let pair = match (node < Self::INNER_NODES, mutants >> node & 1 == 1) {
                    (true, true) => [down, 1.0],
                    (true, false) => [up, 0.0],
                    (false, _) => [up, down],
                };
                let set = |entry: &mut GroupBytes, value| {
                    bytemuck::cast_slice_mut(&mut entry.0)[index] = T::narrow(value)
                };
                set(&mut pulls[2 * entry], pair[0]);
                set(&mut pulls[2 * entry + 1], pair[1]);
                set(&mut competition[entry], up + down + guard);
            }
        }
        let row = |parent| {
            std::array::from_fn(|node| {
                T::narrow(if node < nodes { space.share(parent, node) } else { 0.0 })
            })
        };
        let shares: Vec<_> = (0..nodes).map(row).collect();
        let groups = CHUNK.min(1 << (nodes - 1)) / Self::GROUP_STATES;
        let middle =
            (0..groups).map(|group| Self::shares_of(&shares, group << Self::INNER_NODES)).collect();
        Self { space, r, level, pulls, competition, shares, middle }
    }

    /// For one chunk of one half: the mean of `other`, the other half, after a jump.
    pub fn mean(&self, parity: usize, chunk: usize, other: &[T], out: &mut [T]) {
        self.run::<MEAN>(parity, chunk, other, &[], out);
    }

    /// The mean change from `own`, this chunk's values. Neighbours that are nearly equal cancel
    /// exactly here, where subtracting from [`Sweep::mean`] would leave its rounding error.
    pub fn change(&self, parity: usize, chunk: usize, other: &[T], own: &[T], out: &mut [T]) {
        self.run::<CHANGE>(parity, chunk, other, own, out);
    }

    /// The mean time until the next jump, or 0 where the chain stops.
    pub fn holding(&self, parity: usize, chunk: usize, out: &mut [T]) {
        self.run::<HOLDING>(parity, chunk, &[], &[], out);
    }

    /// The sum of some rows of `shares`.
    #[inline(always)]
    fn shares_of(shares: &[[T; MAX_NODES]], mut set: usize) -> [T; MAX_NODES] {
        let mut sums = [T::narrow(0.0); MAX_NODES];
        while set != 0 {
            sums.iter_mut()
                .zip(&shares[set.trailing_zeros() as usize])
                .for_each(|(sum, &share)| *sum += share);
            set &= set - 1;
        }
        sums
    }

    fn run<const MODE: u8>(
        &self,
        parity: usize,
        chunk: usize,
        other: &[T],
        own: &[T],
        out: &mut [T],
    ) {
        if self.space.rule().is_death_first() {
            dispatch!(self.level, simd => self.kernel::<_, MODE, true>(simd, parity, chunk, other, own, out));
        } else {
            dispatch!(self.level, simd => self.kernel::<_, MODE, false>(simd, parity, chunk, other, own, out));
        }
    }

    #[inline(always)]
    fn kernel<S: Simd, const MODE: u8, const DB: bool>(
        &self,
        simd: S,
        parity: usize,
        chunk: usize,
        other: &[T],
        own: &[T],
        out: &mut [T],
    ) {
        let nodes = self.space.node_count();
        let groups = self.middle.len();
        let high_nodes = self.space.full() & !(2 * CHUNK - 1);
        let high_mutants = Self::shares_of(&self.shares, chunk * 2 * CHUNK);
        let high_residents = Self::shares_of(&self.shares, high_nodes ^ (chunk * 2 * CHUNK));
        let (r, zero) = (T::narrow(self.r), splat::<T, S>(simd, 0.0));

        for (within, out) in out.chunks_exact_mut(Self::GROUP_STATES).enumerate() {
            let group = chunk * groups + within;
            // The outer nodes' part of the pull on each node: upwards, then downwards.
            let mut outer = [[T::narrow(0.0); MAX_NODES]; 2];
            let (mutants, residents) = (&self.middle[within], &self.middle[groups - 1 - within]);
            for node in 0..MAX_NODES {
                outer[0][node] = r * (mutants[node] + high_mutants[node]);
                outer[1][node] = residents[node] + high_residents[node];
            }
            let first = ((group.count_ones() as usize ^ parity) & 1) * nodes;
            let (pulls, competition) = (
                self.pulls[2 * first..][..2 * nodes].as_chunks::<2>().0,
                &self.competition[first..][..nodes],
            );
            let mut sums = Sums::<T, S, MODE, DB> {
                own: [zero; GROUP],
                weighted: [zero; GROUP],
                total: [zero; GROUP],
            };
            if MODE == CHANGE {
                sums.own = load_group(simd, own, within);
            }

            let near = if MODE == HOLDING { [zero; GROUP] } else { load_group(simd, other, group) };
            // Spelt out so that each lane permutation is a constant.
            macro_rules! add_inner_nodes {
                ($($node:literal)*) => {$(if $node < Self::INNER_NODES {
                    let (up, down) = (T::Vector::splat(simd, outer[0][$node]), T::Vector::splat(simd, outer[1][$node]));
                    for slot in 0..GROUP {
                        let is_resident = entry::<T, S>(simd, &pulls[$node][1], slot).simd_eq(zero);
                        let pull = entry::<T, S>(simd, &pulls[$node][0], slot) + is_resident.select(up, down);
                        let rivals = entry::<T, S>(simd, &competition[$node], slot) + (up + down);
                        sums.add(slot, pull, rivals, Self::flipped::<S, $node>(simd, &near, slot));
                    }
                })*};
            }
            add_inner_nodes!(0 1 2 3 4 5 6);

            for node in Self::INNER_NODES..nodes.min(MAX_NODES) {
                let bit = node - Self::INNER_NODES;
                let kind = group >> bit & 1;
                let far =
                    if MODE == HOLDING { near } else { load_group(simd, other, group ^ 1 << bit) };
                if MODE != HOLDING {
                    prefetch_group(other, (group + PREFETCH_GROUPS) ^ 1 << bit);
                }
                for slot in 0..GROUP {
                    let pull = entry::<T, S>(simd, &pulls[node][kind], slot) + outer[kind][node];
                    let rivals = entry::<T, S>(simd, &competition[node], slot)
                        + (outer[0][node] + outer[1][node]);
                    sums.add(slot, pull, rivals, far[slot]);
                }
            }
            for slot in 0..GROUP {
                store::<T, S>(sums.finish(simd, slot), out, slot * T::LANES);
            }
        }
    }

    /// The values of the states that differ from those of `slot` in an inner node.
    #[inline(always)]
    fn flipped<S: Simd, const NODE: usize>(
        simd: S,
        group: &[T::Vector<S>; GROUP],
        slot: usize,
    ) -> T::Vector<S> {
        match NODE.checked_sub(Self::LANE_NODES) {
            Some(bit) => group[slot ^ ((1 << bit) % GROUP)],
            None => T::Vector::from_fn(
                simd,
                #[inline(always)]
                |lane| group[slot][lane ^ (1 << NODE >> 1)],
            ),
        }
    }
}

struct Sums<T: Real, S: Simd, const MODE: u8, const DB: bool> {
    own: [T::Vector<S>; GROUP],
    weighted: [T::Vector<S>; GROUP],
    total: [T::Vector<S>; GROUP],
}

impl<T: Real, S: Simd, const MODE: u8, const DB: bool> Sums<T, S, MODE, DB> {
    #[inline(always)]
    fn add(
        &mut self,
        slot: usize,
        pull: T::Vector<S>,
        rivals: T::Vector<S>,
        neighbour: T::Vector<S>,
    ) {
        let rate = if DB { pull / rivals } else { pull };
        let value = if MODE == CHANGE { neighbour - self.own[slot] } else { neighbour };
        self.weighted[slot] = rate.mul_add(value, self.weighted[slot]);
        self.total[slot] += rate;
    }

    #[inline(always)]
    fn finish(&self, simd: S, slot: usize) -> T::Vector<S> {
        let total = self.total[slot];
        match MODE {
            HOLDING => total.simd_eq(splat::<T, S>(simd, 0.0)).select(total, total.recip()),
            _ => self.weighted[slot] / total.max(T::TINY),
        }
    }
}

#[inline(always)]
fn entry<T: Real, S: Simd>(simd: S, entry: &GroupBytes, slot: usize) -> T::Vector<S> {
    load(simd, bytemuck::cast_slice::<_, T>(std::slice::from_ref(entry)), slot * T::LANES)
}

#[inline(always)]
fn load_group<T: Real, S: Simd>(simd: S, values: &[T], group: usize) -> [T::Vector<S>; GROUP] {
    let values = &values[group * GROUP * T::LANES..][..GROUP * T::LANES];
    [
        load(simd, values, 0),
        load(simd, values, T::LANES),
        load(simd, values, 2 * T::LANES),
        load(simd, values, 3 * T::LANES),
    ]
}

/// The neighbours of a group lie in more streams than the processor follows by itself.
#[inline(always)]
#[allow(unsafe_code, unused_variables)]
fn prefetch_group<T: Real>(values: &[T], group: usize) {
    #[cfg(target_arch = "x86_64")]
    for slot in 0..GROUP {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let line = values.as_ptr().wrapping_add((group * GROUP + slot) * T::LANES);
        // SAFETY: a prefetch reads nothing and cannot fault at any address, and every x86-64
        // processor has the instruction.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(line.cast()) };
    }
}

//! Recomputes every rate at each jump, without a branch: fastest for small or dense graphs.

use fearless_simd::{Simd, f64x8, prelude::*};

use super::{Lanes, Population, WIDTH};
use crate::guide::Guide;
use crate::network::Network;

pub struct Dense<'a> {
    rows: &'a [Lanes],
    death_first: bool,
    r: f64,
    blocks: Vec<Block>,
    is_mutant: Vec<bool>,
    /// The rates of all lanes up to and including each.
    by_lane: Lanes,
    drift: f64,
}

/// Eight nodes.
#[derive(Clone, Default)]
struct Block {
    numbers: Lanes,
    totals: Lanes,
    change: [Lanes; 2],
    mutant_shares: Lanes,
    /// 1 for a mutant, else 0.
    types: Lanes,
    /// In each lane, the rates of all blocks up to and including this.
    cumulative: Lanes,
}

impl<'a> Dense<'a> {
    pub fn new(network: &Network, rows: &'a [Lanes], guide: &Guide, r: f64) -> Self {
        let mut blocks = vec![Block::default(); network.nodes.div_ceil(WIDTH)];
        for node in 0..blocks.len() * WIDTH {
            let (block, lane) = (&mut blocks[node / WIDTH], node % WIDTH);
            block.numbers.0[lane] = node as f64;
            block.totals.0[lane] = network.totals.get(node).copied().unwrap_or(0.0);
            (0..2).for_each(|kind| {
                block.change[kind].0[lane] =
                    guide.nodes.get(node).map_or(0.0, |worth| worth.change[kind])
            });
        }
        Self {
            rows,
            death_first: network.death_first,
            r,
            blocks,
            is_mutant: vec![false; network.nodes],
            by_lane: Lanes::default(),
            drift: 0.0,
        }
    }
}

impl Population for Dense<'_> {
    #[inline(always)]
    fn clear(&mut self) {
        self.is_mutant.fill(false);
        for block in &mut self.blocks {
            (block.mutant_shares, block.types) = Default::default();
        }
    }

    #[inline(always)]
    fn is_mutant(&self, node: usize) -> bool {
        self.is_mutant[node]
    }

    #[inline(always)]
    fn flip<S: Simd>(&mut self, simd: S, node: usize) -> u64 {
        self.is_mutant[node] ^= true;
        let new_type = f64x8::splat(simd, f64::from(self.is_mutant[node]));
        let sign = new_type.mul_add(2.0, -1.0);
        let [mut rates, mut drifts] = [f64x8::splat(simd, 0.0); 2];
        let row = &self.rows[node * self.blocks.len()..];
        for (block, shares) in self.blocks.iter_mut().zip(row) {
            // Blending the type in spares the wide load a stall behind a narrow store.
            let types = load(simd, &block.numbers)
                .simd_eq(node as f64)
                .select(new_type, load(simd, &block.types));
            let mutant_shares = load(simd, shares).mul_add(sign, load(simd, &block.mutant_shares));
            let (is_resident, up, down) = (
                types.simd_eq(0.0),
                mutant_shares * self.r,
                load(simd, &block.totals) - mutant_shares,
            );
            let mut rate = is_resident.select(up, down);
            if self.death_first {
                rate /= (up + down).max(f64::MIN_POSITIVE);
            }
            rates += rate;
            drifts = rate.mul_add(
                is_resident.select(load(simd, &block.change[0]), load(simd, &block.change[1])),
                drifts,
            );
            types.store_array(&mut block.types.0);
            mutant_shares.store_array(&mut block.mutant_shares.0);
            rates.store_array(&mut block.cumulative.0);
        }
        rates += rates.shift_elements_right::<1>(0.0);
        rates += rates.shift_elements_right::<2>(0.0);
        rates += rates.shift_elements_right::<4>(0.0);
        rates.store_array(&mut self.by_lane.0);
        self.drift = drifts.reduce_sum();
        4 + self.blocks.len() as u64 / 4
    }

    #[inline(always)]
    fn rate(&self) -> f64 {
        self.by_lane.0[WIDTH - 1]
    }

    #[inline(always)]
    fn drift(&self) -> f64 {
        self.drift
    }

    #[inline(always)]
    fn pick<S: Simd>(&self, simd: S, point: f64) -> Option<usize> {
        let by_lane = load(simd, &self.by_lane);
        let lane = by_lane.simd_gt(point).to_bitmask().trailing_zeros() as usize % WIDTH;
        let within = point - by_lane.shift_elements_right::<1>(0.0)[lane];
        let block = self
            .blocks
            .iter()
            .map(|block| usize::from(block.cumulative.0[lane] <= within))
            .sum::<usize>();
        (block < self.blocks.len()).then_some(block * WIDTH + lane)
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, lanes: &Lanes) -> f64x8<S> {
    f64x8::load_array_ref(simd, &lanes.0)
}

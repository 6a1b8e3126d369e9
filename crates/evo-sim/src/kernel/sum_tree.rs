//! Each node's rate, under a tree of sums with eight children to a parent. Changing a rate and
//! drawing a node in proportion to its rate both take O(log N).

use crate::lanes::{Lanes, WIDTH, entry_mut};

pub struct SumTree {
    rates: Vec<Lanes>,
    /// The sums of each eight rates, then of each eight sums, and so on up to a single block.
    sums: Vec<Vec<Lanes>>,
    total: f64,
    /// Room to list the blocks whose sums are out of date.
    stale: Vec<u32>,
}

impl SumTree {
    pub fn new(nodes: usize) -> Self {
        let above = |&blocks: &usize| (blocks > 1).then(|| blocks.div_ceil(WIDTH));
        let blocks = nodes.div_ceil(WIDTH);
        let sizes = std::iter::successors(above(&blocks), above);
        Self {
            rates: vec![Lanes::default(); blocks],
            sums: sizes.map(|blocks| vec![Lanes::default(); blocks]).collect(),
            total: 0.0,
            stale: vec![0; blocks + 1],
        }
    }

    #[inline(always)]
    pub fn total(&self) -> f64 {
        self.total
    }

    /// The rates, to change. [`SumTree::refresh`] must follow.
    #[inline(always)]
    pub fn rates(&mut self) -> &mut [Lanes] {
        &mut self.rates
    }

    /// Zeroes a node's rate and every sum above it. The tree is valid again once that has been done
    /// for all nodes with a rate.
    pub fn erase(&mut self, mut index: usize) {
        for level in std::iter::once(&mut self.rates).chain(&mut self.sums) {
            if std::mem::take(entry_mut(level, index)) == 0.0 {
                break;
            }
            index /= WIDTH;
        }
        self.total = 0.0;
    }

    /// Brings the sums up to date for a node and its neighbours, which must come in rising order.
    /// Each block is summed afresh, since adding differences would accumulate rounding errors.
    #[inline(always)]
    pub fn refresh(&mut self, node: usize, neighbours: impl Iterator<Item = u32>) {
        let (mut count, mut previous) = (0, u32::MAX);
        for neighbour in neighbours {
            let block = neighbour / WIDTH as u32;
            self.stale[count] = block;
            count += usize::from(block != previous);
            previous = block;
        }
        self.stale[count] = (node / WIDTH) as u32;
        let (mut below, mut stale) = (&self.rates[..], &mut self.stale[..=count]);
        for level in &mut self.sums {
            let (level, mut kept, mut previous) = (&mut level[..], 0, u32::MAX);
            for at in 0..stale.len() {
                let block = stale[at] as usize;
                *entry_mut(level, block) = sum(&below[block]);
                let parent = (block / WIDTH) as u32;
                stale[kept] = parent;
                kept += usize::from(parent != previous);
                previous = parent;
            }
            stale = &mut stale[..kept];
            below = level;
        }
        self.total = sum(&below[0]);
    }

    /// The node at this point of the cumulative rates, and how far into its rate the point lies.
    /// `None` if rounding left it in a gap.
    #[inline(always)]
    pub fn find(&self, mut point: f64) -> Option<(usize, f64)> {
        let mut index = 0;
        for level in self.sums.iter().rev() {
            (index, point) = descend(level, index, point)?;
        }
        descend(&self.rates, index, point)
    }
}

#[inline(always)]
fn descend(level: &[Lanes], block: usize, point: f64) -> Option<(usize, f64)> {
    // Summing by pairs waits for three additions in a row, not eight. In this order a rate of 0
    // still adds exactly nothing, and so is never drawn.
    let [a, b, c, d, e, f, g, h] = level[block].0;
    let (ab, ef) = (a + b, e + f);
    let half = ab + (c + d);
    let before =
        [0.0, a, ab, ab + c, half, half + e, half + ef, half + (ef + g), half + (ef + (g + h))];
    let slot = before[1..].iter().filter(|&&sum| sum <= point).count();
    (slot < WIDTH).then(|| (block * WIDTH + slot, point - before[slot]))
}

#[inline(always)]
fn sum(Lanes([a, b, c, d, e, f, g, h]): &Lanes) -> f64 {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_point_falls_in_the_right_rate_and_never_in_an_empty_one() {
        let rates = [0.1, 0.7, 1e-3, 0.3, 5.1, 0.2, 1.9, 0.6];
        for present in 1..1_u32 << WIDTH {
            let block = Lanes(std::array::from_fn(|at| rates[at] * f64::from(present >> at & 1)));
            let mut before: f64 = 0.0;
            for (at, rate) in block.0.into_iter().enumerate().filter(|&(_, rate)| rate > 0.0) {
                let (slot, within) = descend(&[block], 0, before + rate / 2.0).unwrap();
                assert!(slot == at && (within - rate / 2.0).abs() < 1e-14, "{block:?}");
                before += rate;
                for edge in [before.next_down(), before, before.next_up()] {
                    let found = descend(&[block], 0, edge);
                    assert!(found.is_none_or(|(slot, _)| block.0[slot] > 0.0), "{block:?}");
                }
            }
        }
    }
}

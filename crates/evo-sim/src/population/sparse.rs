//! Updates only the neighbours at each jump, and picks from a tree of sums: O(degree × log N).

use fearless_simd::Simd;

use super::{Lanes, Population, WIDTH};
use crate::guide::Guide;
use crate::network::Network;

pub struct Sparse<'a> {
    network: &'a Network,
    guide: &'a Guide,
    r: f64,
    nodes: Vec<Node>,
    /// The rates, then the sums of each eight, and so on up to a single block.
    levels: Vec<Vec<Lanes>>,
    rate: f64,
    drift: f64,
    mutants: usize,
    /// The nodes that have been mutants since the last clearing.
    visited: Vec<u32>,
    /// The blocks whose sums are out of date.
    stale: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Node {
    mutant_share: f64,
    total: f64,
    change: f64,
    is_mutant: bool,
    was_visited: bool,
}

impl<'a> Sparse<'a> {
    pub fn new(network: &'a Network, guide: &'a Guide, r: f64) -> Self {
        let sizes = std::iter::successors(Some(network.nodes.div_ceil(WIDTH)), |&blocks| {
            (blocks > 1).then(|| blocks.div_ceil(WIDTH))
        });
        let levels = sizes.map(|blocks| vec![Lanes::default(); blocks]).collect();
        let resident = |node: usize| Node {
            mutant_share: 0.0,
            total: network.totals[node],
            change: guide.nodes[node].change[0],
            is_mutant: false,
            was_visited: false,
        };
        Self {
            network,
            guide,
            r,
            nodes: (0..network.nodes).map(resident).collect(),
            levels,
            rate: 0.0,
            drift: 0.0,
            mutants: 0,
            visited: Vec::new(),
            stale: Vec::new(),
        }
    }

    /// Adds to a node's mutant share, and sets its rate.
    #[inline(always)]
    fn update(&mut self, at: usize, share: f64) {
        let node = &mut self.nodes[at];
        node.mutant_share += share;
        let pulls = [self.r * node.mutant_share, node.total - node.mutant_share];
        let mut rate = std::hint::select_unpredictable(node.is_mutant, pulls[1], pulls[0]);
        if self.network.death_first {
            rate /= (pulls[0] + pulls[1]).max(f64::MIN_POSITIVE);
        }
        let old = std::mem::replace(&mut self.levels[0][at / WIDTH].0[at % WIDTH], rate);
        self.drift += (rate - old) * node.change;
        self.stale.push((at / WIDTH) as u32);
    }

    /// Sums each stale block afresh. Adding differences instead would let rounding pile up.
    #[inline(always)]
    fn refresh_sums(&mut self) {
        let mut count = self.stale.len();
        for level in 1..self.levels.len() {
            let [below, above] = &mut self.levels[level - 1..=level] else {
                unreachable!("the range holds two levels")
            };
            let (mut kept, mut previous) = (0, u32::MAX);
            for at in 0..count {
                let block = self.stale[at] as usize;
                above[block / WIDTH].0[block % WIDTH] = sum(&below[block]);
                // Neighbours come in order, so blocks with one parent are adjacent.
                let parent = (block / WIDTH) as u32;
                self.stale[kept] = parent;
                kept += usize::from(parent != previous);
                previous = parent;
            }
            count = kept;
        }
        self.stale.clear();
        self.rate = sum(&self.levels[self.levels.len() - 1][0]);
    }
}

impl Population for Sparse<'_> {
    fn clear(&mut self) {
        for at in self.visited.drain(..).map(|at| at as usize) {
            let node = &mut self.nodes[at];
            (node.is_mutant, node.was_visited, node.change) =
                (false, false, self.guide.nodes[at].change[0]);
            // After extinction the shares and the rates are back at 0 by themselves.
            let targets = self.network.edges_from(at).iter().map(|edge| edge.0 as usize);
            for mut index in targets.chain([at]).take_while(|_| self.mutants > 0) {
                self.nodes[index].mutant_share = 0.0;
                for level in &mut self.levels {
                    if std::mem::take(&mut level[index / WIDTH].0[index % WIDTH]) == 0.0 {
                        break;
                    }
                    index /= WIDTH;
                }
            }
        }
        (self.rate, self.drift, self.mutants) = (0.0, 0.0, 0);
    }

    #[inline(always)]
    fn is_mutant(&self, node: usize) -> bool {
        self.nodes[node].is_mutant
    }

    #[inline(always)]
    fn flip<S: Simd>(&mut self, _: S, at: usize) -> u64 {
        let node = &mut self.nodes[at];
        if !std::mem::replace(&mut node.was_visited, true) {
            self.visited.push(at as u32);
        }
        self.drift -= std::mem::take(&mut self.levels[0][at / WIDTH].0[at % WIDTH]) * node.change;
        node.is_mutant ^= true;
        node.change = self.guide.nodes[at].change[usize::from(node.is_mutant)];
        let step = 2 * isize::from(node.is_mutant) - 1;
        self.mutants = self.mutants.wrapping_add_signed(step);
        let edges = self.network.edges_from(at);
        for &(target, share) in edges {
            self.update(target as usize, step as f64 * share);
        }
        self.update(at, 0.0);
        self.refresh_sums();
        8 + edges.len() as u64
    }

    #[inline(always)]
    fn rate(&self) -> f64 {
        self.rate
    }

    #[inline(always)]
    fn drift(&self) -> f64 {
        self.drift
    }

    #[inline(always)]
    fn pick<S: Simd>(&self, _: S, mut point: f64) -> Option<usize> {
        let mut index = 0;
        for level in self.levels.iter().rev() {
            let (mut before, mut slot) = ([0.0; WIDTH + 1], 0);
            for (at, rate) in level[index].0.iter().enumerate() {
                before[at + 1] = before[at] + rate;
                slot += usize::from(before[at + 1] <= point);
            }
            if slot == WIDTH {
                return None;
            }
            point -= before[slot];
            index = index * WIDTH + slot;
        }
        Some(index)
    }
}

#[inline(always)]
fn sum(Lanes([a, b, c, d, e, f, g, h]): &Lanes) -> f64 {
    ((a + b) + (c + d)) + ((e + f) + (g + h))
}

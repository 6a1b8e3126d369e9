//! The shares of a process, rounded so that adding and removing them is exact.
//!
//! A run adds a share when a parent turns mutant and takes it off when the parent turns back. With
//! ordinary rounding, dust would be left that lets impossible jumps happen.

use evo_model::Process;

use crate::Error;
use crate::population::{Lanes, WIDTH};

/// Rounding changes a share this small, relative to its target's total, by 2e-5.
const SMALLEST_PART: f64 = 1e-11;
const ALWAYS_DENSE: usize = 192;
/// A dense row handles this many nodes in the time that a sparse one takes for one neighbour.
const DENSE_ADVANTAGE: usize = 32;

pub struct Network {
    pub nodes: usize,
    pub death_first: bool,
    /// The sum of the shares into each node.
    pub totals: Vec<f64>,
    starts: Vec<usize>,
    edges: Vec<(u32, f64)>,
    /// The shares from each node as padded rows, where that is faster.
    pub dense: Option<Vec<Lanes>>,
}

impl Network {
    pub fn new(process: &Process) -> Result<Self, Error> {
        let nodes = process.node_count();
        let temperatures: Vec<f64> = (0..nodes).map(|node| process.temperature(node)).collect();
        let (mut totals, mut starts, mut edges) = (vec![0.0; nodes], vec![0], Vec::new());
        for parent in 0..nodes {
            for (target, share) in process.shares_from(parent) {
                if share < SMALLEST_PART * temperatures[target] {
                    return Err(Error::WeightRange(process.graph().label(target).into_owned()));
                }
                let unit = (temperatures[target].log2().ceil() - 52.0).exp2();
                let rounded = (share / unit).round() * unit;
                totals[target] += rounded;
                edges.push((target as u32, rounded));
            }
            starts.push(edges.len());
        }
        let is_dense =
            nodes <= ALWAYS_DENSE || nodes.saturating_mul(nodes) <= DENSE_ADVANTAGE * edges.len();
        let mut network = Self {
            nodes,
            death_first: process.rule().is_death_first(),
            totals,
            starts,
            edges,
            dense: None,
        };
        network.dense = is_dense.then(|| network.dense_rows());
        Ok(network)
    }

    /// `(target, share)` of the edges out of a node, by rising target.
    #[inline(always)]
    pub fn edges_from(&self, node: usize) -> &[(u32, f64)] {
        &self.edges[self.starts[node]..self.starts[node + 1]]
    }

    fn dense_rows(&self) -> Vec<Lanes> {
        let vectors = self.nodes.div_ceil(WIDTH);
        let mut rows = vec![Lanes::default(); self.nodes * vectors];
        for (parent, row) in rows.chunks_exact_mut(vectors).enumerate() {
            self.edges_from(parent).iter().for_each(|&(target, share)| {
                row[target as usize / WIDTH].0[target as usize % WIDTH] = share
            });
        }
        rows
    }
}

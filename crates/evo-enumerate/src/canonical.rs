//! Canonical orders of the nodes, by refining a partition and searching what stays tied.
//!
//! Only twins are pruned. Without twins no graph this small has more than a few hundred
//! symmetries, so the search can afford to visit them all.

use crate::MAX_NODES;
use crate::small_graph::{Set, SmallGraph, members, size};

/// A list of nodes, or a map from nodes to nodes.
pub type Permutation = [u8; MAX_NODES];

/// An ordered division of the nodes into cells.
#[derive(Clone, Copy, Default)]
pub struct Partition {
    cells: [Set; MAX_NODES],
    count: usize,
}

impl Partition {
    /// Puts `first` before the other nodes, and refines.
    pub fn new(graph: &SmallGraph, first: Set) -> Self {
        let mut partition = Self::default();
        [first, graph.all() ^ first]
            .into_iter()
            .filter(|&cell| cell != 0)
            .for_each(|cell| partition.push(cell));
        partition.refined(graph)
    }

    pub fn first_cell(&self) -> Set {
        self.cells[0]
    }

    /// The orders that give the largest adjacency code. They differ by symmetries of the graph,
    /// and together with swaps of twins they reach all that respect this partition.
    pub fn canonical_orders(&self, graph: &SmallGraph, orders: &mut Vec<Permutation>) {
        orders.clear();
        self.search(graph, &mut 0, orders);
    }

    fn cells(&self) -> &[Set] {
        &self.cells[..self.count]
    }

    fn push(&mut self, cell: Set) {
        self.cells[self.count] = cell;
        self.count += 1;
    }

    /// Splits cells until all nodes of a cell have equally many neighbours in each cell.
    fn refined(mut self, graph: &SmallGraph) -> Self {
        loop {
            let mut finer = Self::default();
            for &cell in self.cells() {
                if size(cell) == 1 {
                    finer.push(cell);
                    continue;
                }
                let mut keys = [0_u64; MAX_NODES];
                for (key, node) in keys.iter_mut().zip(members(cell)) {
                    let counts = self
                        .cells()
                        .iter()
                        .fold(0, |key, &other| key << 4 | size(graph.rows[node] & other) as u64);
                    *key = counts << 4 | node as u64;
                }
                let keys = &mut keys[..size(cell)];
                keys.sort_unstable();
                for alike in keys.chunk_by(|a, b| a >> 4 == b >> 4) {
                    finer.push(alike.iter().fold(0, |set, key| set | 1 << (key & 15)));
                }
            }
            if finer.count == self.count || finer.count == graph.nodes {
                return finer;
            }
            self = finer;
        }
    }

    fn search(&self, graph: &SmallGraph, best: &mut u64, orders: &mut Vec<Permutation>) {
        let is_tied = |&cell: &Set| graph.twins(cell.trailing_zeros() as usize, cell) != cell;
        let Some(tied) = self.cells().iter().position(is_tied) else {
            return self.offer(graph, best, orders);
        };
        let mut untried = self.cells[tied];
        while let Some(node) = members(untried).next() {
            untried &= !graph.twins(node, untried);
            let mut split = *self;
            split.cells.copy_within(tied..self.count, tied + 1);
            split.cells[tied] = 1 << node;
            split.cells[tied + 1] ^= 1 << node;
            split.count += 1;
            split.refined(graph).search(graph, best, orders);
        }
    }

    /// Takes a partition in which only twins share a cell, so that any order within cells will do.
    fn offer(&self, graph: &SmallGraph, best: &mut u64, orders: &mut Vec<Permutation>) {
        let mut order = Permutation::default();
        order
            .iter_mut()
            .zip(self.cells().iter().flat_map(|&cell| members(cell)))
            .for_each(|(slot, node)| *slot = node as u8);
        let mut code = 0;
        for later in 1..graph.nodes {
            let row = graph.rows[usize::from(order[later])];
            code = order[..later]
                .iter()
                .fold(code, |code, &earlier| code << 1 | u64::from(row >> earlier & 1));
        }
        if code > *best {
            *best = code;
            orders.clear();
        }
        if code == *best {
            orders.push(order);
        }
    }
}

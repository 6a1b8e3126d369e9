use std::fmt;

use evo_graph::{Graph, graph6};

use crate::MAX_NODES;

/// A set of nodes as a bit mask.
pub(crate) type Set = u16;

/// A simple undirected graph on at most 11 nodes. It displays as graph6.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SmallGraph {
    pub(crate) nodes: usize,
    pub(crate) rows: [Set; MAX_NODES],
}

impl SmallGraph {
    pub(crate) const SINGLE_NODE: Self = Self { nodes: 1, rows: [0; MAX_NODES] };

    /// The same graph with every weight 1.
    pub fn graph(&self) -> Graph {
        let edges = (0..self.nodes)
            .flat_map(|u| members(self.rows[u]).filter(move |&v| v > u).map(move |v| (u, v, 1.0)));
        Graph::undirected(self.nodes, edges).expect("the rows name nodes of this graph")
    }

    /// Appends the graph6 text, without allocating.
    pub fn push_graph6(&self, text: &mut String) {
        graph6::push_graph6(text, self.nodes, |u, v| self.rows[u] >> v & 1 == 1);
    }

    pub(crate) fn all(&self) -> Set {
        (1 << self.nodes) - 1
    }

    pub(crate) fn with_node(mut self, neighbours: Set) -> Self {
        members(neighbours).for_each(|node| self.rows[node] |= 1 << self.nodes);
        self.rows[self.nodes] = neighbours;
        self.nodes += 1;
        self
    }

    /// Those `candidates` that can be swapped with a node without changing the graph.
    pub(crate) fn twins(&self, node: usize, candidates: Set) -> Set {
        let is_twin =
            |&other: &usize| (self.rows[node] ^ self.rows[other]) & !(1 << node | 1 << other) == 0;
        members(candidates).filter(is_twin).fold(0, |set, other| set | 1 << other)
    }
}

impl fmt::Display for SmallGraph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.push_graph6(&mut text);
        f.pad(&text)
    }
}

pub(crate) fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        lowest
    })
}

/// By table, because baseline x86-64 has no instruction for it.
pub(crate) fn size(set: Set) -> usize {
    static SIZES: [u8; 1 << MAX_NODES] = {
        let mut sizes = [0; 1 << MAX_NODES];
        let mut set = 0;
        while set < sizes.len() {
            sizes[set] = set.count_ones() as u8;
            set += 1;
        }
        sizes
    };
    SIZES[usize::from(set) % SIZES.len()].into()
}

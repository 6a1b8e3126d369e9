//! The children of a graph: those whose canonical parent it is.
//!
//! A graph's parent lacks one node that is no cut node: the one of least degree, then of the
//! least neighbour degrees, then the first in the canonical order. The cheap tests settle nearly
//! every candidate. Stored censuses depend on the order of the children, so it must not change.

use crate::MAX_NODES;
use crate::canonical::{Partition, Permutation};
use crate::small_graph::{Set, SmallGraph, members, size};

#[derive(Debug, Clone, Default)]
pub struct Augmenter {
    orders: Vec<Permutation>,
    symmetries: Vec<Permutation>,
    /// Each cut node of the parent, with one of the parts that it separates.
    cut_parts: Vec<(usize, Set)>,
    pending: Vec<Set>,
}

impl Augmenter {
    /// Appends each child once.
    pub fn push_children(&mut self, parent: &SmallGraph, children: &mut Vec<SmallGraph>) {
        self.find_symmetries(parent);
        let cut_nodes = self.find_cuts(parent);
        let (mut of_degree, mut below_degree) = ([0; MAX_NODES + 1], [0; MAX_NODES + 1]);
        (0..parent.nodes).for_each(|node| of_degree[size(parent.rows[node])] |= 1 << node);
        (1..=MAX_NODES).for_each(|degree| {
            below_degree[degree] = below_degree[degree - 1] | of_degree[degree - 1]
        });
        let least_degree = of_degree.iter().position(|nodes| nodes & !cut_nodes != 0).unwrap_or(0);

        let mut seen = [false; 1 << (MAX_NODES - 1)];
        for neighbours in (1..=parent.all()).filter(|&set| size(set) <= least_degree + 1) {
            let degree = size(neighbours);
            let lower = below_degree[degree - 1] | of_degree[degree - 1] & !neighbours;
            if lower & !cut_nodes & !neighbours != 0 || seen[usize::from(neighbours)] {
                continue;
            }
            let mut removable =
                if degree == 1 && parent.nodes > 1 { !neighbours } else { Set::MAX };
            for &(node, part) in &self.cut_parts {
                removable &= !(Set::from(part & neighbours == 0) << node);
            }
            if lower & removable != 0 {
                continue;
            }
            self.mark_orbit(neighbours, &mut seen);
            let child = parent.with_node(neighbours);
            let rivals =
                (of_degree[degree] & !neighbours | of_degree[degree - 1] & neighbours) & removable;
            if rivals == 0 || self.last_node_wins(&child, rivals) {
                children.push(child);
            }
        }
    }

    fn last_node_wins(&mut self, child: &SmallGraph, rivals: Set) -> bool {
        let last = child.nodes - 1;
        let score = |node: usize| {
            members(child.rows[node])
                .map(|other| 1_u64 << (4 * size(child.rows[other])))
                .sum::<u64>()
        };
        let (own, mut tied) = (score(last), 1 << last);
        for rival in members(rivals) {
            match score(rival) {
                lower if lower < own => return false,
                other => tied |= Set::from(other == own) << rival,
            }
        }
        let twins = child.twins(last, tied);
        if twins == tied {
            return true;
        }
        let partition = Partition::new(child, tied);
        if partition.first_cell() & twins == 0 || partition.first_cell() == twins {
            return partition.first_cell() == twins;
        }
        partition.canonical_orders(child, &mut self.orders);
        self.orders.iter().any(|order| twins >> order[0] & 1 == 1)
    }

    /// Finds generators of the graph's symmetry group.
    fn find_symmetries(&mut self, graph: &SmallGraph) {
        Partition::new(graph, graph.all()).canonical_orders(graph, &mut self.orders);
        self.symmetries.clear();
        for order in &self.orders[1..] {
            let mut map = Permutation::default();
            (0..graph.nodes)
                .for_each(|place| map[usize::from(self.orders[0][place])] = order[place]);
            self.symmetries.push(map);
        }
        for node in 1..graph.nodes {
            if let Some(twin) = members(graph.twins(node, (1 << node) - 1)).next() {
                let mut swap: Permutation = std::array::from_fn(|node| node as u8);
                swap.swap(node, twin);
                self.symmetries.push(swap);
            }
        }
    }

    fn find_cuts(&mut self, graph: &SmallGraph) -> Set {
        self.cut_parts.clear();
        for node in 0..graph.nodes {
            let others = graph.all() ^ 1 << node;
            let mut left = others;
            while left != 0 {
                let (mut part, mut frontier) = (0, left & left.wrapping_neg());
                while frontier != 0 {
                    part |= frontier;
                    frontier = members(frontier).fold(0, |set, member| set | graph.rows[member])
                        & others
                        & !part;
                }
                left ^= part;
                if part != others {
                    self.cut_parts.push((node, part));
                }
            }
        }
        self.cut_parts.iter().fold(0, |set, &(node, _)| set | 1 << node)
    }

    /// Marks the sets that would give the same child.
    fn mark_orbit(&mut self, start: Set, seen: &mut [bool]) {
        self.pending.push(start);
        while let Some(set) = self.pending.pop() {
            for map in &self.symmetries {
                let image: Set = members(set).fold(0, |image, node| image | 1 << map[node]);
                if !std::mem::replace(&mut seen[usize::from(image)], true) {
                    self.pending.push(image);
                }
            }
        }
    }
}

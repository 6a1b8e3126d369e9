//! The rates of a small chain, from a table that does not depend on r.

use evo_statespace::StateSpace;
use fearless_simd::{Simd, prelude::*};

/// For every set of nodes, the sum of its shares into each node.
#[derive(Debug, Clone, Default)]
pub struct Shares {
    pub nodes: usize,
    pub full: usize,
    pub death_first: bool,
    sums: Vec<f64>,
}

impl Shares {
    pub fn load(&mut self, space: &StateSpace) {
        let nodes = space.node_count();
        (self.nodes, self.full, self.death_first) =
            (nodes, space.full(), space.rule().is_death_first());
        self.sums.resize(nodes << nodes, 0.0);
        self.sums[..nodes].fill(0.0);
        for parent in 0..nodes {
            let (without, with) = self.sums.split_at_mut(nodes << parent);
            let (alone, others) = with.split_at_mut(nodes);
            (0..nodes).for_each(|target| alone[target] = space.share(parent, target));
            for (set, smaller) in
                others.chunks_exact_mut(nodes).zip(without[nodes..].chunks_exact(nodes))
            {
                (0..nodes).for_each(|target| set[target] = smaller[target] + alone[target]);
            }
        }
    }

    /// The shares into a node from the type that it is not.
    #[inline(always)]
    pub fn opposed(&self, state: usize, node: usize) -> f64 {
        let others = if state >> node & 1 == 1 { self.full ^ state } else { state };
        self.sums[others * self.nodes + node]
    }

    /// [`evo_model::Rule::flip_rate`] in lanes.
    #[inline(always)]
    pub fn flip_rate<S: Simd, V: SimdFloat<S, Element = f64>>(
        &self,
        simd: S,
        r: V,
        state: usize,
        node: usize,
    ) -> V {
        let opposed = self.opposed(state, node);
        let rate = std::hint::select_unpredictable(state >> node & 1 == 1, V::splat(simd, 1.0), r)
            * opposed;
        if !self.death_first {
            return rate;
        }
        rate / r.mul_add(
            self.sums[state * self.nodes + node],
            self.sums[(self.full ^ state) * self.nodes + node].max(f64::MIN_POSITIVE),
        )
    }
}

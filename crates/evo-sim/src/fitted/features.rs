//! The basis functions of a [guide](super::guide), and the map between its coefficients and the
//! unknowns of a fit. On a large graph, a *group* of similar nodes or pairs shares one unknown.

use evo_model::Process;

use crate::lanes::{Lanes, WIDTH, by_node, entry, entry_mut};

/// Up to this many nodes, each node and each pair has its own unknowns.
pub const MAX_UNGROUPED_NODES: usize = 320;
/// Pairs may bring the unknowns up to about this many. A fit costs their number cubed.
pub const MAX_UNKNOWNS: usize = 1300;
const NODE_GROUPS: usize = 48;
const PAIR_GROUPS: usize = 32;
const PAIRS_PER_NODE: usize = 5;
/// The knots of `b`. Letting `b` vary with the count cuts the variance up to twentyfold. Grouped
/// nodes have fewer unknowns, and so get `WIDTH` knots.
const VALUE_KNOTS: usize = 3;
/// The knots of `g`. Grouped nodes need many more: h bends sharply at the count that fills a cluster
/// behind a weak link, and only `g` can follow that.
const COUNT_KNOTS: usize = 13;
const GROUPED_COUNT_KNOTS: usize = 60;
/// Two nodes are a pair only if one makes at least this share of the other's replacements.
const WEAKEST_TIE: f64 = 0.004;

/// A point between two knots, for linear interpolation.
#[derive(Debug, Clone, Copy)]
pub struct Interpolation {
    pub knot: usize,
    /// The weight of the next knot.
    pub next: f64,
}

impl Interpolation {
    fn at(knots: &[f64], place: f64) -> Self {
        let knot = knots.partition_point(|&at| at <= place).clamp(1, knots.len() - 1) - 1;
        Self { knot, next: (place - knots[knot]) / (knots[knot + 1] - knots[knot]) }
    }

    #[inline(always)]
    pub fn of(self, values: &[f64]) -> f64 {
        values[self.knot] + self.next * (values[self.knot + 1] - values[self.knot])
    }

    /// The hat function of `knot` at this point.
    #[inline(always)]
    pub fn weight(self, knot: usize) -> f64 {
        (1.0 - (self.knot as f64 + self.next - knot as f64).abs()).max(0.0)
    }

    #[inline(always)]
    pub fn add_to(self, values: &mut [f64], amount: f64) {
        values[self.knot] += amount * (1.0 - self.next);
        values[self.knot + 1] += amount * self.next;
    }
}

/// The coefficients of a guide, or the derivatives by them.
#[derive(Debug, Clone)]
pub struct Coefficients {
    /// `ln a`, by node.
    pub saturation: Vec<Lanes>,
    /// `b`, by knot and node.
    pub values: Vec<Vec<Lanes>>,
    /// `g`, by knot.
    pub counts: Vec<f64>,
    /// `J`, by pair.
    pub pairs: Vec<f64>,
}

impl Coefficients {
    pub fn clear(&mut self) {
        for by_node in self.values.iter_mut().chain([&mut self.saturation]) {
            by_node.fill(Lanes::default());
        }
        self.counts.fill(0.0);
        self.pairs.fill(0.0);
    }
}

pub struct Pair {
    pub nodes: [u32; 2],
    group: usize,
    /// What the unknown of its group is multiplied by.
    scale: f64,
}

pub struct Features {
    pub nodes: usize,
    /// The type whose takeover the guide estimates: 1 for mutants, 0 for residents.
    pub invader: f64,
    /// 1 for the nodes that decide the outcome, and 0 for those that only follow.
    pub in_source: Vec<Lanes>,
    pub source_size: usize,
    /// Each node's likely share of ρ as a start, up to a factor. See [`importance`].
    pub importance: Vec<f64>,
    /// Where each count of invaders in the source lies among the knots of `b`, and those of `g`.
    pub value_knots: Vec<Interpolation>,
    pub count_knots: Vec<Interpolation>,
    pub pairs: Vec<Pair>,
    /// `(other node, pair)` for each node.
    pub partners: Vec<Vec<(u32, u32)>>,
    knots: [usize; 2],
    group_of: Vec<usize>,
    groups: [usize; 2],
}

impl Features {
    /// Nodes are grouped by their [reproductive `values`](crate::branching) under weak selection.
    pub fn new(process: &Process, mutants_invade: bool, values: &[f64], neutral: &[f64]) -> Self {
        let (nodes, source) = (process.node_count(), process.source());
        let mut in_source = by_node(nodes, |_| 0.0);
        for &node in source {
            *entry_mut(&mut in_source, node) = 1.0;
        }
        let is_ungrouped = nodes <= MAX_UNGROUPED_NODES;
        let size = source.len() as f64;
        let (value_knots, count_knots) =
            if is_ungrouped { (VALUE_KNOTS, COUNT_KNOTS) } else { (WIDTH, GROUPED_COUNT_KNOTS) };
        let even: Vec<f64> =
            (0..value_knots).map(|knot| size * knot as f64 / (value_knots - 1) as f64).collect();
        // Chebyshev points, since the guide bends most near the two ends.
        let cosine =
            |knot: usize| (knot as f64 / (count_knots - 1) as f64 * std::f64::consts::PI).cos();
        let mut chebyshev: Vec<f64> = (0..count_knots)
            .map(|knot| (1.0 + (size - 1.0) * (1.0 - cosine(knot)) / 2.0).round())
            .collect();
        chebyshev.dedup();
        let places = |knots: &[f64]| -> Vec<Interpolation> {
            (0..source.len() + 2)
                .map(|count| Interpolation::at(knots, count.min(source.len()) as f64))
                .collect()
        };

        let room = MAX_UNKNOWNS.saturating_sub((value_knots + 1) * nodes).max(nodes);
        let limit = if is_ungrouped { room.min(PAIRS_PER_NODE * nodes) } else { 4 * nodes };
        let ties = strongest_ties(process, &in_source, limit);
        let strengths: Vec<f64> = ties.iter().map(|tie| tie.0).collect();
        let (group_of, pair_groups) = if is_ungrouped {
            ((0..nodes).collect(), (0..ties.len()).collect())
        } else {
            let with_values = |tie: &(f64, [u32; 2])| {
                tie.0 * tie.1.map(|node| values[node as usize]).iter().product::<f64>()
            };
            (
                bins(values, NODE_GROUPS),
                bins(&ties.iter().map(with_values).collect::<Vec<_>>(), PAIR_GROUPS),
            )
        };
        let mut partners = vec![Vec::new(); nodes];
        let mut pairs = Vec::new();
        for (at, &(_, [u, v])) in ties.iter().enumerate() {
            partners[u as usize].push((v, at as u32));
            partners[v as usize].push((u, at as u32));
            let scale = if is_ungrouped { 1.0 } else { strengths[at] };
            pairs.push(Pair { nodes: [u, v], group: pair_groups[at], scale });
        }
        let count = |groups: &[usize]| groups.iter().max().map_or(0, |last| last + 1);
        Self {
            nodes,
            invader: f64::from(mutants_invade),
            in_source,
            source_size: source.len(),
            importance: importance(values, neutral),
            value_knots: places(&even),
            count_knots: places(&chebyshev),
            pairs,
            partners,
            knots: [value_knots, chebyshev.len()],
            groups: [count(&group_of), count(&pair_groups)],
            group_of,
        }
    }

    pub fn zeros(&self) -> Coefficients {
        let by_node = by_node(self.nodes, |_| 0.0);
        Coefficients {
            values: vec![by_node.clone(); self.knots[0]],
            saturation: by_node,
            counts: vec![0.0; self.knots[1]],
            pairs: vec![0.0; self.pairs.len()],
        }
    }

    pub fn unknowns(&self) -> usize {
        (1 + self.knots[0]) * self.groups[0] + self.knots[1] + self.groups[1]
    }

    /// The chain rule: appends the derivative by each unknown, given that by each coefficient.
    pub fn contract(&self, derivatives: &Coefficients, out: &mut Vec<f32>) {
        let first = out.len();
        out.resize(first + self.unknowns(), 0.0);
        let (by_node, rest) = out[first..].split_at_mut((1 + self.knots[0]) * self.groups[0]);
        let tables = std::iter::once(&derivatives.saturation).chain(&derivatives.values);
        for (out, table) in by_node.chunks_exact_mut(self.groups[0]).zip(tables) {
            for (node, &group) in self.group_of.iter().enumerate() {
                out[group] += (entry(table, node) * entry(&self.in_source, node)) as f32;
            }
        }
        let (counts, pairs) = rest.split_at_mut(self.knots[1]);
        for (out, &derivative) in counts.iter_mut().zip(&derivatives.counts) {
            *out = derivative as f32;
        }
        for (pair, derivative) in self.pairs.iter().zip(&derivatives.pairs) {
            pairs[pair.group] += (pair.scale * derivative) as f32;
        }
    }

    /// The coefficients after `length` times a step in the unknowns.
    pub fn moved(&self, from: &Coefficients, step: &[f64], length: f64) -> Coefficients {
        let mut moved = from.clone();
        let (by_node, rest) = step.split_at((1 + self.knots[0]) * self.groups[0]);
        let tables = std::iter::once(&mut moved.saturation).chain(&mut moved.values);
        for (step, table) in by_node.chunks_exact(self.groups[0]).zip(tables) {
            for (node, &group) in self.group_of.iter().enumerate() {
                *entry_mut(table, node) += length * step[group] * entry(&self.in_source, node);
            }
        }
        let (counts, pairs) = rest.split_at(self.knots[1]);
        for (coefficient, step) in moved.counts.iter_mut().zip(counts) {
            *coefficient += length * step;
        }
        for (coefficient, pair) in moved.pairs.iter_mut().zip(&self.pairs) {
            *coefficient += length * pair.scale * pairs[pair.group];
        }
        moved
    }
}

/// Each node's share of the branching `values` or, if greater, of the `neutral` ones.
///
/// Branching lineages never fill a cluster, so their values miss how long a full one holds out
/// behind a weak link. Starts in such a cluster can carry nearly all of ρ.
fn importance(values: &[f64], neutral: &[f64]) -> Vec<f64> {
    let (value_sum, neutral_sum): (f64, f64) = (values.iter().sum(), neutral.iter().sum());
    let share = |(value, neutral): (&f64, &f64)| f64::max(value / value_sum, neutral / neutral_sum);
    values.iter().zip(neutral).map(share).collect()
}

/// At most `limit` pairs within the source, in which one node most often replaces the other.
fn strongest_ties(process: &Process, in_source: &[Lanes], limit: usize) -> Vec<(f64, [u32; 2])> {
    let mut ties = Vec::new();
    for &node in process.source() {
        let total: f64 =
            process.shares_into(node).filter(|edge| edge.0 != node).map(|edge| edge.1).sum();
        for (parent, share) in process.shares_into(node) {
            if parent != node && entry(in_source, parent) != 0.0 && share >= WEAKEST_TIE * total {
                ties.push((share / total, [node.min(parent) as u32, node.max(parent) as u32]));
            }
        }
    }
    ties.sort_by_key(|tie| tie.1);
    ties.dedup_by(|later, kept| {
        let is_same = later.1 == kept.1;
        if is_same {
            kept.0 += later.0;
        }
        is_same
    });
    ties.sort_by(|a, b| b.0.total_cmp(&a.0));
    ties.truncate(limit);
    ties
}

/// Each value's bin, among about `count` quantiles. Nearly equal values stay together, and a wide
/// gap starts a new bin.
fn bins(values: &[f64], count: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    let (mut bins, mut bin, mut first) = (vec![0; values.len()], 0, 0);
    for at in 1..order.len() {
        let (value, before) = (values[order[at]], values[order[at - 1]]);
        let is_full = (at - first) * count >= order.len() && value > before * 1.0001;
        if is_full || (value > 1.5 * before && bin < count) {
            bin += 1;
            first = at;
        }
        bins[order[at]] = bin;
    }
    bins
}

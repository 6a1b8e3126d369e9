use evo_graph::Graph;

use crate::{Error, Rule};

/// With r ≥ 1e-30, shares above this keep every rate a normal double.
const SMALLEST_SHARE: f64 = 1e-200;

/// A graph under a rule, checked so that one type is certain to take over in the end.
///
/// Both rules act through *shares*: an edge's weight over its parent's outgoing weight (Bd), or
/// over its target's incoming weight (dB). See [`Rule::flip_rate`].
#[derive(Debug, Clone)]
pub struct Process<'g> {
    graph: &'g Graph,
    rule: Rule,
    strengths: Vec<f64>,
    source: Vec<usize>,
}

impl<'g> Process<'g> {
    /// Checks the graph in O(N + E): it needs two nodes, and exactly one strong component that no
    /// edge enters.
    pub fn new(graph: &'g Graph, rule: Rule) -> Result<Self, Error> {
        let nodes = graph.node_count();
        if nodes < 2 {
            return Err(Error::TooFewNodes(nodes));
        }
        let mut sources = graph.sources();
        if sources.len() > 1 {
            let name = |source: usize| graph.label(sources[source][0]).into_owned();
            return Err(match graph.components().count() {
                1 => {
                    Error::SeveralSources { count: sources.len(), first: name(0), second: name(1) }
                }
                components => Error::Disconnected(components),
            });
        }
        let strength = |node| match rule {
            Rule::Bd => graph.out_edges(node).map(|(_, weight)| weight).sum(),
            Rule::Db => graph.in_edges(node).map(|(_, weight)| weight).sum(),
        };
        let process = Self {
            graph,
            rule,
            strengths: (0..nodes).map(strength).collect(),
            source: sources.swap_remove(0),
        };
        match (0..nodes)
            .find(|&node| process.shares_into(node).any(|(_, share)| share < SMALLEST_SHARE))
        {
            Some(node) => Err(Error::WeightRange(graph.label(node).into_owned())),
            None => Ok(process),
        }
    }

    /// The graph.
    pub fn graph(&self) -> &'g Graph {
        self.graph
    }

    /// The rule.
    pub fn rule(&self) -> Rule {
        self.rule
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.strengths.len()
    }

    /// The nodes whose lineage can take over: all of them, unless the graph is directed.
    pub fn source(&self) -> &[usize] {
        &self.source
    }

    /// The weight by which a node's edges are divided: outgoing under Bd, incoming under dB.
    pub fn strength(&self, node: usize) -> f64 {
        self.strengths[node]
    }

    /// `(parent, share)` of each edge into a node.
    pub fn shares_into(
        &self,
        node: usize,
    ) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        self.graph
            .in_edges(node)
            .map(move |(parent, weight)| (parent, self.share(parent, node, weight)))
    }

    /// `(target, share)` of each edge out of a node.
    pub fn shares_from(
        &self,
        node: usize,
    ) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        self.graph
            .out_edges(node)
            .map(move |(target, weight)| (target, self.share(node, target, weight)))
    }

    /// How often a node is replaced in N steps when all are residents.
    pub fn temperature(&self, node: usize) -> f64 {
        self.shares_into(node).fold(0.0, |sum, (_, share)| sum + share)
    }

    fn share(&self, parent: usize, target: usize, weight: f64) -> f64 {
        weight / self.strengths[if self.rule.is_death_first() { target } else { parent }]
    }
}

use crate::{MAX_GENERATED_EDGES, MAX_NODES};

/// Why a graph could not be built.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant")]
pub enum Error {
    #[error(
        "the edge from node {from} to node {to} weighs {weight}; weights must be finite and not negative"
    )]
    Weight { from: usize, to: usize, weight: f64 },
    #[error(
        "the weights add up to more than a double can hold; divide them all by one constant, which changes no result"
    )]
    WeightOverflow,
    #[error("node {node} is not in a graph of {nodes} nodes; nodes are numbered from 0")]
    NodeOutOfRange { node: usize, nodes: usize },
    #[error("{0} nodes are more than the limit of {MAX_NODES}; check the node count")]
    TooManyNodes(u64),
    #[error(
        "the graph would have {0} edges, more than the limit of {MAX_GENERATED_EDGES}; use a smaller one"
    )]
    TooManyEdges(u64),
    #[error("expected {expected} {what} but got {found}")]
    Length { what: &'static str, expected: usize, found: usize },
    #[error("two nodes have the label '{}'; give each node its own", printable(.0))]
    DuplicateLabel(String),
    #[error("'{}' is not a valid family: {reason}", printable(.input))]
    Family { input: String, reason: String },
    #[error("invalid {format}: {reason}")]
    Codec { format: &'static str, reason: String },
}

/// Text from a user's file with control and direction-changing characters escaped, so that
/// showing it cannot steer a terminal.
///
/// ```
/// assert_eq!(evo_graph::printable("é\x1b[2J"), "é\\u{1b}[2J");
/// ```
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

use std::fmt;
use std::str::FromStr;

use crate::{BlockGraph, Error, Graph, MAX_NODES, graph6};

/// A graph given by name, such as `star:10`. Its nodes are numbered from 0.
///
/// | name | graph |
/// |---|---|
/// | `complete:N`, `cycle:N`, `path:N` | as usual |
/// | `star:N` | N nodes in all; node 0 is the hub |
/// | `bipartite:A,B` | complete bipartite |
/// | `two-group:N1,N2,W1,W2` | complete; weight W1 or W2 within a group, 1 between them |
/// | `weighted-star:N1,N2,W` | hub 0, N1 leaves at weight W, N2 leaves at weight 1 |
/// | `g6:STRING` | a graph6, sparse6 or digraph6 string |
#[derive(Debug, Clone, PartialEq)]
pub struct Family {
    name: String,
    shape: Shape,
}

#[derive(Debug, Clone, PartialEq)]
enum Shape {
    Blocks(BlockGraph),
    Cycle(usize),
    Path(usize),
    Encoded(Graph),
}

const FORMS: [(&str, &str); 8] = [
    ("complete", "N"),
    ("star", "N"),
    ("cycle", "N"),
    ("path", "N"),
    ("bipartite", "A,B"),
    ("two-group", "N1,N2,W1,W2"),
    ("weighted-star", "N1,N2,W"),
    ("g6", "STRING"),
];

impl Family {
    /// The graph, with all its edges written out.
    pub fn graph(&self) -> Result<Graph, Error> {
        match &self.shape {
            Shape::Blocks(blocks) => blocks.graph(),
            &Shape::Cycle(nodes) => {
                Graph::undirected(nodes, (0..nodes).map(|v| (v, (v + 1) % nodes, 1.0)))
            }
            &Shape::Path(nodes) => Graph::undirected(nodes, (1..nodes).map(|v| (v - 1, v, 1.0))),
            Shape::Encoded(graph) => Ok(graph.clone()),
        }
    }

    /// The compact form, for the families that have one. It is connected.
    pub fn blocks(&self) -> Option<&BlockGraph> {
        match &self.shape {
            Shape::Blocks(blocks) => Some(blocks),
            _ => None,
        }
    }
}

impl FromStr for Family {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let shape = match text.strip_prefix("g6:") {
            Some(code) => Shape::Encoded(graph6::decode(code)?),
            None => parse_shape(text)
                .map_err(|reason| Error::Family { input: text.to_owned(), reason })?,
        };
        Ok(Self { name: text.to_owned(), shape })
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

fn parse_shape(text: &str) -> Result<Shape, String> {
    let (kind, parameters) = text.split_once(':').unwrap_or((text, ""));
    let Some((_, form)) = FORMS.iter().find(|form| form.0 == kind) else {
        let forms = FORMS.map(|(kind, parameters)| format!("{kind}:{parameters}"));
        return Err(format!("the families are {}", forms.join(", ")));
    };
    let names: Vec<&str> = form.split(',').collect();
    let values: Vec<&str> = parameters.split(',').map(str::trim).collect();
    if values.len() != names.len() {
        return Err(format!("write it as {kind}:{form}"));
    }
    let size = |at: usize, least: usize| {
        let parsed = values[at].parse().ok().filter(|size| (least..=MAX_NODES).contains(size));
        parsed.ok_or_else(|| {
            format!("{} must be a whole number of nodes from {least} to {MAX_NODES}", names[at])
        })
    };
    let weight = |at: usize| {
        let parsed = values[at].parse().ok().filter(|weight| (1e-100..=1e100).contains(weight));
        parsed
            .ok_or_else(|| format!("{} must be a positive weight from 1e-100 to 1e100", names[at]))
    };
    let blocks = match kind {
        "cycle" => return Ok(Shape::Cycle(size(0, 3)?)),
        "path" => return Ok(Shape::Path(size(0, 1)?)),
        "complete" => BlockGraph::new([size(0, 1)?], [[1.0]]),
        "star" => BlockGraph::new([1, size(0, 2)? - 1], [[0.0, 1.0], [1.0, 0.0]]),
        "bipartite" => BlockGraph::new([size(0, 1)?, size(1, 1)?], [[0.0, 1.0], [1.0, 0.0]]),
        "two-group" => {
            BlockGraph::new([size(0, 1)?, size(1, 1)?], [[weight(2)?, 1.0], [1.0, weight(3)?]])
        }
        "weighted-star" => {
            let w = weight(2)?;
            BlockGraph::new(
                [1, size(0, 1)?, size(1, 1)?],
                [[0.0, w, 1.0], [w, 0.0, 0.0], [1.0, 0.0, 0.0]],
            )
        }
        _ => return Err(format!("write it as {kind}:{form}")),
    };
    Ok(Shape::Blocks(blocks))
}

//! Builds a family and writes it as graph6.

use evo_graph::{Family, graph6};

fn main() -> Result<(), evo_graph::Error> {
    let graph = "weighted-star:2,3,10".parse::<Family>()?.graph()?;
    println!(
        "{} nodes, total weight {}, graph6 {}",
        graph.node_count(),
        graph.total_weight(),
        graph6::encode(&graph)
    );
    Ok(())
}

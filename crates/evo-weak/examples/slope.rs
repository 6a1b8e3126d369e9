//! Compares the slope of a path with that of the complete graph.

use evo_model::{Baseline, Process, Rule, Unmonitored};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = evo_graph::Graph::undirected(100, (1..100).map(|node| (node - 1, node, 1.0)))?;
    let slope = evo_weak::slope(&Process::new(&path, Rule::Db)?, &Unmonitored)?;
    println!("{slope:?} against {}", Baseline::SameRule.slope(Rule::Db, 100));
    Ok(())
}

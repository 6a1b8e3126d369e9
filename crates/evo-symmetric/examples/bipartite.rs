//! Finds the two classes of a graph on 200 nodes, and solves it exactly.

use evo_model::{Fitness, Process, Query, Rule, Unmonitored};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let graph = "bipartite:20,180".parse::<evo_graph::Family>()?.graph()?;
    let lumped = evo_symmetric::Lumped::find(&Process::new(&graph, Rule::Bd)?)?;
    let found = lumped.solve(&[Fitness::new(1.1)?], &Query::default(), &Unmonitored)?;
    println!("classes of {:?} nodes; ρ: {:?}", lumped.class_sizes(), found[0].rho);
    Ok(())
}

//! Simulates a path of 200 nodes under dB.

use evo_model::{Fitness, Process, Query, Rule};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = evo_graph::Graph::undirected(200, (1..200).map(|node| (node - 1, node, 1.0)))?;
    let found = evo_sim::Simulator::new().seed(1).simulate(
        &Process::new(&path, Rule::Db)?,
        &[Fitness::new(1.3)?],
        &Query::default(),
    )?;
    println!("ρ: {:?}\n{:?}", found[0].rho, found[0].sampling);
    Ok(())
}

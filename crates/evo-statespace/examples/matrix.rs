//! Prints the transition matrix of a path on three nodes.

use evo_model::{Fitness, Process, Rule};
use evo_statespace::StateSpace;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = evo_graph::Graph::undirected(3, [(0, 1, 1.0), (1, 2, 1.0)])?;
    let matrix =
        StateSpace::new(&Process::new(&path, Rule::Bd)?)?.transition_matrix(Fitness::new(2.0)?)?;
    for (probability, (from, to)) in matrix.iter() {
        println!("{from:03b} to {to:03b}: {probability:.4}");
    }
    Ok(())
}

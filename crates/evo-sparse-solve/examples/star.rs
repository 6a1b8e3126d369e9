//! Solves a star exactly, with its fixation time.

use evo_graph::Graph;
use evo_model::{Fitness, Process, Query, Rule};
use evo_sparse_solve::Solver;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let star = Graph::undirected(14, (1..14).map(|leaf| (0, leaf, 1.0)))?;
    let found = Solver::new().solve(
        &Process::new(&star, Rule::Bd)?,
        &[Fitness::new(1.3)?],
        &Query::default().times(true),
    )?;
    println!("ρ: {:?}\nfixation time: {:?}", found[0].rho, found[0].fixation_time);
    Ok(())
}

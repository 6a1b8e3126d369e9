//! Prints the complete graph's ρ under both rules.

use evo_model::{Fitness, Rule};

fn main() {
    for r in Fitness::default_grid() {
        println!(
            "r = {r}: Bd {:.6}, dB {:.6}",
            Rule::Bd.complete_graph(10, 1, r),
            Rule::Db.complete_graph(10, 1, r)
        );
    }
}

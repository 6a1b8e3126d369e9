//! Prints a heat map as SVG.

use evo_plot::{Figure, HeatMap};

fn main() {
    let rows = (0..20).map(|y| (0..20).map(|x| f64::from(x * y - 100)).collect()).collect();
    println!(
        "{}",
        Figure::new(1)
            .panel(
                HeatMap::new("A saddle", "xy − 100", rows)
                    .x("x", (-0.5, 19.5))
                    .y("y", (-0.5, 19.5))
            )
            .svg()
    );
}

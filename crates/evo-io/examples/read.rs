//! Reads a small table, and prints how it was read.

fn main() -> Result<(), evo_io::Error> {
    let table = "from;to;weight;year\nash;birch;0,5;2020\nbirch;ash;1;2021\n";
    let loaded = evo_io::read(table.as_bytes(), "trees.csv", &evo_io::Options::default())?;
    println!("total weight {}\n{}", loaded.graph.total_weight(), loaded.notes.join("\n"));
    Ok(())
}

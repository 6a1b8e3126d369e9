//! Prints the trees on seven nodes as graph6.

fn main() -> Result<(), evo_enumerate::Error> {
    for tree in
        evo_enumerate::ConnectedGraphs::new(7)?.filter(|shape| shape.graph().edge_count() == 6)
    {
        println!("{tree}");
    }
    Ok(())
}

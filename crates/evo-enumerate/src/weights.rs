use evo_graph::Graph;
use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

/// The graph with independent weights, uniform on (0, 1].
///
/// They depend only on the seed, the sample number and the graph's own edges, so neither threads
/// nor shards nor the place of the graph in a list can change them.
pub fn uniform_weights(graph: &Graph, seed: u64, sample: u64) -> Graph {
    let edges = graph.edges().map(|(from, to, _)| (from as u64) << 32 | to as u64);
    let stream = [seed, sample]
        .into_iter()
        .chain(edges)
        .fold(0, |key, part| SplitMix64::seed_from_u64(key ^ part).next_u64());
    let mut random = Xoshiro256PlusPlus::seed_from_u64(stream);
    let mut draw = || ((random.next_u64() >> 11) + 1) as f64 / (1_u64 << 53) as f64;
    graph.reweighted(|_, _, _| draw()).expect("weights in (0, 1] are valid")
}

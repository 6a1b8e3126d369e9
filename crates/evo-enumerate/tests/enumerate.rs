//! Counts against the published sequence, shards against the whole, and the weights' moments.

use evo_enumerate::{ConnectedGraphs, Shard, uniform_weights};

#[test]
fn counts_match_the_published_sequence() {
    let counts: Vec<usize> =
        (1..=9).map(|nodes| ConnectedGraphs::new(nodes).unwrap().count()).collect();
    assert_eq!(counts, [1, 1, 2, 6, 21, 112, 853, 11_117, 261_080]);
    assert!(ConnectedGraphs::new(7).unwrap().all(|shape| shape.graph().components().count() == 1));
    assert!(ConnectedGraphs::new(0).is_err() && ConnectedGraphs::new(12).is_err());
}

#[test]
fn shards_make_up_the_whole() {
    let mut joined = Vec::new();
    for index in 0..7 {
        let mut graphs = ConnectedGraphs::shard(8, Shard::new(index, 7).unwrap()).unwrap();
        while let Some(graph) = graphs.next() {
            joined.push((graphs.unit(), graph));
        }
    }
    joined.sort_by_key(|entry| entry.0);
    assert!(joined.into_iter().map(|entry| entry.1).eq(ConnectedGraphs::new(8).unwrap()));
    for bad in ["3/3", "0/0", "1", "-1/2", "a/b"] {
        assert!(bad.parse::<Shard>().is_err(), "{bad}");
    }
}

#[test]
fn shards_of_ten_nodes_are_balanced() {
    for index in [0, 77, 199] {
        let count = ConnectedGraphs::shard(10, Shard::new(index, 200).unwrap()).unwrap().count();
        assert!((count as f64 / (11_716_571.0 / 200.0) - 1.0).abs() < 0.15, "{count}");
    }
}

#[test]
fn weights_are_uniform_and_repeatable() {
    let graphs: Vec<_> = ConnectedGraphs::new(6).unwrap().map(|shape| shape.graph()).collect();
    let mut weights = Vec::new();
    for (graph, sample) in
        graphs.iter().flat_map(|graph| (0..50).map(move |sample| (graph, sample)))
    {
        weights.extend(uniform_weights(graph, 0, sample).edges().map(|edge| edge.2));
    }
    weights.sort_by(f64::total_cmp);
    let count = weights.len() as f64;
    let distance = weights
        .iter()
        .enumerate()
        .map(|(rank, weight)| (weight - rank as f64 / count).abs())
        .fold(0.0, f64::max);
    assert!(distance * count.sqrt() < 2.0, "Kolmogorov's statistic is {}", distance * count.sqrt());
    assert!(weights.windows(2).all(|pair| pair[0] < pair[1]), "a stream was used twice");
    assert_eq!(uniform_weights(&graphs[9], 1, 2), uniform_weights(&graphs[9], 1, 2));
    assert_ne!(uniform_weights(&graphs[9], 1, 2), uniform_weights(&graphs[9], 2, 1));
}

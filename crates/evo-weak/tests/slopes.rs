//! The reference slopes. This lives here so that it can run without the `ldl` feature too.

use evo_graph::Graph;
use evo_model::{Process, Unmonitored};
use serde_json::Value;

#[test]
fn slopes_match_the_reference_values() {
    let text = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../tests/reference/exact.json"
    ))
    .unwrap();
    let mut checked = 0;
    for case in serde_json::from_str::<Vec<Value>>(&text).unwrap() {
        let edges: Vec<(usize, usize, f64)> =
            serde_json::from_value(case["edges"].clone()).unwrap();
        let graph =
            Graph::undirected(case["values"][0]["per_node"].as_array().unwrap().len(), edges)
                .unwrap();
        for (rule, expected) in case["slope"].as_object().into_iter().flatten() {
            let found = evo_weak::slope(
                &Process::new(&graph, rule.parse().unwrap()).unwrap(),
                &Unmonitored,
            )
            .unwrap();
            assert!(
                (found.value - expected.as_f64().unwrap()).abs() <= 1e-6,
                "{}, {rule}: {found:?}",
                case["name"]
            );
            checked += 1;
        }
    }
    assert_eq!(checked, 14);
}

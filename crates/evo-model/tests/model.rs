//! Baselines against the birth-death sum, and the model's refusals.

use evo_graph::Graph;
use evo_model::{
    Baseline, Class, Estimate, Fitness, Fixation, Pattern, Process, Rule, Sampling, Start,
};

/// The textbook sum of products of down-to-up ratios, which has no cancellation.
fn birth_death_sum(rule: Rule, n: usize, k: usize, r: f64) -> f64 {
    let mut products = vec![1.0];
    for i in 1..n {
        let (mutants, residents) = (i as f64, (n - i) as f64);
        let competition = (r * mutants + (residents - 1.0)) / (r * (mutants - 1.0) + residents);
        products.push(products[i - 1] / r * if rule == Rule::Db { competition } else { 1.0 });
    }
    products[..k].iter().sum::<f64>() / products.iter().sum::<f64>()
}

#[test]
fn baselines_match_the_sum_even_next_to_neutral() {
    for rule in [Rule::Bd, Rule::Db] {
        for (n, k) in [(2, 1), (6, 1), (6, 5), (30, 1), (30, 7)] {
            for r in [0.01, 0.7, 1.0 - 1e-9, 1.0, 1.0 + 1e-15, 1.0 + 1e-9, 1.3, 100.0] {
                let found = Baseline::SameRule.rho(rule, n, k, Fitness::new(r).unwrap());
                let expected = birth_death_sum(rule, n, k, r);
                assert!(
                    (found.value - expected).abs() <= found.error,
                    "{rule} {n} {k} {r}: {found:?} {expected}"
                );
                assert!(found.error < 1e-12 * expected);
            }
        }
    }
}

#[test]
fn bad_fitness_and_grids_are_refused() {
    for text in
        ["0", "-1", "NaN", "inf", "", "1,,2", "2:1:0.1", "1:2:0", "1:2", "1:2:1e-9", "0:1:0.1", "a"]
    {
        assert!(Fitness::parse_grid(text).is_err(), "{text}");
    }
    let grid = Fitness::parse_grid("0.4:1.9:0.1").unwrap();
    assert_eq!((grid.len(), grid[6].get(), grid[15].get()), (16, 1.0, 1.9));
    assert_eq!(Fitness::parse_grid("1:2:0.3").unwrap().len(), 4);
}

#[test]
fn graphs_that_cannot_be_taken_over_are_refused() {
    let refusal = |graph: Graph| Process::new(&graph, Rule::Bd).unwrap_err().to_string();
    assert!(refusal(Graph::undirected(0, []).unwrap()).contains("no nodes"));
    assert!(refusal(Graph::undirected(1, []).unwrap()).contains("one node"));
    assert!(refusal(Graph::undirected(3, [(0, 1, 1.0)]).unwrap()).contains("disconnected"));
    assert!(
        refusal(Graph::directed(3, [(0, 1, 1.0), (2, 1, 1.0)]).unwrap()).contains("no edge enters")
    );
    assert!(
        refusal(Graph::undirected(3, [(0, 1, 1e-200), (2, 1, 1e200)]).unwrap()).contains("decades")
    );
}

#[test]
fn bad_starts_are_refused() {
    for set in [vec![], vec![3], vec![1, 1], vec![0, 1, 2]] {
        assert!(Start::Nodes(set).check(3).is_err());
    }
    assert!(Start::Nodes(vec![2, 0]).check(3).is_ok());
}

#[test]
fn classes_respect_the_errors() {
    let class = |points: &[(f64, f64, f64)]| {
        let results: Vec<_> = points
            .iter()
            .map(|&(r, rho, error)| {
                Fixation::new(Fitness::new(r).unwrap(), Estimate::new(rho * 1e-30, error * 1e-30))
            })
            .collect();
        Pattern::of(results.iter().map(|result| (result, Estimate::new(1e-30, 0.0)))).class()
    };
    assert_eq!(
        class(&[(0.9, 0.9, 1e-12), (1.0, 1.0, 1e-12), (1.1, 1.0 + 2e-11, 1e-12)]),
        Class::Amplifier
    );
    assert_eq!(class(&[(0.9, 1.1, 1e-12), (1.1, 0.9, 1e-12)]), Class::Suppressor);
    assert_eq!(class(&[(0.9, 1.1, 1e-12), (1.1, 1.1, 1e-12), (1.2, 1.0, 0.1)]), Class::Neither);
    assert_eq!(class(&[(0.9, 1.0 + 1e-13, 1e-12)]), Class::Isothermal);
    assert_eq!(class(&[(0.9, 1.01, 0.1)]), Class::Inconclusive);
    assert_eq!(class(&[(1.0, 1.0, 1e-12)]), Class::Inconclusive);

    let mut sampled = Fixation::new(Fitness::new(2.0).unwrap(), Estimate::new(0.5, 1e-12));
    sampled.sampling = Some(Sampling::new(100, [0.5 - 2e-12, 0.5 + 2e-12]));
    assert_eq!(Pattern::of([(&sampled, Estimate::new(0.5, 0.0))]).class(), Class::Inconclusive);
}

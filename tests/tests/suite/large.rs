//! Staged runs on large graphs, and one total of work for a grid. `cargo xtask verify lumped tissues`
//! is the long version.

use evo_graph::Graph;
use evo_model::{Baseline, Fixation, Process, Query, Rule, Start, Unmonitored};
use evo_sim::Simulator;
use evo_sparse_solve::Solver;
use evo_symmetric::Lumped;
use evo_tests::{all_rules, graphs, grid};
use serde_json::{Value, json};

use crate::shell::Shell;
use crate::simulation::assert_near;

/// Too little for a fitted guide on these graphs, so tilted runs are staged ones.
const CAP: u64 = 500_000_000;

fn staged(process: &Process, r: f64, query: &Query, seed: u64) -> Fixation {
    let simulator = Simulator::new().seed(seed).max_work(CAP).decide_against(Baseline::SameRule);
    let found = simulator.simulate(process, &grid(&[r]), query).unwrap().remove(0);
    let sampling = found.sampling.unwrap();
    assert!(sampling.tilted && !sampling.conservative, "{}: {found:?}", process.dynamics());
    found
}

#[test]
fn staged_runs_match_lumping_on_an_uneven_ring_for_every_rule() {
    let ring = graphs::uneven_ring(324, 0.2, 1);
    for (seed, rule) in (0..).zip(all_rules()) {
        let process = Process::under(&ring, rule).unwrap();
        let query = Query::default().times(seed % 2 == 0);
        let exact = Lumped::find(&process).unwrap().solve(&grid(&[0.7]), &query, &Unmonitored);
        let (exact, found) = (exact.unwrap().remove(0), staged(&process, 0.7, &query, seed));
        assert_near(found.rho, exact.rho, &rule.to_string());
        if let Some(time) = exact.fixation_time {
            assert_near(found.fixation_time.unwrap(), time, &rule.to_string());
        }
    }
}

#[test]
fn staged_runs_heed_direction_environment_and_start() {
    // The followers cannot pass their type back, so their number does not change ρ.
    let with_followers = |core: &Graph, nodes: usize| {
        let arcs = (0..12).flat_map(|u| core.out_edges(u).map(move |(v, weight)| (u, v, weight)));
        let followers = (13..nodes).map(|node| (node - 1, node, 1.0));
        Graph::directed(nodes, arcs.chain([(3, 12, 0.4)]).chain(followers)).unwrap()
    };
    let query = Query::default().start(Start::Nodes(vec![1, 4]));
    for (seed, rule) in (0..).zip(all_rules()) {
        let core = graphs::weighted(12, false, 0.5, 1.0, seed);
        let [small, large] = [13, 330].map(|nodes| with_followers(&core, nodes));
        let [small, large] = [&small, &large].map(|graph| {
            let active = (0..graph.node_count()).filter(|&node| node != 5 && node != 7);
            let environment = evo_model::Environment::new(graph.node_count());
            let environment = environment.with_active(&active.collect::<Vec<_>>()).unwrap();
            Process::under(graph, rule).unwrap().with_environment(&environment).unwrap()
        });
        // The clocks of a mixture's two steps depend on all nodes.
        if large.terms().len() == 1 {
            let exact = Solver::new().solve(&small, &grid(&[0.2]), &query).unwrap()[0].rho;
            assert_near(staged(&large, 0.2, &query, seed).rho, exact, &rule.to_string());
        }
    }
}

#[test]
fn a_cluster_behind_a_weak_link_gets_only_a_bound_from_staged_runs() {
    // Their estimate is mostly too low, by more than its spread would suggest.
    let graph = graphs::family("cartwheel:1,10,320,0.5");
    let (process, r, query) =
        (Process::new(&graph, Rule::Bd).unwrap(), grid(&[0.7]), Query::default());
    let exact = Lumped::find(&process).unwrap().solve(&r, &query, &Unmonitored).unwrap()[0].rho;
    let found = Simulator::new().max_work(CAP).simulate(&process, &r, &query).unwrap();
    let sampling = found[0].sampling.unwrap();
    assert!(sampling.tilted && sampling.conservative, "{sampling:?}");
    assert!((sampling.interval[0]..=sampling.interval[1]).contains(&exact.value));
    assert!((found[0].rho.value / exact.value).ln().abs() < 4.0, "{found:?}");
}

#[test]
fn a_fitted_guide_finds_the_starts_behind_a_weak_link() {
    // The 20 nodes of the islands carry 98 % of ρ, which a guide that misses them gives no sign of.
    let graph = graphs::family("cartwheel:2,10,320,0.5");
    let (process, r, query) =
        (Process::new(&graph, Rule::Bd).unwrap(), grid(&[0.9]), Query::default());
    let exact = Lumped::find(&process).unwrap().solve(&r, &query, &Unmonitored).unwrap()[0].rho;
    let simulator = Simulator::new().seed(3).decide_against(Baseline::SameRule);
    let found = simulator.simulate(&process, &r, &query).unwrap().remove(0);
    assert!(!found.sampling.unwrap().conservative, "{found:?}");
    assert_near(found.rho, exact, "the cartwheel");
}

#[test]
fn a_total_that_binds_gives_the_same_on_any_number_of_threads() {
    let graph = graphs::preferential(400, 2, 1);
    let process = Process::new(&graph, Rule::Db).unwrap();
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let simulator = Simulator::new().decide_against(Baseline::SameRule).total_work(150_000_000);
        pool.install(|| simulator.simulate(&process, &grid(&[0.6, 0.7, 1.3]), &Query::default()))
    };
    let alone = on(1).unwrap();
    assert!(alone.len() == 3 && alone[0].sampling.unwrap().tilted, "{alone:?}");
    assert_eq!(alone, on(3).unwrap());
}

#[test]
fn a_short_total_answers_every_r_and_says_what_holds_for_fitter_mutants() {
    let shell = Shell::new();
    let graph = graphs::preferential(3000, 2, 1);
    let lines = graph.edges().map(|(u, v, _)| format!("{u} {v}\n"));
    shell.write("graph", lines.collect::<String>());
    let found = shell.json("fix graph -r 0.7,0.9,1.3,1.6 --total-work 2e8");
    assert_eq!(found["results"].as_array().unwrap().len(), 4);
    assert_eq!((&found["pattern"], &found["undecided"]), (&json!("?A"), &json!([0.7, 0.9])));
    assert!(found["notes"].to_string().contains("r > 1 alone, the class is amplifier"), "{found}");
}

#[test]
fn an_r_whose_runs_are_too_long_is_left_open_unless_the_cap_was_set() {
    // Near r = 1 a run that fixes on a path takes N² jumps.
    let (shell, words) = (Shell::new(), "fix path:3000 --method simulate -r 1.001,5");
    let found = shell.json(&format!("{words} --total-work 1e7"));
    assert_eq!((&found["results"][0]["r"], &found["partial"]), (&json!(5.0), &json!(true)));
    assert!(found["undecided"].as_array().unwrap().contains(&json!(1.001)), "{found}");
    assert!(found["notes"].to_string().contains("no result at r = 1.001"), "{found}");
    assert!(shell.run(&format!("{words} --max-work 5e6")).err.contains("raise --max-work"));
}

#[test]
fn a_cap_or_a_precision_lifts_the_total() {
    let shell = Shell::new();
    let limits = |options: &str| {
        let parameters = &shell.json(&format!("fix path:4 -r 2{options}"))["parameters"];
        [parameters["max_work"].clone(), parameters["total_work"].clone()]
    };
    let cap = json!(10_000_000_000_u64);
    assert_eq!(limits(""), [cap.clone(), json!(evo_sim::DEFAULT_TOTAL_WORK)]);
    assert_eq!(limits(" --max-work 1e10"), [cap.clone(), Value::Null]);
    assert_eq!(limits(" --precision 0.01"), [cap, Value::Null]);
}

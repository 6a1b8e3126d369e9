//! Demes: reference values, closed forms, the baseline, the simulation and the refusals.

use evo_graph::Graph;
use evo_model::{Fitness, Fixation, Query, Start, Unmonitored};
use evo_structures::{Demes, Flow, solve};
use evo_tests::{assert_close, reference};
use serde_json::Value;

use crate::command::number;
use crate::shell::Shell;

/// Three demes of 6, 10 and 14, in `moves` and `sizes`.
fn unequal() -> Shell {
    let shell = Shell::new();
    shell.write("moves", "from,to,weight\na,b,1\nb,a,0.2\nb,c,2\nc,a,0.5\nc,b,0.5\n");
    shell.write("sizes", "node,size\nc,14\na,6\nb,10\n");
    shell
}

const UNEQUAL: &str = "demes moves --directed --sizes sizes";

pub fn first(shell: &Shell, words: &str) -> Value {
    shell.json(words)["results"][0].take()
}

fn one_deme(size: f64) -> Demes {
    Demes::new(&Graph::directed(1, []).unwrap(), &[size], Flow::Migrants, 1.0).unwrap()
}

fn exactly(demes: &Demes, r: f64, query: &Query) -> Fixation {
    solve(demes, Fitness::new(r).unwrap(), query, f64::INFINITY, &Unmonitored).unwrap()
}

#[track_caller]
pub fn assert_within_errors(found: &Value, name: &str, expected: f64) {
    let error = if name == "rho" { "std_error".into() } else { format!("{name}_std_error") };
    let (value, error) = (number(&found[name]), number(&found[&error]));
    assert!((value - expected).abs() < 4.0 * error, "{name}: {value} ± {error}, not {expected}");
}

#[test]
fn the_reference_values() {
    let shell = Shell::new();
    for case in reference::structures("demes") {
        let (mut moves, mut sizes) =
            (String::from("from,to,weight\n"), String::from("node,size\n"));
        for (from, row) in case["migrants"].as_array().unwrap().iter().enumerate() {
            sizes += &format!("d{from},{}\n", case["sizes"][from]);
            for (to, weight) in row.as_array().unwrap().iter().enumerate() {
                moves +=
                    &format!("d{from},d{to},{}\n", if from == to { 1.0 } else { number(weight) });
            }
        }
        shell.write("moves", moves);
        shell.write("sizes", sizes);
        let selection = case["selection"].as_str().unwrap();
        let words = format!("{UNEQUAL} -r {} --selection {selection} --time --per-node", case["r"]);
        let found = first(&shell, &words);
        for name in ["rho", "absorption_time", "fixation_time"] {
            assert_close(
                number(&found[name]),
                number(&case[name]),
                1e-9,
                &format!("{name}, {case}"),
            );
        }
        for (deme, rho) in case["per_node"].as_array().unwrap().iter().enumerate() {
            assert_close(
                number(&found["per_node"][format!("d{deme}")]),
                number(rho),
                1e-9,
                "by deme",
            );
        }
    }
}

#[test]
fn a_neutral_mutant_has_its_share_of_the_reproductive_value() {
    // Two demes: a lineage, followed back, is in each in inverse proportion to its immigrants.
    let shell = Shell::new();
    shell.write("moves", "from,to,weight\na,b,0.03\nb,a,0.2\n");
    shell.write("sizes", "node,size\na,25\nb,40\n");
    let leaving =
        [40.0 * 0.2 / (40.0 * 0.2 + 25.0 * 0.97), 25.0 * 0.03 / (25.0 * 0.03 + 40.0 * 0.8)];
    for (flow, [into_a, into_b]) in
        [("migrants", [0.2 / 25.0, 0.03 / 40.0]), ("arriving", [0.2, 0.03]), ("leaving", leaving)]
    {
        let expected = [("a", into_b / 25.0), ("b", into_a / 40.0)];
        for method in ["--method exact", "--runs 20000"] {
            let found = first(&shell, &format!("{UNEQUAL} -r 1 --flow {flow} --per-node {method}"));
            assert_close(number(&found["rho"]), 1.0 / 65.0, 1e-9, flow);
            for (deme, value) in expected {
                let rho = number(&found["per_node"][deme]);
                assert_close(rho, value / (into_a + into_b), 1e-9, flow);
            }
        }
    }
}

#[test]
fn rare_migration_is_the_link_rule_at_an_effective_r() {
    let (shell, alone) = (unequal(), one_deme(9.0));
    for (r, selection) in [(0.6, "soft"), (1.1, "soft"), (1.1, "hard")] {
        let [forth, back] = [r, 1.0 / r].map(|r| exactly(&alone, r, &Query::default()).rho.value);
        let effective = forth / back * if selection == "hard" { r * r } else { 1.0 };
        let link = first(&shell, &format!("fix moves --directed --rule link -r {effective}"));
        let words = format!(
            "demes moves --directed --sizes 9 --scale 1e-13 -r {r} --selection {selection}"
        );
        let expected = forth * number(&link["rho"]);
        assert_close(number(&first(&shell, &words)["rho"]), expected, 1e-9, &words);
        // It would take 1e13 generations a run to wait for the migrants.
        assert_within_errors(&first(&shell, &format!("{words} --runs 20000")), "rho", expected);
    }
}

#[test]
fn the_baseline_is_one_deme_of_the_total_size() {
    let query = Query::default().times(true);
    for (size, r) in [
        (2.0, 3.0),
        (30.0, 1.1),
        (101.0, 0.1),
        (400.0, 1.0),
        (400.0, 0.7),
        (700.0, 1.01),
        (450.0, 50.0),
    ] {
        let demes = one_deme(size);
        let found = demes.well_mixed(1, Fitness::new(r).unwrap()).unwrap();
        let expected = exactly(&demes, r, &query);
        for (found, expected) in [
            (found.rho, expected.rho),
            (found.fixation_time.unwrap(), expected.fixation_time.unwrap()),
        ] {
            let gap = (found.value - expected.value).abs();
            assert!(gap <= found.error + expected.error, "{size}, {r}: {found:?}, {expected:?}");
            assert!(found.error < 1e-6 * found.value, "{size}, {r}: {found:?}");
        }
    }
    // In a huge deme ρ is the survival of a branching process with Poisson offspring.
    let rho = one_deme(1e9).well_mixed(1, Fitness::new(1.05).unwrap()).unwrap().rho.value;
    assert_close(rho, -(-1.05 * rho).exp_m1(), 1e-8, "the branching limit");
    let shell = Shell::new();
    assert_eq!(
        shell.json(
            "demes complete:2 --sizes 80 --flow arriving --scale 0.5 --selection hard -r 0.5,1.2"
        )["class"],
        "isothermal"
    );
}

#[test]
fn a_rho_below_the_range_of_doubles_has_its_logarithm() {
    let (demes, r) = (one_deme(600.0), Fitness::new(0.5).unwrap());
    let expected = demes.well_mixed(1, r).unwrap().ln_rho.unwrap().value;
    assert!(expected < -800.0);
    assert_close(
        exactly(&demes, 0.5, &Query::default()).ln_rho.unwrap().value,
        expected,
        1e-11,
        "ln ρ",
    );

    // Demes that share all their parents are one deme. The chances of these moves underflow too.
    let words = "demes complete:2 --sizes 12 --flow arriving --scale 0.5 --selection hard -r 1e-30";
    let shell = Shell::new();
    shell.refuses(&format!("{words} --method exact"), 1, "too small for a double");
    let large =
        "demes complete:4 --sizes 1000 --flow arriving --scale 0.25 --selection hard -r 0.8";
    for words in [words, large] {
        let found = first(&shell, &format!("{words} --precision 1"));
        let [rho, baseline] = ["log10_rho", "log10_baseline"].map(|name| number(&found[name]));
        assert!(rho < -700.0 && (rho - baseline).abs() < 0.1, "{found}");
        assert_eq!(found["conservative"], words != large, "only r = 1e-30 is too steep to trust");
    }
}

#[test]
fn simulation_agrees_with_the_exact_values_on_any_number_of_threads() {
    let shell = unequal();
    shell.write("fitness", "node,resident,mutant\na,2,3\n");
    for model in [
        "-r 1.2",
        "-r 0.7",
        "-r 1.3 --selection hard --environment fitness --active a,c --start nodes:a,b,c",
    ] {
        let words = format!("{UNEQUAL} {model} --time --per-node");
        let expected = first(&shell, &words);
        let found = first(&shell, &format!("{words} --runs 30000 --threads 1"));
        assert_eq!(found, first(&shell, &format!("{words} --runs 30000 --threads 3")));
        assert_eq!(found["tilted"], model == "-r 0.7");
        for name in ["rho", "absorption_time", "fixation_time"] {
            assert_within_errors(&found, name, number(&expected[name]));
        }
        for deme in ["a", "b", "c"] {
            let gap = number(&found["per_node"][deme]) - number(&expected["per_node"][deme]);
            assert!(
                gap.abs() < 4.0 * number(&found["per_node_std_error"][deme]),
                "{model}, {deme}"
            );
        }
    }
}

#[test]
fn runs_that_a_steep_guide_drives_down_one_path_give_only_a_bound() {
    // The likeliest path fills the smallest deme first. Tilted runs fill all at once, with even
    // weights, and their mean is 140 decades too low.
    let (shell, words) = (unequal(), format!("{UNEQUAL} -r 1e-5"));
    let expected = number(&first(&shell, &words)["rho"]);
    let found = first(&shell, &format!("{words} --runs 20000"));
    let [low, high] = [0, 1].map(|end| number(&found["interval"][end]));
    assert!(found["conservative"] == true && (low..=high).contains(&expected), "{found}");
}

#[test]
fn an_environment_multiplies_the_fitness_of_its_demes() {
    let shell = unequal();
    shell.write("fitness", "node,resident,mutant\na,2,2.2\nb,5,5.5\nc,1,1.1\n");
    let plain = number(&first(&shell, &format!("{UNEQUAL} -r 1.1"))["rho"]);
    let found = shell.json(&format!("{UNEQUAL} -r 1 --environment fitness"));
    assert_close(
        number(&found["results"][0]["rho"]),
        plain,
        1e-9,
        "soft selection sees only ratios",
    );
    assert!(found["class"].is_null());

    // One individual in each deme, under hard selection: the four states by hand.
    shell.write("fitness", "node,resident,mutant\n0,2,3\n");
    let words = "demes complete:2 --sizes 1 --scale 0.25 --selection hard --environment fitness -r 2 --active 1";
    let chances = |own: [f64; 2]| {
        [
            0.75 * own[0] / (0.75 * own[0] + 0.25 * own[1]),
            0.25 * own[0] / (0.25 * own[0] + 0.75 * own[1]),
        ]
    };
    let ([a, b], [c, d]) = (chances([3.0, 1.0]), chances([2.0, 2.0]));
    let [[stay, cross], [back, remain]] =
        [[a * (1.0 - b), b * (1.0 - a)], [d * (1.0 - c), c * (1.0 - d)]];
    let expected =
        (a * b * (1.0 - remain) + cross * c * d) / ((1.0 - stay) * (1.0 - remain) - cross * back);
    assert_close(
        number(&first(&shell, &format!("{words} --start nodes:0"))["rho"]),
        expected,
        1e-12,
        "ρ",
    );
}

#[test]
fn the_values_of_a_serial_dilution_code() {
    // Bitbol-Lab/StructPop_Heterogeneity, with its standard errors; and an independent prototype.
    let shell = Shell::new();
    let star: String = (1..5).map(|leaf| format!("l{leaf},hub,0.2\nhub,l{leaf},0.05\n")).collect();
    shell.write("star", format!("from,to,weight\n{star}"));
    for (graph, theirs, error, prototype) in [
        ("star --directed --start nodes:l1", 0.1906, 0.0016, 0.19153),
        ("star --directed --start nodes:hub", 0.0528, 0.0009, 0.05245),
        ("complete:5 --scale 0.2", 0.1827, 0.0019, 0.18262),
    ] {
        let words = format!(
            "demes {graph} --flow arriving --sizes 100 -r {} --precision 2e-5",
            0.1_f64.exp()
        );
        let found = first(&shell, &words);
        assert!((number(&found["rho"]) - theirs).abs() < 2.0 * error, "{found}");
        assert_within_errors(&found, "rho", prototype);
    }
}

#[test]
fn the_note_gives_the_flow_and_the_largest_share_of_immigrants() {
    let shell = unequal();
    let outcome = shell.run(&format!("{UNEQUAL} -r 0.9,1.1 --plot curve.svg"));
    let note = "(--flow migrants); the largest share of immigrants is 1.50e-1, in the deme 'b'";
    assert!(outcome.err.contains(note), "{}", outcome.err);
    assert!(
        outcome.out.contains("30 individuals, soft selection")
            && outcome.out.contains("class: suppressor")
    );
    assert!(
        String::from_utf8(shell.read("curve.svg")).unwrap().contains("moves, demes: suppressor")
    );
}

#[test]
fn tables_of_sizes_as_people_write_them() {
    let shell = unequal();
    let expected = first(&shell, &format!("{UNEQUAL} -r 1.1"));
    for table in [
        "a 6\nb 10\nc 14\n",
        "Census\nSize;Patch;area\n6;a;1,5\n10;b;2\n14;c;3\n",
        "grove,size\na,6.0\nb,1e1\nc,14\n",
    ] {
        shell.write("sizes", table);
        assert_eq!(first(&shell, &format!("{UNEQUAL} -r 1.1")), expected, "{table}");
    }
}

#[test]
fn a_refusal_names_the_deme_and_the_remedy() {
    let shell = unequal();
    shell.write("one-way", "a b\nb c\nc b\n");
    for (words, cause) in [
        (
            "moves --directed --sizes 1",
            "the deme 'b' would get 1.5 migrants a generation, more than its size of 1; lower --scale",
        ),
        ("moves --directed --sizes 9 --flow arriving", "arrive in the deme 'b' add up to 1.5"),
        ("moves --directed --sizes 9 --flow leaving", "leave the deme 'b' add up to 2.2"),
        ("moves --sizes 2.5", "the deme 'a' has the size 2.5; give it a whole number"),
        ("moves --sizes -3", "has the size -3"),
        ("moves --sizes nan", "has the size NaN"),
        ("moves --sizes 9 --scale 0", "--scale is 0"),
        (
            "one-way --directed --sizes 9",
            "no migrants lead from the deme 'b' to the deme 'a'; add the missing flow",
        ),
        ("g6:C` --sizes 9", "--largest-component"),
        ("cycle:4 --sizes 2", "two types can go round for ever"),
        ("moves --sizes 9 --start temperature", "use --start uniform"),
        ("complete:2 --sizes 1 --scale 0.1 --start nodes:0,1", "leave at least one resident"),
        ("complete:9 --sizes 1000 --method exact", "of memory"),
        ("complete:9 --sizes 1000 -r 0.01", "9000 individuals cannot be resolved at r = 0.01"),
    ] {
        shell.refuses(&format!("demes {words}"), 1, cause);
    }
    for (table, cause) in [
        ("\n", "the file is empty; check its name"),
        ("# sizes\n", "only comments and empty rows; check its name"),
        ("node,size\na,6\nb,10\n", "the deme 'c' has no size; add it to --sizes"),
        ("node,size\na,6\nb,0\nc,3\n", "the deme 'b' has the size 0"),
        ("node,size\na,6\nb,many\nc,3\n", "the deme 'b' has the size 'many'"),
        ("node,size\na,6\nb,7\na,3\n", "the deme 'a' is listed again"),
        ("node,size\na,6\nb,1,000\nc,3\n", "this row has 3 cells"),
        ("node,area\na,6\n", "no columns 'node' and 'size'"),
        ("node,size\na,6\nb,7\nc,3\nd,9\n", "1 of the sizes are for labels that the graph lacks"),
    ] {
        shell.write("sizes", table);
        shell.refuses(&format!("{UNEQUAL} --strict"), 1, cause);
    }
    let beyond = Query::default().start(Start::Nodes(vec![1]));
    assert!(solve(&one_deme(5.0), Fitness::NEUTRAL, &beyond, 1.0, &Unmonitored).is_err());
}

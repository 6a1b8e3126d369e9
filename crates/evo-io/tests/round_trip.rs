//! A generated graph reads back the same from every format, and damage never causes a panic.

use evo_graph::{Graph, graph6};
use evo_io::{Options, read};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

fn generate(random: &mut Xoshiro256PlusPlus) -> Graph {
    let nodes = random.random_range(6..14);
    let ring = (0..nodes).map(|node| (node, (node + 1) % nodes));
    let pairs: Vec<_> = ring
        .chain((0..nodes).map(|_| (random.random_range(0..nodes), random.random_range(0..nodes))))
        .collect();
    let directed = random.random_bool(0.5);
    Graph::new(
        nodes,
        directed,
        pairs.into_iter().map(|(u, v)| (u, v, 10_f64.powf(random.random_range(-8.0..8.0)))),
    )
    .unwrap()
}

/// The graph in each weighted format, with node v labelled v + 1.
fn spellings(graph: &Graph) -> Vec<String> {
    let (n, directed) = (graph.node_count(), graph.is_directed());
    let edges = |write: &dyn Fn(usize, usize, f64) -> String| {
        graph.edges().map(|(u, v, w)| write(u + 1, v + 1, w) + "\n").collect::<String>()
    };
    let nodes = |write: &dyn Fn(usize) -> String| (1..=n).map(write).collect::<String>();
    let pick =
        |one_way: &'static str, two_way: &'static str| if directed { one_way } else { two_way };
    let plain = edges(&|u, v, w| format!("{u} {v} {w:e}"));
    vec![
        format!("% {} posweighted\n{plain}", pick("asym", "sym")),
        format!(
            "Source;Target;Type;Weight\n{}",
            edges(&|u, v, w| format!(
                "{u};{v};{};{}",
                pick("Directed", "Undirected"),
                w.to_string().replace('.', ",")
            ))
        ),
        format!(
            "{}\n{}",
            nodes(&|v| format!(",{v}")),
            nodes(&|u| format!("{u}{}\n", nodes(&|v| format!(",{}", graph.weight(u - 1, v - 1)))))
        ),
        format!(
            "%%MatrixMarket matrix coordinate real {}\n{n} {n} {}\n{plain}",
            pick("general", "symmetric"),
            graph.edge_count()
        ),
        format!("*Vertices {n}\n{}\n{plain}", pick("*Arcs", "*Edges")),
        format!(
            "graph [\ndirected {}\n{}{}]",
            pick("1", "0"),
            nodes(&|v| format!("node [ id {v} ]\n")),
            edges(&|u, v, w| format!("edge [ source {u} target {v} weight {w} ]"))
        ),
        format!(
            "<?xml version='1.0'?><graphml><key id='d' for='edge' attr.name='weight'/><graph edgedefault='{}'>{}{}</graph></graphml>",
            pick("directed", "undirected"),
            nodes(&|v| format!("<node id='{v}'/>")),
            edges(&|u, v, w| format!(
                "<edge source='{u}' target='{v}'><data key='d'>{w}</data></edge>"
            ))
        ),
    ]
}

fn read_back(text: &str, first_label: usize) -> Graph {
    let graph = read(text.as_bytes(), "input", &Options::default())
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
        .graph;
    let number = |node| graph.label(node).parse::<usize>().unwrap() - first_label;
    Graph::new(
        graph.node_count(),
        graph.is_directed(),
        graph.edges().map(|(u, v, w)| (number(u), number(v), w)),
    )
    .unwrap()
}

#[test]
fn every_format_reads_back() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    for _ in 0..100 {
        let graph = generate(&mut random);
        for text in spellings(&graph) {
            assert_eq!(read_back(&text, 1), graph, "{text}");
        }
        for simple in [graph.unweighted(), graph.unweighted().without_loops()] {
            assert_eq!(read_back(&graph6::encode(&simple), 0), simple);
        }
    }
}

#[test]
fn damaged_bytes_give_a_graph_or_an_error() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let (mut graphs, mut errors) = (0, 0);
    for _ in 0..20 {
        let graph = generate(&mut random);
        let others = [
            graph6::encode(&graph),
            "a b {'weight': 2}\nb c {}".into(),
            "0 1 0 1\n1 0 1 0\n0 1 0 1\n1 0 1 0".into(),
            "t\n,é,b\né,0,1\nb,1,0".into(),
        ];
        for text in spellings(&graph).into_iter().chain(others) {
            for _ in 0..150 {
                let mut bytes = text.clone().into_bytes();
                for _ in 0..random.random_range(1..4) {
                    let at = random.random_range(0..bytes.len());
                    match random.random_range(0..4) {
                        0 => bytes.truncate(at + 1),
                        1 => bytes[at] = random.random(),
                        2 => drop(bytes.drain(1.min(at)..at)),
                        _ => bytes.insert(at, b"\n\t ,;\"#%*[]<>{}0-"[random.random_range(0..17)]),
                    }
                }
                let mut options = Options::default();
                options.format = ["matrix", "edgelist", "pajek", "gml", "mtx"]
                    .get(random.random_range(0..15))
                    .map(|name| name.parse().unwrap());
                options.header = [true, false].get(random.random_range(0..8)).copied();
                *if read(&bytes[..], "input", &options).is_ok() {
                    &mut graphs
                } else {
                    &mut errors
                } += 1;
            }
        }
    }
    assert!(graphs > 1000 && errors > 1000, "{graphs} graphs and {errors} errors");
}

use std::io::{self, BufWriter, Write};

use anyhow::Context;
use evo_enumerate::ConnectedGraphs;
use serde_json::json;

use crate::args::{Enumerate, Format};

pub fn run(args: &Enumerate, format: Format) -> anyhow::Result<()> {
    let graphs = ConnectedGraphs::shard(args.nodes, args.shard)?;
    stream(graphs, args, format).context("cannot write the graphs")
}

/// Written piece by piece, because there can be a billion graphs.
fn stream(graphs: ConnectedGraphs, args: &Enumerate, format: Format) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match format {
        Format::Table => {}
        Format::Csv => writeln!(out, "graph6")?,
        Format::Json => write!(out, "{{\"graphs\":[")?,
    }
    let (mut code, mut total) = (String::new(), 0_u64);
    for graph in graphs {
        code.clear();
        graph.push_graph6(&mut code);
        match format {
            Format::Json => write!(out, "{}\n{}", if total == 0 { "" } else { "," }, json!(code))?,
            _ => out.write_all(code.as_bytes()).and_then(|()| out.write_all(b"\n"))?,
        }
        total += 1;
    }
    if format == Format::Json {
        let parameters = json!({ "nodes": args.nodes, "shard": args.shard.to_string() });
        writeln!(
            out,
            "\n],\"total\":{total},\"parameters\":{parameters},\"version\":{}}}",
            json!(env!("CARGO_PKG_VERSION"))
        )?;
    }
    out.flush()
}

//! One module for each command, and what they share.

mod census;
mod enumerate;
mod fix;
mod info;
mod transitions;
mod weak;

use std::io::{self, Write};
use std::path::Path;

use clap::CommandFactory;
use evo_analysis::Network;
use evo_model::Fitness;
use serde_json::{Value, json};

use crate::args::{Cli, Command, Format, Input, Model};
use crate::terminal::Terminal;

const STANDARD_INPUT: &str = "standard input";

pub fn run(command: Command, format: Format, terminal: &Terminal) -> anyhow::Result<()> {
    match command {
        Command::Fix(args) => fix::run(&args, format, terminal),
        Command::Info(input) => info::run(&input, format, terminal),
        Command::Weak(args) => weak::run(&args, format, terminal),
        Command::Transitions(args) => transitions::run(&args, format, terminal),
        Command::Enumerate(args) => enumerate::run(&args, format),
        Command::Census(args) => census::run(&args, format, terminal),
        Command::Merge { files } => census::merge(&files, format, terminal),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "evo", &mut script);
            Ok(io::stdout().write_all(&script)?)
        }
    }
}

impl Input {
    fn options(&self) -> evo_io::Options {
        let (flags, mut options) = (&self.reading, evo_io::Options::default());
        options.format = flags.input_format;
        options.directed = flags.directed;
        options.undirected = flags.undirected;
        options.unweighted = flags.unweighted;
        options.columns = flags.columns.clone();
        options.weight = flags.weight.clone();
        options.header = flags.header;
        options.decimal = flags.decimal;
        options.encoding = flags.encoding.clone();
        options.graph = flags.graph;
        options.drop_loops = flags.drop_loops;
        options.largest_component = flags.largest_component;
        options
    }

    fn read(&self) -> anyhow::Result<Network> {
        let options = self.options();
        if self.source == Path::new("-") {
            return Ok(Network::from_loaded(
                evo_io::read(io::stdin().lock(), STANDARD_INPUT, &options)?,
                &options,
            ));
        }
        Ok(Network::open(&self.source, &options)?)
    }

    fn read_with_notes(&self, terminal: &Terminal) -> anyhow::Result<Network> {
        self.read().inspect(|network| terminal.notes(network.notes()))
    }
}

/// The parameters that all commands on one graph share.
fn parameters(input: &Input, model: &Model) -> Value {
    json!({ "input": input.source.to_string_lossy(), "rule": model.rule, "baseline": model.baseline })
}

/// A grid that cannot be read is wrong usage; one with an impossible r is bad input.
fn grid(text: &str) -> anyhow::Result<Vec<Fitness>> {
    match Fitness::parse_grid(text) {
        Err(error @ evo_model::Error::Grid { .. }) => {
            Cli::command().error(clap::error::ErrorKind::ValueValidation, error).exit()
        }
        parsed => Ok(parsed?),
    }
}

/// The fields of one object followed by those of another.
fn joined(mut object: Value, more: Value) -> Value {
    if let (Some(fields), Value::Object(more)) = (object.as_object_mut(), more) {
        fields.extend(more);
    }
    object
}

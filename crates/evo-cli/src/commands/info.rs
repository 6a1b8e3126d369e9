use evo_analysis::Network;
use serde_json::{Value, json};

use super::joined;
use crate::args::{Format, Input};
use crate::report::{self, Report, Rows};
use crate::terminal::Terminal;

pub fn run(input: &Input, format: Format, terminal: &Terminal) -> anyhow::Result<()> {
    let network = input.read()?;
    // The table holds the notes, since they are what this command is for.
    if format != Format::Table {
        terminal.notes(network.notes());
    }
    report::print(&Info(input, &network), format)
}

/// The `graph` field of the other commands.
pub fn describe(network: &Network) -> Value {
    joined(facts(network), json!({ "notes": network.notes() }))
}

fn facts(network: &Network) -> Value {
    joined(
        json!(network.summary()),
        json!({ "format": network.format().map_or("family".into(), |format| format.to_string()) }),
    )
}

struct Info<'a>(&'a Input, &'a Network);

impl Report for Info<'_> {
    fn table(&self) -> String {
        report::field_lines(&facts(self.1))
            + &report::lines(self.1.notes().iter().map(|note| vec!["note".into(), note.clone()]))
    }

    fn csv(&self) -> Rows {
        report::single_row(&facts(self.1))
    }

    fn json(&self) -> Value {
        joined(
            describe(self.1),
            json!({ "parameters": { "input": self.0.source.to_string_lossy() } }),
        )
    }
}

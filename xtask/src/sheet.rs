//! A table of text, in the forms that people paste into papers and programs.

use std::io::Write;

use anyhow::Result;
use clap::ValueEnum;
use quick_xml::escape::escape;
use tabwriter::TabWriter;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Table,
    Csv,
    Json,
    Markdown,
    Latex,
}

/// The header, then the rows.
pub struct Sheet(Vec<Vec<String>>);

impl Sheet {
    pub fn new(header: &[&str]) -> Self {
        Self(vec![header.iter().map(|&name| name.to_owned()).collect()])
    }

    pub fn push(&mut self, row: &[&dyn ToString]) {
        self.0.push(row.iter().map(|cell| cell.to_string()).collect());
    }

    pub fn aligned(&self) -> Result<String> {
        let mut writer = TabWriter::new(Vec::new());
        self.0.iter().try_for_each(|row| writeln!(writer, "{}", row.join("\t").trim_end()))?;
        Ok(String::from_utf8(writer.into_inner()?)?)
    }

    pub fn csv(&self) -> Result<String> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        self.0.iter().try_for_each(|row| writer.write_record(row))?;
        Ok(String::from_utf8(writer.into_inner()?)?)
    }

    pub fn markdown(&self) -> String {
        let mut lines: Vec<String> =
            self.0.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect();
        lines.insert(1, format!("|{}\n", "---|".repeat(self.0[0].len())));
        lines.concat()
    }

    pub fn latex(&self) -> String {
        let lines: Vec<String> =
            self.0.iter().map(|row| row.join(" & ").replace('±', "$\\pm$") + " \\\\\n").collect();
        let columns = "l".repeat(self.0[0].len());
        format!(
            "\\begin{{tabular}}{{{columns}}}\n\\hline\n{}\\hline\n{}\\hline\n\\end{{tabular}}\n",
            lines[0],
            lines[1..].concat()
        )
    }

    /// A row's class is its last word, for the style sheet.
    pub fn html(&self) -> String {
        let line = |(at, row): (usize, &Vec<String>)| {
            let tag = if at == 0 { "th" } else { "td" };
            let cells: String =
                row.iter().map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect();
            format!(
                "<tr class=\"{}\">{cells}</tr>\n",
                escape(row.last().and_then(|cell| cell.rsplit(' ').next()).unwrap_or_default())
            )
        };
        format!("<table>\n{}</table>\n", self.0.iter().enumerate().map(line).collect::<String>())
    }
}

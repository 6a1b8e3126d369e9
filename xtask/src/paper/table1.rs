//! Table 1: the classes of the 112 connected graphs on six nodes under random weights.

use std::collections::BTreeMap;

use anyhow::Result;
use evo_analysis::census::{self, Row, Source};
use evo_model::{Baseline, Class, Fitness, Rule, Unmonitored};
use evo_tests::RULES;
use serde_json::json;

use crate::sheet::{Format, Sheet};

/// The weightings of each graph in the paper.
pub const PUBLISHED_SAMPLES: u64 = 100;
/// The grid of the authors' notebooks, and that of their text.
pub const GRIDS: [&str; 2] = ["0.4:1.9:0.1", "0.7:1.6:0.1"];
/// The columns of the table.
pub const CLASSES: [Class; 3] = [Class::Amplifier, Class::Suppressor, Class::Neither];

const PUBLISHED: &str = include_str!("../../../datasets/table1-published.csv");
pub(super) const WHY_TWO_GRIDS: &str = "The paper's text classifies on r = 0.7 to 1.6, but its counts come from the authors' notebooks, which use r = 0.4 to 1.9.";

/// Our counts for both rules and both grids.
pub struct Table1 {
    seed: u64,
    samples: u64,
    /// By rule, then by grid.
    pub lines: Vec<Line>,
}

/// The counts for one rule and grid.
pub struct Line {
    /// The rule.
    pub rule: Rule,
    /// One of [`GRIDS`].
    pub grid: &'static str,
    /// The count of each of [`CLASSES`].
    pub counts: [u64; 3],
    /// The standard deviation of each count over fresh weights.
    pub spreads: [f64; 3],
    /// The graphs in any other class.
    pub others: u64,
}

/// The paper's counts for a rule.
pub fn published(rule: Rule) -> Result<[u64; 3]> {
    let rows: Vec<(String, u64, u64, u64)> =
        csv::Reader::from_reader(PUBLISHED.as_bytes()).deserialize().collect::<Result<_, _>>()?;
    let row = rows.into_iter().find(|row| row.0.parse() == Ok(rule));
    row.map(|row| [row.1, row.2, row.3])
        .ok_or_else(|| anyhow::anyhow!("the paper has no counts for {rule}"))
}

impl Line {
    /// Takes a census of the weighted graphs.
    pub fn compute(
        rule: Rule,
        grid: &'static str,
        baseline: Baseline,
        seed: u64,
        samples: u64,
    ) -> Result<Self> {
        let mut options = census::Options::default();
        (options.rule, options.baseline, options.samples, options.seed) =
            (rule, baseline, Some(samples), seed);
        options.grid =
            Fitness::parse_grid(grid)?.into_iter().filter(|&r| r != Fitness::NEUTRAL).collect();
        let mut by_graph = BTreeMap::<(Class, u64), f64>::new();
        let mut visit =
            |row: Row| *by_graph.entry((row.pattern.class(), row.unit)).or_default() += 1.0;
        let census = census::run(Source::connected(6), &options, Some(&mut visit), &Unmonitored)?;
        // Each graph adds the variance of its own binomial count.
        let n = samples as f64;
        let spread = |class| {
            by_graph
                .iter()
                .filter(|(key, _)| key.0 == class)
                .fold(0.0, |sum, (_, count)| sum + count * (n - count) / (n - 1.0))
                .sqrt()
        };
        let counts = CLASSES.map(|class| census.count(class));
        Ok(Self {
            rule,
            grid,
            counts,
            spreads: CLASSES.map(spread),
            others: census.total() - counts.iter().sum::<u64>(),
        })
    }
}

impl Table1 {
    /// Draws the weights and classifies the graphs.
    pub fn compute(seed: u64, samples: u64) -> Result<Self> {
        let cases = RULES.into_iter().flat_map(|rule| GRIDS.map(|grid| (rule, grid)));
        Ok(Self {
            seed,
            samples,
            lines: cases
                .map(|(rule, grid)| Line::compute(rule, grid, Baseline::SameRule, seed, samples))
                .collect::<Result<_>>()?,
        })
    }

    pub(crate) fn render(&self, format: Format) -> Result<String> {
        let remarks = self.remarks();
        Ok(match format {
            Format::Table => format!("{}\n{remarks}\n", self.sheet()?.aligned()?),
            Format::Markdown => format!("{}\n{remarks}\n", self.sheet()?.markdown()),
            Format::Latex => {
                format!("{}% {}\n", self.sheet()?.latex(), remarks.replace('\n', "\n% "))
            }
            Format::Csv => {
                let mut sheet =
                    Sheet::new(&["rule", "r", "class", "count", "standard_deviation", "published"]);
                for (line, at) in
                    self.lines.iter().flat_map(|line| (0..3).map(move |at| (line, at)))
                {
                    sheet.push(&[
                        &line.rule,
                        &line.grid,
                        &CLASSES[at],
                        &line.counts[at],
                        &format!("{:.1}", line.spreads[at]),
                        &published(line.rule)?[at],
                    ]);
                }
                sheet.csv()?
            }
            Format::Json => {
                let named = |values: [serde_json::Value; 3]| {
                    CLASSES.map(Class::name).into_iter().zip(values).collect::<serde_json::Value>()
                };
                let line = |line: &Line| {
                    let (counts, spreads, theirs) = (
                        line.counts.map(Into::into),
                        line.spreads.map(Into::into),
                        published(line.rule)?.map(Into::into),
                    );
                    Ok(
                        json!({ "rule": line.rule, "r": line.grid, "counts": named(counts), "standard_deviations": named(spreads), "published": named(theirs), "others": line.others }),
                    )
                };
                let rows: Vec<_> = self.lines.iter().map(line).collect::<Result<_>>()?;
                serde_json::to_string_pretty(
                    &json!({ "rows": rows, "samples": self.samples, "seed": self.seed, "version": env!("CARGO_PKG_VERSION") }),
                )?
            }
        })
    }

    pub(super) fn sheet(&self) -> Result<Sheet> {
        let mut sheet = Sheet::new(&["rule", "counts", "amplifier", "suppressor", "neither"]);
        for line in &self.lines {
            if line.grid == GRIDS[0] {
                let [amplifier, suppressor, neither] = published(line.rule)?;
                sheet.push(&[&line.rule, &"published", &amplifier, &suppressor, &neither]);
            }
            let [amplifier, suppressor, neither] =
                [0, 1, 2].map(|at| format!("{} ± {:.0}", line.counts[at], line.spreads[at]));
            let range: Vec<&str> = line.grid.split(':').collect();
            sheet.push(&[
                &line.rule,
                &format!("ours, r = {} to {}", range[0], range[1]),
                &amplifier,
                &suppressor,
                &neither,
            ]);
        }
        Ok(sheet)
    }

    pub(super) fn remarks(&self) -> String {
        let mut remarks = format!(
            "112 graphs with {} weightings each, seed {}; ± is the standard deviation over fresh weights.\n{WHY_TWO_GRIDS}",
            self.samples, self.seed
        );
        if self.samples != PUBLISHED_SAMPLES {
            remarks += &format!("\nThe published counts are for {PUBLISHED_SAMPLES} weightings.");
        }
        match self.lines.iter().map(|line| line.others).sum() {
            0_u64 => remarks,
            others => format!(
                "{remarks}\n{others} results were isothermal or inconclusive, and are in no column."
            ),
        }
    }
}

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use crate::{Error, Estimate, Fitness, Rule};

/// What a graph is compared with.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Baseline {
    /// The complete graph under the graph's own rule.
    #[default]
    SameRule,
    /// The complete graph under Bd, whatever the graph's rule.
    Moran,
}

impl Baseline {
    /// The baseline's ρ from `mutants` of `nodes`, with a bound on its rounding error.
    pub fn rho(self, rule: Rule, nodes: usize, mutants: usize, r: Fitness) -> Estimate {
        let value = self.rule(rule).complete_graph(nodes, mutants, r);
        // The exponential magnifies the rounding of its argument, which is about ln ρ.
        let roundings = 8.0 - 4.0 * value.max(f64::MIN_POSITIVE).ln();
        Estimate::new(value, value * roundings * f64::EPSILON + f64::MIN_POSITIVE)
    }

    /// The baseline's dρ/dr at r = 1, from one mutant.
    pub fn slope(self, rule: Rule, nodes: usize) -> f64 {
        let n = nodes as f64;
        match self.rule(rule) {
            Rule::Bd => (n - 1.0) / (2.0 * n),
            Rule::Db => (n - 2.0) / (2.0 * n),
        }
    }

    fn rule(self, own: Rule) -> Rule {
        match self {
            Self::SameRule => own,
            Self::Moran => Rule::Bd,
        }
    }
}

impl Rule {
    /// ρ on the complete graph from `mutants` of `nodes`, accurate next to r = 1 and when tiny.
    pub fn complete_graph(self, nodes: usize, mutants: usize, r: Fitness) -> f64 {
        let (n, k, r) = (nodes as f64, mutants as f64, r.get());
        if mutants >= nodes {
            return 1.0;
        }
        if r == 1.0 {
            return k / n;
        }
        // exp(-potential) is a martingale, and the potential is 0 without mutants.
        let (here, full) = match self {
            Self::Bd => (k * r.ln(), n * r.ln()),
            Self::Db => (k * r.ln() - (k * (r - 1.0) / n).ln_1p(), (n - 1.0) * r.ln()),
        };
        if r > 1.0 {
            (-here).exp_m1() / (-full).exp_m1()
        } else {
            (full - here).exp() * here.exp_m1() / full.exp_m1()
        }
    }
}

impl fmt::Display for Baseline {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::SameRule => "same-rule",
            Self::Moran => "moran",
        })
    }
}

impl FromStr for Baseline {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_ascii_lowercase().as_str() {
            "same-rule" => Ok(Self::SameRule),
            "moran" => Ok(Self::Moran),
            _ => Err(Error::Choice {
                what: "baseline",
                input: text.to_owned(),
                choices: "same-rule or moran",
            }),
        }
    }
}

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use crate::Error;

/// How one step picks the parent and the node that its offspring replaces.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Rule {
    /// Birth-death: a parent by fitness, then one of its out-edges by weight.
    #[default]
    Bd,
    /// Death-birth: a node uniformly, then one of its in-edges by the parent's fitness times weight.
    Db,
}

impl Rule {
    /// Whether neighbours compete for a vacancy, so that rates are not linear in the state.
    pub fn is_death_first(self) -> bool {
        self == Self::Db
    }

    /// The rate at which a node changes type. `mutant_share` and `resident_share` sum
    /// [`Process::shares_into`](crate::Process::shares_into) the node over each type.
    #[inline]
    pub fn flip_rate(self, r: f64, is_mutant: bool, mutant_share: f64, resident_share: f64) -> f64 {
        let opposed = if is_mutant { resident_share } else { r * mutant_share };
        match self {
            Self::Db if opposed > 0.0 => opposed / (r * mutant_share + resident_share),
            _ => opposed,
        }
    }

    /// Steps in a unit of time: a [rate](Rule::flip_rate) over this is a probability per step.
    #[inline]
    pub fn step_rate(self, r: f64, nodes: usize, mutants: usize) -> f64 {
        match self {
            Self::Bd => r * mutants as f64 + (nodes - mutants) as f64,
            Self::Db => nodes as f64,
        }
    }
}

impl FromStr for Rule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.to_ascii_lowercase().as_str() {
            "bd" => Ok(Self::Bd),
            "db" => Ok(Self::Db),
            _ => Err(Error::Choice { what: "rule", input: text.to_owned(), choices: "bd or db" }),
        }
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Bd => "Bd",
            Self::Db => "dB",
        })
    }
}

//! A guess at ρ as a function of the state: `(1 - exp(-depth)) / (1 - exp(-depth of all))`, where
//! a state's depth is the sum of its mutants' worths.
//!
//! `exp(-worth)` is the chance that a node's lineage dies out if lineages never meet. For r < 1 the
//! residents are the fitter type, so the worths are those at 1/r, negated.

use evo_model::Process;

const MAX_SWEEPS: usize = 200;
/// Keeps `exp(worth)` small enough that it cannot drown other terms of a sum.
const MAX_WORTH: f64 = 10.0;
/// Keeps `exp(-depth)` finite when r < 1.
const MAX_NEGATIVE_DEPTH: f64 = 600.0;

#[derive(Clone)]
pub struct Guide {
    pub nodes: Vec<Worth>,
    /// `exp(-depth of all) - 1`.
    pub span: f64,
}

#[derive(Clone, Copy)]
pub struct Worth {
    pub depth: f64,
    /// The relative change of `exp(-depth)` when the node flips: as a resident, and as a mutant.
    pub change: [f64; 2],
}

impl Guide {
    pub fn new(worths: &[f64], scale: f64) -> Self {
        let total: f64 = worths.iter().sum();
        let scale = if total < 0.0 { scale.min(MAX_NEGATIVE_DEPTH / -total) } else { scale };
        let worth = |depth: f64| Worth { depth, change: [(-depth).exp_m1(), depth.exp_m1()] };
        let nodes: Vec<_> =
            worths.iter().map(|&own| worth((scale * own).clamp(-MAX_WORTH, MAX_WORTH))).collect();
        Self { span: (-nodes.iter().map(|node| node.depth).sum::<f64>()).exp_m1(), nodes }
    }

    pub fn value(&self, depth: f64) -> f64 {
        (-depth).exp_m1() / self.span
    }
}

/// Each node's ρ at r = 1, up to a factor. It is 0 where a lineage cannot take over.
pub fn neutral_values(process: &Process) -> Vec<f64> {
    let mut values = vec![0.0; process.node_count()];
    if !process.graph().is_directed() {
        let typical = process.strength(0);
        let value = |node| {
            if process.rule().is_death_first() {
                process.strength(node) / typical
            } else {
                typical / process.strength(node)
            }
        };
        return (0..values.len()).map(|node| value(node).clamp(1e-100, 1e100)).collect();
    }
    process.source().iter().for_each(|&node| values[node] = 1.0);
    if process.source().len() > 1 {
        let deaths = death_rates(process);
        // Half steps, because a directed cycle would otherwise go round for ever.
        settle(process, &mut values, 1e-12, |node, values| {
            let births: f64 =
                offspring(process, node).map(|(target, share)| share * values[target]).sum();
            0.5 * (values[node] + births / deaths[node]).min(1e100)
        });
    }
    values
}

/// The worth of each node in the branching approximation.
pub fn worths(process: &Process, neutral: &[f64], r: f64) -> Vec<f64> {
    let (advantage, sign) = if r >= 1.0 { (r, 1.0) } else { (1.0 / r, -1.0) };
    let deaths = death_rates(process);
    // To first order in r - 1 the odds of survival follow the neutral values. At r = 1 a tiny
    // multiple of those makes the guide their plain sum, which is exact.
    let moment = |power| {
        (0..neutral.len())
            .map(|node| deaths[node].max(1e-30) * neutral[node].powi(power))
            .sum::<f64>()
    };
    let factor = (advantage - 1.0).max(1e-30) * moment(1) / moment(2);
    let mut survival: Vec<f64> =
        neutral.iter().map(|value| factor * value / (1.0 + factor * value)).collect();
    if advantage > 1.0 + 1e-6 {
        let competition = if process.rule().is_death_first() { advantage - 1.0 } else { 0.0 };
        settle(process, &mut survival, 1e-5, |node, survival| {
            let births: f64 = offspring(process, node)
                .map(|(target, share)| {
                    advantage * share / (1.0 + competition * share) * survival[target]
                })
                .sum();
            if deaths[node] == 0.0 { 1.0 } else { births / (deaths[node] + births) }
        });
    }
    survival.into_iter().map(|chance| sign * (-(-chance).ln_1p()).min(MAX_WORTH)).collect()
}

fn offspring<'a>(process: &'a Process, node: usize) -> impl Iterator<Item = (usize, f64)> + 'a {
    process.shares_from(node).filter(move |edge| edge.0 != node)
}

fn death_rates(process: &Process) -> Vec<f64> {
    (0..process.node_count())
        .map(|node| {
            process.shares_into(node).filter(|edge| edge.0 != node).map(|edge| edge.1).sum()
        })
        .collect()
}

/// Iterates towards a fixed point. Stopping short costs variance only, never bias.
fn settle(
    process: &Process,
    values: &mut [f64],
    tolerance: f64,
    update: impl Fn(usize, &[f64]) -> f64,
) {
    for _ in 0..MAX_SWEEPS {
        let mut is_settled = true;
        for &node in process.source() {
            let new = update(node, values);
            is_settled &= (new - values[node]).abs() <= tolerance * new;
            values[node] = new;
        }
        if is_settled {
            return;
        }
    }
}

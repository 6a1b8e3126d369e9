//! Numerical continuation in r, which carries a guide from weak selection to strong.
//!
//! A guide that is too steep avoids the very paths that would show it wrong, and far from r = 1 the
//! branching guess often is too steep. So each fit starts from the guide at the previous *rung* of
//! a ladder. The rungs are fixed values of r, which keeps a result independent of the rest of its
//! grid.

use std::collections::HashMap;
use std::sync::Arc;

use evo_model::Fitness;
use rayon::prelude::*;

use super::features::{Features, MAX_UNKNOWNS};
use super::fit::Fit;
use super::guide::Guide;
use super::sample::Quality;
use crate::budget::all_of;
use crate::problem::Problem;
use crate::streams::Streams;

const RUNGS_BELOW: [f64; 9] = [0.9, 0.8, 0.7, 0.6, 0.5, 0.35, 0.2, 0.05, 1e-3];
const RUNGS_ABOVE: [f64; 5] = [1.1, 1.3, 2.0, 5.0, 20.0];
/// A branching guess whose [spread](Quality) is below this needs no continuation.
const GOOD_GUESS: f64 = 0.7;
/// Factors to try on the branching guess, which overvalues lineages because it ignores that they
/// meet.
const SCALES: [f64; 5] = [0.75, 0.55, 0.4, 0.25, 0.12];
/// Newton steps that a first guess gets at least. A guide from the rung before gets one.
const STEPS_FROM_GUESS: usize = 2;

/// A guide with its measured quality and its cost.
#[derive(Clone)]
pub struct FittedGuide {
    pub guide: Arc<Guide>,
    quality: Quality,
    /// The work of its last fit. `total_work` includes the fits that led to that one.
    pub fit_work: u64,
    pub total_work: u64,
}

/// A rough guess at the work of fitting one more r: algebra, and some dozens of runs.
pub fn expected_work(nodes: usize) -> f64 {
    let unknowns = (9 * nodes).min(MAX_UNKNOWNS) as f64;
    3e6 + 0.05 * unknowns.powi(3) + 200.0 * (nodes as f64).powi(2)
}

/// Two independent chains of fits for mutants taking over, and one for residents.
pub struct Ladders([Ladder; 3]);

impl Ladders {
    pub fn new(streams: Streams) -> Self {
        let ladder = |index, mutants_invade| Ladder {
            mutants_invade,
            streams: streams.branch(index),
            features: None,
            rungs: HashMap::new(),
        };
        Self([ladder(0, true), ladder(1, true), ladder(2, false)])
    }

    /// Two guides if mutants invade, else one. `None` if a fit exceeds a quarter of the cap on
    /// work.
    pub fn guides(
        &mut self,
        problem: &Problem,
        r: Fitness,
        mutants_invade: bool,
    ) -> Option<Vec<FittedGuide>> {
        let ladders = if mutants_invade { &mut self.0[..2] } else { &mut self.0[2..] };
        all_of(ladders.par_iter_mut().map(|ladder| ladder.rung(problem, r)))
    }

    /// The same guides after further steps, on samples `effort` times as large.
    pub fn refined(
        &self,
        problem: &Problem,
        r: Fitness,
        rungs: &[FittedGuide],
        effort: f64,
    ) -> Option<Vec<FittedGuide>> {
        let kinetics = problem.kinetics(r).ok()?;
        let refine = |(rung, ladder): (&FittedGuide, &Ladder)| {
            let streams = ladder.streams.branch(r.get().to_bits()).branch(effort as u64).branch(0);
            let mut fit = Fit::new(problem, &kinetics, streams, effort);
            let (guide, quality) = fit.improve(rung.guide.steeper(1.0), rung.quality, 2)?;
            let (fit_work, total_work) = (fit.work(), rung.total_work + fit.work());
            Some(FittedGuide { guide: Arc::new(guide), quality, fit_work, total_work })
        };
        all_of(rungs.par_iter().zip(&self.0).map(refine))
    }
}

struct Ladder {
    mutants_invade: bool,
    streams: Streams,
    features: Option<Arc<Features>>,
    /// By r: its guide, or the cap under which its fit failed.
    rungs: HashMap<u64, Result<FittedGuide, u64>>,
}

impl Ladder {
    fn rung(&mut self, problem: &Problem, r: Fitness) -> Option<FittedGuide> {
        match self.rungs.get(&r.get().to_bits()) {
            Some(Ok(known)) => return Some(known.clone()),
            Some(&Err(cap)) if problem.max_work / 2 < cap => return None,
            _ => {}
        }
        let rung = self.fit(problem, r);
        self.rungs.insert(r.get().to_bits(), rung.clone().ok_or(problem.max_work));
        rung
    }

    fn fit(&mut self, problem: &Problem, r: Fitness) -> Option<FittedGuide> {
        let (features, kinetics) = (self.features(problem)?, problem.kinetics(r).ok()?);
        let mut fit = Fit::new(problem, &kinetics, self.streams.branch(r.get().to_bits()), 1.0);
        let (values, are_weaker) =
            (problem.values(r), self.mutants_invade == (problem.advantage(r) < 1.0));
        let guess = |scale| Guide::of_values(&features, &values, scale, are_weaker);
        // Nothing is known yet of the length of a run. Slow nodes can make it thousands of jumps.
        let jumps = (kinetics.nodes as f64).powi(2).clamp(2e4, 1e5);
        let judged = fit.judge(&guess(1.0), jumps);
        let is_good = judged.is_some_and(|quality| quality.spread < GOOD_GUESS);
        let can_climb = problem.process.law().is_uniform() && are_weaker && !is_good;

        let mut earlier_work = 0;
        let (guide, quality) = match rung_before(r) {
            Some(before) if can_climb => {
                let rung = self.rung(problem, before)?;
                earlier_work = rung.total_work;
                fit.charge(earlier_work)?;
                let guide = rung.guide.steeper(r.get().ln() / before.get().ln());
                fit.improve(guide, rung.quality, 1)?
            }
            _ => {
                let (scale, quality) = best_scale(judged, |scale, best| {
                    fit.judge(&guess(scale), best.map_or(jumps, |quality| quality.jumps_per_run))
                })?;
                fit.improve(guess(scale), quality, STEPS_FROM_GUESS)?
            }
        };
        let (fit_work, total_work) = (fit.work() - earlier_work, fit.work());
        Some(FittedGuide { guide: Arc::new(guide), quality, fit_work, total_work })
    }

    fn features(&mut self, problem: &Problem) -> Option<Arc<Features>> {
        if self.features.is_none() {
            // Nodes are grouped by their values at the first rung, so that all r share the groups.
            let r = if self.mutants_invade { RUNGS_BELOW[0] } else { RUNGS_ABOVE[0] };
            let values = problem.values(Fitness::new(r).ok()?);
            let features =
                Features::new(problem.process, self.mutants_invade, &values, &problem.neutral);
            self.features = Some(Arc::new(features));
        }
        self.features.clone()
    }
}

/// The rung next to r on the side of 1.
fn rung_before(r: Fitness) -> Option<Fitness> {
    let rungs: &[f64] = if r.get() < 1.0 { &RUNGS_BELOW } else { &RUNGS_ABOVE };
    let weaker = rungs.iter().rev().find(|rung| rung.ln().abs() < r.get().ln().abs())?;
    Fitness::new(*weaker).ok()
}

/// Scales the first guess down for as long as that improves it.
fn best_scale(
    mut best: Option<Quality>,
    mut judge: impl FnMut(f64, Option<Quality>) -> Option<Quality>,
) -> Option<(f64, Quality)> {
    let mut best_scale = 1.0;
    for scale in SCALES {
        if best.is_some_and(|quality| quality.spread < 1.0) {
            break;
        }
        let judged = judge(scale, best);
        if best.is_some_and(|old| judged.is_none_or(|new| new.mean <= old.mean)) {
            break;
        }
        best = judged;
        best_scale = scale;
    }
    Some((best_scale, best?))
}

#[cfg(test)]
mod tests {
    use evo_graph::Family;
    use evo_model::{Process, Query, Rule, Unmonitored};

    use super::*;

    #[test]
    fn grouped_guides_follow_a_cluster_behind_a_weak_link_to_strong_selection() {
        // Too few knots of `g` give a spread in the tens, and runs whose tail a sample lacks.
        let graph = Family::cartwheel(2, 10, 320, 0.5).unwrap().graph().unwrap();
        let (process, query) = (Process::new(&graph, Rule::Bd).unwrap(), Query::default());
        let problem = Problem::new(&process, &query, 10_000_000_000, &Unmonitored);
        let guides = Ladders::new(Streams(0)).guides(&problem, Fitness::new(0.5).unwrap(), true);
        let spreads: Vec<f64> = guides.iter().flatten().map(|fit| fit.quality.spread).collect();
        assert!(spreads.len() == 2 && spreads.iter().all(|&spread| spread < 6.0), "{spreads:?}");
    }
}

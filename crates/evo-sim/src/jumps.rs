//! Runs that skip idle steps, add up the guide's drift, and end early by roulette.

use evo_model::{Process, Rule};
use fearless_simd::{Level, Simd, dispatch};
use rand::{Rng, RngExt};

use crate::batch::{Budget, Engine, Origin, Random};
use crate::guide::Guide;
use crate::network::Network;
use crate::population::{Dense, Population, Sparse};
use crate::tally::Outcome;

/// A run's weight doubles each time its chance of dying out falls eightfold, which keeps the
/// fourth moment of the estimate small.
const ROULETTE_STEP: f64 = 3.0 * std::f64::consts::LN_2;
/// Beyond this depth a running product would come near the ends of the range of doubles.
const DEEP: f64 = 300.0;

/// What all runs on one process share.
pub struct Ground {
    network: Network,
    rule: Rule,
    /// Whether each node has to be won or lost before a run ends, and how many do.
    decides: Vec<bool>,
    deciders: usize,
}

impl Ground {
    /// Without `times`, a run ends as soon as the source is decided, since the rest must follow.
    pub fn new(process: &Process, times: bool) -> Result<Self, crate::Error> {
        let mut decides = vec![times; process.node_count()];
        process.source().iter().for_each(|&node| decides[node] = true);
        let deciders = decides.iter().filter(|&&decides| decides).count();
        Ok(Self { network: Network::new(process)?, rule: process.rule(), decides, deciders })
    }
}

/// How runs at one r are made and scored. Any plan is unbiased.
#[derive(Clone)]
pub struct Plan {
    pub r: f64,
    pub guide: Guide,
    /// The depth beyond the start at which roulette begins; infinite for none.
    pub roulette: f64,
}

impl Plan {
    pub fn engine<'a>(&'a self, ground: &'a Ground, origin: &'a Origin) -> Box<dyn Engine + 'a> {
        let start_value =
            origin.mean(|node| self.guide.nodes[node].depth, |depth| self.guide.value(depth));
        // Some runs always reach the end, in case the guide is wrong about what is decided.
        let max_weight = (ground.deciders as f64 / 8.0).clamp(16.0, 1024.0);
        let setting =
            Setting { plan: self, ground, origin, start_value, max_weight, level: Level::new() };
        match &ground.network.dense {
            Some(rows) => {
                Box::new((setting, Dense::new(&ground.network, rows, &self.guide, self.r)))
            }
            None => Box::new((setting, Sparse::new(&ground.network, &self.guide, self.r))),
        }
    }
}

struct Setting<'a> {
    plan: &'a Plan,
    ground: &'a Ground,
    origin: &'a Origin,
    /// The guide's mean over the starts, which is known and so need not be sampled.
    start_value: f64,
    max_weight: f64,
    level: Level,
}

impl<P: Population> Engine for (Setting<'_>, P) {
    fn run(&mut self, random: Random, budget: &mut Budget) -> Option<Outcome> {
        let (setting, population) = self;
        dispatch!(setting.level, simd => setting.run(simd, population, random, budget))
    }
}

impl Setting<'_> {
    #[inline(always)]
    fn run<S: Simd, P: Population>(
        &self,
        simd: S,
        population: &mut P,
        mut random: Random,
        budget: &mut Budget,
    ) -> Option<Outcome> {
        let (Plan { guide, r, roulette }, ground) = (self.plan, self.ground);
        let mut coins = random.next_u64();
        let (mut depth, mut mutants, mut won) = (0.0, 0, 0);
        population.clear();
        for &node in self.origin.draw(&mut random, &mut 0) {
            budget.spend(population.flip(simd, node))?;
            depth += guide.nodes[node].depth;
            mutants += 1;
            won += usize::from(ground.decides[node]);
        }

        let mut peril = (-depth).exp();
        let (mut weight, mut next_roulette) = (1.0, depth + roulette);
        // `counted` lacks the weight times the guide's last value, which is added at the end.
        let (mut drifts, mut counted, mut steps) = (0.0, 0.0, 0.0);
        while won != 0 && won != ground.deciders {
            if depth >= next_roulette {
                let survives = coins & 1 == 1;
                counted += weight * guide.value(depth) * if survives { -1.0 } else { 1.0 };
                if !survives {
                    return Some(Outcome {
                        counted,
                        guided: self.start_value + drifts / guide.span,
                        steps,
                    });
                }
                (coins, weight) = (coins >> 1, 2.0 * weight);
                next_roulette = if weight < self.max_weight {
                    next_roulette + ROULETTE_STEP
                } else {
                    f64::INFINITY
                };
                continue;
            }
            let Some(node) = population.pick(simd, random.random::<f64>() * population.rate())
            else {
                budget.spend(1)?;
                continue;
            };
            let holding = 1.0 / population.rate();
            drifts += weight * peril * population.drift() * holding;
            steps += ground.rule.step_rate(*r, ground.network.nodes, mutants) * holding;

            let (worth, was_mutant) = (&guide.nodes[node], population.is_mutant(node));
            let step = 1 - 2 * isize::from(was_mutant);
            budget.spend(population.flip(simd, node))?;
            mutants = mutants.wrapping_add_signed(step);
            won = won.wrapping_add_signed(step * isize::from(ground.decides[node]));
            depth += step as f64 * worth.depth;
            peril = if depth < DEEP {
                peril + peril * worth.change[usize::from(was_mutant)]
            } else {
                (-depth.min(2.0 * DEEP)).exp()
            };
        }
        Some(Outcome {
            counted: counted + weight * f64::from(won != 0),
            guided: self.start_value + drifts / guide.span,
            steps,
        })
    }
}

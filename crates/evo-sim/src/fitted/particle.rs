//! The state of one tilted run, and importance sampling of its start.

use evo_simd::dispatch;
use fearless_simd::Simd;
use rand::RngExt;

use super::guide::{Guide, GuideSums};
use super::tilting::Tilting;
use crate::kinetics::Kinetics;
use crate::lanes::entry;
use crate::origin::Origin;
use crate::state::State;
use crate::streams::Random;

#[derive(Clone)]
pub struct Particle {
    pub state: State,
    pub sums: GuideSums,
    /// The nodes that the invaders do not hold, in the source or not.
    pub non_invaders: usize,
    /// The importance weight: the likelihood ratio times h, over the mean of h at the start.
    pub weight: f64,
    /// h over a reference that the caller sets, such as the latest level of resampling.
    pub relative_h: f64,
    /// The expected steps of the process, idle ones included, given the jumps so far.
    pub steps: f64,
}

impl Particle {
    /// All residents.
    fn new(kinetics: &Kinetics, guide: &Guide) -> Self {
        let (mut sums, mut non_invaders) = (GuideSums::new(guide), kinetics.nodes);
        if guide.features.invader == 0.0 {
            (0..kinetics.nodes).for_each(|node| sums.add(guide, node, 1.0));
            non_invaders = 0;
        }
        let state = State::new(kinetics);
        Self { state, sums, non_invaders, weight: 1.0, relative_h: 1.0, steps: 0.0 }
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.state.copy_from(&other.state);
        self.sums.copy_from(&other.sums);
        self.non_invaders = other.non_invaders;
        self.weight = other.weight;
        self.relative_h = other.relative_h;
        self.steps = other.steps;
    }

    #[inline(always)]
    pub fn flip<S: Simd>(&mut self, simd: S, kinetics: &Kinetics, guide: &Guide, node: usize) {
        let sign =
            if entry(&self.state.types, node) == guide.features.invader { -1.0 } else { 1.0 };
        self.state.flip(simd, kinetics, node);
        self.sums.add(guide, node, sign);
        self.non_invaders = self.non_invaders.wrapping_add_signed(-sign as isize);
    }
}

/// The proposal for the start. Each start is drawn in proportion to its chance times its tilt. The
/// tilt is its h over the mean of h or, if greater, its nodes' importance over the mean of that.
pub struct Starts {
    residents: Particle,
    starts: Vec<Start>,
    /// The logarithm of the guide's own estimate: the mean of h over the starts, over h at the end.
    pub ln_guess: f64,
}

struct Start {
    mutants: Vec<usize>,
    /// Its likely share of ρ.
    importance: f64,
    relative_h: f64,
    weight: f64,
    /// The chance of drawing this start or an earlier one.
    cumulative: f64,
}

impl Starts {
    /// Where the invaders cannot take over from any start, the guess is 0 and none can be drawn.
    pub fn new(kinetics: &Kinetics, guide: &Guide, origin: &Origin, tilting: Tilting) -> Self {
        let residents = Particle::new(kinetics, guide);
        let mut sums = GuideSums::new(guide);
        (0..kinetics.nodes).for_each(|node| sums.add(guide, node, 1.0));
        let (ln_end, each) = (sums.ln_h(guide), origin.each());
        let ln_h = |(mutants, _): &(Vec<usize>, f64)| {
            sums.copy_from(&residents.sums);
            for &node in mutants {
                sums.add(guide, node, 2.0 * guide.features.invader - 1.0);
            }
            sums.ln_h(guide) - ln_end
        };
        let ln_hs: Vec<f64> = each.iter().map(ln_h).collect();
        let highest = ln_hs.iter().copied().fold(f64::MIN, f64::max);
        let part = |(start, ln_h): (&(Vec<usize>, f64), &f64)| start.1 * (ln_h - highest).exp();
        let ln_guess = highest + each.iter().zip(&ln_hs).map(part).sum::<f64>().ln();

        let value = |mutants: &[usize]| {
            mutants.iter().map(|&node| guide.features.importance[node]).sum::<f64>()
        };
        let mean_value: f64 = each.iter().map(|(mutants, chance)| chance * value(mutants)).sum();
        let (mut starts, mut total) = (Vec::new(), 0.0);
        for ((mutants, chance), ln_h) in each.into_iter().zip(ln_hs) {
            let relative_h =
                if ln_h.is_finite() { (ln_h - ln_guess).exp().max(f64::MIN_POSITIVE) } else { 0.0 };
            // A guide that undervalues a start would seldom see it, and so never learn better.
            let least = if relative_h > 0.0 { value(&mutants) / mean_value } else { 0.0 };
            let tilt = tilting.proposed(relative_h.max(least));
            if chance * tilt > 0.0 {
                total += chance * tilt;
                starts.push(Start {
                    mutants,
                    importance: chance * least,
                    relative_h,
                    weight: relative_h / tilt,
                    cumulative: total,
                });
            }
        }
        for start in &mut starts {
            start.weight *= total;
            start.cumulative /= total;
        }
        Self { residents, starts, ln_guess }
    }

    /// How far the starts differ under another guide: the largest change in the logarithm of a
    /// start's relative h, weighted by that start's importance.
    pub fn shift_from(&self, other: &Self) -> f64 {
        let shift = |(start, other): (&Start, &Start)| {
            start.importance * (start.relative_h / other.relative_h).ln().abs()
        };
        self.starts.iter().zip(&other.starts).map(shift).fold(0.0, f64::max)
    }

    /// A particle to [`draw`](Starts::draw) into.
    pub fn blank(&self) -> Particle {
        self.residents.clone()
    }

    pub fn draw(
        &self,
        kinetics: &Kinetics,
        guide: &Guide,
        random: &mut Random,
        particle: &mut Particle,
    ) {
        let point: f64 = random.random();
        let start = &self.starts[self.starts.partition_point(|start| start.cumulative <= point)];
        particle.copy_from(&self.residents);
        particle.weight = start.weight;
        particle.relative_h = start.relative_h;
        dispatch!(evo_simd::level(), simd => for &node in &start.mutants {
            particle.flip(simd, kinetics, guide, node);
        });
    }
}

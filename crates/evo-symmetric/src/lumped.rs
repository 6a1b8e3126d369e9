use std::sync::atomic::{AtomicUsize, Ordering};

use evo_graph::BlockGraph;
use evo_model::{Fitness, Fixation, Monitor, Process, Query, Rule, Stage, Start};
use evo_sparse_solve::Bytes;
use evo_sparse_solve::chain::Chain;
use rayon::prelude::*;
use sprs::CsMat;

use crate::states::{States, level_sizes};
use crate::{Error, classes};

const MAX_STATES: f64 = 5e7;
/// The longest solve for one r that is attempted.
const MAX_SECONDS: f64 = 900.0;
const SECONDS_PER_PRODUCT: f64 = 2.5e-10;
const SECONDS_PER_STATE: f64 = 3e-7;

/// The process on the mutant counts of the classes.
#[derive(Debug, Clone)]
pub struct Lumped {
    rule: Rule,
    sizes: Vec<usize>,
    class_of: Vec<u32>,
    /// By target class: the share from one other node of each class, and that of its own loop.
    shares: Vec<(Vec<f64>, f64)>,
    size: Size,
}

impl Lumped {
    /// Finds the classes of a graph, in O(N + E log degree). Weights must be exactly equal.
    /// Refuses at once if the classes leave too many states.
    pub fn find(process: &Process) -> Result<Self, Error> {
        let class_of = classes::find(process.graph());
        let (mut sizes, mut members) = (Vec::new(), Vec::new());
        for (node, &class) in class_of.iter().enumerate() {
            if class as usize == sizes.len() {
                sizes.push(0);
                members.push(node);
            }
            sizes[class as usize] += 1;
        }
        let size = Size::of(&sizes)?;
        let shares_into = |&target: &usize| {
            let (mut by_class, mut own) = (vec![0.0; sizes.len()], 0.0);
            for (parent, share) in process.shares_into(target) {
                *if parent == target {
                    &mut own
                } else {
                    &mut by_class[class_of[parent] as usize]
                } = share;
            }
            (by_class, own)
        };
        Ok(Self {
            rule: process.rule(),
            shares: members.iter().map(shares_into).collect(),
            sizes,
            class_of,
            size,
        })
    }

    /// Takes the blocks of a family as the classes, without building its edges.
    pub fn of_blocks(blocks: &BlockGraph, rule: Rule) -> Result<Self, Error> {
        if blocks.node_count() < 2 {
            return Err(evo_model::Error::TooFewNodes(blocks.node_count()).into());
        }
        let (sizes, classes) = (blocks.sizes().to_vec(), 0..blocks.sizes().len());
        let size = Size::of(&sizes)?;
        let strength = |own: usize| {
            classes
                .clone()
                .map(|other| {
                    (sizes[other] - usize::from(own == other)) as f64 * blocks.weight(own, other)
                })
                .sum::<f64>()
        };
        let share = |parent, target| {
            blocks.weight(parent, target)
                / strength(if rule.is_death_first() { target } else { parent })
        };
        let shares = classes
            .clone()
            .map(|target| (classes.clone().map(|parent| share(parent, target)).collect(), 0.0))
            .collect();
        let class_of =
            classes.flat_map(|class| std::iter::repeat_n(class as u32, sizes[class])).collect();
        Ok(Self { rule, sizes, class_of, shares, size })
    }

    /// The number of nodes in each class.
    pub fn class_sizes(&self) -> &[usize] {
        &self.sizes
    }

    /// A rough estimate of the processor time for one r.
    pub fn seconds(&self) -> f64 {
        self.size.seconds
    }

    /// Solves at each r. With at most B states of one mutant count, each takes O(states × B²).
    pub fn solve(
        &self,
        grid: &[Fitness],
        query: &Query,
        monitor: &dyn Monitor,
    ) -> Result<Vec<Fixation>, Error> {
        query.start.check(self.class_of.len())?;
        if !self.size.memory.fits() {
            return Err(Error::Memory {
                log10_states: self.size.log10_states,
                needed: self.size.memory,
            });
        }
        let states = States::new(&self.sizes);
        let starts = self.starts(&states, &query.start);
        let solve = |r: Fitness, monitor: &dyn Monitor| {
            let solution = Chain::new(self.moves(&states, r.get()), self.class_of.len())?
                .solve(query.times, monitor)?;
            let mut found = solution.fixation(r, &starts);
            let single = |&class: &u32| solution.rho(states.row(states.strides[class as usize]));
            found.per_node = query.per_node.then(|| self.class_of.iter().map(single).collect());
            Ok(found)
        };
        let at_once = grid.len().min(rayon::current_num_threads());
        if at_once < 2 || !Bytes::new(1.5 * self.size.memory.get() * at_once as f64).fits() {
            return grid
                .iter()
                .enumerate()
                .map(|(index, &r)| solve(r, &Stage::new(monitor, index, grid.len())))
                .collect();
        }
        let done = AtomicUsize::new(0);
        let report = |_: &_| {
            monitor.progress((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / grid.len() as f64)
        };
        grid.par_iter().map(|&r| solve(r, &Stage::silent(monitor))).inspect(report).collect()
    }

    fn starts(&self, states: &States, start: &Start) -> Vec<(usize, f64)> {
        if let Start::Nodes(set) = start {
            return vec![(
                states.row(
                    set.iter().map(|&node| states.strides[self.class_of[node] as usize]).sum(),
                ),
                1.0,
            )];
        }
        let weight = |class: usize| {
            self.sizes[class] as f64 * start.weight(self.pull(class, &self.sizes, true))
        };
        let total: f64 = (0..self.sizes.len()).map(weight).sum();
        (0..self.sizes.len())
            .map(|class| (states.row(states.strides[class]), weight(class) / total))
            .collect()
    }

    /// The shares into one node of a class from a set with these counts, which may hold the node.
    fn pull(&self, class: usize, counts: &[usize], holds_node: bool) -> f64 {
        let (by_class, own) = &self.shares[class];
        let others =
            |parent: usize| (counts[parent] - usize::from(holds_node && parent == class)) as f64;
        (0..counts.len()).map(|parent| others(parent) * by_class[parent]).sum::<f64>()
            + if holds_node { *own } else { 0.0 }
    }

    fn moves(&self, states: &States, r: f64) -> CsMat<f64> {
        let (mut row_starts, mut columns, mut chances) = (vec![0], Vec::new(), Vec::new());
        let (mut mutants, mut residents, mut row) = (Vec::new(), Vec::new(), Vec::new());
        for code in states.codes.iter().map(|&code| code as usize) {
            mutants.clear();
            mutants.extend(states.counts(code));
            residents.clear();
            residents.extend(self.sizes.iter().zip(&mutants).map(|(size, count)| size - count));
            let steps = self.rule.step_rate(r, self.class_of.len(), mutants.iter().sum());
            for (class, is_mutant) in
                (0..self.sizes.len()).flat_map(|class| [(class, false), (class, true)])
            {
                let candidates = if is_mutant { mutants[class] } else { residents[class] };
                if candidates > 0 {
                    let rate = self.rule.flip_rate(
                        r,
                        is_mutant,
                        self.pull(class, &mutants, is_mutant),
                        self.pull(class, &residents, !is_mutant),
                    );
                    let next = if is_mutant {
                        code - states.strides[class]
                    } else {
                        code + states.strides[class]
                    };
                    row.push((states.row(next), candidates as f64 * rate / steps));
                }
            }
            row.sort_unstable_by_key(|entry| entry.0);
            for (column, chance) in row.drain(..) {
                columns.push(column);
                chances.push(chance);
            }
            row_starts.push(columns.len());
        }
        CsMat::new((states.codes.len(), states.codes.len()), row_starts, columns, chances)
    }
}

#[derive(Debug, Clone, Copy)]
struct Size {
    log10_states: f64,
    seconds: f64,
    memory: Bytes,
}

impl Size {
    fn of(sizes: &[usize]) -> Result<Self, Error> {
        let log10_states = sizes.iter().map(|&size| (size as f64 + 1.0).log10()).sum();
        let too_many = Error::TooManyStates { classes: sizes.len(), log10_states };
        if log10_states > MAX_STATES.log10() {
            return Err(too_many);
        }
        let levels = level_sizes(sizes);
        let moment = |power| levels.iter().map(|&level| (level as f64).powi(power)).sum::<f64>();
        let seconds = SECONDS_PER_PRODUCT * moment(3) + SECONDS_PER_STATE * moment(1);
        let memory = Bytes::new(10.0 * moment(2) + (200.0 + 64.0 * sizes.len() as f64) * moment(1));
        if seconds > MAX_SECONDS {
            Err(too_many)
        } else {
            Ok(Self { log10_states, seconds, memory })
        }
    }
}

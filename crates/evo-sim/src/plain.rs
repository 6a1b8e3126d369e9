//! The process exactly as the model states it, one step at a time.

use evo_model::Process;
use rand::RngExt;

use crate::batch::{Budget, Engine, Origin, Random};
use crate::tally::Outcome;

/// For each node, the other ends of the edges it can pick, with their cumulative shares.
pub struct Choices(Vec<Vec<(usize, f64)>>);

impl Choices {
    pub fn new(process: &Process) -> Self {
        let edges = |node| -> Vec<_> {
            let mut edges: Vec<_> = if process.rule().is_death_first() {
                process.shares_into(node).collect()
            } else {
                process.shares_from(node).collect()
            };
            (1..edges.len()).for_each(|at| edges[at].1 += edges[at - 1].1);
            edges
        };
        Self((0..process.node_count()).map(edges).collect())
    }

    fn pick(&self, node: usize, random: &mut Random) -> Option<usize> {
        let edges = &self.0[node];
        let point = random.random::<f64>() * edges.last()?.1;
        edges.get(edges.partition_point(|edge| edge.1 <= point)).map(|edge| edge.0)
    }
}

pub struct Plain<'a> {
    choices: &'a Choices,
    origin: &'a Origin,
    death_first: bool,
    r: f64,
    /// The nodes with the mutants first, and each node's place in that order.
    order: Vec<usize>,
    place: Vec<usize>,
    mutants: usize,
}

impl<'a> Plain<'a> {
    pub fn new(process: &Process, choices: &'a Choices, origin: &'a Origin, r: f64) -> Self {
        Self {
            choices,
            origin,
            death_first: process.rule().is_death_first(),
            r,
            order: Vec::new(),
            place: Vec::new(),
            mutants: 0,
        }
    }

    fn is_mutant(&self, node: usize) -> bool {
        self.place[node] < self.mutants
    }

    fn set(&mut self, node: usize, mutant: bool) {
        if self.is_mutant(node) != mutant {
            let border = self.mutants - usize::from(!mutant);
            let other = self.order[border];
            self.order.swap(self.place[node], border);
            self.place.swap(node, other);
            self.mutants = border + usize::from(mutant);
        }
    }

    fn birth_death(&mut self, random: &mut Random) {
        let (nodes, mutant_fitness) = (self.order.len(), self.r * self.mutants as f64);
        let is_mutant = random.random::<f64>() * (mutant_fitness + (nodes - self.mutants) as f64)
            < mutant_fitness;
        let parent = self.order
            [random.random_range(if is_mutant { 0..self.mutants } else { self.mutants..nodes })];
        if let Some(target) = self.choices.pick(parent, random) {
            self.set(target, is_mutant);
        }
    }

    fn death_birth(&mut self, random: &mut Random, budget: &mut Budget) -> Option<()> {
        let target = random.random_range(0..self.order.len());
        while let Some(parent) = self.choices.pick(target, random) {
            let fitness = if self.is_mutant(parent) { self.r } else { 1.0 };
            if random.random::<f64>() * self.r.max(1.0) < fitness {
                self.set(target, self.is_mutant(parent));
                break;
            }
            budget.spend(2)?;
        }
        Some(())
    }
}

impl Engine for Plain<'_> {
    fn run(&mut self, mut random: Random, budget: &mut Budget) -> Option<Outcome> {
        let nodes = self.choices.0.len();
        // The order affects which node a random number picks, so each run starts from the same.
        for list in [&mut self.order, &mut self.place] {
            list.clear();
            list.extend(0..nodes);
        }
        self.mutants = 0;
        self.origin.draw(&mut random, &mut 0).iter().for_each(|&node| self.set(node, true));
        let mut steps = 0.0;
        while (1..nodes).contains(&self.mutants) {
            budget.spend(2)?;
            steps += 1.0;
            if self.death_first {
                self.death_birth(&mut random, budget)?;
            } else {
                self.birth_death(&mut random);
            }
        }
        let counted = f64::from(self.mutants == nodes);
        Some(Outcome { counted, guided: counted, steps })
    }
}

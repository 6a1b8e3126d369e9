//! The tilts and the derivatives, against the guide's own values.

use std::sync::Arc;

use evo_graph::Graph;
use evo_model::{Fitness, Process, Start};
use evo_simd::dispatch;

use super::features::Features;
use super::gradient::Gradient;
use super::*;
use crate::kinetics::Kinetics;
use crate::lanes::entry;
use crate::origin::Origin;
use crate::streams::Streams;

const NODES: usize = 11;
const JUMPS: usize = 6;

/// A directed graph whose last node is outside the source, and a guide with no zero coefficient.
fn with_each_case(check: impl Fn(&Kinetics, &Guide, &Origin)) {
    let edge = |at: usize| {
        (
            at % 10,
            (at + 1 + at / 10 * at) % if at < 10 { 10 } else { NODES },
            1.1 + (at as f64).sin(),
        )
    };
    let graph = Graph::directed(NODES, (0..40).map(edge)).unwrap();
    for (rule, mutants_invade) in [("bd", true), ("mixed:0.4", false), ("bd-death", true)] {
        let process = Process::under(&graph, rule.parse().unwrap()).unwrap();
        assert_eq!(process.source().len(), NODES - 1);
        let values = [0.3; NODES];
        let features = Arc::new(Features::new(&process, mutants_invade, &values, &values));
        let noise: Vec<f64> = (0..features.unknowns()).map(|at| (at as f64).sin()).collect();
        let plain = Guide::of_values(&features, &values, 1.0, true);
        let guide = Guide::new(&features, features.moved(&plain.coefficients, &noise, 0.1));
        let kinetics = Kinetics::new(&process, Fitness::new(0.8).unwrap(), None).unwrap();
        check(&kinetics, &guide, &Origin::new(&process, &Start::Nodes(vec![0, 2, 3, 7, 8])));
    }
}

fn start(kinetics: &Kinetics, guide: &Guide, origin: &Origin) -> Particle {
    let starts = Starts::new(kinetics, guide, origin, Tilting::None);
    let mut particle = starts.blank();
    starts.draw(kinetics, guide, &mut Streams(0).random(0), &mut particle);
    particle
}

#[test]
fn each_tilt_is_the_ratio_of_the_guides_values() {
    with_each_case(|kinetics, guide, origin| {
        let (particle, mut walk) =
            (start(kinetics, guide, origin), Walk::new(kinetics, guide, Tilting::None, false));
        dispatch!(evo_simd::level(), simd => walk.find_exits(simd, &particle));
        for node in 0..NODES {
            let mut next = particle.clone();
            dispatch!(evo_simd::level(), simd => next.flip(simd, kinetics, guide, node));
            let ratio = (next.sums.ln_h(guide) - particle.sums.ln_h(guide)).exp();
            assert!(
                (entry(&walk.tables()[0].tilts, node) / ratio - 1.0).abs() < 1e-6,
                "node {node}"
            );
        }
    });
}

#[test]
fn the_derivatives_of_a_segment_match_differences() {
    with_each_case(|kinetics, guide, origin| {
        // Untilted runs take the same path under any guide.
        let segment = |guide: &Guide, row: &mut Vec<f32>| {
            let (mut particle, mut random) = (start(kinetics, guide, origin), Streams(1).random(0));
            let (mut walk, mut gradient) =
                (Walk::new(kinetics, guide, Tilting::None, false), Gradient::new(guide));
            let mut residual = 0.0;
            dispatch!(evo_simd::level(), simd => for _ in 0..JUMPS {
                let exits = walk.find_exits(simd, &particle);
                residual += walk.mean_tilt(exits).ln();
                gradient.follow(simd, guide, &particle);
                gradient.add(simd, &walk, exits);
                walk.take_exit(simd, &mut particle, exits, &mut random);
            });
            gradient.take(guide, row);
            residual
        };
        let (features, mut row) = (&guide.features, Vec::new());
        segment(guide, &mut row);
        for (unknown, &derivative) in row.iter().enumerate() {
            let mut step = vec![0.0; row.len()];
            step[unknown] = 1.0;
            let at = |length| {
                segment(
                    &Guide::new(features, features.moved(&guide.coefficients, &step, length)),
                    &mut Vec::new(),
                )
            };
            let difference = (at(1e-4) - at(-1e-4)) / 2e-4;
            assert!(
                (difference - f64::from(derivative)).abs() < 1e-4,
                "{unknown}: {derivative} against {difference}"
            );
        }
    });
}

//! One simulation split into parts for separate machines, and put together again.

use evo_model::{Estimate, Fixation, Sampling};
use evo_sim::DEFAULT_PRECISION;

use crate::{Curve, Error, FixOptions, Method};

impl FixOptions {
    /// Independent simulations that together do this one: `shards` for each r in turn. With one
    /// shard for each r, [`Curve::pool`] gives exactly the result of the whole.
    pub fn split(&self, shards: u64) -> Result<Vec<Self>, Error> {
        if shards == 0 || shards > self.runs.unwrap_or(u64::MAX).min(100_000) {
            return Err(Error::Options(
                "the number of shards must be from 1 to 100000, and no more than the runs".into(),
            ));
        }
        let part = |r, shard: u64| Self {
            grid: vec![r],
            method: Method::Simulate,
            runs: self.runs.map(|runs| runs / shards + u64::from(shard < runs % shards)),
            precision: match self.runs {
                None if shards > 1 => {
                    Some(self.precision.unwrap_or(DEFAULT_PRECISION) * (shards as f64).sqrt())
                }
                _ => self.precision,
            },
            // A large odd stride keeps the shards of nearby seeds apart.
            seed: self.seed.wrapping_add(shard.wrapping_mul(0x9e37_79b9_7f4a_7c15)),
            ..self.clone()
        };
        Ok(self
            .grid
            .iter()
            .flat_map(|&r| (0..shards).map(move |shard| (r, shard)))
            .map(|(r, shard)| part(r, shard))
            .collect())
    }
}

impl Curve {
    /// Joins the results of [`FixOptions::split`], in its order, for a graph of so many nodes.
    pub fn pool(nodes: usize, options: &FixOptions, parts: &[Fixation]) -> Result<Self, Error> {
        let shards = parts.len() / options.grid.len().max(1);
        let fits = |(at, part): (usize, &Fixation)| {
            part.sampling.is_some() && options.grid.get(at / shards) == Some(&part.r)
        };
        if shards == 0 || !parts.iter().enumerate().all(fits) {
            return Err(Error::Options("these are not the parts of this simulation; pass the result of every part, in order".into()));
        }
        Ok(Self::new(
            nodes,
            options,
            Method::Simulate,
            parts.chunks(shards).map(pool).collect(),
            Vec::new(),
        ))
    }
}

/// Parts count equally. Weights that followed their own errors would bias the mean.
fn pool(parts: &[Fixation]) -> Fixation {
    if let [whole] = parts {
        return whole.clone();
    }
    let mean_of = |pick: &dyn Fn(&Fixation) -> Option<Estimate>| {
        let (sum, squares) = parts.iter().try_fold((0.0, 0.0), |(sum, squares), part| {
            pick(part).map(|own| (sum + own.value, squares + own.error * own.error))
        })?;
        Some(Estimate::new(sum / parts.len() as f64, f64::sqrt(squares) / parts.len() as f64))
    };
    let mut found =
        Fixation::new(parts[0].r, mean_of(&|part| Some(part.rho)).unwrap_or(parts[0].rho));
    found.absorption_time = mean_of(&|part| part.absorption_time);
    found.fixation_time = mean_of(&|part| part.fixation_time);
    found.per_node = parts[0].per_node.as_ref().and_then(|nodes| {
        (0..nodes.len())
            .map(|node| mean_of(&|part| part.per_node.as_ref()?.get(node).copied()))
            .collect()
    });

    let samplings = || parts.iter().filter_map(|part| part.sampling);
    let reach = |side: usize| {
        mean_of(&|part| Some(Estimate::new(0.0, part.sampling?.interval[side] - part.rho.value)))
            .map_or(1.0, |reach| reach.error)
    };
    let interval =
        [found.rho.value - reach(0), found.rho.value + reach(1)].map(|end| end.clamp(0.0, 1.0));
    let mut sampling = Sampling::new(samplings().map(|part| part.runs).sum(), interval);
    sampling.conservative = samplings().any(|part| part.conservative);
    sampling.stopped_early = samplings().any(|part| part.stopped_early);
    found.sampling = Some(sampling);
    found
}

use evo_model::{Process, Query, Start};

/// `(state, probability)` of each state in which the process can begin.
pub(crate) fn distribution(process: &Process, query: &Query) -> Vec<(usize, f64)> {
    if let Start::Nodes(set) = &query.start {
        return vec![(set.iter().map(|node| 1_usize << node).sum(), 1.0)];
    }
    let mut starts: Vec<_> = (0..process.node_count())
        .map(|node| (1 << node, query.start.weight(process.temperature(node))))
        .collect();
    let total: f64 = starts.iter().map(|start| start.1).sum();
    starts.iter_mut().for_each(|start| start.1 /= total);
    starts
}

/// The mean of a function of the state over a [`distribution`].
pub(crate) fn mean(starts: &[(usize, f64)], value: impl Fn(usize) -> f64) -> f64 {
    starts.iter().map(|&(state, probability)| probability * value(state)).sum()
}

use std::path::{Path, PathBuf};

use evo_analysis::census::{self as analysis, Census, Source};
use evo_io::GraphLines;
use evo_model::Class;
use pyo3::prelude::*;

use crate::errors::OrRaise;
use crate::fixation::{Grid, grid};
use crate::worker;

#[pyclass(module = "evograph._native")]
pub struct ConnectedGraphs(evo_enumerate::ConnectedGraphs);

#[pymethods]
impl ConnectedGraphs {
    #[new]
    fn new(nodes: usize, shard: &str) -> PyResult<Self> {
        evo_enumerate::ConnectedGraphs::shard(nodes, shard.parse().or_raise()?).or_raise().map(Self)
    }

    fn __iter__(this: PyRef<'_, Self>) -> PyRef<'_, Self> {
        this
    }

    fn __next__(&mut self) -> Option<String> {
        self.0.next().map(|graph| graph.to_string())
    }
}

#[derive(FromPyObject)]
pub enum Graphs {
    Connected(usize),
    File(PathBuf),
    Lines(Vec<(u64, String)>),
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Request {
    r: Option<Grid>,
    rule: String,
    baseline: String,
    samples: Option<u64>,
    seed: u64,
    shard: String,
    checkpoint: Option<PathBuf>,
    out: Option<PathBuf>,
    threads: Option<usize>,
}

/// Returns the bytes of the checkpoint, which is how shards travel between machines.
#[pyfunction]
pub fn census(py: Python<'_>, graphs: Graphs, request: Request) -> PyResult<Vec<u8>> {
    let mut options = analysis::Options::default();
    (options.rule, options.baseline, options.shard) = (
        request.rule.parse().or_raise()?,
        request.baseline.parse().or_raise()?,
        request.shard.parse().or_raise()?,
    );
    (options.grid, options.samples, options.seed) =
        (grid(&request.r)?, request.samples, request.seed);
    (options.checkpoint, options.out) = (request.checkpoint, request.out);
    let census = worker::run(py, request.threads, |monitor| {
        let source = match graphs {
            Graphs::Connected(nodes) => Source::connected(nodes),
            Graphs::File(path) => Source::file(&path)?,
            Graphs::Lines(lines) => Source::lines(lines.into_iter().map(Ok), None),
        };
        analysis::run(source, &options, None, monitor)
    })?;
    Ok(census.to_bytes())
}

#[derive(IntoPyObject)]
pub struct Counts(u64, Vec<(&'static str, u64)>, Vec<(String, u64)>, u64, Vec<(u64, String)>);

/// The counts of one census, or of several shards merged.
#[pyfunction]
pub fn counts(shards: Vec<Vec<u8>>) -> PyResult<Counts> {
    let load = |(index, bytes): (usize, &Vec<u8>)| {
        Census::from_bytes(bytes, Path::new("a shard"))
            .map(|census| (format!("shard {index}"), census))
    };
    let shards: Vec<_> =
        shards.iter().enumerate().map(load).collect::<Result<_, _>>().or_raise()?;
    let census = if let [(_, single)] = &shards[..] {
        single.clone()
    } else {
        Census::merge(&shards).or_raise()?
    };
    Ok(Counts(
        census.total(),
        Class::ALL.iter().map(|&class| (class.name(), census.count(class))).collect(),
        census.patterns().map(|(pattern, count)| (pattern.as_str().to_owned(), count)).collect(),
        census.bad_line_count(),
        census.bad_lines().iter().map(|bad| (bad.line, bad.reason.clone())).collect(),
    ))
}

#[pyfunction]
pub fn read_lines(py: Python<'_>, path: PathBuf) -> PyResult<Vec<(u64, String)>> {
    py.detach(|| GraphLines::open(&path)?.collect::<Result<_, _>>()).or_raise()
}

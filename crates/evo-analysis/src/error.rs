use crate::census;

/// Why there is no answer. Every message gives the cause and a remedy.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant is the error of the crate that it names")]
pub enum Error {
    #[error(transparent)]
    Graph(#[from] evo_graph::Error),
    #[error(transparent)]
    Model(#[from] evo_model::Error),
    #[error(transparent)]
    Read(#[from] evo_io::Error),
    #[error(transparent)]
    Exact(#[from] evo_sparse_solve::Error),
    #[error(transparent)]
    Symmetric(#[from] evo_symmetric::Error),
    #[error(transparent)]
    Weak(#[from] evo_weak::Error),
    #[error(transparent)]
    Simulation(#[from] evo_sim::Error),
    #[error(transparent)]
    Enumeration(#[from] evo_enumerate::Error),
    #[error(transparent)]
    Checkpoint(#[from] census::CheckpointError),
    /// The options do not go together, or do not suit the graph.
    #[error("{0}")]
    Options(String),
}

//! Runs a computation without the GIL, while the calling thread listens for Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

use evo_analysis::Error;
use evo_model::Monitor;
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use rayon::ThreadPool;

use crate::errors::OrRaise;

const POLL: Duration = Duration::from_millis(50);

/// The latest pool, with its process and size. Threads do not survive a fork, so the children of
/// `multiprocessing` need pools of their own.
static POOL: Mutex<Option<(ProcessAndSize, Arc<ThreadPool>)>> = Mutex::new(None);

type ProcessAndSize = (u32, usize);

struct Cancellation(AtomicBool);

impl Monitor for Cancellation {
    fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

pub fn run<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&dyn Monitor) -> Result<T, Error> + Send,
) -> PyResult<T> {
    let (pool, cancellation) = (pool(threads)?, &Cancellation(AtomicBool::new(false)));
    py.detach(|| {
        pool.in_place_scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            scope.spawn(move |_| drop(sender.send(work(cancellation))));
            loop {
                match receiver.recv_timeout(POLL) {
                    Ok(outcome) => return outcome.or_raise(),
                    Err(mpsc::RecvTimeoutError::Disconnected) => {
                        return Err(PyRuntimeError::new_err("the computation failed"));
                    }
                    Err(mpsc::RecvTimeoutError::Timeout) => {
                        Python::attach(|py| py.check_signals())
                            .inspect_err(|_| cancellation.0.store(true, Ordering::Relaxed))?;
                    }
                }
            }
        })
    })
}

fn pool(threads: Option<usize>) -> PyResult<Arc<ThreadPool>> {
    if threads.is_some_and(|threads| !(1..=4096).contains(&threads)) {
        return Err(PyValueError::new_err(
            "threads must be from 1 to 4096, or None for all processors",
        ));
    }
    let key = (std::process::id(), threads.unwrap_or(0));
    let mut latest = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = latest.as_ref().filter(|(known, _)| *known == key) {
        return Ok(pool.clone());
    }
    let pool = Arc::new(
        rayon::ThreadPoolBuilder::new()
            .num_threads(key.1)
            .build()
            .map_err(|error| PyRuntimeError::new_err(error.to_string()))?,
    );
    if let Some(inherited) =
        latest.replace((key, pool.clone())).filter(|((process, _), _)| *process != key.0)
    {
        // Dropping it would wait on locks that belonged to the parent's threads.
        std::mem::forget(inherited);
    }
    Ok(pool)
}

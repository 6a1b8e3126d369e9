/// Watches a long computation, and can stop it. Solvers call it from any thread, and often.
pub trait Monitor: Sync {
    /// Receives the estimated share of the work that is done, from 0 to 1.
    fn progress(&self, _done: f64) {}

    /// Whether to stop as soon as possible.
    fn is_cancelled(&self) -> bool {
        false
    }
}

/// A [`Monitor`] that shows nothing and never cancels.
#[derive(Debug, Clone, Copy, Default)]
pub struct Unmonitored;

impl Monitor for Unmonitored {}

/// Presents one part of a job to the monitor of the whole.
#[derive(Clone, Copy)]
pub struct Stage<'a> {
    whole: &'a dyn Monitor,
    position: Option<(usize, usize)>,
}

impl<'a> Stage<'a> {
    /// Part `index`, from 0, of `count` equal parts.
    pub fn new(whole: &'a dyn Monitor, index: usize, count: usize) -> Self {
        Self { whole, position: Some((index, count)) }
    }

    /// A part that can be cancelled but reports no progress, such as one of many in parallel.
    pub fn silent(whole: &'a dyn Monitor) -> Self {
        Self { whole, position: None }
    }
}

impl Monitor for Stage<'_> {
    fn progress(&self, done: f64) {
        if let Some((index, count)) = self.position {
            self.whole.progress((index as f64 + done) / count as f64);
        }
    }

    fn is_cancelled(&self) -> bool {
        self.whole.is_cancelled()
    }
}

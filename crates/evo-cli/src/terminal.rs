//! Standard error: notes, errors, the progress bar and Ctrl-C.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use evo_graph::printable;
use evo_model::Monitor;
use indicatif::{ProgressBar, ProgressStyle};

const STEPS: u64 = 10_000;
/// Quick jobs show no bar.
const DELAY: Duration = Duration::from_millis(400);

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub struct Terminal {
    quiet: bool,
    /// Draws only when standard error is a terminal.
    bar: ProgressBar,
    started: Instant,
}

impl Terminal {
    pub fn new(quiet: bool) -> Self {
        Self {
            quiet,
            bar: if quiet { ProgressBar::hidden() } else { ProgressBar::new(STEPS) },
            started: Instant::now(),
        }
    }

    /// From now on Ctrl-C asks the computation to stop, and a second one ends the program.
    pub fn watch(&self) -> &dyn Monitor {
        // Without a handler Ctrl-C simply ends the program, which is acceptable.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(1);
            }
        });
        self
    }

    pub fn notes(&self, notes: &[String]) {
        notes.iter().filter(|_| !self.quiet).for_each(|note| self.line("note", note));
    }

    pub fn error(&self, message: &str) {
        self.line("error", message);
    }

    pub fn clear_progress(&self) {
        if self.started.elapsed() >= DELAY {
            self.bar.finish_and_clear();
        }
    }

    fn line(&self, kind: &str, text: &str) {
        // There is nowhere left to report a failure to write here.
        let _ = writeln!(std::io::stderr(), "{kind}: {}", printable(text));
    }
}

impl Monitor for Terminal {
    fn progress(&self, done: f64) {
        if self.bar.is_hidden() || self.started.elapsed() < DELAY {
            return;
        }
        let template = if done > 0.0 {
            "{bar:40} {percent:>3} %, {eta} left"
        } else {
            "{spinner} working for {elapsed}"
        };
        self.bar.set_style(ProgressStyle::with_template(template).expect("the template is valid"));
        self.bar.set_position((done * STEPS as f64) as u64);
    }

    fn is_cancelled(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
    }
}

//! A state of the process with every node's rate of flipping kept up to date.

mod dense;
mod sparse;

use fearless_simd::Simd;

pub use dense::Dense;
pub use sparse::Sparse;

pub const WIDTH: usize = 8;

#[derive(Debug, Clone, Copy, Default)]
#[repr(align(64))]
pub struct Lanes(pub [f64; WIDTH]);

pub trait Population {
    /// Makes every node a resident.
    fn clear(&mut self);

    fn is_mutant(&self, node: usize) -> bool;

    /// Changes a node's type, and returns the work that took.
    fn flip<S: Simd>(&mut self, simd: S, node: usize) -> u64;

    /// The sum of all rates.
    fn rate(&self) -> f64;

    /// The sum of each rate times the [change](crate::guide::Worth::change) that its flip makes.
    fn drift(&self) -> f64;

    /// The node at this point of the cumulative rates; `None` if rounding left it in a gap.
    fn pick<S: Simd>(&self, simd: S, point: f64) -> Option<usize>;
}

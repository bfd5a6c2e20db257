//! One term of the misfit for each kind of data. Each is −2 ln of a likelihood, up to a constant.

mod dispersion;
mod nodes;
mod ratio;
mod rings;

pub(crate) use dispersion::DispersionTerm;
pub(crate) use nodes::{Nodes, Predicted};
pub(crate) use ratio::RatioTerm;
pub(crate) use rings::RingTerm;

/// χ² for small values, and only logarithmic for large ones (Student's t), so that no single datum rules.
fn robust(square: f64) -> f64 {
    const FREEDOM: f64 = 4.0;
    (FREEDOM + 1.0) * (square / FREEDOM).ln_1p()
}

//! One term of the misfit for each kind of data.

pub(crate) mod coherency;
pub(crate) mod height;
pub(crate) mod log;
pub(crate) mod peak;
pub(crate) mod resonance;
pub(crate) mod velocities;

use std::panic::{RefUnwindSafe, UnwindSafe};

use crate::FitRow;
use crate::prediction::Prediction;
use crate::rules::FREEDOM;

/// One kind of data, and how likely a model makes them.
pub(crate) trait Term: Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Adds residuals, always equally many, whose squares add up to −2 ln likelihood and a constant.
    fn add_residuals(&self, prediction: &Prediction, residuals: &mut Vec<f64>);

    /// How each independent measurement is fitted.
    fn checks(&self, prediction: &Prediction) -> Vec<Check>;

    /// The observations beside the predictions.
    fn rows(&self, prediction: &Prediction) -> Vec<FitRow>;
}

/// How one measurement is fitted.
#[derive(Debug, Clone)]
pub(crate) struct Check {
    /// What it is part of, in words, such as "the rayleigh curve by capon".
    pub source: String,
    /// In units of its error.
    pub miss: f64,
    /// The share of an independent measurement that it is worth.
    pub weight: f64,
    /// The wave that it measures, if it measures one well.
    pub wave: Option<Measured>,
}

/// A wave that the data fix.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Measured {
    pub wavelength_m: f64,
    /// ln of its measured velocity over the model's.
    pub offset: f64,
}

/// χ² for small values, and only logarithmic for large ones (Student's t), so that no single datum rules.
fn robust(square: f64) -> f64 {
    if square < 0.0 { square } else { FREEDOM * (square / FREEDOM).ln_1p() }
}

/// The residual whose square is [`robust`].
fn robust_residual(miss: f64) -> f64 {
    robust(miss * miss).sqrt().copysign(miss)
}

/// The share of its pull on the model that a datum keeps under [`robust`].
fn kept_weight(square: f64) -> f64 {
    FREEDOM / (FREEDOM + square.max(0.0))
}

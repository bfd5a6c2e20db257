//! Which waves a stiff crust keeps from the surface.
//!
//! A soft bed under a crust guides modes of its own, which are the slowest of all. On the way up through ground of
//! velocity v, a wave of velocity c dies away as exp(−ω Σ h √(1/c² − 1/v²)). The least Rayleigh velocity is
//! taken for v, which keeps the crust's own surface wave from counting as buried.

use std::f64::consts::TAU;

use groundhum_signal::stats::extent;

use crate::Model;
use crate::roots::RAYLEIGH_RATIO;

/// A wave is buried if it dies away by this exponent. Its power in the noise goes as the fourth power of what is left.
const BURIED_EXPONENT: f64 = 2.0;
/// The ratio between the velocities that are tried.
const STEP_RATIO: f64 = 0.97;

/// At each frequency, the velocity under which modes are buried, if the model can have any that are.
pub(crate) fn buried_under_m_s(model: &Model, frequencies_hz: &[f64]) -> Vec<Option<f64>> {
    let layers = model.layers();
    let softest_m_s = extent(layers.iter().map(|layer| layer.vs_m_s)).0;
    let fastest_m_s = RAYLEIGH_RATIO * layers[0].vs_m_s.min(model.half_space().vs_m_s);
    let decay_s = |velocity_m_s: f64| -> f64 {
        let crust = model.cover().iter().take_while(|layer| RAYLEIGH_RATIO * layer.vs_m_s > velocity_m_s);
        let slowness = |vs_m_s: f64| (velocity_m_s.powi(-2) - (RAYLEIGH_RATIO * vs_m_s).powi(-2)).sqrt();
        crust.map(|layer| layer.thickness_m * slowness(layer.vs_m_s)).sum()
    };
    let trials: Vec<(f64, f64)> = std::iter::successors(Some(fastest_m_s), |m_s| Some(m_s * STEP_RATIO))
        .take_while(|&velocity_m_s| velocity_m_s > softest_m_s)
        .map(|velocity_m_s| (velocity_m_s, decay_s(velocity_m_s)))
        .collect();
    let at = |&frequency_hz: &f64| {
        let is_buried = |(_, decay_s): &&(f64, f64)| TAU * frequency_hz * decay_s >= BURIED_EXPONENT;
        trials.iter().find(is_buried).map(|trial| trial.0)
    };
    frequencies_hz.iter().map(at).collect()
}

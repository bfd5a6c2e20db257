//! The waves that a model lets into a sheet: its modes, and some that no sum of trapped modes holds.

use std::f64::consts::TAU;

use groundhum_earth::{Motion, Part, Wave};

use super::amplitudes::MOST;
use super::cells::Sheet;
use super::free::FreeFit;
use crate::prediction::{Place, Prediction};
use crate::rules::{self, MODES, MOST_FREE_WAVES};

/// One for each mode of each wave, each wave of the data's own, and the near field of each wave.
pub(super) const SLOTS: usize = 2 * MODES + MOST_FREE_WAVES + 2;
const _: () = assert!(SLOTS <= MOST);

#[derive(Debug, Clone, Copy)]
pub(super) struct Expected {
    pub wave: Wave,
    pub wavenumber: f64,
    /// Of the power. It is 0 for a wave that is only allowed; those come last.
    pub share: f64,
    /// The error of that share.
    pub sigma: f64,
    /// Its place among the residuals of the shares.
    pub slot: usize,
}

impl Expected {
    /// With its ln c raised by so much.
    pub fn faster_by(&self, offset: f64) -> Self {
        Self { wavenumber: self.wavenumber * (-offset).exp(), ..*self }
    }
}

/// From 0 at `limit` to 1 a little above it, so that the misfit has no step.
fn beyond(velocity_m_s: f64, limit_m_s: f64) -> f64 {
    ((1.0 - limit_m_s / velocity_m_s) / 0.15).clamp(0.0, 1.0)
}

pub(super) fn expected(
    sheet: &Sheet,
    free: &FreeFit,
    prediction: &Prediction,
    place: Place,
) -> Vec<Expected> {
    let omega_rad_s = TAU * sheet.frequency_hz;
    let (motion, waves): (_, &[Wave]) = match sheet.is_horizontal {
        true => (Motion::Radial, &[Wave::Rayleigh, Wave::Love]),
        false => (Motion::Vertical, &[Wave::Rayleigh]),
    };
    let mut expected = Vec::with_capacity(SLOTS);
    // Of each wave: the fundamental, and the last mode if there may be more.
    let mut limits_m_s = [(prediction.model.half_space().vs_m_s, f64::INFINITY); 2];
    for (kind, &wave) in waves.iter().enumerate() {
        let parts = prediction.parts(place, wave);
        for part in parts.clone() {
            if part.mode == 0 {
                limits_m_s[kind].0 = part.velocity_m_s;
            } else if part.mode + 1 >= MODES {
                limits_m_s[kind].1 = part.velocity_m_s;
            }
        }
        // There are more modes than slots only where some are buried under a crust, or the user has named a high one.
        let is_strong = |part: &&Part| {
            parts.clone().filter(|other| other.share(motion) > part.share(motion)).count() < MODES
        };
        for (slot, part) in (kind * MODES..).zip(parts.clone().filter(is_strong).take(MODES)) {
            let share = part.share(motion) - rules::NEGLIGIBLE_SHARE;
            if share > 1e-8
                && let Some(velocity_m_s) = prediction.velocity_m_s(place, wave, part.mode)
            {
                let sigma = rules::SHARE_SIGMA * share.sqrt();
                expected.push(Expected { wave, wavenumber: omega_rad_s / velocity_m_s, share, sigma, slot });
            }
        }
    }

    let mut allow = |wave, wavenumber, sigma: f64, slot| {
        expected.extend((sigma > 0.003).then_some(Expected { wave, wavenumber, share: 0.0, sigma, slot }));
    };
    for (number, free) in free.waves.iter().enumerate() {
        let velocity_m_s = omega_rad_s / free.wavenumber;
        let (fundamental_m_s, last_m_s) = limits_m_s[usize::from(free.wave == Wave::Love)];
        let sigma = rules::LEAKING_SHARE * beyond(velocity_m_s, rules::LEAKING_RATIO * fundamental_m_s)
            + if last_m_s.is_finite() {
                rules::UNLISTED_MODE_SHARE * beyond(velocity_m_s, last_m_s)
            } else {
                0.0
            };
        allow(free.wave, free.wavenumber, sigma, 2 * MODES + number);
    }
    let slowest_m_s = limits_m_s[0].0.min(limits_m_s[1].0);
    let near_field = rules::near_field_share(omega_rad_s / slowest_m_s * sheet.aperture_m);
    for (kind, &wave) in waves.iter().enumerate() {
        allow(wave, rules::NEAR_FIELD_PHASE / sheet.aperture_m, near_field, SLOTS - 2 + kind);
    }
    expected
}

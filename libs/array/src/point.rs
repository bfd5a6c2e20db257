//! A measured velocity, and the reasons for not trusting one.

use std::collections::BTreeMap;

use groundhum_earth::Wave;
use groundhum_signal::named_enum;
use groundhum_signal::stats::extent;

named_enum! {
    /// A direction of motion: up, along a wave's path or a pair of stations, or across it.
    pub enum Component {
        Vertical = "vertical",
        Radial = "radial",
        Transverse = "transverse",
    }
}

named_enum! {
    /// Why a point is left out of the curve.
    pub enum Doubt {
        /// The stations share too little motion.
        Incoherent = "incoherent",
        /// The wavelength is too long for the aperture.
        BeyondResolution = "beyond-resolution",
        /// The wavelength is too short for the spacing.
        Aliased = "aliased",
        /// The velocity varies too much over time or direction, or is too loosely fixed.
        Scattered = "scattered",
        /// Another velocity explains the data as well.
        Ambiguous = "ambiguous",
        /// It does not continue its neighbours.
        OffCurve = "off-curve",
        /// It is faster than the fundamental mode can be, or a faster mode drowns it.
        HigherMode = "higher-mode",
        ArraysDisagree = "arrays-disagree",
    }
}

/// The velocity of the fundamental mode at one frequency.
#[derive(Debug, Clone)]
pub struct Point {
    /// When the array began to record; several are joined with `+`.
    pub array: String,
    pub wave: Wave,
    pub mode: usize,
    pub frequency_hz: f64,
    /// NaN in a point that is left out for want of any.
    pub velocity_m_s: f64,
    pub sigma_m_s: Option<f64>,
    pub method: String,
    /// From 0 to 1: the share of the motion that is coherent (SPAC), or of the picks that agree (f-k).
    pub coherence: Option<f64>,
    /// Where most of these waves come from.
    pub backazimuth_deg: Option<f64>,
    /// Of Rayleigh waves; positive where retrograde.
    pub ellipticity: Option<f64>,
    /// `None` in a trusted point.
    pub reason: Option<Doubt>,
}

/// Says what was trusted of each wave, and why the rest was not.
pub fn summarise(points: &[Point], waves: &[Wave]) {
    for wave in waves {
        let of_wave = || points.iter().filter(|point| point.wave == *wave);
        let mut doubts = BTreeMap::new();
        of_wave().filter_map(|point| point.reason).for_each(|doubt| *doubts.entry(doubt).or_insert(0) += 1);
        let left_out =
            doubts.iter().map(|(doubt, count)| format!("{count} {doubt}")).collect::<Vec<_>>().join(", ");
        let trusted: Vec<f64> =
            of_wave().filter(|point| point.reason.is_none()).map(|point| point.frequency_hz).collect();
        let (low_hz, high_hz) = extent(trusted.iter().copied());
        if trusted.is_empty() {
            log::warn!(
                "no {wave} velocity can be trusted (left out: {left_out}); check the stations' positions and clocks, \
                 or record longer, and see --emit rejected"
            );
        } else {
            log::info!("{} {wave} points are trusted, from {low_hz:.2} to {high_hz:.2} Hz", trusted.len());
        }
    }
}

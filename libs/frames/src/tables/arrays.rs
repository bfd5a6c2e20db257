//! The tables of `coherency` and `fkscan`.

use groundhum_array::{
    ApparentPoint, Component, Condition, Correction, Doubt, ImageCell, PairPoint, Pick, Point, PowerCell,
    ResponseCell, RingPoint, StationHealth,
};
use groundhum_earth::Wave;

use super::SPECTRA;
use crate::cell::{choices, record};
use crate::{Kind, Table};

/// A point that is not in the curve, and why.
pub struct LeftOut {
    /// Which array measured it, as in [`Point::array`].
    pub array: String,
    /// The curve from which it is missing.
    pub wave: Wave,
    /// Where that curve has no point.
    pub frequency_hz: f64,
    /// The velocity that came nearest to being trusted, if any was found.
    pub doubtful_m_s: Option<f64>,
    /// The estimator, as in [`Point::method`].
    pub method: String,
    /// From 0 to 1, as in [`Point::coherence`].
    pub coherence: Option<f64>,
    /// Why it is not trusted.
    pub reason: Doubt,
}

impl LeftOut {
    /// `None` for a trusted point.
    pub fn of(point: &Point) -> Option<Self> {
        let Point { array, wave, frequency_hz, velocity_m_s, method, coherence, reason, .. } = point.clone();
        Some(Self {
            array,
            wave,
            frequency_hz,
            doubtful_m_s: Some(velocity_m_s),
            method,
            coherence,
            reason: reason?,
        })
    }
}

const FROM: Option<&Kind> = Some(&SPECTRA.kind);
/// The trusted phase velocities, by wave, mode and frequency. `coherency` and `shotscan` write it too.
pub static DISPERSION: Table<Point> =
    Table::new("dispersion", "fkscan", FROM, &["frequency_hz", "velocity_m_s"]);
/// The branches whose mode is not known.
pub static APPARENT: Table<ApparentPoint> =
    Table::new("apparent", "fkscan --emit apparent", FROM, &["frequency_hz", "apparent_m_s"]);
/// Power over frequency and phase velocity.
pub static IMAGE: Table<ImageCell> =
    Table::new("image", "fkscan --emit image", FROM, &["frequency_hz", "velocity_m_s", "relative_power"]);
/// The points that are not trusted, each with its reason.
pub static LEFT_OUT: Table<LeftOut> =
    Table::new("rejected", "fkscan --emit rejected", FROM, &["frequency_hz", "doubtful_m_s", "reason"]);
/// Coherency by frequency, averaged over each ring of pairs of like separation.
pub static SPAC: Table<RingPoint> =
    Table::new("spac", "coherency", FROM, &["ring_m", "frequency_hz", "real"]);
/// Coherency by frequency for each pair of stations, with its separation and azimuth.
pub static PAIRS: Table<PairPoint> =
    Table::new("pairs", "coherency --emit pairs", FROM, &["separation_m", "frequency_hz", "real"]);
/// The f-k peaks of each block of time and frequency, ranked.
pub static PICKS: Table<Pick> =
    Table::new("picks", "fkscan --emit picks", FROM, &["start", "frequency_hz", "velocity_m_s", "power"]);
/// f-k power over the plane of horizontal slowness.
pub static POWER: Table<PowerCell> =
    Table::new("power", "fkscan --emit power", FROM, &["slowness_x_s_m", "slowness_y_s_m", "power"]);
/// The beam pattern of the layout over wavenumber, with the limits of resolution and aliasing.
pub static ARRAY_RESPONSE: Table<ResponseCell> =
    Table::new("response", "fkscan --emit response", FROM, &["kx_rad_m", "ky_rad_m", "power"]);
/// A row for each sensor: what the station check found, and whether it was used.
pub static HEALTH: Table<StationHealth> =
    Table::new("health", "fkscan --emit health", FROM, &["station", "condition"]);
/// What the check did to each station. `--checked` takes it, in place of a second check.
pub static CORRECTIONS: Table<Correction> =
    Table::new("corrections", "coherency --emit corrections", FROM, &["station", "polarity", "fingerprint"]);

choices!(Wave = Wave::Rayleigh, Component = Component::Vertical, Doubt, Condition);
record!(Point { array, wave, mode = 0, frequency_hz, velocity_m_s, sigma_m_s, method, coherence, backazimuth_deg, ellipticity; reason });
record!(open ApparentPoint { array, wave, branch = 0, frequency_hz, apparent_m_s, sigma_m_s, method, coherence, backazimuth_deg, ellipticity });
record!(open ImageCell { array, wave, method, frequency_hz, velocity_m_s, relative_power });
record!(LeftOut { array, wave, frequency_hz, doubtful_m_s, method, coherence, reason });
record!(RingPoint { array, ring = 0, ring_m, ring_min_m, ring_max_m, ring_sigma_m, component, frequency_hz, real, imaginary, sigma, blocks, pairs, imaginary_rms });
record!(PairPoint {
    array,
    first,
    second,
    separation_m,
    azimuth_deg,
    component,
    frequency_hz,
    real,
    imaginary,
    sigma
});
record!(Pick {
    array,
    start,
    wave,
    component,
    frequency_hz,
    velocity_m_s,
    backazimuth_deg,
    power,
    rank,
    ellipticity
});
record!(PowerCell { array, wave, frequency_hz, slowness_x_s_m, slowness_y_s_m, power });
record!(ResponseCell { array, kx_rad_m, ky_rad_m, power, kmin_rad_m, kmax_rad_m });
record!(open Correction { array, sensor, x_m, y_m, condition, used, polarity, clock_error_s, turn_deg, mirrored, agreement, fingerprint });
record!(StationHealth { array, sensor, x_m, y_m, windows, condition, used, clock_error_s, agreement });

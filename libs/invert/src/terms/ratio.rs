//! The H/V peak: its frequency, and the shape of the curve around it, but never its height.
//!
//! None of the three theories gives a measured curve exactly. So the shape counts for little, and the
//! frequency has an error that allows for the theory's.

use groundhum_earth::{Ellipticity, Model, Wave, diffuse_ratio, phase_velocities, sh_transfer};
use groundhum_hvsr::{CurvePoint, Resonance, SiteCurve};
use groundhum_signal::log_spaced;
use groundhum_signal::search::{local_maxima, vertex};
use groundhum_signal::stats::{Moments, mean, median};

use super::robust;
use crate::{FitKind, FitRow, HvModel, Settings};

const POINTS: usize = 28;
/// The model's peak is sought between these multiples of f0, and the shapes are compared between these.
const SOUGHT: (f64, f64) = (0.35, 2.5);
const COMPARED: (f64, f64) = (0.5, 2.0);
/// What a misfit of shape is worth: χ² rises by this much as 1 − r grows e-fold beyond its usual size.
const SHAPE: (f64, f64) = (2.0, 0.1);

pub(crate) struct RatioTerm {
    pub f0_hz: f64,
    /// Of ln f0, without the theory's error.
    sigma: f64,
    frequencies_hz: Vec<f64>,
    /// The measured curve at some of those frequencies, by their places.
    observed: Vec<(usize, f64)>,
    /// What the curve's horizontal reads over the quadratic mean.
    gain: f64,
    pub theory: HvModel,
}

impl RatioTerm {
    /// From the curves where there are any, else from the peaks. `None`, with a note, where there is no f0.
    pub fn new(curves: &[CurvePoint], peaks: &[Resonance], settings: &Settings) -> Option<Self> {
        let site = (!curves.is_empty()).then(|| SiteCurve::of(curves, settings.hv_band_hz));
        let listed: Vec<f64> = peaks.iter().filter_map(|peak| peak.f0_hz).map(f64::ln).collect();
        let found = match &site {
            Some(site) => site.f0.map(|(f0_hz, prominence)| (f0_hz, prominence, site.station_sigma_ln)),
            None if listed.is_empty() => None,
            None => Some((
                median(listed.iter().copied()).exp(),
                median(peaks.iter().filter_map(|peak| peak.amplitude)),
                listed.iter().copied().collect::<Moments>().sigma(),
            )),
        };
        let Some((f0_hz, prominence, between_stations)) = found else {
            if site.is_some() || !peaks.is_empty() {
                log::info!("H/V has no peak, so it says nothing of the profile and is not used");
            }
            return None;
        };
        // A low, broad peak follows the resonance only loosely.
        let sigma = between_stations.unwrap_or(0.0).hypot(if prominence < 3.0 { 0.12 } else { 0.03 });
        let compared_hz = settings.hv_band_hz.unwrap_or((COMPARED.0 * f0_hz, COMPARED.1 * f0_hz));
        let frequencies_hz =
            log_spaced(compared_hz.0.min(SOUGHT.0 * f0_hz), compared_hz.1.max(SOUGHT.1 * f0_hz), POINTS);
        let compared =
            frequencies_hz.iter().enumerate().filter(|(_, hz)| (compared_hz.0..=compared_hz.1).contains(hz));
        let observed = compared.filter_map(|(place, &hz)| Some((place, site.as_ref()?.at(hz)?))).collect();
        let gain = curves.first().map_or(1.0, |point| point.horizontal.gain());
        Some(Self { f0_hz, sigma, frequencies_hz, observed, gain, theory: settings.hv_model })
    }

    pub fn predict(&self, models: &[Model]) -> Vec<Vec<f64>> {
        let frequencies_hz = &self.frequencies_hz;
        match self.theory {
            HvModel::Sh => models.iter().map(|model| sh_transfer(model, frequencies_hz, 0.0)).collect(),
            HvModel::Diffuse => {
                let scale = self.gain / std::f64::consts::SQRT_2;
                models
                    .iter()
                    .map(|model| {
                        diffuse_ratio(model, frequencies_hz, 0.1).iter().map(|ratio| ratio * scale).collect()
                    })
                    .collect()
            }
            HvModel::Ellipticity => {
                let (curves, mut scratch) =
                    (phase_velocities(models, Wave::Rayleigh, frequencies_hz, 1), Ellipticity::default());
                let mut curve = |(index, model): (usize, &Model)| {
                    let angle = |(i, &hz): (usize, &f64)| {
                        curves
                            .get(index, 0, i)
                            .map_or(0.6, |velocity| scratch.of_root(model, hz, velocity).atan())
                    };
                    // Other waves fill the singular peak and trough of any measured curve.
                    frequencies_hz
                        .iter()
                        .enumerate()
                        .map(angle)
                        .map(|angle| ((angle.sin().powi(2) + 0.1) / (angle.cos().powi(2) + 0.02)).sqrt())
                        .collect()
                };
                models.iter().enumerate().map(&mut curve).collect()
            }
        }
    }

    /// The lowest peak that is more than half as tall as the tallest, or else the higher end of the band.
    fn peak_hz(&self, curve: &[f64]) -> f64 {
        let tallest = curve.iter().copied().fold(0.0, f64::max);
        match local_maxima(curve).find(|&i| curve[i] - 1.0 > 0.5 * (tallest - 1.0)) {
            Some(i) => {
                vertex([i - 1, i, i + 1].map(|i| (self.frequencies_hz[i].ln(), curve[i].ln()))).0.exp()
            }
            None => self.frequencies_hz[if curve[0] > curve[POINTS - 1] { 0 } else { POINTS - 1 }],
        }
    }

    /// Pearson's r between the curves, as they are or of their logarithms.
    pub fn correlation(&self, curve: &[f64], scale: fn(f64) -> f64) -> Option<f64> {
        let pairs: Vec<(f64, f64)> =
            self.observed.iter().map(|&(place, value)| (scale(value), scale(curve[place]))).collect();
        let (x, y) = (mean(pairs.iter().map(|pair| pair.0)), mean(pairs.iter().map(|pair| pair.1)));
        let (xx, xy, yy) = pairs.iter().fold((0.0, 0.0, 0.0), |sums, (a, b)| {
            (sums.0 + (a - x) * (a - x), sums.1 + (a - x) * (b - y), sums.2 + (b - y) * (b - y))
        });
        (pairs.len() >= 4).then(|| xy / (xx * yy).sqrt().max(1e-30))
    }

    fn total_sigma(&self) -> f64 {
        self.sigma.hypot(if self.theory == HvModel::Sh { 0.06 } else { 0.03 })
    }

    /// The miss of f0 in units of its error.
    pub fn normalised(&self, curve: &[f64]) -> f64 {
        (self.f0_hz / self.peak_hz(curve)).ln() / self.total_sigma()
    }

    pub fn cost(&self, curve: &[f64]) -> f64 {
        // A ripple is no resonance: the model must amplify enough to make a peak that can be measured.
        let (least, greatest) = groundhum_signal::stats::extent(curve.iter().copied());
        let faint = ((1.8 * least / greatest).ln().max(0.0) / 0.15).powi(2);
        let shape = self.correlation(curve, f64::ln).map_or(0.0, |r| SHAPE.0 * ((1.0 - r) / SHAPE.1).ln_1p());
        robust(self.normalised(curve).powi(2)) + faint + shape
    }

    pub fn rows(&self, curve: &[f64], weight: f64) -> Vec<FitRow> {
        let row = |kind, frequency_hz, observed, predicted| FitRow {
            predicted: Some(predicted),
            weight,
            ..FitRow::new(kind, self.theory.name(), frequency_hz, observed)
        };
        let f0 = FitRow {
            sigma: Some(self.total_sigma() * self.f0_hz),
            ..row(FitKind::Peak, self.f0_hz, self.f0_hz, self.peak_hz(curve))
        };
        self.observed
            .iter()
            .map(|&(place, value)| row(FitKind::Curve, self.frequencies_hz[place], value, curve[place]))
            .chain([f0])
            .collect()
    }
}

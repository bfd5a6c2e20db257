//! From the cloud of picks at one frequency to candidate velocities.

use std::f64::consts::TAU;

use groundhum_signal::search::local_maxima;
use groundhum_signal::stats::{argmax, extent, median};

use crate::Doubt;
use crate::curve::Candidate;

/// One peak of one block.
#[derive(Debug, Clone, Copy)]
pub(super) struct Found {
    pub block: usize,
    pub wavenumber_rad_m: f64,
    pub backazimuth_deg: f64,
    /// Its power over that of the block's strongest.
    pub weight: f64,
    pub ellipticity: Option<f64>,
}

/// The wavenumbers that an array's f-k is trusted with.
#[derive(Debug, Clone, Copy)]
pub(super) struct Limits {
    /// The width of the array's beam: its kmin.
    pub beam_rad_m: f64,
    pub least_rad_m: f64,
    pub greatest_rad_m: f64,
}

const LEAST_SUPPORT: f64 = 0.3;
const LEAST_PICKS: f64 = 3.0;
const MOST_SIGMA: f64 = 0.055;
/// Peaks can merge up to this many beam widths.
const MERGING: f64 = 4.0;
/// Under this many beam widths, a crest that the fitted curve cannot check is not trusted.
const UNCHECKED: f64 = 1.8;
/// A crest this much faster than the fitted curve at a lower frequency is a higher mode or an alias.
const MOST_RISE: f64 = 1.12;

impl Limits {
    /// How widely, in ln k, the picks of one wave scatter.
    fn scatter(&self, wavenumber_rad_m: f64) -> f64 {
        0.03f64.hypot(0.05 * self.beam_rad_m / wavenumber_rad_m).min(0.15)
    }

    /// How far a crest may lie from the fitted curve, whose own error is `sigma`. A layout with no
    /// wavenumber well clear of its beam, such as a hexagon, is held closer.
    fn most_off_fit(&self, sigma: f64) -> f64 {
        if self.greatest_rad_m < 2.2 * self.beam_rad_m { 0.03 } else { 0.033 + sigma.min(0.04) }
    }

    /// What no amount of recording removes. Waves from several sides merge into one that is too fast.
    fn bias(&self, wavenumber_rad_m: f64) -> f64 {
        0.008f64.hypot(0.04 * (self.least_rad_m / wavenumber_rad_m).powi(2).min(4.0))
    }
}

/// The picks that belong to a wavenumber.
fn near<'a>(
    picks: &'a [Found],
    limits: &Limits,
    wavenumber_rad_m: f64,
) -> impl Iterator<Item = &'a Found> + Clone + use<'a> {
    let reach = 2.5 * limits.scatter(wavenumber_rad_m);
    picks.iter().filter(move |pick| (pick.wavenumber_rad_m / wavenumber_rad_m).ln().abs() < reach)
}

/// The crests of the picks' density over ln k, best first.
///
/// Waves that the array cannot part, from several sides or of two modes, merge into one peak that is too
/// fast. How soon that happens depends on the wavefield, so the limit is found from the data: `fitted`
/// is the curve from all the pairs' coherency, which allows for both, up to this frequency. It only ever
/// vetoes a crest or widens its error, and never moves it.
pub(super) fn candidates(
    picks: &[Found],
    blocks: usize,
    fitted: &[Candidate],
    limits: &Limits,
) -> Vec<Candidate> {
    const STEP: f64 = 0.01;
    let last_trusted = fitted.iter().rfind(|fitted| fitted.doubt.is_none());
    let Some(fitted) = fitted.last() else { return Vec::new() };
    let is_wave =
        matches!(fitted.doubt, Some(Doubt::HigherMode | Doubt::Scattered)) && fitted.coherence.is_finite();
    let slowest_m_s =
        extent(last_trusted.into_iter().chain(is_wave.then_some(fitted)).map(|fitted| fitted.velocity_m_s)).0;
    let frequency_hz = fitted.frequency_hz;
    let lowest = (limits.least_rad_m / 4.0).ln();
    let places: Vec<(f64, f64)> =
        picks.iter().map(|pick| (pick.wavenumber_rad_m.ln().max(lowest + 0.1), pick.weight)).collect();
    let grid: Vec<f64> = (0..)
        .map(|i| lowest + f64::from(i) * STEP)
        .take_while(|ln_k| *ln_k < (2.0 * limits.greatest_rad_m).ln())
        .collect();
    let kernel = |ln_k: f64| {
        let width = limits.scatter(ln_k.exp());
        places.iter().map(move |(place, weight)| {
            (place - ln_k, weight * (-0.5 * ((place - ln_k) / width).powi(2)).exp())
        })
    };
    let density: Vec<f64> = grid.iter().map(|&ln_k| kernel(ln_k).map(|(_, weight)| weight).sum()).collect();
    let total: f64 = picks.iter().map(|pick| pick.weight).sum();
    let tallest = density.iter().copied().fold(0.0, f64::max);

    let candidate = |crest: usize| {
        let mut ln_k = grid[crest];
        for _ in 0..10 {
            let (moment, mass) =
                kernel(ln_k).fold((0.0, 0.0), |sums, (off, weight)| (sums.0 + off * weight, sums.1 + weight));
            ln_k += moment / mass;
        }
        let k = ln_k.exp();
        let own = near(picks, limits, k);
        let (mass, squared_mass) = own
            .clone()
            .fold((0.0, 0.0), |sums, pick| (sums.0 + pick.weight, sums.1 + pick.weight * pick.weight));
        let effective = mass * mass / squared_mass;
        // One more pick, of the usual scatter, keeps a few that happen to agree from seeming exact.
        let squares: f64 =
            own.clone().map(|pick| pick.weight * (pick.wavenumber_rad_m / k).ln().powi(2)).sum();
        let spread = ((squares / mass * effective + limits.scatter(k).powi(2)) / effective).sqrt();
        let is_usable =
            fitted.doubt.is_none() || (fitted.doubt == Some(Doubt::Scattered) && fitted.sigma < 0.06);
        let off_fit = match is_usable {
            true if k < MERGING * limits.beam_rad_m => (fitted.wavenumber_rad_m() / k).ln().abs(),
            false if k < UNCHECKED * limits.beam_rad_m => f64::INFINITY,
            _ => 0.0,
        };
        let sigma = (1.5 * spread / effective.sqrt()).hypot(limits.bias(k)).hypot(off_fit.min(1.0) / 2.0);

        let mut seen_in: Vec<usize> = own.map(|pick| pick.block).collect();
        seen_in.dedup();
        let (coherence, weight) = (mass / total, density[crest] / tallest);
        let doubt = if k < limits.least_rad_m || off_fit > limits.most_off_fit(fitted.sigma) {
            Some(Doubt::BeyondResolution)
        } else if k > limits.greatest_rad_m {
            Some(Doubt::Aliased)
        } else if TAU * frequency_hz / k > MOST_RISE * slowest_m_s
            || (fitted.doubt == Some(Doubt::HigherMode) && k < MERGING * limits.beam_rad_m)
        {
            Some(Doubt::HigherMode)
        } else if weight < 0.5 {
            Some(Doubt::Ambiguous)
        } else {
            let steady =
                coherence >= LEAST_SUPPORT && effective >= LEAST_PICKS && 2 * seen_in.len() >= blocks;
            (!(steady && sigma <= MOST_SIGMA)).then_some(Doubt::Scattered)
        };
        Candidate { frequency_hz, velocity_m_s: TAU * frequency_hz / k, sigma, coherence, weight, doubt }
    };
    let mut candidates: Vec<Candidate> =
        local_maxima(&density).filter(|&crest| density[crest] > 0.3 * tallest).map(candidate).collect();
    candidates.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    candidates
}

/// The main back-azimuth of a wave's picks, and their median ellipticity.
pub(super) fn direction_and_ellipticity(
    picks: &[Found],
    limits: &Limits,
    wavenumber_rad_m: f64,
) -> (Option<f64>, Option<f64>) {
    /// A von Mises kernel some 12° wide.
    const CONCENTRATION: f64 = 25.0;
    let own = near(picks, limits, wavenumber_rad_m);
    let density = |degrees: f64| {
        own.clone()
            .map(|pick| {
                pick.weight
                    * (CONCENTRATION * ((pick.backazimuth_deg - degrees).to_radians().cos() - 1.0)).exp()
            })
            .sum()
    };
    let main = own.clone().next().and(argmax((0..360).map(|degrees| density(degrees.into()))));
    (
        main.map(|degrees| degrees as f64),
        Some(median(own.filter_map(|pick| pick.ellipticity))).filter(|value| value.is_finite()),
    )
}

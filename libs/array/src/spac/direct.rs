//! Ring curves made ready for fitting a model directly, as Claprood and Asten do.
//!
//! At one frequency a model enters only through its Rayleigh velocity, so the misfit of all the rings is
//! worked out once for every velocity. The share of coherent motion is fitted along with it.

use std::f64::consts::TAU;

use groundhum_earth::{Wave, spac_coherency};
use groundhum_signal::search::{local_maxima, vertex};
use groundhum_signal::stats::extent;
use groundhum_signal::{interpolate, log_spaced};

use super::rings::RingPoint;
use crate::branch::Candidate;
use crate::curve::Curve;
use crate::frequencies::{Frequency, VELOCITY_M_S};
use crate::labels::Observed;
use crate::limits::Limits;
use crate::point::Doubt;
use crate::rules::curves::EVIDENCE;

const VELOCITIES: usize = 1200;

/// All the rings at one frequency.
pub struct RingsAt {
    /// Where it was measured.
    pub frequency_hz: f64,
    /// In the order of their arrays.
    pub points: Vec<RingPoint>,
    /// The velocity that these rings alone suggest.
    pub velocity_m_s: Option<f64>,
    /// Whether that velocity continues into the fundamental mode.
    pub trusted: bool,
    ln_velocities: Vec<f64>,
    costs: Vec<f64>,
}

fn bessel(point: &RingPoint, velocity_m_s: f64) -> f64 {
    let spread_m = point.ring_sigma_m.unwrap_or(0.0);
    [-spread_m, spread_m]
        .iter()
        .map(|off_m| spac_coherency(point.frequency_hz, point.ring_m + off_m, velocity_m_s))
        .sum::<f64>()
        / 2.0
}

/// The error of the mean over time, and that of having few azimuths, which sets in as the coherency falls.
fn variance(point: &RingPoint) -> f64 {
    let in_time = point.sigma.map_or(0.03, |sigma| sigma / (point.blocks.unwrap_or(1).max(1) as f64).sqrt());
    let in_azimuth = 0.1 * (1.0 - point.real).clamp(0.0, 0.7) / point.pairs.unwrap_or(6).max(1) as f64;
    in_time.powi(2) + in_azimuth.powi(2) + 0.005f64.powi(2)
}

/// One array's χ², and its share of coherent motion. A weak prior keeps a lone ring's share near 1.
fn fit(points: &[RingPoint], velocity_m_s: f64) -> (f64, f64) {
    let prior = if points.len() < 3 { 0.05f64.powi(-2) } else { 0.4f64.powi(-2) };
    let (mut jj, mut jy, mut yy) = (prior, prior, prior);
    for point in points {
        let (j, weight) = (bessel(point, velocity_m_s), 1.0 / variance(point));
        (jj, jy, yy) =
            (jj + weight * j * j, jy + weight * j * point.real, yy + weight * point.real * point.real);
    }
    let share = (jy / jj).clamp(0.0, 1.0);
    (yy - 2.0 * share * jy + share * share * jj, share)
}

impl RingsAt {
    /// Sorts vertical rings by frequency, and finds the band in which they form a curve.
    pub fn of(points: &[RingPoint]) -> Vec<Self> {
        let mut points = points.to_vec();
        points.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz).then_with(|| a.array.cmp(&b.array)));
        let limits = Limits::of_separations(points.iter().map(|point| point.ring_m));
        let (mut all, candidates): (Vec<Self>, Vec<Vec<Candidate>>) = points
            .chunk_by(|a, b| a.frequency_hz == b.frequency_hz)
            .map(|points| Self::new(points, limits))
            .unzip();
        let frequencies: Vec<Frequency> =
            all.iter().map(|at| Frequency { hz: at.frequency_hz, on_lattice: true, wanted: true }).collect();
        let curve = Curve::trace(&Observed {
            wave: Wave::Rayleigh,
            limits,
            frequencies: &frequencies,
            found: &candidates,
            ratios: &[],
            love: &[],
        });
        for (place, at) in all.iter_mut().enumerate() {
            let trusted = curve.fundamental(place);
            at.trusted = trusted.is_some();
            at.velocity_m_s = trusted.or(candidates[place].first().copied()).map(|found| found.velocity_m_s);
        }
        all
    }

    fn arrays(&self) -> impl Iterator<Item = &[RingPoint]> {
        self.points.chunk_by(|a, b| a.array == b.array)
    }

    fn new(points: &[RingPoint], limits: Limits) -> (Self, Vec<Candidate>) {
        let (frequency_hz, velocities_m_s) =
            (points[0].frequency_hz, log_spaced(VELOCITY_M_S.0, VELOCITY_M_S.1, VELOCITIES));
        let ln_velocities = velocities_m_s.iter().map(|velocity| velocity.ln()).collect();
        let mut at = Self {
            frequency_hz,
            points: points.to_vec(),
            velocity_m_s: None,
            trusted: false,
            ln_velocities,
            costs: Vec::new(),
        };
        let squares: Vec<f64> = velocities_m_s
            .iter()
            .map(|&velocity| at.arrays().map(|points| fit(points, velocity).0).sum())
            .collect();
        // Rings that scatter more than their errors say count for less.
        let least = extent(squares.iter().copied()).0;
        let scale = (least / (points.len() as f64 - 1.0).max(1.0)).max(1.0);
        let gains: Vec<f64> = squares.iter().map(|square| (least - square) / scale).collect();
        let evidence =
            (points.iter().map(|point| point.real.powi(2) / variance(point)).sum::<f64>() - least) / scale;

        let candidate = |i: usize| {
            let ln_c = vertex([i - 1, i, i + 1].map(|i| (at.ln_velocities[i], gains[i]))).0;
            let step = at.ln_velocities[1] - at.ln_velocities[0];
            let formal = step * (2.0 / (2.0 * gains[i] - gains[i - 1] - gains[i + 1])).sqrt();
            let (k, coherence) = (
                TAU * frequency_hz / ln_c.exp(),
                extent(at.arrays().map(|points| fit(points, ln_c.exp()).1)).1,
            );
            let is_noise = evidence < 2.5 * EVIDENCE && points.len() > 2;
            let doubt =
                is_noise.then_some(Doubt::Incoherent).or((-gains[i] > EVIDENCE).then_some(Doubt::Ambiguous));
            Candidate { doubt, ..Candidate::new(frequency_hz, k, formal, coherence) }
        };
        let mut crests: Vec<usize> = local_maxima(&gains).collect();
        crests.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
        let found: Vec<Candidate> = crests.into_iter().take(4).map(candidate).collect();
        // No frequency fixes the velocity better than the ground allows, whatever the rings' own errors say.
        let widening = found.first().map_or(1.0, |best| {
            (best.sigma / best.sigma.hypot(limits.least_sigma(best.wavelength_m()))).powi(2).min(1.0)
        });
        at.costs = gains.iter().map(|gain| -gain * widening).collect();
        (at, found)
    }

    /// χ² of this velocity, less that of the best.
    pub fn cost(&self, velocity_m_s: f64) -> f64 {
        interpolate(&self.ln_velocities, &self.costs, velocity_m_s.ln())
    }

    /// What this velocity gives for each of the points, with that point's error.
    pub fn predicted(&self, velocity_m_s: f64) -> Vec<(f64, f64)> {
        let of_array = |points: &[RingPoint]| {
            let share = fit(points, velocity_m_s).1;
            points
                .iter()
                .map(|point| (share * bessel(point, velocity_m_s), variance(point).sqrt()))
                .collect::<Vec<_>>()
        };
        self.arrays().flat_map(of_array).collect()
    }
}

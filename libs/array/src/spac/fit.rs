//! How well one wavenumber explains the real coherency of all an array's pairs.
//!
//! For waves of one wavenumber k, whose power varies with direction as 1 + 2 Σ cₙ cos n(φ − φₙ), a pair at
//! separation r and azimuth θ has the real coherency
//!
//! A [J₀(kr) + 2 Σ (−1)ᵐ c₂ₘ J₂ₘ(kr) cos 2m(θ − φ₂ₘ)].
//!
//! The usual method keeps the first term, with A = 1. Here A, which incoherent noise lowers, is fitted,
//! and the other terms are integrated out under a Gaussian prior. So noise from one side widens the
//! error where the layout cannot tell it from a change of velocity, and does not bias the answer.

use std::array::from_fn;

use groundhum_signal::vector::widest;
use nalgebra::DMatrix;

use super::bessel::{ORDERS, even_orders};
use super::equations::{Equations, LANES, Lanes};
use crate::layout::Pair;

const HARMONICS: usize = ORDERS - 2;
/// The spread of the cₙ: for noise from nearly all sides, and from a few.
const ANISOTROPY: [f64; 3] = [0.03, 0.12, 0.4];
/// What the model may miss, over the sampling error.
const EXCESS: [f64; 5] = [0.5, 1.0, 2.0, 4.0, 8.0];
const _: () = assert!(ANISOTROPY.len() * EXCESS.len() <= LANES);

/// The wavenumber of a higher mode over the fundamental's.
const FASTER: (f64, f64) = (0.25, 0.85);
/// The mean and spread of its A, and what that costs: it is mostly the weaker, but not always.
const FASTER_AMPLITUDE: [(f64, f64, f64); 2] = [(0.2, 0.15, 0.0), (0.65, 0.2, 3.0)];

/// Whether a faster mode is mixed with the one that is sought. Its wavenumber is integrated out too.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Modes {
    One,
    Two,
}

/// What is assumed of an array's wavefield.
#[derive(Debug, Clone, Copy)]
pub(super) struct Assumptions {
    /// A line of stations must take the noise to come from all sides.
    pub isotropic: bool,
    /// A single separation must take it to be coherent.
    pub coherent: bool,
}

/// The real coherencies of one array at one frequency.
#[derive(Clone)]
pub(super) struct Data {
    /// The separation of each pair, and cos 2mθ and sin 2mθ.
    geometry: Vec<(f64, [[f64; 2]; HARMONICS])>,
    /// A value for each pair. For horizontal motion: half the sum of radial and transverse for each
    /// pair, and then half their difference.
    pub values: Vec<f64>,
    pub sampling_error: f64,
    pub assumptions: Assumptions,
    /// For horizontal motion, the Rayleigh waves that are mixed with the Love waves.
    pub rayleigh_rad_m: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Fit {
    /// −2 ln of the marginal likelihood, less that of incoherent noise.
    pub cost: f64,
    /// A, of the wave that is sought.
    pub amplitude: f64,
}

impl Data {
    pub fn new(
        pairs: &[Pair],
        values: Vec<f64>,
        sampling_error: f64,
        assumptions: Assumptions,
        rayleigh_rad_m: Option<f64>,
    ) -> Self {
        let harmonics =
            |pair: &Pair| from_fn(|m| <[f64; 2]>::from((2.0 * (m + 1) as f64 * pair.azimuth()).sin_cos()));
        let geometry = pairs.iter().map(|pair| (pair.separation_m(), harmonics(pair))).collect();
        Self { geometry, values, sampling_error, assumptions, rayleigh_rad_m }
    }

    /// The harmonics of each wave, the isotropic term of each, and the data.
    fn columns(&self, wavenumber_rad_m: f64) -> DMatrix<f64> {
        // The sign is that of the wave in the difference of radial and transverse.
        let waves: Vec<(f64, f64)> =
            self.rayleigh_rad_m.map(|k| (k, 1.0)).into_iter().chain([(wavenumber_rad_m, -1.0)]).collect();
        let (pairs, isotropic) = (self.geometry.len(), 2 * HARMONICS * waves.len());
        let mut columns = DMatrix::zeros(self.values.len(), isotropic + waves.len() + 1);
        columns.column_mut(isotropic + waves.len()).copy_from_slice(&self.values);
        for (wave, &(k, sign)) in waves.iter().enumerate() {
            for (row, (separation_m, harmonics)) in self.geometry.iter().enumerate() {
                let j = even_orders(k * separation_m);
                columns[(row, isotropic + wave)] = j[0];
                if waves.len() > 1 {
                    columns[(pairs + row, isotropic + wave)] = -sign * j[1];
                }
                for (m, angles) in harmonics.iter().enumerate() {
                    for (part, angle) in angles.iter().enumerate() {
                        let column = 2 * (HARMONICS * wave + m) + part;
                        columns[(row, column)] = 2.0 * j[m + 1] * angle;
                        if waves.len() > 1 {
                            columns[(pairs + row, column)] = -sign * (j[m] + j[m + 2]) * angle;
                        }
                    }
                }
            }
        }
        columns
    }

    /// The isotropic term of a faster mode, at each of the wavenumbers that it might have.
    fn faster_modes(&self, wavenumber_rad_m: f64) -> DMatrix<f64> {
        let pairs = self.geometry.len();
        let aperture_m = self.geometry.iter().map(|pair| pair.0).fold(0.0, f64::max);
        let span = FASTER.1 - FASTER.0;
        let count = ((span * wavenumber_rad_m * aperture_m) as usize).clamp(6, 40);
        DMatrix::from_fn(self.values.len(), count, |row, mode| {
            let k = wavenumber_rad_m * (FASTER.0 + span * mode as f64 / (count - 1) as f64);
            even_orders(k * self.geometry[row % pairs].0)[row / pairs]
        })
    }

    pub fn fit(&self, wavenumber_rad_m: f64, modes: Modes) -> Fit {
        let columns = self.columns(wavenumber_rad_m);
        let gram = columns.transpose() * &columns;
        let faster = if modes == Modes::Two {
            self.faster_modes(wavenumber_rad_m)
        } else {
            DMatrix::zeros(self.values.len(), 0)
        };
        let (cross, norms) = (
            faster.transpose() * &columns,
            faster.column_iter().map(|column| column.norm_squared()).collect::<Vec<_>>(),
        );

        let (size, count) = (gram.nrows(), self.values.len() as f64);
        let waves = 1 + usize::from(self.rayleigh_rad_m.is_some());
        let prior =
            if self.assumptions.coherent && waves == 1 { (0.97, 0.03) } else { (0.8 / waves as f64, 0.4) };
        let anisotropies = if self.assumptions.isotropic { 1 } else { ANISOTROPY.len() };

        // Each lane has one pair of an excess and an anisotropy.
        let variances = EXCESS.map(|excess| (excess * self.sampling_error).powi(2));
        let harmonic: Lanes =
            from_fn(|lane| 2.0 / ANISOTROPY[lane / EXCESS.len() % ANISOTROPY.len()].powi(2));
        let (equations, volumes) = widest(
            #[inline(always)]
            || {
                let mut equations =
                    Equations::new(&gram, &cross, &norms, from_fn(|lane| variances[lane % EXCESS.len()]));
                let (mut volumes, amplitude) = ([1.0; LANES], [1.0 / (prior.1 * prior.1); LANES]);
                for unknown in 0..size - 1 {
                    let (mean, precision) =
                        if unknown < size - 1 - waves { (0.0, &harmonic) } else { (prior.0, &amplitude) };
                    let narrowing = equations.integrate_out(unknown, mean, precision);
                    volumes = from_fn(|lane| volumes[lane] * narrowing[lane]);
                }
                (equations, volumes)
            },
        );

        let (mut best, mut null) = (Fit { cost: f64::INFINITY, amplitude: 0.0 }, f64::INFINITY);
        for (excess, variance) in variances.into_iter().enumerate() {
            let spread = count * variance.ln();
            null = null.min(spread + gram[(size - 1, size - 1)] / variance);
            for lane in (0..anisotropies).map(|anisotropy| anisotropy * EXCESS.len() + excess) {
                for (mean, sigma, penalty) in &FASTER_AMPLITUDE[..if modes == Modes::Two { 2 } else { 1 }] {
                    let (cost, amplitude) = equations.outcome(lane, mean / waves as f64, *sigma);
                    let cost = cost + penalty + volumes[lane].ln() + spread;
                    if cost < best.cost {
                        best = Fit { cost, amplitude };
                    }
                }
            }
        }
        Fit { cost: best.cost - null, ..best }
    }
}

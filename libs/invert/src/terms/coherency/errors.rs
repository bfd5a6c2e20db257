//! The covariance of a sheet's coherencies: all that makes them differ from the Bessel curves of flat ground.
//!
//! Each cause moves all the cells at once, in a pattern p of its own, and adds p pᵀ.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use groundhum_earth::Motion;
use nalgebra::{DMatrix, DVector};

use super::bessel::coherency;
use super::cells::{Cell, Sheet};
use super::free::{FreeFit, FreeWave};
use crate::rules;

/// Over half a turn, since the real coherency cannot tell a direction from its opposite.
const AZIMUTHS: usize = 48;

/// The share of its coherency that each cell keeps: exp(−γ r), `fading` being γ times the aperture.
pub(super) fn kept(sheet: &Sheet, fading: f64) -> DVector<f64> {
    let aperture_m = sheet.aperture_m;
    of_cells(sheet, |cell| (-fading * cell.separation_m / aperture_m).exp())
}

pub(super) fn of_cells(sheet: &Sheet, value: impl Fn(&Cell) -> f64) -> DVector<f64> {
    DVector::from_iterator(sheet.cells.len(), sheet.cells.iter().map(value))
}

/// The matrix that makes the errors independent and of unit size: the inverse of the covariance's Cholesky factor.
///
/// `roughness` is the pairs' variance over that on flat ground. What makes the paths' velocities differ
/// from one another shifts their mean too.
pub(super) fn whitener(sheet: &Sheet, free: &FreeFit, fading: f64, roughness: f64) -> DMatrix<f64> {
    let (kept, aperture_m) = (kept(sheet, fading), sheet.aperture_m);
    let curve = |wave: &FreeWave, stretch: f64| {
        of_cells(sheet, |cell| wave.amplitude * coherency(cell, wave.wave, stretch * wave.wavenumber))
            .component_mul(&kept)
    };
    let fitted = free.waves.iter().fold(DVector::zeros(kept.len()), |sum, wave| sum + curve(wave, 1.0));

    let mut patterns = vec![of_cells(sheet, |_| rules::COMMON_COHERENCY_SIGMA)];
    let fading_sigma = rules::FADING_SIGMA + fading;
    patterns
        .push(of_cells(sheet, |cell| fading_sigma * cell.separation_m / aperture_m).component_mul(&fitted));
    patterns.extend(of_stations(sheet, &fitted, free.coherent_share()));
    for wave in &free.waves {
        let sigma_ln = roughness * rules::velocity_sigma_ln(wave.wavenumber * aperture_m);
        patterns.push((curve(wave, 1.001) - curve(wave, 1.0)) * (sigma_ln / 0.001));
        patterns.extend(of_illumination(sheet, wave).map(|pattern| pattern.component_mul(&kept)));
    }

    let patterns = DMatrix::from_columns(&patterns);
    let own =
        of_cells(sheet, |cell| cell.sigma.powi(2) + rules::PAIR_SIGMA.powi(2) / cell.independent_pairs());
    let covariance = &patterns * patterns.transpose() + DMatrix::from_diagonal(&own);
    let mut inverse = DMatrix::identity(own.len(), own.len());
    covariance
        .cholesky()
        .expect("each cell has variance of its own")
        .l()
        .solve_lower_triangular_mut(&mut inverse);
    inverse
}

/// A station with more noise of its own than the others has a lower coherency with all of them.
fn of_stations(
    sheet: &Sheet,
    fitted: &DVector<f64>,
    coherent_share: f64,
) -> impl Iterator<Item = DVector<f64>> {
    let sigma = rules::STATION_NOISE_SPREAD * (1.0 - coherent_share).max(rules::LEAST_INCOHERENT_SHARE);
    let mut patterns: BTreeMap<&String, DVector<f64>> = BTreeMap::new();
    for (place, cell) in sheet.cells.iter().enumerate() {
        for station in cell.stations.iter().flatten() {
            patterns.entry(station).or_insert_with(|| DVector::zeros(fitted.len()))[place] =
                sigma * fitted[place];
        }
    }
    patterns.into_values()
}

/// Noise that is stronger from some directions: one pattern for each of cos mθ and sin mθ in its power (Cox 1973).
fn of_illumination(sheet: &Sheet, wave: &FreeWave) -> impl Iterator<Item = DVector<f64>> {
    let azimuth_rad = |step: usize| PI * step as f64 / AZIMUTHS as f64;
    let planes = DMatrix::from_fn(sheet.cells.len(), AZIMUTHS, |cell, step| {
        wave.amplitude * plane_wave(&sheet.cells[cell], wave, azimuth_rad(step))
    });
    (2..AZIMUTHS).map(move |pattern| {
        let (order, phase) = (2.0 * (pattern / 2) as f64, (pattern % 2) as f64 * PI / 2.0);
        let size = rules::illumination_sigma(order) / AZIMUTHS as f64;
        &planes * DVector::from_fn(AZIMUTHS, |step, _| size * (order * azimuth_rad(step) - phase).cos())
    })
}

/// The real coherency under waves from one direction.
fn plane_wave(cell: &Cell, wave: &FreeWave, azimuth_rad: f64) -> f64 {
    let second_order =
        if cell.motion == Motion::Vertical { 0.0 } else { cell.motion.second_order(wave.wave) };
    let mut sum = 0.0;
    for baseline in &cell.baselines {
        let cosine = (azimuth_rad - baseline.azimuth_rad).cos();
        let polarisation = 1.0 - second_order * (2.0 * cosine * cosine - 1.0);
        sum += polarisation * (wave.wavenumber * baseline.separation_m * cosine).cos();
    }
    sum / cell.baselines.len() as f64
}

#[cfg(test)]
mod tests {
    use groundhum_earth::Wave;

    use super::super::cells::Baseline;
    use super::*;

    #[test]
    fn plane_waves_from_all_sides_add_up_to_akis_bessel_functions() {
        for (motion, wave) in [Motion::Radial, Motion::Transverse]
            .into_iter()
            .flat_map(|motion| [(motion, Wave::Rayleigh), (motion, Wave::Love)])
            .chain([(Motion::Vertical, Wave::Rayleigh)])
        {
            let baselines = vec![Baseline { separation_m: 20.0, azimuth_rad: 0.4 }];
            let cell = Cell {
                motion,
                separation_m: 20.0,
                spread_m: 0.0,
                baselines,
                stations: None,
                real: 0.0,
                sigma: 0.0,
            };
            let free = FreeWave { wave, wavenumber: 0.17, amplitude: 1.0 };
            let sum: f64 = (0..48).map(|step| plane_wave(&cell, &free, PI * f64::from(step) / 48.0)).sum();
            assert!((sum / 48.0 - motion.coherency(wave, 3.4)).abs() < 1e-9, "{motion:?} {wave}");
        }
    }
}

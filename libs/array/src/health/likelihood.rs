//! How well a layout explains a coherency matrix, and what the other stations predict of one.
//!
//! Surface waves of wavenumber k from all sides, with a share ε of incoherent motion, give the coherency
//!
//! C = (1 − ε) J₀(kr) + ε I   (Aki 1957),
//!
//! and a sector of stronger noise adds its plane waves to J₀. For Gaussian spectra, the cost of a measured
//! matrix R of n stations is the negative log-likelihood of one spectrum, less that of incoherent noise:
//!
//! ln det C + tr(C⁻¹R) − n.
//!
//! Each band takes the best C of a grid, so no dispersion curve is assumed. The cost splits into that of all
//! stations but one, and that of the one given their best linear prediction of it. For a station under
//! suspicion the second part is ln(1 − c²), with c the correlation of the two. That leaves its own noise free:
//! a station that is merely noisy gains nothing from any repair.

use std::f64::consts::{PI, TAU};
use std::sync::LazyLock;

use groundhum_signal::log_spaced;
use groundhum_signal::stats::argmax;
use nalgebra::{ComplexField, DMatrix};
use num_complex::Complex64;
use rayon::prelude::*;

use super::hermitian::Hermitian;
use super::sample::{BAND_OCTAVES, Band};
use crate::layout::Layout;
use crate::rules::stations::{
    INCOHERENT_SHARES, LEAST_USEFUL_PHASE_RAD, LEAST_WAVE_GAIN, SECTOR_SHARES, SECTOR_WIDTH_RAD,
    WAVENUMBER_SPREAD,
};

const SECTORS: usize = 12;
const AZIMUTHS: usize = 72;

/// Where the noise may come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Noise {
    /// Evenly from all sides. This is quick, and errs towards accusing.
    Even,
    /// That, or mostly from any one sector.
    Uneven,
}

/// One C.
pub(super) struct Model {
    pub wavenumber_rad_m: f64,
    pub inverse: Hermitian,
    ln_determinant: f64,
}

/// The grid of them for one layout.
pub(super) struct Models {
    models: Vec<Model>,
    aperture_m: f64,
}

/// Each model's cost, split between one station and the others. An error of the station's phase only turns its
/// correlation, so all such faults can be tried on this.
pub(super) struct Splits {
    station: usize,
    bands: Vec<BandSplits>,
}

/// An entry for each model.
struct BandSplits {
    hz: f64,
    others_costs: Vec<f64>,
    correlations: Vec<Complex64>,
}

/// What the other stations predict of one, in one band.
pub(super) struct Prediction<'a> {
    pub band: &'a Band,
    pub model: &'a Model,
    /// Of the station with the prediction. Its phase is the station's error.
    pub correlation: Complex64,
    /// The correlation that the model expects.
    pub expected: f64,
    /// Whether the band's waves are short enough to give a velocity.
    pub is_useful: bool,
}

/// Of waves from all sides, at a phase of wavenumber times separation.
pub(super) fn even_coherency(phase_rad: f64) -> f64 {
    /// Straight lines between these steps err by 3 × 10⁻⁷. At the table's end the waves have faded to 10⁻⁶.
    const STEP_RAD: f64 = 0.002;
    static TABLE: LazyLock<Vec<f64>> = LazyLock::new(|| {
        let phases_rad = (0..30_000).map(|step| f64::from(step) * STEP_RAD);
        phases_rad.map(|phase_rad| libm::j0(phase_rad) * fading(phase_rad)).collect()
    });
    let place = phase_rad / STEP_RAD;
    match TABLE.get(place as usize..) {
        Some([below, above, ..]) => below + (above - below) * (place - place as usize as f64),
        _ => 0.0,
    }
}

fn fading(phase_rad: f64) -> f64 {
    (-0.5 * (WAVENUMBER_SPREAD * phase_rad).powi(2)).exp()
}

/// The cost of a station that has this correlation with its prediction.
pub(super) fn station_cost(correlation: f64) -> f64 {
    (1.0 - correlation.max(0.0).powi(2)).ln()
}

/// From waves that move the array as one, to a little beyond the spacing's Nyquist wavenumber.
pub(super) fn wavenumbers_rad_m(layout: &Layout) -> Vec<f64> {
    let (least, greatest) = (0.3 / layout.spacing_and_aperture_m().1, 1.3 * PI / layout.usual_spacing_m());
    log_spaced(least, greatest, 2 + ((greatest / least).ln() / (1.5 * WAVENUMBER_SPREAD)) as usize)
}

/// The coherency of waves from each sector in turn.
fn sector_coherencies(layout: &Layout, wavenumber_rad_m: f64) -> Vec<DMatrix<Complex64>> {
    let (size, azimuth) = (layout.xy_m.len(), |step: usize| TAU * step as f64 / AZIMUTHS as f64);
    let waves = DMatrix::from_fn(size, AZIMUTHS, |station, step| {
        let ([x_m, y_m], (east, north)) = (layout.xy_m[station], azimuth(step).sin_cos());
        Complex64::cis(wavenumber_rad_m * (x_m * east + y_m * north))
    });
    let fadings =
        DMatrix::from_fn(size, size, |i, j| fading(wavenumber_rad_m * layout.pair(i, j).separation_m()));
    let mut coherencies = Vec::new();
    for middle in (0..AZIMUTHS).step_by(AZIMUTHS / SECTORS) {
        // Von Mises' distribution.
        let powers: Vec<f64> = (0..AZIMUTHS)
            .map(|step| ((azimuth(step) - azimuth(middle)).cos() / SECTOR_WIDTH_RAD.powi(2)).exp())
            .collect();
        let total: f64 = powers.iter().sum();
        coherencies.push(DMatrix::from_fn(size, size, |i, j| {
            let terms = (0..AZIMUTHS).map(|step| waves[(i, step)] * waves[(j, step)].conj() * powers[step]);
            terms.sum::<Complex64>() * fadings[(i, j)] / total
        }));
    }
    coherencies
}

/// C⁻¹ and ln det C, from the coherency of the waves alone. Noise from all sides has a real one.
fn inverted<T: ComplexField<RealField = f64>>(
    waves: &DMatrix<T>,
    incoherent_share: f64,
) -> Option<(DMatrix<T>, f64)> {
    let mut coherency = waves.scale(1.0 - incoherent_share);
    coherency.fill_diagonal(T::one());
    let factor = coherency.cholesky()?;
    Some((factor.inverse(), factor.ln_determinant()))
}

impl Model {
    fn all_at(
        layout: &Layout,
        separations_m: &DMatrix<f64>,
        wavenumber_rad_m: f64,
        noise: Noise,
    ) -> Vec<Self> {
        let even = separations_m.map(|separation_m| even_coherency(wavenumber_rad_m * separation_m));
        let mut models = Vec::new();
        for (inverse, ln_determinant) in INCOHERENT_SHARES.iter().filter_map(|&share| inverted(&even, share))
        {
            models.push(Self { wavenumber_rad_m, inverse: Hermitian::of_real(&inverse), ln_determinant });
        }
        let sectors =
            if noise == Noise::Uneven { sector_coherencies(layout, wavenumber_rad_m) } else { Vec::new() };
        for (sector, share) in sectors.iter().flat_map(|sector| SECTOR_SHARES.map(|share| (sector, share))) {
            let waves = sector.zip_map(&even, |sector, even| sector * share + even * (1.0 - share));
            for (inverse, ln_determinant) in
                INCOHERENT_SHARES.iter().filter_map(|&share| inverted(&waves, share))
            {
                models.push(Self {
                    wavenumber_rad_m,
                    inverse: Hermitian::of_complex(&inverse),
                    ln_determinant,
                });
            }
        }
        models
    }

    pub fn cost(&self, measured: &Hermitian) -> f64 {
        self.ln_determinant + self.inverse.trace_with(measured) - measured.size() as f64
    }

    /// The part of the cost that is one station's, and its correlation with the others' prediction.
    fn split(&self, measured: &Hermitian, station: usize) -> (f64, Complex64) {
        // With q the station's column of C⁻¹, the prediction's error is qᴴx / qₛ.
        let precision = self.inverse.get(station, station).re;
        let (form, product) = self.inverse.column_through(station, measured);
        let (error_power, with_station) = (form / precision.powi(2), product / precision);
        let predicted_power = (1.0 - 2.0 * with_station.re + error_power).max(1e-12);
        (precision * error_power - precision.ln() - 1.0, (1.0 - with_station).conj() / predicted_power.sqrt())
    }

    /// The cost, where any one of the suspects may be noisier than the rest.
    fn lenient_cost(&self, measured: &Hermitian, suspects: &[usize]) -> f64 {
        let changes = suspects.iter().map(|&station| self.split(measured, station));
        self.cost(measured)
            + changes.map(|(own, correlation)| station_cost(correlation.re) - own).fold(0.0, f64::min)
    }
}

impl Models {
    pub fn new(layout: &Layout, wavenumbers_rad_m: &[f64], noise: Noise) -> Self {
        let size = layout.xy_m.len();
        let separations_m = DMatrix::from_fn(size, size, |i, j| layout.pair(i, j).separation_m());
        let models = wavenumbers_rad_m
            .par_iter()
            .flat_map_iter(|&k| Model::all_at(layout, &separations_m, k, noise))
            .collect();
        Self { models, aperture_m: layout.spacing_and_aperture_m().1 }
    }

    /// Of all the bands, each under its best model, integrated over octaves.
    pub fn cost(&self, bands: &[Band], suspects: &[usize]) -> f64 {
        let least: Vec<f64> = bands
            .par_iter()
            .map(|band| {
                let measured = band.hermitian();
                self.models.iter().map(|model| model.lenient_cost(&measured, suspects)).fold(0.0, f64::min)
            })
            .collect();
        BAND_OCTAVES * least.iter().sum::<f64>()
    }

    /// The place of the least of the models' costs in a band, unless even that shows no wave.
    fn least(band: &Band, costs: &[f64]) -> Option<usize> {
        let best = argmax(costs.iter().map(|cost| -cost))?;
        (costs[best] < -LEAST_WAVE_GAIN * band.coherency.nrows() as f64).then_some(best)
    }

    pub fn best(&self, band: &Band) -> Option<&Model> {
        Self::least(band, &self.costs(band)).map(|best| &self.models[best])
    }

    pub fn is_useful(&self, model: &Model) -> bool {
        model.wavenumber_rad_m * self.aperture_m > LEAST_USEFUL_PHASE_RAD
    }

    /// Of each model in a band.
    pub fn costs(&self, band: &Band) -> Vec<f64> {
        let measured = band.hermitian();
        self.models.iter().map(|model| model.cost(&measured)).collect()
    }

    /// `costs` are those of each band.
    pub fn split(&self, bands: &[Band], costs: &[Vec<f64>], station: usize) -> Splits {
        let of_band = |(band, costs): (&Band, &Vec<f64>)| {
            let measured = band.hermitian();
            let each = self.models.iter().zip(costs).map(|(model, cost)| {
                let (own, correlation) = model.split(&measured, station);
                (cost - own, correlation)
            });
            let (others_costs, correlations) = each.unzip();
            BandSplits { hz: band.hz, others_costs, correlations }
        };
        Splits { station, bands: bands.iter().zip(costs).map(of_band).collect() }
    }

    /// For each band in which the other stations see a wave. The station has no say in the model.
    pub fn predictions<'a>(&'a self, bands: &'a [Band], splits: &Splits) -> Vec<Prediction<'a>> {
        let prediction = |(band, of_band): (&'a Band, &BandSplits)| {
            let best = Self::least(band, &of_band.others_costs)?;
            let model = &self.models[best];
            Some(Prediction {
                band,
                model,
                correlation: of_band.correlations[best],
                expected: (1.0 - 1.0 / model.inverse.get(splits.station, splits.station).re).max(0.0).sqrt(),
                is_useful: self.is_useful(model),
            })
        };
        bands.iter().zip(&splits.bands).filter_map(prediction).collect()
    }
}

impl Splits {
    /// As [`Models::cost`] with the station as the suspect, once its motion is advanced by a phase at each frequency.
    pub fn cost(&self, phase_rad: impl Fn(f64) -> f64) -> f64 {
        let least = |band: &BandSplits| {
            let turn = Complex64::cis(phase_rad(band.hz));
            let models = band.others_costs.iter().zip(&band.correlations);
            models
                .map(|(others, correlation)| others + station_cost((correlation * turn).re))
                .fold(0.0, f64::min)
        };
        BAND_OCTAVES * self.bands.iter().map(least).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layout() -> Layout {
        Layout { xy_m: vec![[0.0, 0.0], [9.0, 2.0], [-3.0, 11.0], [-8.0, -6.0], [4.0, -12.0]] }
    }

    fn coherency(model: &Model) -> DMatrix<Complex64> {
        DMatrix::from_fn(5, 5, |i, j| model.inverse.get(i, j)).try_inverse().unwrap()
    }

    #[test]
    fn a_stations_part_is_what_leaving_it_out_takes_from_the_cost() {
        let models = Models::new(&layout(), &[0.15], Noise::Uneven).models;
        let (model, measured) = (&models[11], coherency(&models[47]));
        let [others, measured_others] =
            [&coherency(model), &measured].map(|matrix| matrix.clone().remove_row(2).remove_column(2));
        let inverse = others.clone().try_inverse().unwrap();
        let plain_cost = others.determinant().re.ln() + (&inverse * &measured_others).trace().re - 4.0;
        let weights = &inverse * coherency(model).column(2).remove_row(2);
        let plain_correlation = (measured.row(2).remove_column(2) * &weights)[0]
            / (weights.adjoint() * &measured_others * &weights)[0].sqrt();

        let measured = Hermitian::of_complex(&measured);
        let (own, correlation) = model.split(&measured, 2);
        assert!((model.cost(&measured) - own - plain_cost).abs() < 1e-9);
        assert!(
            (correlation - plain_correlation).norm() < 1e-9 && correlation.im.abs() > 0.01,
            "{correlation}"
        );
    }

    #[test]
    fn turning_the_correlation_is_turning_the_stations_motion() {
        let models = Models::new(&layout(), &[0.1, 0.15, 0.2], Noise::Uneven);
        let band = Band { hz: 3.0, coherency: coherency(&models.models[160]) };
        let mut turned = band.clone();
        for other in [0, 1, 3, 4] {
            turned.coherency[(2, other)] *= Complex64::cis(0.6);
            turned.coherency[(other, 2)] *= Complex64::cis(-0.6);
        }
        let costs = models.costs(&band);
        let quick = models.split(&[band], &[costs], 2).cost(|hz| 0.2 * hz);
        assert!((quick - models.cost(&[turned], &[2])).abs() < 1e-9 && quick < -0.1, "{quick}");
    }

    #[test]
    fn the_sectors_together_are_noise_from_all_sides() {
        let sum: Complex64 = sector_coherencies(&layout(), 0.2).iter().map(|sector| sector[(0, 1)]).sum();
        assert!((sum / SECTORS as f64 - even_coherency(0.2 * 85f64.sqrt())).norm() < 1e-6);
    }
}

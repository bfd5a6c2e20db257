//! The cross-spectral matrix of a block of windows, and the power that it gives each wavenumber.

use groundhum_signal::CrossSpectrum;
use groundhum_signal::stats::median;
use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::FkMethod;
use crate::frame::Band;
use crate::{Component, Layout};

/// Added to the diagonal before Capon's inverse, as a share of each station's power.
const LOADING: f64 = 0.005;

/// Consecutive windows, reduced to the stations that they all have.
pub(super) struct Block<'a> {
    pub bands: Vec<Band<'a>>,
    pub layout: Layout,
    pub component: Component,
    pub method: FkMethod,
    /// The inverse of the normalised matrix for Capon, and minus that matrix for the beam: peaks of
    /// power are minima of its quadratic form.
    pub form: DMatrix<Complex64>,
    /// The form in which peaks are sought. For Capon it is the square (Pisarenko 1972), which parts waves
    /// that would merge into one that is too fast.
    pub sharp_form: DMatrix<Complex64>,
    /// Over what incoherent noise would give.
    pub coherence_over_chance: f64,
}

impl<'a> Block<'a> {
    pub fn new(
        mut bands: Vec<Band<'a>>,
        layout: &Layout,
        component: Component,
        method: FkMethod,
    ) -> Option<Self> {
        let stations = common_stations(&mut bands)?;
        let layout = layout.select(&stations);
        layout.require_plane().ok()?;
        let each = if component == Component::Vertical { 1 } else { 2 };
        let mut sum = CrossSpectrum::zeros(each * stations.len());
        for band in &mut bands {
            band.members.retain(|member| stations.contains(&member.0));
            sum.add(&CrossSpectrum::of_band(&if each == 1 { band.verticals() } else { band.horizontals() }));
        }
        let size = sum.size();
        let power =
            |i: usize| (0..each).map(|axis| sum.power(i - i % each + axis)).sum::<f64>() / each as f64;
        let matrix = DMatrix::from_fn(size, size, |i, j| sum.get(i, j) / (power(i) * power(j)).sqrt());

        let samples = bands.iter().map(|band| band.bins).sum::<usize>() as f64;
        let between_stations = (0..size).flat_map(|i| (0..i - i % each).map(move |j| (i, j)));
        let squares: Vec<f64> = between_stations.map(|place| matrix[place].norm_sqr()).collect();
        let coherence_over_chance = samples * squares.iter().sum::<f64>() / squares.len() as f64;
        let form = match method {
            FkMethod::Beam => -matrix,
            FkMethod::Capon => {
                // With too few spectra the matrix is nearly singular, and needs more.
                let loading = LOADING * (2.0 * size as f64 / samples).powi(2).max(1.0);
                (matrix + DMatrix::identity(size, size) * Complex64::from(loading)).cholesky()?.inverse()
            }
        };
        let sharp_form = if method == FkMethod::Capon { &form * &form } else { form.clone() };
        Some(Self { bands, layout, component, method, form, sharp_form, coherence_over_chance })
    }

    /// The weights of north and east in the motion of a wave that travels along `k`.
    pub fn polarisation(&self, [kx, ky]: [f64; 2]) -> [f64; 2] {
        let size = (kx * kx + ky * ky).sqrt().max(1e-30);
        if self.component == Component::Transverse { [-kx / size, ky / size] } else { [ky / size, kx / size] }
    }

    /// Of a wave at each station.
    pub fn phases(&self, k: [f64; 2]) -> Vec<Complex64> {
        self.layout.xy_m.iter().map(|[x, y]| Complex64::cis(-(k[0] * x + k[1] * y))).collect()
    }

    pub fn quadratic(&self, form: &DMatrix<Complex64>, k: [f64; 2]) -> f64 {
        self.quadratic_of(form, k, &self.phases(k))
    }

    /// The same, where the phases are at hand.
    pub fn quadratic_of(&self, form: &DMatrix<Complex64>, k: [f64; 2], phases: &[Complex64]) -> f64 {
        let polarised: Vec<Complex64>;
        let steering = if self.component == Component::Vertical {
            phases
        } else {
            let weights = self.polarisation(k);
            polarised = phases.iter().flat_map(|phase| weights.map(|weight| phase * weight)).collect();
            &polarised
        };
        // The form is Hermitian, so one triangle is enough.
        let mut sum = 0.0;
        for (j, column) in form.as_slice().chunks_exact(steering.len()).enumerate() {
            let above: Complex64 =
                column[..j].iter().zip(steering).map(|(element, weight)| weight.conj() * element).sum();
            sum += 2.0 * (above * steering[j]).re + column[j].re * steering[j].norm_sqr();
        }
        sum
    }

    /// From the quadratic form: about the share of the motion that the wave carries.
    pub fn power(&self, form: f64) -> f64 {
        let each = (self.form.nrows() / self.layout.xy_m.len()) as f64;
        match self.method {
            FkMethod::Capon => 1.0 / (form * each),
            FkMethod::Beam => -form / (self.layout.xy_m.len() as f64).powi(2) / each,
        }
    }

    /// Radial over vertical motion of the wave at `k`, a quarter turn apart, through one spatial filter.
    pub fn ellipticity(&self, k: [f64; 2]) -> Option<f64> {
        let complete = |band: &&Band| band.members.iter().all(|member| member.1.horizontals.len() == 2);
        let steering = (self.component == Component::Vertical).then(|| DVector::from_vec(self.phases(k)))?;
        let filter = if self.method == FkMethod::Capon { &self.form * steering } else { steering };
        let ([north, east], mut cross, mut vertical) = (self.polarisation(k), 0.0, 0.0);
        for band in self.bands.iter().filter(complete) {
            for bin in 0..band.bins {
                let (mut up, mut along) = (Complex64::ZERO, Complex64::ZERO);
                for ((_, motion, range), weight) in band.members.iter().zip(&filter) {
                    let widen = |values: &[num_complex::Complex32]| {
                        weight.conj()
                            * Complex64::new(
                                values[range.start + bin].re.into(),
                                values[range.start + bin].im.into(),
                            )
                    };
                    up += widen(&motion.z);
                    along += widen(&motion.horizontals[0]) * north + widen(&motion.horizontals[1]) * east;
                }
                let ratio = median(
                    band.members
                        .iter()
                        .map(|(_, motion, range)| motion.horizontal_over_vertical[range.start + bin].into()),
                );
                cross += (along * up.conj()).im * ratio;
                vertical += up.norm_sqr();
            }
        }
        Some(cross / vertical).filter(|ellipticity| ellipticity.is_finite())
    }
}

/// The stations of a block. Windows that lack some are dropped while that gains more pairs than it loses.
fn common_stations(bands: &mut Vec<Band>) -> Option<Vec<usize>> {
    let has = |band: &Band, stations: &[usize]| {
        stations.iter().all(|station| band.members.iter().any(|member| member.0 == *station))
    };
    let mut stations: Vec<usize> =
        bands.iter().flat_map(|band| &band.members).map(|member| member.0).collect();
    stations.sort_unstable();
    stations.dedup();
    let mut best: Option<(usize, Vec<usize>)> = None;
    while stations.len() >= 3 {
        let worth = bands.iter().filter(|band| has(band, &stations)).count() * stations.len().pow(3);
        if worth > best.as_ref().map_or(0, |best| best.0) {
            best = Some((worth, stations.clone()));
        }
        let windows = |place: usize| bands.iter().filter(|band| has(band, &stations[place..=place])).count();
        match (0..stations.len()).min_by_key(|&place| windows(place)) {
            Some(rarest) if windows(rarest) < bands.len() => stations.remove(rarest),
            _ => break,
        };
    }
    let (_, stations) = best?;
    bands.retain(|band| has(band, &stations));
    Some(stations)
}

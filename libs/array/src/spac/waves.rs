//! The waves that explain a site's coherency, and their curves.

use std::f64::consts::TAU;

use anyhow::Result;
use groundhum_base::progress::Task;
use groundhum_earth::Wave;
use groundhum_signal::stats::{mean, median};
use rayon::prelude::*;

use super::bessel::orders;
use super::lone;
use super::matrices::{Measured, measure};
use super::model::Coherency;
use super::search::{Fitted, Search, likeliest};
use crate::arrays::Arrays;
use crate::branch::Candidate;
use crate::curve::Curve;
use crate::frequencies::VELOCITY_M_S;
use crate::labels::Observed;
use crate::limits::Limits;
use crate::rules::curves::{LEAST_SHARE, MOST_WAVES, SIGMA_PER_ONE_SIDEDNESS};

/// The coherency matrices of all a site's arrays.
pub(crate) struct Wavefield<'a> {
    arrays: &'a Arrays,
    limits: Limits,
    /// By frequency.
    measured: Vec<Measured>,
}

/// What the fit makes of a [`Wavefield`].
pub(crate) struct Traced {
    rayleigh: Curve,
    love: Curve,
    /// Where all stations lie on lines: the share of the noise that comes from one side, or NaN.
    pub one_sidedness: Option<f64>,
}

impl Traced {
    pub fn of(&self, wave: Wave) -> &Curve {
        if wave == Wave::Love { &self.love } else { &self.rayleigh }
    }
}

impl<'a> Wavefield<'a> {
    pub fn measure(arrays: &'a Arrays, waves: &[Wave]) -> Result<Self> {
        let mut measured: Vec<Measured> = arrays.frequencies.iter().map(|_| Measured::default()).collect();
        for place in 0..arrays.arrays.len() {
            measure(arrays, place, waves.contains(&Wave::Love), &mut measured)?;
        }
        let sizes_m =
            arrays.layouts().flat_map(|(_, layout)| <[f64; 2]>::from(layout.spacing_and_aperture_m()));
        Ok(Self { arrays, limits: Limits::of_separations(sizes_m), measured })
    }

    /// The arrays' names, joined.
    pub fn name(&self) -> String {
        self.arrays.arrays.iter().map(|array| array.name.as_str()).collect::<Vec<_>>().join("+")
    }

    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// The Rayleigh waves of the vertical motion, and the Love waves of the horizontal.
    fn waves_at(&self, place: usize) -> [Vec<Fitted>; 2] {
        let (measured, frequency_hz) = (&self.measured[place], self.arrays.frequencies[place].hz);
        let (low, high) = self.limits.searched_rad_m();
        let range_rad_m = (
            low.max(TAU * frequency_hz / VELOCITY_M_S.1 / 1.5),
            high.min(TAU * frequency_hz / VELOCITY_M_S.0),
        );
        let is_lone = self.limits.is_lone();
        let most_waves = if is_lone { 1 } else { MOST_WAVES };
        let mut search = Search { range_rad_m, kinds: &[Wave::Rayleigh], known_rad_m: &[], most_waves };
        let rayleigh = if !is_lone {
            likeliest(&measured.vertical, &search)
        } else if self.measured[..=place].iter().any(|lower| lone::is_coherent(&lower.vertical)) {
            Vec::from_iter(lone::wave(&measured.vertical))
        } else {
            Vec::new()
        };
        let strongest = rayleigh.iter().take(2).filter(|wave| wave.share > 2.0 * LEAST_SHARE);
        let known_rad_m: Vec<f64> = strongest.map(|wave| wave.wavenumber_rad_m).collect();
        (search.kinds, search.known_rad_m) = (&[Wave::Love, Wave::Rayleigh], &known_rad_m);
        search.most_waves = most_waves.min(MOST_WAVES + 1 - known_rad_m.len());
        let mut love = likeliest(&measured.horizontal, &search);
        love.retain(|wave| wave.wave == Wave::Love);
        [rayleigh, love]
    }

    /// Fits the waves at each frequency, and traces them.
    pub fn curves(&self) -> Traced {
        let frequencies = &self.arrays.frequencies;
        let task = Task::start("fitting waves", frequencies.len());
        let each = (0..frequencies.len()).into_par_iter().map(|place| self.waves_at(place));
        let waves: Vec<[Vec<Fitted>; 2]> = each.inspect(|_| task.step()).collect();
        let on_lines = self.arrays.layouts().all(|(_, layout)| layout.is_line());
        let one_sidedness = on_lines.then(|| self.one_sidedness(&waves));
        let least_sigma = SIGMA_PER_ONE_SIDEDNESS * one_sidedness.unwrap_or(0.0).max(0.0);
        let ratios: Vec<f64> =
            (0..frequencies.len()).map(|place| self.horizontal_over_vertical(place)).collect();

        let trace = |kind: usize, wave: Wave, love: &[Candidate]| {
            let of_frequency = |place: usize| {
                waves[place][kind]
                    .iter()
                    .map(|wave| self.candidate(wave, frequencies[place].hz, least_sigma))
                    .collect()
            };
            let found: Vec<Vec<Candidate>> = (0..frequencies.len()).map(of_frequency).collect();
            Curve::trace(&Observed {
                wave,
                limits: self.limits,
                frequencies,
                found: &found,
                ratios: &ratios,
                love,
            })
        };
        let love = trace(1, Wave::Love, &[]);
        let on_lattice = (0..frequencies.len()).filter(|&place| frequencies[place].on_lattice);
        let love_points: Vec<Candidate> = on_lattice.filter_map(|place| love.fundamental(place)).collect();
        let rayleigh = trace(0, Wave::Rayleigh, &love_points);
        Traced { rayleigh, love, one_sidedness }
    }

    /// Over a longer wave, a line has less of the Bessel function by which to tell direction from velocity.
    fn candidate(&self, wave: &Fitted, frequency_hz: f64, of_line: f64) -> Candidate {
        let of_line = of_line * self.limits.in_apertures(TAU / wave.wavenumber_rad_m).max(1.0);
        Candidate::new(frequency_hz, wave.wavenumber_rad_m, wave.sigma.max(of_line), wave.share.min(1.0))
    }

    /// NaN without horizontals.
    fn horizontal_over_vertical(&self, place: usize) -> f64 {
        let each = self.arrays.coherencies.iter().map(|array| array.at[place].horizontal_over_vertical());
        mean(each.filter(|ratio| ratio.is_finite()))
    }

    /// The share p from one side gives the imaginary part p sin(k·r), whose mean square is about p² / 2 at kr
    /// of 1 to 6. Sampling adds 1 / 2n to that.
    fn one_sidedness(&self, waves: &[[Vec<Fitted>; 2]]) -> f64 {
        let mut squares = Vec::new();
        for (measured, [rayleigh, _]) in
            self.measured.iter().zip(waves).filter(|(_, waves)| !waves[0].is_empty())
        {
            let (mut own, coherent) = (Vec::new(), rayleigh.iter().map(|wave| wave.share).sum::<f64>());
            for array in &measured.vertical {
                let pairs = array.layout.pairs().into_iter();
                let telling = pairs.filter(|pair| {
                    (1.0..6.0).contains(&(rayleigh[0].wavenumber_rad_m * pair.separation_m()))
                });
                own.extend(telling.map(|pair| {
                    2.0 * array.matrices[0][(pair.first, pair.second)].im.powi(2) - 1.0 / array.samples
                }));
            }
            squares.extend((!own.is_empty()).then(|| mean(own) / coherent.powi(2)));
        }
        median(squares).clamp(0.0, 1.0).sqrt()
    }

    /// The square of the frequency-Bessel transform (Wang et al. 2019), Σ r ρ J₀(kr), scaled for uneven spacing.
    pub fn power(&self, wave: Wave, place: usize, wavenumbers_rad_m: &[f64]) -> Vec<f64> {
        let measured = &self.measured[place];
        let arrays = if wave == Wave::Love { &measured.horizontal } else { &measured.vertical };
        let values: Vec<(f64, f64)> = arrays.iter().flat_map(by_separation).collect();
        let power = |k: &f64| {
            let (mut product, mut norm) = (0.0, 0.0);
            for (separation_m, value) in &values {
                let bessels = orders(k * separation_m);
                let expected = if wave == Wave::Love { bessels[0] - bessels[2] } else { bessels[0] };
                product += separation_m * value * expected;
                norm += separation_m * expected * expected;
            }
            product.max(0.0).powi(2) / norm
        };
        wavenumbers_rad_m.iter().map(power).collect()
    }
}

/// Each pair's separation, and its real coherency: vertical, or else transverse.
fn by_separation(array: &Coherency) -> Vec<(f64, f64)> {
    let pairs = array.layout.pairs().into_iter().map(|pair| {
        let (sin, cos) = (2.0 * pair.azimuth()).sin_cos();
        let terms = array.matrices.iter().zip([1.0, -cos, -sin]);
        (
            pair.separation_m(),
            terms.map(|(matrix, weight)| weight * matrix[(pair.first, pair.second)].re).sum(),
        )
    });
    pairs.collect()
}

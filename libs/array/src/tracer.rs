//! The tracing and labelling of branches, for velocities that are measured elsewhere, as from shots.

use std::f64::consts::TAU;

use anyhow::Result;
use groundhum_earth::Wave;
use groundhum_signal::Sampling;

use crate::branch::Candidate;
use crate::curve::Curve;
use crate::frequencies::{Coverage, Frequency, choose};
use crate::labels::Observed;
use crate::limits::Limits;
use crate::point::Doubt;
use crate::results::{Curves, Heading};

/// The `method` of velocities from hammer shots, by which an inversion knows them from those of noise.
pub const SHOTS_METHOD: &str = "shots";

/// A Rayleigh wave that is seen at one frequency.
#[derive(Debug, Clone, Copy)]
pub struct Crest {
    velocity_m_s: f64,
    sigma: f64,
    share: f64,
    doubt: Option<Doubt>,
}

impl Crest {
    /// `sigma` is that of ln c, `share` the wave's part of the motion, and `doubt` what the method holds against it.
    pub fn new(velocity_m_s: f64, sigma: f64, share: f64, doubt: Option<Doubt>) -> Self {
        Self { velocity_m_s, sigma, share, doubt }
    }

    fn candidate(&self, frequency_hz: f64) -> Candidate {
        let wavenumber_rad_m = TAU * frequency_hz / self.velocity_m_s;
        Candidate {
            doubt: self.doubt,
            ..Candidate::new(frequency_hz, wavenumber_rad_m, self.sigma, self.share)
        }
    }
}

/// Says at which frequencies to measure, and joins the [`Crest`]s found there into [`Curves`].
#[derive(Debug, Clone)]
pub struct Tracer {
    frequencies: Vec<Frequency>,
    limits: Limits,
}

impl Tracer {
    /// Curves are traced over as much of `band_hz` as suits the least spacing and the greatest aperture.
    pub fn new(spacing_m: f64, aperture_m: f64, band_hz: (f64, f64), sampling: &Sampling) -> Result<Self> {
        let coverage = Coverage { length_s: f64::INFINITY, lowest_hz: band_hz.0, highest_hz: band_hz.1 };
        let frequencies = choose((spacing_m, aperture_m), coverage, sampling)?;
        Ok(Self { frequencies, limits: Limits { spacing_m, aperture_m } })
    }

    /// The same, but its tables hold the frequencies that curves are traced on, whatever was asked for.
    pub fn on_lattice(&self) -> Self {
        let frequencies =
            self.frequencies.iter().map(|&frequency| Frequency { wanted: frequency.on_lattice, ..frequency });
        Self { frequencies: frequencies.collect(), limits: self.limits }
    }

    /// Where to measure, ascending.
    pub fn frequencies_hz(&self) -> Vec<f64> {
        self.frequencies.iter().map(|frequency| frequency.hz).collect()
    }

    /// Those that go into the tables, with their places among all.
    pub fn wanted_hz(&self) -> impl Iterator<Item = (usize, f64)> {
        let wanted = self.frequencies.iter().enumerate().filter(|(_, frequency)| frequency.wanted);
        wanted.map(|(place, frequency)| (place, frequency.hz))
    }

    /// `crests` has those of each frequency, the strongest first. The result has no image.
    pub fn trace(&self, array: &str, method: &str, crests: &[Vec<Crest>]) -> Curves {
        let mut found: Vec<Vec<Candidate>> = Vec::new();
        for (frequency, crests) in self.frequencies.iter().zip(crests) {
            found.push(crests.iter().map(|crest| crest.candidate(frequency.hz)).collect());
        }
        let heading =
            Heading { array: array.to_owned(), wave: Wave::Rayleigh, method, frequencies: &self.frequencies };
        let observed = Observed {
            wave: Wave::Rayleigh,
            limits: self.limits,
            frequencies: &self.frequencies,
            found: &found,
            ratios: &[],
            love: &[],
        };
        let mut curves = Curves::default();
        curves.add_curve(&heading, &Curve::trace(&observed));
        curves
    }
}

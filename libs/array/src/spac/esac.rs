//! A velocity at each frequency, from all pairs of all arrays at once.

use std::f64::consts::TAU;

use groundhum_signal::log_spaced;
use groundhum_signal::search::{local_maxima, minimise, vertex};
use groundhum_signal::stats::{Moments, extent, mean};
use rayon::prelude::*;

use super::fit::{Assumptions, Data};
use crate::arrays::{Frequency, VELOCITY_M_S};
use crate::curve::{Candidate, trace};
use crate::layout::{Pair, wavenumber_rad_m};
use crate::pairs::Coherencies;
use crate::{Doubt, Layout};

/// The longest wavelength that is trusted, in apertures, and the shortest, in spacings.
const LONGEST: f64 = 3.0;
const SHORTEST: f64 = 1.3;
/// J₀ falls steadily up to 3.83. One separation tells nothing further out, and little near there.
const FIRST_LOBE: (f64, f64) = (0.9, 3.2);
/// No real array fits better than this.
const MODEL_ERROR: f64 = 0.004;
/// By how much, in −2 ln likelihood, a wave must beat incoherent noise, and may trail the best wave.
const EVIDENCE: f64 = 20.0;
const RIVALRY: f64 = 6.0;
const LEAST_AMPLITUDE: f64 = 0.25;
const MOST_SIGMA: f64 = 0.05;

/// One array's part in the fit.
pub(crate) struct Member<'a> {
    pub layout: Layout,
    /// The vertical, or else the radial and the transverse.
    pub components: Vec<&'a Coherencies>,
}

pub(crate) struct Esac<'a> {
    members: Vec<Member<'a>>,
    /// The wavenumbers that are trusted, and those that are searched.
    trusted_rad_m: (f64, f64),
    searched_rad_m: (f64, f64),
    aperture_m: f64,
    one_separation: bool,
}

impl<'a> Esac<'a> {
    pub fn new(members: Vec<Member<'a>>) -> Self {
        let (spacing_m, aperture_m) = extent(
            members.iter().flat_map(|member| <[f64; 2]>::from(member.layout.spacing_and_aperture_m())),
        );
        let one_separation = aperture_m < 1.3 * spacing_m;
        let (trusted_rad_m, searched_rad_m) = if one_separation {
            ((FIRST_LOBE.0 / aperture_m, FIRST_LOBE.1 / aperture_m), (0.2 / aperture_m, 3.8 / aperture_m))
        } else {
            let trusted = (wavenumber_rad_m(LONGEST * aperture_m), wavenumber_rad_m(SHORTEST * spacing_m));
            (trusted, (trusted.0 / 4.0, trusted.1 * 1.5))
        };
        Self { members, trusted_rad_m, searched_rad_m, aperture_m, one_separation }
    }

    /// The verdict at each frequency. For Love waves, `rayleigh_m_s` gives the Rayleigh velocity where it is known.
    pub fn curve(&self, frequencies: &[Frequency], rayleigh_m_s: &[Option<f64>]) -> Vec<Candidate> {
        let at = |(index, frequency): (usize, &Frequency)| match rayleigh_m_s.get(index) {
            Some(None) => vec![Candidate { doubt: Some(Doubt::Ambiguous), ..Candidate::none(frequency.hz) }],
            known => self.candidates(
                index,
                frequency.hz,
                known.copied().flatten().map(|velocity_m_s| TAU * frequency.hz / velocity_m_s),
            ),
        };
        let candidates: Vec<Vec<Candidate>> = frequencies.par_iter().enumerate().map(at).collect();
        trace(frequencies, &candidates, self.trusted_rad_m.1)
    }

    /// One array's values, from all its blocks or without one.
    fn data(
        &self,
        member: &Member<'a>,
        frequency: usize,
        without: Option<usize>,
        rayleigh_rad_m: Option<f64>,
    ) -> Option<Data> {
        let first = member.components[0];
        let real = |component: &Coherencies, pair: usize| {
            let at = &component.at[frequency];
            without.map_or(at.mean(pair), |block| at.without_block(block, pair)).map(|value| value.re)
        };
        let present: Vec<usize> = (0..first.pairs.len())
            .filter(|&pair| member.components.iter().all(|component| real(component, pair).is_some()))
            .collect();
        let of = |component: &'a Coherencies| present.iter().filter_map(move |&pair| real(component, pair));
        let values = match member.components[..] {
            [radial, transverse] => [1.0, -1.0]
                .iter()
                .flat_map(|sign| of(radial).zip(of(transverse)).map(move |(r, t)| (r + sign * t) / 2.0))
                .collect(),
            _ => of(first).collect(),
        };
        let pairs: Vec<Pair> = present.iter().map(|&pair| first.pairs[pair]).collect();
        let spread = |&pair: &usize| {
            (1.0 - first.at[frequency].mean(pair).map_or(0.0, |value| value.re.powi(2)).min(0.9)).powi(2)
                / (2.0 * first.at[frequency].samples(pair))
        };
        let sampling_error = mean(present.iter().map(spread)).sqrt().hypot(MODEL_ERROR);
        let assumptions = Assumptions { isotropic: member.layout.is_line(), coherent: self.one_separation };
        (!pairs.is_empty()).then(|| Data::new(&pairs, values, sampling_error, assumptions, rayleigh_rad_m))
    }

    fn candidates(&self, frequency: usize, frequency_hz: f64, rayleigh_rad_m: Option<f64>) -> Vec<Candidate> {
        let present: Vec<(&Member, Data)> = self
            .members
            .iter()
            .filter_map(|member| Some((member, self.data(member, frequency, None, rayleigh_rad_m)?)))
            .collect();
        let cost = |ln_k: f64| present.iter().map(|(_, data)| data.fit(ln_k.exp()).cost).sum::<f64>();
        let omega = TAU * frequency_hz;
        let (low, high) = (
            self.searched_rad_m.0.max(omega / VELOCITY_M_S.1 / 2.0),
            self.searched_rad_m.1.min(omega / VELOCITY_M_S.0),
        );
        if present.is_empty() || low >= high {
            return Vec::new();
        }
        // Fine enough for the widest pair's Bessel function, where that still counts.
        let mut grid = log_spaced(low, high, 2);
        grid.splice(
            1..1,
            std::iter::successors(Some(low), |k| Some(k + (0.6 / self.aperture_m).clamp(0.015 * k, 0.1 * k)))
                .skip(1)
                .take_while(|&k| k < high),
        );
        let grid: Vec<f64> = grid.iter().map(|k| k.ln()).collect();
        let gains: Vec<f64> = grid.iter().map(|&ln_k| -cost(ln_k)).collect();
        let mut valleys: Vec<usize> = local_maxima(&gains).collect();
        valleys.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
        let refine =
            |&i: &usize| Some(minimise(cost, grid[i - 1], grid[i + 1], 1e-3)).map(|ln_k| (ln_k, cost(ln_k)));
        let mut minima: Vec<(f64, f64)> = valleys.iter().take(3).filter_map(refine).collect();
        minima.sort_by(|a, b| a.1.total_cmp(&b.1));
        let least = minima.first().map_or(0.0, |best| best.1).min(-gains[0]).min(-gains[gains.len() - 1]);

        let mut candidates = Vec::new();
        for &(ln_k, here) in &minima {
            let k = ln_k.exp();
            // The likelihood's own width, with whatever rivals lie near.
            let near = (-12..=12)
                .map(|i| f64::from(i) * 0.0125)
                .map(|shift| (shift, ((here - cost(ln_k + shift)) / 2.0).min(0.0).exp()));
            let (squares, mass) = near.fold((0.0, 0.0), |(squares, mass), (shift, weight)| {
                (squares + weight * shift * shift, mass + weight)
            });
            let sigma =
                (squares / mass).sqrt().max(self.jackknife(&present, frequency, ln_k)).hypot(self.bias(k));
            let coherence = extent(present.iter().map(|(_, data)| data.fit(k).amplitude)).1;
            let doubt = if (here > -EVIDENCE && !self.one_separation)
                || coherence < LEAST_AMPLITUDE
                || !self.shows_waves(frequency)
            {
                Some(Doubt::Incoherent)
            } else if k < self.trusted_rad_m.0 || omega / k > VELOCITY_M_S.1 {
                Some(Doubt::BeyondResolution)
            } else if k > self.trusted_rad_m.1 {
                Some(Doubt::Aliased)
            } else if here > least + RIVALRY {
                Some(Doubt::Ambiguous)
            } else {
                (sigma > MOST_SIGMA * if self.one_separation { 2.0 } else { 1.0 }).then_some(Doubt::Scattered)
            };
            let weight = 1.0 - 0.5 * ((here - least) / RIVALRY).min(1.0);
            candidates.push(Candidate {
                frequency_hz,
                velocity_m_s: omega / k,
                sigma,
                coherence,
                weight,
                doubt,
            });
        }
        candidates
    }

    /// With one separation, no coherency also fits the first zero of J₀. So some lower frequency must be coherent.
    fn shows_waves(&self, frequency: usize) -> bool {
        let coherent = |member: &Member| {
            let mut near = member.components[0].at[..=frequency].iter().rev().take(30);
            near.any(|at| {
                at.mean(0).is_some_and(|value| value.re > 0.6 && value.re * at.samples(0).sqrt() > 4.0)
            })
        };
        !self.one_separation || self.members.iter().any(coherent)
    }

    /// What no amount of recording removes: uneven ground, errors of position, and other waves.
    fn bias(&self, wavenumber_rad_m: f64) -> f64 {
        0.008f64.hypot(0.025 * self.trusted_rad_m.0 / wavenumber_rad_m)
    }

    /// The error of ln k, from leaving out one block of time after another.
    fn jackknife(&self, present: &[(&Member<'a>, Data)], frequency: usize, ln_k: f64) -> f64 {
        const STEP: f64 = 0.02;
        let shifts = [-STEP, 0.0, STEP];
        let costs = |data: &Data| shifts.map(|shift| data.fit((ln_k + shift).exp()).cost);
        let whole: Vec<[f64; 3]> = present.iter().map(|(_, data)| costs(data)).collect();
        let variance = |(place, (member, data)): (usize, &(&Member<'a>, Data))| {
            let blocks = member.components[0].at[frequency].blocks();
            let shift = |block: usize| {
                let part = costs(&self.data(member, frequency, Some(block), data.rayleigh_rad_m)?);
                let total =
                    |i: usize| part[i] - whole[place][i] + whole.iter().map(|costs| costs[i]).sum::<f64>();
                Some(vertex([0, 1, 2].map(|i| (shifts[i], total(i)))).0.clamp(-2.0 * STEP, 2.0 * STEP))
                    .filter(|shift| shift.is_finite())
            };
            let spread = (0..blocks).filter_map(shift).collect::<Moments>().sigma().unwrap_or(0.0);
            (spread * (blocks - 1) as f64).powi(2) / blocks as f64
        };
        present.iter().enumerate().map(variance).sum::<f64>().sqrt()
    }
}

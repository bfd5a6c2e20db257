//! The likelihood of a wavenumber at one frequency, over all the arrays of a site.

use groundhum_signal::search::{local_maxima, minimise, vertex};
use groundhum_signal::stats::{Moments, extent, mean};

use super::fit::{Assumptions, Data, Modes};
use crate::Layout;
use crate::layout::Pair;
use crate::pairs::Coherencies;

/// No real array fits better than this.
const MODEL_ERROR: f64 = 0.004;

/// One array's part in the fit.
pub(crate) struct Member<'a> {
    pub layout: Layout,
    /// The vertical, or else the radial and the transverse.
    pub components: Vec<&'a Coherencies>,
    /// A station whose pairs do not count.
    pub left_out: Option<usize>,
}

impl Member<'_> {
    /// Its values at one frequency, from all its blocks of time or without one.
    pub(super) fn data(
        &self,
        frequency: usize,
        without: Option<usize>,
        rayleigh_rad_m: Option<f64>,
        coherent: bool,
    ) -> Option<Data> {
        let (first, at) = (self.components[0], &self.components[0].at[frequency]);
        let real = |component: usize, pair: usize| {
            let at = &self.components[component].at[frequency];
            without.map_or(at.mean(pair), |block| at.without_block(block, pair)).map(|value| value.re)
        };
        let counts = |&pair: &usize| {
            ![first.pairs[pair].first, first.pairs[pair].second].map(Some).contains(&self.left_out)
        };
        let present: Vec<usize> = (0..first.pairs.len())
            .filter(counts)
            .filter(|&pair| (0..self.components.len()).all(|component| real(component, pair).is_some()))
            .collect();
        let of = |component: usize| present.iter().filter_map(move |&pair| real(component, pair));
        let values = match self.components.len() {
            1 => of(0).collect(),
            _ => [1.0, -1.0]
                .iter()
                .flat_map(|sign| {
                    of(0).zip(of(1)).map(move |(radial, transverse)| (radial + sign * transverse) / 2.0)
                })
                .collect(),
        };
        let pairs: Vec<Pair> = present.iter().map(|&pair| first.pairs[pair]).collect();
        let variance = |&pair: &usize| {
            (1.0 - at.mean(pair).map_or(0.0, |value| value.re.powi(2)).min(0.9)).powi(2)
                / (2.0 * at.samples(pair))
        };
        let sampling_error = mean(present.iter().map(variance)).sqrt().hypot(MODEL_ERROR);
        let assumptions = Assumptions { isotropic: self.layout.is_line(), coherent };
        (!pairs.is_empty()).then(|| Data::new(&pairs, values, sampling_error, assumptions, rayleigh_rad_m))
    }
}

pub(super) struct Problem<'a> {
    /// Its place among the frequencies.
    pub frequency: usize,
    pub frequency_hz: f64,
    pub parts: Vec<(&'a Member<'a>, Data)>,
}

impl Problem<'_> {
    pub fn cost(&self, ln_k: f64, modes: Modes) -> f64 {
        self.parts.iter().map(|(_, data)| data.fit(ln_k.exp(), modes).cost).sum()
    }

    pub fn amplitude(&self, ln_k: f64, modes: Modes) -> f64 {
        extent(self.parts.iter().map(|(_, data)| data.fit(ln_k.exp(), modes).amplitude)).1
    }

    /// The deepest minima over a grid of ln k, each with its cost; and the lower cost of the grid's ends.
    pub fn minima(&self, grid: &[f64], modes: Modes, most: usize) -> (Vec<(f64, f64)>, f64) {
        let gains: Vec<f64> = grid.iter().map(|&ln_k| -self.cost(ln_k, modes)).collect();
        let mut valleys: Vec<usize> = local_maxima(&gains).collect();
        valleys.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
        let refine = |&i: &usize| {
            let ln_k = minimise(|ln_k| self.cost(ln_k, modes), grid[i - 1], grid[i + 1], 1.5e-3);
            (ln_k, self.cost(ln_k, modes))
        };
        (valleys.iter().take(most).map(refine).collect(), -gains[0].max(gains[gains.len() - 1]))
    }

    /// Where the slower of two modes lies, if one alone seems to be at `ln_k`, and the cost there.
    pub fn with_two_modes(&self, ln_k: f64) -> (f64, f64) {
        let grid = [-0.05, -0.02, 0.0, 0.02, 0.04, 0.07, 0.1, 0.14, 0.19, 0.25, 0.32, 0.4, 0.5]
            .map(|shift| ln_k + shift);
        self.minima(&grid, Modes::Two, 1).0.pop().unwrap_or_else(|| (ln_k, self.cost(ln_k, Modes::Two)))
    }

    /// The error of ln k: the likelihood's own width with whatever rivals lie near, or the scatter over time.
    pub fn sigma(&self, ln_k: f64, modes: Modes) -> f64 {
        let here = self.cost(ln_k, modes);
        let near = (-10..=10)
            .map(|i| f64::from(i) * 0.015)
            .map(|shift| (shift, ((here - self.cost(ln_k + shift, modes)) / 2.0).min(0.0).exp()));
        let (squares, mass) = near.fold((0.0, 0.0), |(squares, mass), (shift, weight)| {
            (squares + weight * shift * shift, mass + weight)
        });
        (squares / mass).sqrt().max(self.jackknife(ln_k, modes))
    }

    /// From leaving out one block of time after another.
    fn jackknife(&self, ln_k: f64, modes: Modes) -> f64 {
        const STEP: f64 = 0.02;
        let shifts = [-STEP, 0.0, STEP];
        let costs = |data: &Data| shifts.map(|shift| data.fit((ln_k + shift).exp(), modes).cost);
        let whole: Vec<[f64; 3]> = self.parts.iter().map(|(_, data)| costs(data)).collect();
        let variance = |(place, (member, data)): (usize, &(&Member, Data))| {
            let blocks = member.components[0].at[self.frequency].blocks();
            let shift = |block: usize| {
                let part = costs(&member.data(
                    self.frequency,
                    Some(block),
                    data.rayleigh_rad_m,
                    data.assumptions.coherent,
                )?);
                let total =
                    |i: usize| part[i] - whole[place][i] + whole.iter().map(|costs| costs[i]).sum::<f64>();
                Some(vertex([0, 1, 2].map(|i| (shifts[i], total(i)))).0.clamp(-2.0 * STEP, 2.0 * STEP))
                    .filter(|shift| shift.is_finite())
            };
            let spread = (0..blocks).filter_map(shift).collect::<Moments>().sigma().unwrap_or(0.0);
            (spread * (blocks - 1) as f64).powi(2) / blocks as f64
        };
        self.parts.iter().enumerate().map(variance).sum::<f64>().sqrt()
    }
}

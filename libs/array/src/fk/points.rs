//! From the picks of each array to one curve.

use std::f64::consts::TAU;

use anyhow::Result;
use groundhum_earth::Wave;
use rayon::prelude::*;

use super::modes::{self, Found, Limits};
use super::{Fk, Pick};
use crate::curve::{Candidate, trace};
use crate::{Doubt, Point, Spac};

/// One array's picks and verdicts for one wave, by frequency.
struct Measured {
    name: String,
    limits: Limits,
    picks: Vec<Vec<Found>>,
    curve: Vec<Candidate>,
}

impl Fk<'_> {
    fn measure(
        &self,
        place: usize,
        wave: Wave,
        fitted: &[Candidate],
        deliver: &mut dyn FnMut(Vec<Pick>) -> Result<()>,
    ) -> Result<Measured> {
        let (array, frequencies) = (&self.arrays.arrays[place], &self.arrays.frequencies);
        let (name, limits) = (array.name.clone(), self.limits(array, wave));
        let (mut picks, mut blocks) = (vec![Vec::new(); frequencies.len()], vec![0; frequencies.len()]);
        self.pick(place, wave, &limits, false, |frequency, results| {
            for rows in &results {
                picks[frequency].extend(rows.iter().map(|row| Found {
                    block: blocks[frequency],
                    wavenumber_rad_m: TAU * row.frequency_hz / row.velocity_m_s,
                    backazimuth_deg: row.backazimuth_deg,
                    weight: row.power / rows[0].power,
                    ellipticity: row.ellipticity,
                }));
                blocks[frequency] += 1;
            }
            if frequencies[frequency].wanted { deliver(results.concat()) } else { Ok(()) }
        })?;
        let candidates: Vec<_> = (0..frequencies.len())
            .into_par_iter()
            .map(|i| modes::candidates(&picks[i], blocks[i], &fitted[..=i], &limits))
            .collect();
        Ok(Measured { curve: trace(frequencies, &candidates, limits.greatest_rad_m), name, limits, picks })
    }

    /// A point for each wave and frequency, from all the arrays together. The picks go to `deliver`.
    pub fn points(&self, deliver: &mut dyn FnMut(Vec<Pick>) -> Result<()>) -> Result<Vec<Point>> {
        let mut points = Vec::new();
        let waves = &self.settings.waves;
        let fitted = Spac::new(self.arrays, waves)?.curves();
        for (&wave, fitted) in waves.iter().zip(fitted) {
            let measured = (0..self.arrays.arrays.len())
                .map(|place| self.measure(place, wave, &fitted, deliver))
                .collect::<Result<Vec<_>>>()?;
            let frequencies = &self.arrays.frequencies;
            let mut curve: Vec<Candidate> = (0..frequencies.len())
                .map(|i| merge(measured.iter().map(|array| array.curve[i]).collect()))
                .collect();
            if measured.len() > 1 {
                curve = trace(
                    frequencies,
                    &curve.iter().map(|&merged| vec![merged]).collect::<Vec<_>>(),
                    f64::INFINITY,
                );
            }
            let method = self.settings.method.name();
            let point = |(i, found): (usize, &Candidate)| {
                let mut sources: Vec<&Measured> = measured
                    .iter()
                    .filter(|array| found.doubt.is_some() || array.curve[i].doubt.is_none())
                    .collect();
                let name = sources.iter().map(|array| array.name.as_str()).collect::<Vec<_>>().join("+");
                sources.sort_by(|a, b| a.curve[i].sigma.total_cmp(&b.curve[i].sigma));
                let (backazimuth_deg, ellipticity) = modes::direction_and_ellipticity(
                    &sources[0].picks[i],
                    &sources[0].limits,
                    found.wavenumber_rad_m(),
                );
                Point { backazimuth_deg, ellipticity, ..found.point(&name, wave, method) }
            };
            points
                .par_extend(curve.par_iter().enumerate().filter(|(i, _)| frequencies[*i].wanted).map(point));
        }
        Ok(points)
    }
}

/// Several arrays' verdicts at one frequency: the weighted mean of those that are trusted.
fn merge(verdicts: Vec<Candidate>) -> Candidate {
    const MOST_APART: f64 = 0.15;
    let trusted: Vec<&Candidate> = verdicts.iter().filter(|verdict| verdict.doubt.is_none()).collect();
    let Some(&&best) = trusted.iter().min_by(|a, b| a.sigma.total_cmp(&b.sigma)) else { return verdicts[0] };
    let weighted = |value: &dyn Fn(f64) -> f64| {
        let terms = trusted
            .iter()
            .map(|verdict| (verdict.sigma.powi(-2), value((verdict.velocity_m_s / best.velocity_m_s).ln())));
        let (sum, mass) =
            terms.fold((0.0, 0.0), |(sum, mass), (weight, value)| (sum + weight * value, mass + weight));
        sum / mass
    };
    let shift = weighted(&|off| off);
    let apart =
        trusted.iter().any(|verdict| (verdict.velocity_m_s / best.velocity_m_s).ln().abs() > MOST_APART);
    // The arrays share the ground's unevenness, so together they are no surer than the best of them.
    let sigma = best.sigma.hypot(weighted(&|off| (off - shift).powi(2)).sqrt());
    Candidate {
        velocity_m_s: best.velocity_m_s * shift.exp(),
        sigma,
        doubt: apart.then_some(Doubt::ArraysDisagree),
        ..best
    }
}

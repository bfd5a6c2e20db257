//! Spatially averaged coherency (Aki 1957; Claprood and Asten).

mod bessel;
mod direct;
mod equations;
mod esac;
mod fit;
mod problem;
mod rings;

use anyhow::{Result, ensure};
use groundhum_earth::Wave;
use groundhum_signal::stats::{Moments, extent, rms};
use num_complex::Complex64;

use crate::arrays::Array;
use crate::curve::Candidate;
use crate::pairs::Coherencies;
use crate::{Arrays, Component, Doubt, Point};
pub use direct::RingsAt;
pub(crate) use esac::{Esac, LONGEST_LOVE};
pub(crate) use problem::Member;

/// The mean coherency of a ring's pairs.
#[derive(Debug, Clone)]
pub struct RingPoint {
    pub array: String,
    /// Counted from 1. Two rings may have one radius.
    pub ring: usize,
    /// The mean separation, and its range and standard deviation.
    pub ring_m: f64,
    pub ring_min_m: Option<f64>,
    pub ring_max_m: Option<f64>,
    pub ring_sigma_m: Option<f64>,
    pub component: Component,
    pub frequency_hz: f64,
    pub real: f64,
    pub imaginary: Option<f64>,
    /// The standard deviation of `real` over the blocks of time.
    pub sigma: Option<f64>,
    pub blocks: Option<usize>,
    pub pairs: Option<usize>,
    /// Over all the ring's frequencies. It is small where the noise comes from all sides.
    pub imaginary_rms: Option<f64>,
}

/// The coherency of two stations. Its phase is positive where a wave reaches the first one first.
#[derive(Debug, Clone)]
pub struct PairPoint {
    pub array: String,
    pub first: String,
    pub second: String,
    pub separation_m: f64,
    pub azimuth_deg: f64,
    pub component: Component,
    pub frequency_hz: f64,
    pub real: f64,
    pub imaginary: f64,
    pub sigma: Option<f64>,
}

pub struct Spac<'a> {
    arrays: &'a Arrays,
    waves: &'a [Wave],
    /// Radial and transverse for each array, where Love waves are wanted or must witness to higher modes.
    horizontals: Vec<[Coherencies; 2]>,
}

impl<'a> Spac<'a> {
    pub fn new(arrays: &'a Arrays, waves: &'a [Wave]) -> Result<Self> {
        let mut horizontals = Vec::new();
        let are_witnesses = esac(arrays, arrays.coherencies.iter().map(|vertical| vec![vertical]))
            .has_few_separations()
            && arrays.arrays.iter().all(|array| array.require_horizontals(3).is_ok());
        for array in &arrays.arrays {
            let layout = array.used_layout();
            if layout.is_line() {
                let stations = if layout.xy_m.len() == 2 { "two stations" } else { "stations on a line" };
                log::warn!(
                    "array {}: with {stations}, the result assumes that the noise comes evenly from all sides and is coherent; \
                     if it comes from one side, the velocities can be far out",
                    array.name
                );
            }
            if waves.contains(&Wave::Love) || are_witnesses {
                array.require_horizontals(2)?;
                let measure =
                    |component| Coherencies::measure(array, &arrays.scratch, &arrays.frequencies, component);
                horizontals.push([measure(Component::Radial)?, measure(Component::Transverse)?]);
            }
        }
        Ok(Self { arrays, waves, horizontals })
    }

    /// Each array with each of its components.
    fn measured(&self) -> impl Iterator<Item = (&Array, &Coherencies)> {
        let components = |place: usize| {
            [&self.arrays.coherencies[place]].into_iter().chain(
                self.horizontals
                    .get(place)
                    .into_iter()
                    .flatten()
                    .filter(|_| self.waves.contains(&Wave::Love)),
            )
        };
        self.arrays
            .arrays
            .iter()
            .enumerate()
            .flat_map(move |(place, array)| components(place).map(move |coherencies| (array, coherencies)))
    }

    fn wanted(&self) -> impl Iterator<Item = (usize, f64)> {
        self.arrays
            .frequencies
            .iter()
            .enumerate()
            .filter(|(_, frequency)| frequency.wanted)
            .map(|(index, frequency)| (index, frequency.hz))
    }

    /// For these ranges of separation, or else for rings found from the layout.
    pub fn rings(&self, given_m: &[(f64, f64)]) -> Result<Vec<RingPoint>> {
        for &(least_m, greatest_m) in given_m {
            let filled = self.measured().any(|(array, measured)| {
                !rings::rings(&array.layout, &measured.pairs, &[(least_m, greatest_m)])[0].is_empty()
            });
            let (spacing_m, aperture_m) = extent(
                self.measured().flat_map(|(_, measured)| &measured.pairs).map(|pair| pair.separation_m()),
            );
            ensure!(
                filled,
                "no pair is {least_m} to {greatest_m} m apart; they run from {spacing_m:.2} to {aperture_m:.2} m, see --emit pairs, and correct --rings"
            );
        }
        let mut rows = Vec::new();
        for (array, measured) in self.measured() {
            for (number, ring) in rings::rings(&array.layout, &measured.pairs, given_m).iter().enumerate() {
                let mut curve: Vec<RingPoint> = self
                    .wanted()
                    .filter_map(|(index, hz)| ring_point(array, measured, number + 1, ring, index, hz))
                    .collect();
                let imaginary_rms = Some(rms(curve.iter().filter_map(|point| point.imaginary)));
                curve.iter_mut().for_each(|point| point.imaginary_rms = imaginary_rms);
                rows.extend(curve);
            }
        }
        Ok(rows)
    }

    /// The rows of one pair at a time.
    pub fn pairs(&self) -> impl Iterator<Item = Vec<PairPoint>> {
        self.measured().flat_map(move |(array, measured)| {
            measured.pairs.iter().enumerate().map(move |(place, pair)| {
                let row = |(index, frequency_hz): (usize, f64)| {
                    let (at, name) = (&measured.at[index], |station: usize| {
                        array.stations[station].sensor.station.clone()
                    });
                    let blocks: Moments =
                        (0..at.blocks()).filter_map(|block| Some(at.in_block(block, place)?.re)).collect();
                    at.mean(place).map(|value| PairPoint {
                        array: array.name.clone(),
                        first: name(pair.first),
                        second: name(pair.second),
                        separation_m: pair.separation_m(),
                        azimuth_deg: pair.azimuth().to_degrees().rem_euclid(360.0),
                        component: measured.component,
                        frequency_hz,
                        real: value.re,
                        imaginary: value.im,
                        sigma: blocks.sigma(),
                    })
                };
                self.wanted().filter_map(row).collect()
            })
        })
    }

    /// A point for each wave and frequency, from all the arrays together.
    pub fn points(&self) -> Vec<Point> {
        let name = self.arrays.arrays.iter().map(|array| array.name.as_str()).collect::<Vec<_>>().join("+");
        let curves = self.waves.iter().zip(self.curves());
        curves
            .flat_map(|(&wave, curve)| {
                self.wanted().map(|(index, _)| curve[index].point(&name, wave, "spac")).collect::<Vec<_>>()
            })
            .collect()
    }

    /// For each wave, the verdict at each frequency.
    pub(crate) fn curves(&self) -> Vec<Vec<Candidate>> {
        let Arrays { coherencies, frequencies, .. } = self.arrays;
        let vertical = esac(self.arrays, coherencies.iter().map(|vertical| vec![vertical]));
        let mut first = vertical.first_fit(frequencies, &[]);
        let mut rayleigh = vertical.curve(frequencies, &first);
        let mut love = Vec::new();
        if !self.horizontals.is_empty() {
            // A Rayleigh wave that is only too long to trust still serves to take it out of the horizontals.
            let known = |found: &Candidate| {
                matches!(found.doubt, None | Some(Doubt::BeyondResolution | Doubt::Scattered))
                    .then_some(found.velocity_m_s)
            };
            let horizontal = esac(self.arrays, self.horizontals.iter().map(|both| both.iter().collect()));
            let of_love = horizontal.first_fit(frequencies, &rayleigh.iter().map(known).collect::<Vec<_>>());
            // Two components show a higher mode that the few separations of one would hide.
            if of_love.shows_two && !first.shows_two && vertical.has_few_separations() {
                first.shows_two = true;
                rayleigh = vertical.curve(frequencies, &first);
            }
            love = horizontal.curve(frequencies, &of_love);
        }
        self.waves
            .iter()
            .map(|&wave| if wave == Wave::Love { love.clone() } else { rayleigh.clone() })
            .collect()
    }
}

/// The fit to these components of each array.
fn esac<'a>(arrays: &Arrays, components: impl Iterator<Item = Vec<&'a Coherencies>>) -> Esac<'a> {
    let member =
        |(array, components): (&Array, _)| Member { layout: array.used_layout(), components, left_out: None };
    Esac::new(arrays.arrays.iter().zip(components).map(member).collect())
}

fn ring_point(
    array: &Array,
    measured: &Coherencies,
    number: usize,
    ring: &rings::Ring,
    frequency: usize,
    frequency_hz: f64,
) -> Option<RingPoint> {
    let at = &measured.at[frequency];
    let present: Vec<_> = ring
        .iter()
        .filter_map(|&(pair, reversed)| {
            at.mean(pair).map(|value| (pair, if reversed { value.conj() } else { value }))
        })
        .collect();
    let value = present.iter().map(|(_, value)| value).sum::<Complex64>() / present.len() as f64;
    // As departures from each pair's own mean, so that a block that lacks a pair does not stand out.
    let departure = |block: usize| {
        present
            .iter()
            .filter_map(|&(pair, mean)| Some(at.in_block(block, pair)?.re - mean.re))
            .collect::<Moments>()
            .mean()
    };
    let blocks: Moments = (0..at.blocks()).map(departure).filter(|value| value.is_finite()).collect();
    let separations_m = || present.iter().map(|&(pair, _)| measured.pairs[pair].separation_m());
    let (spread, (least_m, greatest_m)) = (separations_m().collect::<Moments>(), extent(separations_m()));
    (!present.is_empty()).then(|| RingPoint {
        array: array.name.clone(),
        ring: number,
        ring_m: spread.mean(),
        ring_min_m: Some(least_m),
        ring_max_m: Some(greatest_m),
        ring_sigma_m: Some(rms(separations_m().map(|separation_m| separation_m - spread.mean()))),
        component: measured.component,
        frequency_hz,
        real: value.re,
        imaginary: Some(value.im),
        sigma: blocks.sigma(),
        blocks: Some(blocks.count()),
        pairs: Some(present.len()),
        imaginary_rms: None,
    })
}

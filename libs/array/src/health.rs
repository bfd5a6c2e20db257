//! Finds the stations that do not see the wavefield that the others see.
//!
//! At each frequency the other stations give a wavenumber and the power from each direction, and so
//! predict a station's coherency with each of them. A sound station agrees with that. A faulty one may
//! agree once it is turned over, shifted in time or moved, which says what is wrong with it.

use std::f64::consts::TAU;

use anyhow::Result;
use groundhum_signal::named_enum;
use groundhum_signal::stats::median;
use groundhum_waveform::SensorId;
use groundhum_windows::Scratch;
use num_complex::Complex64;
use rayon::prelude::*;

use crate::arrays::{Array, Frequency};
use crate::pairs::Coherencies;
use crate::spac::{Esac, Member};
use crate::{Component, Doubt};

/// With fewer, the others cannot outvote one station.
const LEAST_STATIONS: usize = 4;
const DIRECTIONS: usize = 48;
const MOST_FREQUENCIES: usize = 24;
/// The greatest clock error that is sought. Within a band, more would wipe out the coherency.
const CLOCK_REACH_S: f64 = 2.5;
/// An explanation must reach this agreement, and leave no more than this share of the disagreement.
const CONVINCING: (f64, f64) = (0.6, 0.5);
/// And it must gain this much, so that the smallest flaws of a good station are let be.
const LEAST_GAIN: f64 = 0.04;

named_enum! {
    pub enum Condition {
        Sound = "sound",
        /// Its vertical is upside down, and is turned over.
        Reversed = "reversed",
        /// Its clock is wrong, and is corrected.
        WrongClock = "wrong-clock",
        /// It is not where the list says, and is left out.
        Misplaced = "misplaced",
        /// It shares no motion with the others, and is left out.
        Incoherent = "incoherent",
    }
}

#[derive(Debug, Clone)]
pub struct StationHealth {
    pub array: String,
    pub sensor: SensorId,
    /// East and north of the array's centre.
    pub x_m: f64,
    pub y_m: f64,
    pub windows: usize,
    pub condition: Condition,
    pub used: bool,
    pub clock_error_s: f64,
    /// The correlation of its coherencies with those that the others predict.
    pub agreement: Option<f64>,
}

impl StationHealth {
    pub(crate) fn of(array: &Array) -> impl Iterator<Item = Self> {
        array.stations.iter().zip(&array.layout.xy_m).enumerate().map(|(place, (station, &[x_m, y_m]))| {
            Self {
                array: array.name.clone(),
                sensor: station.sensor.clone(),
                x_m,
                y_m,
                windows: array
                    .windows
                    .iter()
                    .filter(|(_, window)| window.iter().any(|stored| stored.station == place))
                    .count(),
                condition: station.condition,
                used: station.is_used(),
                clock_error_s: station.clock_error_s,
                agreement: station.agreement,
            }
        })
    }
}

/// Repairs or leaves out faulty stations, worst first. Returns the vertical coherencies of the rest.
pub(crate) fn examine(
    array: &mut Array,
    scratch: &mut Scratch,
    frequencies: &[Frequency],
) -> Result<Coherencies> {
    let mut faults_left = array.stations.len().div_ceil(3);
    loop {
        let coherencies = Coherencies::measure(array, scratch, frequencies, Component::Vertical)?;
        let used = array.used();
        if used.len() < LEAST_STATIONS || array.used_layout().is_line() {
            return Ok(coherencies);
        }
        let waves = wavenumbers(array, &coherencies, frequencies);
        let witnesses: Vec<Witness> =
            used.par_iter().map(|&station| Witness::new(array, &coherencies, &waves, station)).collect();
        let agreements: Vec<f64> =
            witnesses.iter().map(|witness| witness.agreement(witness.place_m)).collect();
        used.iter().zip(&agreements).for_each(|(&station, &agreement)| {
            array.stations[station].agreement = Some(agreement).filter(|value| value.is_finite())
        });

        let usual = median(agreements.iter().copied());
        let aperture_m = array.layout.spacing_and_aperture_m().1;
        let findings: Vec<_> = witnesses
            .par_iter()
            .zip(&agreements)
            .map(|(witness, &agreement)| witness.diagnose(agreement, usual, aperture_m))
            .collect();
        let findings = used.iter().zip(findings).filter_map(|(&station, finding)| Some((station, finding?)));
        let Some((station, finding)) =
            findings.max_by(|a, b| a.1.gain.total_cmp(&b.1.gain)).filter(|_| faults_left > 0)
        else {
            return Ok(coherencies);
        };
        faults_left -= 1;

        let station = &mut array.stations[station];
        station.condition = finding.condition;
        station.polarity *= finding.polarity;
        station.clock_error_s += finding.clock_error_s;
        let what = match finding.condition {
            Condition::Reversed => "has its vertical reversed, and is turned over".to_owned(),
            Condition::WrongClock => format!("has a clock that is off by {:+.3} s, and is corrected", station.clock_error_s),
            Condition::Misplaced => {
                let [east_m, north_m] = finding.shift_m;
                format!("is misplaced, by about {east_m:+.0} m east and {north_m:+.0} m north, and is left out; check its position")
            }
            _ => "shares no motion with the others, and is left out; it may be dead or far from its listed position, or its clock may be seconds off".to_owned(),
        };
        log::warn!("{} in array {} {what}", station.sensor, array.name);
    }
}

/// Frequencies, by their place and in Hz, with the wavenumber at each.
fn wavenumbers(
    array: &Array,
    coherencies: &Coherencies,
    frequencies: &[Frequency],
) -> Vec<(usize, f64, f64)> {
    let curve = Esac::new(vec![Member { layout: array.used_layout(), components: vec![coherencies] }])
        .plain_curve(frequencies);
    // A faulty station may have spoiled the curve, so doubtful points serve if too few are trusted.
    let of = |allowed: &[Option<Doubt>]| -> Vec<_> {
        let found = curve
            .iter()
            .enumerate()
            .filter(|(index, found)| frequencies[*index].on_lattice && allowed.contains(&found.doubt));
        found.map(|(index, found)| (index, found.frequency_hz, found.wavenumber_rad_m())).collect()
    };
    let waves = Some(of(&[None])).filter(|trusted| trusted.len() >= 10).unwrap_or_else(|| {
        of(&[None, Some(Doubt::Scattered), Some(Doubt::OffCurve), Some(Doubt::BeyondResolution)])
    });
    waves.iter().copied().step_by(waves.len().div_ceil(MOST_FREQUENCIES).max(1)).collect()
}

/// What the other stations say of one station at one frequency.
struct Testimony {
    frequency_hz: f64,
    /// The wavenumber and power of the waves from each direction.
    waves: Vec<([f64; 2], f64)>,
    /// For each other station: its phase for each wave, and the station's coherency with it.
    others: Vec<(Vec<Complex64>, Complex64)>,
}

struct Witness {
    place_m: [f64; 2],
    testimonies: Vec<Testimony>,
}

struct Finding {
    condition: Condition,
    gain: f64,
    polarity: f64,
    clock_error_s: f64,
    shift_m: [f64; 2],
}

fn phase(k: [f64; 2], place_m: [f64; 2]) -> Complex64 {
    Complex64::cis(-(k[0] * place_m[0] + k[1] * place_m[1]))
}

impl Witness {
    fn new(array: &Array, coherencies: &Coherencies, waves: &[(usize, f64, f64)], station: usize) -> Self {
        let testimony = |&(frequency, frequency_hz, k): &(usize, f64, f64)| {
            let directions: Vec<[f64; 2]> = (0..DIRECTIONS)
                .map(|i| <[f64; 2]>::from((TAU * i as f64 / DIRECTIONS as f64).sin_cos()).map(|x| k * x))
                .collect();
            let phases: Vec<Vec<Complex64>> = array
                .layout
                .xy_m
                .iter()
                .map(|&place_m| directions.iter().map(|&k| phase(k, place_m)).collect())
                .collect();
            let (mut others, mut between) = (Vec::new(), Vec::new());
            for (index, pair) in coherencies.pairs.iter().enumerate() {
                match coherencies.at[frequency].mean(index) {
                    Some(value) if pair.first == station => others.push((phases[pair.second].clone(), value)),
                    Some(value) if pair.second == station => {
                        others.push((phases[pair.first].clone(), value.conj()))
                    }
                    Some(value) => between.push((pair.first, pair.second, value)),
                    None => {}
                }
            }
            Testimony {
                frequency_hz,
                waves: directions.into_iter().zip(powers(&phases, &between)).collect(),
                others,
            }
        };
        Self { place_m: array.layout.xy_m[station], testimonies: waves.iter().map(testimony).collect() }
    }

    /// For each frequency, the sum of measured times conjugate predicted coherency, scaled so that they
    /// add up to a correlation.
    fn products(&self, place_m: [f64; 2]) -> Vec<Complex64> {
        let (mut measured, mut predicted) = (0.0, 0.0);
        let product = |testimony: &Testimony| {
            let arriving: Vec<Complex64> =
                testimony.waves.iter().map(|&(k, power)| phase(k, place_m) * power).collect();
            let terms = testimony.others.iter().map(|(phases, value)| {
                let expected: Complex64 =
                    arriving.iter().zip(phases).map(|(here, there)| here * there.conj()).sum();
                (measured, predicted) = (measured + value.norm_sqr(), predicted + expected.norm_sqr());
                value * expected.conj()
            });
            terms.sum::<Complex64>()
        };
        let products: Vec<Complex64> = self.testimonies.iter().map(product).collect();
        products.iter().map(|product| product / (measured * predicted).sqrt()).collect()
    }

    fn agreement(&self, place_m: [f64; 2]) -> f64 {
        if self.testimonies.len() < 4 {
            f64::NAN
        } else {
            self.products(place_m).iter().map(|product| product.re).sum()
        }
    }

    fn diagnose(&self, agreement: f64, usual: f64, aperture_m: f64) -> Option<Finding> {
        if !(agreement < usual.max(0.9) - LEAST_GAIN / 2.0) {
            return None;
        }
        let finding = |condition, reached: f64| Finding {
            condition,
            gain: reached - agreement,
            polarity: 1.0,
            clock_error_s: 0.0,
            shift_m: [0.0; 2],
        };
        let (clock_error_s, when_shifted) = self.best_clock();
        let (place_m, when_moved) = self.best_place(aperture_m);
        // The simpler explanation wins a near tie.
        let best = [
            (0.04, Finding { polarity: -1.0, ..finding(Condition::Reversed, -agreement) }),
            (0.01, Finding { clock_error_s, ..finding(Condition::WrongClock, when_shifted) }),
            (
                0.0,
                Finding {
                    shift_m: [0, 1].map(|axis| place_m[axis] - self.place_m[axis]),
                    ..finding(Condition::Misplaced, when_moved)
                },
            ),
        ];
        let (_, best) = best.into_iter().max_by(|a, b| (a.0 + a.1.gain).total_cmp(&(b.0 + b.1.gain)))?;
        let reached = agreement + best.gain;
        if reached > CONVINCING.0
            && 1.0 - reached < CONVINCING.1 * (1.0 - agreement)
            && best.gain > LEAST_GAIN
        {
            return Some(best);
        }
        (usual > CONVINCING.0 && agreement < 0.4 * usual).then(|| finding(Condition::Incoherent, usual - 0.1))
    }

    fn best_clock(&self) -> (f64, f64) {
        let products = self.products(self.place_m);
        let step_s = 0.01 / self.testimonies[self.testimonies.len() - 1].frequency_hz;
        let steps = (CLOCK_REACH_S / step_s) as i32;
        let corrected = |error_s: f64| {
            products
                .iter()
                .zip(&self.testimonies)
                .map(|(product, at)| (product * Complex64::cis(TAU * at.frequency_hz * error_s)).re)
                .sum::<f64>()
        };
        let trials = (-steps..=steps)
            .map(|step| f64::from(step) * step_s)
            .map(|error_s| (error_s, corrected(error_s)));
        trials.fold((0.0, f64::NEG_INFINITY), |best, trial| if trial.1 > best.1 { trial } else { best })
    }

    /// A grid around the station, and then ever finer ones around the best place so far.
    fn best_place(&self, aperture_m: f64) -> ([f64; 2], f64) {
        let mut best = (self.place_m, self.agreement(self.place_m));
        for (half, step_m) in [(8, aperture_m / 12.0), (2, aperture_m / 30.0), (2, aperture_m / 90.0)] {
            let centre_m = best.0;
            for (east, north) in
                (-half..=half).flat_map(|east| (-half..=half).map(move |north| (east, north)))
            {
                let place_m =
                    [centre_m[0] + f64::from(east) * step_m, centre_m[1] + f64::from(north) * step_m];
                best =
                    Some((place_m, self.agreement(place_m))).filter(|trial| trial.1 > best.1).unwrap_or(best);
            }
        }
        best
    }
}

/// The non-negative power from each direction that best gives the pairs' coherencies, by projected gradients.
fn powers(phases: &[Vec<Complex64>], pairs: &[(usize, usize, Complex64)]) -> Vec<f64> {
    const MOST_PAIRS: usize = 200;
    const ROUNDS: usize = 25;
    let (mut gram, mut target) = (vec![[0.0; DIRECTIONS]; DIRECTIONS], [0.0; DIRECTIONS]);
    for (first, second, value) in pairs.iter().step_by(pairs.len().div_ceil(MOST_PAIRS).max(1)) {
        let response: Vec<Complex64> =
            phases[*first].iter().zip(&phases[*second]).map(|(a, b)| a * b.conj()).collect();
        for (i, a) in response.iter().enumerate() {
            target[i] += (value * a.conj()).re;
            gram[i].iter_mut().zip(&response).for_each(|(sum, b)| *sum += a.re * b.re + a.im * b.im);
        }
    }
    let step = 1.0 / gram.iter().map(|row| row.iter().map(|x| x.abs()).sum()).fold(1e-9, f64::max);
    let mut powers = vec![1.0 / DIRECTIONS as f64; DIRECTIONS];
    // Stopping early keeps the directions smooth.
    for _ in 0..ROUNDS {
        let slope = |i: usize| target[i] - gram[i].iter().zip(&powers).map(|(a, b)| a * b).sum::<f64>();
        powers = (0..DIRECTIONS).map(|i| (powers[i] + step * slope(i)).max(0.0)).collect();
    }
    powers
}

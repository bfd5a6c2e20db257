//! What the other stations predict of one station, and what would make it agree.

use std::array::from_fn;
use std::f64::consts::TAU;

use groundhum_signal::vector::widest;
use num_complex::Complex64;

use super::Condition;
use crate::Layout;
use crate::arrays::Array;
use crate::pairs::Coherencies;

const DIRECTIONS: usize = 48;
/// The greatest clock error that is sought. Within a band, more would wipe out the coherency.
const CLOCK_REACH_S: f64 = 2.5;
/// An explanation must reach this agreement, and leave no more than this share of the disagreement.
const CONVINCING: (f64, f64) = (0.6, 0.5);
/// And it must gain this much, so that the smallest flaws of a good station are let be.
const LEAST_GAIN: f64 = 0.04;

/// Waves of one frequency and wavenumber, from all directions.
pub(super) struct Waves {
    /// Its place among the frequencies.
    frequency: usize,
    frequency_hz: f64,
    wavenumbers: [[f64; 2]; DIRECTIONS],
    /// At each station.
    phases: Vec<Phases>,
}

type Phases = [Complex64; DIRECTIONS];

impl Waves {
    pub fn new(layout: &Layout, frequency: usize, frequency_hz: f64, wavenumber_rad_m: f64) -> Self {
        let wavenumbers = from_fn(|i| {
            <[f64; 2]>::from((TAU * i as f64 / DIRECTIONS as f64).sin_cos()).map(|x| wavenumber_rad_m * x)
        });
        let phases = layout.xy_m.iter().map(|&place_m| phases(&wavenumbers, place_m)).collect();
        Self { frequency, frequency_hz, wavenumbers, phases }
    }
}

/// What the other stations say of one station at one frequency.
struct Testimony<'a> {
    waves: &'a Waves,
    /// From each direction.
    powers: [f64; DIRECTIONS],
    /// Each other station, and this one's coherency with it.
    others: Vec<(usize, Complex64)>,
}

pub(super) struct Witness<'a> {
    place_m: [f64; 2],
    testimonies: Vec<Testimony<'a>>,
}

pub(super) struct Finding {
    pub condition: Condition,
    pub gain: f64,
    pub polarity: f64,
    pub clock_error_s: f64,
    pub shift_m: [f64; 2],
}

/// Each wave of the second half runs against one of the first.
fn phases(wavenumbers: &[[f64; 2]; DIRECTIONS], place_m: [f64; 2]) -> Phases {
    const HALF: usize = DIRECTIONS / 2;
    let first: [_; HALF] =
        from_fn(|i| Complex64::cis(-(wavenumbers[i][0] * place_m[0] + wavenumbers[i][1] * place_m[1])));
    from_fn(|i| if i < HALF { first[i] } else { first[i - HALF].conj() })
}

impl<'a> Witness<'a> {
    pub fn new(array: &Array, coherencies: &Coherencies, waves: &'a [Waves], station: usize) -> Self {
        let testimony = |waves: &'a Waves| {
            let (mut others, mut between) = (Vec::new(), Vec::new());
            for (index, pair) in coherencies.pairs.iter().enumerate() {
                match coherencies.at[waves.frequency].mean(index) {
                    Some(value) if pair.first == station => others.push((pair.second, value)),
                    Some(value) if pair.second == station => others.push((pair.first, value.conj())),
                    Some(value) => between.push((pair.first, pair.second, value)),
                    None => {}
                }
            }
            let powers = widest(
                #[inline(always)]
                || powers(&waves.phases, &between),
            );
            Testimony { waves, powers, others }
        };
        Self { place_m: array.layout.xy_m[station], testimonies: waves.iter().map(testimony).collect() }
    }

    /// For each frequency, the sum of measured times conjugate predicted coherency, scaled so that they
    /// add up to a correlation.
    fn products(&self, place_m: [f64; 2]) -> Vec<Complex64> {
        let (mut measured, mut predicted) = (0.0, 0.0);
        let product = |testimony: &Testimony| {
            let here = phases(&testimony.waves.wavenumbers, place_m);
            let arriving: Phases = from_fn(|i| here[i] * testimony.powers[i]);
            let terms = testimony.others.iter().map(|&(other, value)| {
                let phases = &testimony.waves.phases[other];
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

    /// As the station is listed and recorded.
    pub fn own_agreement(&self) -> f64 {
        self.agreement(self.place_m)
    }

    fn agreement(&self, place_m: [f64; 2]) -> f64 {
        if self.testimonies.len() < 4 {
            f64::NAN
        } else {
            self.products(place_m).iter().map(|product| product.re).sum()
        }
    }

    pub fn diagnose(&self, agreement: f64, usual: f64, aperture_m: f64) -> Option<Finding> {
        if agreement.is_nan() || agreement > 1.0 - LEAST_GAIN {
            return None;
        }
        let finding = |condition, reached: f64| Finding {
            condition,
            gain: reached - agreement,
            polarity: 1.0,
            clock_error_s: 0.0,
            shift_m: [0.0; 2],
        };
        if -agreement > CONVINCING.0 {
            return Some(Finding { polarity: -1.0, ..finding(Condition::Reversed, -agreement) });
        }
        let (clock_error_s, when_shifted) = self.best_clock();
        let (place_m, when_moved) = self.best_place(aperture_m);
        // The simpler explanation wins a near tie.
        let best = [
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
        let step_s = 0.01 / self.testimonies[self.testimonies.len() - 1].waves.frequency_hz;
        let steps = (CLOCK_REACH_S / step_s) as i32;
        let corrected = |error_s: f64| {
            products
                .iter()
                .zip(&self.testimonies)
                .map(|(product, at)| (product * Complex64::cis(TAU * at.waves.frequency_hz * error_s)).re)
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
#[inline(always)]
fn powers(phases: &[Phases], pairs: &[(usize, usize, Complex64)]) -> [f64; DIRECTIONS] {
    const MOST_PAIRS: usize = 200;
    const ROUNDS: usize = 40;
    let (mut gram, mut target) = ([[0.0; DIRECTIONS]; DIRECTIONS], [0.0; DIRECTIONS]);
    for &(first, second, value) in pairs.iter().step_by(pairs.len().div_ceil(MOST_PAIRS).max(1)) {
        let response: Phases = from_fn(|i| phases[first][i] * phases[second][i].conj());
        let (real, imaginary) = (response.map(|a| a.re), response.map(|a| a.im));
        for (i, a) in response.iter().enumerate() {
            target[i] += (value * a.conj()).re;
            for j in 0..DIRECTIONS {
                gram[i][j] += a.re * real[j] + a.im * imaginary[j];
            }
        }
    }
    let step = 1.0 / gram.iter().map(|row| row.iter().map(|x| x.abs()).sum()).fold(1e-9, f64::max);
    let mut powers = [1.0 / DIRECTIONS as f64; DIRECTIONS];
    let mut ahead = powers;
    // Nesterov's momentum. Stopping early keeps the directions no sharper than the pairs demand.
    for round in 0..ROUNDS {
        let mut given = [0.0; DIRECTIONS];
        for (row, power) in gram.iter().zip(ahead) {
            for i in 0..DIRECTIONS {
                given[i] += row[i] * power;
            }
        }
        let next: [f64; DIRECTIONS] = from_fn(|i| (ahead[i] + step * (target[i] - given[i])).max(0.0));
        let momentum = round as f64 / (round + 3) as f64;
        ahead = from_fn(|i| next[i] + momentum * (next[i] - powers[i]));
        powers = next;
    }
    powers
}

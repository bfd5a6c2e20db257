//! The narrow spectral lines of machines.
//!
//! Ground resonates with a damping of a percent or more, and mostly on the horizontals. A line that is
//! narrower than that, or nearly as narrow and either on every component or steady, is a motor.

use groundhum_signal::search::local_maxima;
use groundhum_signal::stats::median;
use groundhum_signal::vector::widest;
use groundhum_signal::{Bins, Smoother};

/// How far a line rises over the spectrum around it.
const HEIGHT: f64 = 2.0;
/// Half-power widths over the frequency: of a line that is steady or on all components, and of any other.
const WIDTH_ON_ALL: f64 = 0.03;
const WIDTH_ON_ANY: f64 = 0.0075;
/// The standard deviation of noise amplitudes over their mean, by Rayleigh's distribution.
const NOISE_SCATTER: f64 = 0.52;
/// The width of a pure tone, in bins.
const TONE_BINS: f64 = 3.0;
/// The change in a smoothed spectrum from which a line matters.
const DISTORTION: f64 = 1.1;

/// Each component's amplitude spectrum, summed over windows.
#[derive(Clone)]
pub(crate) struct Lines {
    pub bins: Bins,
    windows: usize,
    sums: [Vec<f64>; 3],
    squares: [Vec<f64>; 3],
}

impl Lines {
    pub fn new(bins: Bins) -> Self {
        let zeros = || std::array::from_fn(|_| vec![0.0; bins.count]);
        Self { bins, windows: 0, sums: zeros(), squares: zeros() }
    }

    pub fn add(&mut self, amplitudes: &[Vec<f32>; 3]) {
        self.windows += 1;
        widest(
            #[inline(always)]
            || {
                for ((sums, squares), amplitudes) in
                    self.sums.iter_mut().zip(&mut self.squares).zip(amplitudes)
                {
                    for ((sum, square), &amplitude) in sums.iter_mut().zip(squares).zip(amplitudes) {
                        (*sum, *square) =
                            (*sum + f64::from(amplitude), *square + f64::from(amplitude * amplitude));
                    }
                }
            },
        );
    }

    /// The number of windows; and each component's sums, and then each one's squares.
    pub fn sums(&self) -> (usize, Vec<f64>) {
        (self.windows, [self.sums.concat(), self.squares.concat()].concat())
    }

    /// Adds what [`Self::sums`] gave for other windows.
    pub fn merge(&mut self, windows: usize, sums: &[f64]) {
        self.windows += windows;
        self.sums
            .iter_mut()
            .chain(&mut self.squares)
            .flatten()
            .zip(sums)
            .for_each(|(sum, more)| *sum += more);
    }

    /// Whether an amplitude varies from window to window far less than that of noise can.
    fn is_steady(&self, component: usize, bin: usize) -> bool {
        let variance =
            self.squares[component][bin] * self.windows as f64 / self.sums[component][bin].powi(2) - 1.0;
        self.windows >= 8 && variance < (NOISE_SCATTER / 2.0).powi(2)
    }

    /// The frequencies of the lines that matter, and for each of the smoother's centres whether one distorts it.
    pub fn find(&self, smoother: &Smoother) -> (Vec<f64>, Vec<bool>) {
        let floors = self.sums.each_ref().map(|sums| self.floor(sums));
        let height = HEIGHT.max(1.0 + 6.0 * NOISE_SCATTER / (self.windows as f64).sqrt());
        let rise = |component: usize, bin: usize| self.sums[component][bin] / floors[component][bin];
        let mut found: Vec<usize> = Vec::new();
        for (component, sums) in self.sums.iter().enumerate() {
            for bin in local_maxima(sums).filter(|&bin| rise(component, bin) > height) {
                let width =
                    run_around(bin, sums.len(), |other| sums[other] > sums[bin] / std::f64::consts::SQRT_2);
                let cycles = (self.bins.first + bin) as f64;
                let on_all = (0..3).all(|other| rise(other, bin) > height.sqrt().max(1.5));
                let is_motor = on_all || self.is_steady(component, bin);
                let widest =
                    if is_motor { TONE_BINS.max(WIDTH_ON_ALL * cycles) } else { WIDTH_ON_ANY * cycles };
                if width.len() as f64 <= widest
                    && (is_motor || widest >= TONE_BINS - 1.0)
                    && !found.iter().any(|known| known.abs_diff(bin) <= 2)
                {
                    found.push(bin);
                }
            }
        }
        found.sort_unstable();

        let smooth =
            |values: &[f64]| smoother.apply(&values.iter().map(|&value| value as f32).collect::<Vec<_>>());
        let whole = self.sums.each_ref().map(|sums| smooth(sums));
        let mut distorted = vec![false; whole[0].len()];
        found.retain(|&bin| {
            let mut matters = false;
            for (component, sums) in self.sums.iter().enumerate() {
                let mut without = sums.clone();
                let skirt = run_around(bin, sums.len(), |other| rise(component, other) > 1.15);
                without[skirt.clone()].copy_from_slice(&floors[component][skirt]);
                for ((flag, with), without) in
                    distorted.iter_mut().zip(&whole[component]).zip(smooth(&without))
                {
                    let here = f64::from(with / without) > DISTORTION;
                    (*flag, matters) = (*flag || here, matters || here);
                }
            }
            matters
        });
        // Those within a few percent are one machine.
        found.dedup_by(|next, kept| {
            ((*next - *kept) as f64) < WIDTH_ON_ALL * (self.bins.first + *kept) as f64
        });
        (found.into_iter().map(|bin| self.bins.frequency_hz(bin)).collect(), distorted)
    }

    /// The running median over a quarter of the frequency either side.
    fn floor(&self, sums: &[f64]) -> Vec<f64> {
        let mut floor = Vec::with_capacity(sums.len());
        while floor.len() < sums.len() {
            let reach = ((self.bins.first + floor.len()) / 4).max(6);
            let (stride, middle) = (1 + reach / 16, floor.len() + reach / 32);
            let level = median(
                sums[middle.saturating_sub(reach).min(sums.len() - 1)..(middle + reach + 1).min(sums.len())]
                    .iter()
                    .copied(),
            );
            floor.resize((floor.len() + stride).min(sums.len()), level);
        }
        floor
    }
}

/// The unbroken run of places around `centre` for which `holds` is true.
fn run_around(centre: usize, count: usize, holds: impl Fn(usize) -> bool) -> std::ops::Range<usize> {
    let first = (0..centre).rev().find(|&place| !holds(place)).map_or(0, |place| place + 1);
    first..(centre + 1..count).find(|&place| !holds(place)).unwrap_or(count)
}

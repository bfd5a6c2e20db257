//! Frequency-wavenumber analysis: the conventional beam, and Capon's (1969) maximum likelihood.

mod block;
mod modes;
mod scan;

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use groundhum_earth::Wave;
use groundhum_signal::limits::GRID_CELLS;
use groundhum_signal::named_enum;
use groundhum_waveform::Time;
use rayon::prelude::*;

use crate::arrays::{Array, Frequency, VELOCITY_M_S};
use crate::curve::{Candidate, trace};
use crate::frame::Frame;
use crate::layout::wavenumber_rad_m;
use crate::spac::LONGEST_LOVE;
use crate::{Arrays, Component, Doubt, Point, Spac};
use block::Block;
use modes::{Found, Limits};
use scan::Grid;

/// The shortest wavelength that is trusted, in spacings. Under 2, aliases must be told by their rivals.
const SHORTEST: f64 = 1.6;
/// The same for a layout of one size, such as a hexagon, whose aliases are as strong as the wave.
const SHORTEST_OF_ONE_SIZE: f64 = 1.9;
/// The longest, in apertures.
const LONGEST: f64 = 2.0;
/// Windows that are in memory together. No block is longer.
const EPOCH_WINDOWS: usize = 12;
/// The spectra that a block averages, for each row of its matrix.
const SAMPLES_A_SIGNAL: usize = 3;
/// A block whose coherence is under this many times that of chance gives no picks.
const LEAST_COHERENCE: f64 = 1.8;
/// The peaks taken from a block: how many, and how weak beside the strongest.
const PEAKS: (usize, f64) = (5, 0.3);

named_enum! {
    pub enum FkMethod {
        Capon = "capon",
        Beam = "beam",
    }
}

#[derive(Debug, Clone)]
pub struct FkSettings {
    pub method: FkMethod,
    pub waves: Vec<Wave>,
    /// Whether Rayleigh waves are sought in the radial motion, and not the vertical.
    pub radial: bool,
    /// The greatest slowness on each axis, and the step, in s/m. By default the grid follows from the layout.
    pub slowness_grid: Option<[f64; 2]>,
    /// The windows in a block. By default there are enough for its matrix.
    pub block_windows: Option<usize>,
}

/// A plane wave in one block of windows.
#[derive(Debug, Clone)]
pub struct Pick {
    pub array: String,
    pub start: Time,
    pub wave: Wave,
    pub component: Component,
    pub frequency_hz: f64,
    pub velocity_m_s: f64,
    pub backazimuth_deg: f64,
    /// About the share of the motion that it carries.
    pub power: f64,
    /// 1 for the block's strongest.
    pub rank: usize,
    pub ellipticity: Option<f64>,
}

/// The mean power of waves that travel with one slowness, over the greatest at that frequency.
#[derive(Debug, Clone)]
pub struct PowerCell {
    pub array: String,
    pub wave: Wave,
    pub frequency_hz: f64,
    pub slowness_x_s_m: f64,
    pub slowness_y_s_m: f64,
    pub power: f64,
}

pub struct Fk<'a> {
    arrays: &'a mut Arrays,
    settings: FkSettings,
}

/// One array's picks and verdicts for one wave, by frequency.
struct Measured {
    name: String,
    limits: Limits,
    picks: Vec<Vec<Found>>,
    curve: Vec<Candidate>,
}

impl<'a> Fk<'a> {
    pub fn new(arrays: &'a mut Arrays, settings: FkSettings) -> Result<Self> {
        for array in &arrays.arrays {
            array.used_layout().require_plane()?;
            if settings.radial || settings.waves.contains(&Wave::Love) {
                array.require_horizontals(3)?;
            }
        }
        Ok(Self { arrays, settings })
    }

    fn component(&self, wave: Wave) -> Component {
        match wave {
            Wave::Love => Component::Transverse,
            Wave::Rayleigh if self.settings.radial => Component::Radial,
            Wave::Rayleigh => Component::Vertical,
        }
    }

    fn limits(&self, array: &Array, wave: Wave) -> Limits {
        let layout = array.used_layout();
        let (spacing_m, aperture_m) = layout.spacing_and_aperture_m();
        let beam_rad_m = layout.limits_rad_m().0;
        // Capon resolves about twice as finely as the beam.
        let least_rad_m = beam_rad_m * if self.settings.method == FkMethod::Capon { 0.45 } else { 0.9 };
        let longest = if wave == Wave::Love { LONGEST_LOVE } else { LONGEST };
        let shortest = if aperture_m > 2.5 * spacing_m { SHORTEST } else { SHORTEST_OF_ONE_SIZE };
        Limits {
            beam_rad_m,
            least_rad_m: least_rad_m.max(wavenumber_rad_m(longest * aperture_m)),
            greatest_rad_m: wavenumber_rad_m(shortest * spacing_m),
        }
    }

    /// Runs `work` on each block at each frequency, and hands the results to `gather`, an epoch at a time.
    fn each_block<T: Send>(
        &mut self,
        place: usize,
        wave: Wave,
        only_wanted: bool,
        work: impl Fn(&Frequency, &Block) -> T + Sync,
        mut gather: impl FnMut(usize, Vec<T>) -> Result<()>,
    ) -> Result<()> {
        let (component, method) = (self.component(wave), self.settings.method);
        let given_windows = self.settings.block_windows;
        let Arrays { arrays, frequencies, scratch, .. } = &mut *self.arrays;
        let array = &arrays[place];
        let signals = array.used().len() * if component == Component::Vertical { 1 } else { 2 };
        for epoch in even_parts(
            array.windows.len(),
            array.windows.len().div_ceil(EPOCH_WINDOWS.max(given_windows.unwrap_or(0))),
        ) {
            let frames: Vec<Frame> =
                epoch.map(|window| Frame::load(array, window, scratch)).collect::<Result<_>>()?;
            let at = |frequency: &Frequency| {
                if only_wanted && !frequency.wanted {
                    return Vec::new();
                }
                let band = |frame| Frame::band(frame, frequency.hz, component != Component::Vertical);
                let windows =
                    given_windows.unwrap_or((SAMPLES_A_SIGNAL * signals).div_ceil(band(&frames[0]).bins));
                let blocks = even_parts(frames.len(), (frames.len() / windows).max(1));
                let blocks = blocks.filter_map(|part| {
                    Block::new(frames[part].iter().map(band).collect(), &array.layout, component, method)
                });
                blocks.map(|block| work(frequency, &block)).collect()
            };
            let results: Vec<Vec<T>> = frequencies.par_iter().map(at).collect();
            results
                .into_iter()
                .enumerate()
                .try_for_each(|(frequency, results)| gather(frequency, results))?;
        }
        Ok(())
    }

    /// Hands over the picks of each block, with the place of their frequency.
    fn pick(
        &mut self,
        place: usize,
        wave: Wave,
        only_wanted: bool,
        gather: impl FnMut(usize, Vec<Vec<Pick>>) -> Result<()>,
    ) -> Result<()> {
        let array = &self.arrays.arrays[place];
        let (name, limits, component) = (array.name.clone(), self.limits(array, wave), self.component(wave));
        let step_rad_m = PI / (2.5 * array.used_layout().spacing_and_aperture_m().1);
        let slowness_grid = self.settings.slowness_grid;
        let pick = |frequency: &Frequency, block: &Block| {
            // Beyond the limit, so that a wave that is out there shows itself, and not its alias.
            let reach_rad_m = (1.2 * limits.greatest_rad_m).min(TAU * frequency.hz / VELOCITY_M_S.0);
            let grid = match slowness_grid {
                Some([most, step]) => {
                    Grid { half: (most / step).round() as usize, step_rad_m: TAU * frequency.hz * step }
                }
                None => Grid {
                    half: (2 + (reach_rad_m / step_rad_m) as usize).min(GRID_CELLS.isqrt() / 2),
                    step_rad_m,
                },
            };
            let peaks = if block.coherence_over_chance > LEAST_COHERENCE {
                scan::peaks(block, grid, PEAKS.0)
            } else {
                Vec::new()
            };
            let strong = peaks.iter().filter(|(k, power)| *power >= PEAKS.1 * peaks[0].1 && *k != [0.0; 2]);
            let row = |(rank, &(k, power)): (usize, &([f64; 2], f64))| Pick {
                array: name.clone(),
                start: block.bands[0].start,
                wave,
                component,
                frequency_hz: frequency.hz,
                velocity_m_s: TAU * frequency.hz / k[0].hypot(k[1]),
                backazimuth_deg: (-k[0]).atan2(-k[1]).to_degrees().rem_euclid(360.0),
                power,
                rank: rank + 1,
                ellipticity: block.ellipticity(k),
            };
            strong.enumerate().map(row).collect::<Vec<Pick>>()
        };
        self.each_block(place, wave, only_wanted, pick, gather)
    }

    /// The picks alone, which cost far less than a curve.
    pub fn picks(&mut self, deliver: &mut dyn FnMut(Vec<Pick>) -> Result<()>) -> Result<()> {
        for wave in self.settings.waves.clone() {
            (0..self.arrays.arrays.len())
                .try_for_each(|place| self.pick(place, wave, true, |_, picks| deliver(picks.concat())))?;
        }
        Ok(())
    }

    fn measure(
        &mut self,
        place: usize,
        wave: Wave,
        fitted: &[Candidate],
        deliver: &mut dyn FnMut(Vec<Pick>) -> Result<()>,
    ) -> Result<Measured> {
        let (array, frequencies) = (&self.arrays.arrays[place], self.arrays.frequencies.clone());
        let (name, limits) = (array.name.clone(), self.limits(array, wave));
        let (mut picks, mut blocks) = (vec![Vec::new(); frequencies.len()], vec![0; frequencies.len()]);
        self.pick(place, wave, false, |frequency, results| {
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
        Ok(Measured { curve: trace(&frequencies, &candidates, limits.greatest_rad_m), name, limits, picks })
    }

    /// A point for each wave and frequency, from all the arrays together. The picks go to `deliver`.
    pub fn points(&mut self, deliver: &mut dyn FnMut(Vec<Pick>) -> Result<()>) -> Result<Vec<Point>> {
        let mut points = Vec::new();
        let waves = self.settings.waves.clone();
        let fitted = Spac::new(self.arrays, &waves)?.curves();
        for (wave, fitted) in waves.into_iter().zip(fitted) {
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
            for (i, found) in curve.iter().enumerate().filter(|(i, _)| frequencies[*i].wanted) {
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
                points.push(Point {
                    backazimuth_deg,
                    ellipticity,
                    ..found.point(&name, wave, self.settings.method.name())
                });
            }
        }
        Ok(points)
    }

    /// Maps of the mean power, one frequency at a time.
    pub fn power(&mut self, deliver: &mut dyn FnMut(Vec<PowerCell>) -> Result<()>) -> Result<()> {
        const HALF: usize = 40;
        const SLOWEST_M_S: f64 = 100.0;
        for (place, wave) in (0..self.arrays.arrays.len())
            .flat_map(|place| self.settings.waves.clone().into_iter().map(move |wave| (place, wave)))
            .collect::<Vec<_>>()
        {
            let (name, limits) =
                (self.arrays.arrays[place].name.clone(), self.limits(&self.arrays.arrays[place], wave));
            let grid = |hz: f64| Grid {
                half: HALF,
                step_rad_m: (TAU * hz / SLOWEST_M_S).max(limits.beam_rad_m).min(1.5 * limits.greatest_rad_m)
                    / HALF as f64,
            };
            let map = |frequency: &Frequency, block: &Block| {
                scan::forms(block, &block.form, grid(frequency.hz))
                    .iter()
                    .map(|&form| block.power(form))
                    .collect()
            };
            let mut sums: Vec<Vec<f64>> = vec![Vec::new(); self.arrays.frequencies.len()];
            self.each_block(place, wave, true, map, |frequency, maps: Vec<Vec<f64>>| {
                for map in maps {
                    sums[frequency].resize(map.len(), 0.0);
                    sums[frequency].iter_mut().zip(map).for_each(|(sum, power)| *sum += power);
                }
                Ok(())
            })?;
            for (sum, frequency) in sums.iter().zip(&self.arrays.frequencies) {
                let greatest = sum.iter().copied().fold(0.0, f64::max);
                let cell = |(cell, power): (usize, &f64)| {
                    let [slowness_x_s_m, slowness_y_s_m] =
                        grid(frequency.hz).wavenumber(cell).map(|k| k / (TAU * frequency.hz));
                    PowerCell {
                        array: name.clone(),
                        wave,
                        frequency_hz: frequency.hz,
                        slowness_x_s_m,
                        slowness_y_s_m,
                        power: power / greatest,
                    }
                };
                deliver(sum.iter().enumerate().map(cell).collect())?;
            }
        }
        Ok(())
    }
}

/// `0..count` in this many parts of nearly equal length.
fn even_parts(count: usize, parts: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    (0..parts).map(move |part| part * count / parts..(part + 1) * count / parts)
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

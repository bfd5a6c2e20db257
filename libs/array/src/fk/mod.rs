//! Frequency-wavenumber analysis: the conventional beam, and Capon's (1969) maximum likelihood.

mod block;
mod modes;
mod points;
mod power;
mod scan;

use std::f64::consts::{PI, TAU};

use anyhow::Result;
use groundhum_earth::Wave;
use groundhum_signal::limits::GRID_CELLS;
use groundhum_signal::named_enum;
use groundhum_waveform::Time;
use rayon::prelude::*;

use crate::arrays::{Array, Frequency, VELOCITY_M_S};
use crate::frame::Frame;
use crate::layout::wavenumber_rad_m;
use crate::spac::LONGEST_LOVE;
use crate::{Arrays, Component};
use block::Block;
use modes::Limits;
pub use power::PowerCell;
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

pub struct Fk<'a> {
    arrays: &'a Arrays,
    settings: FkSettings,
}

impl<'a> Fk<'a> {
    pub fn new(arrays: &'a Arrays, settings: FkSettings) -> Result<Self> {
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
        &self,
        place: usize,
        wave: Wave,
        only_wanted: bool,
        work: impl Fn(&Frequency, &Block) -> T + Sync,
        mut gather: impl FnMut(usize, Vec<T>) -> Result<()>,
    ) -> Result<()> {
        let (component, method) = (self.component(wave), self.settings.method);
        let given_windows = self.settings.block_windows;
        let Arrays { arrays, frequencies, scratch, .. } = self.arrays;
        let array = &arrays[place];
        let signals = array.used().len() * if component == Component::Vertical { 1 } else { 2 };
        for epoch in even_parts(
            array.windows.len(),
            array.windows.len().div_ceil(EPOCH_WINDOWS.max(given_windows.unwrap_or(0))),
        ) {
            let frames: Vec<Frame> = epoch
                .into_par_iter()
                .map(|window| Frame::load(array, window, scratch))
                .collect::<Result<_>>()?;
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
        &self,
        place: usize,
        wave: Wave,
        limits: &Limits,
        only_wanted: bool,
        gather: impl FnMut(usize, Vec<Vec<Pick>>) -> Result<()>,
    ) -> Result<()> {
        let array = &self.arrays.arrays[place];
        let component = self.component(wave);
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
                array: array.name.clone(),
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
    pub fn picks(&self, deliver: &mut dyn FnMut(Vec<Pick>) -> Result<()>) -> Result<()> {
        for &wave in &self.settings.waves {
            for (place, array) in self.arrays.arrays.iter().enumerate() {
                self.pick(place, wave, &self.limits(array, wave), true, |_, picks| deliver(picks.concat()))?;
            }
        }
        Ok(())
    }
}

/// `0..count` in this many parts of nearly equal length.
fn even_parts(count: usize, parts: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    (0..parts).map(move |part| part * count / parts..(part + 1) * count / parts)
}

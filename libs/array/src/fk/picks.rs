//! The plane waves in each block of one array's windows.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use anyhow::Result;
use groundhum_base::limits::GRID_CELLS;
use groundhum_base::progress::Task;
use groundhum_earth::Wave;
use groundhum_signal::stats::argmax;
use groundhum_waveform::Time;
use rayon::prelude::*;

use super::beam::{FkMethod, Polarisation};
use super::block::Block;
use super::scan::{self, Grid};
use super::subarrays::{self, Subarray};
use crate::array::Array;
use crate::arrays::Arrays;
use crate::frame::{Band, Frame};
use crate::frequencies::VELOCITY_M_S;
use crate::limits::Limits;
use crate::point::Component;
use crate::rules::curves::{FK_SHORTEST, LEAST_COHERENCE, MOST_PEAKS, SAMPLES_A_SIGNAL, SIDE_LOBE};
use crate::rules::large::{LOVE_SHORTER, MOST_BEAMED_WHOLE};

/// Windows that are in memory together. No block is longer.
const EPOCH_WINDOWS: usize = 12;

/// How plane waves are sought.
#[derive(Debug, Clone)]
pub struct FkSettings {
    /// How power is estimated.
    pub method: FkMethod,
    /// The kinds of wave that are sought.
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
    /// When the array began to record.
    pub array: String,
    /// Of the block.
    pub start: Time,
    /// The kind of wave.
    pub wave: Wave,
    /// The motion in which it was found. The three-component beam's picks count as vertical.
    pub component: Component,
    /// Where it was found.
    pub frequency_hz: f64,
    /// Its phase velocity.
    pub velocity_m_s: f64,
    /// Where it comes from.
    pub backazimuth_deg: f64,
    /// About the share of the motion that it carries.
    pub power: f64,
    /// 1 for the block's strongest.
    pub rank: usize,
    /// Of Rayleigh waves; positive where retrograde.
    pub ellipticity: Option<f64>,
}

/// The search for one kind of wave in one array.
pub(super) struct Scanner<'a> {
    pub arrays: &'a Arrays,
    pub array: &'a Array,
    settings: &'a FkSettings,
    polarisation: Polarisation,
    subarrays: Vec<Subarray>,
    /// At each frequency, the places of the subarrays that are beamed.
    suited: Vec<Vec<usize>>,
}

/// The greatest wavenumber that is searched.
pub(super) fn reach_rad_m(limits: Limits, frequency_hz: f64) -> f64 {
    (TAU / limits.spacing_m / FK_SHORTEST).min(TAU * frequency_hz / VELOCITY_M_S.0)
}

impl<'a> Scanner<'a> {
    /// Of the array in this place. On a grid of the user's, even a large one is beamed whole.
    pub fn new(
        arrays: &'a Arrays,
        place: usize,
        settings: &'a FkSettings,
        polarisation: Polarisation,
    ) -> Self {
        let (array, coherencies) = (&arrays.arrays[place], &arrays.coherencies[place]);
        let subarrays = if array.used().len() <= MOST_BEAMED_WHOLE || settings.slowness_grid.is_some() {
            vec![Subarray::whole(&array.layout, array.used())]
        } else {
            subarrays::divide(&array.layout, &array.used())
        };
        let shorter = if polarisation == Polarisation::Transverse { LOVE_SHORTER } else { 1.0 };
        let suited_at = |frequency: usize| match subarrays.len() {
            1 => vec![0],
            _ => subarrays::suited(&subarrays, coherencies.coherent_distance_m(frequency) / shorter),
        };
        let suited = (0..arrays.frequencies.len()).map(suited_at).collect();
        Self { arrays, array, settings, polarisation, subarrays, suited }
    }

    pub fn wave(&self) -> Wave {
        if self.polarisation == Polarisation::Transverse { Wave::Love } else { Wave::Rayleigh }
    }

    fn component(&self) -> Component {
        match self.polarisation {
            Polarisation::Vertical | Polarisation::Elliptical => Component::Vertical,
            Polarisation::Radial => Component::Radial,
            Polarisation::Transverse => Component::Transverse,
        }
    }

    /// Those that are beamed at the frequency in this place.
    fn subarrays(&self, place: usize) -> Vec<&Subarray> {
        self.suited[place].iter().map(|&subarray| &self.subarrays[subarray]).collect()
    }

    /// The one of those that has the greatest aperture.
    pub fn widest(&self, place: usize) -> &Subarray {
        let suited = self.subarrays(place);
        suited[argmax(suited.iter().map(|subarray| subarray.limits.aperture_m)).unwrap_or(0)]
    }

    /// Runs `work` on each block at each frequency, with the limits of its subarray. The results go to `gather`, an
    /// epoch at a time.
    pub fn each_block<T: Send>(
        &self,
        only_wanted: bool,
        work: impl Fn(usize, Limits, &Block) -> T + Sync,
        mut gather: impl FnMut(usize, Vec<T>) -> Result<()>,
    ) -> Result<()> {
        let (count, frequencies) = (self.array.windows.len(), &self.arrays.frequencies);
        let epochs = count.div_ceil(EPOCH_WINDOWS.max(self.settings.block_windows.unwrap_or(0)));
        let task = Task::start(&format!("seeking {} waves", self.wave()), epochs * frequencies.len());
        for epoch in even_parts(count, epochs) {
            let load = |window| Frame::load(self.array, window, &self.arrays.scratch);
            let frames: Vec<Frame> = epoch.into_par_iter().map(load).collect::<Result<_>>()?;
            let at = |place: usize| {
                task.step();
                if only_wanted && !frequencies[place].wanted {
                    return Vec::new();
                }
                let suited = self.subarrays(place);
                let blocks = self.blocks(&frames, frequencies[place].hz, &suited);
                blocks.map(|(limits, block)| work(place, limits, &block)).collect()
            };
            let results: Vec<Vec<T>> = (0..frequencies.len()).into_par_iter().map(at).collect();
            results.into_iter().enumerate().try_for_each(|(place, results)| gather(place, results))?;
        }
        Ok(())
    }

    fn blocks<'b>(
        &self,
        frames: &'b [Frame],
        frequency_hz: f64,
        subarrays: &[&Subarray],
    ) -> impl Iterator<Item = (Limits, Block<'b>)> {
        let needs_horizontals = self.polarisation != Polarisation::Vertical;
        let bands: Vec<Band> =
            frames.iter().map(|frame| frame.band(frequency_hz, needs_horizontals)).collect();
        // Several subarrays get longer blocks, and so give about as many picks as one array does.
        let stations: usize = subarrays.iter().map(|subarray| subarray.stations.len()).sum();
        let samples = SAMPLES_A_SIGNAL * stations * self.polarisation.channels();
        let windows = self.settings.block_windows.unwrap_or(samples.div_ceil(bands[0].bins));
        let parts = even_parts(bands.len(), (bands.len() / windows).max(1));
        let each = parts.flat_map(move |part| subarrays.iter().map(move |subarray| (part.clone(), subarray)));
        each.filter_map(move |(part, subarray)| {
            let own = bands[part].iter().map(|band| band.of(&subarray.stations)).collect();
            Some((
                subarray.limits,
                Block::new(own, &self.array.layout, self.polarisation, self.settings.method)?,
            ))
        })
    }

    fn grid(&self, limits: Limits, frequency_hz: f64) -> Grid {
        if let Some([most, step]) = self.settings.slowness_grid {
            return Grid { half: (most / step).round() as usize, step_rad_m: TAU * frequency_hz * step };
        }
        let step_rad_m = PI / (2.5 * limits.aperture_m);
        let half = 2 + (reach_rad_m(limits, frequency_hz) / step_rad_m) as usize;
        Grid { half: half.min(GRID_CELLS.isqrt() / 2), step_rad_m }
    }

    /// A block's waves, strongest first.
    pub fn picks(&self, place: usize, limits: Limits, block: &Block) -> Vec<Pick> {
        let frequency = self.arrays.frequencies[place];
        if block.coherence_over_chance <= LEAST_COHERENCE {
            return Vec::new();
        }
        let peaks = scan::peaks(&block.beam, self.grid(limits, frequency.hz), MOST_PEAKS);
        let strong = peaks.iter().filter(|(k, power)| *power >= SIDE_LOBE * peaks[0].1 && *k != [0.0; 2]);
        let picks = strong.zip(1..).map(|(&(k, power), rank)| Pick {
            array: self.array.name.clone(),
            start: block.bands[0].start,
            wave: self.wave(),
            component: self.component(),
            frequency_hz: frequency.hz,
            velocity_m_s: TAU * frequency.hz / k[0].hypot(k[1]),
            backazimuth_deg: (-k[0]).atan2(-k[1]).to_degrees().rem_euclid(360.0),
            power,
            rank,
            ellipticity: block.ellipticity(k),
        });
        picks.collect()
    }
}

/// `0..count` in this many parts of nearly equal length.
fn even_parts(count: usize, parts: usize) -> impl Iterator<Item = Range<usize>> {
    (0..parts).map(move |part| part * count / parts..(part + 1) * count / parts)
}

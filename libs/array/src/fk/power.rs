//! Maps of power over slowness, for figures.

use std::f64::consts::TAU;

use anyhow::Result;
use groundhum_earth::Wave;

use super::Fk;
use super::block::Block;
use super::scan::{self, Grid};
use crate::arrays::Frequency;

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

impl Fk<'_> {
    /// Maps of the mean power, one frequency at a time.
    pub fn power(&self, deliver: &mut dyn FnMut(Vec<PowerCell>) -> Result<()>) -> Result<()> {
        const HALF: usize = 40;
        const SLOWEST_M_S: f64 = 100.0;
        for (place, wave) in (0..self.arrays.arrays.len())
            .flat_map(|place| self.settings.waves.iter().map(move |&wave| (place, wave)))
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

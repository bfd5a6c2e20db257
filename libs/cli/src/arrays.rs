//! The wiring that `coherency` and `fkscan` share.

use std::path::PathBuf;

use anyhow::Result;
use groundhum_array::{Arrays, Gatherer, Point, summarise};
use groundhum_earth::Wave;
use groundhum_frames::tables::{DISPERSION, HEALTH, LEFT_OUT, LeftOut, SPECTRA};

use crate::{Frequencies, Session};

impl Session {
    /// Reads spectra, checks the stations, and writes the `health` table.
    pub fn read_arrays(&mut self, paths: &[PathBuf], frequencies: &Frequencies) -> Result<Arrays> {
        let (sampling, mut gatherer) = (frequencies.sampling()?, Gatherer::default());
        self.read_rows(paths, &SPECTRA, |spectrum| gatherer.add(&spectrum))?;
        let arrays = gatherer.finish(&sampling)?;
        self.write(&HEALTH, &arrays.health())?;
        Ok(arrays)
    }

    /// Whether the user asked for the trusted points or for the others.
    pub fn wants_points(&self) -> bool {
        self.wants(&DISPERSION) || self.wants(&LEFT_OUT)
    }

    /// The trusted points go to `dispersion`, and the others to `rejected`.
    pub fn write_points(&mut self, mut points: Vec<Point>, waves: &[Wave]) -> Result<()> {
        summarise(&points, waves);
        self.write(&LEFT_OUT, &points.iter().filter_map(LeftOut::of).collect::<Vec<_>>())?;
        points.retain(|point| point.reason.is_none());
        self.write(&DISPERSION, &points)
    }
}

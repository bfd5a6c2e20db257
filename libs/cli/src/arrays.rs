//! The wiring that `coherency` and `fkscan` share.

use std::path::PathBuf;

use anyhow::Result;
use groundhum_array::{Arrays, Gatherer, Point, summarise};
use groundhum_earth::Wave;
use groundhum_frames::tables::{DISPERSION, HEALTH, LEFT_OUT, LeftOut};

use crate::{Every, Frequencies, Session, Work};

impl Session {
    /// Reads spectra. For each interval it checks the stations, writes the `health` table, and calls `analyse`.
    pub fn each_arrays(
        &mut self,
        paths: &[PathBuf],
        frequencies: &Frequencies,
        every: &Every,
        analyse: impl Fn(Arrays, &mut Self) -> Result<()>,
    ) -> Result<()> {
        let sampling = frequencies.sampling()?;
        let finish = &mut |gatherer: Gatherer, session: &mut Self| {
            let arrays = gatherer.finish(&sampling)?;
            session.write(&HEALTH, &arrays.health())?;
            analyse(arrays, session)
        };
        self.each_interval(
            paths,
            every,
            Work { by_sensor: false, new: &Gatherer::default, add: Gatherer::add, finish },
        )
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

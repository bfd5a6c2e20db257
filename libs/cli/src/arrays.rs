//! The wiring that `coherency` and `fkscan` share.

use std::path::PathBuf;

use anyhow::Result;
use groundhum_array::{Arrays, Curves, Gatherer, Point, summarise};
use groundhum_earth::Wave;
use groundhum_frames::tables::{
    APPARENT, CORRECTIONS, DISPERSION, FINDINGS, HEALTH, IMAGE, LEFT_OUT, LeftOut,
};
use groundhum_review::{Decision, Review};

use crate::{Every, Frequencies, Session, Work};

/// The flags that `coherency` and `fkscan` both have.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub struct ArrayFlags {
    /// Where the curves are sampled. What is left open comes from the data.
    #[command(flatten)]
    pub frequencies: Frequencies,
    /// Do not look for reversed, misplaced, mistimed or dead stations; the health table is then empty
    #[arg(long)]
    trust_stations: bool,
    /// Do not check the stations again, but take the corrections table of an earlier run on the same spectra
    #[arg(long, value_name = "FILE")]
    checked: Option<PathBuf>,
    /// Measure every pair of an array of over 100 stations, and not 5,000 of them; 500 stations then need 2 GB a component
    #[arg(long)]
    all_pairs: bool,
    #[command(flatten)]
    every: Every,
}

fn reviewed(gatherer: Gatherer, review: &Review) -> Gatherer {
    review.entries.iter().fold(gatherer, |gatherer, entry| match &entry.decision {
        Decision::Station { name, action } => gatherer.decide(name, *action),
        _ => gatherer,
    })
}

impl Session {
    /// Reads spectra. For each interval it checks the stations, writes the `health` table, and calls `analyse`.
    pub fn each_arrays(
        &mut self,
        paths: &[PathBuf],
        flags: &ArrayFlags,
        analyse: impl Fn(Arrays, &mut Self) -> Result<()>,
    ) -> Result<()> {
        let sampling = flags.frequencies.sampling()?;
        let finish = &mut |gatherer: Gatherer, session: &mut Self| {
            let arrays = gatherer.finish(&sampling)?;
            if !flags.trust_stations {
                session.write(&HEALTH, &arrays.health())?;
                session.write(&CORRECTIONS, arrays.corrections())?;
            }
            analyse(arrays, session)
        };
        let review = self.review();
        let corrections = match &flags.checked {
            Some(path) => self.read_apart(path, &CORRECTIONS)?,
            None => Vec::new(),
        };
        let new = || {
            let gatherer = if flags.trust_stations { Gatherer::trusting() } else { Gatherer::default() };
            let gatherer = gatherer.with_corrections(corrections.clone());
            reviewed(if flags.all_pairs { gatherer.with_all_pairs() } else { gatherer }, &review.file)
        };
        self.each_interval(
            paths,
            &flags.every,
            Work { by_sensor: false, new: &new, add: Gatherer::add, finish },
        )
    }

    /// Whether the user asked for the trusted points, for the others, or for the findings that come with them.
    pub fn wants_points(&self) -> bool {
        let wants_rest = self.wants(&LEFT_OUT) || self.wants(&APPARENT) || self.wants(&IMAGE);
        self.wants(&DISPERSION) || wants_rest || self.wants(&FINDINGS)
    }

    /// Writes the points, the branches of unknown mode and the image.
    pub fn write_curves(&mut self, mut curves: Curves, waves: &[Wave]) -> Result<()> {
        self.review().relabel(&mut curves.points, &mut curves.apparent);
        self.write(&APPARENT, &curves.apparent)?;
        self.write(&IMAGE, &curves.image)?;
        self.write_points(curves.points, waves)
    }

    /// The trusted points go to `dispersion`, and the others to `rejected`.
    pub fn write_points(&mut self, mut points: Vec<Point>, waves: &[Wave]) -> Result<()> {
        summarise(&points, waves);
        self.write(&LEFT_OUT, &points.iter().filter_map(LeftOut::of).collect::<Vec<_>>())?;
        points.retain(|point| point.reason.is_none());
        self.write(&DISPERSION, &points)
    }
}

//! A survey's folder to its sites and tasks.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use groundhum_cli::values::{choice, seconds};
use groundhum_cli::{Session, Tool, usage};
use groundhum_frames::tables::{FULL_SITES, FullSiteRow};
use groundhum_pipeline::{Pipe, Results, Survey};
use groundhum_survey::{Naming, Sharding, Site, find_sites, write_tasks};

/// Sorts a survey's recordings into sites, and writes a task for each shard of their work
///
/// A folder with a station list of its own is an array site, and every other recording is a single station's.
/// The table lists the sites, without results. survey.mk runs this first.
#[derive(clap::Parser)]
#[command(name = "groundhum plan")]
struct Flags {
    /// The folder of recordings
    data: PathBuf,
    /// The folder of the survey's results
    out: PathBuf,
    /// The positions of the sites
    #[arg(long, value_name = "FILE")]
    stations: Option<PathBuf>,
    /// What names a single station; auto takes its file's or folder's name where the list has that, and else its code
    #[arg(long, default_value = "auto", value_parser = choice::<Naming>(Naming::NAMES))]
    by: Naming,
    /// Split each single station's work into spans this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds(60.0, 1e9))]
    shard: Option<f64>,
    /// The length of a window, which sets how far a shard reads beyond its span
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds(0.001, 1e6))]
    length: f64,
    /// Where the files that the tools' flags name are sought, if they are not here
    #[arg(long, value_name = "FOLDER", default_value = ".")]
    project: PathBuf,
    /// A Makefile on which every task depends; can be repeated
    #[arg(long, value_name = "FILE")]
    recipe: Vec<PathBuf>,
    /// The tasks' tools with their flags, and the word | between them. Tasks that are out of date are then marked undone
    #[arg(last = true, value_name = "TOOLS")]
    tools: Vec<OsString>,
}

pub fn main() -> ExitCode {
    let example = "groundhum plan field results --stations field/stations.csv --format table";
    groundhum_cli::subcommand_main(Tool { tables: &[&FULL_SITES.kind], example }, run)
}

fn run(flags: Flags, session: &mut Session) -> Result<()> {
    let listed = flags.stations.map(|path| session.read_stations(&path)).transpose()?.unwrap_or_default();
    let sites = find_sites(&std::path::absolute(&flags.data)?, &flags.out, &listed, flags.by)?;
    let review = session.review();
    let survey = Survey::new(sites, &review.file);
    ensure!(!survey.sites.is_empty(), "{} drops every site; drop fewer", review.file.path.display());
    let tools = (!flags.tools.is_empty()).then(|| Pipe::parse(&flags.tools, &flags.project)).transpose()?;
    let window_s = match tools.as_ref().and_then(|tools| tools.value("window", "--length")) {
        Some(text) => {
            seconds(0.001, 1e6)(text).map_err(|why| usage(format!("window --length {text}: {why}")))?
        }
        None => flags.length,
    };
    write_tasks(&survey.sites, &flags.out, flags.shard.map(|shard_s| Sharding { shard_s, window_s }))?;
    if let Some(tools) = &tools {
        survey.renew_tasks(&Results::at(&flags.out), tools, &flags.recipe)?;
    }
    session.write(&FULL_SITES, &survey.sites.iter().map(row).collect::<Vec<_>>())
}

fn row(site: &Site) -> FullSiteRow {
    let mut row = FullSiteRow::default();
    row.site.station = site.name.clone();
    row.site.position = site.position();
    row.site.failure = site.failure.clone().unwrap_or_default();
    row.site.folder = format!("sites/{}", site.id());
    row.recorded_from = site.extents().iter().map(|extent| extent.start).min();
    row.recorded_to = site.extents().iter().map(|extent| extent.end).max();
    row
}

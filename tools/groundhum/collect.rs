//! The results of a survey's sites to one table.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, bail};
use groundhum_cli::{Session, Tool};
use groundhum_frames::tables::{
    CURVE, FINDINGS, FULL_OVERALL, FULL_PEAK, FULL_SITES, FullSiteRow, GRADED_SUMMARY, PeakRow, SiteRow,
};
use groundhum_frames::{Cell, Table};

use groundhum_base::findings::{Finding, FindingRow, Severity};
use groundhum_invert::Grade;

use super::places::{Place, consult_neighbours};

/// A site with none of these has no result.
const RESULTS: [&str; 2] = ["peak.parquet", "summary.parquet"];

/// Joins the results of a survey's sites
///
/// An array site has the f0 and the curve of its median station. A sensor that was moved has a row for each
/// place, and each f0 is held against its neighbours'. survey.mk runs this last.
#[derive(clap::Parser)]
#[command(name = "groundhum collect")]
struct Flags {
    /// The table of groundhum plan, in whose folder's parent the sites lie
    #[arg(value_name = "PLAN")]
    input: PathBuf,
}

pub fn main() -> ExitCode {
    let example = "groundhum collect .state/plan.parquet -o sites.csv --save curve=curves.parquet";
    groundhum_cli::subcommand_main(Tool { tables: &[&FULL_SITES.kind, &CURVE.kind], example }, run)
}

fn run(flags: Flags, session: &mut Session) -> Result<()> {
    let planned = session.read_all(std::slice::from_ref(&flags.input), &FULL_SITES)?;
    let (out, mut places) =
        (flags.input.parent().and_then(Path::parent).unwrap_or(Path::new("..")), Vec::new());
    for mut row in planned {
        let folder = out.join(&row.site.folder);
        let peaks =
            if row.site.failure.is_empty() { complete(&mut row, &folder, session)? } else { Vec::new() };
        let mut curves =
            if peaks.is_empty() { Vec::new() } else { read(session, folder.join("hv.parquet"), &CURVE)? };
        // Each site's own tables have its steps. The survey's show those of the first.
        session.inherits &= !row.site.failure.is_empty();
        for place in Place::all_of(row, &peaks) {
            session.write(&CURVE, &place.curve(&mut curves))?;
            places.push(place);
        }
    }
    consult_neighbours(&mut places, &session.review());
    let sites: Vec<FullSiteRow> = places.into_iter().map(|place| place.row).collect();
    let failed: Vec<&SiteRow> =
        sites.iter().map(|row| &row.site).filter(|site| !site.failure.is_empty()).collect();
    if let Some(first) = failed.first().filter(|_| failed.len() == sites.len()) {
        bail!("all {} sites failed; for {}: {}", sites.len(), first.station, first.failure);
    }
    for site in failed {
        Finding::warning("site-failed", format!("station {} failed: {}", site.station, site.failure))
            .naming([&site.station])
            .report();
    }
    session.write(&FULL_SITES, &sites)
}

fn read<Row: Cell>(session: &Session, path: PathBuf, table: &Table<Row>) -> Result<Vec<Row>> {
    if path.exists() { session.read_all(&[path], table) } else { Ok(Vec::new()) }
}

/// Fills a site's row but for f0, and returns the peaks of its stations.
fn complete(row: &mut FullSiteRow, folder: &Path, session: &mut Session) -> Result<Vec<PeakRow>> {
    let site = &mut row.site;
    let findings = read(session, folder.join("findings.csv"), &FINDINGS)?;
    (site.warnings, site.failure) = match std::fs::read_to_string(folder.join("messages.txt")) {
        Ok(messages) => of_messages(&messages),
        Err(_) => of_findings(&findings, RESULTS.iter().any(|name| folder.join(name).exists())),
    };
    if !site.failure.is_empty() {
        return Ok(Vec::new());
    }

    session.earlier_findings.extend(findings.into_iter().map(|finding| finding.of_site(&site.station)));

    if let Some(overall) = read(session, folder.join("class.parquet"), &FULL_OVERALL)?.pop() {
        row.further = (&overall).into();
        let class = overall.overall.class;
        (site.nehrp, site.asce7_22, site.ec8, site.depth_350_m, site.depth_1000_m) =
            (class.nehrp, class.asce7_22, class.ec8, class.depth_350_m, class.depth_1000_m);
    }
    let summary = read(session, folder.join("summary.parquet"), &GRADED_SUMMARY)?.pop();
    row.grade = summary.as_ref().and_then(|summary| summary.grade).map_or("", Grade::name).to_owned();
    // An undetermined Vs30 must not reach a map.
    if let Some(summary) =
        summary.filter(|summary| summary.grade != Some(Grade::Undetermined)).map(|graded| graded.row)
    {
        [site.vs30_m_s, site.vs30_p05_m_s, site.vs30_p95_m_s] =
            [summary.vs30_m_s, summary.vs30_p05_m_s, summary.vs30_p95_m_s].map(Some);
    }
    if folder.join("report.html").exists() {
        site.report = format!("{}/report.html", site.folder);
    }
    read(session, folder.join("peak.parquet"), &FULL_PEAK)
}

/// A site's warnings and its failure. One that has a result has not failed, whatever else did.
fn of_findings(findings: &[FindingRow], has_result: bool) -> (String, String) {
    let grave = findings.iter().filter(|row| row.severity > Severity::Note);
    let (failures, warnings): (Vec<_>, Vec<_>) =
        grave.partition(|row| row.code == "run-failed" && !has_result);
    let warnings: Vec<&str> = warnings.iter().map(|row| row.message.as_str()).collect();
    (warnings.join(" | "), failures.first().map(|row| row.message.clone()).unwrap_or_default())
}

/// The same from the file that the pipelines of version 0.1 keep.
fn of_messages(messages: &str) -> (String, String) {
    let of_kind = |kind| messages.lines().filter_map(move |line| Some(line.split_once(kind)?.1));
    let warnings: Vec<&str> = of_kind(": warning: ").collect();
    (warnings.join(" | "), of_kind(": error: ").next().unwrap_or_default().to_owned())
}

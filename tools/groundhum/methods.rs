//! A site's spectra to the methods that they allow.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use groundhum_base::findings::Findings;
use groundhum_cli::{Session, Tool};
use groundhum_frames::tables::{FINDINGS, SPECTRA};
use groundhum_pipeline::{Deployment, Methods, NO_PROFILE};
use groundhum_survey::write_if_changed;

/// Works out which methods a site's spectra allow, for site.mk
///
/// H/V needs horizontals, SPAC two stations with positions that recorded together, and f-k three that are not on a
/// line. The table says what is left out.
#[derive(clap::Parser)]
#[command(name = "groundhum methods")]
struct Flags {
    /// A table from spectra for each array
    #[arg(value_name = "SPECTRA", required = true)]
    inputs: Vec<PathBuf>,
    /// Those that may be run
    #[arg(long, value_name = "METHOD", num_args = 0.., default_values = ["hv", "fk", "spac"], value_parser = ["hv", "fk", "spac"])]
    methods: Vec<String>,
    /// There are bounds, shots or a log, with which H/V gives a profile
    #[arg(long)]
    bounded: bool,
    /// Where the choice is written, as variables of make
    #[arg(long, value_name = "FILE")]
    makefile: PathBuf,
}

pub fn main() -> ExitCode {
    let example = "groundhum methods spectra-1.parquet spectra-2.parquet --makefile methods.mk";
    groundhum_cli::subcommand_main(Tool { tables: &[&FINDINGS.kind], example }, run)
}

fn run(flags: Flags, session: &mut Session) -> Result<()> {
    let mut deployments = Vec::new();
    for path in &flags.inputs {
        let mut deployment = Deployment::new(&path.to_string_lossy());
        session.read_rows(std::slice::from_ref(path), &SPECTRA, |spectrum| {
            deployment.add(&spectrum);
            Ok(())
        })?;
        deployments.push(deployment);
    }
    let knows_more = flags.bounded || session.review().file.constrains_profile();
    let (methods, mut for_the_end) =
        (Methods::choose(&deployments, &flags.methods, knows_more), Findings::new());
    for finding in methods.findings() {
        // groundhum conclude says this one.
        if finding.code() == NO_PROFILE { for_the_end.add("groundhum", finding) } else { finding.report() }
    }
    session.earlier_findings = for_the_end.rows();
    write_if_changed(&flags.makefile, methods.makefile().as_bytes())
}

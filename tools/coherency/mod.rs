//! Array spectra to SPAC curves and dispersion.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use groundhum_array::{Arrays, Spac};
use groundhum_cli::values::range;
use groundhum_cli::{ArrayFlags, Session, Tool, Waves};
use groundhum_frames::tables::{APPARENT, CORRECTIONS, DISPERSION, HEALTH, IMAGE, LEFT_OUT, PAIRS, SPAC};

const EXAMPLE: &str = "ingest field/ --stations stations.csv | window | spectra | coherency --emit dispersion
coherency small.parquet large.parquet --wave both -o spac.csv --save dispersion=curve.csv";

/// Spatially averaged coherency (SPAC) of an array, and the dispersion curve that fits it
///
/// The curve is fitted to all pairs at once, and holds only the points that can be trusted as the fundamental
/// mode. Branches of unknown mode are in the apparent table, and the rejected table gives the reason for each gap.
/// Several arrays of one site give one curve. By default there are 12 frequencies an octave,
/// over the band that the layout allows.
#[derive(clap::Parser)]
#[command(name = "coherency")]
struct Flags {
    /// Tables from spectra, with positions; none, or -, is standard input
    #[arg(value_name = "SPECTRA")]
    inputs: Vec<PathBuf>,
    /// The separations of each ring, in metres [default: found from the layout]
    #[arg(long, value_name = "MIN-MAX,…", value_delimiter = ',', value_parser = range)]
    rings: Vec<(f64, f64)>,
    /// Love waves need north and east, and add radial and transverse rows to the spac table
    #[arg(long, value_enum, default_value = "rayleigh")]
    wave: Waves,
    #[command(flatten)]
    array: ArrayFlags,
}

pub fn main() -> ExitCode {
    groundhum_cli::subcommand_main(
        Tool {
            tables: &[
                &SPAC.kind,
                &DISPERSION.kind,
                &PAIRS.kind,
                &LEFT_OUT.kind,
                &HEALTH.kind,
                &APPARENT.kind,
                &IMAGE.kind,
                &CORRECTIONS.kind,
            ],
            example: EXAMPLE,
        },
        run,
    )
}

fn run(flags: Flags, session: &mut Session) -> Result<()> {
    session.each_arrays(&flags.inputs, &flags.array, |arrays, session| analyse(&flags, arrays, session))
}

fn analyse(flags: &Flags, arrays: Arrays, session: &mut Session) -> Result<()> {
    let waves = arrays.measurable(flags.wave.list());
    let spac = Spac::new(&arrays, &waves)?;
    session.write(&SPAC, &spac.rings(&flags.rings)?)?;
    if session.wants(&PAIRS) {
        spac.pairs().try_for_each(|rows| session.write(&PAIRS, &rows))?;
    }
    if session.wants_points() {
        session.write_curves(spac.curves(), &waves)?;
    }
    Ok(())
}

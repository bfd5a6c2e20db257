//! Array spectra to plane waves and dispersion.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
use groundhum_array::{Arrays, Fk, FkMethod, FkSettings, Layout};
use groundhum_base::limits::{ARRAY_STATIONS, GRID_CELLS};
use groundhum_cli::values::{choice, count, numbers};
use groundhum_cli::{ArrayFlags, Session, Tool, Waves, usage};
use groundhum_frames::tables::{
    APPARENT, ARRAY_RESPONSE, CORRECTIONS, DISPERSION, HEALTH, IMAGE, LEFT_OUT, PICKS, POWER,
};

const EXAMPLE: &str =
    "ingest field/ --stations stations.csv | window | spectra | fkscan | fitmodel --emit summary
fkscan small.parquet large.parquet --wave both -o curve.csv --save rejected=left-out.csv
fkscan --stations planned.csv --emit response -o response.csv";

/// Frequency-wavenumber (f-k) analysis of an array: the velocity and direction of its waves
///
/// The dispersion curve holds only the points that can be trusted as the fundamental mode. Branches of unknown
/// mode are in the apparent table, and the rejected table gives the reason for each gap.
/// Several arrays of one site give one curve. By default there are 12 frequencies an octave, over the
/// band that the layout allows.
#[derive(clap::Parser)]
#[command(name = "fkscan")]
struct Flags {
    /// Tables from spectra, with positions; none, or -, is standard input
    #[arg(value_name = "SPECTRA")]
    inputs: Vec<PathBuf>,
    /// Capon's method resolves about twice as finely as the conventional beam
    #[arg(long, default_value = "capon", value_parser = choice::<FkMethod>(FkMethod::NAMES))]
    method: FkMethod,
    /// Love waves are sought in the transverse motion, and need north and east
    #[arg(long, value_enum, default_value = "rayleigh")]
    wave: Waves,
    /// The motion in which Rayleigh waves are sought; three parts modes by their signed ellipticity
    #[arg(long, default_value = "vertical", value_parser = ["vertical", "radial", "three"])]
    component: String,
    /// Seek peaks on this square grid: the greatest slowness and the step, in s/m [default: one that suits the layout]
    #[arg(long, value_name = "MAX,STEP", value_parser = slowness_grid)]
    slowness_grid: Option<[f64; 2]>,
    /// The windows that are averaged for each set of picks [default: enough for the matrix at each frequency]
    #[arg(long, value_name = "WINDOWS", value_parser = count(1, 1000))]
    block: Option<usize>,
    /// For planning: the response of this station list, without any recording
    #[arg(long, value_name = "FILE", conflicts_with = "inputs")]
    stations: Option<PathBuf>,
    #[command(flatten)]
    array: ArrayFlags,
}

fn slowness_grid(text: &str) -> Result<[f64; 2], String> {
    let ([most, step], steps) = (numbers(text)?, GRID_CELLS.isqrt() / 2);
    let fits = most <= 0.1 && (2.0..=steps as f64).contains(&(most / step));
    fits.then_some([most, step])
        .ok_or(format!("expected s/m, with 2 to {steps} steps as the limit, as in 0.008,0.0001"))
}

pub fn main() -> ExitCode {
    let tables = [
        &DISPERSION.kind,
        &PICKS.kind,
        &POWER.kind,
        &ARRAY_RESPONSE.kind,
        &LEFT_OUT.kind,
        &HEALTH.kind,
        &APPARENT.kind,
        &IMAGE.kind,
        &CORRECTIONS.kind,
    ];
    groundhum_cli::subcommand_main(Tool { tables: &tables, example: EXAMPLE }, run)
}

fn run(flags: Flags, session: &mut Session) -> Result<()> {
    let wants_check = session.wants(&HEALTH) || session.wants(&CORRECTIONS);
    let only_response =
        !(session.wants_points() || session.wants(&PICKS) || session.wants(&POWER) || wants_check);
    if let Some(path) = &flags.stations {
        if !only_response {
            return Err(usage(
                "a station list alone gives only --emit response; for recordings, give the list to ingest --stations",
            ));
        }
        let positions: Vec<_> = session.read_stations(path)?.iter().map(|station| station.position).collect();
        ensure!(
            positions.len() <= ARRAY_STATIONS,
            "{}: it lists {} stations, and an array may have {ARRAY_STATIONS}; list fewer",
            path.display(),
            positions.len()
        );
        return write_response("planned", &Layout::new(&positions)?, session);
    }
    session.each_arrays(&flags.inputs, &flags.array, |arrays, session| analyse(&flags, arrays, session))
}

fn analyse(flags: &Flags, arrays: Arrays, session: &mut Session) -> Result<()> {
    if session.wants(&ARRAY_RESPONSE) {
        arrays.layouts().try_for_each(|(name, layout)| write_response(name, &layout, session))?;
    }
    let waves = arrays.measurable(flags.wave.list());
    let fk = Fk::new(
        &arrays,
        FkSettings {
            method: flags.method,
            waves: waves.clone(),
            radial: flags.component == "radial",
            slowness_grid: flags.slowness_grid,
            block_windows: flags.block,
        },
    )?;
    let fk = if flags.component == "three" { fk.with_three_components()? } else { fk };
    if session.wants_points() {
        let curves = fk.curves(&mut |picks| session.write(&PICKS, &picks))?;
        session.write_curves(curves, &waves)?;
    } else if session.wants(&PICKS) {
        fk.picks(&mut |picks| session.write(&PICKS, &picks))?;
    }
    if session.wants(&POWER) {
        fk.power(&mut |cells| session.write(&POWER, &cells))?;
    }
    Ok(())
}

fn write_response(name: &str, layout: &Layout, session: &mut Session) -> Result<()> {
    layout.require_plane()?;
    let (kmin_rad_m, kmax_rad_m) = layout.limits_rad_m();
    log::info!(
        "array {name}: kmin is {kmin_rad_m:.4} rad/m, and kmax {}",
        kmax_rad_m.map_or("is not reached".to_owned(), |k| format!("{k:.4} rad/m"))
    );
    session.write(&ARRAY_RESPONSE, &layout.response_grid(name))
}

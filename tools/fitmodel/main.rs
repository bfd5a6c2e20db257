//! Measured curves to velocity profiles.

mod observations;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};
use groundhum_cli::values::{between, choice, range};
use groundhum_cli::{Progress, Session, Tool};
use groundhum_exchange::{read_bounds, write_bounds};
use groundhum_frames::tables::{BOUNDS, ENSEMBLE, FIT, LayerRow, MODEL, PROFILE, SUMMARY};
use groundhum_invert::{Bounds, Data, Fitness, HvModel, PROGRESS_STEPS, Settings, Weights, invert};

const EXAMPLE: &str = "fkscan array.parquet | fitmodel --emit summary
fitmodel fk.csv spac.csv hv.csv -o model.csv --save ensemble=ensemble.parquet --save fit=fit.csv
fitmodel fk.csv --emit bounds -o bounds.toml    # edit it, then:
fitmodel fk.csv --bounds bounds.toml | siteclass";

/// Finds the shear-wave velocity profiles that fit dispersion, SPAC and H/V data, and Vs30 with its interval
///
/// It needs no starting model. It searches several layerings, dry and saturated, with a genetic algorithm,
/// and then samples the models that fit. The model table is one well-fitting model from the middle of them.
#[derive(clap::Parser)]
#[command(name = "fitmodel")]
struct Flags {
    /// Any mix of dispersion, spac, curve and peak tables of one site; none, or -, is standard input
    #[arg(value_name = "TABLES")]
    inputs: Vec<PathBuf>,
    /// What H/V is compared with: the SH transfer function, Rayleigh ellipticity, or the diffuse field (slow)
    #[arg(long, value_name = "MODEL", default_value = "sh", value_parser = choice::<HvModel>(HvModel::NAMES))]
    hv_model: HvModel,
    /// A TOML file of what a borehole or the geology says; --emit bounds writes one to edit
    #[arg(long, value_name = "FILE")]
    bounds: Option<PathBuf>,
    /// The same seed gives the same result
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    /// What multiplies the misfit of dispersion curves. At 1, data count as their errors say; 0 leaves them out
    #[arg(long, value_name = "WEIGHT", default_value = "1", value_parser = between(0.0, 1000.0))]
    dispersion_weight: f64,
    /// The same for SPAC curves
    #[arg(long, value_name = "WEIGHT", default_value = "1", value_parser = between(0.0, 1000.0))]
    spac_weight: f64,
    /// The same for H/V
    #[arg(long, value_name = "WEIGHT", default_value = "1", value_parser = between(0.0, 1000.0))]
    hv_weight: f64,
    /// The band of the SPAC curves, in Hz [default: where they follow a Bessel function]
    #[arg(long, value_name = "MIN-MAX", value_parser = range)]
    spac_band: Option<(f64, f64)>,
    /// The band of the H/V curve, in Hz [default: f0/2 to 2 f0]
    #[arg(long, value_name = "MIN-MAX", value_parser = range)]
    hv_band: Option<(f64, f64)>,
    /// What picks the model: the likelihood, or the fitness of Kuo et al. (2011). The ensemble always follows the likelihood
    #[arg(long, default_value = "likelihood", value_parser = choice::<Fitness>(Fitness::NAMES))]
    fitness: Fitness,
    /// Search and sample this many times as long
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = between(0.05, 1000.0))]
    effort: f64,
}

fn main() -> ExitCode {
    groundhum_cli::main(
        Tool {
            tables: &[&MODEL.kind, &SUMMARY.kind, &ENSEMBLE.kind, &PROFILE.kind, &FIT.kind, &BOUNDS],
            example: EXAMPLE,
        },
        run,
    )
}

fn run(flags: Flags, session: &mut Session) -> Result<()> {
    let bounds = match &flags.bounds {
        Some(path) => std::fs::read(path)
            .map_err(Into::into)
            .and_then(|bytes| read_bounds(&bytes))
            .with_context(|| path.display().to_string())?,
        None => Bounds::default(),
    };
    let settings = Settings {
        hv_model: flags.hv_model,
        fitness: flags.fitness,
        weights: Weights {
            dispersion: flags.dispersion_weight,
            spac: flags.spac_weight,
            hv: flags.hv_weight,
        },
        spac_band_hz: flags.spac_band,
        hv_band_hz: flags.hv_band,
        seed: flags.seed,
        effort: flags.effort,
    };
    let mut data = Data::new(observations::read(&flags.inputs, session)?, &settings)?;
    let space = bounds.completed(&data)?;
    session.write_raw(&BOUNDS, write_bounds(&space).as_bytes())?;
    if ![&MODEL.kind, &SUMMARY.kind, &ENSEMBLE.kind, &PROFILE.kind, &FIT.kind]
        .iter()
        .any(|kind| session.wants_kind(kind))
    {
        return Ok(());
    }

    let progress = Progress::new("searching", Some(PROGRESS_STEPS as u64));
    let inversion = invert(&mut data, &space, &settings, &|steps| progress.advance(steps))?;
    drop(progress);
    session.write(&MODEL, &LayerRow::of("0", &inversion.model))?;
    session.write(&SUMMARY, &[inversion.summary])?;
    session.write_with(&ENSEMBLE, || {
        inversion
            .ensemble
            .iter()
            .enumerate()
            .flat_map(|(number, model)| LayerRow::of(&number.to_string(), model))
            .collect()
    })?;
    session.write(&PROFILE, &inversion.profile)?;
    session.write_with(&FIT, || data.fit(&inversion.model))
}

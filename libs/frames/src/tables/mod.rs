//! Every table: its name, the command that makes it, and its columns.

mod arrays;
mod classes;
mod findings;
mod forward;
mod profiles;
mod ratios;
mod recordings;
mod surveys;

use anyhow::Result;
use arrow_array::RecordBatch;

pub use arrays::*;
pub use classes::*;
pub use findings::*;
pub use forward::*;
pub use profiles::*;
pub use ratios::*;
pub use recordings::*;
pub use surveys::*;

use crate::metadata::TABLE;
use crate::{Batch, Kind};

/// Of two that fit a table equally, the earlier wins.
pub static ALL: &[&Kind] = &[
    &TRACES.kind,
    &SEGMENTS.kind,
    &INSTRUMENT_RESPONSE.kind,
    &WINDOWS.kind,
    &REJECTED.kind,
    &SPECTRA.kind,
    &PSD.kind,
    &RMS.kind,
    &FULL_CURVE.kind,
    &FULL_PEAK.kind,
    &FULL_PEAKS.kind,
    &WINDOW_CURVES.kind,
    &AZIMUTHS.kind,
    &PARTIAL.kind,
    &DISPERSION.kind,
    &APPARENT.kind,
    &IMAGE.kind,
    &SPAC.kind,
    &PAIRS.kind,
    &LEFT_OUT.kind,
    &PICKS.kind,
    &POWER.kind,
    &ARRAY_RESPONSE.kind,
    &HEALTH.kind,
    &CORRECTIONS.kind,
    &MODEL.kind,
    &MODEL_DISPERSION.kind,
    &ELLIPTICITY.kind,
    &EXTREMA.kind,
    &TRANSFER.kind,
    &DIFFUSE.kind,
    &MODEL_SPAC.kind,
    &SHARES.kind,
    &NOISE_RATIO.kind,
    &NOISE_COHERENCY.kind,
    &ENSEMBLE.kind,
    &GRADED_SUMMARY.kind,
    &PROFILE.kind,
    &FIT.kind,
    &FULL_CLASS.kind,
    &PROBABILITY.kind,
    &FULL_OVERALL.kind,
    &SCHEME_OUTCOMES.kind,
    &AMPLIFICATION.kind,
    &STRATA.kind,
    &VALLEY_MODES.kind,
    &THICKNESS.kind,
    &LAW.kind,
    &GRID.kind,
    &SECTION.kind,
    &POINTS.kind,
    &CONTOURS.kind,
    &VALIDATION.kind,
    &FULL_SITES.kind,
    &FINDINGS.kind,
    &STATIONS.kind,
    &TIMES.kind,
    &LOG.kind,
];

/// The rows in words, for the tables that are better read so.
pub(crate) fn verdict(record: &RecordBatch) -> Option<String> {
    let batch = Batch::new(record.clone(), "");
    let text: Result<String> = match record.schema().metadata.get(TABLE)?.as_str() {
        "peak" if batch.has("clear_1") => {
            let ends = batch.texts("end").ok()?;
            let until = |end: &String| if end.is_empty() { String::new() } else { format!("up to {end}, ") };
            batch.rows(&FULL_PEAK).map(|rows| {
                rows.iter().zip(&ends).map(|(row, end)| until(end) + &ratios::describe(row)).collect()
            })
        }
        "summary" => batch.rows(&GRADED_SUMMARY).map(|rows| rows.iter().map(profiles::describe).collect()),
        _ => return None,
    };
    text.ok()
}

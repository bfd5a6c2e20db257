//! Traces, back in the formats of recorders.

use anyhow::Result;
use groundhum_frames::Batch;
use groundhum_frames::tables::TRACES;
use groundhum_waveform::{write_miniseed, write_sac};

pub(crate) fn miniseed(batch: &Batch) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    batch.rows(&TRACES)?.iter().try_for_each(|trace| write_miniseed(trace, &mut bytes))?;
    Ok(bytes)
}

pub(crate) fn sac(batch: &Batch) -> Result<Vec<u8>> {
    write_sac(&batch.rows(&TRACES)?)
}

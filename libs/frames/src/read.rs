//! Reads Arrow and Parquet, and refuses what is cut short.

use std::fs::File;
use std::io::{self, BufRead, Read};

use anyhow::{Context, Result, anyhow};
use arrow_array::RecordBatch;
use arrow_schema::DataType;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use crate::metadata::{check_version, relabel};
use crate::stream::{check_size, damaged, read_stream};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Binary {
    ArrowStream,
    ArrowFile,
    Parquet,
}

impl Binary {
    /// From the first eight bytes, or all that there are.
    pub fn recognise(head: &[u8]) -> Option<Self> {
        if !head.is_empty() && head.iter().take(4).all(|&byte| byte == 0xff) {
            Some(Self::ArrowStream)
        } else if head.starts_with(b"ARROW1") {
            Some(Self::ArrowFile)
        } else {
            head.starts_with(b"PAR1").then_some(Self::Parquet)
        }
    }
}

/// Hands over the batches of each table in `bytes`, every table beginning with one that has no rows.
/// `file` is the same input, where it can be read at any place.
pub fn read_binary(
    format: Binary,
    mut bytes: impl BufRead,
    file: Option<File>,
    deliver: &mut dyn FnMut(RecordBatch) -> Result<()>,
) -> Result<()> {
    match format {
        Binary::ArrowStream => {
            while !bytes.fill_buf()?.is_empty() {
                read_stream(&mut bytes, deliver)?;
            }
            Ok(())
        }
        Binary::ArrowFile => {
            // The magic word and its padding, then an ordinary stream, then an index that is not needed.
            bytes.skip_until(0xff)?;
            read_stream([0xff].chain(bytes), deliver)
        }
        Binary::Parquet => {
            let spool = |mut copy: File| io::copy(&mut bytes, &mut copy).map(|_| copy);
            let file = file.map_or_else(|| tempfile::tempfile().and_then(spool), Ok);
            read_parquet(file.context("Parquet from a pipe cannot be kept in the folder for temporary files; name the file instead")?, deliver)
        }
    }
}

fn read_parquet(file: File, deliver: &mut dyn FnMut(RecordBatch) -> Result<()>) -> Result<()> {
    let builder = ParquetRecordBatchReaderBuilder::try_new(file);
    let builder = builder
        .map_err(|error| anyhow!("the Parquet file is cut short or damaged ({error}); make it again"))?;
    for group in builder.metadata().row_groups() {
        check_size(
            group.total_byte_size(),
            groundhum_signal::limits::BATCH_BYTES,
            "unpacked bytes in a row group",
        )?;
    }
    let schema = builder.schema().clone();
    check_version(&schema)?;
    deliver(RecordBatch::new_empty(schema.clone()))?;
    let has_lists = schema
        .fields()
        .iter()
        .any(|field| matches!(field.data_type(), DataType::List(_) | DataType::LargeList(_)));
    let mut reader = builder.with_batch_size(if has_lists { 16 } else { 8192 }).build()?;
    reader.try_for_each(|record| deliver(relabel(&record.map_err(damaged)?, &schema)?))
}

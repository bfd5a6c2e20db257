//! Reads Arrow and Parquet, and refuses what is cut short.

use std::fs::File;
use std::io::{self, BufRead, Read};
use std::iter::{from_fn, once};

use anyhow::{Context, Result, anyhow};
use arrow_array::RecordBatch;
use arrow_schema::DataType;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use crate::metadata::{check_version, relabel};
use crate::stream::{Stream, check_size, damaged};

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

/// Batches as they are read. Whatever follows an error is not to be trusted.
pub type Records<'a> = Box<dyn Iterator<Item = Result<RecordBatch>> + 'a>;

/// The batches of each table in `bytes`, every table beginning with one that has no rows.
/// `file` is the same input, where it can be read at any place.
pub fn read_binary<'a>(
    format: Binary,
    mut bytes: impl BufRead + 'a,
    file: Option<File>,
) -> Result<Records<'a>> {
    match format {
        Binary::ArrowStream => {
            let (mut stream, mut is_open) = (Stream::new(bytes), false);
            let mut next = move || {
                while is_open || !stream.source.fill_buf()?.is_empty() {
                    let record = stream.next()?;
                    is_open = record.is_some();
                    if is_open {
                        return Ok(record);
                    }
                }
                Ok(None)
            };
            Ok(Box::new(from_fn(move || next().transpose())))
        }
        Binary::ArrowFile => {
            // The magic word and its padding, then an ordinary stream, then an index that is not needed.
            bytes.skip_until(0xff)?;
            let mut stream = Stream::new([0xff].chain(bytes));
            Ok(Box::new(from_fn(move || stream.next().transpose()).fuse()))
        }
        Binary::Parquet => {
            let spool = |mut copy: File| io::copy(&mut bytes, &mut copy).map(|_| copy);
            let file = file.map_or_else(|| tempfile::tempfile().and_then(spool), Ok);
            read_parquet(file.context(
                "Parquet from a pipe cannot be kept in the folder for temporary files; name the file instead",
            )?)
        }
    }
}

fn read_parquet(file: File) -> Result<Records<'static>> {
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
    let has_lists = schema
        .fields()
        .iter()
        .any(|field| matches!(field.data_type(), DataType::List(_) | DataType::LargeList(_)));
    let reader = builder.with_batch_size(if has_lists { 16 } else { 8192 }).build()?;
    let first = once(Ok(RecordBatch::new_empty(schema.clone())));
    Ok(Box::new(first.chain(reader.map(move |record| relabel(&record.map_err(damaged)?, &schema)))))
}

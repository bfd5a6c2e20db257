//! Arrow's IPC stream, with each batch in one write, so that the reader of a pipe wakes once for it.

use std::io::{self, ErrorKind, IoSlice, Write};

use anyhow::Result;
use arrow_array::RecordBatch;
use arrow_buffer::Buffer;
use arrow_ipc::writer::StreamEncoder;
use arrow_schema::Schema;

use crate::metadata::Notes;

pub(super) struct Ipc<W> {
    output: W,
    encoder: StreamEncoder,
    is_live: bool,
    has_begun: bool,
}

impl<W: Write> Ipc<W> {
    pub fn new(output: W, schema: &Schema) -> Result<Self> {
        let (encoder, is_live) = (StreamEncoder::try_new(schema)?, Notes::of(schema).live);
        Ok(Self { output, encoder, is_live, has_begun: false })
    }

    /// A batch without rows goes only to carry the schema, or to say that time has passed.
    pub fn write(&mut self, record: &RecordBatch) -> Result<()> {
        if record.num_rows() > 0 || self.is_live || !self.has_begun {
            self.has_begun = true;
            write_together(&mut self.output, &self.encoder.encode(record)?)?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> Result<W> {
        write_together(&mut self.output, &self.encoder.finish()?)?;
        Ok(self.output)
    }
}

fn write_together(output: &mut impl Write, buffers: &[Buffer]) -> io::Result<()> {
    let mut slices: Vec<_> =
        buffers.iter().filter(|buffer| !buffer.is_empty()).map(|buffer| IoSlice::new(buffer)).collect();
    let mut rest = &mut slices[..];
    while !rest.is_empty() {
        match output.write_vectored(rest) {
            Ok(0) => return Err(ErrorKind::WriteZero.into()),
            Ok(count) => IoSlice::advance_slices(&mut rest, count),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
    output.flush()
}

//! Room for numbers that must wait for the end of the record.

use std::io::{Read, Seek, SeekFrom, Write};

use anyhow::{Context, Result};
use bytemuck::Pod;
use tempfile::SpooledTempFile;

const MEMORY_BYTES: usize = 4 << 20;
const FAILED: &str =
    "the folder for temporary files cannot be used; free some space, or set TMPDIR to another";

/// Memory while it holds little, and then a temporary file, which vanishes with the process.
pub struct Scratch(SpooledTempFile);

impl Default for Scratch {
    fn default() -> Self {
        Self(SpooledTempFile::new(MEMORY_BYTES))
    }
}

impl Scratch {
    /// Returns the byte offset at which the values can be read back.
    pub fn append<T: Pod>(&mut self, values: &[T]) -> Result<u64> {
        let offset = self.0.seek(SeekFrom::End(0)).context(FAILED)?;
        self.0.write_all(bytemuck::cast_slice(values)).context(FAILED)?;
        Ok(offset)
    }

    pub fn read<T: Pod>(&mut self, offset: u64, values: &mut [T]) -> Result<()> {
        self.0.seek(SeekFrom::Start(offset)).context(FAILED)?;
        self.0.read_exact(bytemuck::cast_slice_mut(values)).context(FAILED)
    }
}

//! Room for numbers that must wait for the end of the record.

use std::io::{Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use bytemuck::Pod;
use tempfile::SpooledTempFile;

const MEMORY_BYTES: usize = 1 << 20;
const FAILED: &str =
    "the folder for temporary files cannot be used; free some space, or set TMPDIR to another";

/// Memory while it holds little, and then a temporary file, which vanishes with the process.
/// Nothing in it is ever overwritten, so clones share it.
#[derive(Clone)]
pub struct Scratch(Arc<Mutex<SpooledTempFile>>);

impl Default for Scratch {
    fn default() -> Self {
        Self(Arc::new(Mutex::new(SpooledTempFile::new(MEMORY_BYTES))))
    }
}

impl Scratch {
    fn file(&self) -> MutexGuard<'_, SpooledTempFile> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Returns the byte offset at which the values can be read back.
    pub fn append<T: Pod>(&mut self, values: &[T]) -> Result<u64> {
        let mut file = self.file();
        let offset = file.seek(SeekFrom::End(0)).context(FAILED)?;
        file.write_all(bytemuck::cast_slice(values)).context(FAILED)?;
        Ok(offset)
    }

    pub fn read<T: Pod>(&mut self, offset: u64, values: &mut [T]) -> Result<()> {
        let mut file = self.file();
        file.seek(SeekFrom::Start(offset)).context(FAILED)?;
        file.read_exact(bytemuck::cast_slice_mut(values)).context(FAILED)
    }
}

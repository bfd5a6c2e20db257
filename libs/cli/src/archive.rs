//! A table in hourly Parquet files.
//!
//! The rows of an open hour go at once to a hidden journal, which becomes the hour's file when the hour is over.
//! After a crash the next run does that, so no row is lost and no file is ever partial.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::fs::File;
use std::io::{BufReader, BufWriter};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use atomic_write_file::AtomicWriteFile;
use groundhum_frames::{Binary, Format, RecordBatch, SchemaRef, Writer, read_binary};
use groundhum_waveform::Time;

const HOUR_NS: i64 = 3_600_000_000_000;
/// How long an hour stays open for latecomers. What comes later still gets a file of its own.
const GRACE_NS: i64 = HOUR_NS / 6;
const JOURNAL: &str = ".journal";

pub(crate) struct Archive {
    folder: PathBuf,
    /// By the hour's number: its file's name, and its journal.
    open: BTreeMap<i64, (String, Writer<BufWriter<File>>)>,
}

impl Archive {
    pub fn hour_of(time: Time) -> i64 {
        time.0.div_euclid(HOUR_NS)
    }

    pub fn open(folder: &Path) -> Result<Self> {
        let archive = Self { folder: folder.to_owned(), open: BTreeMap::new() };
        for entry in std::fs::create_dir_all(folder)
            .and_then(|()| folder.read_dir())
            .with_context(|| archive.unwritable())?
        {
            let name = entry?.file_name();
            if let Some(name) = name.to_str().and_then(|name| name.strip_prefix('.')?.strip_suffix(JOURNAL)) {
                log::info!("{name} is made from what an earlier run left");
                archive.seal(name)?;
            }
        }
        Ok(archive)
    }

    fn unwritable(&self) -> String {
        format!("{}: cannot be written", self.folder.display())
    }

    fn journal(&self, name: &str) -> PathBuf {
        self.folder.join(format!(".{name}{JOURNAL}"))
    }

    /// Rows that all begin in the hour of this time.
    pub fn add(
        &mut self,
        time: Time,
        record: &RecordBatch,
        schema: impl FnOnce() -> SchemaRef,
    ) -> Result<()> {
        let (hour, unwritable) = (Self::hour_of(time), self.unwritable());
        let name = || {
            let stem = &Time(hour * HOUR_NS).to_string()[..13];
            let names = (1..).map(|count| {
                if count == 1 { format!("{stem}.parquet") } else { format!("{stem}_{count}.parquet") }
            });
            names.into_iter().find(|name| !self.folder.join(name).exists()).unwrap_or_default()
        };
        let new = (!self.open.contains_key(&hour)).then(name).map(|name| (self.journal(&name), name));
        if let (Entry::Vacant(place), Some((path, name))) = (self.open.entry(hour), new) {
            let file = File::create_new(path).with_context(|| unwritable.clone())?;
            place.insert((name, Writer::new(Format::Arrow, BufWriter::new(file), &schema())?));
        }
        self.open.get_mut(&hour).map_or(Ok(()), |(_, journal)| journal.write(record)).context(unwritable)?;
        self.seal_before(Self::hour_of(Time(time.0.saturating_sub(GRACE_NS))))
    }

    /// Makes the files of the hours before this one.
    pub fn seal_before(&mut self, hour: i64) -> Result<()> {
        let later = self.open.split_off(&hour);
        std::mem::replace(&mut self.open, later).into_values().try_for_each(|(name, _)| self.seal(&name))
    }

    fn seal(&self, name: &str) -> Result<()> {
        let (path, journal) = (self.folder.join(name), self.journal(name));
        if !path.exists() {
            let mut writer = None;
            let mut copy = |record: RecordBatch| {
                let writer = match &mut writer {
                    Some(writer) => writer,
                    none => none.insert(Writer::new(
                        Format::Parquet,
                        AtomicWriteFile::open(&path)?,
                        &record.schema(),
                    )?),
                };
                writer.write(&record)
            };
            // A journal has no end marker, and after a crash its last batch may be cut: it is read as far as it goes.
            read_binary(Binary::ArrowStream, BufReader::new(File::open(&journal)?), None)?
                .map_while(Result::ok)
                .try_for_each(&mut copy)
                .and_then(|()| writer.map_or(Ok(()), |writer| Ok(writer.finish()?.commit()?)))
                .with_context(|| self.unwritable())?;
        }
        std::fs::remove_file(journal).with_context(|| self.unwritable())
    }
}

//! One output: standard output, or a file that appears whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, IoSlice, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};
use atomic_write_file::AtomicWriteFile;
use groundhum_base::findings::Finding;
use groundhum_exchange::Export;
use groundhum_frames::{Batch, Kind, RecordBatch, SchemaRef, Writer};

use crate::encoding::Encoding;
use crate::usage;

enum Target {
    /// Standard output, a device or a named pipe.
    Stream(Box<dyn Write + Send>),
    File(BufWriter<AtomicWriteFile>),
}

/// Notes a closed pipe itself, since the writers above it wrap errors in their own types.
pub(crate) struct Bytes {
    target: Target,
    closed: Arc<AtomicBool>,
}

impl Bytes {
    fn watch<T>(&mut self, action: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let outcome = match &mut self.target {
            Target::Stream(stream) => action(stream),
            Target::File(file) => action(file),
        };
        self.closed.fetch_or(
            outcome.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::BrokenPipe),
            Ordering::Relaxed,
        );
        outcome
    }

    /// Gives a file its name.
    pub fn commit(self) -> io::Result<()> {
        match self.target {
            Target::File(file) => file.into_inner()?.commit(),
            Target::Stream(_) => Ok(()),
        }
    }
}

impl Write for Bytes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.watch(|target| target.write(bytes))
    }

    fn write_vectored(&mut self, slices: &[IoSlice]) -> io::Result<usize> {
        self.watch(|target| target.write_vectored(slices))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.watch(|target| target.flush())
    }
}

/// Without the line buffer of `Stdout`, which would search every byte of a stream for line ends.
#[cfg(unix)]
fn standard_output() -> io::Result<impl Write + Send> {
    let output = File::from(std::os::fd::AsFd::as_fd(&io::stdout()).try_clone_to_owned()?);
    #[cfg(target_os = "linux")]
    let output = crate::pipe::Pipe::new(output);
    Ok(output)
}

#[cfg(not(unix))]
fn standard_output() -> io::Result<io::Stdout> {
    Ok(io::stdout())
}

pub(crate) enum Content {
    /// The first batch of a table comes with its schema.
    Rows(RecordBatch, Option<SchemaRef>),
    Raw(Vec<u8>),
}

enum State {
    Unopened(Bytes),
    Open(Writer<Bytes>),
    /// For another program's format: the batches that are still to be written.
    Exporting(Bytes, &'static Export, SchemaRef, Vec<Batch>),
    /// Finished, or closed by its reader.
    Ended,
}

pub(crate) struct Sink {
    pub name: String,
    path: Option<PathBuf>,
    encoding: Encoding,
    state: State,
    closed: Arc<AtomicBool>,
    is_stream: bool,
}

impl Sink {
    /// No path is standard output.
    pub fn open(path: Option<&Path>, encoding: Encoding) -> Result<Self> {
        let name = path.map_or("standard output".to_owned(), |path| path.display().to_string());
        let target = match path {
            None => Target::Stream(Box::new(BufWriter::new(standard_output()?))),
            Some(path) if path.is_dir() => {
                return Err(usage(format!("{name} is a folder; name a file in it")));
            }
            Some(path) => open_file(path).with_context(|| {
                format!("{name}: cannot be written; check that its folder exists and is writable")
            })?,
        };
        let closed = Arc::new(AtomicBool::new(false));
        Ok(Self {
            name,
            path: path.map(Path::to_owned),
            encoding,
            is_stream: matches!(target, Target::Stream(_)),
            state: State::Unopened(Bytes { target, closed: closed.clone() }),
            closed,
        })
    }

    pub fn is_closed(&self) -> bool {
        self.closed.load(Ordering::Relaxed)
    }

    /// Whether its reader has each batch as soon as it is written.
    pub fn delivers_at_once(&self) -> bool {
        let waits = match self.encoding {
            Encoding::Table(format) => format == groundhum_frames::Format::Parquet,
            Encoding::Foreign(export) => !export.streams,
            Encoding::Raw(_) => false,
        };
        self.is_stream && !waits && !self.is_closed()
    }

    fn unless_closed<T>(&self, outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(_) if self.is_closed() => Ok(None),
            outcome => outcome.map(Some).with_context(|| format!("{}: cannot be written", self.name)),
        }
    }

    pub fn write(&mut self, content: Content) -> Result<()> {
        let write_rows = |mut writer: Writer<_>, record| writer.write(&record).map(|()| State::Open(writer));
        let outcome = match (std::mem::replace(&mut self.state, State::Ended), content) {
            (State::Unopened(mut bytes), Content::Raw(raw)) => bytes
                .write_all(&raw)
                .and_then(|()| bytes.flush())
                .map(|()| State::Unopened(bytes))
                .map_err(Into::into),
            (State::Unopened(bytes), Content::Rows(record, Some(schema))) => match self.encoding {
                Encoding::Table(format) => {
                    Writer::new(format, bytes, &schema).and_then(|writer| write_rows(writer, record))
                }
                Encoding::Foreign(export) => {
                    match Kind::of(&schema, &[]).and_then(|kind| export.refusal(kind.name)) {
                        Some(refusal) => Err(usage(refusal)),
                        None => export_rows(bytes, export, schema, Vec::new(), &record),
                    }
                }
                Encoding::Raw(_) => Ok(State::Unopened(bytes)),
            },
            (State::Exporting(bytes, export, schema, held), Content::Rows(record, _)) => {
                export_rows(bytes, export, schema, held, &record)
            }
            (State::Open(writer), Content::Rows(record, _)) => write_rows(writer, record),
            (state, _) => Ok(state),
        };
        self.state = self.unless_closed(outcome)?.unwrap_or(State::Ended);
        Ok(())
    }

    fn export(&self, mut bytes: Bytes, export: &Export, held: Vec<Batch>) -> Result<Bytes> {
        let whole = Batch::joined(held)?;
        bytes.write_all(&(export.write)(&whole)?)?;
        if let Some((path, (extension, contents))) =
            self.path.as_ref().filter(|path| path.extension().is_some()).zip(export.beside)
        {
            let path = path.with_extension(extension);
            match contents(&whole)? {
                Some(contents) => replace(&path, &contents)?,
                None if path.exists() => {
                    Finding::warning("stale-file", format!("{} is from an earlier map", path.display()))
                        .remedy("remove it, unless it still holds")
                        .report()
                }
                None => {}
            }
        }
        Ok(bytes)
    }

    /// Ends the table. What comes back is still to be committed.
    pub fn finish(&mut self) -> Result<Option<Bytes>> {
        let buffered = match std::mem::replace(&mut self.state, State::Ended) {
            State::Open(writer) => writer.finish(),
            State::Exporting(bytes, export, _, held) if !export.streams => self.export(bytes, export, held),
            State::Unopened(bytes) | State::Exporting(bytes, ..) => Ok(bytes),
            State::Ended => return Ok(None),
        };
        self.unless_closed(buffered.and_then(|mut bytes| Ok(bytes.flush().map(|()| bytes)?)))
    }
}

fn export_rows(
    mut bytes: Bytes,
    export: &'static Export,
    schema: SchemaRef,
    mut held: Vec<Batch>,
    record: &RecordBatch,
) -> Result<State> {
    let batch = Batch::new(RecordBatch::try_new(schema.clone(), record.columns().to_vec())?, "the table");
    if export.streams {
        bytes.write_all(&(export.write)(&batch)?)?;
        bytes.flush()?;
    } else {
        held.push(batch);
    }
    Ok(State::Exporting(bytes, export, schema, held))
}

/// Gives a file new contents in one step.
pub(crate) fn replace(path: &Path, contents: &[u8]) -> Result<()> {
    let written = AtomicWriteFile::open(path)
        .and_then(|mut file| file.write_all(contents).and_then(|()| file.commit()));
    written.with_context(|| format!("{}: cannot be written", path.display()))
}

fn open_file(path: &Path) -> io::Result<Target> {
    if path.exists() && !path.is_file() {
        return Ok(Target::Stream(Box::new(BufWriter::new(File::create(path)?))));
    }
    // A link keeps pointing where it did.
    AtomicWriteFile::open(path.canonicalize().unwrap_or_else(|_| PathBuf::from(path)))
        .map(|file| Target::File(BufWriter::new(file)))
}

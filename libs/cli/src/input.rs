//! Reads a tool's inputs on a thread of their own.

use std::cell::RefCell;
use std::fs::File;
use std::io::{BufReader, Cursor, IsTerminal, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use crossbeam_channel::{Receiver, Select, bounded};
use groundhum_exchange::{may_be_table, read_table};
use groundhum_frames::{Batch, Binary, Kind, Notes, Provenance, RecordBatch, SchemaRef, read_binary};
use groundhum_signal::limits::TEXT_BYTES;

use crate::diagnostics::{Closed, tool};
use crate::interrupt::{defer_interrupt, obey_interrupt};
use crate::{Progress, usage};

/// What a tool asks of its inputs.
#[derive(Clone, Default)]
pub(crate) struct Request {
    /// Any table will do where there are none.
    pub kinds: Vec<&'static Kind>,
    /// The columns of text without a header.
    pub unnamed: &'static [&'static str],
    /// Whether all are read at once, and their batches come as they arrive.
    pub together: bool,
}

/// What a tool's output takes over from its inputs.
#[derive(Default)]
pub(crate) struct Heritage {
    pub provenance: Provenance,
    /// The notes of a live input.
    pub live: Option<Notes>,
}

/// The batches of every input in turn. Each table begins with one that may have no rows.
pub struct Batches {
    receiver: Receiver<Result<Batch>>,
    heritage: Rc<RefCell<Heritage>>,
    progress: Option<Progress>,
}

impl Batches {
    pub(crate) fn start(
        paths: &[PathBuf],
        request: Request,
        heritage: Rc<RefCell<Heritage>>,
        show_progress: bool,
    ) -> Result<Self> {
        if paths.is_empty() && std::io::stdin().is_terminal() {
            return Err(usage("there is no input; name a file, or pipe a table in (see --help)"));
        }
        let paths = if paths.is_empty() { vec![PathBuf::from("-")] } else { paths.to_vec() };
        let (sender, receiver) = bounded(1);
        for paths in paths.chunks(if request.together { 1 } else { paths.len() }) {
            let (paths, request, sender) = (paths.to_vec(), request.clone(), sender.clone());
            std::thread::spawn(move || {
                let mut deliver = |batch| sender.send(Ok(batch)).map_err(|_| Closed.into());
                paths
                    .iter()
                    .try_for_each(|path| guarded(path, &request, &mut deliver))
                    .or_else(|error| sender.send(Err(error)))
                    .ok();
            });
        }
        Ok(Self { receiver, heritage, progress: show_progress.then(|| Progress::new("rows read", None)) })
    }

    /// Whether the next is there already, or comes in a moment.
    pub fn has_more_now(&self) -> bool {
        let mut select = Select::new();
        select.recv(&self.receiver);
        select.ready_timeout(Duration::from_millis(100)).is_ok()
    }
}

impl Iterator for Batches {
    type Item = Result<Batch>;

    fn next(&mut self) -> Option<Result<Batch>> {
        let batch = self.receiver.recv().ok()?;
        if let Ok(batch) = &batch {
            self.progress.iter().for_each(|progress| progress.advance(batch.len()));
            if batch.begins {
                let mut heritage = self.heritage.borrow_mut();
                heritage.provenance.inherit(&batch.record.schema());
                heritage.live = batch.live.then(|| Notes::of(&batch.record.schema()));
            }
        }
        Some(batch)
    }
}

/// Other crates' readers may panic on a damaged file, and that must not pass for the end of the input.
fn guarded(path: &Path, request: &Request, deliver: &mut dyn FnMut(Batch) -> Result<()>) -> Result<()> {
    let outcome = catch_unwind(AssertUnwindSafe(|| read(path, request, deliver)));
    outcome.unwrap_or_else(|_| Err(anyhow!("{}: the table is damaged; make it again", name_of(path))))
}

fn name_of(path: &Path) -> String {
    if path == Path::new("-") { "standard input".to_owned() } else { path.display().to_string() }
}

fn read(path: &Path, request: &Request, deliver: &mut dyn FnMut(Batch) -> Result<()>) -> Result<()> {
    let is_standard = path == Path::new("-");
    let source = name_of(path);
    let recipe = request
        .kinds
        .first()
        .map_or(String::new(), |kind| format!("; {} needs {}, from: {}", tool(), kind.name, kind.recipe()));
    if path.is_dir() {
        bail!("{source} is a folder, not a table{recipe}");
    }
    // Until a pipe's first bytes have come, it may be that of a live source.
    let is_pipe = if is_standard { !Path::new("/dev/stdin").is_file() } else { !path.is_file() };
    if is_pipe {
        defer_interrupt();
    }
    let settle = |live: bool| {
        if is_pipe && !live {
            obey_interrupt();
        }
    };
    let file = (!is_standard)
        .then(|| File::open(path))
        .transpose()
        .with_context(|| format!("{source}: cannot be opened; check the name"))?;
    let mut bytes: Box<dyn Read> = match &file {
        Some(file) => Box::new(file),
        None => Box::new(std::io::stdin().lock()),
    };
    let mut head = Vec::new();
    bytes.by_ref().take(8).read_to_end(&mut head).with_context(|| source.clone())?;
    let check = |batch: &Batch| {
        if request.kinds.is_empty() {
            Ok(())
        } else {
            Kind::require(&batch.record.schema(), &request.kinds, tool()).map(|_| ())
        }
    };

    let Some(format) = Binary::recognise(&head) else {
        settle(false);
        bytes.by_ref().take(4096).read_to_end(&mut head).with_context(|| source.clone())?;
        match (head.is_empty(), is_standard) {
            (true, true) => bail!(
                "standard input is empty: the tool before this one wrote nothing, so see its message{recipe}"
            ),
            (true, false) => bail!("{source} is empty{recipe}"),
            _ if !may_be_table(&head) => bail!(
                "{source} is no table (Arrow, Parquet, CSV or .xlsx); a recording must go through ingest first{recipe}"
            ),
            _ => {}
        }
        let check_length = |length: u64| {
            ensure!(
                length <= TEXT_BYTES as u64,
                "{source}: it has over {} MiB, which is the limit for text; give it as Parquet",
                TEXT_BYTES >> 20
            );
            Ok(())
        };
        check_length(path.metadata().map_or(0, |file| file.len()))?;
        bytes.take(TEXT_BYTES as u64).read_to_end(&mut head).with_context(|| source.clone())?;
        check_length(head.len() as u64)?;
        let batch = read_table(&head, &source, request.unnamed)?;
        check(&batch).with_context(|| source.clone())?;
        return deliver(batch);
    };

    let (mut rows_before, mut schema, mut live) = (0, None::<SchemaRef>, false);
    let mut pass_on = |record: RecordBatch| {
        let begins =
            !schema.replace(record.schema()).is_some_and(|before| Arc::ptr_eq(&before, &record.schema()));
        let mut batch = Batch::new(record, &source);
        if begins {
            live = is_pipe && format == Binary::ArrowStream && Notes::of(&batch.record.schema()).live;
            settle(live);
            check(&batch)?;
        }
        (batch.rows_before, batch.begins, batch.live) = (rows_before, begins, live);
        rows_before += batch.len();
        deliver(batch)
    };
    let seekable = file.as_ref().filter(|_| path.is_file()).map(File::try_clone).transpose()?;
    let bytes = BufReader::with_capacity(1 << 14, Cursor::new(head).chain(bytes));
    read_binary(format, bytes, seekable, &mut pass_on).with_context(|| source.clone())
}

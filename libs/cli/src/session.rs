//! One run of a tool.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::{BufRead, IsTerminal};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use anyhow::{Context, Result};
use groundhum_base::findings::{Finding, FindingRow};
use groundhum_exchange::{STATION_COLUMNS, read_stations};
use groundhum_frames::tables::{ENSEMBLE, FINDINGS, Interval, MODEL, Models, Named, PEAK, STATIONS, TRACES};
use groundhum_frames::{Batch, Cell, CutShort, Kind, Notes, RecordBatch, SchemaRef, Table};
use groundhum_review::{Review, Reviewer};
use groundhum_waveform::{Station, Trace};

use crate::archive::Archive;
use crate::diagnostics::{self, Closed, Usage, hide_progress, tool};
use crate::encoding::Encoding;
use crate::input::{Batches, Inherited};
use crate::output::Outputs;
use crate::sink::Content;
use crate::source::Request;

/// The most rows in a batch.
const BATCH_ROWS: usize = 16_384;
/// The rows of models that are taken at a time for each thread, so that their memory is used again.
const MODEL_ROWS: usize = 5_120;

/// The inputs and outputs of one run. It carries provenance from the one to the other, and applies `--review` to
/// both.
pub struct Session {
    outputs: Outputs,
    inherited: Rc<RefCell<Inherited>>,
    archive: Option<Archive>,
    /// With `--every`, the one whose rows are being written.
    pub(crate) interval: Option<Interval>,
    settings: BTreeMap<String, Vec<String>>,
    /// What the next tool is to know. It must be set before the first row is written.
    pub notes: Notes,
    /// Whether the provenance of the inputs that are read from now on is passed on.
    pub inherits: bool,
    /// Findings of other runs, which join those of this one in its table.
    pub earlier_findings: Vec<FindingRow>,
}

impl Session {
    pub(crate) fn new(outputs: Outputs, settings: BTreeMap<String, Vec<String>>) -> Self {
        Self {
            outputs,
            inherited: Rc::default(),
            archive: None,
            interval: None,
            settings,
            notes: Notes::default(),
            inherits: true,
            earlier_findings: Vec::new(),
        }
    }

    /// From now on, rows that this file drops neither enter nor leave the tool.
    pub(crate) fn obey(&mut self, path: &Path) -> Result<()> {
        self.inherited.borrow_mut().review = Rc::new(Reviewer::new(Review::read(path)?));
        self.settings.insert("review".to_owned(), vec![path.to_string_lossy().into_owned()]);
        Ok(())
    }

    /// The decisions of `--review`; none without that flag.
    pub fn review(&self) -> Rc<Reviewer> {
        self.inherited.borrow().review.clone()
    }

    /// Reads these files, or else standard input. Each must be one of these kinds, if any are given.
    pub fn read(&self, paths: &[PathBuf], kinds: &[&'static Kind]) -> Result<Batches> {
        let request = Request { kinds: kinds.to_vec(), ..Request::default() };
        if paths.len() > 1 {
            // The schema goes out with the first row, so it must know of every file by then. That also
            // finds a bad name before the work begins.
            for path in
                paths.iter().filter(|path| path.is_file() || (!path.exists() && *path != Path::new("-")))
            {
                Batches::start(std::slice::from_ref(path), request.clone(), self.inherited.clone(), false)?
                    .next()
                    .transpose()?;
            }
        }
        Batches::start(paths, request, self.inherited.clone(), self.outputs.ends_pipeline)
    }

    /// Reads pipes side by side, and gives their batches as they come.
    pub fn read_together(&self, paths: &[PathBuf]) -> Result<Batches> {
        Batches::start(paths, Request { together: true, ..Request::default() }, self.inherited.clone(), false)
    }

    /// Calls `each` with every row of one kind of table.
    pub fn read_rows<Row: Cell>(
        &self,
        paths: &[PathBuf],
        table: &'static Table<Row>,
        mut each: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        self.read(paths, &[&table.kind])?
            .try_for_each(|batch| batch?.rows(table)?.into_iter().try_for_each(&mut each))
    }

    /// All the rows of a small table that has the needed columns, whatever its kind.
    pub fn read_all<Row: Cell>(&self, paths: &[PathBuf], table: &Table<Row>) -> Result<Vec<Row>> {
        let apart = || Rc::new(RefCell::new(Inherited { review: self.review(), ..Inherited::default() }));
        let inherited = if self.inherits { self.inherited.clone() } else { apart() };
        let batches = Batches::start(paths, Request::default(), inherited, false)?;
        Ok(batches
            .map(|batch| batch?.rows(table))
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .flatten()
            .collect())
    }

    /// The rows of a table that a flag names. It passes nothing on to the output, and the review drops none of them.
    pub(crate) fn read_apart<Row: Cell>(&self, path: &Path, table: &'static Table<Row>) -> Result<Vec<Row>> {
        let request = Request { kinds: vec![&table.kind], ..Request::default() };
        let mut rows = Vec::new();
        for batch in Batches::start(&[path.to_owned()], request, Rc::default(), false)? {
            rows.extend(batch?.rows(table)?);
        }
        Ok(rows)
    }

    /// Small tables of any columns, as one batch.
    pub fn read_joined(&self, paths: &[PathBuf]) -> Result<Batch> {
        let batches = Batches::start(paths, Request::default(), self.inherited.clone(), false)?;
        // A long table of the wrong kind is known by its first batch.
        let is_short = |batch: Result<Batch>| {
            let batch = batch?;
            if ["samples_i32", "z_samples", "step_hz"].iter().any(|column| batch.has(column)) {
                Kind::require(&batch.record.schema(), &[&PEAK.kind], tool())
                    .with_context(|| batch.source.to_string())?;
            }
            Ok(batch)
        };
        Batch::joined(batches.map(is_short).collect::<Result<_>>()?)
    }

    /// Calls `each` with the checked models of these files, some at a time.
    pub fn read_models(
        &mut self,
        paths: &[PathBuf],
        mut each: impl FnMut(&mut Self, Vec<Named>) -> Result<()>,
    ) -> Result<()> {
        let mut models = Models::default();
        for batch in self.read(paths, &[&MODEL.kind, &ENSEMBLE.kind])? {
            for part in batch?.parts(MODEL_ROWS * rayon::current_num_threads()) {
                each(self, models.add(part)?)?;
            }
        }
        each(self, vec![models.close()?])
    }

    /// A checked station list, from a table in any format. Text may lack a header.
    pub fn read_stations(&self, path: &Path) -> Result<Vec<Station>> {
        let request = Request { unnamed: &STATION_COLUMNS, ..Request::default() };
        let batches: Vec<Batch> = Batches::start(&[path.to_owned()], request, self.inherited.clone(), false)?
            .collect::<Result<_>>()?;
        if let Some(batch) = batches.iter().find(|batch| !batch.has("station")) {
            anyhow::bail!(
                "{}: a station list needs a column named {}; then x_m and y_m, or latitude and longitude",
                batch.source,
                STATIONS.kind.marks[0]
            );
        }
        read_stations(&batches)
    }

    /// Whether standard input has anything to read, for a tool that can do without. It waits to see.
    pub fn is_piped_into(&self) -> bool {
        let input = std::io::stdin();
        !input.is_terminal() && input.lock().fill_buf().is_ok_and(|bytes| !bytes.is_empty())
    }

    /// Whether the user asked for this table.
    pub fn wants<Row>(&self, table: &Table<Row>) -> bool {
        self.wants_kind(&table.kind)
    }

    /// As [`Self::wants`], also for an output that is no table.
    pub fn wants_kind(&self, kind: &Kind) -> bool {
        self.outputs.routes.iter().any(|route| route.kind == Some(kind))
            || (*kind == FINDINGS.kind && !self.outputs.findings_files.is_empty())
    }

    /// Writes rows, if the user asked for their table.
    pub fn write<Row: Cell>(&mut self, table: &Table<Row>, rows: &[Row]) -> Result<()> {
        for rows in rows.chunks(BATCH_ROWS).filter(|_| self.wants(table)).collect::<Vec<_>>() {
            let batch = self.review().filtered(Batch::new(table.encode(rows)?, ""), &table.kind)?;
            self.route(Some(&table.kind), Some(table.kind.name), &batch.record)?;
        }
        Ok(())
    }

    /// As [`Self::write`], for rows that are worked out only if they are wanted.
    pub fn write_with<Row: Cell>(
        &mut self,
        table: &Table<Row>,
        rows: impl FnOnce() -> Vec<Row>,
    ) -> Result<()> {
        if self.wants(table) { self.write(table, &rows()) } else { Ok(()) }
    }

    /// Whether the stream is live, so that nothing may be held back to fill a batch.
    pub fn is_live(&self) -> bool {
        self.notes.live || self.inherited.borrow().live.is_some()
    }

    /// Writes rows as one batch. On a live stream it goes even if it is empty, to say that time has passed.
    pub fn write_step<Row: Cell>(&mut self, table: &Table<Row>, rows: &[Row]) -> Result<()> {
        if rows.is_empty() && self.is_live() {
            return self.route(Some(&table.kind), Some(table.kind.name), &table.encode(rows)?);
        }
        self.write(table, rows)
    }

    /// Runs `write`, and gives this file these contents as soon as what it wrote has left the tool.
    pub fn with_state(
        &mut self,
        path: &Path,
        contents: Vec<u8>,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.outputs.stage(path, contents)?;
        write(self)?;
        self.outputs.reached()
    }

    /// From now on, [`Self::archive`] keeps traces in this folder.
    pub fn open_archive(&mut self, folder: &Path) -> Result<()> {
        Archive::open(folder).map(|archive| self.archive = Some(archive))
    }

    /// Adds traces to the files of their hours. Before [`Self::open_archive`] it does nothing.
    pub fn archive(&mut self, traces: &[Trace]) -> Result<()> {
        let Some(mut archive) = self.archive.take() else { return Ok(()) };
        let outcome = traces
            .chunk_by(|a, b| Archive::hour_of(a.start) == Archive::hour_of(b.start))
            .try_for_each(|traces| {
                let record = TRACES.encode(traces)?;
                archive.add(traces[0].start, &record, || self.stamped(&record, Some(TRACES.kind.name)))
            });
        self.archive = Some(archive);
        outcome
    }

    /// Puts a whole draft of an output that is no table in the place of its file, while the tool goes on.
    pub fn draft(&self, kind: &Kind, make: impl Fn(&str) -> Result<Vec<u8>>) -> Result<()> {
        for route in self.outputs.routes.iter().filter(|route| route.kind == Some(kind)) {
            let (Encoding::Raw(format), Some(path)) = (route.encoding, &route.path) else {
                return Err(crate::usage("only a file can be kept up to date; give -o FILE"));
            };
            crate::sink::replace(path, &make(format)?)?;
        }
        Ok(())
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.outputs.is_stopped()
    }

    fn stamped(&self, record: &RecordBatch, name: Option<&str>) -> SchemaRef {
        let (inherited, mut notes) = (self.inherited.borrow(), self.notes.clone());
        let mut provenance = inherited.provenance.clone();
        provenance.add(tool(), env!("CARGO_PKG_VERSION"), &self.settings);
        if let Some(live) = &inherited.live {
            (notes.live, notes.step_s) = (true, notes.step_s.or(live.step_s));
        }
        provenance.stamp(&record.schema(), name, &notes)
    }

    /// For a tool that writes whatever table it reads.
    pub fn pass_on(&mut self, name: Option<&str>, record: &RecordBatch) -> Result<()> {
        self.route(None, name, record)
    }

    /// Writes a batch's own columns, and a row's more after them.
    pub fn write_widened<Row: Cell>(
        &mut self,
        table: &Table<Row>,
        batch: &Batch,
        rows: &[Row],
    ) -> Result<()> {
        self.route(Some(&table.kind), Some(table.kind.name), &batch.widened(&table.encode(rows)?)?)
    }

    /// Writes an output that is no table, with the bytes that `make` gives for the name of its format.
    pub fn write_in_format(&mut self, kind: &Kind, make: impl Fn(&str) -> Result<Vec<u8>>) -> Result<()> {
        for place in self.places(Some(kind)) {
            if let Encoding::Raw(format) = self.outputs.routes[place].encoding {
                self.outputs.send(place, Content::Raw(make(format)?))?;
            }
        }
        Ok(())
    }

    /// Writes the bytes of an output that is no table.
    pub fn write_raw(&mut self, kind: &Kind, bytes: &[u8]) -> Result<()> {
        self.write_in_format(kind, |_| Ok(bytes.to_vec()))
    }

    fn places(&self, kind: Option<&Kind>) -> Vec<usize> {
        (0..self.outputs.routes.len()).filter(|&place| self.outputs.routes[place].kind == kind).collect()
    }

    fn route(&mut self, kind: Option<&Kind>, name: Option<&str>, record: &RecordBatch) -> Result<()> {
        for place in self.places(kind) {
            let route = &self.outputs.routes[place];
            if route.on_terminal {
                hide_progress();
            }
            let record = self.interval.map_or(Ok(record.clone()), |interval| interval.added_to(record))?;
            let schema = (!route.started).then(|| self.stamped(&record, name));
            match self.outputs.send(place, Content::Rows(record, schema)) {
                // Saved findings are to cover all of the input, unless that has no end.
                Err(error)
                    if error.is::<Closed>() && !self.outputs.findings_files.is_empty() && !self.is_live() => {
                }
                outcome => outcome?,
            }
        }
        if self.is_live() { self.draft_findings() } else { Ok(()) }
    }

    fn findings(&self) -> Result<RecordBatch> {
        let mut findings = diagnostics::findings_so_far();
        self.earlier_findings.iter().for_each(|row| findings.add_row(row));
        FINDINGS.encode(&findings.rows())
    }

    /// Brings the files of `--save findings` up to date, while the tool goes on.
    pub fn draft_findings(&mut self) -> Result<()> {
        self.save_findings(false)
    }

    fn save_findings(&mut self, is_last: bool) -> Result<()> {
        if self.outputs.findings_files.is_empty() {
            return Ok(());
        }
        let record = self.findings()?;
        let schema = self.stamped(&record, Some(FINDINGS.kind.name));
        let mut files =
            self.outputs.findings_files.iter_mut().filter(|file| is_last || file.can_be_replaced());
        files.try_for_each(|file| file.write(&record, &schema))
    }

    /// Ends the tables. The findings are saved even if the data made the tool fail, with that failure among them.
    pub(crate) fn end(mut self, outcome: Result<()>) -> Result<()> {
        if outcome.as_ref().err().is_none_or(|error| error.is::<Finding>()) {
            self.account_for_review();
        }
        let outcome = self.end_tables(outcome);
        match &outcome {
            Err(error) if error.is::<Usage>() => return outcome,
            Err(error) if !error.is::<Closed>() => {
                diagnostics::keep(&failure(error));
                // The first failure is the one to tell.
                self.save_findings(true).ok();
            }
            _ => self.save_findings(true)?,
        }
        outcome
    }

    /// Warns of the entries that matched nothing. In a pipeline, another tool may yet match them.
    fn account_for_review(&self) {
        let review = self.review();
        let keys: Vec<String> = review.matched().map(|entry| entry.decision.key()).collect();
        if review.file.entries.is_empty() || crate::step::hand_over("matched", &keys.join("\n")) {
            return;
        }
        let steps = self.inherited.borrow().provenance.steps();
        let was_reviewed = steps.iter().any(|step| step.command.contains(" --review "));
        review.unmatched(was_reviewed).for_each(|entry| review.file.unmatched(entry).report());
    }

    fn end_tables(&mut self, outcome: Result<()>) -> Result<()> {
        // What was archived is sound, however the run ends.
        outcome.and(self.archive.take().map_or(Ok(()), |mut archive| archive.seal_before(i64::MAX)))?;
        // Whoever reads the main table to its end is to find the findings in place.
        self.draft_findings()?;
        let interval = self.interval.take();
        self.route(Some(&FINDINGS.kind), Some(FINDINGS.kind.name), &self.findings()?)?;
        self.interval = interval;
        let silent: Vec<&Kind> = self
            .outputs
            .routes
            .iter()
            .filter(|route| !route.started)
            .filter_map(|route| route.kind)
            .collect();
        for kind in silent.into_iter().filter(|kind| !kind.is_raw()) {
            self.route(Some(kind), Some(kind.name), &(kind.empty)()?)?;
        }
        self.outputs.stop(true)
    }
}

/// An error may be a finding itself, with its own code.
fn failure(error: &anyhow::Error) -> Finding {
    let mut of_system = error.chain().filter_map(|cause| cause.downcast_ref::<std::io::Error>());
    let is_of_machine = of_system.any(|cause| {
        use std::io::ErrorKind::{IsADirectory, NotADirectory, NotFound, PermissionDenied};
        cause.raw_os_error().is_some()
            && !matches!(cause.kind(), NotFound | PermissionDenied | IsADirectory | NotADirectory)
    });
    let code = match error.downcast_ref::<Finding>() {
        Some(finding) => return finding.clone(),
        None if error.is::<CutShort>() => "input-cut-short",
        None if is_of_machine => "machine-fault",
        None => "run-failed",
    };
    Finding::critical(code, format!("{error:#}"))
}

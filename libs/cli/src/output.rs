//! Which table goes where, and the thread that writes them.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;

use anyhow::{Context, Result, anyhow};
use crossbeam_channel::{Receiver, Sender, bounded};
use groundhum_frames::Kind;

use crate::diagnostics::Closed;
use crate::encoding::Encoding;
use crate::flags::Common;
use crate::sink::{Content, Sink};
use crate::usage;

pub(crate) struct Route {
    /// `None` for whatever table the tool reads.
    pub kind: Option<&'static Kind>,
    pub encoding: Encoding,
    pub path: Option<PathBuf>,
    pub on_terminal: bool,
    pub started: bool,
}

enum Message {
    Write(usize, Content),
    /// The new contents of a file that says how far the output has come.
    Stage(PathBuf, Vec<u8>),
    /// The output has come that far.
    Reached,
    /// All is well, so the tables may be marked as whole.
    Finish,
}

pub(crate) struct Outputs {
    pub routes: Vec<Route>,
    /// Whether the main table goes to a file or a terminal, and not on to another tool.
    pub ends_pipeline: bool,
    sender: Option<Sender<Message>>,
    writer: Option<JoinHandle<Result<()>>>,
}

impl Outputs {
    pub fn open(common: &Common, tables: &[&'static Kind]) -> Result<Self> {
        let named = |name: &str| {
            let names: Vec<&str> = tables.iter().map(|kind| kind.name).collect();
            let has = if names.is_empty() {
                "writes only the table that it reads; use -o".to_owned()
            } else {
                format!("has {}", names.join(", "))
            };
            tables
                .iter()
                .copied()
                .find(|kind| kind.name == name)
                .ok_or_else(|| usage(format!("there is no table '{name}'; this tool {has}")))
        };
        let path = common.output.clone().filter(|path| path != Path::new("-"));
        let format = common.format.as_deref();
        let is_tabular = Encoding::is_tabular(format, path.as_deref());
        let usual =
            tables.iter().copied().find(|kind| !(is_tabular && kind.is_raw())).or(tables.first().copied());
        let mut wanted = vec![(common.emit.as_deref().map(named).transpose()?.or(usual), path, format)];
        for save in &common.save {
            let (table, path) = save
                .split_once('=')
                .ok_or_else(|| usage(format!("--save {save}: expected TABLE=FILE, as in peak=peak.csv")))?;
            wanted.push((Some(named(table)?), Some(PathBuf::from(path)), None));
        }

        let (mut routes, mut sinks) = (Vec::new(), Vec::new());
        for (place, (kind, path, format)) in wanted.iter().enumerate() {
            let on_terminal = path.is_none() && std::io::stdout().is_terminal();
            let absolute =
                |path: &Option<PathBuf>| path.as_ref().and_then(|path| std::path::absolute(path).ok());
            if let Some(name) = path
                .as_ref()
                .filter(|_| wanted[..place].iter().any(|other| absolute(&other.1) == absolute(path)))
            {
                return Err(usage(format!(
                    "{} is named twice; give each table its own file",
                    name.display()
                )));
            }
            let encoding = Encoding::choose(*kind, *format, path.as_deref(), on_terminal).map_err(usage)?;
            sinks.push(Sink::open(path.as_deref(), encoding)?);
            routes.push(Route { kind: *kind, encoding, path: path.clone(), on_terminal, started: false });
        }
        let (sender, receiver) = bounded(2);
        let ends_pipeline = wanted[0].1.is_some() || routes[0].on_terminal;
        Ok(Self {
            routes,
            ends_pipeline,
            sender: Some(sender),
            writer: Some(std::thread::spawn(move || write_all(sinks, receiver))),
        })
    }

    pub fn send(&mut self, route: usize, content: Content) -> Result<()> {
        self.routes[route].started = true;
        self.post(Message::Write(route, content))
    }

    pub fn stage(&mut self, path: &Path, contents: Vec<u8>) -> Result<()> {
        self.post(Message::Stage(path.to_owned(), contents))
    }

    pub fn reached(&mut self) -> Result<()> {
        self.post(Message::Reached)
    }

    pub fn is_stopped(&self) -> bool {
        self.sender.is_none()
    }

    fn post(&mut self, message: Message) -> Result<()> {
        match self.sender.as_ref().map(|sender| sender.send(message)) {
            Some(Ok(())) => Ok(()),
            _ => self.stop(false).and(Err(Closed.into())),
        }
    }

    /// Waits for the writer. Unless the tables are `whole`, they get no end marker, and no file appears.
    pub fn stop(&mut self, whole: bool) -> Result<()> {
        if let Some(sender) = self.sender.take().filter(|_| whole) {
            sender.send(Message::Finish).ok();
        }
        self.writer.take().map_or(Ok(()), |writer| {
            writer.join().unwrap_or_else(|_| Err(anyhow!("a table could not be encoded")))
        })
    }
}

impl Drop for Outputs {
    fn drop(&mut self) {
        self.stop(false).ok();
    }
}

fn write_all(mut sinks: Vec<Sink>, messages: Receiver<Message>) -> Result<()> {
    // The state is written beforehand, so that only its renaming lies between it and the rows that it stands for.
    let mut staged: Option<(PathBuf, PathBuf)> = None;
    let unwritable = |path: &Path| format!("{}: cannot be written", path.display());
    let rename =
        |(new, path): (PathBuf, PathBuf)| std::fs::rename(new, &path).with_context(|| unwritable(&path));
    for message in messages {
        match message {
            Message::Write(route, content) => sinks[route].write(content)?,
            Message::Stage(path, contents) => {
                let mut new = path.clone().into_os_string();
                new.push(".new");
                std::fs::write(&new, contents).with_context(|| unwritable(&path))?;
                staged = Some((new.into(), path));
            }
            // What goes to a file has arrived only when the file is whole.
            Message::Reached => staged.take_if(|_| sinks[0].delivers_at_once()).map_or(Ok(()), rename)?,
            Message::Finish => return finish(sinks).and_then(|()| staged.map_or(Ok(()), rename)),
        }
        if sinks.iter().all(Sink::is_closed) {
            return Err(Closed.into());
        }
    }
    Ok(())
}

/// The main table ends last, so that whoever reads it finds the saved files in place.
fn finish(mut sinks: Vec<Sink>) -> Result<()> {
    let files = sinks.iter_mut().skip(1).map(Sink::finish).collect::<Result<Vec<_>>>()?;
    let commit = |sink: &Sink, bytes: Option<crate::sink::Bytes>| {
        bytes
            .map_or(Ok(()), |bytes| bytes.commit())
            .with_context(|| format!("{}: cannot be written", sink.name))
    };
    sinks[1..].iter().zip(files).try_for_each(|(sink, bytes)| commit(sink, bytes))?;
    let main = sinks[0].finish()?;
    commit(&sinks[0], main)
}

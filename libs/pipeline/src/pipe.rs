//! The command line of a stage: its tools, and the files that they name.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

/// The flags that name a file which is read. A user gives it from the project's folder.
const FILE_FLAGS: [&str; 9] = [
    "--stations",
    "--response",
    "--keep",
    "--exclude",
    "--bounds",
    "--log",
    "--compare",
    "--drilled",
    "--checked",
];

/// One tool with its arguments.
#[derive(Debug, Clone)]
pub(crate) struct Call {
    pub program: String,
    /// With `--flag=value` as it was given.
    pub words: Vec<OsString>,
}

impl Call {
    /// The words that belong to its name: one for a subcommand of `groundhum`.
    fn own_words(&self) -> usize {
        usize::from(self.program == "groundhum").min(self.words.len())
    }

    /// As in `window`, or `methods` for `groundhum methods`.
    pub fn name(&self) -> &str {
        self.words[..self.own_words()].first().and_then(|word| word.to_str()).unwrap_or(&self.program)
    }

    /// The places of the words before its first flag.
    fn operands(&self) -> std::ops::Range<usize> {
        let is_flag = |word: &OsString| word.as_encoded_bytes().starts_with(b"-");
        self.own_words()..self.words.iter().position(is_flag).unwrap_or(self.words.len())
    }

    /// Each word with the flag before it, or the two halves of `--flag=value`.
    pub fn values(&self) -> impl Iterator<Item = (&str, &Path)> {
        self.words.iter().enumerate().map(|(place, word)| {
            let halves =
                word.to_str().filter(|word| word.starts_with("--")).and_then(|word| word.split_once('='));
            let before = place.checked_sub(1).and_then(|before| self.words[before].to_str());
            halves.map_or((before.unwrap_or_default(), Path::new(word)), |(flag, value)| {
                (flag, Path::new(value))
            })
        })
    }

    fn find_files_in(&mut self, project: &Path) {
        let found = |(flag, value): (&str, &Path)| {
            let is_elsewhere = FILE_FLAGS.contains(&flag) && !value.exists() && project.join(value).is_file();
            is_elsewhere.then(|| (format!("{flag}="), project.join(value)))
        };
        let changes: Vec<_> = self.values().map(found).collect();
        for (word, change) in self.words.iter_mut().zip(changes) {
            if let Some((joined, path)) = change {
                let is_joined = word.as_encoded_bytes().starts_with(joined.as_bytes());
                *word = if is_joined { joined.into() } else { OsString::new() };
                word.push(path);
            }
        }
    }
}

/// Tools that are joined by pipes.
#[derive(Debug, Clone)]
pub struct Pipe(pub(crate) Vec<Call>);

impl Pipe {
    /// The word `|` parts the tools. A file in a flag that is not in the current folder is sought in `project`.
    pub fn parse(words: &[OsString], project: &Path) -> Result<Self> {
        let mut calls = Vec::new();
        for words in words.split(|word| word == "|") {
            let (program, words) =
                words.split_first().context("a stage lacks a tool; check its flags for a stray |")?;
            let mut call = Call { program: program.to_string_lossy().into_owned(), words: words.to_vec() };
            call.find_files_in(project);
            calls.push(call);
        }
        Ok(Self(calls))
    }

    /// The last value that a tool is given for a flag.
    pub fn value(&self, tool: &str, flag: &str) -> Option<&str> {
        let values = self.0.iter().filter(|call| call.name() == tool).flat_map(Call::values);
        values.filter(|pair| pair.0 == flag).last()?.1.to_str()
    }

    /// What the first tool reads: the files and folders before its flags.
    pub(crate) fn operands(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().take(1).flat_map(|call| &call.words[call.operands()]).map(Path::new)
    }

    /// An earlier stage may have had nothing to give.
    pub(crate) fn drop_absent_operands(&mut self) {
        for call in self.0.iter_mut().take(1) {
            let operands = call.operands();
            let there: Vec<OsString> = call.words[operands.clone()]
                .iter()
                .filter(|word| Path::new(word).exists())
                .cloned()
                .collect();
            call.words.splice(operands, there);
        }
    }

    pub(crate) fn outputs(&self) -> Vec<PathBuf> {
        let output = |(flag, value): (&str, &Path)| match flag {
            "-o" | "--output" | "--makefile" => Some(value.to_owned()),
            "--save" => Some(value.to_str()?.split_once('=')?.1.into()),
            _ => None,
        };
        // A device or a named pipe is no result.
        let is_result = |path: &PathBuf| path.is_file() || !path.exists();
        self.0.iter().flat_map(Call::values).filter_map(output).filter(is_result).collect()
    }

    /// Every file that a word names, but for the outputs.
    pub(crate) fn named_files(&self) -> Vec<PathBuf> {
        let outputs = self.outputs();
        let values = self.0.iter().flat_map(Call::values).map(|(_, value)| value.to_owned());
        values.filter(|path| path.is_file() && !outputs.contains(path)).collect()
    }
}

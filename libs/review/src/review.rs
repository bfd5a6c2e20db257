//! The file as a whole.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use groundhum_base::findings::Finding;
use groundhum_invert::Bounds;

use crate::{Decision, Purpose};

/// The `[report]` section.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The line of its heading; 0 if there is none.
    pub line: usize,
    /// The name of the place.
    pub site: Option<String>,
    /// The name or number of the job.
    pub project: Option<String>,
    /// Who it is for.
    pub client: Option<String>,
    /// Who signs it.
    pub author: Option<String>,
    /// As it was typed.
    pub date: Option<String>,
    /// An image, with the review file's folder before its name.
    pub logo: Option<PathBuf>,
    /// Free text. A list of texts is joined with empty lines.
    pub notes: Option<String>,
    /// The names of the schemes of site classes that it shows. Empty for the usual ones.
    pub schemes: Vec<String>,
    /// The depth from which the classes are worked out.
    pub foundation_depth_m: Option<f64>,
}

/// A decision, with where it stands and why it was made.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Entry {
    /// The line of its heading, counted from 1.
    pub line: usize,
    /// What is decided.
    pub decision: Decision,
    /// Why; it may be empty.
    pub reason: String,
    /// In a survey, the one site that it is about.
    pub site: Option<String>,
    /// Its section's name, and its keys with their values in TOML.
    pub(crate) typed: (&'static str, Vec<(String, String)>),
}

/// A review file. The default is an empty one.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Review {
    /// Where it is.
    pub path: PathBuf,
    /// As it was typed, comments and all.
    pub text: String,
    /// What the report says of itself.
    pub report: Report,
    /// In the order of the file. Where two disagree, the later wins.
    pub entries: Vec<Entry>,
}

impl Review {
    /// Reads and checks a file. An error names its line.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path)
            .with_context(|| format!("{}: cannot be read; check the name", path.display()))?;
        let text = String::from_utf8(bytes)
            .with_context(|| format!("{}: it is not in UTF-8; save it again as that", path.display()))?;
        Self::parse(&text, path)
    }

    /// `path` is for messages, and for finding the files that the text names.
    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let (report, entries) = crate::parse::parse(text, path)?;
        Ok(Self { path: path.to_owned(), text: text.to_owned(), report, entries })
    }

    /// The file and a line of it, for a message.
    pub fn place(&self, line: usize) -> String {
        crate::section::place(&self.path, line)
    }

    /// The `[bounds]` section.
    pub fn bounds(&self) -> Option<&Bounds> {
        self.entries.iter().find_map(|entry| match &entry.decision {
            Decision::Bounds { bounds, .. } => Some(&**bounds),
            _ => None,
        })
    }

    /// The user's own curves and logs.
    pub fn data(&self) -> impl Iterator<Item = (&Path, Purpose)> {
        self.entries.iter().filter_map(|entry| match &entry.decision {
            Decision::Data { file, purpose } => Some((file.as_path(), *purpose)),
            _ => None,
        })
    }

    /// Whether it gives bounds, or a log or curve to fit: with those, H/V alone gives a profile.
    pub fn constrains_profile(&self) -> bool {
        self.bounds().is_some() || self.data().any(|(_, purpose)| purpose == Purpose::Fit)
    }

    /// The warning for an entry that matches nothing.
    pub fn unmatched(&self, entry: &Entry) -> Finding {
        let remedy = match entry.decision {
            Decision::Exclude { .. } => "check its station, and that its times are in UTC, or remove it",
            Decision::Curve(_) => "check its range, wave and method against the curves, or remove it",
            _ if entry.site.is_some() => "check the names in it, or remove it",
            Decision::Data { .. } | Decision::Bounds { .. } => "name the site that it is for, with site",
            _ => "check the station's name, or remove it",
        };
        let name = self.path.file_name().unwrap_or_default().display();
        let message =
            format!("the decision on line {} of {name} matches nothing: \"{}\"", entry.line, entry.decision);
        Finding::warning("review-unmatched", message).remedy(remedy)
    }
}

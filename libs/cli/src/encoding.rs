//! The format of an output, from its flag or its file's name.

use std::path::Path;

use groundhum_exchange::Export;
use groundhum_frames::{Format, Kind};

#[derive(Clone, Copy)]
pub(crate) enum Encoding {
    Table(Format),
    Foreign(&'static Export),
    /// Bytes that the tool makes itself, in the format of this name.
    Raw(&'static str),
}

impl Encoding {
    /// The values of `--format` for a tool with these tables.
    pub fn names(tables: &[&'static Kind]) -> Vec<&'static str> {
        let fits = |export: &&Export| {
            let holds = |kind: &&Kind| {
                if export.tables.is_empty() {
                    kind.has_positions()
                } else {
                    export.tables.contains(&kind.name)
                }
            };
            tables.is_empty() || tables.iter().any(holds)
        };
        let has_tables = tables.is_empty() || tables.iter().any(|kind| !kind.is_raw());
        let mut names: Vec<&str> = Format::NAMES.iter().copied().filter(|_| has_tables).collect();
        for name in tables
            .iter()
            .flat_map(|kind| kind.formats)
            .copied()
            .chain(Export::ALL.iter().filter(fits).map(|export| export.name))
        {
            names.extend((!names.contains(&name)).then_some(name));
        }
        names
    }

    /// Whether the user asks for one of the formats of tables.
    pub fn is_tabular(named: Option<&str>, path: Option<&Path>) -> bool {
        named.map_or(path.and_then(Format::of_path).is_some(), |name| name.parse::<Format>().is_ok())
    }

    /// `kind` is `None` for whatever table the tool reads. The error is a message.
    pub fn choose(
        kind: Option<&'static Kind>,
        named: Option<&str>,
        path: Option<&Path>,
        on_terminal: bool,
    ) -> Result<Self, String> {
        let is_file = path.filter(|path| path.is_file() || !path.exists());
        let unknown = |path: &Path, known: &str| {
            format!("{}: its extension names no format; use {known}, or give --format", path.display())
        };
        if let Some(kind) = kind.filter(|kind| kind.is_raw()) {
            let extension = is_file.and_then(|path| Some(path.extension()?.to_str()?.to_ascii_lowercase()));
            let wanted = named.or(extension.as_deref());
            let format = match (kind.formats.iter().find(|&&format| Some(format) == wanted), is_file) {
                (Some(format), _) => format,
                (None, Some(path)) if kind.formats.len() > 1 => {
                    return Err(unknown(path, &format!(".{}", kind.formats.join(", ."))));
                }
                _ if Self::is_tabular(named, path) => {
                    return Err(format!(
                        "{} is not a table, so it cannot be {}; choose another with --emit",
                        kind.name,
                        wanted.unwrap_or_default()
                    ));
                }
                _ => &kind.formats[0],
            };
            if on_terminal && *format != "toml" {
                return Err("this output is not for a terminal; give -o FILE, or pipe it on".to_owned());
            }
            return Ok(Self::Raw(format));
        }
        let (format, export) = match named {
            Some(name) => (name.parse().ok(), Export::named(name)),
            None => (path.and_then(Format::of_path), path.and_then(Export::of_path)),
        };
        match (format, export, is_file) {
            (Some(format), ..) => Ok(Self::Table(format)),
            (_, Some(export), _) => {
                kind.and_then(|kind| export.refusal(kind.name)).map_or(Ok(Self::Foreign(export)), Err)
            }
            _ if named.is_some() => {
                Err(format!("this table cannot be {}; choose another with --emit", named.unwrap_or_default()))
            }
            (.., Some(path)) => Err(unknown(path, ".arrow, .parquet, .csv, .json or .txt")),
            _ => Ok(Self::Table(if on_terminal { Format::Table } else { Format::Arrow })),
        }
    }
}

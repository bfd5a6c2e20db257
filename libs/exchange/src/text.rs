//! Delimited text, in whatever encoding and dialect it was saved.

use std::borrow::Cow;

use anyhow::{Context, Result, bail, ensure};
use csv::{ReaderBuilder, StringRecord};
use encoding_rs::{Encoding, WINDOWS_1252};
use groundhum_frames::{Batch, unguard_formula};

/// Whether a file that begins like this is text.
pub fn is_text(head: &[u8]) -> bool {
    Encoding::for_bom(head).is_some() || !head.iter().take(4096).any(|&byte| byte < 9)
}

pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let text = match (Encoding::for_bom(bytes), std::str::from_utf8(bytes)) {
        (None, Ok(text)) => text.into(),
        _ => WINDOWS_1252.decode(bytes).0,
    };
    if text.contains('\n') { text } else { text.replace('\r', "\n").into() }
}

/// The separator that most of the first lines have; a space stands for any run of blanks.
fn delimiter(text: &str) -> u8 {
    let lines: Vec<&str> =
        text.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#')).take(20).collect();
    let unquoted_has =
        |line: &str, mark: u8| line.split('"').step_by(2).any(|part| part.trim().contains(char::from(mark)));
    let count = |mark: u8| lines.iter().filter(|line| unquoted_has(line, mark)).count();
    // Commas between blanks' fields are decimal marks, as in "A 0,5 1,5".
    let is_decimal = |line: &&str| {
        line.split_whitespace().count() > 2
            && line.split_whitespace().all(|word| {
                !word.contains(',')
                    || word.replacen(',', ".", 1).parse::<f64>().is_ok_and(|_| !word.ends_with(','))
            })
    };
    let found = [b';', b'\t', b','].into_iter().find(|&mark| 2 * count(mark) > lines.len());
    match found {
        Some(b',') if lines.iter().all(is_decimal) => b' ',
        // Tabs that only line the columns up come in runs.
        Some(b'\t')
            if !lines.iter().any(|line| line.split('\t').any(|cell| cell.trim().contains(' ')))
                && lines
                    .iter()
                    .all(|line| line.split_whitespace().count() == lines[0].split_whitespace().count()) =>
        {
            b' '
        }
        found => found.unwrap_or(b' '),
    }
}

/// Each row that is no comment and not blank, with its line.
fn records(text: &str, delimiter: u8) -> Result<Vec<(u64, StringRecord)>> {
    let mut rows = Vec::new();
    if delimiter == b' ' {
        let lines = (1..).zip(text.lines()).map(|(line, text)| {
            (
                line,
                text.split_whitespace().take_while(|word| !word.starts_with('#')).collect::<StringRecord>(),
            )
        });
        rows.extend(lines);
    } else {
        let mut reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .comment(Some(b'#'))
            .delimiter(delimiter)
            .from_reader(text.as_bytes());
        let (mut record, mut line, mut counted) = (StringRecord::new(), 1, 0);
        while reader.read_record(&mut record)? {
            // Counted back from the record's end, since its start includes the comments before it.
            let end = (reader.position().byte() as usize).saturating_sub(1).max(counted);
            line += text.as_bytes()[counted..end].iter().filter(|&&byte| byte == b'\n').count() as u64;
            counted = end;
            rows.push((line, record.clone()));
        }
    }
    rows.retain(|(_, record)| width(record) > 0);
    Ok(rows)
}

/// Without empty cells at the end.
fn width(record: &StringRecord) -> usize {
    record.len() - record.iter().rev().take_while(|cell| cell.trim().is_empty()).count()
}

fn is_number(cell: &str) -> bool {
    cell.trim().replacen(',', ".", 1).parse::<f64>().is_ok()
}

/// The table in `bytes`, with column names in lower case. `unnamed` are the columns of a table
/// without a header; where it is empty, a header is required.
pub fn read_text(bytes: &[u8], source: &str, unnamed: &[&str]) -> Result<Batch> {
    let text = decode(bytes);
    let delimiter = delimiter(&text);
    let mut rows = records(&text, delimiter).with_context(|| source.to_owned())?;
    ensure!(!rows.is_empty(), "{source}: there is no table in it, only blank lines or comments");

    // The header is the last line of words above the first line with a number; any before it are a title.
    let first_row = rows.iter().position(|(_, record)| record.iter().any(is_number)).unwrap_or(1);
    let widest = rows[..first_row].iter().map(|(_, record)| width(record)).max().unwrap_or(0);
    let header = rows[..first_row]
        .iter()
        .position(|(_, record)| width(record) == widest)
        .filter(|_| widest > 1 || unnamed.is_empty());
    let names: Vec<String> = match header {
        Some(header) => rows[header]
            .1
            .iter()
            .take(widest)
            .map(|name| unguard_formula(name.trim()).to_lowercase())
            .collect(),
        None if unnamed.is_empty() => bail!(
            "{source}, line {}: the table has no header; add a line of column names above it",
            rows[0].0
        ),
        None => unnamed.iter().map(|&name| name.to_owned()).collect(),
    };
    rows.drain(..header.map_or(first_row.min(rows.len()), |header| header + 1));
    if let Some(twice) =
        names.iter().enumerate().find(|(place, name)| !name.is_empty() && names[..*place].contains(name))
    {
        bail!("{source}: two columns are named {}; rename one", twice.1);
    }
    if let Some((line, record)) = rows.iter().find(|(_, record)| width(record) > names.len()) {
        bail!(
            "{source}, line {line}: it has {} values for the {} columns {}; quote text that holds a separator, or add the missing name",
            width(record),
            names.len(),
            names.join(", ")
        );
    }

    if delimiter != b',' {
        for (_, record) in &mut rows {
            *record = record
                .iter()
                .map(|cell| if is_number(cell) { cell.replace(',', ".") } else { cell.to_owned() })
                .collect();
        }
    }
    Batch::from_text(
        &names,
        rows.iter().map(|(line, record)| (*line, record.iter().map(|cell| unguard_formula(cell.trim())))),
        source,
    )
}

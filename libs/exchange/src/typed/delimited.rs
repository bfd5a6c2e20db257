//! Text with commas, semicolons, tabs, bars or blanks between its cells.

use anyhow::Result;
use csv::{ReaderBuilder, StringRecord, Trim};

use super::Row;

/// The separator that most of the first lines have; a space stands for any run of blanks.
fn delimiter(text: &str) -> u8 {
    let lines: Vec<&str> =
        text.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#')).take(20).collect();
    let unquoted_has =
        |line: &str, mark: u8| line.split('"').step_by(2).any(|part| part.trim().contains(char::from(mark)));
    let count = |mark: u8| lines.iter().filter(|line| unquoted_has(line, mark)).count();
    // Commas between blanks' fields are decimal marks, as in "A 0,5 1,5".
    let is_decimal = |line: &&str| {
        let is_plain = |word: &str| {
            !word.contains(',') || (word.replacen(',', ".", 1).parse::<f64>().is_ok() && !word.ends_with(','))
        };
        line.split_whitespace().count() > 1 && line.split_whitespace().all(is_plain)
    };
    // A title has none, so a short table under one has them only in its last lines.
    let is_usual = |mark: u8| {
        2 * count(mark) > lines.len()
            || (count(mark) > 1 && lines.iter().rev().take(2).all(|line| unquoted_has(line, mark)))
    };
    let are_alike =
        || lines.iter().all(|line| line.split_whitespace().count() == lines[0].split_whitespace().count());
    match [b';', b'\t', b'|', b','].into_iter().find(|&mark| is_usual(mark)) {
        Some(b',') if lines.iter().filter(|line| line.contains(',')).all(is_decimal) => b' ',
        // Tabs that only line the columns up come in runs.
        Some(b'\t')
            if !lines.iter().any(|line| line.split('\t').any(|cell| cell.trim().contains(' ')))
                && are_alike() =>
        {
            b' '
        }
        found => found.unwrap_or(b' '),
    }
}

/// The words of a line. A unit in brackets stays with the name before it, and quotes hold words together.
fn words(line: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    for word in line.split_whitespace() {
        match words.last_mut() {
            Some(last) if word.starts_with(['(', '[']) || last.matches('"').count() == 1 => {
                *last += &format!(" {word}")
            }
            _ if word.starts_with('#') => break,
            _ => words.push(word.to_owned()),
        }
    }
    words
        .iter()
        .map(|word| word.strip_prefix('"').and_then(|word| word.strip_suffix('"')).unwrap_or(word).to_owned())
        .collect()
}

pub(crate) fn rows(text: &str) -> Result<Vec<Row>> {
    // At the start of a line, these would pass for a comment, and the row would be lost.
    const ERRORS: [&str; 7] = ["#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"];
    for (line, row) in (1..).zip(text.lines()).filter(|(_, row)| row.starts_with('#')) {
        if let Some(error) = ERRORS.iter().find(|&error| row.starts_with(error)) {
            anyhow::bail!("line {line} begins with {error}, a spreadsheet's error; give the cell its value");
        }
    }
    // Excel's own hint.
    let hinted = text.strip_prefix("sep=").and_then(|rest| rest.bytes().next());
    let (delimiter, mut rows) = (hinted.unwrap_or_else(|| delimiter(text)), Vec::new());
    rows.reserve(text.bytes().filter(|&byte| byte == b'\n').count().min(1 << 20) + 1);
    // Only a comment above the table can be its header.
    for (line, comment) in
        (1..).zip(text.lines().take(100)).filter_map(|(line, text)| Some((line, text.strip_prefix('#')?)))
    {
        let cells = if delimiter == b' ' {
            words(comment)
        } else {
            comment.split(char::from(delimiter)).map(str::to_owned).collect()
        };
        rows.extend(Row::new(line, cells.iter().map(String::as_str), true));
    }
    if delimiter == b' ' {
        rows.extend(
            (1..)
                .zip(text.lines())
                .filter_map(|(line, text)| Row::new(line, words(text).iter().map(String::as_str), false)),
        );
    } else {
        let mut builder = ReaderBuilder::new();
        let mut reader = builder
            .has_headers(hinted.is_some())
            .flexible(true)
            .comment(Some(b'#'))
            .trim(Trim::None)
            .delimiter(delimiter)
            .from_reader(text.as_bytes());
        let (mut record, mut line, mut counted) = (StringRecord::new(), 1, 0);
        while reader.read_record(&mut record)? {
            // Counted back from the record's end, since its start includes the comments before it.
            let end = (reader.position().byte() as usize).saturating_sub(1).max(counted);
            line += text.as_bytes()[counted..end].iter().filter(|&&byte| byte == b'\n').count() as u64;
            counted = end;
            // A quote after a blank is still a quote.
            let cells = record
                .iter()
                .map(|cell| cell.strip_prefix(" \"").and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell));
            rows.extend(Row::new(line, cells, false));
        }
    }
    if rows.first().is_some_and(|row| row.is_comment) {
        rows.sort_by_key(|row| row.line);
    }
    Ok(rows)
}

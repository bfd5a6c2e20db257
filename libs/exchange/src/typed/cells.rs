//! Numbers, as people and spreadsheets write them.

use groundhum_signal::words::plain_number;

use super::Row;
use super::columns::{Column, Conversion};

/// What stands in a column of numbers for one that is not known.
const BLANKS: [&str; 9] = ["-", "–", "—", "na", "n/a", "#n/a", "null", "none", "nan"];
/// Their cells are names, even where they look like numbers.
pub(super) const NAMES: [&str; 7] = ["station", "network", "location", "channel", "model", "first", "second"];

/// The bytes of numbers as we spell them. A table has no branch to be mistaken about.
static PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 256 {
        table[byte] = matches!(byte as u8, b'0'..=b'9' | b'+' | b'-' | b'.' | b'e' | b'E');
        byte += 1;
    }
    table
};

pub(super) fn is_plain(cell: &str) -> bool {
    cell != "-" && cell.bytes().all(|byte| PLAIN[usize::from(byte)])
}

pub(super) fn is_number(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && plain_number(cell).is_some()
}

/// Whether its one comma or point could be a decimal mark or one between thousands.
fn could_be_grouped(cell: &str, mark: char) -> bool {
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    let parts = cell.trim_start_matches('-').split_once(mark);
    parts.is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && is_digits(whole)
            && is_digits(rest)
    })
}

/// Rewrites a column of numbers in our spelling and units. The error is a line and what is wrong with it.
pub(super) fn normalise(rows: &mut [Row], place: usize, column: &Column) -> Result<(), (u64, String)> {
    let is_blank =
        |cell: &str| cell.is_empty() || BLANKS.iter().any(|blank| cell.eq_ignore_ascii_case(blank));
    let cells = || rows.iter().map(|row| row.cells[place].as_str());
    let conversion = column.conversion.unwrap_or(Conversion::Shift(0));
    if NAMES.contains(&column.name.as_str()) || (conversion == Conversion::Shift(0) && cells().all(is_plain))
    {
        return Ok(());
    }
    // In a column that is not known, blanks between digits are those of a list.
    let is_numeric = column.conversion.is_some()
        || (cells().any(is_number)
            && cells().all(|cell| is_blank(cell) || (is_number(cell) && !cell.contains(' '))));
    if !is_numeric {
        return Ok(());
    }
    let all_cells = || rows.iter().flat_map(|row| &row.cells).filter(|cell| is_number(cell));
    let is_decimal = |mark: char, other: char| {
        all_cells().any(|cell| {
            cell.matches(mark).count() == 1
                && cell.rfind(mark) > cell.rfind(other)
                && !could_be_grouped(cell, mark)
        })
    };
    let (decimal_commas, decimal_points) = (is_decimal(',', '.'), is_decimal('.', ','));
    let in_doubt = cells().any(|cell| could_be_grouped(cell, ',')) && decimal_commas == decimal_points;

    for row in rows {
        let cell = &mut row.cells[place];
        if (could_be_grouped(cell, ',') && in_doubt)
            || (could_be_grouped(cell, '.') && decimal_commas && !decimal_points)
        {
            return Err((
                row.line,
                format!(
                    "{} is {cell}, which could have a decimal mark or one between thousands; write it without the latter, or with a fourth decimal",
                    column.name
                ),
            ));
        }
        let grouped = (could_be_grouped(cell, ',') && decimal_points).then(|| cell.replace(',', ""));
        let number = plain_number(grouped.as_deref().unwrap_or(cell.trim_end_matches('°')));
        let text = match (number.filter(|_| !is_blank(cell)), conversion) {
            (None, _) if is_blank(cell) => String::new(),
            // Whoever needs the number says what is wrong with it.
            (None, _) => continue,
            (Some(number), Conversion::Shift(power)) => {
                format!("{number}e{power}").parse().unwrap_or(number).to_string()
            }
            (Some(number), Conversion::Times(factor)) => (number * factor).to_string(),
            (Some(number), Conversion::Into(whole)) => (whole / number).to_string(),
        };
        *cell = text.into();
    }
    Ok(())
}

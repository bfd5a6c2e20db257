//! Numbers and lists, as messages and figures show them.

use std::fmt::Display;

/// A number with at most this many significant digits.
pub fn rounded(number: f64, digits: usize) -> String {
    let short: f64 = format!("{number:.0$e}", digits - 1).parse().unwrap_or(number);
    if short == 0.0 || (1e-4..1e9).contains(&short.abs()) { short.to_string() } else { format!("{short:e}") }
}

/// The first names with commas between them, and the count of the rest.
pub fn listing<Name: Display>(names: impl IntoIterator<Item = Name>) -> String {
    const NAMED: usize = 20;
    let mut names = names.into_iter();
    let first: Vec<String> = names.by_ref().take(NAMED).map(|name| name.to_string()).collect();
    match names.count() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

/// Text that a POSIX shell reads as one word, and as nothing else.
pub fn shell_word(text: &str) -> String {
    if !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-./:,=+@%".contains(c)) {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}

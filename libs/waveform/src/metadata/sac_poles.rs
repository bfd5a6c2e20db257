//! SAC poles and zeros: a response to displacement, with its channel in comments, if anywhere.

use std::collections::HashMap;

use anyhow::{Result, anyhow, bail};
use num_complex::Complex64;

use super::Epoch;
use super::response::{Domain, Filter, Response, Stage};
use crate::{ChannelId, Time};

const MOST_ROOTS: usize = 1000;

pub(super) fn is_poles_and_zeros(text: &str) -> bool {
    text.lines().any(|line| line.trim_start().to_ascii_uppercase().starts_with("POLES"))
}

/// One channel's part of a file.
#[derive(Default)]
struct Entry {
    comments: HashMap<String, String>,
    /// How many are declared, and those listed. The rest lie at the origin.
    zeros: Option<(usize, Vec<Complex64>)>,
    poles: Option<(usize, Vec<Complex64>)>,
    constant: Option<f64>,
}

impl Entry {
    /// From `* STATION (KSTNM): ANMO`, or `* STATION   ANMO`.
    fn note(&mut self, comment: &str) {
        const KEYS: [&str; 10] = [
            "NETWORK",
            "STATION",
            "LOCATION",
            "CHANNEL",
            "COMPONENT",
            "START",
            "EFFECTIVE",
            "ENDDATE",
            "END",
            "INPUT UNIT",
        ];
        let Some((key, rest)) = KEYS.iter().find_map(|key| Some((key, comment.trim().strip_prefix(key)?)))
        else {
            return;
        };
        let rest = rest.trim();
        let rest = if rest.starts_with('(') {
            rest.split_once(':').map_or("", |parts| parts.1)
        } else {
            rest.trim_start_matches(':')
        };
        self.comments.insert((*key).to_owned(), rest.trim().replace('?', ""));
    }

    fn finish(self) -> Epoch {
        let comment = |keys: &[&str]| {
            keys.iter()
                .find_map(|key| self.comments.get(*key).map(String::as_str).filter(|value| !value.is_empty()))
        };
        let code = |key: &str| comment(&[key]).unwrap_or_default();
        let time = |keys: &[&str]| comment(keys).and_then(|text| text.parse().ok());
        let id = comment(&["STATION"]).zip(comment(&["COMPONENT", "CHANNEL"]));
        let id =
            id.map(|(station, channel)| ChannelId::new(code("NETWORK"), station, code("LOCATION"), channel));
        let roots = |listed: Option<(usize, Vec<Complex64>)>| {
            let (count, mut roots) = listed.unwrap_or_default();
            roots.resize(count.max(roots.len()), Complex64::ZERO);
            roots
        };
        let (factor, zeros, poles) = (self.constant.unwrap_or(1.0), roots(self.zeros), roots(self.poles));
        let filter =
            Filter::PolesAndZeros { domain: Domain::RadiansPerSecond, factor, factor_hz: 0.0, zeros, poles };
        let input_units = comment(&["INPUT UNIT"])
            .and_then(|units| units.split_whitespace().next())
            .unwrap_or("M")
            .to_owned();
        Epoch {
            start: time(&["START", "EFFECTIVE"]).unwrap_or(Time::EARLIEST),
            end: time(&["END", "ENDDATE"]).unwrap_or(Time::LATEST),
            response: Some(Response {
                input_units,
                stages: vec![Stage { filter, ..Stage::default() }],
                sensitivity: None,
            }),
            ..Epoch::open_ended(id)
        }
    }
}

pub(super) fn read(text: &str) -> Result<Vec<Epoch>> {
    let (mut epochs, mut entry, mut in_poles) = (Vec::new(), Entry::default(), false);
    for (index, line) in text.lines().enumerate() {
        let upper = line.to_ascii_uppercase();
        let words: Vec<&str> = upper.split_whitespace().collect();
        let number = |word: &str| {
            word.parse::<f64>()
                .map_err(|_| anyhow!("line {}: '{word}' is not a number; correct it", index + 1))
        };
        let is_comment = line.trim_start().starts_with(['*', '#']);
        let repeats = matches!(
            (words.first(), &entry.zeros, &entry.poles),
            (Some(&"ZEROS"), Some(_), _) | (Some(&"POLES"), _, Some(_))
        );
        if repeats || (is_comment && entry.poles.is_some() && entry.constant.is_some()) {
            epochs.push(std::mem::take(&mut entry).finish());
        }
        match (&words[..], if in_poles { &mut entry.poles } else { &mut entry.zeros }) {
            _ if is_comment => entry.note(line.trim_start().trim_start_matches(['*', '#'])),
            ([], _) => {}
            (&[kind @ ("ZEROS" | "POLES"), count, ..], _) => {
                in_poles = kind == "POLES";
                *(if in_poles { &mut entry.poles } else { &mut entry.zeros }) =
                    Some(((number(count)? as usize).min(MOST_ROOTS), Vec::new()));
            }
            (&["CONSTANT", constant, ..], _) => entry.constant = Some(number(constant)?),
            (&[real, imaginary, ..], Some((_, roots))) => {
                roots.push(Complex64::new(number(real)?, number(imaginary)?))
            }
            _ => bail!(
                "line {}: '{line}' is no part of a poles-and-zeros file; remove it, or begin it with *",
                index + 1
            ),
        }
    }
    epochs.extend(entry.poles.is_some().then(|| entry.finish()));
    Ok(epochs)
}

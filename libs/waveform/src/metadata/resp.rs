//! RESP: SEED's response blockettes as text, a line for each field.

use anyhow::{Context, Result, anyhow};
use num_complex::Complex64;

use super::Epoch;
use super::response::{Domain, Filter, Response, Stage};
use crate::{ChannelId, Time};

/// A line such as `B053F07 A0 normalization factor: 1.0`, or `B053F10-13 0 1.0 2.0 …` in a list.
struct Field<'a> {
    line: usize,
    blockette: u8,
    field: u8,
    rest: &'a str,
}

impl<'a> Field<'a> {
    fn parse((line, text): (usize, &'a str)) -> Option<Self> {
        let (code, rest) = text.trim_start().split_once(char::is_whitespace)?;
        let (blockette, field) = code.strip_prefix('B')?.split_once('F')?;
        Some(Self {
            line: line + 1,
            blockette: blockette.parse().ok()?,
            field: field.get(..2)?.parse().ok()?,
            rest,
        })
    }

    fn word(&self) -> &'a str {
        self.rest.split_once(':').and_then(|(_, value)| value.split_whitespace().next()).unwrap_or_default()
    }

    fn parse_number(&self, word: &str) -> Result<f64> {
        word.parse().map_err(|_| anyhow!("line {}: '{word}' is not a number; correct it", self.line))
    }

    /// A column of a list, whose first is the row's number.
    fn column(&self, column: usize) -> Result<f64> {
        self.parse_number(self.rest.split_whitespace().nth(column).unwrap_or_default())
    }
}

struct Blockette<'a>(&'a [Field<'a>]);

impl Blockette<'_> {
    fn field(&self, field: u8) -> Result<&Field<'_>> {
        let found = self.0.iter().find(|line| line.field == field);
        found.with_context(|| {
            format!(
                "line {}: blockette {} lacks field {field}; export the file again",
                self.0[0].line, self.0[0].blockette
            )
        })
    }

    fn word(&self, field: u8) -> &str {
        self.field(field).map_or("", Field::word)
    }

    fn number(&self, field: u8) -> Result<f64> {
        self.field(field).and_then(|line| line.parse_number(line.word()))
    }

    fn list(&self, field: u8, column: usize) -> Result<Vec<f64>> {
        self.0.iter().filter(|line| line.field == field).map(|line| line.column(column)).collect()
    }

    fn roots(&self, field: u8) -> Result<Vec<Complex64>> {
        Ok(self
            .list(field, 1)?
            .into_iter()
            .zip(self.list(field, 2)?)
            .map(|(re, im)| Complex64::new(re, im))
            .collect())
    }

    fn domain(&self) -> Domain {
        match self.word(3) {
            "A" => Domain::RadiansPerSecond,
            "B" => Domain::Hertz,
            _ => Domain::Digital,
        }
    }

    /// The stage that this describes, its filter, and its input unit.
    fn filter(&self) -> Result<Option<(f64, Filter, &str)>> {
        let domain = self.domain();
        Ok(Some(match self.0[0].blockette {
            53 => {
                let (factor, factor_hz) = (self.number(7)?, self.number(8)?);
                (
                    self.number(4)?,
                    Filter::PolesAndZeros {
                        domain,
                        factor,
                        factor_hz,
                        zeros: self.roots(10)?,
                        poles: self.roots(15)?,
                    },
                    self.word(5),
                )
            }
            54 => (
                self.number(4)?,
                Filter::Coefficients { domain, numerator: self.list(8, 1)?, denominator: self.list(11, 1)? },
                self.word(5),
            ),
            61 => (
                self.number(3)?,
                Filter::fir(self.list(9, 1)?, matches!(self.word(5), "B" | "C"), self.word(5) == "B"),
                self.word(6),
            ),
            55 | 56 => (self.number(3)?, Filter::Unsupported("listed or generic"), self.word(4)),
            62 => (self.number(4)?, Filter::Unsupported("polynomial"), self.word(5)),
            41..=48 | 60 => (1.0, Filter::Unsupported("dictionary"), "M/S"),
            _ => return Ok(None),
        }))
    }
}

pub(super) fn is_resp(text: &str) -> bool {
    text.lines().any(|line| line.starts_with("B050F03"))
}

/// `2001,001,00:00:00.0000`, of which the end may be left off.
fn time(text: &str) -> Option<Time> {
    let mut parts = text.split([',', ':']).map(|part| part.parse::<f64>().ok());
    let (year, day) = (parts.next()?? as i32, parts.next().flatten().unwrap_or(1.0) as u32);
    let seconds = parts.zip([3600.0, 60.0, 1.0]).map(|(part, unit)| part.unwrap_or(0.0) * unit).sum();
    Some(Time::from_ordinal(year, day, [0; 3], 0)?.after(seconds))
}

pub(super) fn read(text: &str) -> Result<Vec<Epoch>> {
    let fields: Vec<Field> = text.lines().enumerate().filter_map(Field::parse).collect();
    let mut epochs: Vec<Epoch> = Vec::new();
    let (mut network, mut station) = (String::new(), String::new());
    for blockette in fields.chunk_by(|a, b| a.blockette == b.blockette && b.field != 3).map(Blockette) {
        match blockette.0[0].blockette {
            50 => (network, station) = (blockette.word(16).replace('?', ""), blockette.word(3).to_owned()),
            52 => {
                let id = ChannelId::new(
                    &network,
                    &station,
                    &blockette.word(3).replace('?', ""),
                    blockette.word(4),
                );
                epochs.push(Epoch {
                    start: time(blockette.word(22)).unwrap_or(Time::EARLIEST),
                    end: time(blockette.word(23)).unwrap_or(Time::LATEST),
                    response: Some(Response::default()),
                    ..Epoch::open_ended(Some(id))
                });
            }
            _ => {
                let response = epochs.last_mut().and_then(|epoch| epoch.response.as_mut());
                add(
                    response.with_context(|| {
                        format!("line {}: no channel (blockette 52) comes before this", blockette.0[0].line)
                    })?,
                    &blockette,
                )?;
            }
        }
    }
    Ok(epochs)
}

fn stage(response: &mut Response, number: f64) -> &mut Stage {
    let number = (number as usize).clamp(1, 99);
    response.stages.resize(response.stages.len().max(number), Stage::default());
    &mut response.stages[number - 1]
}

fn add(response: &mut Response, blockette: &Blockette) -> Result<()> {
    if let Some((number, filter, units)) = blockette.filter()? {
        if response.input_units.is_empty() {
            response.input_units = units.to_owned();
        }
        match (&mut stage(response, number).filter, filter) {
            // A long filter goes on in a second blockette.
            (Filter::Coefficients { numerator, .. }, Filter::Coefficients { numerator: more, .. }) => {
                numerator.extend(more)
            }
            (known, filter) => *known = filter,
        }
    } else if blockette.0[0].blockette == 57 {
        let stage = stage(response, blockette.number(3)?);
        stage.decimation = Some((blockette.number(4)?, blockette.number(5)?));
        stage.correction_s = blockette.number(8)?;
    } else if blockette.0[0].blockette == 58 {
        let gain = Some((blockette.number(4)?, blockette.number(5)?));
        match blockette.number(3)? {
            0.0 => response.sensitivity = gain,
            number => stage(response, number).gain = gain,
        }
    }
    Ok(())
}

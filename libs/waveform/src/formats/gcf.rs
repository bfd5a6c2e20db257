//! Güralp Compressed Format: blocks of 1024 bytes, each a header and first differences.

use anyhow::Result;

use super::Contents;
use crate::endian::Endian::Big;
use crate::{Channel, ChannelId, Samples, Time};

const BLOCK_BYTES: usize = 1024;
/// Day 0 is 17 November 1989.
const EPOCH_DAYS: i64 = 7260;

enum Block {
    Data { id: ChannelId, sample_rate_hz: f64, start: Time, samples: Vec<i32> },
    Status(String),
}

fn base_36(mut value: u32) -> String {
    let mut digits = Vec::new();
    while value > 0 {
        digits.extend(char::from_digit(value % 36, 36));
        value /= 36;
    }
    digits.iter().rev().collect::<String>().to_ascii_uppercase()
}

/// The rate, and into how many parts a second is divided for a block's start.
fn rate(code: u8) -> (f64, f64) {
    match code {
        157 => (0.1, 1.0),
        161 => (0.125, 1.0),
        162 => (0.2, 1.0),
        164 => (0.25, 1.0),
        167 => (0.5, 1.0),
        171 => (400.0, 8.0),
        174 => (500.0, 2.0),
        175 => (800.0, 16.0),
        176 => (1000.0, 4.0),
        179 => (2000.0, 8.0),
        181 => (4000.0, 16.0),
        182 => (625.0, 5.0),
        191 => (1250.0, 5.0),
        193 => (2500.0, 10.0),
        194 => (5000.0, 20.0),
        plain => (plain.into(), 1.0),
    }
}

fn block(bytes: &[u8]) -> Result<Block, &'static str> {
    const CUT_OFF: &str = "it is cut off";
    let header = bytes.get(..16).ok_or(CUT_OFF)?;
    let (stream, date) = (base_36(Big.u32(&header[4..])), Big.u32(&header[8..]));
    let (per_word, words) = (usize::from(header[14] & 7), usize::from(header[15]));
    if !(3..=6).contains(&stream.len())
        || date & 0x1ffff > 86_401
        || !matches!(per_word, 1 | 2 | 4)
        || words == 0
    {
        return Err("its header is impossible");
    }
    if header[13] == 0 {
        return Ok(Block::Status(stream));
    }

    let body = bytes.get(16..24 + 4 * words).ok_or(CUT_OFF)?;
    let differences = body[4..4 + 4 * words].chunks_exact(4 / per_word).map(|bytes| match bytes.len() {
        1 => (bytes[0] as i8).into(),
        2 => Big.i16(bytes).into(),
        _ => Big.i32(bytes),
    });
    let integrate = |level: &mut i32, difference: i32| {
        *level = level.wrapping_add(difference);
        Some(*level)
    };
    let samples: Vec<i32> = differences.scan(Big.i32(body), integrate).collect();
    if samples.last() != Some(&Big.i32(&body[4 + 4 * words..])) {
        return Err("its samples do not end at its check value");
    }

    let (sample_rate_hz, parts) = rate(header[13]);
    let part = if parts > 1.0 { (header[14] >> 4) | ((header[14] & 8) << 1) } else { 0 };
    let seconds = (EPOCH_DAYS + i64::from(date >> 17)) * 86_400 + i64::from(date & 0x1ffff);
    // The stream is the unit's name, the component and the tap. Odd taps belong to a second sensor.
    let (unit, rest) = stream.split_at(stream.len() - 2);
    let second_sensor = rest.ends_with(['1', '3', '5', '7']);
    let instrument = if rest.starts_with(['Z', 'N', 'E']) { "HH" } else { "HY" };
    let id = ChannelId::new(
        "",
        unit,
        if second_sensor { "01" } else { "" },
        &format!("{instrument}{}", &rest[..1]),
    );
    Ok(Block::Data {
        id,
        sample_rate_hz,
        start: Time(seconds * 1_000_000_000).after(f64::from(part) / parts),
        samples,
    })
}

/// GCF has no signature, so one of the first blocks must pass its own check.
pub(super) fn is_gcf(head: &[u8]) -> bool {
    let varies = |samples: &[i32]| samples.iter().any(|&sample| sample != 0);
    head.chunks(BLOCK_BYTES)
        .any(|bytes| matches!(block(bytes), Ok(Block::Data { samples, .. }) if varies(&samples)))
}

pub(super) fn read(bytes: &[u8]) -> Result<Contents> {
    let mut contents = Contents::default();
    for (index, bytes) in bytes.chunks(BLOCK_BYTES).enumerate() {
        match block(bytes) {
            Ok(Block::Data { id, sample_rate_hz, start, samples }) => {
                contents.add(Channel::new(id, sample_rate_hz), start, Samples::I32(samples))?;
            }
            Ok(Block::Status(stream)) => contents.logs.push(stream),
            Err(cause) => contents.damage.push(((index * BLOCK_BYTES) as u64, cause.to_owned())),
        }
    }
    Ok(contents)
}

//! Writes miniSEED 2: uncompressed, big-endian, timed to the microsecond.

use anyhow::{Result, ensure};
use byteorder::{BigEndian, ByteOrder};

use crate::{Samples, Time, Trace};

const RECORD_EXPONENT: u8 = 12;
const RECORD_BYTES: usize = 1 << RECORD_EXPONENT;

/// Appends a trace's records to `bytes`.
pub fn write_miniseed(trace: &Trace, bytes: &mut Vec<u8>) -> Result<()> {
    let id = &trace.channel.id;
    let mut codes = String::new();
    for (name, code, width) in [
        ("station", &id.station, 5),
        ("location", &id.location, 2),
        ("channel", &id.channel, 3),
        ("network", &id.network, 2),
    ] {
        let fits = code.len() <= width && code.bytes().all(|byte| byte.is_ascii_graphic());
        ensure!(
            fits,
            "the {name} code '{code}' does not fit miniSEED, which allows {width} plain characters; shorten it"
        );
        codes += &format!("{code:width$}");
    }
    let rate_hz = trace.channel.sample_rate_hz;
    let (factor, multiplier, exact) = nominal_rate(rate_hz);
    let encoding = match trace.samples {
        Samples::I32(_) => 3,
        Samples::F32(_) => 4,
        Samples::F64(_) => 5,
    };
    let data_offset = if exact { 64 } else { 128 };
    let per_record = (RECORD_BYTES - data_offset) / trace.samples.bytes_each();

    for first in (0..trace.samples.len()).step_by(per_record) {
        let range = first..(first + per_record).min(trace.samples.len());
        let sequence = bytes.len() / RECORD_BYTES % 999_999 + 1;
        let at = bytes.len();
        bytes.resize(at + RECORD_BYTES, 0);
        let (header, data) = bytes[at..].split_at_mut(data_offset);
        let data = &mut data[..range.len() * trace.samples.bytes_each()];
        match &trace.samples {
            Samples::I32(values) => BigEndian::write_i32_into(&values[range.clone()], data),
            Samples::F32(values) => BigEndian::write_f32_into(&values[range.clone()], data),
            Samples::F64(values) => BigEndian::write_f64_into(&values[range.clone()], data),
        }

        let (year, day, clock, nanosecond) = Time(trace.time_of(first).0 + 500).to_ordinal();
        header[..20].copy_from_slice(format!("{sequence:06}D {codes}").as_bytes());
        BigEndian::write_u16_into(&[year as u16, day as u16], &mut header[20..24]);
        header[24..27].copy_from_slice(&clock.map(|part| part as u8));
        BigEndian::write_u16_into(&[(nanosecond / 100_000) as u16, range.len() as u16], &mut header[28..32]);
        BigEndian::write_i16_into(&[factor, multiplier], &mut header[32..36]);
        header[39] = if exact { 2 } else { 3 };
        BigEndian::write_u16_into(&[data_offset as u16, 48, 1000, 56], &mut header[44..52]);
        header[52..55].copy_from_slice(&[encoding, 1, RECORD_EXPONENT]);
        BigEndian::write_u16_into(&[1001, if exact { 0 } else { 64 }], &mut header[56..60]);
        header[61] = (nanosecond % 100_000 / 1000) as u8;
        if !exact {
            BigEndian::write_u16(&mut header[64..], 100);
            BigEndian::write_f32(&mut header[68..], rate_hz as f32);
        }
    }
    Ok(())
}

/// The header's factor and multiplier, and whether they give the rate exactly.
fn nominal_rate(rate_hz: f64) -> (i16, i16, bool) {
    let exact = (1..=1000i16).find_map(|divisor| {
        let factor = rate_hz * f64::from(divisor);
        ((factor - factor.round()).abs() < 1e-9 && factor <= 32767.0)
            .then(|| (factor.round() as i16, -divisor))
    });
    exact.map_or(((rate_hz.round() as i16).max(1), 1, false), |(factor, multiplier)| {
        (factor, multiplier, true)
    })
}

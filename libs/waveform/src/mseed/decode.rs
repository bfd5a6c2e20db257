//! The sample encodings of miniSEED.

use super::header::{Header, STEIM_1, STEIM_2, crc_holds};
use super::steim;
use crate::Samples;
use crate::endian::Endian;

/// The samples of a record that has some, or what is wrong with it.
pub(crate) fn decode(header: &Header, record: &[u8]) -> Result<Samples, String> {
    if header.version == 3 && !crc_holds(record) {
        return Err("its CRC does not match".to_owned());
    }
    let data = record
        .get(header.data_offset..)
        .filter(|_| header.data_offset >= 40)
        .ok_or("its samples lie outside it")?;
    let (order, count) = (header.order, header.count);
    let words = |size: usize| match data.get(..count * size) {
        Some(bytes) => Ok(bytes.chunks_exact(size)),
        None => Err(format!("it is too short for the {count} samples that it declares")),
    };
    let int24 = |b: &[u8]| {
        i32::from_be_bytes(if order == Endian::Big { [b[0], b[1], b[2], 0] } else { [b[2], b[1], b[0], 0] })
            >> 8
    };
    Ok(match header.encoding {
        // 32 is DWWSSN.
        1 | 32 => Samples::I32(words(2)?.map(|word| order.i16(word).into()).collect()),
        2 => Samples::I32(words(3)?.map(int24).collect()),
        3 => Samples::I32(words(4)?.map(|word| order.i32(word)).collect()),
        4 => Samples::F32(words(4)?.map(|word| order.f32(word)).collect()),
        5 => Samples::F64(words(8)?.map(|word| order.f64(word)).collect()),
        STEIM_1 | STEIM_2 => Samples::I32(steim::decode(data, count, order, header.encoding == STEIM_2)?),
        12 => Samples::F32(words(3)?.map(|word| int24(word) as f32).collect()),
        13 => Samples::F32(words(2)?.map(|word| geoscope(order.u16(word) & 0x7fff)).collect()),
        14 => Samples::F32(words(2)?.map(|word| geoscope(order.u16(word))).collect()),
        16 => Samples::I32(words(2)?.map(|word| cdsn(order.u16(word))).collect()),
        30 => Samples::I32(words(2)?.map(|word| sro(order.u16(word))).collect::<Result<_, _>>()?),
        other => {
            return Err(format!(
                "its encoding ({other}) is not supported; convert the file to Steim or integers"
            ));
        }
    })
}

/// A biased 12-bit mantissa over a power of two.
fn geoscope(word: u16) -> f32 {
    (f32::from(word & 0x0fff) - 2048.0) / f32::from(1u16 << (word >> 12))
}

/// A biased 14-bit mantissa times one of four gains.
fn cdsn(word: u16) -> i32 {
    (i32::from(word & 0x3fff) - 0x1fff) * [1, 4, 16, 128][usize::from(word >> 14)]
}

/// A two's-complement 12-bit mantissa times 2^(10 − gain).
fn sro(word: u16) -> Result<i32, &'static str> {
    let shift = 10u16.checked_sub(word >> 12).ok_or("an SRO gain is out of range")?;
    Ok(i32::from((word << 4) as i16 >> 4) << shift)
}

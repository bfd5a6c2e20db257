//! Steim 1 and 2 compression (SEED manual 2.4, appendix B).

use crate::endian::Endian;

/// Writes the `COUNT` signed fields of `BITS` bits at the low end of a word, highest first.
#[inline(always)]
fn unpack<const COUNT: usize, const BITS: usize>(word: u32, differences: &mut [i32]) -> usize {
    for (i, difference) in differences[..COUNT].iter_mut().enumerate() {
        *difference = ((word << (32 - BITS * (COUNT - i))) as i32) >> (32 - BITS);
    }
    COUNT
}

pub(super) fn decode(
    frames: &[u8],
    count: usize,
    order: Endian,
    is_steim_2: bool,
) -> Result<Vec<i32>, String> {
    let too_few = || format!("it holds fewer than the {count} samples that it declares");
    if frames.len() < 12 || count > frames.len() / 4 * 7 {
        return Err(too_few());
    }
    // Room for the last word's surplus.
    let mut samples = vec![0; count + 7];
    let mut filled = 0;
    'frames: for frame in frames.chunks(64).filter(|frame| frame.len() >= 4) {
        let codes = order.u32(frame);
        for (i, bytes) in frame.as_chunks::<4>().0.iter().enumerate().skip(1) {
            let (word, room) = (order.u32(bytes), &mut samples[filled..]);
            filled += match ((codes >> (30 - 2 * i)) & 3, is_steim_2, word >> 30) {
                (0, ..) => 0,
                // Bytes, and the half-words of Steim 1, keep their sequence in either byte order.
                (1, ..) => unpack::<4, 8>(u32::from_be_bytes(*bytes), room),
                (2, false, _) => {
                    unpack::<2, 16>(if order == Endian::Big { word } else { word.rotate_left(16) }, room)
                }
                (_, false, _) => unpack::<1, 32>(word, room),
                (2, true, 1) => unpack::<1, 30>(word, room),
                (2, true, 2) => unpack::<2, 15>(word, room),
                (2, true, 3) => unpack::<3, 10>(word, room),
                (3, true, 0) => unpack::<5, 6>(word, room),
                (3, true, 1) => unpack::<6, 5>(word, room),
                (3, true, 2) => unpack::<7, 4>(word, room),
                _ => return Err("its Steim frames hold an impossible code".to_owned()),
            };
            if filled >= count {
                break 'frames;
            }
        }
    }
    if filled < count {
        return Err(too_few());
    }
    samples.truncate(count);

    // The first difference refers to the record before; the first sample is given outright.
    samples[0] = order.i32(&frames[4..]);
    let mut level = 0i32;
    for sample in &mut samples {
        level = level.wrapping_add(*sample);
        *sample = level;
    }
    match order.i32(&frames[8..]) {
        last if last == level => Ok(samples),
        last => Err(format!("its samples end at {level}, but its check value is {last}")),
    }
}

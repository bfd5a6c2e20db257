//! Steim 1 and 2 compression (SEED manual 2.4, appendix B).

use groundhum_signal::vector::widest;

use crate::endian::Endian;

/// More than any word holds.
const LANES: usize = 8;
/// More than a frame's 15 words hold, and a power of two so that a mask keeps an index within it.
const FRAME_ROOM: usize = 128;

/// How a word's differences lie in it: each is shifted left to the top, and then right with its sign.
#[derive(Clone, Copy)]
#[repr(align(128))]
struct Packing {
    left: [u32; LANES],
    right: [u32; LANES],
    count: usize,
    is_possible: bool,
}

/// So many fields at the low end of a word, with the first highest, or else lowest.
const fn fields(count: u32, bits: u32, first_highest: bool) -> Packing {
    let (mut left, mut lane) = ([0; LANES], 0);
    while lane < count {
        left[lane as usize] = 32 - bits * if first_highest { count - lane } else { lane + 1 };
        lane += 1;
    }
    Packing { left, right: [32 - bits; LANES], count: count as usize, is_possible: true }
}

/// By the word's code in its frame, and then its own top two bits.
const fn packings(is_steim_2: bool, is_big: bool) -> [[Packing; 4]; 4] {
    let (none, impossible) = (fields(0, 32, true), Packing { is_possible: false, ..fields(0, 32, true) });
    // Bytes, and the half-words of Steim 1, keep their sequence in either byte order.
    let bytes = [fields(4, 8, is_big); 4];
    if is_steim_2 {
        let wide = [impossible, fields(1, 30, true), fields(2, 15, true), fields(3, 10, true)];
        [[none; 4], bytes, wide, [fields(5, 6, true), fields(6, 5, true), fields(7, 4, true), impossible]]
    } else {
        [[none; 4], bytes, [fields(2, 16, is_big); 4], [fields(1, 32, true); 4]]
    }
}

static PACKINGS: [[[[Packing; 4]; 4]; 2]; 2] =
    [[packings(false, false), packings(false, true)], [packings(true, false), packings(true, true)]];

/// Sums the differences, from this first sample, until there are `count` samples or the frames end. Says whether
/// their codes were all possible. Every word writes all the lanes, since its packing cannot be foreseen.
#[inline(always)]
fn unpack(
    frames: &[u8],
    read: impl Fn([u8; 4]) -> u32,
    packings: &[[Packing; 4]; 4],
    count: usize,
    samples: &mut Vec<i32>,
) -> bool {
    let words = frames.as_chunks::<4>().0;
    let (mut room, mut level, first) = ([0; FRAME_ROOM + LANES], 0i32, read(words[1]) as i32);
    for frame in words.chunks(16) {
        let (mut codes, mut filled, wanted) = (read(frame[0]), 0, count - samples.len());
        for &bytes in &frame[1..] {
            codes <<= 2;
            let word = read(bytes);
            let packing = &packings[(codes >> 30) as usize][(word >> 30) as usize];
            let lanes = &mut room[filled % FRAME_ROOM..][..LANES];
            for (lane, difference) in lanes.iter_mut().enumerate() {
                *difference =
                    (word.wrapping_shl(packing.left[lane]) as i32).wrapping_shr(packing.right[lane]);
            }
            if !packing.is_possible && filled < wanted {
                return false;
            }
            filled += packing.count;
        }
        // The first difference refers to the record before; the first sample is given outright.
        if samples.is_empty() {
            room[0] = first;
        }
        let differences = &mut room[..filled.min(wanted)];
        for difference in differences.iter_mut() {
            level = level.wrapping_add(*difference);
            *difference = level;
        }
        samples.extend_from_slice(differences);
        if samples.len() == count {
            break;
        }
    }
    true
}

#[inline(always)]
fn sum_up(frames: &[u8], count: usize, order: Endian, is_steim_2: bool) -> Option<Vec<i32>> {
    let (packings, mut samples) =
        (&PACKINGS[usize::from(is_steim_2)][usize::from(order == Endian::Big)], Vec::with_capacity(count));
    let is_possible = match order {
        Endian::Big => unpack(frames, u32::from_be_bytes, packings, count, &mut samples),
        Endian::Little => unpack(frames, u32::from_le_bytes, packings, count, &mut samples),
    };
    is_possible.then_some(samples)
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
    let samples = widest(
        #[inline(always)]
        || sum_up(frames, count, order, is_steim_2),
    );
    let (samples, check) =
        (samples.ok_or("its Steim frames hold an impossible code")?, order.i32(&frames[8..]));
    match samples.get(count - 1) {
        None => Err(too_few()),
        Some(&last) if last == check => Ok(samples),
        Some(last) => Err(format!("its samples end at {last}, but its check value is {check}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_widest_instructions_unpack_any_bytes_as_the_portable_ones_do() {
        for seed in 1..400u32 {
            let frames: Vec<u8> = (0..128u32)
                .map(|i| ((i + 7).wrapping_mul(seed).wrapping_mul(2_654_435_761) >> 24) as u8)
                .collect();
            let (order, is_steim_2) =
                (if seed % 2 == 0 { Endian::Big } else { Endian::Little }, seed % 4 < 2);
            let wide = widest(
                #[inline(always)]
                || sum_up(&frames, 20, order, is_steim_2),
            );
            assert_eq!(wide, sum_up(&frames, 20, order, is_steim_2));
        }
    }
}

//! Steim 1 and 2 compression (SEED manual 2.4, appendix B).

use groundhum_signal::vector::widest;

use crate::endian::Endian;

/// More than any word holds.
const LANES: usize = 8;
/// So many that the frame's count shows it.
const IMPOSSIBLE: u32 = 1 << 16;

/// How a word's differences lie in it: each is shifted left to the top, and then right with its sign.
#[derive(Clone, Copy)]
struct Packing {
    left: [u32; LANES],
    right: u32,
    count: u32,
}

/// So many fields at the low end of a word, with the first highest, or else lowest.
const fn fields(count: u32, bits: u32, first_highest: bool) -> Packing {
    let (mut left, mut lane) = ([0; LANES], 0);
    while lane < count {
        left[lane as usize] = 32 - bits * if first_highest { count - lane } else { lane + 1 };
        lane += 1;
    }
    Packing { left, right: 32 - bits, count }
}

/// By the word's code in its frame, and then its own top two bits.
const fn packings(is_steim_2: bool, is_big: bool) -> [[Packing; 4]; 4] {
    let (none, impossible) = (fields(0, 32, true), Packing { count: IMPOSSIBLE, ..fields(0, 32, true) });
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

/// Fills in at least `count` differences, and returns how many; `None` for an impossible code before that.
/// Every word writes all the lanes and has no branch, since its packing cannot be foreseen.
#[inline(always)]
fn unpack(
    frames: &[u8],
    read: impl Fn([u8; 4]) -> u32,
    packings: &[Packing],
    count: usize,
    room: &mut [i32],
) -> Option<usize> {
    let (mut filled, packings) = (0, &packings[..16]);
    for frame in frames.as_chunks::<4>().0.chunks(16) {
        let mut codes = read(frame[0]);
        for &bytes in &frame[1..] {
            codes <<= 2;
            let word = read(bytes);
            let packing = &packings[(codes >> 30 << 2 | word >> 30) as usize];
            let mut lanes = [0; LANES];
            for (lane, left) in lanes.iter_mut().zip(packing.left) {
                *lane = (word.wrapping_shl(left) as i32).wrapping_shr(packing.right);
            }
            room[filled..filled + LANES].copy_from_slice(&lanes);
            filled += packing.count as usize;
            if filled >= count || packing.count == IMPOSSIBLE {
                return (packing.count != IMPOSSIBLE).then_some(filled);
            }
        }
    }
    Some(filled)
}

#[inline(always)]
fn differences(
    frames: &[u8],
    count: usize,
    order: Endian,
    is_steim_2: bool,
    room: &mut [i32],
) -> Option<usize> {
    let packings = PACKINGS[usize::from(is_steim_2)][usize::from(order == Endian::Big)].as_flattened();
    match order {
        Endian::Big => unpack(frames, u32::from_be_bytes, packings, count, room),
        Endian::Little => unpack(frames, u32::from_le_bytes, packings, count, room),
    }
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
    let mut samples = vec![0; count + LANES];
    let filled = widest(
        #[inline(always)]
        || differences(frames, count, order, is_steim_2, &mut samples),
    );
    if filled.ok_or("its Steim frames hold an impossible code")? < count {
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
            let (mut wide, mut portable) = ([0; 40], [0; 40]);
            let filled = widest(
                #[inline(always)]
                || differences(&frames, 32, order, is_steim_2, &mut wide),
            );
            assert_eq!(
                (filled, wide),
                (differences(&frames, 32, order, is_steim_2, &mut portable), portable)
            );
        }
    }
}

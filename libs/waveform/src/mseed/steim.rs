//! Steim 1 and 2 compression (SEED manual 2.4, appendix B).

use groundhum_signal::vector::{LEAD, running_sums, widest};

use crate::endian::Endian;

/// More than any word holds.
const LANES: usize = 8;
/// More than a frame's 15 words hold, and a power of two so that a mask keeps an index within it.
const FRAME_ROOM: usize = 128;
/// The count of a word whose code means nothing. It shows in a frame's total, and moves no index.
const IMPOSSIBLE: usize = FRAME_ROOM;

/// How a word's differences lie in it: each is shifted left to the top, and then right with its sign.
#[derive(Clone, Copy)]
#[repr(align(128))]
struct Packing {
    left: [u32; LANES],
    right: [u32; LANES],
    count: usize,
}

/// So many fields at the low end of a word, with the first highest, or else lowest.
const fn fields(count: u32, bits: u32, first_highest: bool) -> Packing {
    let (mut left, mut lane) = ([0; LANES], 0);
    while lane < count {
        left[lane as usize] = 32 - bits * if first_highest { count - lane } else { lane + 1 };
        lane += 1;
    }
    Packing { left, right: [32 - bits; LANES], count: count as usize }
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

/// A frame's words after the first, each with its packing.
#[inline(always)]
fn words_of<'a>(
    frame: &'a [[u8; 4]],
    read: &'a impl Fn([u8; 4]) -> u32,
    packings: &'a [[Packing; 4]; 4],
) -> impl Iterator<Item = (u32, &'a Packing)> {
    let mut codes = read(frame[0]);
    frame[1..].iter().map(move |&bytes| {
        codes <<= 2;
        (read(bytes), &packings[(codes >> 30) as usize][(read(bytes) >> 30) as usize])
    })
}

/// Returns the sum of the counts. Every word writes all the lanes, since its packing cannot be foreseen.
#[inline(always)]
fn spread<'a>(
    words: impl Iterator<Item = (u32, &'a Packing)>,
    room: &mut [i32; FRAME_ROOM + LANES],
) -> usize {
    let mut filled = 0;
    for (word, packing) in words {
        // Made apart, since the compiler cannot know that the room and the packings do not overlap.
        let mut differences = [0; LANES];
        for (lane, difference) in differences.iter_mut().enumerate() {
            *difference = (word.unbounded_shl(packing.left[lane]) as i32) >> packing.right[lane].min(31);
        }
        room[filled % FRAME_ROOM..][..LANES].copy_from_slice(&differences);
        filled += packing.count;
    }
    filled
}

/// Spreads the differences until there are `count` or the frames end. Returns how many, unless a code is impossible.
#[inline(always)]
fn unpack(
    frames: &[u8],
    read: impl Fn([u8; 4]) -> u32,
    packings: &[[Packing; 4]; 4],
    count: usize,
    differences: &mut [i32],
) -> Option<usize> {
    let mut done = 0;
    for frame in frames.as_chunks::<4>().0.chunks(16) {
        let room = differences[done..].first_chunk_mut()?;
        // A known length lets the loop be unrolled.
        let filled = match frame.first_chunk::<16>() {
            Some(whole) => spread(words_of(whole, &read, packings), room),
            None => spread(words_of(frame, &read, packings), room),
        };
        if filled >= IMPOSSIBLE {
            let counts = words_of(frame, &read, packings).map(|(_, packing)| packing.count);
            let possible: usize = counts.take_while(|&count| count != IMPOSSIBLE).sum();
            return (done + possible >= count).then_some(count);
        }
        done += filled;
        if done >= count {
            return Some(count);
        }
    }
    Some(done)
}

#[inline(always)]
fn sum_up(frames: &[u8], count: usize, order: Endian, is_steim_2: bool) -> Option<Vec<i32>> {
    let packings = &PACKINGS[usize::from(is_steim_2)][usize::from(order == Endian::Big)];
    let mut samples = vec![0; LEAD + count + FRAME_ROOM + LANES];
    let count = match order {
        Endian::Big => unpack(frames, u32::from_be_bytes, packings, count, &mut samples[LEAD..]),
        Endian::Little => unpack(frames, u32::from_le_bytes, packings, count, &mut samples[LEAD..]),
    }?;
    // The first difference refers to the record before; the first sample is given outright.
    samples[LEAD] = order.i32(&frames[4..]);
    running_sums(&mut samples[..LEAD + count.next_multiple_of(LEAD)]);
    samples.truncate(count);
    Some(samples)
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
    fn an_impossible_code_counts_only_before_the_last_sample() {
        // The first and last samples, four differences of a byte each, and then code 2 with a subcode of 0.
        let words: [u32; 5] = [0b0110 << 22, 10, 16, 0x0001_0203, 0];
        let frame = words.map(u32::to_be_bytes).concat();
        assert_eq!(decode(&frame, 4, Endian::Big, true), Ok(vec![10, 11, 13, 16]));
        assert!(decode(&frame, 5, Endian::Big, true).unwrap_err().contains("impossible"));
    }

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

//! Plain loops, compiled also for the processor's widest vectors.
//!
//! The compiler may not reorder floating-point sums, so a loop gives the same bits on every instruction set.

use pulp::{Arch, Simd, WithSimd};

struct Work<F>(F);

impl<T, F: FnOnce() -> T> WithSimd for Work<F> {
    type Output = T;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> T {
        (self.0)()
    }
}

/// Runs a closure on the widest instructions that there are. It, and what it calls, must be `#[inline(always)]`.
#[inline]
pub fn widest<T>(work: impl FnOnce() -> T) -> T {
    Arch::new().dispatch(Work(work))
}

/// Appends the values, whose making must be small enough to be inlined.
#[inline]
pub fn extend_widest<T>(results: &mut Vec<T>, values: impl ExactSizeIterator<Item = T>) {
    widest(
        #[inline(always)]
        || results.extend(values),
    );
}

/// As [`extend_widest`], into a new list.
#[inline]
pub fn collect_widest<T>(values: impl ExactSizeIterator<Item = T>) -> Vec<T> {
    let mut results = Vec::with_capacity(values.len());
    extend_widest(&mut results, values);
    results
}

/// The sum of a term of each value and its place. Separate running sums let the compiler use vector registers.
#[inline(always)]
pub fn sum(values: &[f64], term: impl Fn(f64, f64) -> f64) -> f64 {
    const LANES: usize = 16;
    let (chunks, rest) = values.as_chunks::<LANES>();
    let (mut sums, mut places) = ([0.0; LANES], std::array::from_fn::<f64, LANES, _>(|lane| lane as f64));
    for chunk in chunks {
        for lane in 0..LANES {
            sums[lane] += term(chunk[lane], places[lane]);
            places[lane] += LANES as f64;
        }
    }
    let mut total = 0.0;
    for (&value, place) in rest.iter().zip(places) {
        total += term(value, place);
    }
    for lane in 0..4 {
        total += (sums[lane] + sums[lane + 4]) + (sums[lane + 8] + sums[lane + 12]);
    }
    total
}

/// As many integers as any vector holds.
pub const LEAD: usize = 16;

/// Takes [`LEAD`] zeros and then differences, and leaves their wrapping running sums, from its start on.
/// The differences must fill whole multiples of [`LEAD`].
pub fn running_sums(values: &mut [i32]) {
    Arch::new().dispatch(RunningSums(values));
}

struct RunningSums<'a>(&'a mut [i32]);

impl WithSimd for RunningSums<'_> {
    type Output = ();

    /// Each lane goes on from the same lane of the vector before, by the differences that lie between.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (mut sums, mut rest) = (simd.splat_i32s(0), self.0);
        while let Some(near) = rest.get_mut(..LEAD + S::I32_LANES) {
            let from = |back: usize| S::as_simd_i32s(&near[LEAD - back..]).0[0];
            let mut step = from(0);
            for back in 1..S::I32_LANES {
                step = simd.add_i32s(step, from(back));
            }
            sums = simd.add_i32s(sums, step);
            S::as_mut_simd_i32s(near).0[0] = sums;
            rest = &mut rest[S::I32_LANES..];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odd_numbers_sum_to_squares_on_any_instructions() {
        for arch in [Arch::Scalar, Arch::new()] {
            let mut values: Vec<i32> = [0; LEAD].into_iter().chain((0..48).map(|i| 2 * i + 1)).collect();
            arch.dispatch(RunningSums(&mut values));
            assert_eq!(values[..48], Vec::from_iter((1..=48).map(|i| i * i)));
        }
    }

    #[test]
    fn the_widest_instructions_give_the_portable_bits() {
        let values: Vec<f64> = (0..1003).map(|i| f64::from(i).sin()).collect();
        let moment = widest(
            #[inline(always)]
            || sum(&values, |value, place| value * place),
        );
        assert_eq!(moment, sum(&values, |value, place| value * place));
        assert!(
            (moment - values.iter().zip(0..).map(|(value, place)| value * f64::from(place)).sum::<f64>())
                .abs()
                < 1e-9
        );
    }
}

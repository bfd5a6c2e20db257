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

/// A function of each value, which must be small enough to be inlined.
#[inline]
pub fn map_widest<From: Copy, To: Copy + Default>(values: &[From], function: impl Fn(From) -> To) -> Vec<To> {
    let mut results = vec![To::default(); values.len()];
    widest(
        #[inline(always)]
        || {
            for (result, &value) in results.iter_mut().zip(values) {
                *result = function(value);
            }
        },
    );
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

#[cfg(test)]
mod tests {
    use super::*;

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

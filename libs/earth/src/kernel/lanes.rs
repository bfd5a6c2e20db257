//! Vectors of f64 with the usual operators, over any of `pulp`'s instruction sets.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

use crate::stiffness::Number;

/// Two registers. A probe is one long chain of results that wait for one another, and two chains overlap.
#[derive(Debug, Clone, Copy)]
pub(super) struct Lanes<S: Simd>(S, [S::f64s; 2]);

/// One instruction on both registers of its arguments.
macro_rules! both {
    ($instruction:ident, $first:expr $(, $other:expr)*) => {{
        let simd = $first.0;
        Lanes(simd, [simd.$instruction($first.1[0] $(, $other.1[0])*), simd.$instruction($first.1[1] $(, $other.1[1])*)])
    }};
}

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                both!($instruction, self, other)
            }
        }
    };
}
operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Simd> Number for Lanes<S> {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self(self.0, [self.0.splat_f64s(value); 2])
    }
}

impl<S: Simd> Lanes<S> {
    pub const COUNT: usize = 2 * S::F64_LANES;

    #[inline(always)]
    pub fn load(simd: S, values: &[f64]) -> Self {
        Self(simd, bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[..Self::COUNT])))
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64]) {
        values[..Self::COUNT].copy_from_slice(bytemuck::cast_slice(&self.1));
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        both!(sqrt_f64s, self)
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        both!(abs_f64s, self)
    }

    #[inline(always)]
    pub fn at_most(self, limit: f64) -> Self {
        both!(min_f64s, self, self.constant(limit))
    }

    #[inline(always)]
    pub fn at_least(self, limit: f64) -> Self {
        both!(max_f64s, self, self.constant(limit))
    }

    /// `self * factor + term`, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        both!(mul_add_e_f64s, self, factor, term)
    }

    /// To the nearest whole number: adding 1.5 · 2⁵² leaves no bits for a fraction.
    #[inline(always)]
    pub fn round(self) -> Self {
        let shift = self.constant(6_755_399_441_055_744.0);
        (self + shift) - shift
    }

    /// Lane by lane, `negative` where this is under zero and `otherwise` elsewhere.
    #[inline(always)]
    pub fn if_negative(self, negative: Self, otherwise: Self) -> Self {
        let (simd, zero) = (self.0, self.0.splat_f64s(0.0));
        let masks = [simd.less_than_f64s(self.1[0], zero), simd.less_than_f64s(self.1[1], zero)];
        Self(
            simd,
            [
                simd.select_f64s(masks[0], negative.1[0], otherwise.1[0]),
                simd.select_f64s(masks[1], negative.1[1], otherwise.1[1]),
            ],
        )
    }

    /// 1 where this is under zero, else 0.
    #[inline(always)]
    pub fn is_negative(self) -> Self {
        self.if_negative(self.constant(1.0), self.constant(0.0))
    }
}

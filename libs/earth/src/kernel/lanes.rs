//! A vector of f64 with the usual operators, over any of `pulp`'s instruction sets.

use std::ops::{Add, Div, Mul, Sub};

use pulp::Simd;

use crate::stiffness::Number;

#[derive(Debug, Clone, Copy)]
pub(super) struct Lanes<S: Simd>(S, S::f64s);

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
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
        Self(self.0, self.0.splat_f64s(value))
    }
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn load(simd: S, values: &[f64]) -> Self {
        Self(simd, bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[..S::F64_LANES])))
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64]) {
        values[..S::F64_LANES].copy_from_slice(bytemuck::cast_slice(&[self.1]));
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0, self.0.abs_f64s(self.1))
    }

    #[inline(always)]
    pub fn at_most(self, limit: f64) -> Self {
        Self(self.0, self.0.min_f64s(self.1, self.constant(limit).1))
    }

    #[inline(always)]
    pub fn at_least(self, limit: f64) -> Self {
        Self(self.0, self.0.max_f64s(self.1, self.constant(limit).1))
    }

    /// `self * factor + term`, fused where the processor can.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f64s(self.1, factor.1, term.1))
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
        let mask = self.0.less_than_f64s(self.1, self.constant(0.0).1);
        Self(self.0, self.0.select_f64s(mask, negative.1, otherwise.1))
    }

    /// 1 where this is under zero, else 0.
    #[inline(always)]
    pub fn is_negative(self) -> Self {
        self.if_negative(self.constant(1.0), self.constant(0.0))
    }
}

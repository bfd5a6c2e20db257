//! The count and determinant of [`crate::secular`], for a model in each lane and without a branch.

use std::f64::consts::{FRAC_1_PI, PI};

use pulp::Simd;

use super::lanes::Lanes;
use super::{LayerLanes, WIDTH};
use crate::secular::SIZE_RANGE;
use crate::stiffness::{Crossing, Matrix, Number, love_slab, love_stack, rayleigh_half_space, rayleigh_slab};

struct Crossed<S: Simd> {
    crossing: Crossing<Lanes<S>>,
    /// The square of the factor by which `even` and `odd` exceed the scalar code's.
    excess: Lanes<S>,
    half_waves: Lanes<S>,
}

/// One rational function serves tan and tanh: Lambert's continued fraction at a quarter of the
/// angle, doubled twice. It holds to 1e-14 for angles up to π/2, and up to 19 where tanh is 1.
#[inline(always)]
fn cross<S: Simd>(square: Lanes<S>, half_thickness: Lanes<S>) -> Crossed<S> {
    let one = square.constant(1.0);
    let rate = square.abs().sqrt().at_least(1e-30);
    let phase = rate * half_thickness;
    let turns = (phase * one.constant(FRAC_1_PI)).round();
    let rest = turns.mul_add(one.constant(-PI), phase);
    let angle = square.if_negative(rest, phase.at_most(19.0)) * one.constant(0.25);
    let sign = square.if_negative(one.constant(-1.0), one);
    let x = sign * angle * angle;

    const LEADING: f64 = 2_027_025.0;
    let mut even = one.constant(1.0 / LEADING);
    for coefficient in [630.0, 51_975.0, 945_945.0, LEADING] {
        even = even.mul_add(x, one.constant(coefficient / LEADING));
    }
    let mut odd = one.constant(36.0 / LEADING);
    for coefficient in [6_930.0, 270_270.0, LEADING] {
        odd = odd.mul_add(x, one.constant(coefficient / LEADING));
    }
    odd = odd * angle;
    for _ in 0..2 {
        (even, odd) = ((sign * odd).mul_add(odd, even * even), (even + even) * odd);
    }

    let excess = square.if_negative(odd.mul_add(odd, even * even), even * even);
    let half_waves = square.if_negative(turns + turns - rest.is_negative(), one.constant(0.0));
    Crossed { crossing: Crossing { square, even, odd: odd / rate }, excess, half_waves }
}

#[inline(always)]
fn negative_eigenvalues<S: Simd>(matrix: Matrix<Lanes<S>>) -> Lanes<S> {
    let both = (matrix.xx + matrix.zz).is_negative();
    matrix.determinant().if_negative(both.constant(1.0), both + both)
}

/// The trials, one for each lane, and their answers.
pub(super) struct Trials {
    pub omega_rad_s: [f64; WIDTH],
    pub velocity_m_s: [f64; WIDTH],
    pub count: [f64; WIDTH],
    pub size: [f64; WIDTH],
}

/// Probes the lanes from `at`. `layers` runs from the half-space up.
#[inline(always)]
pub(super) fn rayleigh<S: Simd>(simd: S, layers: &[LayerLanes], trials: &mut Trials, at: usize) {
    let velocity = Lanes::load(simd, &trials.velocity_m_s[at..]);
    let half_wavenumber = Lanes::load(simd, &trials.omega_rad_s[at..]) / (velocity + velocity);
    let (squared, one) = (velocity * velocity, velocity.constant(1.0));

    let inertia = squared * Lanes::load(simd, &layers[0].s_slowness_squared[at..]);
    let r = (one - squared * Lanes::load(simd, &layers[0].p_slowness_squared[at..])).sqrt();
    let mut stiffness = rayleigh_half_space(r, (one - inertia).at_least(0.0).sqrt(), inertia, one);
    let (mut count, mut factor) = (one.constant(0.0), one);

    for layer in &layers[1..] {
        let half_thickness = half_wavenumber * Lanes::load(simd, &layer.thickness_m[at..]);
        let modulus = Lanes::load(simd, &layer.modulus[at..]);
        let s_ratio = squared * Lanes::load(simd, &layer.s_slowness_squared[at..]);
        let p = cross(one - squared * Lanes::load(simd, &layer.p_slowness_squared[at..]), half_thickness);
        let s = cross(one - s_ratio, half_thickness);
        let inertia = modulus * s_ratio;
        let slab = rayleigh_slab(p.crossing, s.crossing, inertia, modulus);
        let (top, pivot) = slab.slab.stack(stiffness);

        let sliding = p.half_waves + s.half_waves + p.crossing.square.is_negative();
        let modes = sliding - slab.sliding[0].is_negative() - slab.sliding[1].is_negative()
            + negative_eigenvalues(pivot);
        let growth = (pivot.determinant() * slab.clamped / (inertia * inertia * p.excess * s.excess)).abs();
        // A negative thickness marks a lane whose model has no such layer.
        count = half_thickness.if_negative(count, count + modes);
        factor = half_thickness
            .if_negative(factor, (factor * growth).at_least(SIZE_RANGE.0).at_most(SIZE_RANGE.1));
        stiffness = Matrix {
            xx: half_thickness.if_negative(stiffness.xx, top.xx),
            xz: half_thickness.if_negative(stiffness.xz, top.xz),
            zz: half_thickness.if_negative(stiffness.zz, top.zz),
        };
    }
    (count + negative_eigenvalues(stiffness)).store(&mut trials.count[at..]);
    (factor * stiffness.determinant().abs()).store(&mut trials.size[at..]);
}

/// As [`rayleigh`], for Love waves.
#[inline(always)]
pub(super) fn love<S: Simd>(simd: S, layers: &[LayerLanes], trials: &mut Trials, at: usize) {
    let velocity = Lanes::load(simd, &trials.velocity_m_s[at..]);
    let half_wavenumber = Lanes::load(simd, &trials.omega_rad_s[at..]) / (velocity + velocity);
    let (squared, one) = (velocity * velocity, velocity.constant(1.0));

    let mut stiffness =
        (one - squared * Lanes::load(simd, &layers[0].s_slowness_squared[at..])).at_least(0.0).sqrt();
    let (mut count, mut factor) = (one.constant(0.0), one);

    for layer in &layers[1..] {
        let half_thickness = half_wavenumber * Lanes::load(simd, &layer.thickness_m[at..]);
        let modulus = Lanes::load(simd, &layer.modulus[at..]);
        let s = cross(one - squared * Lanes::load(simd, &layer.s_slowness_squared[at..]), half_thickness);
        let (top, pivot) = love_stack(love_slab(s.crossing, modulus), stiffness);

        let growth = (pivot * s.crossing.even * s.crossing.odd / (modulus * s.excess)).abs();
        count = half_thickness.if_negative(count, count + s.half_waves + pivot.is_negative());
        factor = half_thickness
            .if_negative(factor, (factor * growth).at_least(SIZE_RANGE.0).at_most(SIZE_RANGE.1));
        stiffness = half_thickness.if_negative(stiffness, top);
    }
    (count + stiffness.is_negative()).store(&mut trials.count[at..]);
    (factor * stiffness.abs()).store(&mut trials.size[at..]);
}

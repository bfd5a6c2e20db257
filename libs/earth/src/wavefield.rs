//! Ambient noise as a mixture of modes, stirred by random forces on the surface around a site.
//!
//! With R the residues of a [`Mode`], forces of equal power in all three directions give it the power
//!
//! ```text
//! vertical    k (Rzz² + Rxz²)  =  k Rzz (Rzz + Rxx)
//! radial      k (Rxz² + Rxx²)  =  k Rxx (Rzz + Rxx)
//! transverse  k Rsh²
//! ```
//!
//! (Arai and Tokimatsu 2004), times what it keeps on the way from the sources. The coherency of two stations
//! r apart is the sum of the modes' Bessel functions, each by its share w (Tokimatsu et al. 1992):
//!
//! ```text
//! vertical    Σ w J0(kr)
//! radial      Σ_Rayleigh w (J0 − J2) + Σ_Love w (J0 + J2),  and the transverse with the signs swapped
//! ```

use std::f64::consts::TAU;

use crate::{Mode, Model, Modes, Wave};

/// Qs of soil is about Vs over this, within these limits.
const VS_PER_Q_M_S: f64 = 12.0;
const QUALITY: (f64, f64) = (10.0, 100.0);
/// A mode whose energy is slower than this share of its phase is taken to have that speed.
const SLOWEST_GROUP: f64 = 0.1;

/// What stirs the ground.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sources {
    /// The distance of the nearest. From there outward, each doubling of the distance holds equal power.
    pub nearest_m: f64,
    /// What multiplies the power of Love waves.
    pub love_factor: f64,
    /// What multiplies the power of every mode but the fundamental.
    pub higher_mode_factor: f64,
    /// The share of each component's power that scattering and body waves give to the other. It fills the singular
    /// peak and trough of H/V.
    pub spill: f64,
}

impl Default for Sources {
    fn default() -> Self {
        Self { nearest_m: 50.0, love_factor: 1.0, higher_mode_factor: 1.0, spill: 0.01 }
    }
}

impl Sources {
    /// ln of the power that reaches the site: of ∫ exp(−2αr) dr/r ≈ exp(−x) ln(1 + 1/x), x being 2αr at the
    /// nearest source.
    fn ln_kept(&self, mode: &Mode, frequency_hz: f64) -> f64 {
        let loss = loss_per_m(mode, frequency_hz) * self.nearest_m;
        (1.0 / loss).ln_1p().ln() - loss
    }
}

/// 2α = ω / (U Q), for a mode that lives in ground whose Vs is about √(U c).
fn loss_per_m(mode: &Mode, frequency_hz: f64) -> f64 {
    let group_m_s = group_m_s(mode);
    let quality = ((group_m_s * mode.velocity_m_s).sqrt() / VS_PER_Q_M_S).clamp(QUALITY.0, QUALITY.1);
    TAU * frequency_hz / (group_m_s * quality)
}

fn group_m_s(mode: &Mode) -> f64 {
    mode.group_velocity_m_s.clamp(SLOWEST_GROUP * mode.velocity_m_s, mode.velocity_m_s / SLOWEST_GROUP.sqrt())
}

/// A direction of motion at a pair of stations: up, along the pair, or across it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Motion {
    /// Up.
    Vertical,
    /// Along the pair.
    Radial,
    /// Across the pair.
    Transverse,
}

impl Motion {
    /// What multiplies J2 in the coherency of a wave: −1 where the wave moves the ground along its path.
    pub fn second_order(self, wave: Wave) -> f64 {
        match (self, wave) {
            (Self::Vertical, _) => 0.0,
            (Self::Radial, Wave::Rayleigh) | (Self::Transverse, Wave::Love) => -1.0,
            _ => 1.0,
        }
    }

    /// The coherency of one mode that comes evenly from all sides (Aki 1957). `phase` is k r.
    pub fn coherency(self, wave: Wave, phase: f64) -> f64 {
        if self == Self::Vertical {
            return libm::j0(phase);
        }
        let j0 = libm::j0(phase);
        let j2 = if phase < 1e-4 { 0.0 } else { 2.0 * libm::j1(phase) / phase - j0 };
        j0 + self.second_order(wave) * j2
    }
}

/// One mode's part in the noise.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Part {
    /// Rayleigh or Love.
    pub wave: Wave,
    /// 0 for the fundamental.
    pub mode: usize,
    /// The phase velocity.
    pub velocity_m_s: f64,
    /// d ln c / d ln f, which is 1 − c/U.
    pub slope: f64,
    /// Its share of the vertical power.
    pub vertical_share: f64,
    /// Its share of the horizontal power.
    pub horizontal_share: f64,
    /// Rzz.
    vertical_per_pa: f64,
    loss_per_m: f64,
}

impl Part {
    /// Its vertical power at some distance from a vertical blow, k Rzz² exp(−2αr), but for a factor that all the
    /// modes of one frequency share.
    pub fn power_from_blow(&self, distance_m: f64) -> f64 {
        self.vertical_per_pa.powi(2) / self.velocity_m_s * (-self.loss_per_m * distance_m).exp()
    }

    /// Its share of the power in that direction.
    pub fn share(&self, motion: Motion) -> f64 {
        if motion == Motion::Vertical { self.vertical_share } else { self.horizontal_share }
    }
}

/// The noise at one frequency.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Wavefield {
    /// The frequency.
    pub frequency_hz: f64,
    /// The Rayleigh modes and then the Love modes, each slowest first.
    pub parts: Vec<Part>,
    /// H/V, with the quadratic mean of the two horizontals.
    pub ratio: f64,
}

impl Wavefield {
    /// At each frequency, from up to `modes` modes of each of the waves. Where the slowest are buried under a
    /// stiff crust, as many more are taken that reach the surface.
    pub fn of(
        model: &Model,
        sources: &Sources,
        frequencies_hz: &[f64],
        waves: &[Wave],
        modes: usize,
    ) -> Vec<Self> {
        let finder = Modes::of(model);
        let found: Vec<Vec<Mode>> =
            waves.iter().map(|&wave| finder.find_to_surface(wave, frequencies_hz, modes)).collect();
        let (mut left, mut here): (Vec<&[Mode]>, _) = (found.iter().map(Vec::as_slice).collect(), Vec::new());
        let mut fields = Vec::with_capacity(frequencies_hz.len());
        for (frequency, &frequency_hz) in frequencies_hz.iter().enumerate() {
            here.clear();
            for (&wave, left) in waves.iter().zip(&mut left) {
                while let Some((mode, rest)) =
                    left.split_first().filter(|first| first.0.frequency == frequency)
                {
                    here.push((wave, *mode, sources.ln_kept(mode, frequency_hz)));
                    *left = rest;
                }
            }
            fields.push(Self::mix(frequency_hz, &here, sources));
        }
        fields
    }

    /// Each mode comes with ln of the power that it keeps on its way.
    fn mix(frequency_hz: f64, modes: &[(Wave, Mode, f64)], sources: &Sources) -> Self {
        let most_kept = modes.iter().map(|mode| mode.2).fold(f64::NEG_INFINITY, f64::max);
        let mut parts = Vec::with_capacity(modes.len());
        let (mut vertical, mut horizontal) = (f64::MIN_POSITIVE, f64::MIN_POSITIVE);
        for &(wave, mode, ln_kept) in modes {
            let factor = if wave == Wave::Love { sources.love_factor } else { 1.0 }
                * if mode.number > 0 { sources.higher_mode_factor } else { 1.0 };
            let stirred = factor * (ln_kept - most_kept).exp() / mode.velocity_m_s
                * (mode.vertical_per_pa + mode.horizontal_per_pa);
            let part = Part {
                wave,
                mode: mode.number,
                velocity_m_s: mode.velocity_m_s,
                slope: 1.0 - mode.velocity_m_s / group_m_s(&mode),
                vertical_share: stirred * mode.vertical_per_pa,
                horizontal_share: stirred * mode.horizontal_per_pa,
                vertical_per_pa: mode.vertical_per_pa,
                loss_per_m: loss_per_m(&mode, frequency_hz),
            };
            (vertical, horizontal) = (vertical + part.vertical_share, horizontal + part.horizontal_share);
            parts.push(part);
        }
        for part in &mut parts {
            part.vertical_share /= vertical;
            part.horizontal_share /= horizontal;
        }
        let ratio =
            ((horizontal + sources.spill * vertical) / (vertical + sources.spill * horizontal) / 2.0).sqrt();
        Self { frequency_hz, parts, ratio }
    }

    /// The coherency of two stations, under noise that comes evenly from all sides.
    pub fn coherency(&self, motion: Motion, separation_m: f64) -> f64 {
        let of_part = |part: &Part| {
            part.share(motion)
                * motion.coherency(part.wave, TAU * self.frequency_hz * separation_m / part.velocity_m_s)
        };
        self.parts.iter().map(of_part).sum()
    }
}

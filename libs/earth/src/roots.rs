//! The search for one model's roots, as a machine that asks for probes.
//!
//! The caller does the probing, so the scalar code and each vector lane share this one search.
//!
//! Trial velocities climb a ladder that depends on the model alone, so a frequency has the same roots
//! alone as in a list. A change of the count between two rungs is bisected until it is one root, which
//! interpolation then refines. A forward and a backward root cancel in the count, but leave a dip in
//! the determinant, which is followed down until it crosses zero or levels out.

use std::f64::consts::TAU;

use groundhum_signal::search::vertex;
use groundhum_signal::stats::extent;

use crate::secular::Probe;
use crate::{Layer, Model, Wave};

/// The ratio between rungs. Love modes never run backward, so their rungs can be far apart.
fn rung_ratio(wave: Wave) -> f64 {
    match wave {
        Wave::Rayleigh => 1.05,
        Wave::Love => 1.15,
    }
}

/// The least Rayleigh velocity over Vs in any usual solid: that at a Poisson's ratio of 0.
pub(crate) const RAYLEIGH_RATIO: f64 = 0.874;

/// Relative widths: of a last interpolation step, of the one before it, and of a closed bracket.
const LAST_STEP: f64 = 1e-7;
const STEP_BEFORE_LAST: f64 = 1e-3;
const CLOSED: f64 = 1e-12;
const NARROWEST_DIP: f64 = 1e-8;

#[derive(Debug, Clone, Copy, Default)]
struct Sample {
    velocity: f64,
    count: i32,
    value: f64,
}

pub(crate) struct Search<'a> {
    wave: Wave,
    /// (place in the caller's list, frequency), highest frequency first.
    frequencies_hz: &'a [(usize, f64)],
    modes: usize,
    /// By frequency, then mode; NaN where there is no root.
    roots: &'a mut [f64],
    ladder: Vec<f64>,
    /// Whether the slowest mode cannot run backward, so that a count of 0 shows that there is no root below.
    is_forward: bool,
    /// The rung being probed, while the search steps down from a guess to such a count.
    descent: Option<usize>,
    /// The first root at the frequency before.
    last_root: Option<f64>,

    frequency: usize,
    found: usize,
    rung: usize,
    trial: f64,
    /// Every root under this sample is found.
    low: Option<Sample>,
    before_low: Option<Sample>,
    /// Samples above `low`, nearest last.
    ahead: Vec<Sample>,
    /// The steps towards a root that is alone between two samples; 0 until there is one.
    refinements: u32,
    /// The last three samples, newest last, and where they put the root.
    recent: [Sample; 3],
    estimate: f64,
}

impl<'a> Search<'a> {
    pub fn new(wave: Wave, frequencies_hz: &'a [(usize, f64)], modes: usize) -> Self {
        Self {
            wave,
            frequencies_hz,
            modes,
            roots: &mut [],
            ladder: Vec::new(),
            is_forward: false,
            descent: None,
            last_root: None,
            frequency: frequencies_hz.len(),
            found: 0,
            rung: 0,
            trial: 0.0,
            low: None,
            before_low: None,
            ahead: Vec::new(),
            refinements: 0,
            recent: Default::default(),
            estimate: 0.0,
        }
    }

    /// Turns to a model, whose roots will be written to `roots`.
    pub fn start(&mut self, model: &Model, roots: &'a mut [f64]) {
        // Exactly at the half-space's velocity, rounding could invent a mode.
        let top = model.half_space().vs_m_s * (1.0 - 1e-13);
        let ratio = rung_ratio(self.wave);
        let rungs = std::iter::successors(Some(slowest_possible_m_s(model, self.wave) / ratio), |rung| {
            Some(rung * ratio)
        });
        self.ladder.clear();
        self.ladder.extend(rungs.take_while(|&rung| rung < top * 0.999).chain([top]));
        self.roots = roots;
        let is_stiffer = |pair: &[Layer]| {
            pair[1].vs_m_s >= pair[0].vs_m_s && pair[1].shear_modulus_pa() >= pair[0].shear_modulus_pa()
        };
        // That takes a Rayleigh wave, and a stiff layer over a soft one.
        self.is_forward = self.wave == Wave::Love || model.layers().windows(2).all(is_stiffer);
        (self.descent, self.last_root) = (None, None);
        self.begin_frequency(0, 0);
    }

    /// The angular frequency and velocity to probe next, until the model is done.
    #[inline(always)]
    pub fn trial(&self) -> Option<(f64, f64)> {
        self.frequencies_hz.get(self.frequency).map(|&(_, frequency_hz)| (TAU * frequency_hz, self.trial))
    }

    /// Takes the answer to [`Self::trial`]. It has no branch, so that the divisions of many lanes overlap.
    #[inline(always)]
    pub fn accept(&mut self, probe: Probe) {
        let sample = Sample { velocity: self.trial, count: probe.count, value: probe.value() };
        self.recent = [self.recent[1], self.recent[2], sample];
        self.estimate = inverse_quadratic(self.recent);
        self.ahead.push(sample);
    }

    /// Decides on the next trial, once the last is accepted.
    #[inline(always)]
    pub fn advance(&mut self) {
        if let Some(rung) = self.descent.take().filter(|&rung| self.recent[2].count != 0 && rung > 0) {
            (self.descent, self.trial) = (Some(rung - 1), self.ladder[rung - 1]);
            return;
        }
        match self.next_trial() {
            Some(velocity) => self.trial = velocity,
            None => self.end_frequency(),
        }
    }

    fn begin_frequency(&mut self, frequency: usize, rung: usize) {
        (self.frequency, self.found, self.rung, self.trial) = (frequency, 0, rung, self.ladder[rung]);
        (self.low, self.before_low, self.refinements) = (None, None, 0);
        self.ahead.clear();
    }

    #[inline(always)]
    fn end_frequency(&mut self) {
        let (place, frequency_hz) = self.frequencies_hz[self.frequency];
        let Some(&(_, next_hz)) = self.frequencies_hz.get(self.frequency + 1) else {
            self.frequency += 1;
            return;
        };
        let first_root = if self.found > 0 { self.roots[place * self.modes] } else { self.ladder[self.rung] };
        let under =
            |velocity: f64| self.ladder.iter().filter(|&&rung| rung < velocity).count().saturating_sub(1);
        let rung = if self.is_forward {
            *self.descent.insert(under(2.0 * first_root - self.last_root.unwrap_or(first_root)))
        } else {
            // Beyond the first root's wavenumber no mode lies under this frequency, so none under a lower one.
            // One rung further down, a dip right at the start is seen.
            under(first_root * next_hz / frequency_hz).saturating_sub(1)
        };
        self.last_root = Some(first_root);
        self.begin_frequency(self.frequency + 1, rung);
    }

    #[inline(always)]
    fn next_trial(&mut self) -> Option<f64> {
        while self.found < self.modes {
            let Some(&high) = self.ahead.last() else {
                let rung = *self.ladder.get(self.rung + 1)?;
                self.rung += 1;
                return Some(rung);
            };
            let Some(low) = self.low else {
                self.low = self.ahead.pop();
                continue;
            };
            let roots = high.count.abs_diff(low.count);
            let middle = (low.velocity + high.velocity) / 2.0;
            if roots == 0 {
                if let Some(velocity) = self.follow_dip(low, high) {
                    return Some(velocity);
                }
                (self.before_low, self.low) = (Some(low), self.ahead.pop());
            } else if high.velocity - low.velocity < CLOSED * middle {
                self.record(middle, roots);
            } else if roots > 1 {
                self.refinements = 0;
                return Some(middle);
            } else {
                match self.refine(low, high) {
                    Ok(root) => self.record(root, 1),
                    Err(trial) => return Some(trial),
                }
            }
        }
        None
    }

    /// Where to look next if the determinant dips at `low`, towards zero.
    #[inline(always)]
    fn follow_dip(&mut self, low: Sample, high: Sample) -> Option<f64> {
        let before = self.before_low?;
        let dips = low.value.abs() < before.value.abs() && low.value.abs() < high.value.abs();
        if !dips || self.wave == Wave::Love {
            return None;
        }
        let (velocity, least) =
            vertex([before, low, high].map(|sample| (sample.velocity, sample.value.abs())));
        let width = high.velocity - before.velocity;
        let deep =
            least < 0.7 * low.value.abs() || 4.0 * low.value.abs() < before.value.abs().min(high.value.abs());
        if !(deep && width > NARROWEST_DIP * velocity) {
            return None;
        }
        // A trial too near `low` would teach nothing, so it moves to the wider side.
        let wider = if low.velocity - before.velocity > width / 2.0 { -1.0 } else { 1.0 };
        let velocity = if (velocity - low.velocity).abs() < 0.02 * width {
            low.velocity + wider * 0.1 * width
        } else {
            velocity
        };
        if velocity < low.velocity {
            self.ahead.push(low);
            (self.before_low, self.low) = (None, Some(before));
        }
        self.refinements = 0;
        Some(velocity)
    }

    /// The root between two samples, or else the next velocity to try.
    #[inline(always)]
    fn refine(&mut self, low: Sample, high: Sample) -> Result<f64, f64> {
        let inside = |velocity: f64| low.velocity <= velocity && velocity <= high.velocity;
        if self.refinements == 0 {
            (self.recent, self.estimate) = ([low, low, high], secant(low, high));
        }
        self.refinements += 1;
        let ([_, b, c], estimate) = (self.recent, self.estimate);
        let (step, previous) = ((estimate - c.velocity).abs(), (c.velocity - b.velocity).abs());
        // Between crowded modes the parabola can land on the last sample by chance, so the secant must agree.
        let is_near = c.value.abs() * previous <= 2.0 * LAST_STEP * estimate * (c.value - b.value).abs();
        let is_settled = (step < LAST_STEP * estimate) & (previous < STEP_BEFORE_LAST * estimate);
        if inside(estimate) & is_settled & is_near {
            return Ok(estimate);
        }
        let converging = (self.refinements < 3) | ((step < previous / 2.0) & (self.refinements < 60));
        let nudge = CLOSED / 4.0 * low.velocity;
        Err(if inside(estimate) && converging {
            estimate.max(low.velocity + nudge).min(high.velocity - nudge)
        } else {
            (low.velocity + high.velocity) / 2.0
        })
    }

    #[inline(always)]
    fn record(&mut self, root: f64, multiplicity: u32) {
        let row = self.frequencies_hz[self.frequency].0 * self.modes;
        let end = (self.found + multiplicity as usize).min(self.modes);
        self.roots[row + self.found] = root;
        if multiplicity > 1 {
            self.roots[row + self.found..row + end].fill(root);
        }
        self.found = end;
        (self.before_low, self.low, self.refinements) = (None, self.ahead.pop(), 0);
    }
}

fn secant(a: Sample, b: Sample) -> f64 {
    a.velocity + (b.velocity - a.velocity) * a.value / (a.value - b.value)
}

/// Lagrange's form of velocity as a parabola in the determinant, at zero.
#[inline(always)]
fn inverse_quadratic([a, b, c]: [Sample; 3]) -> f64 {
    let scale = 1.0 / (a.value.abs() + b.value.abs());
    let (fa, fb, fc) = (a.value * scale, b.value * scale, c.value * scale);
    let (from_a, from_b) =
        ((a.velocity - c.velocity) * fb * (fb - fc), (b.velocity - c.velocity) * fa * (fa - fc));
    c.velocity + fc * (from_a - from_b) / ((fa - fb) * (fa - fc) * (fb - fc))
}

/// No mode is slower than on a half-space of the least moduli and the greatest density (Rayleigh's principle).
pub(crate) fn slowest_possible_m_s(model: &Model, wave: Wave) -> f64 {
    let layers = model.layers();
    if wave == Wave::Love {
        return extent(layers.iter().map(|layer| layer.vs_m_s)).0;
    }
    let modulus_pa = extent(layers.iter().map(|layer| layer.shear_modulus_pa())).0;
    let density_kg_m3 = extent(layers.iter().map(|layer| layer.density_kg_m3)).1;
    // The Rayleigh velocity over Vs at Poisson's ratios of 0 and −1.
    let usual = layers.iter().all(|layer| layer.vp_m_s >= std::f64::consts::SQRT_2 * layer.vs_m_s);
    (modulus_pa / density_kg_m3).sqrt() * if usual { RAYLEIGH_RATIO } else { 0.688 }
}

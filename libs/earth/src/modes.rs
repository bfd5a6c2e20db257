//! The modes of one model, each with the motion that a force on the surface gives it.
//!
//! The surface's compliance is G = N / (k μ F), where F is the secular determinant, N its cofactor and μ the
//! half-space's modulus. At a mode G has a pole in k, whose residue is
//!
//! ```text
//! R = N / (μ ∂F/∂ln c)
//! ```
//!
//! All the frequencies are searched together, in rounds, which fills the vector lanes from one model. The search
//! is coarser than that of [`crate::phase_velocities`], and may pass over the two roots of a branch that turns
//! backward. Those carry next to no energy along the ground.

use std::f64::consts::TAU;

use crate::crust::buried_under_m_s;
use crate::kernel::Prober;
use crate::roots::slowest_possible_m_s;
use crate::secular::Response;
use crate::{Engine, Model, Wave};

/// The ratio between the first trial velocities. The count of modes shows how many roots lie between two.
const RUNG_RATIO: f64 = 1.3;
/// A root is taken once a step moves it by less than this fraction. The differences then polish it.
const LAST_STEP: f64 = 3e-4;
/// The relative step of those differences.
const DIFFERENCE: f64 = 1e-7;
/// Modes that are still not apart after so many halvings are as one, and trapped far from the surface.
const MOST_ROUNDS: usize = 30;

/// One mode at one frequency.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// The place of its frequency in the list that was asked for.
    pub frequency: usize,
    /// 0 for the fundamental.
    pub number: usize,
    /// The phase velocity.
    pub velocity_m_s: f64,
    /// The speed of its energy.
    pub group_velocity_m_s: f64,
    /// Rzz: the residue of the vertical motion under a vertical force. It is 0 for a Love mode.
    pub vertical_per_pa: f64,
    /// Rxx, or Rsh for a Love mode: that of the horizontal motion under a horizontal force. Rxz² = Rzz Rxx.
    pub horizontal_per_pa: f64,
}

/// Finds the modes of one model.
pub struct Modes<'a> {
    model: &'a Model,
    prober: Prober<'a>,
}

/// The determinant at one velocity, and the number of modes that are slower.
#[derive(Clone, Copy)]
struct Sample {
    velocity_m_s: f64,
    count: i32,
    value: f64,
}

impl Sample {
    fn new(velocity_m_s: f64, response: &Response) -> Self {
        Self { velocity_m_s, count: response.probe.count, value: response.probe.value() }
    }
}

/// Velocities between which the count rises.
#[derive(Clone, Copy)]
struct Bracket {
    frequency: usize,
    low: Sample,
    high: Sample,
    /// The end that the last trial replaced.
    outside: Option<Sample>,
    /// The velocity to try next.
    trial_m_s: f64,
}

impl Bracket {
    fn new(frequency: usize, low: Sample, high: Sample, outside: Option<Sample>) -> Self {
        let mut bracket = Self { frequency, low, high, outside, trial_m_s: 0.0 };
        bracket.trial_m_s = bracket.parabolas_root().unwrap_or((low.velocity_m_s + high.velocity_m_s) / 2.0);
        bracket
    }

    fn holds_one_root(&self) -> bool {
        self.high.count == self.low.count + 1
    }

    /// Muller's method, which always lands inside the bracket.
    fn parabolas_root(&self) -> Option<f64> {
        let (low, high, outside) = (self.low, self.high, self.outside.filter(|_| self.holds_one_root())?);
        // In units that put the ends at 0 and 1, the determinant is a + b x + c x².
        let (width_m_s, scale) = (high.velocity_m_s - low.velocity_m_s, 1.0 / (high.value - low.value));
        let (x, a) = ((outside.velocity_m_s - low.velocity_m_s) / width_m_s, low.value * scale);
        let c = (outside.value * scale - a - x) / (x * (x - 1.0));
        let b = 1.0 - c;
        let root = -2.0 * a / (b + (b * b - 4.0 * a * c).sqrt());
        (0.0 < root && root < 1.0).then_some(low.velocity_m_s + root * width_m_s)
    }
}

/// The modes that are sought at one frequency: the first `most`, and the first `most` after those that are buried.
#[derive(Clone, Copy)]
struct Wanted {
    most: i32,
    buried: i32,
}

impl Wanted {
    fn is_between(self, low: Sample, high: Sample) -> bool {
        high.count > low.count
            && (low.count < self.most || high.count > self.buried && low.count < self.buried + self.most)
    }
}

impl<'a> Modes<'a> {
    /// On the fastest engine.
    pub fn of(model: &'a Model) -> Self {
        Self::on(Engine::fastest(), model)
    }

    /// On the given engine.
    pub fn on(engine: Engine, model: &'a Model) -> Self {
        Self { model, prober: Prober::new(model, engine.0) }
    }

    /// Up to `most` modes at each of the positive frequencies, ordered by frequency and then by number.
    pub fn find(&self, wave: Wave, frequencies_hz: &[f64], most: usize) -> Vec<Mode> {
        self.search(
            wave,
            frequencies_hz,
            &vec![Wanted { most: most as i32, buried: 0 }; frequencies_hz.len()],
        )
    }

    /// The same, and as many more that reach the surface where the slowest lie buried under a crust.
    pub(crate) fn find_to_surface(&self, wave: Wave, frequencies_hz: &[f64], most: usize) -> Vec<Mode> {
        let mut wanted = vec![Wanted { most: most as i32, buried: 0 }; frequencies_hz.len()];
        let limits_m_s = buried_under_m_s(self.model, frequencies_hz).into_iter().enumerate();
        let (places, trials): (Vec<usize>, Vec<(f64, f64)>) = limits_m_s
            .filter_map(|(at, limit_m_s)| Some((at, (TAU * frequencies_hz[at], limit_m_s?))))
            .unzip();
        for (at, response) in places.into_iter().zip(self.prober.responses(wave, &trials)) {
            wanted[at].buried = response.probe.count.max(0);
        }
        self.search(wave, frequencies_hz, &wanted)
    }

    fn search(&self, wave: Wave, frequencies_hz: &[f64], wanted: &[Wanted]) -> Vec<Mode> {
        let brackets = self.bracket(wave, frequencies_hz, wanted);
        let roots = self.narrow(wave, frequencies_hz, brackets, wanted);
        let mut modes = self.residues(wave, frequencies_hz, &roots);
        modes.sort_by_key(|mode| (mode.frequency, mode.number));
        modes
    }

    /// The fastest trial. The determinant has a branch point at the half-space's velocity.
    fn top_m_s(&self) -> f64 {
        self.model.half_space().vs_m_s * (1.0 - 100.0 * DIFFERENCE)
    }

    /// Climbs a ladder of velocities at every frequency, until the count has passed the wanted modes.
    fn bracket(&self, wave: Wave, frequencies_hz: &[f64], wanted: &[Wanted]) -> Vec<Bracket> {
        let mut rung_m_s = slowest_possible_m_s(self.model, wave).min(self.top_m_s());
        let bottom = Sample { velocity_m_s: rung_m_s, count: 0, value: f64::NAN };
        let mut climbing: Vec<(usize, Sample)> = (0..frequencies_hz.len()).map(|at| (at, bottom)).collect();
        let mut brackets = Vec::new();
        while rung_m_s < self.top_m_s() && !climbing.is_empty() {
            rung_m_s = (rung_m_s * RUNG_RATIO).min(self.top_m_s());
            let trials: Vec<_> =
                climbing.iter().map(|(at, _)| (TAU * frequencies_hz[*at], rung_m_s)).collect();
            for ((at, low), response) in climbing.iter_mut().zip(self.prober.responses(wave, &trials)) {
                let high = Sample::new(rung_m_s, &response);
                if wanted[*at].is_between(*low, high) {
                    brackets.push(Bracket::new(*at, *low, high, None));
                }
                *low = high;
            }
            climbing.retain(|(at, low)| low.count < wanted[*at].buried + wanted[*at].most);
        }
        brackets
    }

    /// Halves each bracket until it holds one root, and then closes in on that.
    fn narrow(
        &self,
        wave: Wave,
        frequencies_hz: &[f64],
        mut open: Vec<Bracket>,
        wanted: &[Wanted],
    ) -> Vec<Bracket> {
        let mut roots = Vec::with_capacity(2 * open.len());
        for _ in 0..MOST_ROUNDS {
            if open.is_empty() {
                break;
            }
            let trials: Vec<_> = open
                .iter()
                .map(|bracket| (TAU * frequencies_hz[bracket.frequency], bracket.trial_m_s))
                .collect();
            let mut narrower = Vec::with_capacity(2 * open.len());
            for (bracket, response) in open.iter().zip(self.prober.responses(wave, &trials)) {
                let middle = Sample::new(bracket.trial_m_s, &response);
                for (low, high, outside) in
                    [(bracket.low, middle, bracket.high), (middle, bracket.high, bracket.low)]
                {
                    if wanted[bracket.frequency].is_between(low, high) {
                        let part = Bracket::new(bracket.frequency, low, high, Some(outside));
                        if self.is_settled(&part, bracket) { roots.push(part) } else { narrower.push(part) }
                    }
                }
            }
            open = narrower;
        }
        roots
    }

    fn is_settled(&self, bracket: &Bracket, before: &Bracket) -> bool {
        // Beside another root, or the branch point, the determinant bends sharply.
        let room_m_s = (self.model.half_space().vs_m_s - bracket.trial_m_s)
            .min(100.0 * (before.high.velocity_m_s - before.low.velocity_m_s))
            .min(bracket.trial_m_s);
        before.holds_one_root() && (bracket.trial_m_s - before.trial_m_s).abs() < LAST_STEP * room_m_s
    }

    /// Differences in velocity and frequency give each root's residues and group velocity.
    fn residues(&self, wave: Wave, frequencies_hz: &[f64], roots: &[Bracket]) -> Vec<Mode> {
        let mut trials = Vec::with_capacity(3 * roots.len());
        for root in roots {
            let (omega_rad_s, velocity_m_s) = (TAU * frequencies_hz[root.frequency], root.trial_m_s);
            trials.extend([
                (omega_rad_s, velocity_m_s),
                (omega_rad_s, velocity_m_s * (1.0 + DIFFERENCE)),
                (omega_rad_s * (1.0 + DIFFERENCE), velocity_m_s),
            ]);
        }
        let (responses, modulus_pa) =
            (self.prober.responses(wave, &trials), self.model.half_space().shear_modulus_pa());
        let mode = |(root, [here, faster, higher]): (&Bracket, &[Response; 3])| {
            let value = here.probe.value();
            let [in_velocity, in_frequency] =
                [faster, higher].map(|near| (near.probe.value() - value) / DIFFERENCE);
            let velocity_m_s = (root.trial_m_s * (1.0 - value / in_velocity))
                .max(root.low.velocity_m_s)
                .min(root.high.velocity_m_s);
            let scale = 1.0 / (in_velocity.abs() * modulus_pa);
            Mode {
                frequency: root.frequency,
                number: root.low.count.max(0) as usize,
                velocity_m_s,
                group_velocity_m_s: velocity_m_s / (1.0 + in_frequency / in_velocity),
                vertical_per_pa: here.vertical * scale,
                horizontal_per_pa: here.horizontal * scale,
            }
        };
        let is_finite = |mode: &Mode| (mode.group_velocity_m_s + mode.horizontal_per_pa).is_finite();
        roots.iter().zip(responses.as_chunks::<3>().0).map(mode).filter(is_finite).collect()
    }
}

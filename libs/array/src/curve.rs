//! From candidate velocities at each frequency to the one curve that is trusted.
//!
//! A method judges each candidate on its own evidence. What is left must also form a curve that a
//! fundamental mode could follow: it may fall steeply with frequency, but rises only gently, and it is
//! smooth. A jump to a higher mode, a wrong branch of the Bessel function and an alias all break that.

use std::f64::consts::TAU;

use groundhum_earth::Wave;

use crate::arrays::{Frequency, POINTS_AN_OCTAVE};
use crate::{Doubt, Point};

/// The limits of d ln c / d ln f. They put the group velocity between 0.22 and 1.4 of the phase velocity.
const SLOPE: (f64, f64) = (-3.5, 0.3);
/// The most that a curve rises across a gap, in ln c.
const RISE_ACROSS_GAP: f64 = 0.04;
/// A stretch of fewer points is no curve. Points that are two lattice steps apart belong to one stretch.
const LEAST_RUN: usize = 4;
const RUN_STEP: f64 = 2.5 * std::f64::consts::LN_2 / POINTS_AN_OCTAVE;

/// A velocity that a method finds at one frequency.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Candidate {
    pub frequency_hz: f64,
    pub velocity_m_s: f64,
    /// The standard deviation of ln c.
    pub sigma: f64,
    pub coherence: f64,
    /// Its standing beside the best at its frequency, up to 1.
    pub weight: f64,
    pub doubt: Option<Doubt>,
}

impl Candidate {
    pub fn none(frequency_hz: f64) -> Self {
        Self {
            frequency_hz,
            velocity_m_s: f64::NAN,
            sigma: f64::NAN,
            coherence: f64::NAN,
            weight: 0.0,
            doubt: Some(Doubt::Incoherent),
        }
    }

    pub fn wavenumber_rad_m(&self) -> f64 {
        TAU * self.frequency_hz / self.velocity_m_s
    }

    pub fn point(&self, array: &str, wave: Wave, method: &str) -> Point {
        Point {
            array: array.to_owned(),
            wave,
            mode: 0,
            frequency_hz: self.frequency_hz,
            velocity_m_s: self.velocity_m_s,
            sigma_m_s: Some(self.sigma * self.velocity_m_s),
            method: method.to_owned(),
            coherence: Some(self.coherence),
            backazimuth_deg: None,
            ellipticity: None,
            reason: self.doubt,
        }
    }

    /// The steps in ln f and ln c to another.
    fn step_to(&self, other: &Self) -> (f64, f64) {
        ((other.frequency_hz / self.frequency_hz).ln(), (other.velocity_m_s / self.velocity_m_s).ln())
    }

    fn leads_to(&self, next: &Self) -> bool {
        let ((across, rise), slack) = (self.step_to(next), (2.0 * self.sigma.hypot(next.sigma)).min(0.07));
        rise >= SLOPE.0 * across - slack && rise <= (SLOPE.1 * across).min(RISE_ACROSS_GAP) + slack
    }
}

/// One candidate for each frequency, without a doubt where it is trusted. `candidates` has each
/// frequency's best first. Beyond `aliasing_rad_m` the array cannot follow a curve.
pub(crate) fn trace(
    frequencies: &[Frequency],
    candidates: &[Vec<Candidate>],
    aliasing_rad_m: f64,
) -> Vec<Candidate> {
    let on_lattice = candidates.iter().zip(frequencies).filter(|(_, frequency)| frequency.on_lattice);
    let mut sound: Vec<Candidate> = on_lattice
        .flat_map(|(candidates, _)| candidates)
        .filter(|candidate| candidate.doubt.is_none())
        .copied()
        .collect();

    // Wavenumber only rises with frequency, so whatever follows a curve that reaches the limit is an alias.
    let runs_out = |end: &&Candidate| {
        let below: Vec<Candidate> = sound
            .iter()
            .filter(|other| other.frequency_hz <= end.frequency_hz && other.weight > 0.99)
            .copied()
            .collect();
        let chain = without_short_runs(best_chain(&below), 2 * LEAST_RUN);
        chain.last().is_some_and(|last| {
            last.frequency_hz == end.frequency_hz && last.velocity_m_s == end.velocity_m_s
        })
    };
    let end = sound
        .iter()
        .filter(|candidate| candidate.wavenumber_rad_m() > 0.75 * aliasing_rad_m)
        .find(runs_out)
        .copied();
    sound.retain(|candidate| {
        end.is_none_or(|end| candidate.frequency_hz <= end.frequency_hz || end.leads_to(candidate))
    });

    let chain = without_short_runs(without_climbs(best_chain(&sound)), LEAST_RUN);
    let chain = without_short_runs(without_outliers(chain), LEAST_RUN);
    let verdict = |(frequency, candidates): (&Frequency, &Vec<Candidate>)| {
        let expected = expected_m_s(&chain, frequency.hz);
        let on_chain = |candidate: &&Candidate| match frequency.on_lattice {
            true => chain.iter().any(|link| {
                (link.frequency_hz, link.velocity_m_s) == (candidate.frequency_hz, candidate.velocity_m_s)
            }),
            false => expected.is_some_and(|expected| {
                (candidate.velocity_m_s / expected).ln().abs() < (2.5 * candidate.sigma).clamp(0.04, 0.08)
            }),
        };
        if let Some(trusted) = candidates.iter().filter(|candidate| candidate.doubt.is_none()).find(on_chain)
        {
            return *trusted;
        }
        let best = candidates.first().copied().unwrap_or(Candidate::none(frequency.hz));
        let below = chain.iter().rfind(|link| link.frequency_hz < frequency.hz);
        let doubt = match best.doubt {
            Some(Doubt::Incoherent) => Doubt::Incoherent,
            _ if below.is_some_and(|link| TAU * frequency.hz / link.velocity_m_s > aliasing_rad_m) => {
                Doubt::Aliased
            }
            Some(doubt) => doubt,
            None if below.is_some_and(|link| best.velocity_m_s > 1.15 * link.velocity_m_s) => {
                Doubt::HigherMode
            }
            None => Doubt::OffCurve,
        };
        Candidate { doubt: Some(doubt), ..best }
    };
    frequencies.iter().zip(candidates).map(verdict).collect()
}

/// The chain of the greatest weight that a fundamental mode could follow. `sound` ascends in frequency.
fn best_chain(sound: &[Candidate]) -> Vec<Candidate> {
    /// What a break in the chain costs, in points.
    const BREAK: f64 = 2.0;
    let mut best: Vec<(f64, Option<usize>)> = Vec::new();
    for candidate in sound {
        let link = |before: usize| {
            let (across, rise) = sound[before].step_to(candidate);
            // Of two ways, the smoother wins.
            let cost = if across > RUN_STEP { BREAK } else { (rise.abs() - across).max(0.0) * 3.0 };
            (across > 0.0 && sound[before].leads_to(candidate)).then(|| (best[before].0 - cost, Some(before)))
        };
        let (score, before) = (0..best.len())
            .filter_map(link)
            .fold((0.0, None), |best, next| if next.0 > best.0 { next } else { best });
        best.push((score + candidate.weight, before));
    }
    let last = (0..best.len()).max_by(|&a, &b| best[a].0.total_cmp(&best[b].0));
    let mut chain: Vec<Candidate> =
        std::iter::successors(last, |&link| best[link].1).map(|link| sound[link]).collect();
    chain.reverse();
    chain
}

fn without_short_runs(chain: Vec<Candidate>, least: usize) -> Vec<Candidate> {
    chain
        .chunk_by(|a, b| a.step_to(b).0 < RUN_STEP)
        .filter(|run| run.len() >= least)
        .flatten()
        .copied()
        .collect()
}

/// Drops the stretches that rise too fast as a whole, though each step is within its errors. A faulty
/// station draws one: it mimics the same wavenumber at every low frequency.
fn without_climbs(chain: Vec<Candidate>) -> Vec<Candidate> {
    const STEPS: usize = 5;
    const SLACK: f64 = 0.1;
    let climbs = |first: usize| {
        chain.get(first + STEPS).is_some_and(|last| {
            let (across, rise) = chain[first].step_to(last);
            rise > SLOPE.1 * across + SLACK
        })
    };
    (0..chain.len()).filter(|&i| !(i.saturating_sub(STEPS)..=i).any(climbs)).map(|i| chain[i]).collect()
}

/// Drops, worst first, the points that lie off the line through their two nearest neighbours.
fn without_outliers(mut chain: Vec<Candidate>) -> Vec<Candidate> {
    loop {
        let excess = |i: usize| {
            let near = |j: &usize| *j != i && chain[i].step_to(&chain[*j]).0.abs() < 2.0 * RUN_STEP;
            let (before, after) = (
                (0..i).rev().filter(near).take(2).collect::<Vec<_>>(),
                (i..chain.len()).filter(near).take(2).collect::<Vec<_>>(),
            );
            let (a, b) = match (&before[..], &after[..]) {
                ([a, ..], [b, ..]) | ([a, b], []) | ([], [a, b]) => {
                    (chain[i].step_to(&chain[*a]), chain[i].step_to(&chain[*b]))
                }
                _ => return 0.0,
            };
            let slope = (b.1 - a.1) / (b.0 - a.0);
            // A steep curve also bends more.
            (a.1 - slope * a.0).abs() / ((2.5 * chain[i].sigma).clamp(0.035, 0.07) + 0.02 * slope.abs())
        };
        match (0..chain.len()).map(|i| (i, excess(i))).max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((worst, excess)) if excess > 1.0 => chain.remove(worst),
            _ => return chain,
        };
    }
}

/// The chain's velocity at a frequency between two links of one stretch.
pub(crate) fn expected_m_s(chain: &[Candidate], frequency_hz: f64) -> Option<f64> {
    let links = chain
        .windows(2)
        .find(|links| links[0].frequency_hz <= frequency_hz && frequency_hz <= links[1].frequency_hz)?;
    let (across, rise) = links[0].step_to(&links[1]);
    (across < RUN_STEP)
        .then(|| links[0].velocity_m_s * (rise * (frequency_hz / links[0].frequency_hz).ln() / across).exp())
}

//! Which points of the branches are the fundamental mode.
//!
//! The fundamental is the slowest mode, but often not the strongest: not where the ellipticity peaks, not over a
//! buried soft layer, and not where a soft cover damps it (Tokimatsu et al. 1992). A branch can therefore pass
//! from mode to mode without a break, and each of its points is labelled apart.

use std::f64::consts::LN_2;

use groundhum_earth::Wave;
use groundhum_signal::stats::extent;

use crate::branch::{Branch, Candidate};
use crate::frequencies::Frequency;
use crate::limits::Limits;
use crate::point::Doubt;
use crate::rules::curves::{
    CLOSE_MODES, LEAST_POINTS, LEAST_RATIO, LEAST_SHARE, LOVE_MIXING, LOVE_RISE, MIXING_GROWTH,
    MIXING_RATIOS, MOST_FASTER, MOST_MIXING, MOST_OVER_LOVE, MOST_SLOWER, NEAR_OCTAVES, RAYLEIGH_MIXING,
    RAYLEIGH_RISE, SECOND_MODE_RATIO, SHORTEST_RISING, SLOWER, STEEP_FLANK, STRONG_SHARE, USUAL_RATIO,
};

/// What is known of a point's mode.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Label {
    /// With the standard deviation of ln c that unparted higher modes add.
    Fundamental { mixing: f64 },
    /// Some mode, or a mixture; and why it cannot be called the fundamental.
    Unknown(Doubt),
    /// So fast that it may be a leaky or a body wave, which no mode of a model explains.
    Leaky,
}

/// What has been measured of one kind of wave.
pub(crate) struct Observed<'a> {
    pub wave: Wave,
    pub limits: Limits,
    pub frequencies: &'a [Frequency],
    /// The candidates at each frequency, strongest first.
    pub found: &'a [Vec<Candidate>],
    /// H/V at each frequency: NaN, or none at all, without horizontals.
    pub ratios: &'a [f64],
    /// For Rayleigh waves: the points of the Love fundamental, if any are known.
    pub love: &'a [Candidate],
}

impl Observed<'_> {
    /// For each point of one of the branches.
    pub fn labels(&self, branch: &Branch, branches: &[Branch]) -> Vec<Label> {
        let most_rise = if self.wave == Wave::Love { LOVE_RISE } else { RAYLEIGH_RISE };
        let (mut labels, mut ceiling_m_s) = (Vec::new(), f64::INFINITY);
        for (place, point) in branch.0.iter().enumerate() {
            let (own_m_s, slowest_m_s) =
                (branch.smooth_m_s(place), slowest_m_s(branches, point.frequency_hz));
            // A branch that is faster is another mode, and stays one until it has fallen well under the branch that it left.
            if (own_m_s / slowest_m_s).ln() > most_rise {
                ceiling_m_s = ceiling_m_s.min(slowest_m_s / SLOWER);
            }
            let over_love_m_s = MOST_OVER_LOVE * self.love_m_s(point.frequency_hz);
            if own_m_s > over_love_m_s {
                ceiling_m_s = ceiling_m_s.min(over_love_m_s / SLOWER);
            }
            let mixing = self.mixing(point, has_second_mode(branch, branches, point.frequency_hz));
            let is_short = point.wavelength_m() < SHORTEST_RISING * self.limits.spacing_m;
            labels.push(if point.velocity_m_s > MOST_FASTER * slowest_m_s {
                Label::Leaky
            } else if own_m_s > ceiling_m_s || self.is_undercut(branch, point) {
                Label::Unknown(Doubt::HigherMode)
            } else if is_short && point.velocity_m_s > slowest_m_s {
                Label::Unknown(Doubt::Aliased)
            } else if mixing > MOST_MIXING {
                Label::Unknown(Doubt::BeyondResolution)
            } else {
                Label::Fundamental { mixing }
            });
        }
        labels
    }

    /// The most that the Love fundamental can be at a frequency, since it never rises.
    fn love_m_s(&self, frequency_hz: f64) -> f64 {
        let below = self.love.iter().filter(|love| love.frequency_hz <= frequency_hz);
        below.map(|love| love.velocity_m_s).fold(f64::INFINITY, f64::min)
    }

    /// The places of the lattice's frequencies in a range of octaves around a point.
    fn around(&self, point: &Candidate, from: f64, to: f64) -> impl DoubleEndedIterator<Item = usize> {
        let range =
            point.frequency_hz * (from * LN_2 - 1e-6).exp()..point.frequency_hz * (to * LN_2 + 1e-6).exp();
        let is_inside = move |frequency: &Frequency| frequency.on_lattice && range.contains(&frequency.hz);
        (0..self.frequencies.len()).filter(move |&place| is_inside(&self.frequencies[place]))
    }

    /// Whether a strong, much slower wave shows itself here or just above. The branch has then left the fundamental.
    fn is_undercut(&self, branch: &Branch, point: &Candidate) -> bool {
        let last = &branch.0[branch.0.len() - 1];
        let mut near = self.around(point, 0.0, NEAR_OCTAVES).flat_map(|place| strong(&self.found[place]));
        near.any(|other| {
            let own_m_s = branch.at(other.frequency_hz).map_or(last.velocity_m_s, |own| own.0);
            (SLOWER..MOST_SLOWER).contains(&(own_m_s / other.velocity_m_s))
        })
    }

    /// The error in ln c from higher modes that the array cannot part from the fundamental.
    ///
    /// It grows with the wavelength, and with their share, of which H/V is the sign: the fundamental Rayleigh mode
    /// has little vertical motion where H/V is high, and the fundamental Love mode is strong there.
    fn mixing(&self, point: &Candidate, has_second_mode: bool) -> f64 {
        let apertures = self.limits.in_apertures(point.wavelength_m());
        let of_length = apertures.powf(MIXING_GROWTH);
        let ratios = self.around(point, -NEAR_OCTAVES / 2.0, 0.0).filter_map(|place| self.ratios.get(place));
        let ratio = Some(extent(ratios.copied()).1).filter(|ratio| ratio.is_finite()).unwrap_or(USUAL_RATIO);
        let ratio = ratio.clamp(MIXING_RATIOS.0, MIXING_RATIOS.1);
        if self.wave == Wave::Love {
            return LOVE_MIXING * of_length / ratio;
        }
        let is_clear = self.ratio_slope(point) < STEEP_FLANK || (apertures < 1.0 && self.is_parted(point));
        let ratio = if is_clear { ratio.min(USUAL_RATIO) } else { ratio };
        let ratio = if has_second_mode && apertures > 1.0 { ratio.max(SECOND_MODE_RATIO) } else { ratio };
        RAYLEIGH_MIXING * of_length * ratio.powi(3)
    }

    /// d ln(H/V) / d ln f, or NaN.
    fn ratio_slope(&self, point: &Candidate) -> f64 {
        let near: Vec<usize> = self.around(point, -NEAR_OCTAVES * 0.7, NEAR_OCTAVES * 0.7).collect();
        match near[..] {
            [first, .., last] if last < self.ratios.len() => {
                (self.ratios[last] / self.ratios[first]).ln()
                    / (self.frequencies[last].hz / self.frequencies[first].hz).ln()
            }
            _ => f64::NAN,
        }
    }

    /// Whether the next mode has been measured apart from it.
    fn is_parted(&self, point: &Candidate) -> bool {
        let mut others = self.around(point, 0.0, 0.0).flat_map(|place| &self.found[place]);
        let next_m_s = 1.01 * point.velocity_m_s..CLOSE_MODES * point.velocity_m_s;
        others.any(|other| other.share > LEAST_SHARE && next_m_s.contains(&other.velocity_m_s))
    }
}

/// The waves at one frequency that are believed without a branch. One that, with the faster ones, would carry more
/// than all the motion is an alias in another array than theirs.
fn strong(found: &[Candidate]) -> impl Iterator<Item = &Candidate> {
    found.iter().filter(|wave| {
        let with_faster = found.iter().filter(|other| other.velocity_m_s >= wave.velocity_m_s);
        wave.share > STRONG_SHARE
            && wave.is_sharp()
            && with_faster.map(|other| other.share).sum::<f64>() < 1.0
    })
}

/// Whether a faster branch begins over this one, within the octave above a frequency.
fn has_second_mode(branch: &Branch, branches: &[Branch], frequency_hz: f64) -> bool {
    let starts = branches.iter().map(|other| other.0[0]);
    starts.filter(|start| (frequency_hz..2.0 * frequency_hz).contains(&start.frequency_hz)).any(|start| {
        let ratio = branch.at(start.frequency_hz).map_or(f64::NAN, |own| start.velocity_m_s / own.0);
        (LEAST_RATIO..MOST_FASTER).contains(&ratio)
    })
}

/// Takes the label from points that have too little company. One point between two of unknown mode is no surer than
/// they are, and a few in all may have passed by chance.
pub(crate) fn doubt_scarce_fundamentals(of_branches: &mut [Vec<Label>]) {
    let is_fundamental = |label: &Label| matches!(label, Label::Fundamental { .. });
    for labels in of_branches.iter_mut() {
        for run in labels.chunk_by_mut(|a, b| is_fundamental(a) && is_fundamental(b)) {
            if let [lone @ Label::Fundamental { .. }] = run {
                *lone = Label::Unknown(Doubt::HigherMode);
            }
        }
    }
    let left: Vec<_> = of_branches.iter_mut().flatten().filter(|label| is_fundamental(label)).collect();
    if left.len() < LEAST_POINTS {
        left.into_iter().for_each(|label| *label = Label::Unknown(Doubt::HigherMode));
    }
}

/// The least velocity of any branch, up to a frequency. The fundamental is hardly faster there.
pub(crate) fn slowest_m_s(branches: &[Branch], frequency_hz: f64) -> f64 {
    let mut slowest_m_s = f64::INFINITY;
    for branch in branches {
        let below = (0..branch.0.len()).take_while(|&place| branch.0[place].frequency_hz <= frequency_hz);
        slowest_m_s = below.map(|place| branch.smooth_m_s(place)).fold(slowest_m_s, f64::min);
    }
    slowest_m_s
}

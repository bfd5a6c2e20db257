//! The one place that decides what a measured velocity is: the fundamental mode, an apparent velocity, or nothing.
//!
//! A candidate must first be sound by itself. The sound ones are joined into branches, whose points are labelled.
//! Then each candidate takes the label of the branch that it lies on.

use std::f64::consts::SQRT_2;

use crate::branch::{Branch, Candidate, branches};
use crate::frequencies::{Frequency, VELOCITY_M_S};
use crate::labels::{Label, Observed, doubt_scarce_fundamentals, slowest_m_s};
use crate::limits::Limits;
use crate::point::Doubt;
use crate::rules::curves::{LEAST_SHARE, MOST_FASTER, MOST_SIGMA, SAME_WAVE, STRONG_SHARE};

/// What is made of a candidate.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Verdict {
    Fundamental,
    /// It lies on the branch of this number, and there is this doubt that it is the fundamental.
    Apparent(usize, Doubt),
    Rejected(Doubt),
}

/// One wave's verdicts.
pub(crate) struct Curve {
    /// By frequency, each candidate with its whole error.
    pub judged: Vec<Vec<(Candidate, Verdict)>>,
    limits: Limits,
    branches: Vec<Branch>,
    labels: Vec<Vec<Label>>,
}

impl Curve {
    /// From the candidates' own evidence.
    pub fn trace(observed: &Observed) -> Self {
        let &Observed { limits, frequencies, found, .. } = observed;
        let branches = branches(sound(frequencies, found, limits).collect());
        let labels = branches.iter().map(|branch| observed.labels(branch, &branches)).collect();
        let mut curve = Self { judged: Vec::new(), limits, branches, labels };
        // A point that is too scattered to be trusted lends its neighbours no support.
        for (number, branch) in curve.branches.iter().enumerate() {
            for (place, point) in branch.0.iter().enumerate() {
                if let (_, Verdict::Apparent(_, Doubt::Scattered)) = curve.judge(point) {
                    curve.labels[number][place] = Label::Unknown(Doubt::Scattered);
                }
            }
        }
        doubt_scarce_fundamentals(&mut curve.labels);
        curve.with_verdicts(found)
    }

    /// Another method's candidates, which take this curve's labels where they lie on its branches.
    ///
    /// Strong ones form branches of their own, of unknown mode, at frequencies where this curve has none. Beside its
    /// branches they are merged peaks, unless the method `is_finer` at parting modes.
    pub fn label(&self, frequencies: &[Frequency], found: &[Vec<Candidate>], is_finer: bool) -> Self {
        let is_new = |found: &Candidate| {
            let slowest_m_s = slowest_m_s(&self.branches, found.frequency_hz);
            let has_aliases =
                slowest_m_s.min(found.velocity_m_s) / found.frequency_hz < 2.0 * self.limits.spacing_m;
            let is_alone = self.branches.iter().all(|branch| branch.at(found.frequency_hz).is_none());
            let is_apart = if is_finer { self.nearest(found).is_none() } else { is_alone };
            let is_slow = found.velocity_m_s < MOST_FASTER * slowest_m_s;
            found.share > STRONG_SHARE && is_slow && is_apart && !has_aliases
        };
        let own = branches(sound(frequencies, found, self.limits).filter(is_new).collect());
        let unknown = own.iter().map(|branch| vec![Label::Unknown(Doubt::Ambiguous); branch.0.len()]);
        let labels = self.labels.iter().cloned().chain(unknown).collect();
        let branches = self.branches.iter().cloned().chain(own).collect();
        Self { judged: Vec::new(), limits: self.limits, branches, labels }.with_verdicts(found)
    }

    /// The fundamental mode at the frequency in this place.
    pub fn fundamental(&self, place: usize) -> Option<Candidate> {
        self.judged[place]
            .iter()
            .find(|(_, verdict)| *verdict == Verdict::Fundamental)
            .map(|(found, _)| *found)
    }

    /// The branch that a candidate lies on, the place of its nearest point, and how far off it is in ln c.
    fn nearest(&self, found: &Candidate) -> Option<(usize, usize, f64)> {
        let each = self.branches.iter().enumerate().filter_map(|(number, branch)| {
            let (velocity_m_s, place) = branch.at(found.frequency_hz)?;
            Some((number, place, (found.velocity_m_s / velocity_m_s).ln().abs()))
        });
        each.filter(|near| near.2 < SAME_WAVE).min_by(|a, b| a.2.total_cmp(&b.2))
    }

    fn with_verdicts(self, found: &[Vec<Candidate>]) -> Self {
        Self { judged: found.iter().map(|all| self.judge_all(all)).collect(), ..self }
    }

    /// Of several with one verdict, as from several arrays, the surest stands.
    fn judge_all(&self, found: &[Candidate]) -> Vec<(Candidate, Verdict)> {
        let mut judged: Vec<_> = found.iter().map(|found| self.judge(found)).collect();
        let branch_of = |found: &Candidate| self.nearest(found).map(|near| near.0);
        for place in 0..judged.len() {
            let (own, verdict) = judged[place];
            let outdoes = |(other, its): &(Candidate, Verdict)| {
                let is_same = *its == verdict || branch_of(other) == branch_of(&own);
                let is_surer = match (verdict, *its) {
                    (Verdict::Rejected(_), _) | (_, Verdict::Rejected(_)) => false,
                    (Verdict::Fundamental, Verdict::Apparent(..)) => false,
                    (Verdict::Apparent(..), Verdict::Fundamental) => true,
                    _ => other.sigma < own.sigma,
                };
                is_same && is_surer
            };
            if judged.iter().any(outdoes) {
                judged[place].1 = Verdict::Rejected(Doubt::Ambiguous);
            }
        }
        judged
    }

    fn judge(&self, found: &Candidate) -> (Candidate, Verdict) {
        if let Some(doubt) = doubt(found, self.limits) {
            return (*found, Verdict::Rejected(doubt));
        }
        let Some((branch, place, off)) = self.nearest(found) else {
            return (*found, Verdict::Rejected(Doubt::OffCurve));
        };
        // Of two values that differ, each is off by about the difference over √2.
        let scatter = off.hypot(self.branches[branch].roughness(place)) / SQRT_2;
        let sigma = found.sigma.hypot(self.limits.least_sigma(found.wavelength_m())).hypot(scatter);
        let (sigma, verdict) = match self.labels[branch][place] {
            Label::Fundamental { mixing } if sigma.hypot(mixing) <= MOST_SIGMA => {
                (sigma.hypot(mixing), Verdict::Fundamental)
            }
            Label::Fundamental { .. } => (sigma, Verdict::Apparent(branch + 1, Doubt::Scattered)),
            Label::Unknown(doubt) => (sigma, Verdict::Apparent(branch + 1, doubt)),
            Label::Leaky => (sigma, Verdict::Rejected(Doubt::HigherMode)),
        };
        (Candidate { sigma, ..*found }, verdict)
    }
}

/// What speaks against a candidate, whatever its neighbours.
fn doubt(found: &Candidate, limits: Limits) -> Option<Doubt> {
    let (k, (least_rad_m, greatest_rad_m)) = (found.wavenumber_rad_m(), limits.measured_rad_m());
    if found.doubt.is_some() {
        found.doubt
    } else if k < least_rad_m || found.velocity_m_s > VELOCITY_M_S.1 {
        Some(Doubt::BeyondResolution)
    } else if k > greatest_rad_m || found.velocity_m_s <= VELOCITY_M_S.0 * 1.001 {
        Some(Doubt::Aliased)
    } else if found.share < LEAST_SHARE {
        Some(Doubt::Incoherent)
    } else if found.sigma > MOST_SIGMA || found.sigma.is_nan() {
        Some(Doubt::Scattered)
    } else {
        None
    }
}

/// The lattice's candidates against which nothing speaks.
fn sound(
    frequencies: &[Frequency],
    found: &[Vec<Candidate>],
    limits: Limits,
) -> impl Iterator<Item = Candidate> {
    let on_lattice = found.iter().zip(frequencies).filter(|(_, frequency)| frequency.on_lattice);
    on_lattice.flat_map(|(found, _)| found).filter(move |found| doubt(found, limits).is_none()).copied()
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use groundhum_earth::Wave;

    use super::*;

    /// A letter for the first of the velocities at each semitone from 8 Hz: fundamental, apparent or rejected.
    fn verdicts(wave: Wave, ratio: f64, velocities_m_s: &[&[f64]]) -> String {
        verdicts_beside(&[], wave, ratio, velocities_m_s)
    }

    fn verdicts_beside(love: &[Candidate], wave: Wave, ratio: f64, velocities_m_s: &[&[f64]]) -> String {
        let at = |step| Frequency { hz: 8.0 * (step as f64 / 12.0).exp2(), on_lattice: true, wanted: true };
        let frequencies: Vec<Frequency> = (0..velocities_m_s.len()).map(at).collect();
        let mut found = Vec::new();
        for (&Frequency { hz, .. }, all) in frequencies.iter().zip(velocities_m_s) {
            found.push(all.iter().map(|m_s| Candidate::new(hz, TAU * hz / m_s, 0.01, 0.4)).collect());
        }
        let (limits, ratios) = (Limits::of_separations([4.0, 40.0]), vec![ratio; found.len()]);
        let curve = Curve::trace(&Observed {
            wave,
            limits,
            frequencies: &frequencies,
            found: &found,
            ratios: &ratios,
            love,
        });
        let letters = curve.judged.iter().map(|all| match all[0].1 {
            Verdict::Fundamental => 'F',
            Verdict::Apparent(..) => 'a',
            Verdict::Rejected(_) => '-',
        });
        letters.collect()
    }

    #[test]
    fn a_branch_is_the_fundamental_until_a_slower_one_comes_near() {
        let (one, two): (&[f64], &[f64]) = (&[200.0], &[200.0, 130.0]);
        let velocities = [one, one, one, one, one, one, two, two, two, two, one, one];
        assert_eq!(verdicts(Wave::Rayleigh, 0.9, &velocities), "FFFaaaaaaaaa");
    }

    #[test]
    fn three_points_in_all_are_too_few_to_be_called_the_fundamental() {
        // At this H/V the longest wave may be mixed with higher modes, and the shorter ones are not.
        let velocities: [&[f64]; 5] = [&[250.0]; 5];
        assert_eq!(verdicts(Wave::Rayleigh, 1.38, &velocities), "aFFFF");
        assert_eq!(verdicts(Wave::Rayleigh, 1.38, &velocities[..4]), "aaaa");
    }

    #[test]
    fn a_high_ratio_takes_the_label_from_rayleigh_waves_and_not_from_love_waves() {
        let velocities: [&[f64]; 5] = [&[250.0]; 5];
        assert_eq!(verdicts(Wave::Rayleigh, 0.9, &velocities), "FFFFF");
        assert_eq!(verdicts(Wave::Rayleigh, 2.0, &velocities), "aaaaa");
        assert_eq!(verdicts(Wave::Love, 2.0, &velocities), "FFFFF");
    }

    #[test]
    fn a_rayleigh_wave_over_twice_as_fast_as_the_love_fundamental_is_not_labelled() {
        let love = |m_s: f64| [Candidate::new(8.0, TAU * 8.0 / m_s, 0.01, 0.4)];
        let velocities: [&[f64]; 5] = [&[250.0]; 5];
        assert_eq!(verdicts_beside(&love(130.0), Wave::Rayleigh, 0.9, &velocities), "FFFFF");
        assert_eq!(verdicts_beside(&love(120.0), Wave::Rayleigh, 0.9, &velocities), "aaaaa");
    }

    #[test]
    fn one_wavenumber_at_every_frequency_is_no_branch() {
        let velocities = [200.0, 212.0, 224.0, 238.0, 252.0, 267.0].map(|m_s| [m_s]);
        assert_eq!(verdicts(Wave::Rayleigh, 0.9, &velocities.each_ref().map(|one| &one[..])), "------");
    }
}

//! The frequencies at which the models' velocities are worked out, shared by all the terms.

use std::collections::BTreeMap;

use groundhum_earth::{Curves, Model, Wave, phase_velocities};
use groundhum_signal::log_spaced;

/// A curve with more frequencies than this is interpolated.
const MOST_NODES: usize = 72;

/// A wave and a mode.
type Branch = (Wave, usize);

/// Ascending frequencies for each branch.
#[derive(Default)]
pub(crate) struct Nodes(Vec<(Branch, Vec<f64>)>);

/// A frequency's place among the nodes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    branch: usize,
    below: usize,
    share: f64,
}

impl Nodes {
    pub fn new(needed: impl Iterator<Item = (Branch, f64)>) -> Self {
        let mut branches: BTreeMap<Branch, Vec<f64>> = BTreeMap::new();
        needed.for_each(|(branch, frequency_hz)| branches.entry(branch).or_default().push(frequency_hz));
        for frequencies_hz in branches.values_mut() {
            frequencies_hz.sort_by(f64::total_cmp);
            frequencies_hz.dedup();
            if frequencies_hz.len() > MOST_NODES {
                *frequencies_hz =
                    log_spaced(frequencies_hz[0], frequencies_hz[frequencies_hz.len() - 1], MOST_NODES);
            }
        }
        Self(branches.into_iter().collect())
    }

    /// Of one of the frequencies that were needed.
    pub fn place(&self, branch: Branch, frequency_hz: f64) -> Place {
        let branch = self.0.partition_point(|known| known.0 < branch);
        let nodes_hz = &self.0[branch].1;
        let below = nodes_hz.partition_point(|&hz| hz <= frequency_hz) - 1;
        let share = nodes_hz
            .get(below + 1)
            .map_or(0.0, |above_hz| (frequency_hz - nodes_hz[below]) / (above_hz - nodes_hz[below]));
        Place { branch, below, share }
    }

    pub fn predict(&self, models: &[Model]) -> Vec<(usize, Curves)> {
        self.0
            .iter()
            .map(|&((wave, mode), ref nodes_hz)| (mode, phase_velocities(models, wave, nodes_hz, mode + 1)))
            .collect()
    }
}

/// One model's velocities.
#[derive(Clone, Copy)]
pub(crate) struct Predicted<'a> {
    pub model: &'a Model,
    pub index: usize,
    pub curves: &'a [(usize, Curves)],
}

impl Predicted<'_> {
    /// `None` where the model lacks the mode.
    pub fn at(&self, place: Place) -> Option<f64> {
        let (mode, curves) = &self.curves[place.branch];
        let below = curves.get(self.index, *mode, place.below)?;
        if place.share == 0.0 {
            Some(below)
        } else {
            Some(below + place.share * (curves.get(self.index, *mode, place.below + 1)? - below))
        }
    }

    /// A mode that is lacking is taken to lie somewhat beyond its cut-off, which leads the search back to it.
    pub fn or_beyond(&self, place: Place) -> f64 {
        self.at(place).unwrap_or(1.3 * self.model.half_space().vs_m_s)
    }
}

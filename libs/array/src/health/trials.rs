//! Tries each fault on each station of a sample, and weighs the evidence for it.

use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

use groundhum_signal::stats::{mean, rms};
use rayon::prelude::*;

use super::fault::Fault;
use super::likelihood::{Models, Noise, Prediction, Splits, station_cost, wavenumbers_rad_m};
use super::phase::{Response, best_clock_error_s, best_response};
use super::place::best_place_m;
use super::sample::{BAND_OCTAVES, Sample};
use crate::layout::Layout;
use crate::rules::stations::{
    CERTAIN, COST_OF_A_PARAMETER, HARMLESS_PHASE_RAD, LEAST_AGREEMENT, LEAST_SHIFT, LEAST_TO_LOCATE,
    MISFIT_A_STATION, MISPLACED, NOISY, SUSPECT,
};

/// How many swaps get a full trial, after a quick look at all.
const SWAPS_TRIED: usize = 3;

/// One explanation. Stations are counted within the sample.
#[derive(Debug, Clone, Copy)]
pub(super) struct Trial {
    pub station: usize,
    pub fault: Fault,
    evidence: f64,
    /// Of the whole sample once the fault is allowed for, by which explanations are ranked.
    cost: f64,
}

impl Trial {
    /// The evidence from which its fault is named, and from which it is certain.
    fn levels(&self) -> (f64, f64) {
        match self.fault {
            Fault::Noisy => (NOISY, NOISY),
            Fault::Misplaced { .. } => MISPLACED,
            _ => (SUSPECT, CERTAIN),
        }
    }

    fn stands(&self) -> bool {
        self.evidence > self.levels().0
    }

    pub fn is_certain(&self) -> bool {
        self.evidence > self.levels().1
    }
}

/// A sample with the models of its layout.
pub(super) struct Fit<'a> {
    sample: &'a Sample,
    noise: Noise,
    wavenumbers_rad_m: Vec<f64>,
    pub models: Models,
    /// Of each model in each band, once they are asked for.
    costs: OnceLock<Vec<Vec<f64>>>,
    /// For each station, once it is asked for.
    splits: Vec<OnceLock<Splits>>,
}

/// The correlation of a station with the others' prediction, as a share of what is expected.
pub(super) fn agreement<'a>(predictions: impl Iterator<Item = &'a Prediction<'a>> + Clone) -> f64 {
    let found: f64 = predictions.clone().map(|at| at.correlation.re * at.expected).sum();
    (found / predictions.map(|at| at.expected.powi(2)).sum::<f64>()).clamp(-1.0, 1.0)
}

/// What a station should share with the others in these bands, if it shares next to nothing.
fn missing_motion<'a>(predictions: impl Iterator<Item = &'a Prediction<'a>> + Clone) -> f64 {
    let expected: f64 = predictions.clone().map(|at| -BAND_OCTAVES * station_cost(at.expected)).sum();
    if agreement(predictions) < LEAST_AGREEMENT { expected } else { 0.0 }
}

fn moved(layout: &Layout, station: usize, shift_m: [f64; 2]) -> Layout {
    let mut moved = layout.clone();
    moved.xy_m[station] = [0, 1].map(|axis| layout.xy_m[station][axis] + shift_m[axis]);
    moved
}

impl<'a> Fit<'a> {
    pub fn new(sample: &'a Sample, noise: Noise) -> Self {
        let wavenumbers_rad_m = wavenumbers_rad_m(&sample.layout);
        Self {
            sample,
            noise,
            models: Models::new(&sample.layout, &wavenumbers_rad_m, noise),
            wavenumbers_rad_m,
            costs: OnceLock::new(),
            splits: (0..sample.len()).map(|_| OnceLock::new()).collect(),
        }
    }

    fn splits(&self, station: usize) -> &Splits {
        let bands = &self.sample.bands;
        let costs = self.costs.get_or_init(|| bands.iter().map(|band| self.models.costs(band)).collect());
        self.splits[station].get_or_init(|| self.models.split(bands, costs, station))
    }

    pub fn predictions(&self, station: usize) -> Vec<Prediction<'_>> {
        self.models.predictions(&self.sample.bands, self.splits(station))
    }

    fn cost_at(&self, layout: &Layout, suspects: &[usize]) -> f64 {
        Models::new(layout, &self.wavenumbers_rad_m, self.noise).cost(&self.sample.bands, suspects)
    }

    /// The evidence that the stations stood like this, and not as listed.
    pub fn evidence_for(&self, layout: &Layout) -> f64 {
        self.models.cost(&self.sample.bands, &[]) - self.cost_at(layout, &[])
    }

    fn trial(&self, station: usize, fault: Fault, predictions: &[Prediction]) -> Trial {
        let (sample, suspects) = (self.sample, fault.stations(station));
        let cost_of = |changed: &Sample| self.models.cost(&changed.bands, &suspects);
        let splits = self.splits(station);
        let before = if suspects.len() == 1 { splits.cost(|_| 0.0) } else { cost_of(sample) };
        let (after, parameters) = match fault {
            Fault::Reversed => (splits.cost(|_| PI), 0.0),
            Fault::Clock { error_s } => (splits.cost(|hz| TAU * hz * error_s), 1.0),
            Fault::Response(response) => (splits.cost(|hz| -response.phase_rad(hz)), 2.0),
            Fault::Swapped { other } => (cost_of(&sample.with_swap(station, other)), 0.0),
            Fault::Misplaced { shift_m } => {
                (self.cost_at(&moved(&sample.layout, station, shift_m), &suspects), 2.0)
            }
            Fault::Noisy => (before, 1.0),
            Fault::Incoherent | Fault::Turned(_) => (before, 0.0),
        };
        let evidence = match fault {
            Fault::Incoherent => missing_motion(predictions.iter())
                .max(missing_motion(predictions.iter().filter(|at| at.is_useful))),
            Fault::Noisy => self.models.cost(&sample.bands, &[]) - before,
            _ => before - after,
        };
        Trial { station, fault, evidence, cost: after + COST_OF_A_PARAMETER * parameters }
    }

    fn shift_m(&self, station: usize, predictions: &[Prediction]) -> [f64; 2] {
        let place_m = best_place_m(predictions, &self.sample.layout, station);
        [0, 1].map(|axis| place_m[axis] - self.sample.layout.xy_m[station][axis])
    }

    /// A shift that uneven ground could not mimic.
    fn misplacement(&self, station: usize, predictions: &[Prediction]) -> Option<Fault> {
        let (layout, shift_m) = (&self.sample.layout, self.shift_m(station, predictions));
        let neighbours_m = mean(
            layout.nearest(station).iter().take(3).map(|&other| layout.pair(station, other).separation_m()),
        );
        (shift_m[0].hypot(shift_m[1]) > LEAST_SHIFT * neighbours_m).then_some(Fault::Misplaced { shift_m })
    }

    /// The faults of the recording itself, and those given.
    fn trials_of(
        &self,
        station: usize,
        predictions: &[Prediction],
        more: impl IntoIterator<Item = Fault>,
    ) -> Vec<Trial> {
        let clock = Fault::Clock { error_s: best_clock_error_s(predictions) };
        let faults = [
            Fault::Reversed,
            clock,
            Fault::Response(best_response(predictions)),
            Fault::Incoherent,
            Fault::Noisy,
        ];
        let trials = faults.into_iter().chain(more).map(|fault| self.trial(station, fault, predictions));
        trials.filter(Trial::stands).collect()
    }

    fn screen(&self, station: usize, with_positions: bool) -> Vec<Trial> {
        let predictions = self.predictions(station);
        let can_locate = with_positions && self.sample.len() >= LEAST_TO_LOCATE;
        self.trials_of(
            station,
            &predictions,
            can_locate.then(|| self.misplacement(station, &predictions)).flatten(),
        )
    }

    /// The swaps that do best under the models of the list as it is.
    fn likely_swaps(&self, open: &[usize]) -> Vec<Trial> {
        let best: Vec<_> = self.sample.bands.iter().map(|band| self.models.best(band)).collect();
        let mut swaps = Vec::new();
        for (place, &first) in open.iter().enumerate() {
            for &second in &open[place + 1..] {
                let bands = self.sample.with_swap(first, second).bands;
                let costs = bands
                    .iter()
                    .zip(&best)
                    .filter_map(|(band, model)| Some((*model)?.cost(&band.hermitian())));
                swaps.push((costs.sum::<f64>(), first, second));
            }
        }
        swaps.sort_by(|a, b| a.0.total_cmp(&b.0));
        let trials = swaps
            .iter()
            .take(SWAPS_TRIED)
            .map(|&(_, station, other)| self.trial(station, Fault::Swapped { other }, &[]));
        trials.filter(Trial::stands).collect()
    }

    /// The best explanation that accuses only the `open` stations, and still holds if the noise is uneven.
    pub fn worst_fault(&self, open: &[usize], with_positions: bool) -> Option<Trial> {
        let mut trials: Vec<Trial> =
            open.par_iter().flat_map_iter(|&station| self.screen(station, with_positions)).collect();
        if with_positions {
            trials.extend(self.likely_swaps(open));
        }
        trials.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut suspects: Vec<usize> = Vec::new();
        for trial in &trials {
            if !suspects.contains(&trial.station) {
                suspects.push(trial.station);
            }
        }
        let uneven = (!suspects.is_empty()).then(|| Fit::new(self.sample, Noise::Uneven))?;
        suspects.into_iter().find_map(|station| {
            let of_position =
                trials.iter().filter(|trial| trial.station == station && trial.fault.is_of_position());
            let confirmed =
                uneven.trials_of(station, &uneven.predictions(station), of_position.map(|trial| trial.fault));
            confirmed.into_iter().min_by(|a, b| a.cost.total_cmp(&b.cost))
        })
    }

    /// Whether a response leaves the phase right wherever the waves give a velocity.
    pub fn is_harmless(&self, station: usize, response: Response) -> bool {
        let predictions = self.predictions(station);
        let mut useful = predictions.iter().filter(|at| at.is_useful).peekable();
        useful.peek().is_some()
            && useful.all(|at| response.phase_rad(at.band.hz).cos() > HARMLESS_PHASE_RAD.cos())
    }

    /// Moves each of the `open` stations in turn to its best place. Returns the evidence a station for the new
    /// layout, and their rms shift.
    pub fn misfit(&self, open: &[usize]) -> (f64, f64) {
        let mut adjusted = self.sample.clone();
        let mut shifts_m = Vec::new();
        for &station in open {
            let fit = Fit::new(&adjusted, Noise::Even);
            let shift_m = fit.shift_m(station, &fit.predictions(station));
            shifts_m.push(shift_m[0].hypot(shift_m[1]));
            adjusted.layout = moved(&adjusted.layout, station, shift_m);
        }
        let count = self.sample.len() as f64;
        let mut evidence = self.evidence_for(&adjusted.layout) / count;
        if evidence > MISFIT_A_STATION {
            evidence = Fit::new(self.sample, Noise::Uneven).evidence_for(&adjusted.layout) / count;
        }
        (evidence, rms(shifts_m))
    }
}

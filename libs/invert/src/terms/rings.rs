//! SPAC curves, fitted directly.

use std::collections::BTreeMap;

use groundhum_array::RingsAt;
use groundhum_earth::Wave;
use groundhum_signal::stats::rms;

use super::nodes::Place;
use super::{Nodes, Predicted, robust};
use crate::{FitKind, FitRow};

/// Neighbouring frequencies share their errors, so an octave is worth about this many independent ones.
const INDEPENDENT_AN_OCTAVE: f64 = 3.5;

pub(crate) struct RingTerm {
    pub band: Vec<RingsAt>,
    places: Vec<Place>,
    independence: f64,
}

impl RingTerm {
    pub fn new(band: Vec<RingsAt>, nodes: &Nodes) -> Self {
        let places = band.iter().map(|at| nodes.place((Wave::Rayleigh, 0), at.frequency_hz)).collect();
        let octaves = band
            .last()
            .zip(band.first())
            .map_or(0.0, |(last, first)| (last.frequency_hz / first.frequency_hz).log2());
        Self {
            independence: ((1.0 + INDEPENDENT_AN_OCTAVE * octaves) / band.len() as f64).min(1.0),
            band,
            places,
        }
    }

    /// χ² at each frequency.
    pub fn squares(&self, predicted: Predicted) -> impl Iterator<Item = f64> {
        self.band.iter().zip(&self.places).map(move |(at, &place)| at.cost(predicted.or_beyond(place)))
    }

    pub fn cost(&self, predicted: Predicted) -> f64 {
        self.independence * self.squares(predicted).map(robust).sum::<f64>()
    }

    /// Ring by ring, each with the rms of its residuals.
    pub fn rows(&self, predicted: Predicted, weight: f64) -> Vec<FitRow> {
        let mut rings: BTreeMap<_, Vec<FitRow>> = BTreeMap::new();
        for (at, &place) in self.band.iter().zip(&self.places) {
            for (point, (value, sigma)) in at.points.iter().zip(at.predicted(predicted.or_beyond(place))) {
                // A typed table does not number its rings.
                let key = (
                    point.array.clone(),
                    point.ring,
                    if point.ring == 0 { point.ring_m.to_bits() } else { 0 },
                );
                rings.entry(key).or_default().push(FitRow {
                    array: point.array.clone(),
                    ring_m: Some(point.ring_m),
                    sigma: Some(sigma),
                    predicted: Some(value),
                    weight,
                    ..FitRow::new(FitKind::Spac, "spac", point.frequency_hz, point.real)
                });
            }
        }
        let with_residual = |rows: Vec<FitRow>| {
            let ring_residual = Some(rms(rows.iter().filter_map(|row| Some(row.observed - row.predicted?))));
            rows.into_iter().map(move |row| FitRow { ring_residual, ..row })
        };
        rings.into_values().flat_map(with_residual).collect()
    }
}

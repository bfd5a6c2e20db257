//! Measured phase velocities, with errors that are correlated along the curve.

use groundhum_array::Point;
use groundhum_signal::stats::rms;
use nalgebra::DMatrix;

use super::nodes::Place;
use super::{Nodes, Predicted, robust};
use crate::{FitKind, FitRow};

/// The error of ln c where none is given, and the least that is believed.
const USUAL_SIGMA: f64 = 0.03;
const LEAST_SIGMA: f64 = 0.01;
/// The share of a point's variance that it has in common with its neighbours, which fades over this step in ln f.
const SHARED: (f64, f64) = (0.6, 0.5);
/// How much of that two methods or arrays have in common. They see the same ground, and often the same noise.
const ACROSS_METHODS: f64 = 0.6;
/// An error of ln c that all the points share: that of the tape, and of taking the ground to be level.
const COMMON_SIGMA: f64 = 0.015;
/// Points further from the best model than this many σ lose weight.
const OUTLIER: f64 = 2.5;
/// Beyond this many points, neighbours are no news, and the covariance is too slow to apply.
const MOST_POINTS: usize = 300;

pub(crate) struct DispersionTerm {
    pub points: Vec<Point>,
    places: Vec<Place>,
    /// Of ln c: as given, and after [`Self::reweigh`].
    sigmas: Vec<f64>,
    widened: Vec<f64>,
    /// The points in the covariance, and the lower triangle that makes their residuals independent.
    used: Vec<usize>,
    whitener: Vec<f64>,
    /// The sum of the points' own squares counts this much, as correlation leaves fewer independent ones.
    independence: f64,
}

impl DispersionTerm {
    pub fn new(points: Vec<Point>, nodes: &Nodes) -> Self {
        let places =
            points.iter().map(|point| nodes.place((point.wave, point.mode), point.frequency_hz)).collect();
        let sigma = |point: &Point| {
            point
                .sigma_m_s
                .filter(|sigma| *sigma > 0.0)
                .map_or(USUAL_SIGMA, |sigma| sigma / point.velocity_m_s)
                .max(LEAST_SIGMA)
        };
        let sigmas: Vec<f64> = points.iter().map(sigma).collect();
        let used: Vec<usize> = (0..points.len()).step_by(points.len().div_ceil(MOST_POINTS).max(1)).collect();
        let independence = (25.0 / points.len() as f64).sqrt().min(1.0);
        Self { points, places, widened: sigmas.clone(), sigmas, used, whitener: Vec::new(), independence }
    }

    fn residual(&self, predicted: Predicted, point: usize) -> f64 {
        // Close to ln(observed / predicted), and quicker.
        let (observed, model) = (self.points[point].velocity_m_s, predicted.or_beyond(self.places[point]));
        2.0 * (observed - model) / (observed + model)
    }

    /// Robust, until [`Self::reweigh`] has dealt with the outliers; then Gaussian and correlated.
    pub fn cost(&self, predicted: Predicted) -> f64 {
        if self.whitener.is_empty() {
            return self.independence
                * (0..self.points.len())
                    .map(|i| robust((self.residual(predicted, i) / self.sigmas[i]).powi(2)))
                    .sum::<f64>();
        }
        let residuals: Vec<f64> = self.used.iter().map(|&point| self.residual(predicted, point)).collect();
        let mut whitened = vec![0.0; residuals.len()];
        let mut columns = &self.whitener[..];
        for (column, residual) in residuals.iter().enumerate() {
            let (weights, rest) = columns.split_at(residuals.len() - column);
            whitened[column..].iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * residual);
            columns = rest;
        }
        whitened.iter().map(|value| value * value).sum()
    }

    /// The residuals in units of the given errors.
    pub fn normalised(&self, predicted: Predicted) -> Vec<f64> {
        (0..self.points.len()).map(|i| self.residual(predicted, i) / self.sigmas[i]).collect()
    }

    pub fn rmse_km_s(&self, predicted: Predicted) -> f64 {
        rms(self
            .points
            .iter()
            .zip(&self.places)
            .map(|(point, &place)| (point.velocity_m_s - predicted.or_beyond(place)) / 1000.0))
    }

    /// Widens the errors of the points that the best model misses, and then all, if they still seem too small.
    pub fn reweigh(&mut self, best: Predicted) {
        let misses = self.normalised(best);
        self.widened = self
            .sigmas
            .iter()
            .zip(&misses)
            .map(|(sigma, miss)| sigma * (miss / OUTLIER).powi(2).max(1.0))
            .collect();
        self.whiten(1.0);
        self.whiten((self.cost(best) / self.used.len().max(1) as f64).max(1.0).sqrt());
    }

    fn whiten(&mut self, scale: f64) {
        let covariance = |row: usize, column: usize| {
            let (i, j) = (self.used[row], self.used[column]);
            let (a, b) = (&self.points[i], &self.points[j]);
            let kinship = match (
                (a.wave, a.mode) == (b.wave, b.mode),
                (&a.method, &a.array) == (&b.method, &b.array),
            ) {
                (false, _) => 0.0,
                (true, false) => ACROSS_METHODS,
                (true, true) => 1.0,
            };
            let shared =
                SHARED.0 * kinship * (-(a.frequency_hz / b.frequency_hz).ln().abs() / SHARED.1).exp();
            let own = if i == j { self.widened[i].powi(2) - SHARED.0 * self.sigmas[i].powi(2) } else { 0.0 };
            (self.sigmas[i] * self.sigmas[j] * shared + own) * scale * scale + COMMON_SIGMA * COMMON_SIGMA
        };
        let size = self.used.len();
        let mut inverse = DMatrix::identity(size, size);
        DMatrix::from_fn(size, size, covariance)
            .cholesky()
            .expect("each point has variance of its own")
            .l()
            .solve_lower_triangular_mut(&mut inverse);
        self.whitener = (0..size)
            .flat_map(|column| (column..size).map(move |row| (row, column)))
            .map(|cell| inverse[cell])
            .collect();
    }

    pub fn rows(&self, predicted: Predicted, weight: f64) -> Vec<FitRow> {
        let row = |(i, point): (usize, &Point)| FitRow {
            wave: Some(point.wave),
            mode: Some(point.mode),
            array: point.array.clone(),
            sigma: Some(self.sigmas[i] * point.velocity_m_s),
            predicted: predicted.at(self.places[i]),
            weight: weight * (self.sigmas[i] / self.widened[i]).powi(2),
            ..FitRow::new(FitKind::Dispersion, &point.method, point.frequency_hz, point.velocity_m_s)
        };
        self.points.iter().enumerate().map(row).collect()
    }

    /// The points that have lost half their weight or more.
    pub fn outliers(&self) -> impl Iterator<Item = &Point> {
        self.points
            .iter()
            .zip(self.sigmas.iter().zip(&self.widened))
            .filter(|(_, (sigma, widened))| (*sigma / *widened).powi(2) < 0.5)
            .map(|(point, _)| point)
    }
}

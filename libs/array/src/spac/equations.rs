//! Normal equations of a linear model, whose unknowns are integrated out under Gaussian priors.
//!
//! Several assumptions about the errors and the priors are solved side by side, one in each vector lane.

use std::array::from_fn;

use nalgebra::DMatrix;

pub(super) const LANES: usize = 16;
pub(super) type Lanes = [f64; LANES];

/// The last column is the data, and the one before it the amplitude that is sought. Beside them stand
/// alternatives: further columns, of which the model has any one.
pub(super) struct Equations {
    size: usize,
    /// The upper triangle, row by row. Each row goes on with its products with the alternatives.
    rows: Vec<Lanes>,
    norms: Vec<Lanes>,
}

impl Equations {
    #[inline(always)]
    pub fn new(gram: &DMatrix<f64>, cross: &DMatrix<f64>, norms: &[f64], variances: Lanes) -> Self {
        let (size, weights) = (gram.nrows(), variances.map(f64::recip));
        let weighted = |sum: &f64| from_fn(|lane| sum * weights[lane]);
        let mut rows = Vec::with_capacity(size * (size + 1) / 2 + cross.len());
        for row in 0..size {
            let products = &cross.as_slice()[row * norms.len()..][..norms.len()];
            for sum in gram.as_slice()[row * (size + 1)..(row + 1) * size].iter().chain(products) {
                rows.push(weighted(sum));
            }
        }
        Self { size, rows, norms: norms.iter().map(weighted).collect() }
    }

    #[inline(always)]
    fn start_of(&self, row: usize) -> usize {
        row * (self.size + self.norms.len()) - row * row.saturating_sub(1) / 2
    }

    /// Unknowns go in order, each with its prior. Returns by how much the data narrow this one's variance.
    #[inline(always)]
    pub fn integrate_out(&mut self, unknown: usize, mean: f64, precision: &Lanes) -> Lanes {
        let (start, end, last) =
            (self.start_of(unknown), self.start_of(unknown + 1), self.start_of(self.size - 1));
        let later = self.size - 1 - unknown;
        for (cell, factor) in [(start, 1.0), (start + later, mean), (last, mean * mean)] {
            subtract(&mut self.rows[cell], precision, &[-factor; LANES]);
        }
        let (done, mut rest) = self.rows.split_at_mut(end);
        let row = &done[start..];
        let inverse: Lanes = from_fn(|lane| 1.0 / row[0][lane]);
        let over_pivot = |value: &Lanes| -> Lanes { from_fn(|lane| value[lane] * inverse[lane]) };
        for other in 1..=later {
            let (cells, factor) = (rest.split_off_mut(..row.len() - other), over_pivot(&row[other]));
            for (cell, value) in cells.unwrap_or_default().iter_mut().zip(&row[other..]) {
                subtract(cell, value, &factor);
            }
        }
        for (norm, value) in self.norms.iter_mut().zip(&row[later + 1..]) {
            subtract(norm, value, &over_pivot(value));
        }
        from_fn(|lane| row[0][lane] / precision[lane])
    }

    /// Once all are integrated out: the cost that is left, and the amplitude. Amplitudes cannot be
    /// negative, or add up to more than 1. The prior is that of an alternative's amplitude.
    pub fn outcome(&self, lane: usize, mean: f64, sigma: f64) -> (f64, f64) {
        let alternatives = self.norms.len();
        let (sought, data) =
            (&self.rows[self.start_of(self.size - 2)..], &self.rows[self.start_of(self.size - 1)..]);
        let certainty = sought[0][lane];
        let (free, residual) = (sought[1][lane] / certainty, data[0][lane]);
        if alternatives == 0 {
            return (residual + certainty * (free - free.clamp(0.0, 1.0)).powi(2), free.clamp(0.0, 1.0));
        }
        let precision = 1.0 / (sigma * sigma);
        let with = |alternative: usize| {
            let own_certainty = self.norms[alternative][lane] + precision;
            let own_free = (data[1 + alternative][lane] + precision * mean) / own_certainty;
            let (own, taken) = (own_free.max(0.0), sought[2 + alternative][lane] / certainty);
            let amplitude = free - taken * own;
            let excess = (amplitude + own - 1.0).max(0.0).powi(2)
                / (1.0 / certainty + (1.0 - taken).powi(2) / own_certainty);
            let cost = (own_certainty / precision).ln() + precision * mean * mean - own_certainty * own * own;
            (cost + excess + certainty * amplitude.min(0.0).powi(2), amplitude.clamp(0.0, 1.0))
        };
        let outcomes: Vec<(f64, f64)> = (0..alternatives).map(with).collect();
        let best = outcomes
            .iter()
            .copied()
            .fold((f64::INFINITY, 0.0), |best, next| if next.0 < best.0 { next } else { best });
        let likelihood: f64 = outcomes.iter().map(|outcome| ((best.0 - outcome.0) / 2.0).exp()).sum();
        (residual + best.0 - 2.0 * (likelihood / alternatives as f64).ln(), best.1)
    }
}

#[inline(always)]
fn subtract(cell: &mut Lanes, value: &Lanes, factor: &Lanes) {
    *cell = from_fn(|lane| cell[lane] - factor[lane] * value[lane]);
}

//! Normal equations of a linear model, whose unknowns are integrated out under Gaussian priors.

use nalgebra::DMatrix;

/// A prior's mean and standard deviation.
type Prior = (f64, f64);

/// The last column is the data, and the one before it the amplitude that is sought. Beside them stand
/// alternatives: further columns, of which the model has any one.
pub(super) struct Equations {
    size: usize,
    /// The upper triangle counts.
    gram: Vec<f64>,
    /// For each column, its products with the alternatives.
    cross: Vec<f64>,
    norms: Vec<f64>,
}

impl Equations {
    pub fn new(size: usize, alternatives: usize) -> Self {
        Self {
            size,
            gram: vec![0.0; size * size],
            cross: vec![0.0; size * alternatives],
            norms: vec![0.0; alternatives],
        }
    }

    pub fn set(&mut self, gram: &DMatrix<f64>, cross: &DMatrix<f64>, norms: &[f64], variance: f64) {
        let weight = 1.0 / variance;
        for (cells, sums) in
            [(&mut self.gram, gram.as_slice()), (&mut self.cross, cross.as_slice()), (&mut self.norms, norms)]
        {
            cells.iter_mut().zip(sums).for_each(|(cell, sum)| *cell = sum * weight);
        }
    }

    /// Unknowns go in order. Returns by how much the data narrow this one's variance.
    pub fn integrate_out(&mut self, unknown: usize, (mean, sigma): Prior) -> f64 {
        let (size, alternatives, precision) = (self.size, self.norms.len(), 1.0 / (sigma * sigma));
        self.gram[unknown * size + unknown] += precision;
        self.gram[unknown * size + size - 1] += precision * mean;
        self.gram[size * size - 1] += precision * mean * mean;

        let (done, rest) = self.gram.split_at_mut((unknown + 1) * size);
        let (cross_done, cross_rest) = self.cross.split_at_mut((unknown + 1) * alternatives);
        let (row, cross) = (&done[unknown * size..], &cross_done[unknown * alternatives..]);
        let inverse = 1.0 / row[unknown];
        let subtract = |cells: &mut [f64], values: &[f64], factor: f64| {
            cells.iter_mut().zip(values).for_each(|(cell, value)| *cell -= factor * value)
        };
        for (after, cells) in rest.chunks_exact_mut(size).enumerate() {
            let other = unknown + 1 + after;
            subtract(&mut cells[other..], &row[other..], row[other] * inverse);
            subtract(&mut cross_rest[after * alternatives..][..alternatives], cross, row[other] * inverse);
        }
        self.norms.iter_mut().zip(cross).for_each(|(norm, value)| *norm -= value * value * inverse);
        row[unknown] / precision
    }

    /// Once all are integrated out: the cost that is left, and the amplitude. Amplitudes cannot be
    /// negative, or add up to more than 1.
    pub fn outcome(&self, (mean, sigma): Prior) -> (f64, f64) {
        let (size, alternatives) = (self.size, self.norms.len());
        let certainty = self.gram[(size - 2) * (size + 1)];
        let (free, residual) = (self.gram[(size - 1) * size - 1] / certainty, self.gram[size * size - 1]);
        if alternatives == 0 {
            return (residual + certainty * (free - free.clamp(0.0, 1.0)).powi(2), free.clamp(0.0, 1.0));
        }
        let precision = 1.0 / (sigma * sigma);
        let with = |alternative: usize| {
            let own_certainty = self.norms[alternative] + precision;
            let own_free =
                (self.cross[(size - 1) * alternatives + alternative] + precision * mean) / own_certainty;
            let (own, taken) =
                (own_free.max(0.0), self.cross[(size - 2) * alternatives + alternative] / certainty);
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

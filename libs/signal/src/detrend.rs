//! Removal of a window's offset and drift.

crate::named_enum! {
    /// What is subtracted from a window.
    pub enum Detrend {
        /// The least-squares line.
        Linear = "linear",
        Mean = "mean",
        None = "none",
    }
}

impl Detrend {
    /// Subtracts in f64 and only then narrows, so that a large offset costs no precision.
    pub fn apply(self, samples: &[f64]) -> Vec<f32> {
        let count = samples.len() as f64;
        let middle = (count - 1.0) / 2.0;
        let (mut sum, mut moment) = (0.0, 0.0);
        for (i, &sample) in samples.iter().enumerate() {
            sum += sample;
            moment += sample * (i as f64 - middle);
        }
        let (mean, slope) = match self {
            Self::Linear if samples.len() > 1 => {
                (sum / count, moment * 12.0 / (count * (count * count - 1.0)))
            }
            Self::Linear | Self::Mean => (sum / count, 0.0),
            Self::None => (0.0, 0.0),
        };
        samples.iter().enumerate().map(|(i, x)| (x - mean - slope * (i as f64 - middle)) as f32).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ripple_survives_a_huge_offset_and_drift() {
        let ripple = [1.0, -1.0, -1.0, 1.0];
        let samples: Vec<f64> = (0..4).map(|i| 2e9 + 1e6 * i as f64 + ripple[i]).collect();
        assert_eq!(Detrend::Linear.apply(&samples), [1.0, -1.0, -1.0, 1.0]);
        assert_eq!(Detrend::Mean.apply(&[1.0, 2.0, 6.0]), [-2.0, -1.0, 3.0]);
    }
}

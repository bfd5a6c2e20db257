//! Fourier transforms of real windows.

use std::sync::Arc;

use num_complex::Complex32;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use crate::Taper;
use crate::vector::widest;

/// A tapered forward transform of one length, with its scratch space.
pub struct Fourier {
    plan: Arc<dyn RealToComplex<f32>>,
    taper: Vec<f32>,
    taper_energy: f64,
    input: Vec<f32>,
    output: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Fourier {
    pub fn new(count: usize, taper: Taper) -> Self {
        let plan = RealFftPlanner::new().plan_fft_forward(count);
        let taper = taper.weights(count);
        Self {
            taper_energy: taper.iter().map(|&w| f64::from(w * w)).sum(),
            taper,
            input: plan.make_input_vec(),
            output: plan.make_output_vec(),
            scratch: plan.make_scratch_vec(),
            plan,
        }
    }

    /// Bins 0 to count/2 of Σ x e^(−iωt), scaled so that |X|² is the one-sided power spectral density.
    pub fn spectrum(&mut self, samples: &[f32], sample_rate_hz: f64) -> &[Complex32] {
        assert_eq!(samples.len(), self.taper.len(), "a plan serves one length");
        let scale = (2.0 / (sample_rate_hz * self.taper_energy)).sqrt() as f32;
        widest(
            #[inline(always)]
            || {
                for ((input, sample), weight) in self.input.iter_mut().zip(samples).zip(&self.taper) {
                    *input = sample * weight * scale;
                }
            },
        );
        self.plan
            .process_with_scratch(&mut self.input, &mut self.output, &mut self.scratch)
            .expect("the plan made its own buffers");
        &self.output
    }
}

/// The unscaled inverse transform of an even length.
pub struct InverseFourier(Arc<dyn ComplexToReal<f32>>);

impl InverseFourier {
    pub fn new(count: usize) -> Self {
        Self(RealFftPlanner::new().plan_fft_inverse(count))
    }

    /// Takes bins 0 to count/2, and leaves them spoiled.
    pub fn samples(&self, spectrum: &mut [Complex32]) -> Vec<f32> {
        let last = spectrum.len() - 1;
        (spectrum[0].im, spectrum[last].im) = (0.0, 0.0);
        let mut samples = self.0.make_output_vec();
        self.0.process(spectrum, &mut samples).expect("the spectrum has the plan's length");
        samples
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn density_integrates_to_the_variance_with_any_taper() {
        let samples: Vec<f32> = (0..2000).map(|i| 3.0 * (0.77 * i as f32).sin()).collect();
        for taper in [Taper::None, Taper::Tukey(0.1), Taper::Tukey(1.0)] {
            let density: f32 =
                Fourier::new(2000, taper).spectrum(&samples, 50.0).iter().map(|x| x.norm_sqr()).sum();
            assert!((density * 50.0 / 2000.0 - 4.5).abs() < 0.01, "{taper:?}");
        }
    }
}

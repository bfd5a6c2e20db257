//! Instrument responses as a chain of stages (SEED manual 2.4, appendix C).

use std::f64::consts::TAU;

use anyhow::{Result, bail, ensure};
use groundhum_signal::interpolate;
use num_complex::Complex64;

/// The variable in which a filter is written.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Domain {
    RadiansPerSecond,
    Hertz,
    Digital,
}

#[derive(Debug, Clone, Default)]
pub(super) enum Filter {
    #[default]
    Flat,
    PolesAndZeros {
        domain: Domain,
        factor: f64,
        factor_hz: f64,
        zeros: Vec<Complex64>,
        poles: Vec<Complex64>,
    },
    Coefficients {
        domain: Domain,
        numerator: Vec<f64>,
        denominator: Vec<f64>,
    },
    /// Frequency, amplitude and phase in degrees.
    Table([Vec<f64>; 3]),
    Unsupported(&'static str),
}

impl Filter {
    /// A digital filter of which a symmetric one lists the first half, with or without a middle value.
    pub fn fir(mut numerator: Vec<f64>, mirrored: bool, has_middle: bool) -> Self {
        if mirrored {
            numerator.extend(numerator.clone().iter().rev().skip(has_middle.into()));
        }
        Self::Coefficients { domain: Domain::Digital, numerator, denominator: Vec::new() }
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Stage {
    pub filter: Filter,
    /// The gain, and the frequency at which it holds.
    pub gain: Option<(f64, f64)>,
    /// The input sample rate, and the factor by which it is divided.
    pub decimation: Option<(f64, f64)>,
    /// The delay that the recorder took out of its time stamps.
    pub correction_s: f64,
}

impl Stage {
    fn shape(&self, frequency_hz: f64, rate_hz: f64) -> Complex64 {
        let variable = |domain| match domain {
            Domain::RadiansPerSecond => Complex64::new(0.0, TAU * frequency_hz),
            Domain::Hertz => Complex64::new(0.0, frequency_hz),
            Domain::Digital => Complex64::cis(TAU * frequency_hz / rate_hz),
        };
        match &self.filter {
            Filter::Flat | Filter::Unsupported(_) => Complex64::ONE,
            Filter::PolesAndZeros { domain, factor, zeros, poles, .. } => {
                let product = |roots: &[Complex64]| {
                    roots.iter().map(|root| variable(*domain) - root).product::<Complex64>()
                };
                factor * product(zeros) / product(poles)
            }
            Filter::Coefficients { numerator, denominator, .. }
                if numerator.len().max(denominator.len()) < 2 =>
            {
                Complex64::ONE
            }
            Filter::Coefficients { domain, numerator, denominator } => {
                let x = if *domain == Domain::Digital { variable(*domain).conj() } else { variable(*domain) };
                let polynomial = |terms: &[f64]| match terms {
                    [] => Complex64::ONE,
                    terms => terms.iter().rev().fold(Complex64::ZERO, |sum, term| sum * x + term),
                };
                if *domain != Domain::Digital || !denominator.is_empty() {
                    return polynomial(numerator) / polynomial(denominator);
                }
                // Recorders take out the whole delay of a symmetric filter, whatever the metadata says.
                let symmetric = numerator.iter().eq(numerator.iter().rev());
                let delay_s =
                    if symmetric { (numerator.len() - 1) as f64 / 2.0 / rate_hz } else { self.correction_s };
                polynomial(numerator) * Complex64::cis(TAU * frequency_hz * delay_s)
            }
            Filter::Table([frequencies_hz, amplitudes, phases_deg]) => Complex64::from_polar(
                interpolate(frequencies_hz, amplitudes, frequency_hz),
                interpolate(frequencies_hz, phases_deg, frequency_hz).to_radians(),
            ),
        }
    }

    /// What multiplies the shape so that the gain holds at its frequency. As in evalresp, a stage
    /// that is already stated at the frequency of the overall sensitivity is taken as written.
    fn scale(&self, sensitivity_hz: Option<f64>, rate_hz: f64) -> f64 {
        let Some((gain, gain_hz)) = self.gain else { return 1.0 };
        let as_written = match &self.filter {
            Filter::PolesAndZeros { factor_hz, .. } => {
                *factor_hz == gain_hz && sensitivity_hz.is_none_or(|hz| hz == gain_hz)
            }
            Filter::Coefficients { numerator, denominator, .. } => {
                let normalised =
                    !denominator.is_empty() || (numerator.iter().sum::<f64>() - 1.0).abs() < 0.02;
                normalised && sensitivity_hz == Some(gain_hz)
            }
            _ => true,
        };
        let there = self.shape(gain_hz, rate_hz).norm();
        if as_written || !there.is_normal() { gain } else { gain / there }
    }
}

/// How a channel turns ground motion into counts.
#[derive(Debug, Clone, Default)]
pub struct Response {
    pub(super) input_units: String,
    pub(super) stages: Vec<Stage>,
    /// The overall gain and its frequency. It is used only where there are no stages.
    pub(super) sensitivity: Option<(f64, f64)>,
}

impl Response {
    /// A moving-coil sensor, with `gain` counts per m/s well above its natural frequency.
    pub fn geophone(natural_hz: f64, damping: f64, gain: f64) -> Self {
        let (numerator, denominator) =
            (vec![0.0, 0.0, gain], vec![natural_hz * natural_hz, 2.0 * damping * natural_hz, 1.0]);
        let stage = Stage {
            filter: Filter::Coefficients { domain: Domain::Hertz, numerator, denominator },
            ..Stage::default()
        };
        Self { input_units: "m/s".to_owned(), stages: vec![stage], sensitivity: None }
    }

    /// Counts per m/s at each frequency, whether the sensor measures displacement, velocity or acceleration.
    pub fn counts_per_m_s(&self, frequencies_hz: &[f64]) -> Result<Vec<Complex64>> {
        let (metres, derivatives) = length_and_derivatives(&self.input_units)?;
        let mut scale = 1.0 / metres;
        // A stage that states no sample rate runs at what the one before it gives.
        let (mut stages, mut output_hz) = (Vec::new(), 0.0);
        for stage in &self.stages {
            let (rate_hz, factor) = stage.decimation.unwrap_or((output_hz, 1.0));
            output_hz = rate_hz / factor;
            stages.push((stage, rate_hz));
            if let Filter::Unsupported(kind) = stage.filter {
                bail!(
                    "its response has a {kind} stage, which is not supported; give poles and zeros instead"
                );
            }
            scale *= stage.scale(self.sensitivity.map(|(_, hz)| hz), rate_hz);
        }
        if self.stages.is_empty() {
            scale *= self.sensitivity.map_or(f64::NAN, |(gain, _)| gain);
        }
        let at = |&hz: &f64| {
            let shape: Complex64 = stages.iter().map(|(stage, rate_hz)| stage.shape(hz, *rate_hz)).product();
            scale * shape * Complex64::new(0.0, TAU * hz).powi(derivatives - 1)
        };
        let values: Vec<Complex64> = frequencies_hz.iter().map(at).collect();
        let usable =
            values.iter().all(|value| value.is_finite()) && values.iter().any(|value| value.norm() > 0.0);
        ensure!(usable, "its response is zero or incomplete; check each stage's gain and input sample rate");
        Ok(values)
    }
}

/// The unit of length in metres, and how often it is divided by seconds.
fn length_and_derivatives(units: &str) -> Result<(f64, i32)> {
    let plain = units.to_ascii_uppercase().replace("SEC", "S").replace(['(', ')', ' '], "");
    let (length, time) = plain.split_once('/').unwrap_or((&plain, ""));
    let metres = [("M", 1.0), ("CM", 1e-2), ("MM", 1e-3), ("UM", 1e-6), ("NM", 1e-9)]
        .into_iter()
        .find(|unit| unit.0 == length);
    match (metres, time) {
        (Some((_, metres)), "") => Ok((metres, 0)),
        (Some((_, metres)), "S") => Ok((metres, 1)),
        (Some((_, metres)), "S**2" | "S^2" | "S2" | "S/S") => Ok((metres, 2)),
        _ => bail!(
            "its response starts from '{units}', which is no ground motion; leave the channel out with --select"
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_geophone_leads_by_a_quarter_turn_at_its_natural_frequency() {
        let values = Response::geophone(4.5, 0.7, 28.0).counts_per_m_s(&[0.045, 4.5, 4500.0]).unwrap();
        assert!((values[0].norm() / 28e-4 - 1.0).abs() < 1e-4);
        assert!((values[1] - Complex64::new(0.0, 28.0 / 1.4)).norm() < 1e-9);
        assert!((values[2].norm() - 28.0).abs() < 1e-4);
    }
}

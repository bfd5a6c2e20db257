//! What goes wrong at one station: footsteps and gaps.

use std::f64::consts::TAU;
use std::ops::Range;

use rand::{Rng, RngExt};

use crate::Settings;

/// A damped ring, as of a footstep beside the sensor.
struct Burst {
    onset_s: f64,
    frequency_hz: f64,
    /// For each component, over the rms of the noise.
    amplitudes: [f64; 3],
}

const BURST_DECAY_S: f64 = 0.4;

pub(crate) struct Faults {
    bursts: Vec<Burst>,
    /// The samples that are lost.
    gaps: Vec<Range<usize>>,
}

impl Faults {
    pub fn new(settings: &Settings, rng: &mut impl Rng) -> Self {
        let mut burst = |_| Burst {
            onset_s: rng.random_range(0.0..settings.duration_s),
            frequency_hz: rng.random_range(0.03..0.2) * settings.sample_rate_hz,
            amplitudes: [(); 3].map(|()| rng.random_range(15.0..60.0)),
        };
        let bursts = (0..settings.transients).map(&mut burst).collect();
        let gap = |_| {
            let [from, length] =
                [rng.random_range(0.05..0.9) * settings.duration_s, rng.random_range(1.0..10.0)]
                    .map(|s| (s * settings.sample_rate_hz) as usize);
            from..from + length.max(1)
        };
        Self { bursts, gaps: (0..settings.gaps).map(gap).collect() }
    }

    /// Adds the bursts to samples of unit rms that begin at sample `first`.
    pub fn disturb(&self, component: usize, first: usize, sample_rate_hz: f64, samples: &mut [f32]) {
        for burst in &self.bursts {
            let index = |seconds: f64| {
                ((seconds * sample_rate_hz).ceil() as usize).saturating_sub(first).min(samples.len())
            };
            let (start, end) = (index(burst.onset_s), index(burst.onset_s + 10.0 * BURST_DECAY_S));
            for (i, sample) in (start..end).zip(&mut samples[start..end]) {
                let age_s = (first + i) as f64 / sample_rate_hz - burst.onset_s;
                *sample += (burst.amplitudes[component]
                    * (-age_s / BURST_DECAY_S).exp()
                    * (TAU * burst.frequency_hz * age_s).sin()) as f32;
            }
        }
    }

    /// The parts of a range of samples that are recorded.
    pub fn recorded(&self, samples: Range<usize>) -> Vec<Range<usize>> {
        let around = |parts: Vec<Range<usize>>, gap: &Range<usize>| {
            let halves = parts
                .into_iter()
                .flat_map(|part| [part.start..part.end.min(gap.start), part.start.max(gap.end)..part.end]);
            halves.filter(|part| !part.is_empty()).collect()
        };
        self.gaps.iter().fold(vec![samples], around)
    }
}

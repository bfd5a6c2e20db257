//! What is synthesised.

use groundhum_waveform::Time;

/// A share of the waves that come from one side.
#[derive(Debug, Clone, Copy)]
pub struct Dominant {
    pub backazimuth_deg: f64,
    pub share: f64,
    /// The standard deviation of their directions.
    pub spread_deg: f64,
}

#[derive(Debug, Clone)]
pub struct Settings {
    pub start: Time,
    pub duration_s: f64,
    pub sample_rate_hz: f64,
    pub seed: u64,
    /// The Love waves' share of the power, from 0 to 1.
    pub love_share: f64,
    /// How many modes of each wave, and the amplitude of each over the one below it.
    pub modes: usize,
    pub higher_mode_amplitude: f64,
    pub dominant: Option<Dominant>,
    /// Each sensor's own noise, as a share of the power from 0 to 1.
    pub incoherent_share: f64,
    /// The number of bursts at each station, and of gaps in its recording.
    pub transients: usize,
    pub gaps: usize,
    /// Stations whose clocks are ahead, and by how many seconds.
    pub clock_errors_s: Vec<(String, f64)>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            // The first of January 2024.
            start: Time(1_704_067_200_000_000_000),
            duration_s: 1200.0,
            sample_rate_hz: 100.0,
            seed: 1,
            love_share: 0.4,
            modes: 1,
            higher_mode_amplitude: 0.5,
            dominant: None,
            incoherent_share: 0.02,
            transients: 0,
            gaps: 0,
            clock_errors_s: Vec::new(),
        }
    }
}

//! The outline of a recording of any length, in a fixed number of columns.

use std::collections::BTreeMap;

use groundhum_signal::stats::extent;
use groundhum_waveform::Time;

/// Between half this and this many columns are kept, which is finer than a figure.
const MOST_COLUMNS: usize = 1600;

#[derive(Default)]
pub(crate) struct Envelope {
    /// A column is two to this power nanoseconds wide.
    power: u32,
    /// The least and greatest sample of each.
    columns: BTreeMap<i64, (f64, f64)>,
}

impl Envelope {
    fn widen(&mut self, column: i64, (low, high): (f64, f64)) {
        let known = self.columns.entry(column).or_insert((low, high));
        *known = (known.0.min(low), known.1.max(high));
    }

    pub fn add(&mut self, start: Time, rate_hz: f64, samples: &[f64]) {
        self.power = self.power.max((1e9 / rate_hz).log2().ceil() as u32).min(60);
        let run = ((2f64.powi(self.power as i32) / 1e9 * rate_hz / 2.0) as usize).max(1);
        for (place, samples) in samples.chunks(run).enumerate() {
            self.widen(
                start.after((place * run) as f64 / rate_hz).0 >> self.power,
                extent(samples.iter().copied()),
            );
        }
        while self.columns.len() > MOST_COLUMNS {
            self.power += 1;
            std::mem::take(&mut self.columns)
                .into_iter()
                .for_each(|(column, range)| self.widen(column >> 1, range));
        }
    }

    /// Each column's time and range, with a range that is no number in each gap.
    pub fn outline(&self) -> Vec<(Time, f64, f64)> {
        let mut outline = Vec::new();
        for (&column, &(low, high)) in &self.columns {
            let time = Time(column << self.power);
            if !self.columns.contains_key(&(column - 1)) {
                outline.push((time, f64::NAN, f64::NAN));
            }
            outline.push((time, low, high));
        }
        outline
    }
}

//! A summary of each unbroken run of samples.

use std::collections::BTreeMap;

use groundhum_signal::stats::extent;

use crate::{ChannelId, Samples, Time, Trace};

#[derive(Debug, Clone, PartialEq)]
pub struct Segment {
    pub id: ChannelId,
    pub start: Time,
    /// The time of the last sample.
    pub end: Time,
    pub sample_rate_hz: f64,
    pub count: usize,
    /// These three leave out samples that are not numbers.
    pub minimum: f64,
    pub maximum: f64,
    pub mean: f64,
}

struct Run {
    segment: Segment,
    /// No samples, only their type.
    kind: Samples,
    sum: f64,
    numbers: usize,
}

impl Run {
    /// Takes in `next` if it goes on within half a sample, at the same rate and in the same type.
    fn absorb(&mut self, next: &Run) -> bool {
        let (this, that) = (&mut self.segment, &next.segment);
        let joins = self.kind.is_like(&next.kind)
            && (that.sample_rate_hz / this.sample_rate_hz - 1.0).abs() < 1e-4
            && (that.start.seconds_since(this.end) * this.sample_rate_hz - 1.0).abs() <= 0.5;
        if joins {
            (this.end, this.count) = (that.end, this.count + that.count);
            (this.minimum, this.maximum) = (this.minimum.min(that.minimum), this.maximum.max(that.maximum));
            (self.sum, self.numbers) = (self.sum + next.sum, self.numbers + next.numbers);
        }
        joins
    }
}

/// Gathers traces, in any order, into segments. Overlapping runs stay apart.
#[derive(Default)]
pub struct Segments {
    runs: BTreeMap<ChannelId, Vec<Run>>,
    widened: Vec<f64>,
}

impl Segments {
    pub fn add(&mut self, trace: &Trace) {
        let count = trace.samples.len();
        self.widened.clear();
        trace.samples.widen_into(0..count, &mut self.widened);
        self.widened.retain(|sample| !sample.is_nan());
        let (minimum, maximum) = extent(self.widened.iter().copied());
        let segment = Segment {
            id: trace.channel.id.clone(),
            start: trace.start,
            end: trace.time_of(count.saturating_sub(1)),
            sample_rate_hz: trace.channel.sample_rate_hz,
            count,
            minimum,
            maximum,
            mean: f64::NAN,
        };
        let run = Run {
            segment,
            kind: trace.samples.zeros_like(0),
            sum: self.widened.iter().sum(),
            numbers: self.widened.len(),
        };
        join(self.runs.entry(trace.channel.id.clone()).or_default(), run);
    }

    /// By channel, then time.
    pub fn finish(self) -> Vec<Segment> {
        let mut segments = Vec::new();
        for mut runs in self.runs.into_values() {
            runs.sort_by_key(|run| run.segment.start);
            let mut joined = Vec::new();
            runs.into_iter().for_each(|run| join(&mut joined, run));
            segments.extend(
                joined.into_iter().map(|run| Segment { mean: run.sum / run.numbers as f64, ..run.segment }),
            );
        }
        segments
    }
}

fn join(runs: &mut Vec<Run>, next: Run) {
    /// More than one, so that a stretch stored twice stays two runs.
    const OPEN_RUNS: usize = 8;
    let open = runs.len().saturating_sub(OPEN_RUNS);
    if !runs[open..].iter_mut().any(|run| run.absorb(&next)) {
        runs.push(next);
    }
}

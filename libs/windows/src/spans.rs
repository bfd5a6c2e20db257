//! Sets of time spans.

use groundhum_waveform::Time;

/// Disjoint spans in time order.
#[derive(Debug, Default)]
pub(crate) struct Spans(pub Vec<(Time, Time)>);

impl Spans {
    /// Adds a span, and joins it to those within `slack_s` of it.
    pub fn add(&mut self, start: Time, end: Time, slack_s: f64) {
        let first = self.0.partition_point(|span| span.1 < start.after(-slack_s));
        let last = self.0.partition_point(|span| span.0 <= end.after(slack_s));
        let joined =
            self.0[first..last].iter().fold((start, end), |all, span| (all.0.min(span.0), all.1.max(span.1)));
        self.0.splice(first..last, [joined]);
    }

    pub fn contains(&self, time: Time) -> bool {
        self.0.get(self.0.partition_point(|span| span.1 <= time)).is_some_and(|span| span.0 <= time)
    }

    pub fn seconds(&self) -> f64 {
        self.0.iter().map(|(start, end)| end.seconds_since(*start)).sum()
    }
}

//! A recording at the pace of a live one.

use std::time::{Duration, Instant};

use anyhow::Result;

use super::ReadOptions;
use crate::{Time, Trace};

/// A longer pause in the recording is passed over.
const LONGEST_PAUSE_S: f64 = 600.0;

pub(super) struct Replay<'a> {
    options: &'a ReadOptions,
    speed: f64,
    /// How far the recording has been played, and when that was due.
    played: Option<(Time, Instant)>,
    waiting: Vec<Trace>,
}

impl<'a> Replay<'a> {
    pub fn new(options: &'a ReadOptions, speed: f64) -> Self {
        Self { options, speed, played: None, waiting: Vec::new() }
    }

    /// Takes the next traces in time order, and plays what is before them; with none, all that is left.
    /// Says whether to go on.
    pub fn play(
        &mut self,
        next: Vec<Trace>,
        deliver: &mut dyn FnMut(Vec<Trace>) -> Result<()>,
    ) -> Result<bool> {
        let limit = next.iter().map(|trace| trace.start).min().unwrap_or(Time::LATEST);
        while let Some(first) =
            self.waiting.iter().map(|trace| trace.start).min().filter(|&first| first < limit)
        {
            let (time, due) = self
                .played
                .filter(|(time, _)| first.seconds_since(*time) < LONGEST_PAUSE_S)
                .unwrap_or((first, Instant::now()));
            let until = time.max(first).after((0.1 * self.speed).max(1.0)).min(limit);
            let due = due + Duration::from_secs_f64(until.seconds_since(time).max(0.0) / self.speed);
            if !self.options.sleep_until(due) {
                return Ok(false);
            }
            self.played = Some((until, due));
            let now: Vec<Trace> = self
                .waiting
                .iter()
                .filter_map(|trace| trace.clone().between(Time::EARLIEST, until))
                .collect();
            if now.is_empty() {
                break;
            }
            deliver(now)?;
            self.waiting =
                self.waiting.drain(..).filter_map(|trace| trace.between(until, Time::LATEST)).collect();
        }
        self.waiting.extend(next);
        Ok(true)
    }
}

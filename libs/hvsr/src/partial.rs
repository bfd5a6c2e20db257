//! An analysis as rows, so that shards of a record can be analysed apart and then merged.

use std::rc::Rc;

use anyhow::{Context, Result, ensure};
use groundhum_signal::{Bins, Smoother};
use groundhum_waveform::{Position, SensorId, Time};
use groundhum_windows::Reason;

use crate::analysis::Gathered;
use crate::curves::Stored;
use crate::smoothing::{FIRST_AZIMUTH, Plan};
use crate::{Analysis, Settings};

/// A sensor's first row has its sums, and no start. Each row after it is one window.
#[derive(Debug, Clone, Default)]
pub struct Partial {
    pub sensor: SensorId,
    pub start: Option<Time>,
    /// The flags that shaped the curves.
    pub settings: String,
    pub length_s: Option<f64>,
    pub position: Position,
    pub units: String,
    pub frequencies_hz: Vec<f64>,
    /// The bins of `sums`, and the windows that are in them.
    pub first_bin: Option<usize>,
    pub step_hz: Option<f64>,
    pub windows: Option<usize>,
    /// Of the amplitudes of up, north and east, and then of their squares.
    pub sums: Vec<f64>,
    /// The window's smoothed ratio, horizontal and vertical, and then its ratio for each azimuth.
    pub curves: Vec<f32>,
    pub power: Option<f64>,
    /// Why the window has no curves.
    pub reason: Option<Reason>,
    pub detail: String,
}

fn flags(settings: &Settings) -> String {
    let Settings { horizontal, smoothing, order, average, azimuths_deg, .. } = settings;
    format!(
        "horizontal {}, smoothing {smoothing:?} {order}, average {average}, {} azimuths",
        horizontal.name(),
        azimuths_deg.len()
    )
}

impl Analysis {
    /// Hands over all that it has gathered, some rows at a time.
    pub fn partials(&self, deliver: &mut dyn FnMut(Vec<Partial>) -> Result<()>) -> Result<()> {
        for Gathered { sensor, position, length_s, plan, lines, windows, rejected, units, .. } in
            self.sensors.values()
        {
            let blank = Partial { sensor: sensor.clone(), ..Partial::default() };
            let (count, sums) = lines.sums();
            let head = Partial {
                settings: flags(&self.settings),
                length_s: Some(*length_s),
                position: *position,
                units: units.clone(),
                frequencies_hz: plan.frequencies_hz.clone(),
                first_bin: Some(lines.bins.first),
                step_hz: Some(lines.bins.step_hz),
                windows: Some(count),
                sums,
                ..blank.clone()
            };
            let lost = rejected.iter().map(|row| Partial {
                start: Some(row.start),
                reason: Some(row.reason),
                detail: row.detail.clone(),
                ..blank.clone()
            });
            deliver([head].into_iter().chain(lost).collect())?;
            for windows in windows.chunks(256) {
                let row = |window: &Stored| {
                    let mut curves = vec![
                        0.0;
                        plan.frequencies_hz.len()
                            * (FIRST_AZIMUTH + self.settings.azimuths_deg.len())
                    ];
                    self.store.read(window.offset, &mut curves)?;
                    Ok(Partial {
                        start: Some(window.start),
                        power: Some(window.power),
                        curves,
                        ..blank.clone()
                    })
                };
                deliver(windows.iter().map(row).collect::<Result<_>>()?)?;
            }
        }
        Ok(())
    }

    /// Takes a row of another analysis.
    pub fn merge(&mut self, row: Partial) -> Result<()> {
        let damaged = || format!("{}: its partial result is incomplete; make it again", row.sensor);
        let Some(start) = row.start else { return self.merge_sums(&row) };
        let gathered = self.sensors.get_mut(&row.sensor).with_context(damaged)?;
        let mut window = Stored { start, offset: 0, power: row.power.unwrap_or(0.0) };
        if let Some(reason) = row.reason {
            gathered.rejected.push(gathered.rejection(&window, reason, row.detail));
            return Ok(());
        }
        let is_whole = row.curves.len()
            == gathered.plan.frequencies_hz.len() * (FIRST_AZIMUTH + self.settings.azimuths_deg.len());
        ensure!(is_whole && row.curves.iter().all(|value| value.is_finite() && *value > 0.0), damaged());
        window.offset = self.store.append(&row.curves)?;
        gathered.windows.push(window);
        Ok(())
    }

    fn merge_sums(&mut self, row: &Partial) -> Result<()> {
        let (id, own) = (&row.sensor, flags(&self.settings));
        ensure!(
            row.settings == own,
            "{id}: its partial result has {}, and this run has {own}; give both the same flags",
            row.settings
        );
        let bins = Bins {
            first: row.first_bin.unwrap_or(0),
            count: row.sums.len() / 6,
            step_hz: row.step_hz.unwrap_or(0.0),
        };
        let length_s = row.length_s.unwrap_or(0.0);
        let is_sound = [bins.step_hz, length_s]
            .iter()
            .chain(&row.frequencies_hz)
            .all(|number| number.is_finite() && *number > 0.0);
        ensure!(
            is_sound && bins.count > 0 && !row.frequencies_hz.is_empty() && row.frequencies_hz.is_sorted(),
            "{id}: its partial result is incomplete; make it again"
        );
        let gathered = self.sensors.entry(id.clone()).or_insert_with(|| {
            let smoother = Smoother::new(self.settings.smoothing, bins, &row.frequencies_hz);
            let plan = Rc::new(Plan { bins, frequencies_hz: row.frequencies_hz.clone(), smoother });
            Gathered::new(id, row.position, length_s, &row.units, plan)
        });
        ensure!(
            gathered.plan.frequencies_hz == row.frequencies_hz && gathered.length_s == length_s,
            "{id}: its partial results have different frequencies or windows; make them with one --length, --fmin and --fmax"
        );
        gathered.moved |= gathered.position != row.position;
        if (gathered.lines.bins.first, gathered.lines.bins.count) == (bins.first, bins.count) {
            gathered.lines.merge(row.windows.unwrap_or(0), &row.sums);
        }
        Ok(())
    }
}

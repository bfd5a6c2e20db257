//! Keeps the spectra as they come, in any order, and sorts them into arrays.

use std::collections::BTreeMap;

use anyhow::{Result, bail, ensure};
use groundhum_base::findings::Finding;
use groundhum_base::limits::ARRAY_STATIONS;
use groundhum_signal::stats::extent;
use groundhum_signal::{Bins, Sampling};
use groundhum_waveform::{Position, SensorId, Time};
use groundhum_windows::{Scratch, Spectrum};

use crate::array::{Array, Stored};
use crate::arrays::Arrays;
use crate::frequencies::{Coverage, LEAST_CYCLES};
use crate::health::Correction;
use crate::layout::{Layout, SAME_PLACE_M};
use crate::rules::large::MOST_PAIRS;
use crate::station::{Station, StationAction};

/// The windows of one arrangement of the stations.
type Deployment = Vec<(Time, Vec<Stored>)>;

/// Takes the spectra of a site, and makes its [`Arrays`].
#[derive(Clone, Default)]
pub struct Gatherer {
    scratch: Scratch,
    /// A sensor that was moved is here once for each place.
    placed: Vec<(SensorId, Position)>,
    windows: BTreeMap<Time, Vec<Stored>>,
    /// The longest window, and the highest clean frequency of any.
    length_s: f64,
    clean_up_to_hz: f64,
    trusts_stations: bool,
    keeps_all_pairs: bool,
    actions: Vec<(String, StationAction)>,
    corrections: Vec<Correction>,
}

impl Gatherer {
    /// One that does not look for faulty stations.
    pub fn trusting() -> Self {
        Self { trusts_stations: true, ..Self::default() }
    }

    /// Measures the coherency of every pair, even of over a hundred stations. That takes 15 kB a pair and component.
    pub fn with_all_pairs(self) -> Self {
        Self { keeps_all_pairs: true, ..self }
    }

    /// Takes over an earlier check of the same spectra. An array that it does not hold for is checked as usual.
    pub fn with_corrections(self, corrections: Vec<Correction>) -> Self {
        Self { corrections, ..self }
    }

    /// Takes the user's decision on a station, which is named as in a station list. The last one counts.
    pub fn decide(mut self, name: &str, action: StationAction) -> Self {
        self.actions.push((name.to_owned(), action));
        self
    }

    fn action(&self, sensor: &SensorId) -> Option<StationAction> {
        let is_named = |name| groundhum_waveform::Station::is_named(name, &sensor.network, &sensor.station);
        self.actions.iter().rfind(|(name, _)| is_named(name)).map(|&(_, action)| action)
    }

    /// Keeps a spectrum until [`Self::finish`].
    pub fn add(&mut self, spectrum: &Spectrum) -> Result<()> {
        spectrum.check()?;
        let id = &spectrum.sensor;
        let known =
            self.placed.iter().position(|(sensor, position)| sensor == id && *position == spectrum.position);
        let station = known.unwrap_or_else(|| {
            self.placed.push((id.clone(), spectrum.position));
            self.placed.len() - 1
        });
        ensure!(
            station < ARRAY_STATIONS,
            "{id}: the arrays have over {ARRAY_STATIONS} stations, which is the limit; choose some with ingest --select"
        );
        self.length_s = self.length_s.max(spectrum.length_s);
        self.clean_up_to_hz =
            self.clean_up_to_hz.max(spectrum.clean_up_to_hz().min(spectrum.bins().highest_hz()));

        let window = self.windows.entry(spectrum.start).or_default();
        let repeated = window.iter().any(|stored| stored.station == station);
        ensure!(!repeated, "{id}: the window at {} comes twice; give each input once", spectrum.start);
        let alike =
            window.first().is_none_or(|first| (first.bins.step_hz / spectrum.step_hz - 1.0).abs() < 1e-3);
        ensure!(
            alike,
            "{id}: its window at {} has another length than the other stations'; cut all with one --length",
            spectrum.start
        );
        ensure!(
            spectrum.z.iter().all(|value| value.is_finite()),
            "{id}: its spectrum at {} is not a number; make it again",
            spectrum.start
        );

        let count = spectrum.bins().between(0.0, 1.1 * spectrum.clean_up_to_hz()).end;
        let has_horizontals = spectrum.oriented && spectrum.has_horizontals();
        let offset = self.scratch.append(&spectrum.z[..count])?;
        if has_horizontals {
            self.scratch.append(&spectrum.n[..count])?;
            self.scratch.append(&spectrum.e[..count])?;
        }
        window.push(Stored {
            station,
            start: spectrum.start,
            offset,
            bins: Bins { count, ..spectrum.bins() },
            has_horizontals,
        });
        Ok(())
    }

    /// Checks each array's stations, and settles the frequencies.
    pub fn finish(self, sampling: &Sampling) -> Result<Arrays> {
        ensure!(!self.placed.is_empty(), "the input holds no spectra; see why with window --emit rejected");
        let names = |known: bool| {
            let stations = self.placed.iter().filter(|(_, position)| position.is_known() == known);
            stations.map(|(sensor, _)| sensor.to_string()).collect::<Vec<_>>().join(", ")
        };
        ensure!(
            self.placed.len() > 1,
            "an array needs two stations or more, and the input has only {}; for one station, use hvratio",
            self.placed[0].0
        );
        if !names(false).is_empty() {
            let others = Some(names(true)).filter(|names| !names.is_empty()).unwrap_or("none".to_owned());
            bail!(
                "these stations have no position: {}; these have one: {others}. Give a station list with ingest --stations",
                names(false)
            );
        }

        let mut arrays = self
            .split_into_layouts()
            .into_iter()
            .map(|windows| self.array(windows))
            .collect::<Result<Vec<_>>>()?;
        ensure!(
            arrays.iter().any(|array| array.stations.len() > 1),
            "no two stations share a window; they must record at the same time, and be cut in one run of window, or with --align clock"
        );
        arrays.retain(|array| array.stations.len() > 1);
        for windows in self.lone_stations() {
            arrays.push(self.array(windows)?);
        }
        let stored = arrays.iter().flat_map(Array::all_stored);
        let lowest_hz = extent(stored.map(|stored| stored.bins.frequency_hz(0))).0;
        let coverage = Coverage { length_s: self.length_s, lowest_hz, highest_hz: self.clean_up_to_hz };
        let most_pairs = if self.keeps_all_pairs { usize::MAX } else { MOST_PAIRS };
        Arrays::new(
            arrays,
            self.scratch,
            sampling,
            coverage,
            self.trusts_stations,
            &self.corrections,
            most_pairs,
        )
    }

    /// The windows of each station that shares none with another.
    fn lone_stations(&self) -> Vec<Deployment> {
        let mut lone = vec![Deployment::new(); self.placed.len()];
        for (&start, window) in self.windows.iter().filter(|(_, window)| window.len() == 1) {
            lone[window[0].station].push((start, window.clone()));
        }
        for stored in self.windows.values().filter(|window| window.len() > 1).flatten() {
            lone[stored.station].clear();
        }
        lone.retain(|windows| !windows.is_empty());
        lone
    }

    /// A new layout begins when a sensor has moved, or when none of the former ones is left.
    fn split_into_layouts(&self) -> Vec<Deployment> {
        let mut layouts: Vec<(Vec<usize>, Deployment)> = Vec::new();
        for (&start, window) in self.windows.iter().filter(|(_, window)| window.len() > 1) {
            let continues = |members: &[usize]| {
                let moved = |stored: &Stored| {
                    members.iter().any(|&member| {
                        member != stored.station && self.placed[member].0 == self.placed[stored.station].0
                    })
                };
                window.iter().any(|stored| members.contains(&stored.station)) && !window.iter().any(moved)
            };
            let place = layouts.iter().rposition(|(members, _)| continues(members)).unwrap_or_else(|| {
                layouts.push(Default::default());
                layouts.len() - 1
            });
            let (members, windows) = &mut layouts[place];
            members.extend(
                window
                    .iter()
                    .map(|stored| stored.station)
                    .filter(|station| !members.contains(station))
                    .collect::<Vec<_>>(),
            );
            windows.push((start, window.clone()));
        }
        layouts.into_iter().map(|(_, windows)| windows).collect()
    }

    fn array(&self, mut windows: Deployment) -> Result<Array> {
        let mut members: Vec<usize> =
            windows.iter().flat_map(|(_, window)| window).map(|stored| stored.station).collect();
        members.sort_by_key(|&member| &self.placed[member].0);
        members.dedup();
        let step_hz = windows[0].1[0].bins.step_hz;
        let lowest_hz = if step_hz * self.length_s > 1.01 { LEAST_CYCLES * step_hz } else { 0.0 };
        let layout = Layout::new(&members.iter().map(|&member| self.placed[member].1).collect::<Vec<_>>())?;
        let mut distinct: Vec<usize> = Vec::new();
        for place in 0..members.len() {
            match distinct.iter().find(|&&other| layout.pair(other, place).separation_m() < SAME_PLACE_M) {
                Some(&other) => {
                    let [twin, kept] = [place, other].map(|place| &self.placed[members[place]].0);
                    Finding::warning(
                        "stations-coincide",
                        format!("{twin} stands where {kept} does, and is left out"),
                    )
                    .remedy("check the station list, or choose with ingest --select")
                    .naming([&twin.station, &kept.station])
                    .report();
                }
                None => distinct.push(place),
            }
        }
        for (_, window) in &mut windows {
            window.retain_mut(|stored| {
                distinct
                    .iter()
                    .position(|&place| members[place] == stored.station)
                    .map(|station| stored.station = station)
                    .is_some()
            });
        }
        let placed = distinct.iter().map(|&place| &self.placed[members[place]]);
        let stations = placed
            .map(|(sensor, position)| Station::new(sensor.clone(), *position, self.action(sensor)))
            .collect();
        Ok(Array {
            name: Array::name_at(windows[0].0),
            stations,
            layout: layout.select(&distinct),
            windows,
            lowest_hz,
        })
    }
}

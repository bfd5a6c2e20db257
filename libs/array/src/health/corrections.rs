//! The rows of the `corrections` table, with which one check of the stations serves a second analysis.

use std::hash::{DefaultHasher, Hash, Hasher};

use anyhow::Result;
use groundhum_waveform::SensorId;
use groundhum_windows::Scratch;

use crate::array::Array;
use crate::station::{Condition, Turn};

/// How much of each station's first spectrum goes into a fingerprint.
const FINGERPRINT_BINS: usize = 64;

/// One station as the check left it.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Correction {
    /// When the array began to record.
    pub array: String,
    /// The station.
    pub sensor: SensorId,
    /// East of the array's centre, as used.
    pub x_m: f64,
    /// North of it.
    pub y_m: f64,
    /// What is wrong with it, if anything.
    pub condition: Option<Condition>,
    /// Whether it counts in the curves.
    pub used: bool,
    /// −1 where its vertical is turned over, and else 1.
    pub polarity: f64,
    /// How far its clock is ahead.
    pub clock_error_s: f64,
    /// Where its north mark points, if its horizontals are turned back.
    pub turn_deg: Option<f64>,
    /// Whether those also record the mirror image of the motion.
    pub mirrored: bool,
    /// As in [`StationHealth::agreement`](super::StationHealth::agreement).
    pub agreement: Option<f64>,
    /// Stands for the array as it was before the check. The row holds for no other.
    pub fingerprint: String,
}

/// Changes with the stations, their positions, the user's decisions, the windows, and the recordings.
pub(super) fn fingerprint(array: &Array, scratch: &Scratch) -> Result<String> {
    let mut hasher = DefaultHasher::new();
    for (place, station) in array.stations.iter().enumerate() {
        let spectra = array.spectra(place);
        format!("{station:?}").hash(&mut hasher);
        spectra.iter().for_each(|stored| (stored.start.0, stored.has_horizontals).hash(&mut hasher));
        if let Some(first) = spectra.first() {
            let mut bits = vec![0_u64; first.bins.count.min(FINGERPRINT_BINS)];
            scratch.read(first.offset, &mut bits)?;
            bits.hash(&mut hasher);
        }
    }
    // The letter keeps a spreadsheet from taking it for a number.
    Ok(format!("h{:016x}", hasher.finish()))
}

impl Correction {
    pub(super) fn all_of(array: &Array, fingerprint: &str) -> Vec<Self> {
        let placed = array.stations.iter().zip(&array.layout.xy_m);
        let rows = placed.map(|(station, &[x_m, y_m])| Self {
            array: array.name.clone(),
            sensor: station.sensor.clone(),
            x_m,
            y_m,
            condition: Some(station.condition),
            used: station.used,
            polarity: station.polarity,
            clock_error_s: station.clock_error_s,
            turn_deg: station.turn.map(|turn| turn.azimuth_deg),
            mirrored: station.turn.is_some_and(|turn| turn.is_mirrored),
            agreement: station.agreement,
            fingerprint: fingerprint.to_owned(),
        });
        rows.collect()
    }

    fn apply(&self, array: &mut Array, place: usize) {
        if self.clock_error_s != array.stations[place].clock_error_s {
            array.retime(place, array.spectra(place), self.clock_error_s);
        }
        array.layout.xy_m[place] = [self.x_m, self.y_m];
        let station = &mut array.stations[place];
        station.condition = self.condition.unwrap_or(Condition::Sound);
        station.used = self.used;
        station.polarity = self.polarity.signum();
        station.turn = self.turn_deg.map(|azimuth_deg| Turn { azimuth_deg, is_mirrored: self.mirrored });
        station.agreement = self.agreement;
    }
}

/// Does what an earlier check of this very array did. False, and nothing is done, if the rows hold no such check.
pub(super) fn repeat(array: &mut Array, fingerprint: &str, earlier: &[Correction]) -> bool {
    let own: Vec<&Correction> = earlier.iter().filter(|row| row.fingerprint == fingerprint).collect();
    let is_whole = own.iter().map(|row| &row.sensor).eq(array.stations.iter().map(|station| &station.sensor));
    if is_whole {
        own.iter().enumerate().for_each(|(place, row)| row.apply(array, place));
    }
    is_whole
}

//! The place in a stream, as the state file keeps it.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::{ChannelId, Time};

const VERSION: u64 = 1;

#[derive(Debug, Clone, PartialEq)]
struct Place {
    sequence: u64,
    /// The start of each channel's newest record, by `LOCATION.CHANNEL`.
    newest: BTreeMap<String, Time>,
}

/// By network and station.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Resume(BTreeMap<[String; 2], Place>);

impl Resume {
    pub fn parse(text: &[u8]) -> Result<Self> {
        const DAMAGED: &str = "this is no state file of ingest, or it is damaged; remove it to start afresh";
        let state: Value = serde_json::from_slice(text).ok().context(DAMAGED)?;
        let version = state["format_version"].as_u64().context(DAMAGED)?;
        ensure!(
            version <= VERSION,
            "it has format version {version}, and this release reads up to {VERSION}; install a newer groundhum"
        );
        let station = |row: &Value| {
            let channel =
                |(code, start): (&String, &Value)| Some((code.clone(), start.as_str()?.parse().ok()?));
            let place = Place {
                sequence: row["sequence"].as_u64()?,
                newest: row["newest"].as_object()?.iter().map(channel).collect::<Option<_>>()?,
            };
            Some(([row["network"].as_str()?.to_owned(), row["station"].as_str()?.to_owned()], place))
        };
        state["stations"]
            .as_array()
            .and_then(|rows| rows.iter().map(station).collect())
            .map(Self)
            .context(DAMAGED)
    }

    pub fn to_json(&self) -> String {
        let row = |([network, station], place): (&[String; 2], &Place)| {
            let newest: BTreeMap<_, _> =
                place.newest.iter().map(|(code, start)| (code, start.to_string())).collect();
            json!({ "network": network, "station": station, "sequence": place.sequence, "newest": newest })
        };
        format!(
            "{:#}\n",
            json!({ "format_version": VERSION, "stations": self.0.iter().map(row).collect::<Vec<_>>() })
        )
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn stations(&self) -> impl Iterator<Item = ([String; 2], u64)> {
        self.0.iter().map(|(codes, place)| (codes.clone(), place.sequence))
    }

    /// The earliest of the newest records of the channels that are still sending.
    pub(super) fn earliest(&self) -> Option<Time> {
        let starts = || self.0.values().flat_map(|place| place.newest.values().copied());
        let recent = starts().max()?.after(-600.0);
        starts().filter(|&start| start >= recent).min()
    }

    /// Moves on to this record, unless it has come before. A late record has a newer number, and one after a
    /// server's restart has a newer time, so both pass.
    pub(super) fn advance(&mut self, id: &ChannelId, start: Time, sequence: u64, version: u8) -> bool {
        let codes = [id.network.clone(), id.station.clone()];
        let place = self.0.entry(codes).or_insert(Place { sequence, newest: BTreeMap::new() });
        let is_ahead = if version == 3 {
            (1..1 << 23).contains(&(sequence.wrapping_sub(place.sequence) & 0xff_ffff))
        } else {
            sequence > place.sequence
        };
        let newest = place.newest.entry(format!("{}.{}", id.location, id.channel)).or_insert(Time::EARLIEST);
        let is_new = is_ahead || start > *newest;
        if is_new {
            (place.sequence, *newest) = (sequence, start.max(*newest));
        }
        is_new
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_repeat_is_dropped() {
        let (mut resume, id) = (Resume::default(), ChannelId::new("XX", "A", "", "HHZ"));
        // The first, a repeat, one across the wrap of the numbers, a late one, a repeat, one after a restart.
        let packets = [(0xff_ffff, 10), (0xff_ffff, 10), (7, 30), (8, 20), (7, 30), (1, 40)];
        assert_eq!(
            packets.map(|(sequence, start)| resume.advance(&id, Time(start), sequence, 3)),
            [true, false, true, true, false, true]
        );
        assert_eq!(Resume::parse(resume.to_json().as_bytes()).unwrap(), resume);
    }
}

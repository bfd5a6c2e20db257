//! Joins metadata from every source to the traces.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use anyhow::{Context, Result, bail};

use super::{Epoch, Response, SampledResponse};
use crate::{Channel, ChannelId, Orientation, Position, Time, Trace};

/// A row of a station list.
#[derive(Debug, Clone, PartialEq)]
pub struct Station {
    /// `STN11`, or with its network: `UT.STN11` or `UT_STN11`.
    pub name: String,
    pub position: Position,
    /// Where the sensor's north mark points, clockwise from north.
    pub azimuth_deg: Option<f64>,
}

impl Station {
    /// Whether a name in a list means the station of these codes. Either may include the network.
    pub fn is_named(name: &str, network: &str, station: &str) -> bool {
        let is_after = |long: &str, short: &str, network: &str| {
            let parts = long.split_once(['.', '_']);
            parts.is_some_and(|(before, after)| {
                after == short && (before == network || (network.is_empty() && before.len() <= 2))
            })
        };
        name == station || is_after(name, station, network) || is_after(station, name, network)
    }
}

/// Everything that is known apart from the recordings. What the user typed overrides metadata files,
/// and those override the recordings' own headers.
#[derive(Default)]
pub struct Inventory {
    pub stations: Vec<Station>,
    pub epochs: Vec<Epoch>,
    /// Whether every channel must have a response.
    pub correct: bool,
    /// The response of channels that no epoch covers.
    pub geophone: Option<Response>,
    pub water_level_db: f64,
    /// The codes of the vertical, north and east components.
    pub components: Vec<String>,
    /// Replaces every station code.
    pub rename: Option<String>,
    known: HashMap<ChannelId, Described>,
}

/// A channel as it was read, the epochs used, and the channel as they describe it.
type Described = (Arc<Channel>, Vec<usize>, Arc<Channel>);

impl Inventory {
    pub fn describe(&mut self, trace: &mut Trace) -> Result<()> {
        let mut id = trace.channel.id.clone();
        id.station = self.rename.clone().unwrap_or(id.station);
        let epochs = self.epochs_of(&id, trace.start);
        let current = self.known.get(&id).filter(|(read, used, _)| *read == trace.channel && *used == epochs);
        if let Some((.., described)) = current {
            trace.channel = described.clone();
            return Ok(());
        }
        let channel = Channel { id: id.clone(), ..Channel::clone(&trace.channel) };
        let described =
            Arc::new(self.described(channel, &epochs, trace.start).with_context(|| id.to_string())?);
        self.known.insert(id, (std::mem::replace(&mut trace.channel, described.clone()), epochs, described));
        Ok(())
    }

    /// The listed stations of which no trace was seen.
    pub fn unseen(&self) -> Vec<&str> {
        let seen = |name: &str| self.known.keys().any(|id| Station::is_named(name, &id.network, &id.station));
        self.stations.iter().map(|station| station.name.as_str()).filter(|name| !seen(name)).collect()
    }

    /// Those of the channel first, then those of its station, then those that name nothing.
    fn epochs_of(&self, id: &ChannelId, time: Time) -> Vec<usize> {
        let unnamed = self.epochs.iter().filter(|epoch| epoch.id.is_none()).count();
        let rank = |epoch: &Epoch| match &epoch.id {
            Some(named)
                if named.station != id.station || !(named.network == id.network || id.network.is_empty()) =>
            {
                None
            }
            Some(named) if (&named.location, &named.channel) == (&id.location, &id.channel) => Some(0),
            Some(named) => named.channel.is_empty().then_some(1),
            // Among several, the file's name must tell, as in SAC_PZs_NZ_CRLZ_HHZ.
            None => {
                let mentions = |code: &str| epoch.file.split(['_', '.', '-']).any(|word| word == code);
                match (mentions(&id.station), mentions(&id.channel)) {
                    (true, true) => Some(2),
                    (false, true) => Some(3),
                    _ => (unnamed == 1).then_some(4),
                }
            }
        };
        let current =
            self.epochs.iter().enumerate().filter(|(_, epoch)| epoch.start <= time && time < epoch.end);
        let ranked: BTreeSet<(u8, usize)> =
            current.filter_map(|(index, epoch)| Some((rank(epoch)?, index))).collect();
        ranked.into_iter().map(|(_, index)| index).collect()
    }

    fn described(&self, mut channel: Channel, epochs: &[usize], time: Time) -> Result<Channel> {
        let epochs = || epochs.iter().map(|&index| &self.epochs[index]);
        channel.position =
            epochs().map(|epoch| epoch.position).find(Position::is_known).unwrap_or(channel.position);
        channel.orientation = epochs()
            .map(|epoch| epoch.orientation)
            .find(|given| given.dip_deg.is_some())
            .unwrap_or(channel.orientation);

        let component = channel.id.split().1.to_owned();
        let given = self
            .components
            .iter()
            .position(|code| code.eq_ignore_ascii_case(&component) || *code == channel.id.channel);
        if let Some(place) = given {
            channel.orientation =
                [Orientation::UP, Orientation::level(0.0), Orientation::level(90.0)][place.min(2)];
        }
        if let Some(station) = self.listed(&channel.id)? {
            channel.position = station.position;
            let turn_deg = match (given, component.as_str()) {
                (Some(1), _) | (None, "N" | "1" | "Y") => Some(0.0),
                (Some(2), _) | (None, "E" | "2" | "X") => Some(90.0),
                _ => None,
            };
            let is_level = channel.orientation.dip_deg.is_none_or(|dip_deg| dip_deg == 0.0);
            if let Some((azimuth_deg, turn_deg)) = station.azimuth_deg.zip(turn_deg).filter(|_| is_level) {
                channel.orientation = Orientation::level(azimuth_deg + turn_deg);
            }
        }

        if self.correct {
            let Some(response) =
                epochs().find_map(|epoch| epoch.response.as_ref()).or(self.geophone.as_ref())
            else {
                let named = self.epochs.iter().filter(|epoch| epoch.response.is_some());
                let named: BTreeSet<String> = named
                    .map(|epoch| epoch.id.as_ref().map_or(epoch.file.clone(), ToString::to_string))
                    .collect();
                let named = named.into_iter().take(12).collect::<Vec<_>>().join(", ");
                bail!(
                    "no response holds for it at {time}; the files describe {named}. Add its response, or leave it out with --select"
                );
            };
            channel.response =
                Some(SampledResponse::new(response, channel.sample_rate_hz, self.water_level_db)?);
            channel.units = "m/s".to_owned();
        }
        Ok(channel)
    }

    fn listed(&self, id: &ChannelId) -> Result<Option<&Station>> {
        let exact = self.stations.iter().find(|station| station.name == id.station);
        let found = exact.or_else(|| {
            self.stations.iter().find(|station| Station::is_named(&station.name, &id.network, &id.station))
        });
        if found.is_none() && !self.stations.is_empty() {
            let names: Vec<&str> = self.stations.iter().map(|station| station.name.as_str()).collect();
            bail!(
                "the recordings have station '{}', but the station list has only {}; add it to the list, or leave it out with --select",
                id.station,
                names.join(", ")
            );
        }
        Ok(found)
    }
}

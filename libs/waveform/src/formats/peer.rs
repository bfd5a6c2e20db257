//! PEER strong-motion records: four header lines and one component. They have no time of day, so they
//! start at 1970.

use anyhow::{Context, Result};

use super::{Contents, check_count, numbers_from};
use crate::{Channel, ChannelId, Orientation, Samples, Time};

/// From `NPTS= 3000, DT= .02 SEC`, or the older `3000 .02 NPTS, DT`.
fn count_and_interval(text: &str) -> Option<(usize, f64)> {
    let line = text.lines().nth(3).filter(|line| line.contains("NPTS") && line.contains("DT"))?;
    let mut numbers =
        line.split([' ', '\t', ',', '=']).filter_map(|word| word.trim_end_matches("SEC").parse::<f64>().ok());
    Some((numbers.next()? as usize, numbers.next()?))
}

pub(super) fn is_peer(head: &str) -> bool {
    count_and_interval(head).is_some()
}

pub(super) fn read(text: &str) -> Result<Contents> {
    let (count, interval_s) = count_and_interval(text).context("line 4 does not give NPTS and DT")?;
    let line = |index: usize| text.lines().nth(index).unwrap_or_default();
    // The older files follow the component with its owner in brackets.
    let last_field = line(1).rsplit(',').next().unwrap_or_default();
    let component = last_field.split_whitespace().next().unwrap_or_default();
    let mut channel = Channel::new(ChannelId::new("", "", "", component), 1.0 / interval_s);
    if let Ok(azimuth_deg) = component.parse::<u16>() {
        channel.orientation = Orientation::level(azimuth_deg.into());
    }
    if let Some(units) = line(2).split_once("UNITS OF").and_then(|(_, units)| units.split_whitespace().next())
    {
        channel.units = units.trim_end_matches(['.', ',']).to_ascii_lowercase();
    }
    let values = numbers_from(text, 4)?;
    let mut contents = Contents::default();
    check_count(&mut contents, text, values.len(), count);
    contents.add(channel, Time(0), Samples::F64(values))?;
    Ok(contents)
}

//! The SESAME ASCII format: `KEY = value` lines, a line of `####`, then three columns.

use std::collections::HashMap;

use anyhow::{Context, Result};

use super::{Contents, check_count, numbers_from};
use crate::{Channel, ChannelId, Orientation, Position, Samples, Time};

pub(super) fn is_saf(head: &str) -> bool {
    head.lines().next().is_some_and(|line| line.to_ascii_lowercase().contains("sesame ascii data format"))
}

pub(super) fn read(text: &str) -> Result<Contents> {
    let header_lines = text.lines().position(|line| line.starts_with("####"));
    let header_lines =
        header_lines.context("no line of #### ends the SAF header; put one above the samples")?;
    let pairs = text.lines().take(header_lines).filter_map(|line| line.split('#').next()?.split_once('='));
    let header: HashMap<String, &str> =
        pairs.map(|(key, value)| (key.trim().to_ascii_uppercase(), value.trim())).collect();
    let word = |key: &str| header.get(key).copied().filter(|value| !value.is_empty());
    let number = |key: &str| word(key)?.parse::<f64>().ok().filter(|value| value.is_finite());

    let rate_hz = number("SAMP_FREQ").context("the SAF header has no SAMP_FREQ; add it")?;
    let start = word("START_TIME").map_or(Some(Time(0)), start_time);
    let start = start.context("START_TIME is not 'YYYY MM DD hh mm ss.sss'; correct it")?;
    let position = match (number("STA_COORD_TYPE"), number("STA_X"), number("STA_Y")) {
        (Some(1.0), longitude, latitude) => Position::geographic(latitude, longitude, number("STA_Z")),
        (_, x_m @ Some(_), y_m @ Some(_)) => {
            Position { x_m, y_m, elevation_m: number("STA_Z"), ..Position::default() }
        }
        _ => Position::default(),
    };

    let values = numbers_from(text, header_lines + 1)?;
    let mut contents = Contents::default();
    let rows = values.len() / 3;
    check_count(
        &mut contents,
        text,
        rows,
        number("NDAT").map_or(values.len().div_ceil(3), |count| count as usize),
    );
    // The format's own order, which holds unless the names clearly give another.
    let usual = ["V", "N", "E"];
    let names = [0, 1, 2].map(|column| word(&format!("CH{column}_ID")).unwrap_or(usual[column]));
    let ids = names.map(|name| ChannelId::new("", word("STA_CODE").unwrap_or_default(), "", name));
    let clear = ids.iter().all(|id| {
        id.sensor() == ids[0].sensor() && Orientation::of_component(id.split().1).dip_deg.is_some()
    });
    for (column, mut id) in ids.into_iter().enumerate() {
        if !clear {
            id.channel = usual[column].to_owned();
        }
        let mut channel = Channel { position, ..Channel::new(id, rate_hz) };
        if let Orientation { azimuth_deg: Some(azimuth_deg), dip_deg: Some(0.0) } = channel.orientation {
            channel.orientation = Orientation::level(azimuth_deg + number("NORTH_ROT").unwrap_or(0.0));
        }
        contents.add(
            channel,
            start,
            Samples::from_text(values.chunks_exact(3).map(|row| row[column]).collect()),
        )?;
    }
    Ok(contents)
}

fn start_time(text: &str) -> Option<Time> {
    let parts: Vec<f64> = text.split_whitespace().map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let [year, month, day, hour, minute, second] = parts[..] else { return None };
    Time::from_date(year as i32, month as u32, day as u32, (hour * 60.0 + minute) * 60.0 + second)
}

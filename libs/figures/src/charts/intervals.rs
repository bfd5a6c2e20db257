//! How results change from one interval of `--every` to the next.

use anyhow::Result;

use super::{Choices, Clock, Drawn, grouped, some_of};
use crate::Tables;
use crate::draw::{BLUE, Colour, GREY};
use crate::plot::{Axis, Dot, Mark, Panel};

pub(super) fn settling(tables: &Tables, _: &Choices) -> Result<Drawn> {
    let mut curves: Vec<_> = tables.history.0.iter().filter(|(_, updates)| updates.0.len() > 1).collect();
    // Dispersion first, and then the ratios that change most.
    let change = |updates: &crate::history::Updates| updates.change().map_or(0.0, |(change, _)| change);
    curves.sort_by(|a, b| {
        (a.0.starts_with("H/V").cmp(&b.0.starts_with("H/V"))).then(change(b.1).total_cmp(&change(a.1)))
    });
    let panel = |(name, updates): (&String, &crate::history::Updates)| {
        let y = Axis::log(if name.starts_with("H/V") { "Spectral ratio" } else { "Phase velocity (m/s)" });
        let note = updates.change().map(|(change, settled)| {
            format!(
                "{}: {:.1} % over two updates",
                if settled { "settled" } else { "still changing" },
                100.0 * change
            )
        });
        let mut panel = Panel::new(name, Axis::frequency(), y).noted(note.unwrap_or_default());
        for (place, (_, points)) in updates.0.iter().enumerate() {
            let (label, pen) = if place + 1 == updates.0.len() {
                ("latest", BLUE.pen(1.8))
            } else {
                ("earlier", GREY.pen(0.8))
            };
            panel.add(label, Mark::Lines(vec![points.clone()], pen));
        }
        panel
    };
    Ok((
        "The last updates of the curves that change most.".to_owned(),
        curves.into_iter().take(3).map(panel).collect(),
    ))
}

pub(super) fn f0(tables: &Tables, _: &Choices) -> Result<Drawn> {
    let clock = Clock::new(tables.f0_by_time.iter().map(|(_, end)| *end));
    let mut panel =
        Panel::new("f0 at the end of each interval", clock.axis.clone(), Axis::log("f0 (Hz)")).across(220.0);
    let sensors = some_of(
        grouped(&tables.f0_by_time, |(row, _)| &row.sensor),
        6,
        "stations",
        "choose some with --station",
    );
    for (number, (sensor, rows)) in sensors.iter().enumerate() {
        let band = rows.iter().map(|(row, end)| {
            row.f0_band_hz().map_or([f64::NAN; 3], |(low, high)| [clock.at(*end), low, high])
        });
        panel.add("", Mark::band(band, Colour::nth(number).faint(0.15)));
        panel.add(
            &sensor.to_string(),
            Mark::dots(
                rows.iter().filter_map(|(row, end)| Some([clock.at(*end), row.f0_hz?])),
                Dot::new(Colour::nth(number), 4.0),
            ),
        );
    }
    Ok((
        "f0 through time, with one standard deviation of the windows' peaks.".to_owned(),
        sensors.first().map(|_| panel).into_iter().collect(),
    ))
}

//! The first page: what, where, when and by whom, and the answer in cards.

use groundhum_frames::Cell;
use groundhum_signal::stats::{extent, median};
use groundhum_waveform::{Position, Time};

use super::Document;
use crate::Tables;
use crate::charts::date_and_time;
use crate::draw::escaped;

/// A headline number, with what it is above it and a remark below.
pub(super) fn card(name: &str, value: &str, remark: &str) -> String {
    let class = if value.chars().count() > 9 { " class=\"long\"" } else { "" };
    let [name, value, remark] = [name, value, remark].map(escaped);
    format!("<div class=\"card\"><div>{name}</div><strong{class}>{value}</strong><div>{remark}</div></div>\n")
}

pub(super) fn logo(tables: &Tables) -> String {
    tables
        .logo_url
        .as_ref()
        .map(|url| format!("<img class=\"logo\" alt=\"\" src=\"{url}\">\n"))
        .unwrap_or_default()
}

/// The particulars, the cards, and sentences on what the cards mean.
pub(super) fn write_answer(
    tables: &Tables,
    subtitle: &str,
    positions: &[Position],
    cards: &str,
    sentences: &[String],
    document: &mut Document,
) {
    let report = &tables.review.report;
    let particulars = [
        ("Site", report.site.clone()),
        ("Place", place(positions)),
        ("Project", report.project.clone()),
        ("Client", report.client.clone()),
        ("Recorded", recorded(tables)),
        ("Prepared by", report.author.clone()),
        ("Date", report.date.clone()),
    ];
    let item = |(name, value): (&str, Option<String>)| {
        Some(format!("<div><dt>{name}</dt><dd>{}</dd></div>\n", escaped(&value?)))
    };
    let particulars: String = particulars.into_iter().filter_map(item).collect();
    document.html(&format!(
        "<section id=\"answer\">\n<p class=\"subtitle\">{subtitle}</p>\n<dl>\n{particulars}</dl>\n<div class=\"cards\">\n{cards}</div>\n"
    ));
    sentences.iter().for_each(|sentence| document.paragraph(sentence));
    document.html("</section>\n");
}

/// The author's own, from the review file.
pub(super) fn write_notes(tables: &Tables, document: &mut Document) {
    if let Some(notes) = &tables.review.report.notes {
        document.html("<section id=\"remarks\">\n<h2>Remarks</h2>\n");
        notes.split("\n\n").for_each(|paragraph| document.paragraph(paragraph));
        document.html("</section>\n");
    }
}

/// The middle of the stations. Metres about an origin among them say nothing of where they are.
fn place(positions: &[Position]) -> Option<String> {
    let middle = |of: fn(&Position) -> Option<f64>| {
        Some(median(positions.iter().filter_map(of))).filter(|value| value.is_finite())
    };
    if let Some((north, east)) = middle(|at| at.latitude).zip(middle(|at| at.longitude)) {
        let (north_or_south, east_or_west) =
            (if north < 0.0 { 'S' } else { 'N' }, if east < 0.0 { 'W' } else { 'E' });
        return Some(format!("{:.5}° {north_or_south}, {:.5}° {east_or_west}", north.abs(), east.abs()));
    }
    let (x_m, y_m) = middle(|at| at.x_m).zip(middle(|at| at.y_m))?;
    let (west_m, east_m) = extent(positions.iter().filter_map(|at| at.x_m));
    (x_m.hypot(y_m) > 10.0 * (east_m - west_m)).then(|| format!("{x_m:.0} m east, {y_m:.0} m north"))
}

fn recorded(tables: &Tables) -> Option<String> {
    let mut times: Vec<Time> = tables.segments.iter().flat_map(|run| [run.start, run.end]).collect();
    if let Some(sites) = tables.list_with(&["recorded_from", "recorded_to"]) {
        for column in ["recorded_from", "recorded_to"] {
            times.extend(<Option<Time>>::decode(sites, column).into_iter().flatten().flatten());
        }
    }
    let first = date_and_time(times.iter().min()?.after(0.5));
    let last = date_and_time(times.iter().max()?.after(0.5));
    Some(if first[..10] == last[..10] {
        format!("{}, {} to {} UTC", &first[..10], &first[11..16], &last[11..16])
    } else {
        format!("{} to {}", &first[..10], &last[..10])
    })
}

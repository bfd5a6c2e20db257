//! The report of many stations: maps, a table, and each station's curve.

use std::collections::{BTreeMap, HashSet};

use anyhow::Result;
use groundhum_base::findings::Finding;
use groundhum_frames::Batch;
use groundhum_hvsr::CurvePoint;
use groundhum_signal::stats::{extent, median};
use groundhum_site::Scheme;

use super::cover::{self, card};
use super::instruments::{POSITION_HEADINGS, position_cells};
use super::table::{Cell, Table, figure};
use super::{Document, Heading, findings, method, review};
use crate::Tables;
use crate::charts::{anchor, column_label, short, station_panel};
use crate::draw::{INK, escaped};
use crate::plot::{Mark, Subject};

/// The table's columns of numbers, with their headings and decimals.
const NUMBERS: [(&str, &str, usize); 11] = [
    ("f0_hz", "f0 (Hz)", 2),
    ("f0_sigma_ln", "σ of ln f0", 2),
    ("amplitude", "Amplitude", 1),
    ("thickness_m", "Thickness (m)", 1),
    ("thickness_sigma_m", "± (m)", 1),
    ("drilled_m", "Drilled (m)", 1),
    ("vs30_m_s", "Vs30 (m/s)", 0),
    ("vs30_p05_m_s", "5 %", 0),
    ("vs30_p95_m_s", "95 %", 0),
    ("depth_350_m", "Depth to 350 m/s (m)", 0),
    ("depth_1000_m", "Z1.0 (m)", 0),
];

/// What may be wrong with a station: its verdict in the table, and the code and message of its finding.
type Fault = (&'static str, &'static str, &'static str);
const FAILED: Fault = ("failed", "site-failed", "it has no result");
const NO_PEAK: Fault =
    ("no peak", "no-peak", "no resonance shows, as on rock, so the maps have no value there");
const DOUBTFUL: Fault = ("doubtful", "f0-doubtful", "the resonance is doubtful");
const NOT_RELIABLE: Fault = (
    "not reliable",
    "curve-not-reliable",
    "the recording is too short or too unsteady for a reliable resonance, by the SESAME criteria",
);
const NOT_CLEAR: Fault =
    ("not clear", "peak-not-clear", "the resonance peak is not clear by the SESAME criteria");
const BEYOND_LAW: Fault = (
    "beyond the law's range",
    "law-extrapolated",
    "the resonance lies outside the range in which the thickness law was calibrated",
);

/// A row of the list, apart from its numbers.
struct Station {
    name: String,
    f0_hz: f64,
    faults: Vec<Fault>,
    /// Whether it was judged, and passed.
    is_clear: bool,
    /// Why it failed, or else its doubts and warnings.
    remark: String,
    /// The path of an array site's own report.
    report: String,
}

/// The table with a row for each station.
pub(super) fn list(tables: &Tables) -> Option<&Batch> {
    let lists = tables.lists.iter().filter(|list| list.has("station"));
    lists.max_by_key(|list| (!list.has("predicted"), list.columns().len()))
}

fn stations(list: &Batch) -> Result<Vec<Station>> {
    let (names, f0_hz, reports) = (list.texts("station")?, list.numbers("f0_hz")?, list.texts("report")?);
    let (failures, doubts, warnings) =
        (list.texts("failure")?, list.texts("doubt")?, list.texts("warnings")?);
    let (reliable, clear, extrapolated) =
        (list.texts("reliable")?, list.texts("clear")?, list.texts("extrapolated")?);
    let station = |row: usize| {
        let (has_failed, has_f0) = (!failures[row].is_empty(), !f0_hz[row].is_nan());
        let faults = [
            (FAILED, has_failed),
            (NO_PEAK, list.has("f0_hz") && !has_f0 && !has_failed),
            (DOUBTFUL, !doubts[row].is_empty()),
            (NOT_RELIABLE, has_f0 && reliable[row] == "false"),
            (NOT_CLEAR, has_f0 && clear[row] == "false"),
            (BEYOND_LAW, has_f0 && extrapolated[row] == "true"),
        ];
        let remarks = [&failures[row], &doubts[row], &warnings[row]];
        Station {
            name: names[row].clone(),
            f0_hz: f0_hz[row],
            faults: faults.into_iter().filter(|(_, has)| *has).map(|(fault, _)| fault).collect(),
            is_clear: clear[row] == "true",
            remark: remarks.into_iter().find(|remark| !remark.is_empty()).cloned().unwrap_or_default(),
            report: reports[row].clone(),
        }
    };
    Ok((0..list.len()).map(station).collect())
}

impl Station {
    fn verdict(&self) -> Cell {
        let faults: Vec<&str> = self.faults.iter().map(|fault| fault.0).collect();
        if faults.is_empty() && self.is_clear {
            Cell::text("clear")
        } else {
            Cell::verdict(&faults.join("; "), true)
        }
    }
}

fn doubts(stations: &[Station]) -> Vec<Finding> {
    let mut doubts = Vec::new();
    for station in stations {
        // A doubt's cause has a finding of its own.
        for &(_, code, message) in station.faults.iter().filter(|fault| **fault != DOUBTFUL) {
            doubts.push(Finding::warning(code, message).stations([&station.name]));
        }
    }
    doubts
}

fn cards(list: &Batch, stations: &[Station]) -> Result<String> {
    let failed = stations.iter().filter(|station| station.faults.contains(&FAILED)).count();
    let sound = stations.iter().filter(|station| station.faults.is_empty()).count();
    let remark =
        format!("{sound} sound, {} with reservations, {failed} failed", stations.len() - sound - failed);
    let mut cards = card("Stations", &stations.len().to_string(), &remark);
    for column in ["f0_hz", "thickness_m", "vs30_m_s"] {
        let values: Vec<f64> = list.numbers(column)?.into_iter().filter(|value| !value.is_nan()).collect();
        let (low, high) = extent(values.iter().copied());
        let name = if column == "f0_hz" { "Resonance f0 (Hz)".to_owned() } else { column_label(column) };
        cards += &match values.len() {
            0 => String::new(),
            1 => card(&name, &figure(low), "at one station"),
            count => {
                let remark = format!("median {}, of {count} stations", figure(median(values)));
                card(&name, &format!("{} to {}", figure(low), figure(high)), &remark)
            }
        };
    }
    Ok(cards)
}

fn table(tables: &Tables, list: &Batch, stations: &[Station]) -> Result<Table> {
    let numbers = NUMBERS.iter().map(|(column, ..)| list.numbers(column)).collect::<Result<Vec<_>>>()?;
    let chosen = tables.review.report.schemes.iter().map(String::as_str).filter(|key| list.has(key));
    let mut schemes: Vec<&Scheme> = chosen.filter_map(Scheme::named).collect();
    schemes.extend(Scheme::named("nehrp").filter(|_| schemes.is_empty()));
    let classes = schemes.iter().map(|scheme| list.texts(scheme.key)).collect::<Result<Vec<_>>>()?;
    let headings = ["Station"].into_iter().chain(NUMBERS.map(|(_, heading, _)| heading));
    let headings = headings.chain(["Grade"]).chain(schemes.iter().map(|scheme| scheme.title));
    let (headings, grades) = (headings.chain(POSITION_HEADINGS).chain(["Verdict"]), list.texts("grade")?);
    let mut table = Table::new(headings).sorting();
    for (row, (station, position)) in stations.iter().zip(list.positions()?).enumerate() {
        let link = format!("<a href=\"#{}\">{}</a>", anchor(&station.name), escaped(&station.name));
        let mut cells = vec![Cell(review::tick("site", &station.name) + &link, None)];
        cells.extend(
            numbers.iter().zip(NUMBERS).map(|(column, (.., decimals))| Cell::fixed(column[row], decimals)),
        );
        cells.push(Cell::text(&grades[row].replace('-', " ")));
        cells.extend(classes.iter().map(|column| Cell::text(&column[row])));
        cells.extend(position_cells(position, 0));
        cells.push(station.verdict());
        table.row(cells);
    }
    Ok(table)
}

fn article(tables: &Tables, station: &Station, points: &[&CurvePoint]) -> String {
    let Station { name, f0_hz, remark, report, .. } = station;
    let mut html = format!(
        "<article id=\"{}\">\n<h3>{} <small>{}</small> <a class=\"back\" href=\"#stations\">table</a></h3>\n",
        anchor(name),
        escaped(name),
        station.verdict().0
    );
    for of_sensor in points.chunk_by(|a, b| a.sensor == b.sensor) {
        let mut panel = station_panel(tables, "", of_sensor);
        if tables.kinds.contains("sites") || tables.kinds.contains("thickness") {
            panel = panel.about(Subject::SiteRatio { site: name.clone() });
        }
        if f0_hz.is_finite() {
            panel.add_guide(
                &format!("f0 = {} Hz", short(*f0_hz)),
                Mark::upright(*f0_hz, INK.pen(1.0).dashed()),
            );
        }
        html += &panel.report_svg(3.0, &format!("H/V at {name}"));
    }
    if !remark.is_empty() {
        html += &format!("<p>{}</p>", escaped(remark));
    }
    // Only a plain path below the report's own folder becomes a link.
    let is_plain =
        !report.starts_with('/') && report.chars().all(|c| c.is_ascii_alphanumeric() || "/._-".contains(c));
    if is_plain && !report.is_empty() {
        html += &format!("<p><a href=\"{report}\">The full report of this site</a></p>");
    }
    html + "</article>\n"
}

fn write_curves(tables: &Tables, stations: &[Station], document: &mut Document) {
    let mut curves: BTreeMap<&str, Vec<&CurvePoint>> = BTreeMap::new();
    tables.curves.iter().for_each(|point| curves.entry(&point.sensor.station).or_default().push(point));
    document.section("curves", "Each station");
    document.html("<div class=\"curves\">\n");
    let mut seen = HashSet::new();
    for station in stations.iter().filter(|station| seen.insert(&station.name)) {
        document.html(&article(
            tables,
            station,
            curves.get(station.name.as_str()).map_or(&[], Vec::as_slice),
        ));
    }
    document.html("</div>\n");
}

pub(super) fn write(tables: &Tables, heading: &Heading, document: &mut Document) -> Result<()> {
    let list = list(tables);
    let stations = list.map(stations).transpose()?.unwrap_or_default();
    let found = findings::gathered(tables, heading, &doubts(&stations));
    let cards = list.map(|list| cards(list, &stations)).transpose()?.unwrap_or_default();
    let positions = list.map(Batch::positions).transpose()?.unwrap_or_default();
    let meaning = "The resonance f0 is the frequency at which the ground amplifies shaking most. The lower it is, the \
        thicker or softer the cover on the rock.";
    cover::write_answer(
        tables,
        "Survey of the ground by ambient vibration",
        &positions,
        &cards,
        &[meaning.to_owned()],
        document,
    );
    findings::write_plain(&found, document);
    cover::write_notes(tables, document);
    document.split_figure("map");
    document.figures(&["map"]);

    if list.is_some() {
        document.omit_figure("hv");
    }
    let figures = document.figure_names();
    if !figures.is_empty() {
        document.section("evidence", "Maps and figures");
        document.figures(&figures);
    }
    method::write(tables, document);
    if let Some(list) = list {
        document.section("stations", "Stations");
        document.html("<p class=\"hint\">A heading sorts the table, and a name leads to its curve.</p>\n");
        document.table("The stations, in the coordinates that were given.", &table(tables, list, &stations)?);
        write_curves(tables, &stations, document);
    }
    findings::write_in_full(&found, document);
    review::write_decisions(tables, document);
    method::write_references(tables, document);
    Ok(())
}

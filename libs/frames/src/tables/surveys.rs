//! The tables of `thickness`, `sitemap` and the survey pipeline.

use groundhum_site::{ContourPoint, GridCell, Gridding, Law, LawForm, SectionPoint, Validation};
use groundhum_waveform::{Position, Time};

use super::{FurtherClasses, PEAK};
use crate::cell::{choices, record};
use crate::{Kind, Table};

/// The columns that `thickness` adds to its input.
pub struct ThicknessRow {
    /// Of the sediments, by the law. `None` for a row without a frequency.
    pub thickness_m: Option<f64>,
    /// Its standard deviation: see [`Law::sigma_m`].
    pub thickness_sigma_m: Option<f64>,
    /// Whether its frequency lies outside the law's range, where that is known.
    pub extrapolated: Option<bool>,
    /// The depth that a borehole found there, if there is one.
    pub drilled_m: Option<f64>,
    /// Whether a borehole counted in the calibration.
    pub calibrates: Option<bool>,
}

/// A row of one of a map's tables.
pub struct Mapped<Row> {
    /// Its values are in the unit of `quantity`.
    pub row: Row,
    /// The column that was mapped.
    pub quantity: String,
    /// Of `x_m` and `y_m`, as `EPSG:32632`; empty where it is not known.
    pub crs: String,
}

/// The columns that `sitemap` adds to its input.
pub struct PointRow {
    /// East, in the map's coordinates. `None` for a row that is not on the map.
    pub x_m: Option<f64>,
    /// North, likewise.
    pub y_m: Option<f64>,
    /// The station's own, of the quantity that was mapped.
    pub value: Option<f64>,
    /// From the other stations.
    pub predicted: Option<f64>,
}

/// [`SITES`] with all of its columns.
pub static FULL_SITES: Table<FullSiteRow> = SITES.with_rows();

/// A site, with its doubts, its dates and its class in every scheme.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct FullSiteRow {
    /// Its results.
    pub site: SiteRow,
    /// What makes its f0 doubtful. Empty if nothing does.
    pub doubt: String,
    /// How far its Vs30 rests on measurement. Empty where it has no profile.
    pub grade: String,
    /// The start of its first recording.
    pub recorded_from: Option<Time>,
    /// The end of its last.
    pub recorded_to: Option<Time>,
    /// Its likeliest classes in the other schemes.
    pub further: FurtherClasses,
}

/// One station or array site of a survey.
#[derive(Clone, Default)]
pub struct SiteRow {
    /// The site's name.
    pub station: String,
    /// From the station list, or else from the recordings.
    pub position: Position,
    /// The resonance frequency. `None` where no peak shows.
    pub f0_hz: Option<f64>,
    /// The standard deviation of ln f0 among the windows.
    pub f0_sigma_ln: Option<f64>,
    /// The H/V at f0.
    pub amplitude: Option<f64>,
    /// How many the curve rests on.
    pub windows: Option<usize>,
    /// Whether the curve meets all three of SESAME's criteria.
    pub reliable: Option<bool>,
    /// Whether the peak meets five of SESAME's six.
    pub clear: Option<bool>,
    /// The median of the ensemble. This and what follows from it need a profile: an array's, or one from a log or bounds.
    pub vs30_m_s: Option<f64>,
    /// A twentieth of the models are slower.
    pub vs30_p05_m_s: Option<f64>,
    /// A twentieth are faster.
    pub vs30_p95_m_s: Option<f64>,
    /// The likeliest class, A to E. Empty where there is none.
    pub nehrp: String,
    /// The same, with BC, CD and DE between.
    pub asce7_22: String,
    /// The same, by Eurocode 8 of 2004.
    pub ec8: String,
    /// The median depth at which Vs first reaches 350 m/s.
    pub depth_350_m: Option<f64>,
    /// The same for 1000 m/s: the Z1.0 of ground-motion models.
    pub depth_1000_m: Option<f64>,
    /// Why it has no result; empty if it has one.
    pub failure: String,
    /// The messages of its tools, with ` | ` between them.
    pub warnings: String,
    /// The paths of its own tables, and of an array site's own report, from the survey's folder.
    pub folder: String,
    /// Empty where it has no report of its own.
    pub report: String,
}

const FROM: Option<&Kind> = Some(&PEAK.kind);
/// The input's rows, each with the thickness of sediment that its f0 gives.
pub static THICKNESS: Table<ThicknessRow> =
    Table::new("thickness", "thickness", FROM, &["thickness_m", "thickness_sigma_m"]);
/// The law that was given or calibrated, in one row. `thickness --law` reads it back.
pub static LAW: Table<Law> = Table::new("law", "thickness --emit law", FROM, &["a", "b"]);
/// A map's value at the centre of each square cell.
pub static GRID: Table<Mapped<GridCell>> = Table::new("grid", "sitemap", FROM, &["x_m", "y_m", "value"]);
/// A map's values along a straight line, and the stations near it.
pub static SECTION: Table<Mapped<SectionPoint>> =
    Table::new("section", "sitemap --emit section", FROM, &["distance_m", "x_m", "y_m", "value"]);
/// The input's rows, each with its place on the map and what the others predict there.
pub static POINTS: Table<Mapped<PointRow>> =
    Table::new("points", "sitemap --emit points", FROM, &["x_m", "y_m", "value", "predicted", "quantity"]);
/// The vertices of a map's lines of equal value.
pub static CONTOURS: Table<Mapped<ContourPoint>> =
    Table::new("contours", "sitemap --emit contours", FROM, &["line", "level", "x_m", "y_m"]);
/// A map's leave-one-out error, in one row.
pub static VALIDATION: Table<Mapped<Validation>> =
    Table::new("validation", "sitemap --emit validation", FROM, &["checked", "rms_error"]);
/// A survey's results, with a row for each site, failed ones too.
pub static SITES: Table<SiteRow> =
    Table::new("sites", "groundhum collect", None, &["station", "f0_hz", "vs30_m_s", "failure"]);
/// A sheet of plots, or a report.
pub static FIGURE: Kind = Kind::raw("figure", "siteplot", &["svg", "png", "html"]);

choices!(LawForm = LawForm::Power, Gridding);
record!(ThicknessRow { thickness_m, thickness_sigma_m, extrapolated, drilled_m, calibrates });
record!(Law {
    a,
    b,
    a_sigma,
    b_sigma,
    r_squared,
    count,
    correlation,
    scatter_ln,
    f0_min_hz,
    f0_max_hz,
    form,
    v0_m_s,
    x,
    frequency_column
});
record!(GridCell { x_m, y_m, value, sigma });
record!(SectionPoint {
    distance_m,
    x_m,
    y_m,
    value,
    sigma,
    elevation_m,
    station,
    offset_m,
    station_value,
    drilled_m
});
record!(PointRow { x_m, y_m, value, predicted });
record!(ContourPoint { line, level, x_m, y_m });
record!(Validation { method, stations, checked, rms_error, mean_error, reach_m });
record!(Mapped<GridCell> { row, quantity, crs });
record!(Mapped<SectionPoint> { row, quantity, crs });
record!(Mapped<PointRow> { row, quantity, crs });
record!(Mapped<ContourPoint> { row, quantity, crs });
record!(Mapped<Validation> { row, quantity, crs });
record!(FullSiteRow { site, doubt, grade, recorded_from, recorded_to, further });
record!(SiteRow {
    station,
    position,
    f0_hz,
    f0_sigma_ln,
    amplitude,
    windows,
    reliable,
    clear,
    vs30_m_s,
    vs30_p05_m_s,
    vs30_p95_m_s,
    nehrp,
    asce7_22,
    ec8,
    depth_350_m,
    depth_1000_m,
    failure,
    warnings,
    folder,
    report
});

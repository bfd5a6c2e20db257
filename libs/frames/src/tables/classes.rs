//! The tables of `siteclass` that have every scheme, and those for a study of the site's response.

use anyhow::Result;
use groundhum_earth::Layer;
use groundhum_site::{
    Amplification, Assessment, Basis, Class, Classified, Outcome, Overall, SCHEMES, Scheme, shear_quality,
};

use super::{CLASS, MODEL, OVERALL};
use crate::cell::{Cell, Columns, record};
use crate::{Batch, Kind, Table};

const FROM: Option<&Kind> = Some(&MODEL.kind);
/// [`CLASS`] with all of its columns.
pub static FULL_CLASS: Table<ClassRow> = CLASS.with_rows();
/// [`OVERALL`] with all of its columns.
pub static FULL_OVERALL: Table<Assessment> = OVERALL.with_rows();
/// A row for each scheme.
pub static SCHEME_OUTCOMES: Table<SchemeRow> = Table::new(
    "schemes",
    "siteclass --emit schemes",
    FROM,
    &["scheme", "class", "probability", "decided_by"],
);
/// The ensemble's linear response.
pub static AMPLIFICATION: Table<Amplification> = Table::new(
    "amplification",
    "siteclass --emit amplification",
    FROM,
    &["frequency_hz", "amplification_p50"],
);
/// The layers, under the names that pyStrata reads.
pub static STRATA: Table<StrataRow> =
    Table::new("strata", "siteclass --emit strata", FROM, &["thickness", "vel_shear", "unit_wt", "damping"]);

/// The schemes that [`Class`] and [`Overall`] have no fields for.
fn further_schemes() -> impl Iterator<Item = &'static Scheme> {
    SCHEMES.iter().copied().filter(|scheme| !["nehrp", "asce7_22", "ec8"].contains(&scheme.key))
}

fn column<Row, Value: Cell>(name: &str, rows: &[&Row], value: impl Fn(&Row) -> Value, columns: &mut Columns) {
    let values: Vec<Value> = rows.iter().map(|row| value(row)).collect();
    Value::encode(name, &values.iter().collect::<Vec<_>>(), columns);
}

/// A profile's class in every scheme.
#[non_exhaustive]
pub struct ClassRow {
    /// Its Vs30 and depths, and the three commonest schemes.
    pub class: Class,
    /// Those of the other schemes.
    pub further: FurtherClasses,
    /// Four times the travel time from the rock.
    pub site_period_s: Option<f64>,
    /// Of the footing, below the surface.
    pub foundation_depth_m: Option<f64>,
    /// The schemes in which the limit on cover decided the class, with spaces between.
    pub limited_by_cover: String,
}

/// Classes by their schemes' keys. Each is a column.
#[derive(Clone, Default)]
pub struct FurtherClasses(Vec<(&'static str, String)>);

impl FurtherClasses {
    /// Empty where the class is withheld.
    pub fn of(&self, scheme: &Scheme) -> &str {
        self.0.iter().find(|(key, _)| *key == scheme.key).map_or("", |(_, class)| class)
    }
}

impl From<&Assessment> for FurtherClasses {
    fn from(ensemble: &Assessment) -> Self {
        Self(ensemble.outcomes.iter().map(|outcome| (outcome.scheme.key, outcome.class.clone())).collect())
    }
}

impl Cell for FurtherClasses {
    fn encode(_: &str, rows: &[&Self], columns: &mut Columns) {
        for scheme in further_schemes() {
            column(scheme.key, rows, |row| row.of(scheme).to_owned(), columns);
        }
    }

    fn decode(batch: &Batch, _: &str) -> Result<Vec<Self>> {
        let mut rows: Vec<Self> = (0..batch.len()).map(|_| Self::default()).collect();
        for scheme in further_schemes() {
            rows.iter_mut()
                .zip(batch.texts(scheme.key)?)
                .for_each(|(row, class)| row.0.push((scheme.key, class)));
        }
        Ok(rows)
    }
}

impl From<&Classified> for ClassRow {
    fn from(profile: &Classified) -> Self {
        let verdicts = || SCHEMES.iter().map(|scheme| scheme.key).zip(&profile.verdicts);
        Self {
            class: profile.class.clone(),
            further: FurtherClasses(
                verdicts().map(|(key, verdict)| (key, verdict.class.to_owned())).collect(),
            ),
            site_period_s: profile.site_period_s,
            foundation_depth_m: Some(profile.foundation_depth_m),
            limited_by_cover: limited_by_cover(verdicts().map(|(key, verdict)| (key, verdict.basis))),
        }
    }
}

fn limited_by_cover(bases: impl Iterator<Item = (&'static str, Basis)>) -> String {
    bases.filter(|(_, basis)| *basis == Basis::CoverLimit).map(|(key, _)| key).collect::<Vec<_>>().join(" ")
}

const PERIOD_COLUMNS: [&str; 3] = ["site_period_p05_s", "site_period_s", "site_period_p95_s"];

impl Cell for Assessment {
    fn encode(_: &str, rows: &[&Self], columns: &mut Columns) {
        Overall::encode("", &rows.iter().map(|row| &row.overall).collect::<Vec<_>>(), columns);
        for scheme in further_schemes() {
            let class =
                |row: &Self| row.outcome(scheme).map(|outcome| outcome.class.clone()).unwrap_or_default();
            column(scheme.key, rows, class, columns);
            let probability = |row: &Self| row.outcome(scheme).map_or(0.0, |outcome| outcome.probability);
            column(&format!("{}_probability", scheme.key), rows, probability, columns);
        }
        column("depth_1000_p05_m", rows, |row| row.depth_1000_m[0], columns);
        column("depth_1000_p95_m", rows, |row| row.depth_1000_m[2], columns);
        for (place, name) in PERIOD_COLUMNS.into_iter().enumerate() {
            column(name, rows, |row| row.site_period_s[place], columns);
        }
        column("foundation_depth_m", rows, |row| row.foundation_depth_m, columns);
        let limited =
            |row: &Self| limited_by_cover(row.outcomes.iter().map(|one| (one.scheme.key, one.basis)));
        column("limited_by_cover", rows, limited, columns);
    }

    fn decode(batch: &Batch, _: &str) -> Result<Vec<Self>> {
        let number = |name: &str, row: usize| Option::<f64>::decode(batch, name).map(|values| values[row]);
        let mut rows: Vec<Self> = Overall::decode(batch, "")?.into_iter().map(Self::stated).collect();
        for (place, row) in rows.iter_mut().enumerate() {
            let limited = batch.texts("limited_by_cover")?.swap_remove(place);
            for &scheme in SCHEMES {
                let probability = number(&format!("{}_probability", scheme.key), place)?.unwrap_or(f64::NAN);
                let mut outcome =
                    Outcome::stated(scheme, batch.texts(scheme.key)?.swap_remove(place), probability);
                if limited.split(' ').any(|key| key == scheme.key) {
                    outcome.basis = Basis::CoverLimit;
                }
                row.outcomes.extend(Some(outcome).filter(|outcome| !outcome.class.is_empty()));
            }
            row.depth_1000_m[0] = number("depth_1000_p05_m", place)?;
            row.depth_1000_m[2] = number("depth_1000_p95_m", place)?;
            for (period_s, name) in row.site_period_s.iter_mut().zip(PERIOD_COLUMNS) {
                *period_s = number(name, place)?;
            }
            row.foundation_depth_m = number("foundation_depth_m", place)?.unwrap_or(0.0);
        }
        Ok(rows)
    }
}

/// An ensemble's class in one scheme.
#[non_exhaustive]
pub struct SchemeRow {
    /// Its key.
    pub scheme: String,
    /// The likeliest.
    pub class: String,
    /// The share of the models that have it.
    pub probability: f64,
    /// The scheme's own mean velocity.
    pub mean_m_s: f64,
    /// The thickness over which that is taken.
    pub mean_depth_m: f64,
    /// The name of a [`Basis`].
    pub decided_by: String,
    /// Where the code gives the rule.
    pub clause: String,
}

impl From<&Outcome> for SchemeRow {
    fn from(outcome: &Outcome) -> Self {
        Self {
            scheme: outcome.scheme.key.to_owned(),
            class: outcome.class.clone(),
            probability: outcome.probability,
            mean_m_s: outcome.mean_m_s,
            mean_depth_m: outcome.mean_depth_m,
            decided_by: outcome.basis.name().to_owned(),
            clause: outcome.scheme.clause.to_owned(),
        }
    }
}

/// A layer as `pystrata.site.Profile.from_dataframe` takes it.
#[non_exhaustive]
pub struct StrataRow {
    /// The profile's name.
    pub model: String,
    /// 0 for the half-space.
    pub thickness_m: f64,
    /// Of shear waves.
    pub vs_m_s: f64,
    /// Density times gravity.
    pub unit_weight_kn_m3: f64,
    /// As a share of critical damping.
    pub damping: f64,
}

impl StrataRow {
    /// One layer of the named profile.
    pub fn new(model: &str, layer: &Layer) -> Self {
        const GRAVITY_M_S2: f64 = 9.80665;
        Self {
            model: model.to_owned(),
            thickness_m: layer.thickness_m,
            vs_m_s: layer.vs_m_s,
            unit_weight_kn_m3: layer.density_kg_m3 * GRAVITY_M_S2 / 1000.0,
            damping: 0.5 / shear_quality(layer),
        }
    }
}

record!(ClassRow { class, further, site_period_s, foundation_depth_m, limited_by_cover });
record!(SchemeRow { scheme, class, probability, mean_m_s, mean_depth_m, decided_by, clause });
record!(StrataRow { model, thickness_m as "thickness", vs_m_s as "vel_shear", unit_weight_kn_m3 as "unit_wt", damping });
record!(open Amplification {
    frequency_hz,
    amplification_p05,
    amplification_p16,
    amplification_p50,
    amplification_p84,
    amplification_p95
});

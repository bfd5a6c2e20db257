//! The observations, and the misfit of models to all of them.

use anyhow::{Result, ensure};
use groundhum_array::{Component, Point, RingPoint, RingsAt};
use groundhum_earth::{Model, Wave};
use groundhum_hvsr::{CurvePoint, Resonance};
use groundhum_signal::named_enum;
use groundhum_signal::stats::rms;

use crate::terms::{DispersionTerm, Nodes, Predicted, RatioTerm, RingTerm};
use crate::{Settings, Weights};

/// In the misfit no residual counts as more than this many σ, so that a few outliers do not hide a good fit.
const MOST_MISS: f64 = 5.0;

/// Rows of each kind of table, all with positive frequencies, velocities and ratios.
#[derive(Default)]
pub struct Observations {
    pub dispersion: Vec<Point>,
    pub rings: Vec<RingPoint>,
    pub curves: Vec<CurvePoint>,
    pub peaks: Vec<Resonance>,
}

named_enum! {
    /// The table that a row of the fit comes from.
    pub enum FitKind {
        Dispersion = "dispersion",
        Spac = "spac",
        Curve = "curve",
        Peak = "peak",
    }
}

/// An observation beside the model's prediction: in m/s, as a coherency, as a ratio, or in Hz.
#[derive(Debug, Clone)]
pub struct FitRow {
    pub kind: FitKind,
    pub method: String,
    pub array: String,
    pub wave: Option<Wave>,
    pub mode: Option<usize>,
    pub ring_m: Option<f64>,
    pub frequency_hz: f64,
    pub observed: f64,
    pub sigma: Option<f64>,
    pub predicted: Option<f64>,
    /// 1 in full; less for an outlier; 0 for what is only shown.
    pub weight: f64,
    /// The rms residual of the whole ring.
    pub ring_residual: Option<f64>,
}

impl FitRow {
    pub(crate) fn new(kind: FitKind, method: &str, frequency_hz: f64, observed: f64) -> Self {
        let (method, array) = (method.to_owned(), String::new());
        Self {
            kind,
            method,
            array,
            wave: None,
            mode: None,
            ring_m: None,
            frequency_hz,
            observed,
            sigma: None,
            predicted: None,
            weight: 1.0,
            ring_residual: None,
        }
    }
}

pub struct Data {
    nodes: Nodes,
    pub(crate) dispersion: DispersionTerm,
    pub(crate) rings: RingTerm,
    /// Rings that have entered as a dispersion curve already.
    shown_rings: RingTerm,
    pub(crate) ratio: Option<RatioTerm>,
    weights: Weights,
}

impl Data {
    pub fn new(observations: Observations, settings: &Settings) -> Result<Self> {
        let Observations { mut dispersion, mut rings, curves, peaks } = observations;
        let weights = settings.weights;
        let given = dispersion.len() + rings.len();
        drop_repeats(&mut dispersion, |point| {
            (point.wave, point.mode, point.frequency_hz.to_bits(), point.velocity_m_s.to_bits())
        });
        drop_repeats(&mut rings, |point| {
            (point.component, point.ring_m.to_bits(), point.frequency_hz.to_bits(), point.real.to_bits())
        });
        if dispersion.len() + rings.len() < given {
            log::info!("{} rows are given twice, and count once", given - dispersion.len() - rings.len());
        }
        if rings.iter().any(|point| point.component != Component::Vertical) {
            log::info!(
                "only vertical rings are fitted directly; Love waves enter through coherency --emit dispersion"
            );
        }
        rings.retain(|point| point.component == Component::Vertical);

        // The curve that was made from some rings, and those rings, are one measurement.
        let made_from = |point: &Point, ring: &RingPoint| {
            let same_array = point.array.is_empty()
                || ring.array.is_empty()
                || point.array.split('+').any(|name| name == ring.array);
            point.method == "spac" && point.wave == Wave::Rayleigh && same_array
        };
        let twice = rings.iter().any(|ring| dispersion.iter().any(|point| made_from(point, ring)));
        let prefer_rings =
            weights.dispersion == 0.0 || (settings.spac_band_hz.is_some() && weights.spac > 0.0);
        if twice {
            log::info!(
                "the spac table and the dispersion curve made from it are the same data, so only the {} is fitted",
                if prefer_rings { "table" } else { "curve" }
            );
        }
        dispersion.retain(|point| {
            weights.dispersion > 0.0 && !(prefer_rings && rings.iter().any(|ring| made_from(point, ring)))
        });
        let (shown, fitted): (Vec<_>, Vec<_>) = rings
            .into_iter()
            .partition(|ring| weights.spac == 0.0 || dispersion.iter().any(|point| made_from(point, ring)));
        let [shown_band, band] = [&shown, &fitted].map(|rings| in_band(rings, settings.spac_band_hz));
        match (band.first(), band.last()) {
            (Some(first), Some(last)) => log::info!(
                "the SPAC curves are fitted from {:.2} to {:.2} Hz",
                first.frequency_hz,
                last.frequency_hz
            ),
            _ if !fitted.is_empty() => log::warn!(
                "the SPAC curves follow a Bessel function in no band, and are not used; give one with --spac-band"
            ),
            _ => {}
        }

        let ratio = RatioTerm::new(&curves, &peaks, settings).filter(|_| weights.hv > 0.0);
        ensure!(
            dispersion.len() + band.len() > 0 || ratio.is_some(),
            "there is nothing to fit: no trusted velocity and no H/V peak; see why with fkscan --emit rejected"
        );
        let of_points = dispersion.iter().map(|point| ((point.wave, point.mode), point.frequency_hz));
        let nodes = Nodes::new(
            of_points.chain(band.iter().chain(&shown_band).map(|at| ((Wave::Rayleigh, 0), at.frequency_hz))),
        );
        let (rings, shown_rings) = (RingTerm::new(band, &nodes), RingTerm::new(shown_band, &nodes));
        Ok(Self {
            dispersion: DispersionTerm::new(dispersion, &nodes),
            rings,
            shown_rings,
            nodes,
            ratio,
            weights,
        })
    }

    /// The frequency and velocity of every surface wave that is fitted.
    pub(crate) fn velocities(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        let any_trusted = self.rings.band.iter().any(|at| at.trusted);
        let of_rings = self
            .rings
            .band
            .iter()
            .filter(move |at| at.trusted || !any_trusted)
            .filter_map(|at| Some((at.frequency_hz, at.velocity_m_s?)));
        self.dispersion.points.iter().map(|point| (point.frequency_hz, point.velocity_m_s)).chain(of_rings)
    }

    /// Calls `judge` with each model's velocities and H/V curve.
    fn each<T>(
        &self,
        models: &[Model],
        mut judge: impl FnMut(Predicted, Option<(&RatioTerm, &[f64])>) -> T,
    ) -> Vec<T> {
        let curves = self.nodes.predict(models);
        let ratios = self.ratio.as_ref().map(|term| (term, term.predict(models)));
        let one = |(index, model)| {
            judge(
                Predicted { model, index, curves: &curves },
                ratios.as_ref().map(|(term, ratios)| (*term, &ratios[index][..])),
            )
        };
        models.iter().enumerate().map(one).collect()
    }

    /// −2 ln likelihood.
    pub(crate) fn costs(&self, models: &[Model]) -> Vec<f64> {
        self.each(models, |predicted, ratio| {
            let of_ratio = ratio.map_or(0.0, |(term, curve)| term.cost(curve));
            self.weights.dispersion * self.dispersion.cost(predicted)
                + self.weights.spac * self.rings.cost(predicted)
                + self.weights.hv * of_ratio
        })
    }

    /// Minus the logarithm of the fitness of Kuo et al. (2011), eq. 12 and 14, scaled so that 1 m/s is worth 2.
    pub(crate) fn taipei_costs(&self, models: &[Model]) -> Vec<f64> {
        self.each(models, |predicted, ratio| {
            let of_ratio = ratio
                .and_then(|(term, curve)| term.correlation(curve, |value| value))
                .map_or(1.0, |r| (1.0 + r) / 2.0);
            200.0 * (10.0 * self.dispersion.rmse_km_s(predicted).ln_1p() - of_ratio.ln())
        })
    }

    /// Settles the errors, given the best model.
    pub(crate) fn reweigh(&mut self, best: &Model) {
        let curves = self.nodes.predict(std::slice::from_ref(best));
        self.dispersion.reweigh(Predicted { model: best, index: 0, curves: &curves });
    }

    /// The rms of all the residuals, in units of their errors.
    pub(crate) fn misfit(&self, model: &Model) -> f64 {
        self.each(std::slice::from_ref(model), |predicted, ratio| {
            let others = self
                .rings
                .squares(predicted)
                .map(f64::sqrt)
                .chain(ratio.map(|(term, curve)| term.normalised(curve)));
            rms(self
                .dispersion
                .normalised(predicted)
                .into_iter()
                .chain(others)
                .map(|miss| miss.abs().min(MOST_MISS)))
        })[0]
    }

    pub fn fit(&self, model: &Model) -> Vec<FitRow> {
        let rows = self.each(std::slice::from_ref(model), |predicted, ratio| {
            let of_ratio = ratio.map_or(Vec::new(), |(term, curve)| term.rows(curve, self.weights.hv));
            [
                self.dispersion.rows(predicted, self.weights.dispersion),
                self.rings.rows(predicted, self.weights.spac),
                self.shown_rings.rows(predicted, 0.0),
                of_ratio,
            ]
        });
        rows.into_iter().flatten().flatten().collect()
    }
}

fn drop_repeats<T, Key: std::hash::Hash + Eq>(rows: &mut Vec<T>, key: impl Fn(&T) -> Key) {
    let mut seen = std::collections::HashSet::new();
    rows.retain(|row| seen.insert(key(row)));
}

fn in_band(rings: &[RingPoint], given_hz: Option<(f64, f64)>) -> Vec<RingsAt> {
    let mut all = RingsAt::of(rings);
    all.retain(|at| {
        given_hz.map_or(at.trusted, |(low_hz, high_hz)| (low_hz..=high_hz).contains(&at.frequency_hz))
    });
    all
}

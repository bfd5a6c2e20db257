//! The rows of `pairs` and `spac`, sorted into what one array measured of one motion at one frequency.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use groundhum_array::{Component, PairPoint, RingPoint};
use groundhum_earth::Motion;
use groundhum_signal::stats::{Moments, mean, rms};

use crate::rules;

/// A pair of stations, as seen from above.
#[derive(Debug, Clone, Copy)]
pub(super) struct Baseline {
    pub separation_m: f64,
    pub azimuth_rad: f64,
}

/// One coherency: of a pair, or the mean of several that are about equally far apart.
#[derive(Debug, Clone)]
pub(super) struct Cell {
    pub motion: Motion,
    pub separation_m: f64,
    /// The standard deviation of its pairs' separations.
    pub spread_m: f64,
    pub baselines: Vec<Baseline>,
    /// Of a single pair.
    pub stations: Option<[String; 2]>,
    pub real: f64,
    /// The error of `real` that a longer recording would lessen.
    pub sigma: f64,
}

impl Cell {
    /// How many independent measurements its pairs are worth.
    pub fn independent_pairs(&self) -> f64 {
        self.baselines.len().min(rules::INDEPENDENT_PAIRS_A_CELL) as f64
    }
}

/// All the vertical, or all the horizontal, coherencies of one array at one frequency.
#[derive(Debug, Clone)]
pub(crate) struct Sheet {
    pub array: String,
    pub frequency_hz: f64,
    pub is_horizontal: bool,
    /// Whether it comes from `spac` and not from `pairs`.
    pub is_of_rings: bool,
    /// The greatest separation.
    pub aperture_m: f64,
    pub(super) cells: Vec<Cell>,
}

impl Sheet {
    pub fn of_pairs(pairs: &[PairPoint], an_octave: f64) -> Vec<Self> {
        let key =
            |pair: &PairPoint| (pair.array.clone(), pair.component != Component::Vertical, pair.frequency_hz);
        let cell = |_, pair: &PairPoint| Cell {
            motion: motion(pair.component),
            separation_m: pair.separation_m,
            spread_m: 0.0,
            baselines: vec![Baseline {
                separation_m: pair.separation_m,
                azimuth_rad: pair.azimuth_deg.to_radians(),
            }],
            stations: Some([pair.first.clone(), pair.second.clone()]),
            real: pair.real,
            sigma: error_of_mean(pair.sigma, None),
        };
        sheets(pairs, key, cell, an_octave, false)
    }

    pub fn of_rings(rings: &[RingPoint], an_octave: f64) -> Vec<Self> {
        let key =
            |ring: &RingPoint| (ring.array.clone(), ring.component != Component::Vertical, ring.frequency_hz);
        sheets(rings, key, ring_cell, an_octave, true)
    }
}

fn motion(component: Component) -> Motion {
    match component {
        Component::Vertical => Motion::Vertical,
        Component::Radial => Motion::Radial,
        Component::Transverse => Motion::Transverse,
    }
}

/// The tables give the spread between blocks of time.
fn error_of_mean(spread: Option<f64>, blocks: Option<usize>) -> f64 {
    let blocks = blocks.map_or(rules::USUAL_BLOCKS, |blocks| blocks.max(1) as f64);
    spread
        .filter(|spread| spread.is_finite())
        .map_or(rules::USUAL_COHERENCY_SIGMA, |spread| spread / blocks.sqrt())
}

/// A ring does not say which way its pairs point. They are taken to be spread evenly, up to a hexagon's three ways.
fn ring_cell(place: usize, ring: &RingPoint) -> Cell {
    const GOLDEN_TURN: f64 = 0.618;
    let ways = ring.pairs.unwrap_or(3).clamp(1, 3);
    let baseline = |way: usize| Baseline {
        separation_m: ring.ring_m,
        azimuth_rad: PI * (way as f64 / ways as f64 + GOLDEN_TURN * place as f64),
    };
    Cell {
        motion: motion(ring.component),
        separation_m: ring.ring_m,
        spread_m: ring.ring_sigma_m.filter(|spread_m| (0.0..=ring.ring_m).contains(spread_m)).unwrap_or(0.0),
        baselines: (0..ways).map(baseline).collect(),
        stations: None,
        real: ring.real,
        sigma: error_of_mean(ring.sigma, ring.blocks),
    }
}

/// For each node, the rows at the frequency nearest to it. Those between repeat them, errors and all.
fn sheets<Row>(
    rows: &[Row],
    key: impl Fn(&Row) -> (String, bool, f64),
    cell: impl Fn(usize, &Row) -> Cell,
    an_octave: f64,
    is_of_rings: bool,
) -> Vec<Sheet> {
    let off_node = |hz: f64| (an_octave * hz.log2() - (an_octave * hz.log2()).round()).abs();
    let mut sheets: BTreeMap<(String, bool, i64), Sheet> = BTreeMap::new();
    for row in rows {
        let (array, is_horizontal, frequency_hz) = key(row);
        let node = (an_octave * frequency_hz.log2()).round() as i64;
        let empty = Sheet {
            array: array.clone(),
            frequency_hz,
            is_horizontal,
            is_of_rings,
            aperture_m: 0.0,
            cells: Vec::new(),
        };
        let sheet = sheets.entry((array, is_horizontal, node)).or_insert_with(|| empty.clone());
        if off_node(frequency_hz) < off_node(sheet.frequency_hz) {
            *sheet = empty;
        }
        if sheet.frequency_hz == frequency_hz {
            let cell = cell(sheet.cells.len(), row);
            sheet.cells.extend((cell.real.is_finite() && cell.separation_m > 0.0).then_some(cell));
        }
    }
    let mut sheets: Vec<Sheet> = sheets.into_values().filter(|sheet| !sheet.cells.is_empty()).collect();
    for sheet in &mut sheets {
        sheet.cells = pooled(std::mem::take(&mut sheet.cells));
        sheet.aperture_m = sheet.cells.iter().map(|cell| cell.separation_m).fold(0.0, f64::max);
    }
    sheets
}

/// In a large array, pairs of like separation become one cell.
fn pooled(mut cells: Vec<Cell>) -> Vec<Cell> {
    cells.sort_by(|a, b| a.motion.cmp(&b.motion).then(a.separation_m.total_cmp(&b.separation_m)));
    let mut ratio: f64 = 1.0;
    let mut pools: Vec<&[Cell]> = cells.chunks(1).collect();
    while pools.len() > rules::MOST_CELLS {
        ratio = (ratio * ratio.sqrt()).max(1.002);
        pools.clear();
        let mut left = &cells[..];
        while let Some(first) = left.first() {
            let is_like =
                |cell: &Cell| cell.motion == first.motion && cell.separation_m <= ratio * first.separation_m;
            let (pool, rest) = left.split_at(left.partition_point(is_like));
            pools.push(pool);
            left = rest;
        }
    }
    pools.into_iter().map(mean_cell).collect()
}

fn mean_cell(pool: &[Cell]) -> Cell {
    if let [only] = pool {
        return only.clone();
    }
    let separations: Moments = pool.iter().map(|cell| cell.separation_m).collect();
    let count = pool.len() as f64;
    let cell = Cell {
        motion: pool[0].motion,
        separation_m: separations.mean(),
        spread_m: separations.sigma().unwrap_or(0.0) * (1.0 - 1.0 / count).sqrt(),
        baselines: pool.iter().flat_map(|cell| cell.baselines.iter().copied()).collect(),
        stations: None,
        real: mean(pool.iter().map(|cell| cell.real)),
        sigma: rms(pool.iter().map(|cell| cell.sigma)),
    };
    Cell { sigma: cell.sigma / cell.independent_pairs().sqrt(), ..cell }
}

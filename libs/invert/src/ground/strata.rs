//! Where the interfaces lie: between many beds at set depths, or between a few layers that move.

use anyhow::{Result, ensure};

use super::genes::Genes;
use crate::prior::{self, LogNormal};
use crate::{Range, Space};

/// A user who allows this many layers gets the beds.
const MANY_LAYERS: f64 = 20.0;
/// More layers that move would add nothing that the data can see.
const MOST_MOVING: f64 = 8.0;

/// One layer of a column.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Stratum {
    /// 0 for the half-space.
    pub thickness_m: f64,
    pub vs_m_s: f64,
    /// The bounds that hold it.
    pub vs_range: Range,
}

#[derive(Clone)]
pub(super) enum Strata {
    /// The tops of beds that thicken with depth. Weathered rock and the half-space cut them off.
    Beds(Vec<f64>),
    /// The range of each layer's thickness, and its prior.
    Layers(Vec<(Range, LogNormal)>),
}

/// The interfaces of one model.
pub(super) struct Interfaces {
    thicknesses_m: Vec<f64>,
    /// Under the beds.
    pub weathered_m: Option<f64>,
}

impl Interfaces {
    /// The beds that are there, each with its velocity.
    pub fn cut(&self, velocities_m_s: &[f64]) -> Vec<Stratum> {
        let stratum =
            |(&thickness_m, &vs_m_s)| Stratum { thickness_m, vs_m_s, vs_range: (0.0, f64::INFINITY) };
        self.thicknesses_m.iter().zip(velocities_m_s).map(stratum).collect()
    }
}

impl Strata {
    pub fn new(space: &Space, reach_m: f64) -> Result<Self> {
        let (fewest, most) = space.layers;
        let is_open = space.layer.is_empty() && fewest <= 2.0 && most >= MANY_LAYERS;
        let count = match space.layer.len() {
            0 if is_open => 1,
            0 => most.min(MOST_MOVING.max(fewest)) as usize - 1,
            given => given - 1,
        };
        let (shallowest_m, deepest_m) = space.bedrock_depth_m;
        let given = |layer: usize| space.layer.get(layer).and_then(|given| given.thickness_m);
        let open = (space.thinnest_m, deepest_m.max(space.thinnest_m));
        let ranges: Vec<Range> =
            (0..count).map(|layer| given(layer).map_or(open, |m| (m.0.max(1e-3), m.1.max(1e-3)))).collect();
        let (least_m, greatest_m) = total_m(ranges.iter().copied());
        ensure!(
            least_m <= deepest_m * (1.0 + 1e-9) && greatest_m >= shallowest_m * (1.0 - 1e-9),
            "no model lies within the bounds: the layers add up to between {least_m:.1} and {greatest_m:.1} m, and bedrock_depth_m is {shallowest_m} to {deepest_m} m; change one of them"
        );
        if is_open {
            let next = |top_m: &f64| Some(top_m + prior::bed_thickness_m(*top_m).max(space.thinnest_m));
            let tops_m =
                std::iter::successors(Some(0.0), next).take_while(|&top_m| top_m < reach_m.min(deepest_m));
            return Ok(Self::Beds(tops_m.take(most as usize - 2).collect()));
        }
        // Each layer is half as thick again as the one above, and together they reach the usual depth of rock.
        let cover_m = prior::ROCK_DEPTH.within((shallowest_m.max(1e-3), deepest_m)).median;
        let first_m = cover_m * 0.5 / (1.5f64.powi(count as i32) - 1.0);
        let usual = |layer: usize| LogNormal {
            median: first_m * 1.5f64.powi(layer as i32),
            sigma_ln: prior::THICKNESS_SIGMA_LN,
        };
        Ok(Self::Layers(ranges.into_iter().enumerate().map(|(layer, range)| (range, usual(layer))).collect()))
    }

    /// How many have a velocity gene.
    pub fn beds(&self) -> usize {
        match self {
            Self::Beds(tops_m) => tops_m.len(),
            Self::Layers(layers) => layers.len(),
        }
    }

    /// Of each, at the middle of the prior.
    pub fn usual_thicknesses_m(&self) -> Vec<f64> {
        match self {
            Self::Beds(tops_m) => tops_m.iter().map(|&top_m| prior::bed_thickness_m(top_m)).collect(),
            Self::Layers(layers) => layers.iter().map(|(range, usual)| usual.within(*range).median).collect(),
        }
    }

    /// A few layers stand for many beds, so the steps between them are this many times as large.
    pub fn beds_in_a_step(&self) -> f64 {
        match self {
            Self::Beds(_) => 1.0,
            Self::Layers(layers) => (10.0 / layers.len() as f64).clamp(1.0, 3.0),
        }
    }

    pub fn interfaces(&self, space: &Space, genes: &mut Genes) -> Interfaces {
        match self {
            Self::Beds(tops_m) => of_beds(tops_m, space, genes),
            Self::Layers(layers) => of_layers(layers, space, genes),
        }
    }
}

fn total_m(ranges: impl Iterator<Item = Range>) -> Range {
    ranges.fold((0.0, 0.0), |sum, range| (sum.0 + range.0, sum.1 + range.1))
}

fn of_beds(tops_m: &[f64], space: &Space, genes: &mut Genes) -> Interfaces {
    let (shallowest_m, deepest_m) = space.bedrock_depth_m;
    let cover_m = genes.bounded(prior::ROCK_DEPTH, (shallowest_m.max(space.thinnest_m), deepest_m));
    let stretch = prior::STRETCH.at(genes.normal());
    let power = prior::DEPTH_POWER.at(genes.normal());
    let moved_m = |top_m: &f64| stretch * prior::PIVOT_M * (top_m / prior::PIVOT_M).powf(power);
    let weathered_m = cover_m * prior::weathered_share(genes.uniform((0.0, 1.0)));
    let soil_m = cover_m - weathered_m;
    let mut edges_m: Vec<f64> = tops_m.iter().map(moved_m).filter(|&top_m| top_m < soil_m).collect();
    edges_m.push(soil_m);
    let thicknesses_m = edges_m.windows(2).map(|edges| edges[1] - edges[0]).collect();
    Interfaces { thicknesses_m, weathered_m: Some(weathered_m) }
}

/// Each layer leaves the rest room to end within the bounds on the bedrock.
fn of_layers(layers: &[(Range, LogNormal)], space: &Space, genes: &mut Genes) -> Interfaces {
    let (mut thicknesses_m, mut top_m) = (Vec::with_capacity(layers.len()), 0.0);
    for (place, &((least_m, greatest_m), usual)) in layers.iter().enumerate() {
        let below_m = total_m(layers[place + 1..].iter().map(|layer| layer.0));
        let least_left_m = least_m.max(space.bedrock_depth_m.0 - top_m - below_m.1);
        let greatest_left_m = greatest_m.min(space.bedrock_depth_m.1 - top_m - below_m.0).max(least_m);
        let thickness_m = genes.bounded(usual, (least_left_m, greatest_left_m));
        thicknesses_m.push(thickness_m);
        top_m += thickness_m;
    }
    Interfaces { thicknesses_m, weathered_m: None }
}

/// Joins each layer that is too thin to its neighbour, and keeps their travel time.
pub(super) fn join_thin(strata: &mut Vec<Stratum>, thinnest_m: f64) {
    while strata.len() > 1
        && let Some(thin) = strata.iter().position(|stratum| stratum.thickness_m < thinnest_m)
    {
        let lower = strata.remove(thin.max(1));
        let upper = &mut strata[thin.max(1) - 1];
        let time_s = upper.thickness_m / upper.vs_m_s + lower.thickness_m / lower.vs_m_s;
        let (slower_m_s, faster_m_s) = (upper.vs_m_s.min(lower.vs_m_s), upper.vs_m_s.max(lower.vs_m_s));
        upper.thickness_m += lower.thickness_m;
        upper.vs_m_s = (upper.thickness_m / time_s).clamp(slower_m_s, faster_m_s.min(upper.vs_range.1));
    }
}

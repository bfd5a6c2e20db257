//! Ordinary kriging from the nearest stations, with the covariance that best predicts each from the others.

use groundhum_signal::stats::{mean, rms};
use nalgebra::{DMatrix, DVector};

use super::{Node, Xy, distance_m};

const NEIGHBOURS: usize = 32;
/// The covariance is chosen on at most so many stations.
const MOST_TRIED: usize = 200;

#[derive(Debug, Clone, Copy)]
pub(super) struct Kriging {
    /// Matérn's covariance of order 3/2, for smooth ground; else of order 1/2.
    smooth: bool,
    range_m: f64,
    /// The variance of a measurement, as a share of the ground's.
    nugget: f64,
    sigma: f64,
}

impl Kriging {
    pub fn fit(nodes: &[Node], spacing_m: f64) -> Self {
        let tried: Vec<usize> = (0..nodes.len()).step_by(nodes.len().div_ceil(MOST_TRIED)).collect();
        let judged = |model: Self| {
            let miss = |&i: &usize| {
                model
                    .at(nodes, nodes[i].xy_m, Some(i))
                    .map_or((f64::NAN, 1.0), |(value, sigma)| (value - nodes[i].value, sigma))
            };
            let misses: Vec<(f64, f64)> = tried.iter().map(miss).collect();
            let sigma = rms(misses.iter().map(|(miss, sigma)| miss / sigma));
            // The likelihood of the misses, with the variance that suits them.
            let cost = sigma.max(1e-300).ln() + mean(misses.iter().map(|(_, sigma)| sigma.ln()));
            (if sigma.is_nan() { f64::INFINITY } else { cost }, Self { sigma, ..model })
        };
        let mut best = (f64::INFINITY, Self { smooth: false, range_m: spacing_m, nugget: 0.1, sigma: 1.0 });
        for (smooth, spacings) in [false, true]
            .into_iter()
            .flat_map(|smooth| [2.0, 6.0, 20.0, 60.0].map(|spacings| (smooth, spacings)))
        {
            for nugget in [1e-8, 1e-4, 1e-3, 1e-2, 0.1, 0.5] {
                let next = judged(Self { smooth, range_m: spacings * spacing_m, nugget, sigma: 1.0 });
                best = if next.0 < best.0 { next } else { best };
            }
        }
        best.1
    }

    fn covariance(&self, a: Xy, b: Xy) -> f64 {
        let lag = distance_m(a, b) / self.range_m;
        (-lag).exp() * if self.smooth { 1.0 + lag } else { 1.0 }
    }

    /// The estimate, and the standard deviation of a measurement there about it.
    pub fn at(&self, nodes: &[Node], xy_m: Xy, without: Option<usize>) -> Option<(f64, f64)> {
        let away = |node: &Node| (node.xy_m[0] - xy_m[0]).powi(2) + (node.xy_m[1] - xy_m[1]).powi(2);
        let mut near: Vec<&Node> =
            nodes.iter().enumerate().filter(|(i, _)| Some(*i) != without).map(|(_, node)| node).collect();
        if near.len() > NEIGHBOURS {
            near.select_nth_unstable_by(NEIGHBOURS, |a, b| away(a).total_cmp(&away(b)));
            near.truncate(NEIGHBOURS);
        }
        // Only the lower triangle is read.
        let among = DMatrix::from_fn(near.len(), near.len(), |i, j| match i.cmp(&j) {
            std::cmp::Ordering::Less => 0.0,
            std::cmp::Ordering::Equal => 1.0 + self.nugget,
            std::cmp::Ordering::Greater => self.covariance(near[i].xy_m, near[j].xy_m),
        });
        let (among, towards) =
            (among.cholesky()?, DVector::from_fn(near.len(), |i, _| self.covariance(near[i].xy_m, xy_m)));
        let (simple, level) = (among.solve(&towards), among.solve(&DVector::repeat(near.len(), 1.0)));
        let lacking = 1.0 - simple.sum();
        let weights = &simple + &level * (lacking / level.sum());
        let variance = 1.0 + self.nugget - simple.dot(&towards) + lacking * lacking / level.sum();
        Some((
            near.iter().zip(&weights).map(|(node, weight)| weight * node.value).sum(),
            self.sigma * variance.max(self.nugget).sqrt(),
        ))
    }
}

//! One family of models, and how genes between 0 and 1 describe its members.

use groundhum_earth::{Layer, Model};

use crate::{LayerBounds, Range, Space};

const WATER_VP_M_S: f64 = 1500.0;
/// Density rises with ln Vs from 1850 kg/m³ at 180 m/s, at a rate in this range.
const DENSITY_RATE: Range = (100.0, 450.0);
/// The share of water tables that lie at the top of their range, which is mostly the surface.
const AT_TOP: f64 = 0.15;

#[derive(Clone)]
pub(crate) struct Layering<'a> {
    space: &'a Space,
    /// With the half-space.
    pub count: usize,
    pub wet: bool,
    pub reversed: bool,
}

fn linear((least, greatest): Range, gene: f64) -> f64 {
    least + gene * (greatest - least)
}

/// Evenly in the logarithm of the value plus `offset`.
fn logarithmic((least, greatest): Range, gene: f64, offset: f64) -> f64 {
    (least + offset) * ((greatest + offset) / (least + offset)).powf(gene) - offset
}

impl<'a> Layering<'a> {
    pub fn all(space: &'a Space) -> Vec<Self> {
        let counts = if space.layer.is_empty() {
            space.layers.0 as usize..=space.layers.1 as usize
        } else {
            space.layer.len()..=space.layer.len()
        };
        let wetness: &[bool] = if space.dry { &[false, true] } else { &[true] };
        let mut all = Vec::new();
        for (count, &wet) in counts.clone().flat_map(|count| wetness.iter().map(move |wet| (count, wet))) {
            all.push(Self { space, count, wet, reversed: false });
            if space.reversals && count > 2 && (count < 6 || count == *counts.start()) {
                all.push(Self { space, count, wet, reversed: true });
            }
        }
        all
    }

    /// Each layer's velocity, each interface, each layer's Vp, the density's rate, the water table, and
    /// the densities of a given layering.
    pub fn genes(&self) -> usize {
        3 * self.count + 1 + self.space.layer.len()
    }

    /// About how many of them the data can bear on.
    pub fn parameters(&self) -> usize {
        2 * self.count
    }

    /// Puts the velocities and depths in order, so that more of a search's trials are models.
    pub fn repair(&self, genes: &mut [f64]) {
        if self.space.layer.is_empty() {
            let (velocities, rest) = genes.split_at_mut(self.count);
            if !self.reversed {
                velocities[..self.count - 1].sort_by(f64::total_cmp);
            }
            rest[..self.count.saturating_sub(2)].sort_by(f64::total_cmp);
        }
    }

    pub fn vs_range(&self, layer: usize) -> Range {
        let usual = if layer + 1 == self.count { self.space.bedrock_vs_m_s } else { self.space.vs_m_s };
        self.space.layer.get(layer).and_then(|given| given.vs_m_s).unwrap_or(usual)
    }

    /// Whether the last interface has room to move.
    pub fn bedrock_is_free(&self) -> bool {
        self.bottom_m(self.count - 2, 0.0, 0.0) < self.bottom_m(self.count - 2, 0.0, 1.0)
    }

    /// The bottom of a layer, given that of the one above.
    fn bottom_m(&self, layer: usize, top_m: f64, gene: f64) -> f64 {
        let Space { thinnest_m, bedrock_depth_m, .. } = *self.space;
        match self.space.layer.get(layer) {
            Some(given) => {
                top_m
                    + logarithmic(
                        given.thickness_m.unwrap_or((thinnest_m, bedrock_depth_m.1)),
                        gene,
                        thinnest_m,
                    )
            }
            None if layer + 2 == self.count => logarithmic(bedrock_depth_m, gene, thinnest_m),
            None => logarithmic((thinnest_m, bedrock_depth_m.1), gene, thinnest_m),
        }
    }

    /// `None` where the genes break the family's order.
    pub fn model(&self, genes: &[f64]) -> Option<Model> {
        let (velocities, rest) = genes.split_at(self.count);
        let (interfaces, rest) = rest.split_at(self.count - 1);
        let (poissons, rest) = rest.split_at(self.count);
        let water_table_m = match self.wet {
            true => {
                logarithmic(self.space.water_table_m, ((rest[1] - AT_TOP) / (1.0 - AT_TOP)).max(0.0), 2.0)
            }
            false => f64::INFINITY,
        };

        let (mut layers, mut top_m) = (Vec::<Layer>::with_capacity(self.count + 1), 0.0);
        for layer in 0..self.count {
            let given = self.space.layer.get(layer).copied().unwrap_or_else(LayerBounds::default);
            let (vs_m_s, is_last) =
                (logarithmic(self.vs_range(layer), velocities[layer], 0.0), layer + 1 == self.count);
            let thickness_m =
                if is_last { 0.0 } else { self.bottom_m(layer, top_m, interfaces[layer]) - top_m };
            let slower = layers.iter().any(|above| above.vs_m_s > vs_m_s);
            let too_thin =
                !is_last && given.thickness_m.is_none() && thickness_m < self.space.thinnest_m * 0.999;
            // A reversal that the user has laid down stands.
            if too_thin || (slower && (is_last || !self.reversed) && given.vs_m_s.is_none()) {
                return None;
            }

            let poisson = linear(self.space.poisson, poissons[layer]);
            let dry_vp = given
                .vp_m_s
                .map_or(vs_m_s * ((2.0 - 2.0 * poisson) / (1.0 - 2.0 * poisson)).sqrt(), |range| {
                    linear(range, poissons[layer])
                });
            let wet_vp = if given.vp_m_s.is_some() { dry_vp } else { dry_vp.max(WATER_VP_M_S) };
            let usual_density =
                (1850.0 + linear(DENSITY_RATE, rest[0]) * (vs_m_s / 180.0).ln()).clamp(1500.0, 2700.0);
            let density_kg_m3 =
                given.density_kg_m3.map_or(usual_density, |range| linear(range, rest[2 + layer]));
            // Damping bears only on the SH transfer function, and on its height more than its shape.
            let part = |thickness_m, vp_m_s| Layer {
                qs: Some((vs_m_s / 10.0).clamp(10.0, 100.0)),
                ..Layer::elastic(thickness_m, vp_m_s, vs_m_s, density_kg_m3)
            };
            let dry_m = water_table_m - top_m;
            if dry_m > 0.01 && dry_m < thickness_m - 0.01 && wet_vp > dry_vp {
                layers.extend([part(dry_m, dry_vp), part(thickness_m - dry_m, wet_vp)]);
            } else {
                layers.push(part(
                    thickness_m,
                    if dry_m > (thickness_m / 2.0).max(0.01) { dry_vp } else { wet_vp },
                ));
            }
            top_m += thickness_m;
        }
        Model::new(layers).ok()
    }
}

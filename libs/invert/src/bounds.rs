//! The search space.

use anyhow::{Result, ensure};
use groundhum_signal::stats::{extent, quantile};

use crate::Data;

/// The least and the greatest value. They may be equal.
pub type Range = (f64, f64);

const FASTEST_M_S: f64 = 3500.0;

/// One layer of a layering that the user lays down. What is left open is as in the rest of the space.
#[derive(Debug, Clone, Copy, Default)]
pub struct LayerBounds {
    pub thickness_m: Option<Range>,
    pub vs_m_s: Option<Range>,
    pub vp_m_s: Option<Range>,
    pub density_kg_m3: Option<Range>,
}

/// What the user knows. Whatever is `None` comes from the data.
#[derive(Debug, Clone, Default)]
pub struct Bounds {
    pub layers: Option<Range>,
    pub thinnest_m: Option<f64>,
    pub vs_m_s: Option<Range>,
    pub bedrock_depth_m: Option<Range>,
    pub bedrock_vs_m_s: Option<Range>,
    pub poisson: Option<Range>,
    pub water_table_m: Option<Range>,
    pub dry: Option<bool>,
    pub reversals: Option<bool>,
    /// If there are any, this is the only layering, with the half-space last.
    pub layer: Vec<LayerBounds>,
}

/// The space that is searched.
#[derive(Debug, Clone)]
pub struct Space {
    /// How many, with the half-space.
    pub layers: Range,
    pub thinnest_m: f64,
    /// Of the layers above the half-space.
    pub vs_m_s: Range,
    /// The top of the half-space, and its velocity.
    pub bedrock_depth_m: Range,
    pub bedrock_vs_m_s: Range,
    /// Of dry ground. Under the water table, Vp is at least that of water.
    pub poisson: Range,
    pub water_table_m: Range,
    /// Whether there may be no water table at all.
    pub dry: bool,
    /// Whether a layer may be slower than the one above, where the data ask for it.
    pub reversals: bool,
    pub layer: Vec<LayerBounds>,
}

impl Bounds {
    /// Follows Vantassel and Cox (2021), and goes deeper where an H/V peak reaches.
    pub fn completed(self, data: &Data) -> Result<Space> {
        let waves = data.velocities();
        let f0_hz = data.ratio.as_ref().map(|ratio| ratio.f0_hz);
        let of_cover = || self.layer.iter().rev().skip(1);
        let (has_velocity, has_depth) = (
            self.vs_m_s.is_some() || of_cover().any(|layer| layer.vs_m_s.is_some()),
            self.bedrock_depth_m.is_some() || of_cover().any(|layer| layer.thickness_m.is_some()),
        );
        let (thinnest_m, deepest_m, vs_m_s) = if waves.clone().next().is_some() {
            // Quantiles, so that a stray point does not set the space.
            let [slowest, fastest] =
                [0.03, 0.99].map(|share| quantile(waves.clone().map(|wave| wave.1), share));
            let (shortest_m, longest_m) =
                extent(waves.map(|(frequency_hz, velocity_m_s)| velocity_m_s / frequency_hz));
            let deepest_m = (longest_m / 2.0).max(f0_hz.map_or(0.0, |f0_hz| 0.5 * fastest / f0_hz));
            // What is too thin to resolve still bears on Vs30, so it must be allowed to vary.
            (
                (shortest_m / 3.0).min(3.0),
                deepest_m,
                (0.55 * slowest, (3.0 * fastest).min(FASTEST_M_S).max(1.2 * fastest)),
            )
        } else {
            let trade_off = "with H/V alone, depth and velocity trade off: a layer twice as thick and twice as fast has the same peak";
            ensure!(
                has_velocity || has_depth,
                "{trade_off}. Add a dispersion curve, or bound one of them with --bounds FILE, in a line such as 'vs_m_s = [180, 260]' or 'bedrock_depth_m = [28, 32]'"
            );
            log::warn!("{trade_off}, so the result is only as good as the bounds");
            let vs_m_s = self.vs_m_s.unwrap_or((70.0, 1000.0));
            let quarter_wavelength_m = |velocity_m_s: f64| velocity_m_s / (4.0 * f0_hz.unwrap_or(1.0));
            (quarter_wavelength_m(vs_m_s.0) / 8.0, 1.6 * quarter_wavelength_m(vs_m_s.1), vs_m_s)
        };

        let thinnest_m = self
            .thinnest_m
            .unwrap_or(thinnest_m.min(self.bedrock_depth_m.map_or(f64::INFINITY, |depth_m| depth_m.1 / 4.0)));
        let bedrock_depth_m = self.bedrock_depth_m.unwrap_or((thinnest_m, deepest_m.max(4.0 * thinnest_m)));
        let fastest_rock_m_s = if f0_hz.is_some() { FASTEST_M_S.max(vs_m_s.1) } else { vs_m_s.1 };
        let vs_m_s = self.vs_m_s.unwrap_or(vs_m_s);
        Ok(Space {
            layers: self.layers.unwrap_or((2.0, if data.velocities().count() < 4 { 3.0 } else { 6.0 })),
            thinnest_m,
            vs_m_s,
            bedrock_depth_m,
            bedrock_vs_m_s: self.bedrock_vs_m_s.unwrap_or((vs_m_s.0, fastest_rock_m_s.max(vs_m_s.1))),
            poisson: self.poisson.unwrap_or((0.25, 0.42)),
            water_table_m: self.water_table_m.unwrap_or((0.0, bedrock_depth_m.1.min(30.0))),
            dry: self.dry.unwrap_or(self.water_table_m.is_none()),
            reversals: self.reversals.unwrap_or(true),
            layer: self.layer,
        })
    }
}

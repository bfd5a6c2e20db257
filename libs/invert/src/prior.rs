//! What is believed of the ground, and of the noise, before any data are seen.
//!
//! "The logs" are the 27 that Shi and Asimaki (2018) gathered around San Francisco Bay. A test holds the prior to them.

/// A quantity whose logarithm is normal.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LogNormal {
    pub median: f64,
    pub sigma_ln: f64,
}

impl LogNormal {
    /// So many standard deviations from the median.
    pub fn at(self, deviations: f64) -> f64 {
        self.median * (self.sigma_ln * deviations).exp()
    }

    /// The inverse of [`Self::at`].
    pub fn deviations(self, value: f64) -> f64 {
        (value / self.median).ln() / self.sigma_ln
    }

    /// With its median moved into the middle half of a range, so that it does not press against a user's bound.
    pub fn within(self, (least, greatest): (f64, f64)) -> Self {
        let margin = (greatest / least).powf(0.25).min(self.sigma_ln.exp());
        Self { median: self.median.max(least * margin).min(greatest / margin), ..self }
    }
}

/// Vs at the surface, in m/s. The logs have 210 and 0.4, and hold no outcrop and no peat.
pub(crate) const SURFACE_VS: LogNormal = LogNormal { median: 210.0, sigma_ln: 0.55 };
/// Vs of the half-space, in m/s: from soft rock to hard within 2 σ.
pub(crate) const ROCK_VS: LogNormal = LogNormal { median: 1300.0, sigma_ln: 0.45 };
/// The depth of the half-space, in m: from 7 to 540 within 2 σ.
pub(crate) const ROCK_DEPTH: LogNormal = LogNormal { median: 60.0, sigma_ln: 1.1 };
/// The depth of the water table, in m. One site in five is dry to 30 m.
pub(crate) const WATER_TABLE: LogNormal = LogNormal { median: 8.0, sigma_ln: 1.5 };
/// What multiplies the depths of all beds. It moves them by half a bed, so that one can end at a sharp interface.
pub(crate) const STRETCH: LogNormal = LogNormal { median: 1.0, sigma_ln: 0.15 };
/// The power to which depths are raised about the pivot, in m. It moves shallow beds against deep ones, so that two
/// sharp interfaces can both be met, as above and below a buried soft bed.
pub(crate) const DEPTH_POWER: LogNormal = LogNormal { median: 1.0, sigma_ln: 0.08 };
pub(crate) const PIVOT_M: f64 = 8.0;
/// The spread of ln thickness of a layer that the user lays down and leaves open.
pub(crate) const THICKNESS_SIGMA_LN: f64 = 0.8;

/// The share of the cover that is weathered rock, with any Vs between the soil's and the rock's, at a quantile.
/// Where ice or a river has scoured the rock there is none, and thin weathering is likelier than thick.
pub(crate) fn weathered_share(quantile: f64) -> f64 {
    const SCOURED: f64 = 0.35;
    const MOST: f64 = 0.5;
    MOST * ((quantile - SCOURED).max(0.0) / (1.0 - SCOURED)).powi(2)
}

/// The thickness of the bed that begins at a depth. It grows as the resolution of surface waves fades.
pub(crate) fn bed_thickness_m(top_m: f64) -> f64 {
    1.2 + top_m * (0.3 + 0.002 * top_m.min(150.0))
}

/// The likeliest rise of ln Vs from one bed to the next.
const USUAL_STEP: f64 = 0.06;
/// Small falls and rises are e times rarer for each of these.
const FALL: f64 = 0.125;
const RISE: f64 = 0.14;
/// Large ones are rarer only by this power. A fifth of the logs halve their Vs at one interface, under a crust or in a
/// buried soft bed, and exponential tails would hardly ever do so.
const TAIL: f64 = 4.0;
/// The density of the steps is rounded over this width at its top.
const ROUNDING: f64 = 0.08;

/// The residual of a step in ln Vs: its square is −2 ln of the density (1 + |excess| / (TAIL · scale))^−TAIL.
pub(crate) fn step_residual(step: f64) -> f64 {
    let excess = step - USUAL_STEP;
    let scale = if excess < 0.0 { FALL } else { RISE };
    let size = excess.hypot(ROUNDING) - ROUNDING;
    (2.0 * TAIL * (size / (TAIL * scale)).ln_1p()).sqrt().copysign(excess)
}

/// About the step that a share of all steps lie under.
pub(crate) fn step_at(share: f64) -> f64 {
    let falling = FALL / (FALL + RISE);
    let size = |larger: f64| TAIL * (larger.powf(-1.0 / (TAIL - 1.0)) - 1.0);
    match share < falling {
        true => USUAL_STEP - FALL * size(share / falling),
        false => USUAL_STEP + RISE * size((1.0 - share) / (1.0 - falling)),
    }
}

/// Vs where the user sets no bound: from peat to fresh granite.
pub(crate) const VS_M_S: (f64, f64) = (30.0, 3500.0);
/// The depth of the half-space where the user sets no bound: from an outcrop to the deepest basins.
pub(crate) const BEDROCK_DEPTH_M: (f64, f64) = (1.0, 3000.0);
/// Poisson's ratio of dry ground, from sand and rock to stiff clay.
pub(crate) const POISSON: (f64, f64) = (0.25, 0.42);
/// A deeper water table has no bearing on Vs30.
pub(crate) const DEEPEST_WATER_M: f64 = 30.0;

/// The fastest that ground can be and not be called rock: NEHRP's 760 m/s, and more under the weight of a deep basin.
pub(crate) fn fastest_soil_m_s(depth_m: f64) -> f64 {
    750.0 * (depth_m / 100.0).max(1.0).powf(0.3)
}

/// After Gassmann (1951): pore water adds its own stiffness to a soft frame, and less to a stiff one.
pub(crate) fn saturated_vp_m_s(dry_vp_m_s: f64) -> f64 {
    const WATER_M_S: f64 = 1500.0;
    const STIFF_FRAME_M_S: f64 = 2000.0;
    dry_vp_m_s.hypot(WATER_M_S / (dry_vp_m_s / STIFF_FRAME_M_S).hypot(1.0))
}

/// From 1600 kg/m³ in soft clay to 2500 in rock. An error of 10 % in one bed moves velocities by under 1 %.
pub(crate) fn density_kg_m3(vs_m_s: f64) -> f64 {
    (1850.0 + 300.0 * (vs_m_s / 180.0).ln()).clamp(1450.0, 2700.0)
}

/// Damping bears only on the SH transfer function, and on its height more than its shape.
pub(crate) fn quality(vs_m_s: f64) -> f64 {
    (vs_m_s / 10.0).clamp(10.0, 100.0)
}

/// The distance of the nearest sources, in m. Crews keep traffic and footsteps about an aperture away.
pub(crate) const NEAREST_SOURCE: LogNormal = LogNormal { median: 60.0, sigma_ln: 0.8 };
/// What multiplies the power of Love waves. Their share differs much between sites (Bonnefoy-Claudet et al. 2006).
pub(crate) const LOVE_FACTOR: LogNormal = LogNormal { median: 1.0, sigma_ln: 0.7 };
/// What multiplies the power of higher modes. Published laws for it differ by factors of 3 and more.
pub(crate) const HIGHER_MODE_FACTOR: LogNormal = LogNormal { median: 1.0, sigma_ln: 1.1 };
/// The power that each component gives to the other. It caps H/V at 7, or within 2 σ at 2.5 to 20.
pub(crate) const SPILL: LogNormal = LogNormal { median: 0.01, sigma_ln: 1.0 };
/// What multiplies H/V at all frequencies: the sensors' gains and coupling, and the way the windows were averaged.
pub(crate) const RATIO_LEVEL: LogNormal = LogNormal { median: 1.0, sigma_ln: 0.12 };

//! The choices of an inversion.

use groundhum_signal::named_enum;

named_enum! {
    /// What the H/V curve is compared with.
    pub enum HvModel {
        Sh = "sh",
        Ellipticity = "ellipticity",
        Diffuse = "diffuse",
    }
}

named_enum! {
    /// What picks the one model that is reported.
    pub enum Fitness {
        /// A well-fitting model in the middle of the ensemble.
        Likelihood = "likelihood",
        /// The fittest by Kuo et al. (2011): (1 / (1 + RMSE in km/s))¹⁰ times (1 + r) / 2.
        Taipei = "taipei",
    }
}

/// What multiplies each kind of data's χ². At 1, each counts as its own errors say.
#[derive(Debug, Clone, Copy)]
pub struct Weights {
    pub dispersion: f64,
    pub spac: f64,
    pub hv: f64,
}

#[derive(Debug, Clone)]
pub struct Settings {
    pub hv_model: HvModel,
    pub fitness: Fitness,
    pub weights: Weights,
    /// Found from the data where not given.
    pub spac_band_hz: Option<(f64, f64)>,
    pub hv_band_hz: Option<(f64, f64)>,
    pub seed: u64,
    /// Multiplies the length of the search and of the sampling.
    pub effort: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            hv_model: HvModel::Sh,
            fitness: Fitness::Likelihood,
            weights: Weights { dispersion: 1.0, spac: 1.0, hv: 1.0 },
            spac_band_hz: None,
            hv_band_hz: None,
            seed: 1,
            effort: 1.0,
        }
    }
}

//! What an ensemble of equally likely models says.

use groundhum_earth::Model;
use groundhum_signal::stats::quantile;

/// Down to the resolved depth, the mean velocity's 5 to 95 % interval spans less than this ratio.
const RESOLVED_RATIO: f64 = 1.3;

#[derive(Debug, Clone)]
pub struct Summary {
    /// Of the reported model, which lies in the middle of the ensemble.
    pub vs30_m_s: f64,
    pub vs30_p05_m_s: f64,
    pub vs30_p95_m_s: f64,
    pub resolved_depth_m: f64,
    /// The reported model's rms residual, in units of the errors. A good fit has 1 or less.
    pub misfit: f64,
    /// How many were evaluated.
    pub models: usize,
    /// In words, separated by semicolons.
    pub warnings: String,
}

/// Percentiles of Vs at one depth.
#[derive(Debug, Clone)]
pub struct ProfileRow {
    pub depth_m: f64,
    pub vs_p05_m_s: f64,
    pub vs_p16_m_s: f64,
    pub vs_p50_m_s: f64,
    pub vs_p84_m_s: f64,
    pub vs_p95_m_s: f64,
    pub resolved: bool,
}

fn depths_m(deepest_m: f64) -> impl Iterator<Item = f64> {
    let step_m = [0.1, 0.25, 0.5, 1.0, 2.0, 5.0, 10.0]
        .into_iter()
        .find(|step_m| deepest_m / step_m <= 250.0)
        .unwrap_or(deepest_m / 250.0);
    (0..=(deepest_m / step_m).ceil() as u32).map(move |step| f64::from(step) * step_m)
}

/// The greatest depth, within the data's reach, down to which the models agree on the travel time.
pub(crate) fn resolved_depth_m(ensemble: &[Model], reach_m: f64) -> f64 {
    let agree = |&depth_m: &f64| {
        let [early_s, late_s] = [0.05, 0.95]
            .map(|share| quantile(ensemble.iter().map(|model| model.travel_time_s(depth_m)), share));
        late_s < RESOLVED_RATIO * early_s
    };
    depths_m(reach_m).filter(|&depth_m| depth_m <= reach_m).filter(agree).last().unwrap_or(0.0)
}

pub(crate) fn profile(ensemble: &[Model], resolved_m: f64) -> Vec<ProfileRow> {
    let row = |depth_m: f64| {
        let [vs_p05_m_s, vs_p16_m_s, vs_p50_m_s, vs_p84_m_s, vs_p95_m_s] = [0.05, 0.16, 0.5, 0.84, 0.95]
            .map(|share| quantile(ensemble.iter().map(|model| model.vs_at_m_s(depth_m)), share));
        ProfileRow {
            depth_m,
            vs_p05_m_s,
            vs_p16_m_s,
            vs_p50_m_s,
            vs_p84_m_s,
            vs_p95_m_s,
            resolved: depth_m <= resolved_m,
        }
    };
    let bedrock_m = quantile(ensemble.iter().map(Model::cover_thickness_m), 0.95);
    depths_m(1.2 * resolved_m.max(bedrock_m).max(30.0)).map(row).collect()
}

//! The numbers that say how far data are believed, and how a result is graded. Those of the ground are in `prior.rs`.
//!
//! "Calibrated" means on the reference sites and the Wellington and Zurich arrays; see docs/accuracy.md.

// All data.

/// The degrees of freedom of Student's t. A miss of 2.5 σ keeps half its pull, and one of 7 σ a tenth.
pub(crate) const FREEDOM: f64 = 6.0;
/// Errors of velocity persist over about a quarter of an octave, so an octave holds this many measurements.
pub(crate) const INDEPENDENT_AN_OCTAVE: f64 = 4.0;
/// An error of ln c that all velocities share: that of the tape, and of taking the ground to be level and elastic.
pub(crate) const COMMON_VELOCITY_SIGMA: f64 = 0.021;
/// It grows with the variance of the pairs about any flat ground's, up to this factor. Wellington has about 2.
pub(crate) const GREATEST_ROUGHNESS: f64 = 3.0;
/// Of each wave. More would take longer, and waves beyond them are let in by [`UNLISTED_MODE_SHARE`].
pub(crate) const MODES: usize = 5;

// Velocities.

/// The error of ln c where none is given, and the least that is believed.
pub(crate) const USUAL_VELOCITY_SIGMA: f64 = 0.03;
pub(crate) const LEAST_VELOCITY_SIGMA: f64 = 0.01;
/// The chance that a point is not of the mode that it is labelled with.
pub(crate) const MISLABELLED: f64 = 0.1;
/// A mode with this share of the power is as likely to be measured as any. No mode is less likely than the second.
pub(crate) const PLAIN_SHARE: f64 = 0.3;
pub(crate) const FAINTEST_SHARE: f64 = 0.01;
/// The distance from a blow to the middle of the usual line: 24 geophones at 2 m, struck 5 to 20 m beyond its ends.
pub(crate) const SHOT_OFFSET_M: f64 = 35.0;
/// The error of a mixture's velocity, over the spread of its modes' ln c. The shares are known no better.
pub(crate) const MIXTURE_ERROR: f64 = 0.3;
/// Points that are nearer in ln c than arrays can resolve measure one wave.
pub(crate) const SAME_BRANCH_LN: f64 = 0.1;
/// Denser points are fitted by their median. No curve bends measurably within such a sliver.
pub(crate) const SLIVERS_AN_OCTAVE: f64 = 48.0;

// Coherency.

/// The slowest wave that is tabulated, in m/s: that of peat.
pub(crate) const SLOWEST_WAVE_M_S: f64 = 35.0;
/// The relative spread of k within a band of ±2.8 % in frequency, at a group velocity of 3/4 of the phase's.
pub(crate) const BAND_SPREAD: f64 = 0.021;
/// The blocks of time over which `coherency` takes its spread, and the error where a table gives none.
pub(crate) const USUAL_BLOCKS: f64 = 12.0;
pub(crate) const USUAL_COHERENCY_SIGMA: f64 = 0.03;
/// The pairs of a larger array are pooled by separation. The cost of a model grows with this.
pub(crate) const MOST_CELLS: usize = 120;
/// A pool is worth no more pairs than a hexagon's ring has directions. Further pairs share its stations and its waves, and
/// the Bessel curves themselves are good to no better than 0.01.
pub(crate) const INDEPENDENT_PAIRS_A_CELL: usize = 3;
/// The error of a pair that no recording, however long, removes; and one that all pairs share. Calibrated.
pub(crate) const PAIR_SIGMA: f64 = 0.015;
pub(crate) const COMMON_COHERENCY_SIGMA: f64 = 0.04;
/// The error of a pair before its causes are told apart. Uneven illumination makes most of it.
pub(crate) const FIRST_COHERENCY_SIGMA: f64 = 0.08;
/// The relative spread of the stations' own noise, and the least share of the power that it is taken to have.
pub(crate) const STATION_NOISE_SPREAD: f64 = 0.3;
pub(crate) const LEAST_INCOHERENT_SHARE: f64 = 0.03;
/// The values of γ times the aperture that are tried, what 1 costs in χ², and the error at no fading.
pub(crate) const FADINGS: [f64; 5] = [0.0, 0.2, 0.5, 1.0, 2.0];
pub(crate) const FADING_COST: f64 = 3.0;
pub(crate) const FADING_SIGMA: f64 = 0.05;
/// The error of a mode's share w is this times √w.
pub(crate) const SHARE_SIGMA: f64 = 0.3;
/// A fainter mode is left out, which saves time.
pub(crate) const NEGLIGIBLE_SHARE: f64 = 0.002;
/// Body waves and leaking modes may take about this share, if they are so many times as fast as the fundamental.
pub(crate) const LEAKING_SHARE: f64 = 0.1;
pub(crate) const LEAKING_RATIO: f64 = 1.5;
/// Waves that are faster than the last mode that is worked out may take about this share.
pub(crate) const UNLISTED_MODE_SHARE: f64 = 0.4;
/// The near field of a source an aperture away varies across the array like a wave of this k times the aperture.
pub(crate) const NEAR_FIELD_PHASE: f64 = 2.5;
/// An array of ten stations can part no more waves.
pub(crate) const MOST_FREE_WAVES: usize = 3;
/// A frequency at which no wave gains this much in χ² holds only noise.
pub(crate) const LEAST_SIGNAL: f64 = 8.0;
/// Under this k times the aperture, coherency falls by under 6 % across the array, as fading alone can make it.
pub(crate) const LEAST_PHASE_ACROSS: f64 = 0.5;

/// The error of ln c at one frequency. It grows for waves longer than the array, whose sources are in the near field.
/// It is 11 % at a wavelength of four apertures, and 2.5 % at one. Calibrated.
pub(crate) fn velocity_sigma_ln(phase_across: f64) -> f64 {
    0.012 + 0.18 / (1.0 + (phase_across / 1.75).powi(2))
}

/// What a wave must gain in χ² to be believed: 2 ln of the number of waves that were tried, which grows with k.
pub(crate) fn price_of_wave(phase_across: f64) -> f64 {
    5.0 + 4.0 * (phase_across / 10.0).ln_1p()
}

/// The share that the near field may take. It rules once the slowest wave is some five apertures long.
pub(crate) fn near_field_share(phase_across: f64) -> f64 {
    0.5 / (1.0 + (phase_across / 1.2).powi(4))
}

/// The size of cos mθ in the power from each direction: that of a sector 20° wide, and of a few dozen single sources.
pub(crate) fn illumination_sigma(order: f64) -> f64 {
    (0.7 * (-(0.3 * order).powi(2) / 2.0).exp()).hypot(0.25)
}

// H/V.

/// The error of ln H/V, which is mostly the theory's. Calibrated.
pub(crate) const RATIO_SIGMA: f64 = 0.2;
/// For each octave under f0, that error grows by this where the measured ratio is the higher, as the near field makes it,
/// and by this where it is the lower, as the sensors' own noise makes it.
pub(crate) const RATIO_SIGMA_UNDER_PEAK: (f64, f64) = (0.8, 0.3);
/// More than an octave from the peak the curve is smooth, and its errors persist for longer.
pub(crate) const RATIOS_AN_OCTAVE_OFF_PEAK: f64 = 2.0;
/// A peak under this height follows the resonance only loosely. The errors of ln f0 are for low and tall peaks.
pub(crate) const LOW_PEAK: f64 = 3.0;
pub(crate) const LOW_PEAK_SIGMA: f64 = 0.12;
pub(crate) const TALL_PEAK_SIGMA: f64 = 0.03;
/// The error of the mean curve's peak is at least this share of the spread of the windows' peaks.
pub(crate) const WINDOW_SPREAD_SHARE: f64 = 0.5;
/// A curve that is moved further in ln f is another curve.
pub(crate) const WIDEST_SHIFT_LN: f64 = 0.25;
/// What multiplies the weight of H/V for each of the two SESAME verdicts that it fails.
pub(crate) const FAILED_SESAME_WEIGHT: f64 = 0.5;
/// The H/V peak lies within about this much in ln f of the SH resonance (Bonnefoy-Claudet et al. 2008).
pub(crate) const SH_PEAK_SIGMA: f64 = 0.06;
/// A ripple is no resonance: the model must amplify by this much to make a peak that can be measured.
pub(crate) const FAINTEST_PEAK: f64 = 1.8;
/// 1 − r between a measured peak and that of a theory of one wave.
pub(crate) const USUAL_UNLIKENESS: f64 = 0.1;

// Borehole logs. The errors are assumed: they stand for the log's own, and for ground that changes within the array.

/// An interval is at least this thick, in m, as the top that an array sees; and this share of its depth, as waves resolve it.
pub(crate) const LOG_INTERVALS_M: (f64, f64) = (3.0, 0.4);
/// The error of ln Vs in one interval, and one that all intervals share.
pub(crate) const LOG_SIGMA: f64 = 0.12;
pub(crate) const COMMON_LOG_SIGMA: f64 = 0.05;
/// What those two make of the mean over the six intervals of the top 30 m.
pub(crate) const LOG_MEAN_SIGMA: f64 = 0.07;
/// A log disagrees if it is more σ than this from the result. One sound log in twenty is.
pub(crate) const LOG_SIGMAS_APART: f64 = 2.0;

// The result.

/// A frequency measures a velocity if χ² rises by 1 within this much in ln c, on both sides.
pub(crate) const MEASURED_WITHIN_LN: f64 = 0.15;
/// In the misfit no residual counts as more than this many σ, so that a few outliers do not hide a good fit.
pub(crate) const GREATEST_MISS: f64 = 5.0;
/// A greater misfit is poor.
pub(crate) const POOR_MISFIT: f64 = 2.0;
/// Waves see from a third of the shortest wavelength to half the longest (Foti et al. 2018).
pub(crate) const SEEN_WAVELENGTHS: (f64, f64) = (1.0 / 3.0, 0.5);
/// A thicker unseen top takes over a quarter of the travel time in most logs, and draws a warning.
pub(crate) const UNSEEN_TOP_M: f64 = 6.0;
/// Down to the resolved depth, the mean velocity's 5 to 95 % interval spans less than this ratio.
pub(crate) const RESOLVED_RATIO: f64 = 1.3;
/// Vs30 is measured if its interval spans less than the first ratio, and undetermined above the second. The narrowest
/// classes of ASCE 7-22 span 1.4.
pub(crate) const MEASURED_RATIO: f64 = 1.2;
pub(crate) const UNDETERMINED_RATIO: f64 = 1.5;
/// Two kinds of data contradict each other where their velocities differ by more than this in ln c.
pub(crate) const CONTRADICTION_LN: f64 = 0.1;
/// The sampler has converged under this R̂ (Gelman et al. 2013). The median then errs by about a fifth of σ.
pub(crate) const GREATEST_R_HAT: f64 = 1.1;
/// The reported model has no reversal, unless one fits better by this much in χ².
pub(crate) const WORTH_A_REVERSAL: f64 = 6.0;

//! The numbers that decide a dispersion curve.
//!
//! "Calibrated" means chosen on the reference sites and the real arrays of `docs/accuracy.md`.

// Cross-spectra and the fit of waves to them.

/// A band of ±2.8 % in frequency, on a dispersive curve, blurs k by about this share of it.
pub(crate) const FADING: f64 = 0.04;
/// The coherency that uneven ground takes from each radian of path. With less, the fit splits the one wave of the
/// Wellington arrays into two, 15 % to either side.
pub(crate) const SCATTERING: f64 = 0.03;
/// The share of a station's power under which no detail of a matrix is believed: errors of position and gain.
pub(crate) const MODEL_LOADING: f64 = 0.03;
/// How that grows with the incoherent share, which in the field is scattered waves and not white noise. Calibrated.
pub(crate) const LOADING_PER_INCOHERENCE: f64 = 3.0;
/// The sampling error counts as this many residuals in the estimate of the errors. It matters for under five stations.
pub(crate) const ERROR_FREEDOM: f64 = 6.0;
/// The prior's standard deviation for a share of the motion, which lies between 0 and 1.
pub(crate) const SHARE_SPREAD: f64 = 0.6;
/// The same for incoherent noise where there is one separation, which cannot tell it from a slower wave.
pub(crate) const LONE_NOISE_SPREAD: f64 = 0.02;
/// A real coherency over this lies on the first fall of J₀, whose next maximum is 0.3.
pub(crate) const CLEAR_COHERENCY: f64 = 0.5;
/// The spreads of the harmonics of azimuth that are tried: from noise on all sides to a single source.
pub(crate) const UNEVENNESS: [f64; 5] = [0.04, 0.1, 0.2, 0.35, 0.6];
/// What a wave must add to 2 ln L: 2 ln of the 55 or so wavenumbers at which it was sought.
pub(crate) const EVIDENCE: f64 = 8.0;
/// Waves in the vertical motion: two modes, and whatever is faster. The horizontals may have one more.
pub(crate) const MOST_WAVES: usize = 3;
/// Two wavenumbers in a smaller ratio are one wave on uneven ground.
pub(crate) const LEAST_RATIO: f64 = 1.15;
/// A wave with a smaller share of the motion may be an artefact of a stronger one. Calibrated.
pub(crate) const LEAST_SHARE: f64 = 0.08;

// f-k.

/// Added to the diagonal before Capon's inverse, as a share of each station's power.
pub(crate) const CAPON_LOADING: f64 = 0.005;
/// The spectra that a block averages for each row of its matrix. Two lose 3 dB (Reed et al. 1974).
pub(crate) const SAMPLES_A_SIGNAL: usize = 3;
/// A block whose squared coherency is under this many times that of chance gives no picks.
pub(crate) const LEAST_COHERENCE: f64 = 1.8;
/// The shortest wavelength that is searched, in least spacings. A hexagon repeats itself at 0.87.
pub(crate) const FK_SHORTEST: f64 = 1.3;
/// The most peaks that are taken from a block.
pub(crate) const MOST_PEAKS: usize = 5;
/// A peak under this share of its block's strongest, or a crest under this share of the tallest, is a side lobe.
pub(crate) const SIDE_LOBE: f64 = 0.3;
/// The scatter of one wave's picks in ln k, from uneven ground.
pub(crate) const PICK_SCATTER: f64 = 0.03;
/// Their further scatter in k, as a share of the beam's width.
pub(crate) const PICK_SCATTER_IN_BEAMS: f64 = 0.05;

// Branches.

/// The longest wavelength that is measured, in apertures. Longer waves read slow in the near field of their sources.
pub(crate) const LONGEST: f64 = 3.0;
/// The shortest, in least spacings. Under two, it is continuity that tells a wave from its aliases.
pub(crate) const SHORTEST: f64 = 1.0;
/// Under this many, a branch that rises at all may be turning into an alias, as `wghs/bigx` does.
pub(crate) const SHORTEST_RISING: f64 = 1.25;
/// With one separation r, the range of kr in which J₀ falls steadily and steeply.
pub(crate) const FIRST_LOBE: (f64, f64) = (0.9, 3.2);
/// The greatest standard deviation of ln c in a point: half of the 12 % that no point should be off.
pub(crate) const MOST_SIGMA: f64 = 0.06;
/// What no amount of recording removes from it: uneven ground and errors of position.
pub(crate) const LEAST_SIGMA: f64 = 0.014;
/// What each aperture of wavelength adds to that, since the sources are then near. Calibrated.
pub(crate) const NEAR_FIELD: f64 = 0.008;
/// Two measurements within this of each other, in ln c, are of one wave. With more, the Wellington arrays'
/// stray f-k crests pass.
pub(crate) const SAME_WAVE: f64 = 0.04;
/// A wave with this share of the motion, or of the picks, is believed without other support. Calibrated.
pub(crate) const STRONG_SHARE: f64 = 0.25;
/// On a line, noise with the share p from one side moves ln k by p cos 2α / 2, whose rms is this times p.
pub(crate) const SIGMA_PER_ONE_SIDEDNESS: f64 = 0.35;
/// The limits of d ln c / d ln f. They put the group velocity between 0.22 and 2 of the phase velocity. An alias,
/// or a fault that mimics one wavenumber at every frequency, has a slope of 1.
pub(crate) const SLOPE: (f64, f64) = (-3.5, 0.5);
/// The widest gap in a branch, in octaves: two points may be missing.
pub(crate) const WIDEST_GAP: f64 = 0.27;
/// Fewer points may line up by chance.
pub(crate) const LEAST_POINTS: usize = 4;

// The fundamental mode.

/// How far, in ln c, a Rayleigh branch may rise over the least velocity so far. Over a buried soft layer the
/// strongest wave goes on rising, but passes from mode to mode. Calibrated.
pub(crate) const RAYLEIGH_RISE: f64 = 0.04;
/// The same for Love waves, whose modes never rise: twice the least error of a point.
pub(crate) const LOVE_RISE: f64 = 0.03;
/// A strong wave that is slower by this factor is another mode. Uneven ground splits Wellington's wave by 1.19.
pub(crate) const SLOWER: f64 = 1.22;
/// One that is slower by more than this is fitted to incoherent noise, as at Wellington by 6.
pub(crate) const MOST_SLOWER: f64 = 4.0;
/// The span over which a branch passes from one mode to the next. Calibrated.
pub(crate) const NEAR_OCTAVES: f64 = 0.25;
/// A wave so many times faster than the slowest may be a guided P wave, since Vp is about twice Vs in dry soil.
pub(crate) const MOST_FASTER: f64 = 2.2;
/// A Rayleigh wave that is this many times as fast as the Love fundamental outruns the P waves of the soil that guides
/// both. It may be the fundamental, but near the resonance a higher mode is the stronger.
pub(crate) const MOST_OVER_LOVE: f64 = 2.0;
/// The error in ln c from higher Rayleigh modes, at a wavelength of one aperture and an H/V of 1. Calibrated.
pub(crate) const RAYLEIGH_MIXING: f64 = 0.024;
/// The same for Love modes. Calibrated.
pub(crate) const LOVE_MIXING: f64 = 0.04;
/// The power of the wavelength with which both grow. Calibrated.
pub(crate) const MIXING_GROWTH: f64 = 0.8;
/// The range of H/V over which they follow it. Calibrated.
pub(crate) const MIXING_RATIOS: (f64, f64) = (0.8, 2.0);
/// The H/V that is taken where it is not measured, or is no sign of mixing: about the median over the branches.
pub(crate) const USUAL_RATIO: f64 = 1.05;
/// The least that is taken for waves over an aperture long, where a second mode shows within the next octave.
/// It ends the fundamental at 1.25 apertures. Calibrated on plane waves of two modes.
pub(crate) const SECOND_MODE_RATIO: f64 = 1.2;
/// H/V falls this steeply, in d ln(H/V) / d ln f, only over a strong contrast, which keeps the modes far apart.
pub(crate) const STEEP_FLANK: f64 = -3.0;
/// A faster wave within this factor is the next mode, which then no longer pulls at the fundamental.
pub(crate) const CLOSE_MODES: f64 = 1.8;
/// With more mixing a point is an apparent velocity. It is a bias, so it may not take up all of `MOST_SIGMA`.
pub(crate) const MOST_MIXING: f64 = 0.05;

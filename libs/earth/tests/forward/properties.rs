//! Seeded random models, with buried soft layers, stiff crusts and Vp/Vs up to 20.

use groundhum_earth::{
    Ellipticity, Engine, Layer, Model, Wave, diffuse_ratio, group_velocity_m_s, phase_velocities,
};
use groundhum_signal::log_spaced;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{agree, dense_scan, roots};

const WAVES: [Wave; 2] = [Wave::Rayleigh, Wave::Love];

fn log_uniform(rng: &mut ChaCha8Rng, low: f64, high: f64) -> f64 {
    rng.random_range(low.ln()..high.ln()).exp()
}

fn random_model(rng: &mut ChaCha8Rng) -> Model {
    let count = rng.random_range(2..=7);
    let mut speeds: Vec<f64> = (0..count).map(|_| log_uniform(rng, 60.0, 2000.0)).collect();
    speeds.sort_by(f64::total_cmp);
    match rng.random_range(0..5) {
        0 => {}
        1 => speeds[..count - 1].rotate_right(1),
        2 => speeds.shuffle(rng),
        _ => speeds[..count - 1].shuffle(rng),
    }
    let layers = speeds.iter().enumerate().map(|(i, &vs)| {
        let thickness_m = if i + 1 == count { 0.0 } else { log_uniform(rng, 0.5, 30.0) };
        let greatest_ratio = if rng.random_bool(0.5) { 3.0 } else { 20.0 };
        Layer::elastic(
            thickness_m,
            vs * log_uniform(rng, 1.45, greatest_ratio),
            vs,
            rng.random_range(1400.0..2600.0),
        )
    });
    Model::new(layers.collect()).unwrap()
}

/// Models, each with a frequency. `GROUNDHUM_TEST_EFFORT` multiplies their number.
fn random_cases(seed: u64, count: usize) -> Vec<(Model, f64)> {
    let effort: usize = std::env::var("GROUNDHUM_TEST_EFFORT").map_or(1, |effort| effort.parse().unwrap());
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    (0..count * effort).map(|_| (random_model(rng), log_uniform(rng, 0.5, 40.0))).collect()
}

fn changed(model: &Model, change: impl Fn(&Layer) -> Vec<Layer>) -> Model {
    Model::new(model.layers().iter().flat_map(change).collect()).unwrap()
}

#[test]
fn roots_agree_with_a_dense_scan() {
    const MODES: usize = 5;
    let mut wrong = Vec::new();
    for (model, hz) in random_cases(1, 200) {
        for wave in WAVES {
            let found = roots(&model, wave, hz, MODES);
            let top = model.half_space().vs_m_s * (1.0 - 1e-13);
            let beside = |c: &f64| [c * (1.0 - 1e-7), (c * (1.0 + 1e-7)).min(top)];
            let end = if found.len() == MODES { beside(&found[MODES - 1])[1] } else { top };
            // The grid is dense everywhere, and also passes close by each root that is claimed.
            let mut grid = log_spaced(35.0, end, 1500);
            grid.extend(found.iter().flat_map(beside));
            grid.sort_by(f64::total_cmp);
            let scanned: Vec<f64> =
                dense_scan::brackets(&model, wave, hz, &grid).iter().map(|ends| ends.0).collect();
            if !agree(&found, &scanned, 3e-7) {
                wrong.push(format!("{wave} {hz} Hz: {found:?} for {scanned:?} in {model:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn roots_scale_with_length_and_velocity_and_survive_splitting() {
    let mut scratch = Ellipticity::default();
    for (model, hz) in random_cases(2, 1000) {
        let longer = changed(&model, |l| vec![Layer { thickness_m: l.thickness_m * 37.0, ..*l }]);
        let faster =
            changed(&model, |l| vec![Layer { vp_m_s: l.vp_m_s * 1.7, vs_m_s: l.vs_m_s * 1.7, ..*l }]);
        let split = changed(&model, |l| {
            let upper = if l.thickness_m == 0.0 { 3.0 } else { 0.3 * l.thickness_m };
            vec![Layer { thickness_m: upper, ..*l }, Layer { thickness_m: 0.7 * l.thickness_m, ..*l }]
        });
        for wave in WAVES {
            let found = roots(&model, wave, hz, 4);
            for (other, other_hz, factor) in
                [(&longer, hz / 37.0, 1.0), (&faster, hz * 1.7, 1.7), (&split, hz, 1.0)]
            {
                let again = roots(other, wave, other_hz, 4);
                let expected: Vec<f64> = found.iter().map(|c| c * factor).collect();
                assert!(
                    agree(&again, &expected, 1e-7),
                    "{wave} {hz} Hz: {again:?} for {expected:?} in {other:?}"
                );
                for (&c, &other_c) in found.iter().zip(&again).filter(|_| wave == Wave::Rayleigh) {
                    let turn = scratch.of_root(&model, hz, c).atan()
                        - scratch.of_root(other, other_hz, other_c).atan();
                    assert!(turn.sin().abs() < 1e-4, "ellipticity at {hz} Hz, {c} m/s in {other:?}");
                }
            }
        }
    }
}

#[test]
fn a_root_is_the_same_alone_as_in_any_list_and_company() {
    let models: Vec<Model> = random_cases(3, 300).into_iter().map(|case| case.0).collect();
    let mut frequencies_hz = log_spaced(0.5, 50.0, 40);
    frequencies_hz.push(frequencies_hz[7]);
    frequencies_hz.shuffle(&mut ChaCha8Rng::seed_from_u64(3));
    for wave in WAVES {
        let together = phase_velocities(&models, wave, &frequencies_hz, 3);
        for (m, model) in models.iter().enumerate() {
            for (i, &hz) in frequencies_hz.iter().enumerate() {
                assert_eq!(
                    together.modes(m, i).collect::<Vec<_>>(),
                    roots(model, wave, hz, 3),
                    "{wave} {hz} Hz in {model:?}"
                );
            }
        }
    }
}

#[test]
fn vector_kernels_agree_with_the_scalar_algorithm() {
    let models: Vec<Model> = random_cases(4, 500).into_iter().map(|case| case.0).collect();
    let frequencies_hz = log_spaced(0.2, 100.0, 20);
    for wave in WAVES {
        let plain = Engine::SCALAR.phase_velocities(&models, wave, &frequencies_hz, 3);
        for engine in Engine::vector_kernels() {
            let curves = engine.phase_velocities(&models, wave, &frequencies_hz, 3);
            for (m, i) in (0..models.len()).flat_map(|m| (0..20).map(move |i| (m, i))) {
                let [found, expected] =
                    [&curves, &plain].map(|curves| curves.modes(m, i).collect::<Vec<_>>());
                assert!(
                    agree(&found, &expected, 1e-7),
                    "{engine:?} {wave} {i}: {found:?} for {expected:?} in {:?}",
                    models[m]
                );
            }
        }
    }
}

#[test]
fn group_velocity_is_the_slope_of_the_curve() {
    for (model, hz) in random_cases(5, 300) {
        for wave in WAVES {
            let (low_hz, high_hz) = (hz * (1.0 - 1e-5), hz * (1.0 + 1e-5));
            let [low, middle, high] = [low_hz, hz, high_hz].map(|hz| roots(&model, wave, hz, 3));
            for ((low, c), high) in low.into_iter().zip(middle).zip(high) {
                let slope = (high_hz - low_hz) / (high_hz / high - low_hz / low);
                let group = group_velocity_m_s(&model, wave, hz, c);
                assert!((group - slope).abs() < 1e-3 * c, "{wave} {hz} Hz: {group} for {slope} in {model:?}");
            }
        }
    }
}

#[test]
fn the_quick_diffuse_ratio_is_within_one_percent_of_the_converged_one() {
    let mut wrong = Vec::new();
    for (model, hz) in random_cases(6, 500) {
        let [quick, converged] = [1e-2, 1e-7].map(|tolerance| diffuse_ratio(&model, &[hz], tolerance));
        if !agree(&quick, &converged, 1e-2) {
            wrong.push(format!("{hz} Hz: {quick:?} for {converged:?} in {model:?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

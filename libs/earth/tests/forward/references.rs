//! Against other programs' results.

use groundhum_earth::{
    Ellipticity, Engine, Layer, Model, Wave, diffuse_ratio, group_velocity_m_s, sh_transfer,
};
use groundhum_testdata::{folder, json, numbers};
use serde_json::Value;

use crate::{agree, model, roots};

/// Each case of a reference file, with its model and frequencies.
fn cases(file: &str) -> Vec<(Value, Model, Vec<f64>)> {
    let Some(data) = folder() else { return Vec::new() };
    let read = |case: &Value| {
        let value = |name: &str, i: usize| case[name][i].as_f64();
        let layers = numbers(&case["vs"]).into_iter().enumerate().map(|(i, vs)| Layer {
            qs: value("qs", i),
            ..Layer::elastic(
                value("thickness_m", i).unwrap(),
                value("vp", i).unwrap_or(2.0 * vs),
                vs,
                value("density", i).unwrap(),
            )
        });
        (case.clone(), Model::new(layers.collect()).unwrap(), numbers(&case["frequency_hz"]))
    };
    json(&data.join("expected").join(file))["cases"].as_array().unwrap().iter().map(read).collect()
}

#[test]
fn every_engine_finds_every_root_of_the_hard_models_and_no_other() {
    for (case, model, frequencies_hz) in cases("modes.json") {
        for engine in Engine::vector_kernels().into_iter().chain([Engine::SCALAR]) {
            for wave in [Wave::Rayleigh, Wave::Love] {
                let curves = engine.phase_velocities(std::slice::from_ref(&model), wave, &frequencies_hz, 3);
                for (i, hz) in frequencies_hz.iter().enumerate() {
                    let expected: Vec<f64> =
                        (0..3).filter_map(|mode| case[wave.name()][mode][i].as_f64()).collect();
                    let found: Vec<f64> = curves.modes(0, i).collect();
                    assert!(
                        agree(&found, &expected, 1e-7),
                        "{} {wave} {hz} Hz {engine:?}: {found:?} for {expected:?}",
                        case["name"]
                    );
                }
            }
        }
    }
}

#[test]
fn ellipticity_and_the_sign_of_group_velocity_hold_on_the_hard_models() {
    let mut scratch = Ellipticity::default();
    for (case, model, frequencies_hz) in cases("modes.json") {
        for (i, &hz) in frequencies_hz.iter().enumerate() {
            let found = roots(&model, Wave::Rayleigh, hz, 3);
            if let Some(size) = case["ellipticity"][i].as_f64() {
                let expected = size * case["ellipticity_sign"][i].as_f64().unwrap();
                let ellipticity = scratch.of_root(&model, hz, found[0]);
                assert!(
                    agree(&[ellipticity], &[expected], 1e-3),
                    "{} {hz} Hz: {ellipticity} for {expected}",
                    case["name"]
                );
            }
            for (mode, &velocity_m_s) in found.iter().enumerate() {
                let backward = case["backward"].as_array().unwrap().contains(&serde_json::json!([mode, i]));
                let group_m_s = group_velocity_m_s(&model, Wave::Rayleigh, hz, velocity_m_s);
                assert_eq!(group_m_s < 0.0, backward, "{} {hz} Hz mode {mode}", case["name"]);
            }
        }
    }
}

#[test]
fn diffuse_field_holds_to_its_tolerance() {
    for (case, model, frequencies_hz) in cases("diffuse-field.json") {
        for (asked, held) in [(1e-2, 1e-2), (1e-5, 1e-3)] {
            let found = diffuse_ratio(&model, &frequencies_hz, asked);
            for ((found, expected), hz) in found.into_iter().zip(numbers(&case["hv"])).zip(&frequencies_hz) {
                assert!(
                    agree(&[found], &[expected], held),
                    "{} {hz} Hz at {asked}: {found} for {expected}",
                    case["name"]
                );
            }
        }
    }
}

#[test]
fn sh_transfer_holds_on_the_rhine_models() {
    for (case, model, frequencies_hz) in cases("sh-transfer.json") {
        assert!(
            agree(&sh_transfer(&model, &frequencies_hz, 0.0), &numbers(&case["amplification"]), 1e-4),
            "{}",
            case["name"]
        );
    }
}

#[test]
fn roots_that_velocity_stepping_skips_are_found() {
    let thin_saturated = model(&[[2.0, 1237.5, 150.0, 1450.0], [0.0, 1740.8, 450.0, 1777.0]]);
    let reversal = model(&[
        [10.0, 1500.0, 180.0, 1780.0],
        [10.0, 1700.0, 350.0, 1850.0],
        [20.0, 1600.0, 250.0, 1800.0],
        [0.0, 2000.0, 600.0, 1930.0],
    ]);
    let cases: [(_, _, &[f64]); 3] = [
        (&thin_saturated, 30.0, &[327.7, 397.8]),
        (&reversal, 20.0, &[173.0, 262.7, 266.6]),
        (&reversal, 46.0, &[171.8, 186.6, 207.6]),
    ];
    for (model, frequency_hz, expected) in cases {
        let found = roots(model, Wave::Rayleigh, frequency_hz, expected.len());
        assert_eq!(
            found.iter().map(|c| (c * 10.0).round() / 10.0).collect::<Vec<_>>(),
            expected,
            "{found:?}"
        );
    }
}

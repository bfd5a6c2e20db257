//! How strongly each mode moves the surface.

use std::f64::consts::TAU;

use groundhum_earth::{Ellipticity, Engine, Modes, Motion, Sources, Wave, Wavefield, group_velocity_m_s};
use groundhum_signal::log_spaced;

use crate::{agree, model, roots};

/// A crust over soft clay, under water, on gravel and rock.
const LAYERED: [[f64; 4]; 4] = [
    [2.0, 420.0, 210.0, 1850.0],
    [12.0, 1500.0, 130.0, 1700.0],
    [25.0, 1700.0, 350.0, 2000.0],
    [0.0, 2600.0, 1200.0, 2400.0],
];

#[test]
fn the_residue_of_a_half_space_is_lambs() {
    let (vp, vs, density, frequency_hz) = (600.0, 300.0, 2000.0, 7.0);
    let [mode] = Modes::of(&model(&[[0.0, vp, vs, density]])).find(Wave::Rayleigh, &[frequency_hz], 3)[..]
    else {
        panic!("a half-space has one mode")
    };
    // Lamb (1904): Gzz = ks² α / (μ F), with Rayleigh's F = (2k² − ks²)² − 4k²αβ.
    let [k, kp, ks] = [mode.velocity_m_s, vp, vs].map(|m_s| TAU * frequency_hz / m_s);
    let alpha = |k: f64| (k * k - kp * kp).sqrt();
    let rayleigh =
        |k: f64| (2.0 * k * k - ks * ks).powi(2) - 4.0 * k * k * alpha(k) * (k * k - ks * ks).sqrt();
    let slope = (rayleigh(k + 1e-7) - rayleigh(k - 1e-7)) / 2e-7;
    assert!(agree(&[mode.vertical_per_pa], &[ks * ks * alpha(k) / (density * vs * vs * slope.abs())], 1e-3));
}

#[test]
fn the_residues_of_love_modes_are_their_energy_integrals() {
    let (thickness_m, frequency_hz, moduli) =
        (25.0, 13.0, [1900.0 * 200.0 * 200.0, 2500.0 * 1000.0 * 1000.0]);
    let site = model(&[[thickness_m, 500.0, 200.0, 1900.0], [0.0, 2000.0, 1000.0, 2500.0]]);
    let modes = Modes::of(&site).find(Wave::Love, &[frequency_hz], 3);
    assert_eq!(modes.len(), 3);
    for mode in modes {
        // Aki and Richards (2002), section 7.4: R = u(0)² / (2k ∫ μ u² dz).
        let [k, soil, rock] = [mode.velocity_m_s, 200.0, 1000.0].map(|m_s| TAU * frequency_hz / m_s);
        let (nu, gamma) = ((soil * soil - k * k).sqrt(), (k * k - rock * rock).sqrt());
        let in_soil = moduli[0] * (thickness_m / 2.0 + (2.0 * nu * thickness_m).sin() / (4.0 * nu));
        let in_rock = moduli[1] * (nu * thickness_m).cos().powi(2) / (2.0 * gamma);
        assert!(agree(&[mode.horizontal_per_pa], &[1.0 / (2.0 * k * (in_soil + in_rock))], 2e-3), "{mode:?}");
    }
}

#[test]
fn the_modes_are_those_of_the_root_finder_on_either_engine() {
    let (site, frequencies_hz) = (model(&LAYERED), log_spaced(0.7, 30.0, 23));
    for (wave, engine) in
        [Wave::Rayleigh, Wave::Love].into_iter().flat_map(|w| [(w, Engine::SCALAR), (w, Engine::fastest())])
    {
        let modes = Modes::on(engine, &site).find(wave, &frequencies_hz, 4);
        for (place, &hz) in frequencies_hz.iter().enumerate() {
            let here: Vec<_> = modes.iter().filter(|mode| mode.frequency == place).collect();
            let velocities_m_s: Vec<f64> = here.iter().map(|mode| mode.velocity_m_s).collect();
            assert!(
                agree(&velocities_m_s, &roots(&site, wave, hz, 4), 1e-5),
                "{wave} {hz} {velocities_m_s:?}"
            );
            for mode in here {
                let group_m_s = group_velocity_m_s(&site, wave, hz, mode.velocity_m_s);
                assert!(agree(&[mode.group_velocity_m_s], &[group_m_s], 0.01), "{wave} {hz} {mode:?}");
                if wave == Wave::Rayleigh {
                    let angle = Ellipticity::default().of_root(&site, hz, mode.velocity_m_s).abs().atan();
                    let own = (mode.horizontal_per_pa / mode.vertical_per_pa).sqrt().atan();
                    assert!((own - angle).abs() < 0.01, "{hz} {mode:?}");
                }
            }
        }
    }
}

#[test]
fn noise_on_a_half_space_has_akis_coherency_and_rayleighs_ellipticity() {
    let (solid, mut sources) = (model(&[[0.0, 300.0 * 3f64.sqrt(), 300.0, 2000.0]]), Sources::default());
    sources.spill = 0.0;
    let field = &Wavefield::of(&solid, &sources, &[5.0], &[Wave::Rayleigh, Wave::Love], 5)[0];
    assert!(agree(&[field.ratio], &[0.68125 / 2f64.sqrt()], 1e-3));
    // At the first zero of J0, J2 is 0.4318.
    let separation_m = 2.404_826 * 300.0 * 0.919_402 / (TAU * 5.0);
    for (motion, expected) in
        [(Motion::Vertical, 0.0), (Motion::Radial, -0.4318), (Motion::Transverse, 0.4318)]
    {
        assert!((field.coherency(motion, separation_m) - expected).abs() < 1e-3, "{motion:?}");
    }
}

#[test]
fn noise_on_a_thick_crust_is_the_crusts_own_wave_and_not_a_mode_of_the_soft_bed_below() {
    let crust = [10.0, 300.0 * 3f64.sqrt(), 300.0, 2000.0];
    let ground = model(&[crust, [25.0, 1500.0, 130.0, 1750.0], [0.0, 2400.0, 900.0, 2300.0]]);
    // At 40 Hz the waves are shorter than the crust is thick, and over ten modes are slower.
    let field = &Wavefield::of(&ground, &Sources::default(), &[40.0], &[Wave::Rayleigh], 5)[0];
    let mean_m_s: f64 = field.parts.iter().map(|part| part.vertical_share * part.velocity_m_s).sum();
    assert!(agree(&[mean_m_s], &[0.919_402 * 300.0], 0.03), "{:?}", field.parts);
}

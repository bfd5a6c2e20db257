//! Against textbook solutions.

use std::f64::consts::{PI, TAU};

use groundhum_earth::{
    Ellipticity, ExtremumKind, Wave, ellipticity_extrema, group_velocity_m_s, sh_transfer,
};

use crate::{agree, model, roots};

const SOIL_ON_ROCK: [[f64; 4]; 2] = [[25.0, 500.0, 200.0, 1900.0], [0.0, 2000.0, 1000.0, 2500.0]];
const MODULI: (f64, f64) = (1900.0 * 200.0 * 200.0, 2500.0 * 1000.0 * 1000.0);

#[test]
fn a_poisson_half_space_has_rayleighs_wave_alone() {
    let solid = model(&[[0.0, 300.0 * 3f64.sqrt(), 300.0, 2000.0]]);
    let found = roots(&solid, Wave::Rayleigh, 7.0, 3);
    assert!(agree(&found, &[300.0 * (2.0 - 2.0 / 3f64.sqrt()).sqrt()], 1e-11));
    assert!(agree(&[Ellipticity::default().of_root(&solid, 7.0, found[0])], &[0.68125], 1e-5));
    assert!(agree(&[group_velocity_m_s(&solid, Wave::Rayleigh, 7.0, found[0])], &found, 1e-9));
    assert!(roots(&solid, Wave::Love, 7.0, 3).is_empty());
    assert!(ellipticity_extrema(&solid, 0, 1.0, 10.0).is_empty());
}

#[test]
fn love_modes_of_one_layer_solve_loves_equation_and_carry_energy_at_the_group_velocity() {
    let (ground, omega) = (model(&SOIL_ON_ROCK), TAU * 30.0);
    let found = roots(&ground, Wave::Love, 30.0, 20);
    assert_eq!(found.len(), 1 + (omega * 25.0 * (200f64.powi(-2) - 1e-6).sqrt() / PI) as usize);
    for (mode, c) in found.into_iter().enumerate() {
        let (inside, below) =
            (omega * (200f64.powi(-2) - c.powi(-2)).sqrt(), omega * (c.powi(-2) - 1e-6).sqrt());
        let phase = (MODULI.1 * below / (MODULI.0 * inside)).atan() + mode as f64 * PI;
        assert!(agree(&[inside * 25.0], &[phase], 1e-8), "mode {mode}");

        // U = ∫ μ v² / (c ∫ ρ v²), with v = cos(inside · z) in the layer.
        let (upper, lower) =
            (12.5 + (2.0 * phase).sin() / (4.0 * inside), phase.cos().powi(2) / (2.0 * below));
        let group = (MODULI.0 * upper + MODULI.1 * lower) / (c * (1900.0 * upper + 2500.0 * lower));
        assert!(agree(&[group_velocity_m_s(&ground, Wave::Love, 30.0, c)], &[group], 1e-6), "mode {mode}");
    }
}

#[test]
fn one_layer_amplifies_by_the_impedance_ratio_at_any_incidence() {
    for incidence_deg in [0.0f64, 30.0, 80.0] {
        let slowness = incidence_deg.to_radians().sin() / 1000.0;
        let vertical = [200f64, 1000.0].map(|vs| (vs.powi(-2) - slowness * slowness).sqrt());
        let resonance_hz = 1.0 / (4.0 * 25.0 * vertical[0]);
        let found =
            sh_transfer(&model(&SOIL_ON_ROCK), &[1e-6, resonance_hz, 2.0 * resonance_hz], incidence_deg);
        assert!(
            agree(&found, &[1.0, MODULI.1 * vertical[1] / (MODULI.0 * vertical[0]), 1.0], 1e-9),
            "{incidence_deg}°"
        );
    }
}

#[test]
fn a_strong_contrast_has_a_singular_peak_near_resonance_and_a_trough_near_twice_that() {
    let extrema = ellipticity_extrema(&model(&SOIL_ON_ROCK), 0, 0.5, 10.0);
    let singular: Vec<_> = extrema.iter().filter(|extremum| extremum.singular).collect();
    assert_eq!(
        singular.iter().map(|extremum| extremum.kind).collect::<Vec<_>>(),
        [ExtremumKind::Peak, ExtremumKind::Trough]
    );
    assert!(agree(&[singular[0].frequency_hz, singular[1].frequency_hz], &[2.0, 4.0], 0.06), "{extrema:?}");
}

#[test]
fn group_velocity_holds_beside_a_layers_clamped_resonance() {
    let ground = model(&[
        [2.6139241260567534, 989.2718387851445, 91.32338484855656, 2280.867435931539],
        [15.450228267800428, 244.63024305920624, 114.24705518522127, 2083.651629892582],
        [21.115999353472574, 1235.519089954696, 425.09453154693176, 2390.514359448358],
        [0.0, 3383.479979204403, 1719.6639363032132, 1457.3183873370724],
    ]);
    let phase = |hz: f64| roots(&ground, Wave::Rayleigh, hz, 2)[1];
    let slope = 0.02 / (9.193 / phase(9.193) - 9.173 / phase(9.173));
    for hz in [9.1826, 9.1827, 9.1828, 9.183] {
        assert!(
            agree(&[group_velocity_m_s(&ground, Wave::Rayleigh, hz, phase(hz))], &[slope], 1e-3),
            "{hz} Hz"
        );
    }
}

#[test]
fn a_short_step_between_crowded_modes_does_not_pass_for_convergence() {
    let (soil, rock) = (76.37595703213755, 423.80492862537125);
    let (thickness_m, densities) = (27.14099258376106, [1477.34004813794, 1548.0605643642987]);
    let ground = model(&[[thickness_m, 160.0, soil, densities[0]], [0.0, 6469.0, rock, densities[1]]]);
    let hz = 18.427650792042176;
    let c = roots(&ground, Wave::Love, hz, 1)[0];
    let (inside, below) = ((soil.powi(-2) - c.powi(-2)).sqrt(), (c.powi(-2) - rock.powi(-2)).sqrt());
    let phase = (densities[1] * rock * rock * below / (densities[0] * soil * soil * inside)).atan();
    assert!(agree(&[TAU * hz * inside * thickness_m], &[phase], 1e-6), "{c} m/s");
}

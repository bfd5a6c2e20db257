//! The SH transfer function (Haskell 1960).

use std::f64::consts::TAU;

use num_complex::Complex64;

use crate::{Layer, Model};

/// Surface motion over that of outcropping rock, for a plane SH wave that comes up through the
/// half-space at `incidence_deg` from the vertical, which is under 90. The modulus is μ(1 + i/Qs).
pub fn sh_transfer(model: &Model, frequencies_hz: &[f64], incidence_deg: f64) -> Vec<f64> {
    let modulus =
        |layer: &Layer| layer.shear_modulus_pa() * Complex64::new(1.0, layer.qs.map_or(0.0, f64::recip));
    let rock = model.half_space();
    let horizontal_slowness_squared =
        rock.density_kg_m3 / modulus(rock) * incidence_deg.to_radians().sin().powi(2);
    // The vertical slowness, and the impedance μ times it. The small term spares a layer at grazing incidence 0/0.
    let vertical = |layer: &Layer| {
        let slowness = (layer.density_kg_m3 / modulus(layer) - horizontal_slowness_squared).sqrt() + 1e-30;
        (slowness * layer.thickness_m, slowness * modulus(layer))
    };
    let layers: Vec<_> = model.cover().iter().map(vertical).collect();
    let rock_impedance = vertical(rock).1;

    let ratio = |frequency_hz: &f64| {
        // Displacement, and traction over ω, from the free surface down. Their growth is kept apart.
        let (mut displacement, mut traction, mut growth) = (Complex64::ONE, Complex64::ZERO, 0.0);
        for &(delay_s, impedance) in &layers {
            let phase = TAU * frequency_hz * delay_s;
            let (sin, cos) = phase.re.sin_cos();
            let fall = (-2.0 * phase.im.abs()).exp_m1() / 2.0;
            let (cosh, sinh) = (1.0 + fall, -fall * phase.im.signum());
            let (sin, cos) =
                (Complex64::new(sin * cosh, cos * sinh), Complex64::new(cos * cosh, -sin * sinh));
            (displacement, traction) = (
                cos * displacement + sin / impedance * traction,
                cos * traction - sin * impedance * displacement,
            );
            growth += phase.im.abs();
        }
        (-growth).exp() / (displacement - Complex64::I * traction / rock_impedance).norm()
    };
    frequencies_hz.iter().map(ratio).collect()
}

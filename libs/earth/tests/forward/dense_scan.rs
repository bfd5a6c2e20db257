//! A slow, independent root finder: the equations of motion, integrated numerically from the
//! half-space up (Aki and Richards 2002, eq. 7.24 and 7.28), on a dense grid of velocities.

use std::f64::consts::TAU;

use groundhum_earth::{Layer, Model, Wave};
use nalgebra::{Matrix2, Matrix4, Matrix4x2, Vector2};

/// d/d(kz) of displacements and of tractions over k·unit.
fn rayleigh_system(layer: &Layer, c: f64, unit: f64) -> Matrix4<f64> {
    let [m, mu, inertia] = [layer.vp_m_s, layer.vs_m_s, c].map(|v| layer.density_kg_m3 * v * v / unit);
    let (lambda, zeta) = (m - 2.0 * mu, 4.0 * mu * (m - mu) / m);
    Matrix4::from_rows(&[
        [0.0, 1.0, 1.0 / mu, 0.0].into(),
        [-lambda / m, 0.0, 0.0, 1.0 / m].into(),
        [zeta - inertia, 0.0, 0.0, lambda / m].into(),
        [0.0, -inertia, -1.0, 0.0].into(),
    ])
}

/// A function of velocity that changes sign at each root, and nowhere else.
pub fn surface_traction(model: &Model, wave: Wave, frequency_hz: f64, c: f64) -> f64 {
    let rock = model.half_space();
    let unit = rock.density_kg_m3 * rock.vs_m_s * c;
    let modulus = |layer: &Layer| layer.density_kg_m3 * layer.vs_m_s.powi(2) / unit;
    let [r, s] = [rock.vp_m_s, rock.vs_m_s].map(|v| (1.0 - (c / v).powi(2)).sqrt());
    let (mu, bend) = (modulus(rock), modulus(rock) * (1.0 + s * s));
    let mut love = Vector2::new(1.0, -mu * s);
    let mut rayleigh = Matrix4x2::new(1.0, s, r, 1.0, -2.0 * mu * r, -bend, -bend, -2.0 * mu * s);
    for layer in model.cover().iter().rev() {
        let thickness = TAU * frequency_hz / c * layer.thickness_m;
        let steps = (thickness / 4.0).ceil();
        if wave == Wave::Love {
            let system = Matrix2::new(
                0.0,
                1.0 / modulus(layer),
                modulus(layer) * (1.0 - (c / layer.vs_m_s).powi(2)),
                0.0,
            );
            let step = (system * (-thickness / steps)).exp();
            (0..steps as usize).for_each(|_| love = (step * love).normalize());
            continue;
        }
        let step = (rayleigh_system(layer, c, unit) * (-thickness / steps)).exp();
        for _ in 0..steps as usize {
            // Gram-Schmidt keeps the two solutions apart, and the determinant's sign.
            rayleigh = step * rayleigh;
            let first = rayleigh.column(0).normalize();
            let second = (rayleigh.column(1) - first * first.dot(&rayleigh.column(1))).normalize();
            rayleigh = Matrix4x2::from_columns(&[first, second]);
        }
    }
    if wave == Wave::Love { love[1] } else { rayleigh.fixed_rows::<2>(2).determinant() }
}

/// The intervals of `grid` in which the traction changes sign.
pub fn brackets(model: &Model, wave: Wave, frequency_hz: f64, grid: &[f64]) -> Vec<(f64, f64)> {
    let signs: Vec<bool> =
        grid.iter().map(|&c| surface_traction(model, wave, frequency_hz, c) < 0.0).collect();
    (1..grid.len()).filter(|&i| signs[i] != signs[i - 1]).map(|i| (grid[i - 1], grid[i])).collect()
}

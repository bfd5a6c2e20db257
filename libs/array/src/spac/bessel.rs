//! Bessel functions of even order, from a table.

use std::sync::LazyLock;

/// J0, J2, … J14.
pub(super) const ORDERS: usize = 8;
const STEP: f64 = 0.02;
/// Further out all are too small, and swing too fast within a band, to matter.
const REACH: f64 = 300.0;

static TABLE: LazyLock<Vec<[f64; ORDERS]>> = LazyLock::new(|| {
    (0..=(REACH / STEP) as usize)
        .map(|i| std::array::from_fn(|order| libm::jn(2 * order as i32, i as f64 * STEP)))
        .collect()
});

pub(super) fn even_orders(x: f64) -> [f64; ORDERS] {
    let place = x / STEP;
    match TABLE.get(place as usize..place as usize + 2) {
        Some([below, above]) => {
            std::array::from_fn(|order| below[order] + (above[order] - below[order]) * place.fract())
        }
        _ => [0.0; ORDERS],
    }
}

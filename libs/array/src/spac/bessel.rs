//! Bessel functions of even order, from a table.

use std::sync::LazyLock;

/// J0, J2, … J14.
pub(super) const ORDERS: usize = 8;
const STEP: f64 = 0.02;
/// Further out all are too small, and swing too fast within a band, to matter.
const REACH: f64 = 300.0;

static TABLE: LazyLock<Vec<[f64; ORDERS]>> =
    LazyLock::new(|| (0..=(REACH / STEP) as usize).map(|i| exact(i as f64 * STEP)).collect());

fn exact(x: f64) -> [f64; ORDERS] {
    // The upward recurrence is stable for orders under x.
    if x < 2.0 * ORDERS as f64 {
        return std::array::from_fn(|order| libm::jn(2 * order as i32, x));
    }
    let mut all = [libm::j0(x); 2 * ORDERS];
    all[1] = libm::j1(x);
    (2..all.len()).for_each(|n| all[n] = 2.0 * (n - 1) as f64 / x * all[n - 1] - all[n - 2]);
    std::array::from_fn(|order| all[2 * order])
}

pub(super) fn even_orders(x: f64) -> [f64; ORDERS] {
    let place = x / STEP;
    let (index, share) = (place as usize, place - (place as usize) as f64);
    match TABLE.get(index..index + 2) {
        Some([below, above]) => {
            std::array::from_fn(|order| below[order] + (above[order] - below[order]) * share)
        }
        _ => [0.0; ORDERS],
    }
}

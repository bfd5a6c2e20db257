//! Searches along one variable.

/// The place of the minimum of `cost` between `low` and `high`, by golden sections.
pub fn minimise(mut cost: impl FnMut(f64) -> f64, mut low: f64, mut high: f64, tolerance: f64) -> f64 {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let (mut left, mut right) = (high - GOLDEN * (high - low), low + GOLDEN * (high - low));
    let (mut left_cost, mut right_cost) = (cost(left), cost(right));
    while high - low > tolerance {
        if left_cost < right_cost {
            (high, right, right_cost) = (right, left, left_cost);
            left = high - GOLDEN * (high - low);
            left_cost = cost(left);
        } else {
            (low, left, left_cost) = (left, right, right_cost);
            right = low + GOLDEN * (high - low);
            right_cost = cost(right);
        }
    }
    (low + high) / 2.0
}

/// The turning point (x, y) of the parabola through three points.
pub fn vertex([(x0, y0), (x1, y1), (x2, y2)]: [(f64, f64); 3]) -> (f64, f64) {
    let (left, right) = ((y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1));
    let curvature = (right - left) / (x2 - x0);
    let slope = left + curvature * (x1 - x0);
    let shift = -slope / (2.0 * curvature);
    (x1 + shift, y1 + slope * shift / 2.0)
}

/// The indices of the local maxima, ends excluded. A plateau counts once, at its start.
pub fn local_maxima(values: &[f64]) -> impl Iterator<Item = usize> + '_ {
    let falls_after =
        |i: usize| values[i + 1..].iter().find(|&&x| x != values[i]).is_some_and(|&x| x < values[i]);
    (1..values.len().saturating_sub(1)).filter(move |&i| values[i] > values[i - 1] && falls_after(i))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_searches_find_a_parabolas_minimum() {
        let parabola = |x: f64| 2.0 * (x - 0.3).powi(2) - 1.0;
        assert!((minimise(parabola, -1.0, 2.0, 1e-6) - 0.3).abs() < 1e-6);
        let (x, y) = vertex([-1.0, 0.5, 3.0].map(|x| (x, parabola(x))));
        assert!((x - 0.3).abs() < 1e-12 && (y + 1.0).abs() < 1e-12);
    }

    #[test]
    fn ends_and_shoulders_are_no_maxima() {
        assert_eq!(local_maxima(&[5.0, 1.0, 2.0, 2.0, 3.0, 3.0, 1.0, 9.0]).collect::<Vec<_>>(), [4]);
    }
}

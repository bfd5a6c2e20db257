//! Adaptive Gauss-Kronrod integration of a pair of complex functions.

use num_complex::Complex64;

type Pair = [Complex64; 2];

/// The 15-point Kronrod rule and its 7-point Gauss rule: node, Kronrod weight, Gauss weight.
const RULE: [(f64, f64, f64); 8] = [
    (0.991_455_371_120_812_6, 0.022_935_322_010_529_22, 0.0),
    (0.949_107_912_342_758_5, 0.063_092_092_629_978_55, 0.129_484_966_168_869_7),
    (0.864_864_423_359_769_1, 0.104_790_010_322_250_2, 0.0),
    (0.741_531_185_599_394_4, 0.140_653_259_715_525_9, 0.279_705_391_489_276_7),
    (0.586_087_235_467_691_1, 0.169_004_726_639_267_9, 0.0),
    (0.405_845_151_377_397_2, 0.190_350_578_064_785_4, 0.381_830_050_505_118_9),
    (0.207_784_955_007_898_5, 0.204_432_940_075_298_9, 0.0),
    (0.0, 0.209_482_141_084_727_8, 0.417_959_183_673_469_4),
];

const MOST_PANELS: usize = 20_000;

struct Panel {
    from: f64,
    to: f64,
    imaginary: [f64; 2],
    error: [f64; 2],
}

fn panel(integrand: &impl Fn(f64) -> Pair, from: f64, to: f64) -> Panel {
    let (middle, half) = ((from + to) / 2.0, (to - from) / 2.0);
    let (mut fine, mut coarse) = ([Complex64::ZERO; 2], [Complex64::ZERO; 2]);
    for (node, kronrod, gauss) in RULE {
        for side in if node == 0.0 { &[0.0][..] } else { &[-1.0, 1.0] } {
            for (i, value) in integrand(middle + side * node * half).into_iter().enumerate() {
                fine[i] += value * kronrod * half;
                coarse[i] += value * gauss * half;
            }
        }
    }
    Panel { from, to, imaginary: fine.map(|sum| sum.im), error: [0, 1].map(|i| (fine[i] - coarse[i]).norm()) }
}

/// `known` plus the imaginary parts of the integrals between the first and the last of `breaks`, each
/// sum to a relative `tolerance`.
///
/// The error is judged on the complex values. A narrow resonance can hide between the nodes in the
/// imaginary part, but its real part has long tails.
pub(crate) fn add_imaginary(
    known: [f64; 2],
    integrand: impl Fn(f64) -> Pair,
    breaks: &[f64],
    tolerance: f64,
) -> [f64; 2] {
    let mut panels: Vec<Panel> = breaks.windows(2).map(|ends| panel(&integrand, ends[0], ends[1])).collect();
    loop {
        let total = [0, 1].map(|i| known[i] + panels.iter().map(|panel| panel.imaginary[i]).sum::<f64>());
        let share = |panel: &Panel| (panel.error[0] / total[0].abs()).max(panel.error[1] / total[1].abs());
        let error: f64 = panels.iter().map(share).sum();
        if error <= tolerance || error.is_nan() || panels.len() > MOST_PANELS {
            return total;
        }
        let limit = error / panels.len() as f64 / 2.0;
        let before = panels.len();
        for i in 0..before {
            let Panel { from, to, .. } = panels[i];
            if share(&panels[i]) >= limit && to - from > 1e-12 {
                panels[i] = panel(&integrand, from, (from + to) / 2.0);
                panels.push(panel(&integrand, (from + to) / 2.0, to));
            }
        }
        if panels.len() == before {
            return total;
        }
    }
}

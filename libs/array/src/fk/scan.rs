//! The search for the peaks of a block's power over wavenumber.
//!
//! Capon's peaks can be far narrower than any grid, but their reciprocal is as smooth as the beam. So
//! its minima are found on a grid that the aperture sets, and then refined.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::block::Block;
use crate::Component;
use crate::layout::Pair;

/// A square of wavenumbers, from −`half` to `half` steps on each axis.
#[derive(Debug, Clone, Copy)]
pub(super) struct Grid {
    pub half: usize,
    pub step_rad_m: f64,
}

impl Grid {
    pub fn side(self) -> usize {
        2 * self.half + 1
    }

    fn along(self, index: usize) -> f64 {
        (index as f64 - self.half as f64) * self.step_rad_m
    }

    /// Cells run row by row, from the south-west.
    pub fn wavenumber(self, cell: usize) -> [f64; 2] {
        [self.along(cell % self.side()), self.along(cell / self.side())]
    }
}

/// One of the block's quadratic forms in every cell.
///
/// The phase of a pair factors into an x and a y part, so the sum over pairs is a product of matrices. Its
/// cosines are even in kx and its sines odd, which gives the western half for nothing.
pub(super) fn forms(block: &Block, form: &DMatrix<Complex64>, grid: Grid) -> Vec<f64> {
    /// Keeps the matrices of a large array in the cache.
    const PAIRS_AT_ONCE: usize = 256;
    let (pairs, half, side, stations) =
        (block.layout.pairs(), grid.half, grid.side(), block.layout.xy_m.len());
    // A column for each pair, with its first value turned by the phase of each step.
    let phases = |rows: usize, columns: Vec<(Complex64, f64)>| {
        let (mut real, mut imaginary) =
            (DMatrix::zeros(rows, columns.len()), DMatrix::zeros(rows, columns.len()));
        let mut turning: Vec<_> = columns
            .into_iter()
            .map(|(first, offset_m)| (first, Complex64::cis(grid.step_rad_m * offset_m)))
            .collect();
        for row in 0..rows {
            for (column, (phase, turn)) in turning.iter_mut().enumerate() {
                (real[(row, column)], imaginary[(row, column)]) = (phase.re, phase.im);
                *phase *= *turn;
            }
        }
        (real, imaginary)
    };
    let scan = |element: &dyn Fn(usize, usize) -> Complex64| {
        let mut even = DMatrix::repeat(half + 1, side, (0..stations).map(|i| element(i, i).re).sum::<f64>());
        let mut odd = DMatrix::zeros(half + 1, side);
        for pairs in pairs.chunks(PAIRS_AT_ONCE) {
            let (cos, sin) =
                phases(half + 1, pairs.iter().map(|pair| (Complex64::ONE, pair.offset_m[0])).collect());
            let weighted = |pair: &Pair| {
                (
                    2.0 * element(pair.second, pair.first) * Complex64::cis(grid.along(0) * pair.offset_m[1]),
                    pair.offset_m[1],
                )
            };
            let (real, imaginary) = phases(side, pairs.iter().map(weighted).collect());
            even.gemm(1.0, &cos, &real.transpose(), 1.0);
            odd.gemm(1.0, &sin, &imaginary.transpose(), 1.0);
        }
        let mut values = Vec::with_capacity(side * side);
        for (even, odd) in even.as_slice().chunks(half + 1).zip(odd.as_slice().chunks(half + 1)) {
            values.extend(even[1..].iter().zip(&odd[1..]).rev().map(|(even, odd)| even + odd));
            values.extend(even.iter().zip(odd).map(|(even, odd)| even - odd));
        }
        values
    };
    if block.component == Component::Vertical {
        return scan(&|i, j| form[(i, j)]);
    }
    let part = |a: usize, b: usize| {
        scan(&|i, j| (form[(2 * i + a, 2 * j + b)] + form[(2 * i + b, 2 * j + a)]) / 2.0)
    };
    let (nn, ne, ee) = (part(0, 0), part(0, 1), part(1, 1));
    let combine = |cell: usize| match block.polarisation(grid.wavenumber(cell)) {
        [0.0, 0.0] => (nn[cell] + ee[cell]) / 2.0,
        [north, east] => north * north * nn[cell] + 2.0 * north * east * ne[cell] + east * east * ee[cell],
    };
    (0..side * side).map(combine).collect()
}

/// The strongest peaks inside the grid's circle, each with its power, strongest first.
pub(super) fn peaks(block: &Block, grid: Grid, most: usize) -> Vec<([f64; 2], f64)> {
    let (values, side) = (forms(block, &block.sharp_form, grid), grid.side());
    let inside = |k: [f64; 2]| k[0].hypot(k[1]) < (grid.half as f64 - 1.0) * grid.step_rad_m;
    let is_minimum = |cell: usize| {
        [1, side - 1, side, side + 1]
            .iter()
            .all(|away| values[cell] < values[cell - away] && values[cell] <= values[cell + away])
    };
    let mut minima = Vec::new();
    for (cell, three) in (side + 1..).zip(values[side..side * side - side].windows(3)) {
        // Few cells pass the first test, which needs no branch of its own for each neighbour.
        if (three[1] < three[0]) & (three[1] <= three[2]) & (three[1] < values[cell - side])
            && is_minimum(cell)
            && inside(grid.wavenumber(cell))
        {
            minima.push(cell);
        }
    }
    minima.sort_by(|&a, &b| values[a].total_cmp(&values[b]));

    let mut peaks: Vec<([f64; 2], f64)> = Vec::new();
    let refine = refiner(block, grid.step_rad_m);
    for &cell in minima.iter().take(4 * most) {
        let k = refine(grid.wavenumber(cell));
        if !peaks.iter().any(|(known, _)| (known[0] - k[0]).hypot(known[1] - k[1]) < grid.step_rad_m / 2.0) {
            peaks.push((k, block.power(block.quadratic(&block.form, k))));
        }
    }
    // A regular layout repeats each peak at a higher wavenumber.
    let all = peaks.clone();
    let repeats = |k: [f64; 2], (other, _): &([f64; 2], f64)| {
        let apart = [k[0] - other[0], k[1] - other[1]];
        other[0].hypot(other[1]) < k[0].hypot(k[1])
            && apart[0].hypot(apart[1]) > 4.0 * grid.step_rad_m
            && block.layout.response(apart[0], apart[1]) > 0.8
    };
    peaks.retain(|(k, _)| !all.iter().any(|other| repeats(*k, other)));
    peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
    peaks.truncate(most);
    peaks
}

/// Newton's method, by finite differences.
fn refiner<'a>(block: &'a Block, cell_rad_m: f64) -> impl Fn([f64; 2]) -> [f64; 2] + 'a {
    const AROUND: [[f64; 2]; 5] = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0], [1.0, 1.0]];
    let h = cell_rad_m / 50.0;
    let turns = AROUND.map(|[dx, dy]| block.phases([dx * h, dy * h]));
    let visit = |k: [f64; 2]| {
        let phases = block.phases(k);
        (k, block.quadratic_of(&block.sharp_form, k, &phases), phases)
    };
    move |start| {
        let (mut k, mut form, mut phases) = visit(start);
        let mut turned = phases.clone();
        for _ in 0..8 {
            let [east, west, north, south, north_east] = std::array::from_fn(|way| {
                turned
                    .iter_mut()
                    .zip(&phases)
                    .zip(&turns[way])
                    .for_each(|((own, phase), turn)| *own = phase * turn);
                let near = [0, 1].map(|axis| k[axis] + AROUND[way][axis] * h);
                block.quadratic_of(&block.sharp_form, near, &turned) - form
            });
            let (gx, gy, xx, yy, xy) = (
                (east - west) / 2.0,
                (north - south) / 2.0,
                east + west,
                north + south,
                north_east - east - north,
            );
            // Where the surface is no bowl, this makes it one.
            let lift = (((xx - yy).hypot(2.0 * xy) - (xx + yy)) / 2.0).max(0.0) * 1.5;
            let determinant = (xx + lift) * (yy + lift) - xy * xy;
            let step = [
                (xy * gy - (yy + lift) * gx) * h / determinant,
                (xy * gx - (xx + lift) * gy) * h / determinant,
            ];
            let length = step[0].hypot(step[1]);
            let trials = [1.0, 0.3]
                .map(|share| share * (cell_rad_m / length).min(1.0))
                .map(|share| [k[0] + share * step[0], k[1] + share * step[1]]);
            let Some(better) = trials.into_iter().map(visit).find(|trial| trial.1 < form) else {
                break;
            };
            (k, form, phases) = better;
            if length < h {
                break;
            }
        }
        k
    }
}

//! The parts of a large array that are beamed, and which of them suit a wavelength.
//!
//! A beam's grid grows with the square of aperture over spacing, and each cell's work with the pairs. But stations
//! that are many wavelengths apart share no motion, and those far within one add nothing. So a large array is beamed
//! as subarrays: groups of neighbours for the short waves, and ever sparser groups for the longer ones.

use groundhum_signal::stats::{argmax, extent};

use crate::layout::Layout;
use crate::limits::Limits;
use crate::rules::large::{SAME_SCALE, SPACING_IN_RADII, SUBARRAY_STATIONS, THINNING};

/// Stations that are beamed together.
pub(super) struct Subarray {
    /// Their places in the array, in ascending order.
    pub stations: Vec<usize>,
    pub limits: Limits,
    /// The width of its beam: its kmin.
    pub beam_rad_m: f64,
    usual_spacing_m: f64,
}

impl Subarray {
    /// All these stations of an array.
    pub fn whole(array: &Layout, mut stations: Vec<usize>) -> Self {
        stations.sort_unstable();
        let layout = array.select(&stations);
        Self {
            stations,
            limits: Limits::of_separations(<[f64; 2]>::from(layout.spacing_and_aperture_m())),
            beam_rad_m: layout.limits_rad_m().0,
            usual_spacing_m: layout.usual_spacing_m(),
        }
    }

    /// One of many, so that a pair which chance has put close need not set its grid.
    fn part(array: &Layout, stations: Vec<usize>) -> Self {
        let mut part = Self::whole(array, stations);
        part.limits.spacing_m = part.limits.spacing_m.max(part.usual_spacing_m / 2.0);
        part
    }
}

/// The subarrays of every scale. The last spans the array.
pub(super) fn divide(array: &Layout, stations: &[usize]) -> Vec<Subarray> {
    let spread = farthest_first(array, stations);
    let (mut groups, mut count) = (Vec::new(), spread.len());
    while count > SUBARRAY_STATIONS {
        groups.extend(neighbourhoods(array, &spread[..count]));
        count /= THINNING;
    }
    groups.push(spread[..SUBARRAY_STATIONS.min(spread.len())].to_vec());
    groups.into_iter().map(|group| Subarray::part(array, group)).collect()
}

/// The places of the sparsest that sample waves which stay coherent over this distance, or else the densest.
pub(super) fn suited(all: &[Subarray], coherent_m: f64) -> Vec<usize> {
    let spacings_m = || all.iter().map(|subarray| subarray.usual_spacing_m);
    let limit_m = (SPACING_IN_RADII * coherent_m).max(SAME_SCALE * extent(spacings_m()).0);
    let widest_m = extent(spacings_m().filter(|&spacing_m| spacing_m <= limit_m)).1;
    (0..all.len())
        .filter(|&place| (widest_m / SAME_SCALE..=widest_m).contains(&all[place].usual_spacing_m))
        .collect()
}

/// Each station is the farthest from all before it, so any first part of the list covers the array evenly.
fn farthest_first(array: &Layout, stations: &[usize]) -> Vec<usize> {
    let mut distances_m = vec![f64::MAX; stations.len()];
    let mut order = Vec::new();
    while let Some(next) = argmax(distances_m.iter().copied()).filter(|_| order.len() < stations.len()) {
        order.push(stations[next]);
        for (distance_m, &station) in distances_m.iter_mut().zip(stations) {
            *distance_m = distance_m.min(array.pair(stations[next], station).separation_m());
        }
    }
    order
}

/// Groups of neighbours that are no lines, the most compact first. At least half of each is in no earlier one.
fn neighbourhoods(array: &Layout, stations: &[usize]) -> Vec<Vec<usize>> {
    let layout = array.select(stations);
    let mut candidates = Vec::new();
    for middle in 0..stations.len() {
        let group: Vec<usize> =
            [middle].into_iter().chain(layout.nearest(middle)).take(SUBARRAY_STATIONS).collect();
        let own = layout.select(&group);
        if !own.is_line() {
            candidates.push((own.spacing_and_aperture_m().1, group));
        }
    }
    candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (mut groups, mut is_held) = (Vec::new(), vec![false; stations.len()]);
    for (_, group) in candidates {
        if 2 * group.iter().filter(|&&place| !is_held[place]).count() >= group.len() {
            group.iter().for_each(|&place| is_held[place] = true);
            groups.push(group.iter().map(|&place| stations[place]).collect());
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    fn divided(xy_m: Vec<[f64; 2]>) -> Vec<Subarray> {
        divide(&Layout { xy_m: xy_m.clone() }, &Vec::from_iter(0..xy_m.len()))
    }

    #[test]
    fn a_grid_is_beamed_by_neighbours_for_short_waves_and_whole_for_long_ones() {
        let all = divided((0..225).map(|i| [i % 15, i / 15].map(|step| 10.0 * f64::from(step))).collect());
        let short = suited(&all, 3.0);
        assert!(short.len() >= 10 && short.iter().all(|&one| all[one].limits.spacing_m == 10.0));
        assert!(short.iter().all(|&one| all[one].limits.aperture_m < 70.0));
        assert!(suited(&all, 100.0).iter().any(|&one| all[one].limits.aperture_m == 140f64.hypot(140.0)));
    }

    #[test]
    fn two_lines_are_beamed_where_they_meet() {
        let arm = (1..=30).map(|step| 2.0 * f64::from(step));
        let all = divided(arm.flat_map(|along_m| [[along_m, 0.0], [0.0, along_m]]).collect());
        let corner = &all[suited(&all, 0.0)[0]];
        assert!(corner.stations.starts_with(&[0, 1, 2, 3]) && corner.limits.aperture_m < 30.0);
    }
}

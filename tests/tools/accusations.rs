//! How often sound stations are accused: in the reference sites, and in small subsets of arrays.

use std::path::{Path, PathBuf};

use groundhum_array::{Arrays, Condition, Fk, FkMethod, FkSettings, Point, Spac};
use groundhum_earth::Wave;
use groundhum_signal::stats::mean;
use groundhum_testdata::json;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::arrays::true_curve;
use crate::reference::{reference_folders, true_model};
use crate::stations::{BIGX, C50, Field, warnings};
use crate::support::{Curve, Desk};

/// Each array's folder, with its site's truth.
fn reference_arrays() -> Vec<(PathBuf, serde_json::Value)> {
    let sites = reference_folders();
    let folders = sites.iter().flat_map(|site| ["array-1", "array-2"].map(|array| site.join(array)));
    folders
        .filter(|folder| folder.exists())
        .map(|folder| (folder.clone(), json(&folder.with_file_name("truth.json"))))
        .collect()
}

fn read_folder(desk: &Desk, folder: &Path) -> Field {
    Field::read(desk, &groundhum_base::words::shell_word(folder.to_str().unwrap()))
}

/// A station that shares no window with the rest of a subset is told so truly.
fn is_accused(arrays: &Arrays) -> bool {
    warnings(arrays).iter().any(|warning| !warning.contains("station-alone"))
        || arrays.health().iter().any(|station| station.condition != Condition::Sound || !station.used)
}

#[test]
#[ignore = "needs the sites that make accuracy simulates"]
fn no_station_of_the_reference_sites_is_accused() {
    let (desk, all) = (Desk::new(), reference_arrays());
    let mut accused = 0;
    for (folder, _) in &all {
        let arrays = read_folder(&desk, folder).checked();
        accused += usize::from(is_accused(&arrays));
        for finding in arrays.findings().iter().filter(|finding| finding.code() != "array-size") {
            println!("{}: {finding}", folder.display());
        }
    }
    println!("{accused} of {} arrays have an accusation", all.len());
    assert!(accused == 0 && !all.is_empty());
}

/// The trusted points of the fundamental Rayleigh mode, by SPAC and by f-k.
fn points(arrays: &Arrays) -> [Vec<Point>; 2] {
    let settings = FkSettings {
        method: FkMethod::Capon,
        waves: vec![Wave::Rayleigh],
        radial: false,
        slowness_grid: None,
        block_windows: None,
    };
    // It declines stations on a line.
    let by_fk = Fk::new(arrays, settings).map_or(Vec::new(), |fk| fk.points(&mut |_| Ok(())).unwrap());
    let mut both = [Spac::new(arrays, &[Wave::Rayleigh]).unwrap().points(), by_fk];
    both.iter_mut().for_each(|points| points.retain(|point| point.reason.is_none() && point.mode == 0));
    both
}

#[derive(Default)]
struct Subsets {
    count: usize,
    accused: usize,
    /// For each point, whether it lies within 2 σ.
    within: Vec<bool>,
}

impl Subsets {
    /// `truths` are for SPAC and for f-k.
    fn draw(&mut self, name: &str, field: &Field, truths: [&Curve; 2], count: usize) {
        let (names, first) = (field.names(), self.within.len());
        for _ in 0..count {
            let mut random = ChaCha8Rng::seed_from_u64(self.count as u64);
            let size = random.random_range(4..=7);
            let chosen: Vec<&str> = names.sample(&mut random, size).copied().collect();
            let arrays = field.only(&chosen).checked();
            self.count += 1;
            if is_accused(&arrays) {
                self.accused += 1;
                println!("{name} {chosen:?}: {:?}", warnings(&arrays));
            }
            for (points, truth) in points(&arrays).iter().zip(truths).filter(|(_, truth)| truth.0.len() > 1) {
                let covered = points
                    .iter()
                    .filter(|point| (truth.0[0]..=truth.0[truth.0.len() - 1]).contains(&point.frequency_hz));
                self.within.extend(covered.map(|point| {
                    (point.velocity_m_s - truth.at(point.frequency_hz)).abs()
                        <= 2.0 * point.sigma_m_s.unwrap()
                }));
            }
        }
        let within = &self.within[first..];
        println!("{name}: {} of {} points within 2 σ", within.iter().filter(|&&is| is).count(), within.len());
    }
}

#[test]
#[ignore = "needs the sites that make accuracy simulates"]
fn subsets_of_four_to_seven_sound_stations_are_seldom_accused_and_give_honest_points() {
    let Some(desk) = Desk::with_data() else { return };
    let mut subsets = Subsets::default();
    for folder in [C50, BIGX, "\"$DATA\"/recordings/zurich"] {
        let field = Field::read(&desk, folder);
        let whole = points(&field.checked()).map(|points| {
            let (frequencies_hz, velocities_m_s) =
                points.iter().map(|point| (point.frequency_hz, point.velocity_m_s)).unzip();
            Curve(frequencies_hz, velocities_m_s)
        });
        subsets.draw(folder, &field, whole.each_ref(), 20);
    }
    let mut rough = reference_arrays();
    rough.retain(|(_, truth)| truth["rough"] == true);
    for (place, (folder, truth)) in rough.iter().enumerate() {
        desk.write("model.csv", true_model(truth));
        let count = (200 - subsets.count).div_ceil(rough.len() - place);
        subsets.draw(
            &folder.display().to_string(),
            &read_folder(&desk, folder),
            [&true_curve(&desk, "model.csv", "rayleigh"); 2],
            count,
        );
    }
    let within = mean(subsets.within.iter().map(|&is| is.into()));
    println!(
        "{} of {} subsets have an accusation; {:.1} % of {} points lie within 2 σ",
        subsets.accused,
        subsets.count,
        100.0 * within,
        subsets.within.len()
    );
    assert!(subsets.count == 200 && subsets.accused <= 4 && within >= 0.85);
}

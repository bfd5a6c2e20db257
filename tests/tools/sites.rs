//! Whole sites, from recordings to Vs30 by a plain `make`: hard simulated ones, and real ones.

use groundhum_signal::stats::extent;
use groundhum_testdata::json;

use crate::arrays::published;
use crate::inversion::depth_to_m;
use crate::support::{Curve, Desk, MODEL_HEADER, Row, columns, near};

const MAKE: &str = "make -f \"$PROJECT\"/pipelines/site.mk";

/// Vs30 and the ends of its interval, in m/s.
#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    pub vs30: f64,
    pub low: f64,
    pub high: f64,
    pub is_determined: bool,
}

impl Estimate {
    pub fn of(summary: &Row) -> Self {
        let [vs30, low, high] =
            ["vs30_m_s", "vs30_p05_m_s", "vs30_p95_m_s"].map(|column| summary.number(column));
        Self { vs30, low, high, is_determined: summary.text("grade") != "undetermined" }
    }

    pub fn holds(&self, vs30_m_s: f64) -> bool {
        (self.low..=self.high).contains(&vs30_m_s)
    }

    pub fn width(&self) -> f64 {
        (self.high - self.low) / self.vs30
    }
}

/// The results are left in `out`.
pub fn made(desk: &Desk, variables: &str) -> Estimate {
    desk.ok(&format!("rm -rf out; {MAKE} {variables} OUT=out"));
    let estimate = Estimate::of(desk.table("frames out/summary.parquet").only());
    println!("{variables}: {estimate:.1?}");
    estimate
}

fn recorded(desk: &Desk, folders: &[&str]) -> Estimate {
    let paths: Vec<String> = folders.iter().map(|folder| format!("$DATA/recordings/{folder}")).collect();
    made(desk, &format!("DATA=\"{}\"", paths.join(" ")))
}

/// The rms error of the model's fundamental Rayleigh curve, over a band.
fn curve_error(desk: &Desk, truth: &Curve, (low_hz, high_hz): (f64, f64)) -> f64 {
    let curve =
        desk.table(&format!("fwdmodel out/model.parquet --fmin {low_hz} --fmax {high_hz} --points 30"));
    let errors = curve.curve("velocity_m_s").errors(truth);
    println!("{errors:.3?}");
    errors.rms
}

/// Ground on which the fundamental mode is not the strongest, recorded roughly on the example's nested triangles.
fn assert_hard_site(layers: &str, vs30_m_s: f64) {
    let desk = Desk::new();
    desk.write("model.csv", format!("{MODEL_HEADER}{layers}"));
    desk.ok("synthnoise model.csv --stations stations.csv --wavefield full --rough -o a.mseed");
    let estimate = made(&desk, "DATA=a.mseed STATIONS=stations.csv");
    assert!(near(estimate.vs30, vs30_m_s, 0.05) && estimate.holds(vs30_m_s), "{estimate:?} for {vs30_m_s}");
    assert!(estimate.is_determined && estimate.width() < 0.15, "{estimate:?}");
}

#[test]
fn a_thin_soft_cover_is_not_hidden() {
    let layers = "3,260,130,1700\n12,1650,380,2050\n45,1750,500,2150\n0,2600,1300,2450\n";
    assert_hard_site(layers, 30.0 / (3.0 / 130.0 + 12.0 / 380.0 + 15.0 / 500.0));
}

#[test]
fn a_buried_soft_bed_is_found_under_its_cap() {
    let layers = "7,640,330,2000\n9,1550,175,1800\n50,1680,390,2100\n0,2400,1200,2450\n";
    assert_hard_site(layers, 30.0 / (7.0 / 330.0 + 9.0 / 175.0 + 14.0 / 390.0));
}

#[test]
fn a_thick_crust_does_not_make_the_soft_ground_under_it_fast() {
    let layers = "9,560,300,2000\n22,1530,135,1750\n35,1620,290,2000\n0,2300,1100,2450\n";
    assert_hard_site(layers, 30.0 / (9.0 / 300.0 + 21.0 / 135.0));
}

#[test]
fn soil_on_shallow_rock_is_not_taken_for_rock() {
    let layers = "3,330,170,1800\n6,1600,260,1950\n6,1900,750,2300\n0,3000,1500,2550\n";
    assert_hard_site(layers, 30.0 / (3.0 / 170.0 + 6.0 / 260.0 + 6.0 / 750.0 + 15.0 / 1500.0));
}

fn assert_known_site(site: &str) {
    let Some(desk) = Desk::with_data() else { return };
    let truth = json(&desk.data.join(format!("expected/{site}.json")))["vs30_m_s"].as_f64().unwrap();
    assert!(near(recorded(&desk, &[site]).vs30, truth, 0.03), "{site}: {truth}");
}

#[test]
fn two_known_sites_give_their_vs30() {
    assert_known_site("known-1");
    assert_known_site("known-2");
}

#[test]
#[ignore = "it misses its target, as docs/accuracy.md says; make accuracy runs it"]
fn the_third_known_site_gives_its_vs30() {
    assert_known_site("known-3");
}

#[test]
fn the_sesame_site_gives_its_vs30_and_its_interface() {
    let Some(desk) = Desk::with_data() else { return };
    assert!(near(recorded(&desk, &["sesame-m21"]).vs30, 230.8, 0.03));
    let model = desk.table("frames out/model.parquet");
    assert!(near(depth_to_m(&model, 450.0), 25.0, 0.15), "{model:?}");
}

#[test]
fn the_wellington_arrays_give_the_published_curve_and_one_vs30() {
    let Some(desk) = Desk::with_data() else { return };
    let estimates = [&["wghs/c50"][..], &["wghs/bigx"], &["wghs/c50", "wghs/bigx"]].map(|folders| {
        let estimate = recorded(&desk, folders);
        assert!(curve_error(&desk, &published(&desk), (3.0, 10.0)) <= 0.05, "{folders:?}");
        estimate
    });
    assert!(estimates.iter().all(|one| estimates.iter().all(|other| one.holds(other.vs30))), "{estimates:?}");
}

#[test]
fn five_seeds_agree() {
    let Some(desk) = Desk::with_data() else { return };
    let of_seed = |seed: u32| {
        desk.ok(&format!("{MAKE} DATA=\"$DATA\"/recordings/wghs/c50 OUT=out FITMODEL_FLAGS='--seed {seed}'"));
        desk.table("frames out/summary.parquet").only().number("vs30_m_s")
    };
    let (least, greatest) = extent((1..=5).map(of_seed));
    println!("five seeds: {least:.1} to {greatest:.1} m/s");
    assert!(greatest / least < 1.02);
}

#[test]
fn zurich_gives_the_reference_curve() {
    let Some(desk) = Desk::with_data() else { return };
    recorded(&desk, &["zurich"]);
    desk.ok("sed -n 's/^rayleigh,//p' \"$DATA\"/expected/zurich.csv >reference.csv");
    let (frequencies_hz, velocities_m_s): (Vec<f64>, Vec<f64>) =
        columns(&desk.path("reference.csv")).iter().map(|row| (row[0], row[1])).unzip();
    let band_hz = extent(frequencies_hz.iter().copied());
    assert!(curve_error(&desk, &Curve(frequencies_hz, velocities_m_s), band_hz) <= 0.05);
}

//! Random synthetic sites, from recordings to curves and Vs30. `make accuracy` runs them all.

use std::f64::consts::TAU;

use groundhum_signal::stats::{extent, mean, median};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::arrays::true_curve;
use crate::support::{Desk, Errors, MODEL_HEADER};

const SITES: u64 = 36;
const LAYOUTS: [&str; 4] = ["hexagon", "triangles", "L", "random"];
/// Every third site has one of these.
const HARDSHIPS: [&str; 4] = ["higher modes", "soft layer", "transients", "one direction"];

fn layout(name: &str, rng: &mut ChaCha8Rng) -> Vec<(f64, f64)> {
    let turn = rng.random_range(0.0..TAU);
    let ring = |count: i32, radius_m: f64, shift: f64| {
        (0..count).map(move |i| (radius_m, turn + TAU * (f64::from(i) + shift) / f64::from(count)))
    };
    let polar: Vec<(f64, f64)> = match name {
        "hexagon" => ring(6, rng.random_range(12.0..25.0), 0.0).collect(),
        "triangles" => ring(3, 4.0, 0.0).chain(ring(3, 13.0, 0.5)).chain(ring(3, 40.0, 0.0)).collect(),
        "L" => [4.0, 12.0, 28.0, 55.0]
            .map(|r| (r, turn))
            .into_iter()
            .chain([6.0, 15.0, 32.0, 60.0].map(|r| (r, turn + TAU / 4.0)))
            .collect(),
        _ => (0..9).map(|_| (rng.random_range(3.0..42.0), rng.random_range(0.0..TAU))).collect(),
    };
    polar
        .into_iter()
        .map(|(radius_m, angle)| (radius_m * angle.sin(), radius_m * angle.cos()))
        .chain([(0.0, 0.0)])
        .collect()
}

/// Of 2 to 5 layers, dry or saturated from some layer down.
fn model(soft_layer: bool, rng: &mut ChaCha8Rng) -> String {
    let count: usize = rng.random_range(if soft_layer { 3 } else { 2 }..=5);
    let mut speeds: Vec<f64> = std::iter::successors(Some(rng.random_range(110.0..300.0)), |vs| {
        Some(vs * rng.random_range(1.2..1.8))
    })
    .take(count - 1)
    .collect();
    speeds.push((speeds[count - 2] * rng.random_range(1.5..3.5)).clamp(500.0, 2500.0));
    if soft_layer {
        speeds.swap(0, 1);
    }
    let first_wet = if rng.random_bool(0.5) { rng.random_range(0..2) } else { count };
    let row = |(i, vs): (usize, f64)| {
        let thickness_m = if i + 1 == count {
            0.0
        } else {
            rng.random_range(3.0..12.0) * if count == 2 { 2.2 } else { 1.7f64.powi(i as i32) }
        };
        let vp = (vs * rng.random_range(1.7..2.3)).max(if i >= first_wet { 1500.0 } else { 0.0 });
        format!("{thickness_m},{vp},{vs},{}\n", 1700.0 + 0.35 * vs + rng.random_range(-50.0..100.0))
    };
    MODEL_HEADER.to_owned() + &speeds.into_iter().enumerate().map(row).collect::<String>()
}

struct Site {
    /// For f-k and SPAC, each with Rayleigh and Love.
    curves: Vec<Errors>,
    /// For each trusted point, whether the truth lies within two sigma.
    covered: Vec<bool>,
    vs30_error: f64,
    interval_holds: bool,
    interval_width: f64,
}

fn site(number: u64) -> Site {
    let first: u64 = std::env::var("GROUNDHUM_TEST_SEED").map_or(20_000, |seed| seed.parse().unwrap());
    let (desk, rng) = (Desk::new(), &mut ChaCha8Rng::seed_from_u64(first + number));
    let shape = LAYOUTS[number as usize % 4];
    let hardship =
        if number.is_multiple_of(3) { HARDSHIPS[(number / 3 + number / 12) as usize % 4] } else { "" };
    desk.write("model.csv", model(hardship == "soft layer", rng));
    desk.write(
        "stations.csv",
        layout(shape, rng)
            .iter()
            .enumerate()
            .map(|(i, (x, y))| format!("S{i},{x},{y}\n"))
            .collect::<String>(),
    );
    let flags = match hardship {
        "higher modes" => "--modes 2".to_owned(),
        "transients" => "--transients 4 --gaps 1".to_owned(),
        "one direction" => format!("--backazimuth {} --dominance 0.9", rng.random_range(0..360)),
        _ => String::new(),
    };
    desk.ok(&format!(
        "synthnoise model.csv --stations stations.csv --seed {number} --incoherent {} {flags} -o a.mseed",
        rng.random_range(0.01..0.1)
    ));
    desk.ok("make -f \"$PROJECT\"/pipelines/site.mk DATA=a.mseed STATIONS=stations.csv OUT=out");

    let (mut curves, mut covered) = (Vec::new(), Vec::new());
    for (file, wave) in
        ["fk", "spac-dispersion"].into_iter().flat_map(|file| ["rayleigh", "love"].map(|wave| (file, wave)))
    {
        let (found, truth) = (
            desk.table(&format!("frames out/{file}.csv")).having("wave", wave),
            true_curve(&desk, "model.csv", wave),
        );
        covered.extend(found.rows.iter().map(|row| {
            (row.number("velocity_m_s") - truth.at(row.number("frequency_hz"))).abs()
                <= 2.0 * row.number("sigma_m_s")
        }));
        curves.push(found.curve("velocity_m_s").errors(&truth));
    }
    let (summary, truth) = (
        desk.table("frames out/summary.csv").only().clone(),
        desk.table("siteclass model.csv").only().number("vs30_m_s"),
    );
    let [vs30, low, high] =
        ["vs30_m_s", "vs30_p05_m_s", "vs30_p95_m_s"].map(|column| summary.number(column) / truth - 1.0);
    let shown: Vec<String> = curves
        .iter()
        .map(|errors| {
            format!("{:2} {:3.1} {:4.1}", errors.count, 100.0 * errors.rms, 100.0 * errors.worst.max(0.0))
        })
        .collect();
    println!(
        "{number:2} {shape:9} {hardship:13} | {} | {truth:4.0} {:+5.1} ({:+5.1} {:+5.1})",
        shown.join(" | "),
        100.0 * vs30,
        100.0 * low,
        100.0 * high
    );
    Site {
        curves,
        covered,
        vs30_error: vs30.abs(),
        interval_holds: low <= 0.0 && 0.0 <= high,
        interval_width: high - low,
    }
}

fn assert_curves_and_vs30(sites: &[Site]) {
    let share = |truths: &mut dyn Iterator<Item = bool>| mean(truths.map(f64::from));
    let curves = || sites.iter().flat_map(|site| &site.curves).filter(|errors| errors.count > 0);
    let (worst_rms, worst_point) =
        (extent(curves().map(|errors| errors.rms)).1, extent(curves().map(|errors| errors.worst)).1);
    let covered = share(&mut sites.iter().flat_map(|site| site.covered.clone()));
    let errors = || sites.iter().map(|site| site.vs30_error);
    let (holds, width) = (
        share(&mut sites.iter().map(|site| site.interval_holds)),
        median(sites.iter().map(|site| site.interval_width)),
    );
    println!(
        "{} curves of {}: rms {:.4} at the median and {worst_rms:.4} at the worst; worst point {worst_point:.3}; within 2σ {covered:.3}",
        curves().count(),
        4 * sites.len(),
        median(curves().map(|errors| errors.rms))
    );
    println!(
        "Vs30: error {:.4} at the median and {:.4} at the worst; interval holds {holds:.2}, and is {width:.3} wide at the median",
        median(errors()),
        extent(errors()).1
    );
    assert!(worst_rms <= 0.03 && worst_point <= 0.12 && covered >= 0.85);
    assert!(median(errors()) <= 0.03 && extent(errors()).1 <= 0.08 && width <= 0.15);
    assert!(holds >= 0.8 || sites.len() < 10, "a share of so few says nothing");
    assert!(sites.iter().all(|site| site.curves[2].count >= 5), "every site has five SPAC points");
}

#[test]
fn a_few_random_sites() {
    assert_curves_and_vs30(&[3, 4, 6, 9].map(site));
}

#[test]
#[ignore = "takes minutes; run it with make accuracy"]
fn all_the_random_sites() {
    println!(
        "site | points, rms and worst error in % of f-k Rayleigh, f-k Love, SPAC Rayleigh, SPAC Love | Vs30, its error and interval in %"
    );
    assert_curves_and_vs30(&(0..SITES).map(site).collect::<Vec<_>>());
}

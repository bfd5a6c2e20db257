//! Arrays of many stations, which are analysed in parts.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::arrays::{METHODS, synthesise};
use crate::curves::{assert_promise, mode, stations};
use crate::support::{Desk, near, samples, whole_traces};

fn scatter(desk: &Desk, count: usize) {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    stations(desk, (0..count).map(|_| (rng.random_range(0.0..150.0), rng.random_range(0.0..150.0))));
}

#[test]
fn a_hundred_nodes_give_the_curve_and_a_reversed_one_is_found() {
    let desk = Desk::new();
    scatter(&desk, 102);
    desk.ok("synthnoise model.csv --stations stations.csv --duration 420 -o all.mseed");
    let mut traces = whole_traces(&desk.path("all.mseed"));
    for trace in &mut traces {
        if trace.channel.id.station == "S57" {
            samples(trace).iter_mut().for_each(|sample| *sample = -*sample);
        }
    }
    desk.write_traces("traces.arrow", &traces);
    desk.ok("ingest traces.arrow --stations stations.csv | window | spectra -o s.arrow");
    for method in ["coherency --emit dispersion --save corrections=done.csv", "fkscan --checked done.csv"] {
        let curve = desk.table(&format!("{method} s.arrow --save health=health.csv"));
        assert_eq!(curve.stderr.contains("vertical reversed"), method.starts_with("coherency"));
        assert_promise(&curve, &mode(&desk, "rayleigh", "0"), 30);
        assert_eq!(
            desk.table("frames health.csv").filter(|row| row.text("condition") != "sound").texts("station"),
            ["S57"]
        );
    }

    // Thousands of pairs must not claim more than Bessel curves can give. The true Vs30 is 245 m/s.
    let summary = desk.table("coherency s.arrow --checked done.csv --emit pairs | fitmodel --emit summary");
    assert!(near(summary.only().number("vs30_m_s"), 245.1, 0.04), "{summary:?}");

    let pairs = "coherency s.arrow --trust-stations --frequencies 5 --emit pairs";
    let thinned = desk.table(pairs);
    assert!((4900..=5000).contains(&thinned.rows.len()) && thinned.stderr.contains("has 5151 pairs"));
    assert_eq!(desk.table(&format!("{pairs} --all-pairs")).rows.len(), 102 * 101 / 2);
}

#[test]
fn a_grid_of_nodes_gives_both_waves_and_none_of_their_aliases() {
    let desk = Desk::new();
    stations(&desk, (0..49).map(|i| (8.0 * f64::from(i % 7), 8.0 * f64::from(i / 7))));
    synthesise(&desk, "");
    for method in METHODS {
        let curves = desk.table(&format!("{method} s.parquet --wave both"));
        for wave in ["rayleigh", "love"] {
            assert_promise(&curves.having("wave", wave), &mode(&desk, wave, "0"), 12);
        }
    }
}

#[test]
fn a_planned_array_over_the_limit_is_refused() {
    let desk = Desk::new();
    scatter(&desk, 501);
    desk.fails("fkscan --stations stations.csv --emit response", 1, &["stations.csv", "501 stations", "500"]);
}

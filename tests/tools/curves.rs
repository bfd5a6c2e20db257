//! What `dispersion` and `apparent` promise, on wavefields that are hard to read.

use std::path::Path;

use groundhum_signal::stats::{extent, mean, median};
use groundhum_testdata::json;

use crate::arrays::{METHODS, spectra, synthesise};
use crate::reference::{reference_folders, true_model};
use crate::support::{Curve, Desk, MODEL_HEADER, Table, columns, near};

pub fn stations(desk: &Desk, places_m: impl IntoIterator<Item = (f64, f64)>) {
    let rows = places_m.into_iter().enumerate().map(|(i, (x, y))| format!("S{i},{x},{y}\n"));
    desk.write("stations.csv", format!("station,x_m,y_m\n{}", rows.collect::<String>()));
}

fn centred_polygon(corners: u32, radius_m: f64) -> impl Iterator<Item = (f64, f64)> {
    let corner = move |i| (std::f64::consts::TAU * f64::from(i) / f64::from(corners)).sin_cos();
    (0..corners).map(corner).map(move |(x, y)| (radius_m * x, radius_m * y)).chain([(0.0, 0.0)])
}

pub fn mode(desk: &Desk, wave: &str, mode: &str) -> Curve {
    let modes =
        desk.table(&format!("fwdmodel model.csv --wave {wave} --modes 2 --fmin 0.2 --fmax 50 --points 500"));
    modes.having("mode", mode).curve("velocity_m_s")
}

/// For each point, its error as a share of the truth, and whether the truth lies within two sigma.
fn misses(points: &Table, truth: &Curve) -> Vec<(f64, bool)> {
    let each = points.rows.iter().map(|row| {
        let true_m_s = truth.at(row.number("frequency_hz"));
        let off_m_s = (row.number("velocity_m_s") - true_m_s).abs();
        (off_m_s / true_m_s, off_m_s <= 2.0 * row.number("sigma_m_s"))
    });
    each.collect()
}

/// There must be so many points, none over 12 % off and most within two sigma.
pub fn assert_promise(points: &Table, truth: &Curve, least: usize) {
    let misses = misses(points, truth);
    let (worst, covered) =
        (extent(misses.iter().map(|miss| miss.0)).1, mean(misses.iter().map(|miss| miss.1.into())));
    println!("{} points, {worst:.3} off at the worst, {covered:.2} within 2 σ", misses.len());
    assert!(misses.len() >= least && worst <= 0.12 && covered >= 0.8, "{misses:.3?}\n{}", points.stderr);
}

#[test]
fn a_second_mode_is_kept_as_apparent_velocities_and_is_a_ridge_of_the_image() {
    let desk = Desk::new();
    synthesise(&desk, "--modes 2 --mode-amplitude 1");
    let [fundamental, first] = ["0", "1"].map(|number| mode(&desk, "rayleigh", number));
    for method in METHODS {
        let curve = desk.table(&format!("{method} s.parquet --save apparent=a.csv --save image=i.csv"));
        assert_promise(&curve, &fundamental, 10);
        let (apparent, image) = (desk.table("frames a.csv"), desk.table("frames i.csv"));
        let on_first = apparent
            .filter(|row| near(row.number("apparent_m_s"), first.at(row.number("frequency_hz")), 0.05));
        assert!(on_first.rows.len() >= 8, "{method}: {apparent:?}");
        for point in &curve.rows {
            let beside = apparent.having("frequency_hz", point.text("frequency_hz")).numbers("apparent_m_s");
            assert!(
                !beside.iter().any(|&m_s| near(m_s, point.number("velocity_m_s"), 0.02)),
                "{point:?} is in both"
            );
        }
        let ridges = image
            .having("relative_power", "1.0")
            .filter(|row| (10.0..20.0).contains(&row.number("frequency_hz")));
        let off = ridges.rows.iter().map(|row| {
            let offs = [&fundamental, &first]
                .map(|mode| row.number("velocity_m_s") / mode.at(row.number("frequency_hz")));
            extent(offs.map(|ratio| ratio.ln().abs())).0
        });
        assert!(median(off) < 0.04, "{method}: {ridges:?}");
    }
}

#[test]
fn three_components_give_the_curve_with_its_signed_ellipticity() {
    let desk = Desk::new();
    synthesise(&desk, "");
    let curve = desk.table("fkscan s.parquet --component three");
    assert_promise(&curve, &mode(&desk, "rayleigh", "0"), 15);
    let truth =
        desk.table("fwdmodel model.csv --emit ellipticity --frequencies 16").only().number("ellipticity");
    let found = curve.having("frequency_hz", "16.0").only().number("ellipticity");
    assert!(near(found, truth, 0.1), "{found} for {truth}");
}

#[test]
fn a_branch_that_passes_onto_a_higher_mode_under_a_soft_cover_loses_its_label() {
    let desk = Desk::new();
    desk.write(
        "model.csv",
        format!("{MODEL_HEADER}4.7,260,135,1750\n3.5,320,170,1820\n6.5,1430,710,2300\n0,3000,1520,2550\n"),
    );
    synthesise(&desk, "--wavefield full");
    for method in METHODS {
        assert_promise(&desk.table(&format!("{method} s.parquet")), &mode(&desk, "rayleigh", "0"), 8);
    }
}

#[test]
fn a_hexagon_gives_both_curves() {
    let desk = Desk::new();
    stations(&desk, centred_polygon(6, 15.0));
    synthesise(&desk, "");
    for method in METHODS {
        assert_promise(&desk.table(&format!("{method} s.parquet")), &mode(&desk, "rayleigh", "0"), 8);
    }
}

#[test]
fn a_centred_triangle_gives_a_curve_in_noise_from_one_side() {
    let desk = Desk::new();
    stations(&desk, centred_polygon(3, 15.0));
    synthesise(&desk, "--backazimuth 107");
    assert_promise(&desk.table("coherency s.parquet --emit dispersion"), &mode(&desk, "rayleigh", "0"), 8);
}

#[test]
fn a_miniature_array_is_told_that_its_waves_are_too_long() {
    let desk = Desk::new();
    stations(&desk, centred_polygon(3, 0.3));
    synthesise(&desk, "--incoherent 0.005");
    for method in METHODS {
        let curve = desk.table(&format!("{method} s.parquet --save rejected=r.csv"));
        assert!(curve.rows.is_empty() && curve.stderr.contains("add a wider array"), "{curve:?}");
        let reasons = desk.table("frames r.csv");
        assert!(
            !reasons.rows.is_empty() && reasons.having("reason", "incoherent").rows.is_empty(),
            "{reasons:?}"
        );
    }
}

#[test]
fn vertical_sensors_keep_waves_that_are_longer_than_the_aperture() {
    let desk = Desk::new();
    let arm_m = [-45.0, -20.0, -7.0, 3.0, 12.0, 28.0, 45.0];
    stations(&desk, arm_m.into_iter().flat_map(|m| [(m, 0.0), (0.0, m)]));
    desk.ok("synthnoise model.csv --stations stations.csv --duration 600 --modes 2 --mode-amplitude 0.3 \
             | ingest --stations stations.csv --select '*.*.*.HHZ' | window | spectra -o s.parquet");
    let long = desk.table("coherency s.parquet --emit dispersion");
    let long = long.filter(|row| row.number("velocity_m_s") / row.number("frequency_hz") > 0.75 * 90.0);
    assert_promise(&long, &mode(&desk, "rayleigh", "0"), 4);
}

#[test]
fn a_line_declines_where_the_noise_is_one_sided() {
    let desk = Desk::new();
    stations(&desk, [0.0, 3.0, 8.0, 16.0, 28.0, 45.0].map(|x| (x, 0.0)));
    synthesise(&desk, "");
    assert_promise(&desk.table("coherency s.parquet --emit dispersion"), &mode(&desk, "rayleigh", "0"), 8);
    synthesise(&desk, "--backazimuth 60 --dominance 0.7");
    let curve = desk.table("coherency s.parquet --emit dispersion --save findings=f.csv");
    assert!(curve.rows.is_empty(), "{curve:?}");
    let finding = desk.table("frames f.csv").having("code", "stations-on-a-line");
    assert!(finding.only().text("message").contains("too much"), "{finding:?}");
}

#[test]
fn zurich_gives_rayleigh_waves_by_both_methods_and_love_waves_by_spac() {
    let Some(desk) = Desk::with_data() else { return };
    spectra(&desk, "zurich");
    // One whole window is left between the hammer blows, which is too little for Love waves by f-k.
    for (method, waves) in METHODS.into_iter().zip([&["rayleigh"][..], &["rayleigh", "love"]]) {
        let both = desk.table(&format!("{method} zurich.parquet --wave both"));
        for wave in waves {
            desk.ok(&format!("sed -n 's/^{wave},//p' \"$DATA\"/expected/zurich.csv >reference.csv"));
            let (hz, m_s) = columns(&desk.path("reference.csv")).iter().map(|row| (row[0], row[1])).unzip();
            let errors = both.having("wave", wave).curve("velocity_m_s").errors(&Curve(hz, m_s));
            println!("zurich, {method}, {wave}: {errors:.3?}");
            assert!(errors.count >= 6 && errors.worst <= 0.12 && errors.rms <= 0.04);
        }
    }
}

/// What `make` left of one simulated site.
#[derive(Default)]
struct Site {
    misses: Vec<(f64, bool)>,
    /// The frequencies at which either method has the fundamental Rayleigh mode.
    rayleigh_hz: Vec<f64>,
}

fn reference_site(desk: &Desk, folder: &Path) -> Site {
    let truth = json(&folder.join("truth.json"));
    desk.write("model.csv", true_model(&truth));
    let (mut site, mut shown) = (Site::default(), String::new());
    for wave in ["rayleigh", "love"] {
        let truth = mode(desk, wave, "0");
        for file in ["fk.parquet", "spac-dispersion.parquet"] {
            if std::fs::copy(folder.join("results").join(file), desk.path(file)).is_err() {
                shown += " |     missing";
                continue;
            }
            let points = desk.table(&format!("frames {file}")).having("wave", wave);
            assert!(points.texts("mode").iter().all(|mode| *mode == "0"));
            let own = misses(&points, &truth);
            shown += &format!(
                " | {:3} {:5.1} %",
                own.len(),
                100.0 * extent(own.iter().map(|miss| miss.0)).1.max(0.0)
            );
            site.misses.extend(own);
            site.rayleigh_hz
                .extend(points.numbers("frequency_hz").into_iter().filter(|_| wave == "rayleigh"));
        }
    }
    site.rayleigh_hz.sort_by(f64::total_cmp);
    site.rayleigh_hz.dedup();
    println!("{:8}{shown}", folder.file_name().unwrap().display());
    site
}

#[test]
#[ignore = "needs the sites that make accuracy simulates"]
fn the_points_of_the_reference_sites_lie_on_their_mode() {
    let (desk, folders) = (Desk::new(), reference_folders());
    println!("the points and their worst error: Rayleigh by f-k and SPAC, then Love by each");
    let sites: Vec<Site> = folders.iter().map(|folder| reference_site(&desk, folder)).collect();
    let all = || sites.iter().flat_map(|site| &site.misses);
    let (wrong, covered) =
        (mean(all().map(|miss| (miss.0 > 0.12).into())), mean(all().map(|miss| miss.1.into())));
    let poor = sites.iter().filter(|site| site.rayleigh_hz.len() < 8).count();
    println!(
        "{} points at {} sites: {:.2} % are over 12 % off, and {:.1} % within 2 σ; {poor} sites have the fundamental \
         Rayleigh mode at under eight frequencies",
        all().count(),
        sites.len(),
        100.0 * wrong,
        100.0 * covered
    );
    assert!(wrong <= 0.005 && covered >= 0.9 && poor <= 3);
}

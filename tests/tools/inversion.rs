//! `fitmodel`.

use groundhum_signal::stats::{extent, median, quantile, rms};
use groundhum_testdata::json;

use crate::arrays::{SESAME_MODEL, published, spectra, true_curve};
use crate::support::{Desk, MODEL_HEADER, Row, Table, near};

fn summary(desk: &Desk, script: &str) -> Row {
    let summary = desk.table(&format!("{script} --emit summary")).only().clone();
    println!(
        "{script}: {}",
        ["vs30_m_s", "vs30_p05_m_s", "vs30_p95_m_s", "misfit"]
            .map(|column| format!("{:.1}", summary.number(column)))
            .join(" ")
    );
    summary
}

/// The depth at which a model first reaches a velocity.
fn depth_to_m(model: &Table, vs_m_s: f64) -> f64 {
    model
        .rows
        .iter()
        .take_while(|row| row.number("vs_m_s") < vs_m_s)
        .map(|row| row.number("thickness_m"))
        .sum()
}

#[test]
fn the_known_sites_give_their_vs30_from_either_curve_or_from_spac_directly() {
    let Some(desk) = Desk::with_data() else { return };
    for site in ["known-1", "known-2", "known-3"] {
        spectra(&desk, site);
        let truth = json(&desk.data.join(format!("expected/{site}.json")))["vs30_m_s"].as_f64().unwrap();
        for data in ["fkscan", "coherency"] {
            assert!(
                near(
                    summary(&desk, &format!("{data} {site}.parquet | fitmodel")).number("vs30_m_s"),
                    truth,
                    0.05
                ),
                "{site} {data}: {truth}"
            );
        }
    }
}

#[test]
fn the_sesame_site_gives_its_vs30_and_its_interface() {
    let Some(desk) = Desk::with_data() else { return };
    spectra(&desk, "sesame-m21");
    desk.ok("fkscan sesame-m21.parquet -o fk.csv; coherency sesame-m21.parquet -o spac.csv; hvratio sesame-m21.parquet -o hv.csv");
    for inputs in ["fk.csv spac.csv hv.csv", "spac.csv"] {
        assert!(
            near(
                summary(&desk, &format!("fitmodel {inputs} --save model=m.csv --save fit=fit.csv"))
                    .number("vs30_m_s"),
                230.8,
                0.05
            ),
            "{inputs}"
        );
        let model = desk.table("frames m.csv");
        assert!(near(depth_to_m(&model, 450.0), 25.0, 0.15), "{model:?}");
    }
    let rings = desk.table("frames fit.csv").having("kind", "spac");
    assert!(
        rings.numbers("observed").iter().any(|&real| real < -0.2)
            && median(rings.numbers("ring_residual")) < 0.12,
        "past the first minimum"
    );
}

#[test]
fn wellington_is_fitted_and_five_seeds_agree() {
    let Some(desk) = Desk::with_data() else { return };
    spectra(&desk, "wghs/c50");
    spectra(&desk, "wghs/bigx");
    assert!((200.0..300.0).contains(&summary(&desk, "fkscan c50.parquet | fitmodel").number("vs30_m_s")));
    let (low_hz, high_hz) = extent(
        desk.table("fkscan c50.parquet bigx.parquet --save dispersion=fk.csv").numbers("frequency_hz"),
    );
    let (least, greatest) = extent((1..=5).map(|seed| {
        summary(&desk, &format!("fitmodel fk.csv --seed {seed} --save model=m.csv")).number("vs30_m_s")
    }));
    let errors = desk
        .table(&format!("fwdmodel m.csv --fmin {low_hz} --fmax {high_hz} --points 30"))
        .curve("velocity_m_s")
        .errors(&published(&desk));
    println!("{errors:.3?}");
    assert!(greatest / least < 1.03 && errors.rms < 0.05);
}

#[test]
fn hv_finds_bedrock_below_the_arrays_reach() {
    let desk = Desk::new();
    desk.write("model.csv", format!("{MODEL_HEADER}8,400,180,1800\n132,1600,330,2000\n0,3500,1800,2500\n"));
    desk.ok("synthnoise model.csv --stations stations.csv --emit traces | window | spectra -o s.parquet");
    desk.ok("coherency s.parquet --wave both --emit dispersion -o c.csv && hvratio s.parquet -o hv.csv --save peak=peak.csv");
    let alone = summary(&desk, "fitmodel c.csv").number("resolved_depth_m");
    for inputs in ["hv.csv", "hv.csv --hv-model ellipticity --effort 0.5", "peak.csv"] {
        let joint =
            summary(&desk, &format!("fitmodel c.csv {inputs} --save model=m.csv")).number("resolved_depth_m");
        let depth_m = depth_to_m(&desk.table("frames m.csv"), 700.0);
        println!("bedrock at {depth_m:.0} m, resolved to {joint} m from {alone} m");
        assert!(alone < 120.0 && joint > alone && near(depth_m, 140.0, 0.15), "{inputs}");
    }
}

/// With `m21.csv`, and its exact curve as `c.csv`.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("m21.csv", SESAME_MODEL);
    desk.write("two.toml", "layers = 2\n");
    desk.ok("fwdmodel m21.csv --fmin 2.5 --fmax 20 --points 25 -o c.csv");
    desk
}

#[test]
fn the_tables_agree_with_one_another_and_a_seed_gives_the_same_bits() {
    let desk = desk();
    let command =
        "fitmodel c.csv --effort 0.3 --save ensemble=e.csv --save profile=p.csv --save summary=s.csv";
    desk.ok(&format!("{command} --threads 1 >one && {command} --threads 3 >three && cmp one three"));
    let (summary, all) =
        (desk.table("frames s.csv").only().clone(), desk.table("siteclass e.csv").numbers("vs30_m_s"));
    assert!(near(desk.table("siteclass one").only().number("vs30_m_s"), summary.number("vs30_m_s"), 1e-12));
    assert!(
        near(quantile(all.iter().copied(), 0.05), summary.number("vs30_p05_m_s"), 1e-12)
            && near(median(all), summary.number("vs30_m_s"), 0.01)
    );
    assert!(summary.number("vs30_p05_m_s") < 230.8 && 230.8 < summary.number("vs30_p95_m_s"));
    let profile = desk.table("frames p.csv").having("depth_m", "10.0");
    assert!(profile.only().number("vs_p05_m_s") < 200.0 && 200.0 < profile.only().number("vs_p95_m_s"));
}

#[test]
fn higher_modes_and_love_waves_are_fitted_and_wrong_points_are_not_obeyed() {
    let desk = desk();
    desk.ok("fwdmodel m21.csv --wave both --modes 2 --fmin 3 --fmax 20 --points 15 -o c.csv");
    desk.ok("printf 'frequency_hz,velocity_m_s,sigma_m_s\\n7.1,300,3\\n7.6,295,3\\n' >wrong.csv");
    let summary = summary(&desk, "fitmodel c.csv wrong.csv --bounds two.toml --save fit=fit.csv");
    assert!(
        near(summary.number("vs30_m_s"), 230.8, 0.01)
            && summary.text("warnings").contains("down-weighted: rayleigh 7.10 Hz, rayleigh 7.60 Hz"),
        "{summary:?}"
    );
    let kept = desk.table("frames fit.csv").filter(|row| row.number("weight") > 0.1);
    assert!(
        kept.texts("mode").contains(&"1")
            && rms(kept.rows.iter().map(|row| row.number("predicted") / row.number("observed") - 1.0)) < 0.02
    );
}

#[test]
fn a_reversal_comes_only_where_the_data_ask_for_it() {
    let desk = desk();
    let has_reversal = |model: &Table| !model.numbers("vs_m_s").is_sorted();
    assert!(!has_reversal(&desk.table("fitmodel c.csv --effort 0.3")));
    desk.write("soft.csv", format!("{MODEL_HEADER}5,600,300,1900\n10,320,160,1800\n0,1400,700,2200\n"));
    let model = desk.table("fwdmodel soft.csv --wave both --fmin 3 --fmax 30 --points 25 | fitmodel --effort 0.5 --save model=m.csv");
    assert!(has_reversal(&model) && true_curve(&desk, "m.csv", "love").at(10.0) < 260.0, "{model:?}");
}

#[test]
fn data_that_enter_twice_count_once() {
    let desk = desk();
    desk.ok("synthnoise m21.csv --stations stations.csv --duration 400 --emit traces | window | spectra | coherency -o spac.csv --save dispersion=c.csv");
    let [once, twice] = ["c.csv", "c.csv spac.csv c.csv"]
        .map(|inputs| desk.table(&format!("fitmodel {inputs} --bounds two.toml --emit summary")));
    assert!(twice.stderr.contains("same data") && twice.stderr.contains("count once"), "{}", twice.stderr);
    let width =
        |summary: &Table| summary.only().number("vs30_p95_m_s") - summary.only().number("vs30_p05_m_s");
    assert!(near(width(&twice), width(&once), 0.05));
}

#[test]
fn hv_alone_asks_for_a_bound_and_then_gives_the_other() {
    let desk = desk();
    desk.write("bounds.toml", "dry = true\nwater_table_m = 1000\n[[layer]]\nvs_m_s = 200\nvp_m_s = 500\nthickness_m = [5, 100]\n[[layer]]\nvs_m_s = [700, 1400]\n");
    for (table, theory) in [("transfer", "sh"), ("diffuse", "diffuse")] {
        desk.ok(&format!("fwdmodel m21.csv --emit {table} --fmin 0.5 --fmax 5 -o hv.parquet"));
        desk.fails("fitmodel hv.parquet", 1, &["trade off", "--bounds"]);
        let model =
            desk.table(&format!("fitmodel hv.parquet --hv-model {theory} --bounds bounds.toml --effort 0.5"));
        assert!(
            near(depth_to_m(&model, 500.0), 25.0, 0.05)
                && model.stderr.contains("only as good as the bounds"),
            "{model:?}"
        );
    }
}

#[test]
fn the_taipei_fitness_finds_the_model_behind_exact_curves() {
    let desk = desk();
    let model = desk.table("fwdmodel m21.csv --emit transfer -o hv.csv && fitmodel c.csv hv.csv --fitness taipei --bounds two.toml");
    assert!(
        near(depth_to_m(&model, 500.0), 25.0, 0.05) && near(model.numbers("vs_m_s")[0], 200.0, 0.03),
        "{model:?}"
    );
}

#[test]
fn bounds_are_written_read_back_checked_and_reported_when_hit() {
    let desk = desk();
    desk.ok("fitmodel c.csv --emit bounds -o b.toml && fitmodel c.csv --bounds b.toml --emit bounds | cmp - b.toml");
    for (bounds, words) in [
        ("vs = [1, 2]", "'vs' is no bound"),
        ("vs_m_s = [300, 200]", "[least, greatest]"),
        ("layers = ", "line 1"),
        ("vs_m_s = [500, 600]\nbedrock_vs_m_s = 200", "no model lies within"),
    ] {
        desk.write("b.toml", bounds);
        desk.fails("fitmodel c.csv --bounds b.toml --effort 0.1", 1, &[words]);
    }
    desk.write("b.toml", "layers = 2\nvs_m_s = [260, 400]\n");
    let warnings = summary(&desk, "fitmodel c.csv --bounds b.toml").text("warnings").to_owned();
    assert!(warnings.contains("layer 1 sits on a bound") && warnings.contains("fit is poor"), "{warnings}");
    let shallow = summary(&desk, "fwdmodel m21.csv --fmin 8 --fmax 30 --points 12 | fitmodel --effort 0.3");
    assert!(
        shallow.text("warnings").contains("not 30 m") && shallow.number("resolved_depth_m") < 15.0,
        "{shallow:?}"
    );
    desk.fails(
        "printf 'frequency_hz,velocity_m_s\\n5,0.21\\n' | fitmodel",
        1,
        &["line 2", "velocity_m_s is 0.21", "SI units"],
    );
}

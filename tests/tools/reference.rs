//! Vs30 of the simulated sites that `make accuracy` has run, without and with hammer shots.

use std::path::{Path, PathBuf};

use groundhum_base::words::shell_word;
use groundhum_signal::stats::median;
use groundhum_testdata::{json, numbers};

use crate::sites::{Estimate, made};
use crate::support::{Desk, near};

/// Each site's folder.
pub fn reference_folders() -> Vec<PathBuf> {
    let root = std::env::var("GROUNDHUM_REFERENCE_SITES").expect("run make accuracy");
    let mut folders: Vec<PathBuf> =
        std::fs::read_dir(root).unwrap().map(|entry| entry.unwrap().path()).collect();
    folders.retain(|folder| folder.join("truth.json").exists());
    folders.sort();
    folders
}

/// The true layers of a site, as a model file.
pub fn true_model(truth: &serde_json::Value) -> String {
    let layers = truth["layers"].as_array().unwrap().iter().map(numbers);
    let row = |layer: Vec<f64>| layer.iter().map(f64::to_string).collect::<Vec<_>>().join(",") + "\n";
    format!("thickness_m,vp_m_s,vs_m_s,density_kg_m3,qs\n{}", layers.map(row).collect::<String>())
}

/// A simulated site that `make accuracy` has run: its true Vs30, and what was found, unless `make` failed.
fn reference_site(desk: &Desk, folder: &Path) -> (f64, Option<Estimate>) {
    let truth_m_s = json(&folder.join("truth.json"))["vs30_m_s"].as_f64().unwrap();
    let copied = std::fs::copy(folder.join("results/summary.parquet"), desk.path("summary.parquet"));
    let estimate = copied.ok().map(|_| Estimate::of(desk.table("frames summary.parquet").only()));
    let shown = estimate.map_or("failed".to_owned(), |found| {
        let [vs30, low, high] =
            [found.vs30, found.low, found.high].map(|m_s| 100.0 * (m_s / truth_m_s - 1.0));
        format!(
            "{vs30:+5.1} % ({low:+5.1} to {high:+5.1}){}",
            if found.is_determined { "" } else { " undetermined" }
        )
    });
    println!("{:8} {truth_m_s:4.0} m/s  {shown}", folder.file_name().unwrap().display());
    (truth_m_s, estimate)
}

#[test]
#[ignore = "needs the sites that make accuracy simulates"]
fn the_reference_sites_give_their_vs30_and_an_interval_that_holds_it() {
    let (desk, folders) = (Desk::new(), reference_folders());
    let sites: Vec<_> = folders.iter().map(|folder| reference_site(&desk, folder)).collect();
    let found: Vec<(f64, Estimate)> =
        sites.iter().filter_map(|&(truth, estimate)| Some((truth, estimate?))).collect();
    let count =
        |is_so: &dyn Fn(f64, &Estimate) -> bool| found.iter().filter(|site| is_so(site.0, &site.1)).count();

    let failed = sites.len() - found.len();
    let error = median(found.iter().map(|(truth, estimate)| (estimate.vs30 / truth - 1.0).abs()));
    let high = count(&|truth, estimate| estimate.vs30 > truth);
    let undetermined = failed + count(&|_, estimate| !estimate.is_determined);
    let off =
        undetermined + count(&|truth, estimate| estimate.is_determined && !near(estimate.vs30, truth, 0.05));
    let misleading = count(&|truth, estimate| !near(estimate.vs30, truth, 0.1) && !estimate.holds(truth));
    let held = count(&|truth, estimate| estimate.holds(truth)) as f64 / sites.len() as f64;
    let width = median(found.iter().map(|(_, estimate)| estimate.width()));
    // The counts are required of 76 sites, and in proportion of fewer or more.
    let [most_off, most_undetermined] = [9, 4].map(|of_76| of_76 * sites.len() / 76);
    println!("\n| of {} sites | measured | required |\n|---|---|---|", sites.len());
    println!("| error of Vs30 at the median | {:.1} %; {high} read high | 2 % or less |", 100.0 * error);
    println!("| sites over 5 % off, or undetermined | {off} | {most_off} or fewer |");
    println!("| undetermined | {undetermined} | {most_undetermined} or fewer |");
    println!("| over 10 % off, with the truth outside the interval | {misleading} | none |");
    println!("| the 5 to 95 % interval holds the truth | {:.0} % | 85 % or more |", 100.0 * held);
    println!("| its width at the median | {:.1} % | 10 % or less |", 100.0 * width);
    assert!(error <= 0.02 && off <= most_off && undetermined <= most_undetermined && misleading == 0);
    assert!(held >= 0.85 && width <= 0.1);
}

#[test]
#[ignore = "needs the sites that make accuracy simulates"]
fn shots_bring_thin_covers_and_shallow_rock_within_five_per_cent() {
    let desk = Desk::new();
    let (mut errors, mut widths_before, mut widths_after) = (Vec::new(), Vec::new(), Vec::new());
    for folder in reference_folders() {
        let truth = json(&folder.join("truth.json"));
        let is_of_family = truth["family"] == "thin_cover" || truth["family"] == "shallow_rock";
        if !(is_of_family || folder.ends_with("log-31") || folder.ends_with("log-33")) {
            continue;
        }
        desk.write("model.csv", true_model(&truth));
        desk.ok(&format!(
            "rm -rf site && mkdir -p site/shots && cp -R {}/array-* site \
             && synthnoise model.csv --emit shots -o site/shots/line.sgy",
            shell_word(folder.to_str().unwrap())
        ));
        let (truth_m_s, before) = reference_site(&desk, &folder);
        let after = made(&desk, "DATA=site");
        println!("with shots {:+5.1} %", 100.0 * (after.vs30 / truth_m_s - 1.0));
        errors.push((after.vs30 / truth_m_s - 1.0).abs());
        widths_before.push(before.unwrap().width());
        widths_after.push(after.width());
    }
    let off = errors.iter().filter(|&&error| error > 0.05).count();
    let (before, after) = (median(widths_before), median(widths_after));
    println!(
        "with shots, {off} of {} sites are over 5 % off, and the median interval is {:.1} % wide, for {:.1} %",
        errors.len(),
        100.0 * after,
        100.0 * before
    );
    assert!(off == 0 && after < before);
}

//! A stage is redone when the content of what it depends on has changed, and only then.

use crate::support::{Project, near};

const ONE_MINUTE: &str = "start,end\n2024-01-01T00:00:10,2024-01-01T00:00:50\n";
const TWO_MINUTES: &str = "start,end\n2024-01-01T00:00:10,2024-01-01T00:01:50\n";

/// Every result is newer than anything that can change, as within one second under a make that counts whole ones.
fn date_results_ahead(project: &Project) {
    project.ok("find p/results -type f -exec touch -t 209901010000 {} +");
}

#[test]
fn a_file_in_a_flag_counts_by_its_content_whatever_the_times() {
    for (kind, table) in [("site", "peak.csv"), ("survey", "sites.csv")] {
        let (project, flags) = (Project::new(kind), "WINDOW_FLAGS='--reject none --exclude times.csv'");
        project.record(".", &project.stations(1), "");
        for (times, windows) in [(ONE_MINUTE, 4.0), (TWO_MINUTES, 3.0)] {
            project.write("p/times.csv", times);
            project.make(flags);
            assert_eq!(project.result(table).only().number("windows"), windows, "{kind}");
            date_results_ahead(&project);
        }
        project.ok("touch p/times.csv p/recordings/*");
        assert_eq!(project.remade(flags, [table, "report.html"]), [false; 2], "{kind}");
    }
}

#[test]
fn an_older_list_of_the_same_size_is_another_list_and_a_deleted_result_comes_back() {
    let list = |scale: f64| {
        let row =
            |(name, x, y): (&str, f64, f64)| format!("{name},{:+06.1},{:+06.1}\n", x * scale, y * scale);
        let places = [
            ("A", 0.0, 0.0),
            ("B", 0.0, 8.0),
            ("C", 7.0, -4.0),
            ("D", -7.0, -4.0),
            ("E", 0.0, -22.0),
            ("F", 19.0, 11.0),
            ("G", -19.0, 11.0),
        ];
        format!("station,x_m,y_m\n{}", places.map(row).concat())
    };
    let project = Project::new("site");
    project.record(".", &list(1.0), "");
    project.write("wrong.csv", list(1.4));
    project.ok("touch -t 200101010000 p/recordings/stations.csv wrong.csv; cp -p p/recordings/stations.csv right.csv");
    let [wrong_m_s, right_m_s] = ["wrong", "right"].map(|name| {
        project.ok(&format!("cp -p {name}.csv p/recordings/stations.csv"));
        project.make("METHODS=fk");
        project.result("summary.csv").only().number("vs30_m_s")
    });
    assert!(near(right_m_s, 245.1, 0.1) && wrong_m_s > 1.15 * right_m_s, "{wrong_m_s} {right_m_s}");

    project.ok("rm p/results/fk-rejected.csv p/results/class.csv");
    let results = ["fk-rejected.csv", "class.csv", "spectra-1.parquet", "model.parquet"];
    assert_eq!(project.remade("METHODS=fk", results), [true, true, false, false]);
    project.review("[report]\nclient = 'Harbour Board'\n");
    assert_eq!(
        project.remade("METHODS=fk", ["report.html", "fk.csv", "model.parquet"]),
        [true, false, false]
    );
}

#[test]
fn a_result_that_was_edited_is_kept_aside_made_again_and_reported() {
    for (kind, folder, name) in
        [("site", ".", "peak.csv"), ("survey", ".", "sites.csv"), ("survey", "sites/S00", "peak.parquet")]
    {
        let (project, path) = (Project::new(kind), format!("p/results/{folder}/{name}"));
        project.record(".", &project.stations(1), "");
        project.make("");
        let made = project.read(&path);
        project.write(&path, "station,f0_hz\nS00,9\n");
        let said = project.make("").stderr;
        assert!(said.contains("edited by hand") && said.contains("review.toml"), "{said}");
        assert!(project.read(&path) == made && project.warnings().contains(&"result-edited".to_owned()));
        assert!(project.text(&format!("p/results/{folder}/edited/{name}")).contains("S00,9"));
        project.ok(&format!("rm -r p/results/{folder}/edited"));
        assert!(!project.make("").stderr.contains("edited"), "{kind} {name}");
    }
}

#[test]
fn a_new_array_tool_redoes_the_array_sites_of_a_survey_and_no_station() {
    let project = Project::new("survey");
    project.record("dock", &project.stations(4), "");
    project.record(".", "station,x_m,y_m\nP1,0,0\n", "");
    project
        .ok("mkdir p/bin && for tool in \"$TOOLS\"/*; do [ ! -f \"$tool\" ] || ln -s \"$tool\" p/bin; done");
    let dock = "sites/DOCK-".to_owned() + project.ok("make -s -C p BIN=bin FITMODEL_FLAGS='--effort 0.05' >&2; ls p/results/sites | sed -n s/DOCK-//p").stdout.trim();
    let results =
        [format!("{dock}/fk.parquet"), format!("{dock}/spac.parquet"), "sites/P1/peak.parquet".to_owned()];
    let results = results.each_ref().map(String::as_str);
    // fkscan takes the check of the stations from coherency.
    for (tool, expected) in [("fkscan", [true, false, false]), ("coherency", [true, true, false])] {
        project.ok(&format!("rm p/bin/{tool}; printf '#!/bin/sh\\nexec \"$TOOLS/{tool}\" \"$@\"\\n' >p/bin/{tool}; chmod +x p/bin/{tool}"));
        assert_eq!(project.remade("BIN=bin", results), expected, "{tool}");
    }
    project.ok(&format!("cd p/results; rm {} {}", results[0], results[2]));
    assert_eq!(project.remade("BIN=bin", results), [true, false, true]);
}

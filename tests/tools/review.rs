//! The review file, given to single tools and to `make`.

use crate::support::{Desk, Project, Table, near, samples, whole_traces};

#[test]
fn any_tool_obeys_the_file_and_warns_of_an_entry_that_matches_nothing() {
    let desk = Desk::new();
    desk.ok("synthnoise model.csv --stations stations.csv --duration 300 --sample-rate 20 -o a.mseed");
    desk.ok("ingest a.mseed --stations stations.csv | window --reject none | spectra -o all.parquet");
    desk.write(
        "review.toml",
        "[[station]]\nname = 'S03'\naction = 'drop'\n\
         [[exclude]]\nstation = 'S01'\nstart = 2024-01-01T00:01:30Z\nend = 2024-01-01T00:02:30Z\n\
         [[station]]\nname = 'S33'\naction = 'drop'\n",
    );
    for command in [
        "hvratio all.parquet --review review.toml",
        "ingest a.mseed | window --reject none --review review.toml | spectra | hvratio --review review.toml",
    ] {
        let peaks = desk.table(&format!("{command} --emit peak"));
        let windows = |name: &str| peaks.having("station", name).numbers("windows");
        assert_eq!(["S00", "S01", "S03"].map(windows), [vec![5.0], vec![3.0], vec![]], "{command}");
        assert!(peaks.stderr.contains("line 8 of review.toml matches nothing"), "{}", peaks.stderr);
        assert!(
            !peaks.stderr.contains("line 1 of") && !peaks.stderr.contains("line 4 of"),
            "{}",
            peaks.stderr
        );
    }
    desk.write("review.toml", "[[station]]\nname = 'S03'\nacton = 'drop'\n");
    desk.fails("hvratio all.parquet --review review.toml", 1, &["review.toml, line 3", "acton"]);
}

fn in_band(table: &Table, (low_hz, high_hz): (f64, f64)) -> Table {
    table.filter(|row| (low_hz..=high_hz).contains(&row.number("frequency_hz")))
}

#[test]
fn every_kind_of_decision_reaches_the_fit_and_the_report() {
    let project = Project::new("site");
    project.record(".", &project.stations(10), "");
    let mut traces = whole_traces(&project.path("p/recordings/a.mseed"));
    let upside_down = traces
        .iter_mut()
        .find(|trace| trace.channel.id.station == "S02" && trace.channel.id.channel.ends_with('Z'));
    samples(upside_down.unwrap()).iter_mut().for_each(|sample| *sample = -*sample);
    project.write_traces("p/recordings/a.mseed", &traces);
    project.ok("fwdmodel model.csv --frequencies 25,30,35 --format csv | cut -d, -f4,5 >p/masw.csv");
    project.write("p/old.csv", "frequency_hz,velocity_m_s\n9,400\n12,380\n");
    project.write("p/borehole.csv", "thickness_m,vs_m_s\n30,138\n");
    project.review(
        "[[station]]\nname = 'S03'\naction = 'drop'\nreason = 'on a <b>manhole'\n\
         [[station]]\nname = 'S02'\naction = 'reverse'\n\
         [[exclude]]\nstation = 'S01'\nstart = 2024-01-01T00:01:10Z\nend = 2024-01-01T00:01:20Z\n\
         [[peak]]\nstation = 'S04'\nnone = true\n\
         [[curve]]\nrange_hz = [6, 8]\naction = 'drop'\nreason = 'a pump next door'\n\
         [[curve]]\nrange_hz = [10, 11]\nwave = 'love'\naction = 'mode'\nmode = 1\n\
         [[curve]]\nrange_hz = [60, 80]\naction = 'drop'\n\
         [[data]]\nfile = 'masw.csv'\nuse = 'fit'\n\
         [[data]]\nfile = 'borehole.csv'\nuse = 'compare'\n\
         [[data]]\nfile = 'old.csv'\nuse = 'compare'\n\
         [bounds]\nbedrock_depth_m = [33, 34]\n",
    );
    let said = project.make("").stderr;

    let (peaks, pairs) = (project.result("peak.csv"), project.result("spac-pairs.parquet"));
    assert!(!peaks.texts("station").contains(&"S03") && !pairs.texts("first").contains(&"S03"));
    assert_eq!(project.result("fk-health.csv").having("station", "S02").only().text("condition"), "reversed");
    assert!(
        project
            .result("rejected-1.csv")
            .having("station", "S01")
            .texts("start")
            .contains(&"2024-01-01T00:01:00Z")
    );
    assert_eq!(peaks.filter(|row| row.text("f0_hz").is_empty()).texts("station"), ["S04"]);

    let fit = project.result("fit.csv").filter(|row| ["dispersion", "spac"].contains(&row.text("kind")));
    for table in [&project.result("fk.csv"), &project.result("spac-dispersion.csv"), &pairs, &fit] {
        assert!(in_band(table, (6.0, 8.0)).rows.is_empty() && !in_band(table, (8.0, 10.0)).rows.is_empty());
    }
    for name in ["fk-apparent.parquet", "spac-apparent.parquet", "spac.parquet"] {
        assert!(in_band(&project.result(name), (6.0, 8.0)).rows.is_empty(), "{name}");
    }
    for table in [project.result("fk.csv"), project.result("spac-dispersion.csv")] {
        let modes = in_band(&table, (10.0, 11.0)).having("wave", "love").numbers("mode");
        assert!(!modes.is_empty() && modes.iter().all(|&mode| mode == 1.0), "{modes:?}");
    }
    assert!(
        in_band(&fit, (10.0, 11.0))
            .having("kind", "spac")
            .texts("method")
            .iter()
            .all(|&motion| motion == "vertical")
    );
    assert_eq!(in_band(&fit, (24.0, 36.0)).having("kind", "dispersion").rows.len(), 3);
    assert!((33.0..=34.0).contains(&project.result("model.csv").numbers("thickness_m").iter().sum::<f64>()));

    let found = project.result("findings.csv");
    assert!(found.having("code", "log-disagrees").only().text("message").contains("138 m/s"));
    assert!(found.having("code", "curve-disagrees").only().text("message").contains("old.csv"));
    let unmatched = found.having("code", "review-unmatched");
    assert!(
        unmatched.only().text("message").starts_with("the decision on line 24 ")
            && !unmatched.only().text("message").contains('|')
    );
    assert_eq!(said.matches("matches nothing").count(), 1, "{said}");

    let page = project.report();
    assert!(page.contains("a pump next door") && page.contains("on a &lt;b&gt;manhole"));

    project.review("[[curve]]\nrange = [6, 8]\n");
    let refused = project.try_make("");
    assert!(
        refused.code == 2 && refused.stderr.contains("review.toml, line 2") && !project.has("report.html")
    );
}

#[test]
fn a_station_and_points_that_the_tools_doubt_are_used_on_the_engineers_word() {
    let project = Project::new("site");
    project.record(".", &project.stations(10), "");
    let mut traces = whole_traces(&project.path("p/recordings/a.mseed"));
    traces
        .iter_mut()
        .filter(|trace| trace.channel.id.station == "S05")
        .for_each(|trace| samples(trace).reverse());
    project.write_traces("p/recordings/a.mseed", &traces);
    let is_used = || project.result("fk-health.csv").having("station", "S05").only().text("used") == "true";
    project.make("METHODS=fk");
    let doubted = project.result("fk-rejected.csv").filter(|row| !row.text("doubtful_m_s").is_empty());
    let (wave, hz) = (doubted.rows[0].text("wave"), doubted.rows[0].number("frequency_hz"));
    assert!(!is_used());

    let (low_hz, high_hz) = (0.99 * hz, 1.01 * hz);
    project
        .review(&format!("[[curve]]\nrange_hz = [{low_hz}, {high_hz}]\nwave = '{wave}'\naction = 'keep'\n"));
    project.make("METHODS=fk");
    let kept = |name| in_band(&project.result(name), (low_hz, high_hz)).having("wave", wave).rows.len();
    assert!(kept("fk.csv") > 0 && kept("fit.csv") > 0 && kept("fk-rejected.csv") == 0);

    project.review("[[station]]\nname = 'S05'\naction = 'trust'\n");
    project.make("METHODS=fk");
    assert!(is_used());
}

#[test]
fn a_single_station_with_a_log_or_bounds_gets_a_profile_that_is_not_called_measured() {
    let project = Project::new("site");
    project.record(".", &project.stations(1), "");
    project.write("p/log.csv", "thickness_m,vs_m_s\n4,150\n12,220\n14,340\n");
    assert!(
        project.make("").stderr.contains("a single station measures no velocity")
            && !project.has("summary.csv")
    );
    for (review, variables) in [
        ("[[data]]\nfile = 'log.csv'\nuse = 'fit'\n", ""),
        ("", "LOG=log.csv"),
        ("[bounds]\nbedrock_depth_m = [34, 38]\n", ""),
    ] {
        project.review(review);
        project.make(variables);
        let summary = project.result("summary.csv").only().clone();
        assert!(
            (summary.number("vs30_p05_m_s")..summary.number("vs30_p95_m_s")).contains(&245.1),
            "{summary:?}"
        );
        assert!(
            summary.text("grade") != "measured" && !project.warnings().contains(&"log-disagrees".to_owned())
        );
        assert!(review.contains("bounds") || near(summary.number("vs30_m_s"), 245.1, 0.07), "{summary:?}");
    }
}

#[test]
fn a_survey_obeys_it_and_redoes_only_the_stations_concerned() {
    let project = Project::new("survey");
    project.record("dock", &project.stations(3), "");
    project.record(".", "station,x_m,y_m\nP1,0,0\nP2,300,0\nP3,0,300\nP4,300,300\n", "");
    let variables = "METHODS=hv WINDOW_FLAGS='--reject none'";
    project.make(variables);
    project.review(
        "[[station]]\nname = 'P1'\naction = 'drop'\n\
         [[station]]\nname = 'S01'\naction = 'drop'\n\
         [[peak]]\nstation = 'P2'\nrange_hz = [4, 15]\n\
         [[peak]]\nstation = 'dock'\nnone = true\n\
         [[exclude]]\nstation = 'P3'\nstart = 2024-01-01\nend = 2024-01-01T00:01:30Z\n\
         [[peak]]\nstation = 'P9'\nnone = true\n",
    );
    let results = ["sites/P2/all.parquet", "sites/P3/all.parquet", "sites/P4/peak.parquet"];
    assert_eq!(project.remade(variables, results), [false, true, false]);
    let sites = project.result("sites.csv");
    assert_eq!(sites.texts("station"), ["P2", "P3", "P4", "dock"]);
    assert!(sites.rows[0].number("f0_hz") > 4.0 && sites.rows[3].text("f0_hz").is_empty(), "{sites:?}");
    assert_eq!(sites.numbers("windows")[1..3], [3.0, 5.0]);
    assert_eq!(
        project.result(&format!("{}/peak.csv", sites.rows[3].text("folder"))).texts("station"),
        ["S00", "S02"]
    );
    let unmatched = project.result("findings.csv").having("code", "review-unmatched");
    assert!(
        unmatched.only().text("message").contains("line 17")
            && !unmatched.only().text("message").contains('|')
    );
}

#[test]
fn a_surveys_single_station_with_a_log_gets_a_graded_profile_and_the_chosen_class() {
    let project = Project::new("survey");
    project.record(".", "station,x_m,y_m\nP1,0,0\nP2,300,0\nP3,0,300\n", "");
    project.write("p/log.csv", "thickness_m,vs_m_s\n4,150\n12,220\n14,340\n");
    project.review("[report]\nschemes = ['ntc2018']\n[[data]]\nsite = 'P2'\nfile = 'log.csv'\nuse = 'fit'\n");
    project.make("");
    let sites = project.result("sites.csv");
    let logged = sites.having("station", "P2").only().clone();
    assert!(near(logged.number("vs30_m_s"), 245.1, 0.07) && logged.text("grade") != "measured", "{logged:?}");
    assert_eq!(sites.texts("ntc2018"), ["", "C", ""]);
    let page = project.report();
    assert!(page.contains("NTC 2018") && page.contains("<dd>2024-01-01, 00:00 to 00:"));

    project.review("");
    project.make("");
    assert_eq!(project.result("sites.csv").texts("vs30_m_s"), ["", "", ""]);
}

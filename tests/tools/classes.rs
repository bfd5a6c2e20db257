//! `siteclass` and `valley`. The class boundaries are tested in their crate.

use crate::support::{Desk, MODEL_HEADER, near};

#[test]
fn a_short_borehole_log_is_extended_with_its_bottom_velocity() {
    let desk = Desk::new();
    for log in ["thickness_m,vs_m_s\n6,150\n12,400\n", "Depth_m;Vs_m_s\n6,0;150\n18,0;400\n"] {
        desk.write("log.csv", log);
        let class = desk.table("siteclass log.csv");
        assert!(
            near(class.only().number("vs30_m_s"), 300.0, 1e-12) && class.stderr.contains("bottom velocity")
        );
        assert_eq!(
            ["extrapolated", "nehrp", "asce7_22", "ec8", "depth_350_m", "depth_800_m"]
                .map(|column| class.only().text(column)),
            ["true", "D", "D", "C", "6.0", ""]
        );
    }
    desk.write("log.csv", "model,thickness_m,vs_m_s\nA,10,200\nA,25,900\nB,4,200\n");
    let classes = desk.table("siteclass log.csv");
    assert_eq!(
        (classes.texts("extrapolated"), classes.texts("ec8"), classes.texts("quarter_wavelength_f0_hz")),
        (vec!["false", "true"], vec!["E", "C"], vec!["5.0", ""])
    );
    desk.fails("printf 'thickness_m,vs_m_s\\n5,0.2\\n' | siteclass", 1, &["line 2", "km/s"]);
}

#[test]
fn an_ensemble_gives_each_class_its_share() {
    let desk = Desk::new();
    desk.write(
        "e.csv",
        format!("{MODEL_HEADER}0,900,340,2000\n0,900,350,2000\n0,900,355,2000\n0,900,370,2000\n"),
    );
    let nehrp = desk.table("siteclass e.csv --emit probability").having("scheme", "nehrp");
    assert_eq!((nehrp.texts("class"), nehrp.numbers("probability")), (vec!["D", "C"], vec![0.75, 0.25]));
    let overall = desk.table("siteclass e.csv --emit overall");
    assert_eq!(
        ["vs30_m_s", "nehrp", "nehrp_probability", "models"].map(|column| overall.only().text(column)),
        ["352.5", "D", "0.75", "4"]
    );
}

#[test]
fn launcestons_two_sites_get_the_papers_verdicts() {
    let desk = Desk::new();
    let kpk = desk.table("valley --layered-f0 0.53 --observed-f0 0.90 --depth 230 --width 500");
    let sv0 = kpk.having("mode", "sv0");
    assert!(
        (sv0.only().number("frequency_hz") - 0.88).abs() < 0.005
            && sv0.only().text("matches") == "true"
            && sv0.only().text("verdict") == "sv0"
    );
    assert_eq!(
        ["layered", "sh00"].map(|mode| kpk.having("mode", mode).only().text("matches").to_owned()),
        ["false", "false"]
    );
    desk.write("peak.csv", "station,f0_hz\nGUN,1.10\n");
    assert_eq!(desk.table("valley --layered-f0 1.10 <peak.csv").only().text("verdict"), "layered");

    // The paper's figure, and disba's for our reading of its model.
    for (rock_m, paper_hz, disba_hz) in [(230.0, 0.53, 0.539), (125.0, 0.90, 0.926)] {
        desk.write(
            "kpk.csv",
            format!(
                "{MODEL_HEADER}1,500,250,1800\n17,1500,120,1800\n{},1800,500,2000\n0,4000,2000,2700\n",
                rock_m - 18.0
            ),
        );
        let layered_hz = desk.table("valley kpk.csv").only().number("frequency_hz");
        assert!(near(layered_hz, paper_hz, 0.1) && near(layered_hz, disba_hz, 0.005), "{layered_hz}");
        assert!(near(
            desk.table("fwdmodel kpk.csv --emit extrema").having("kind", "peak").numbers("frequency_hz")[0],
            layered_hz,
            1e-6
        ));
    }
}

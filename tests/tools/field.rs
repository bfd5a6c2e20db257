//! Recordings as they come from the field: gaps, glitches, odd channels and instruments.

use groundhum_signal::stats::median;
use groundhum_waveform::Trace;

use crate::ratios::white_noise;
use crate::support::{Desk, channel, near, part, samples, whole_traces};

const HV: &str = "| window | spectra | hvratio --fmin 0.3 --fmax 18 --points 128";
const END_S: f64 = 1e4;

fn renamed(traces: &[Trace], codes: [&str; 3]) -> Vec<Trace> {
    let mut traces = traces.to_vec();
    traces.iter_mut().zip(codes).for_each(|(trace, code)| channel(trace).id.channel = code.to_owned());
    traces
}

/// Through a windowed-sinc low-pass filter.
fn at_half_rate(trace: &Trace) -> Trace {
    let mut halved = trace.clone();
    let all = std::mem::take(samples(&mut halved));
    let weight = |j: i32| {
        let x = std::f64::consts::PI * f64::from(j);
        if j == 0 { 0.5 } else { (x / 2.0).sin() / x * (0.5 + 0.5 * (x / 41.0).cos()) }
    };
    let filtered = |i: usize| {
        (-40..=40).map(|j| weight(j) * all[(i as i32 + j).clamp(0, all.len() as i32 - 1) as usize]).sum()
    };
    *samples(&mut halved) = (0..all.len()).step_by(2).map(filtered).collect();
    channel(&mut halved).sample_rate_hz /= 2.0;
    halved
}

#[test]
fn a_spoiled_recording_gives_the_clean_curve_and_a_note() {
    let Some(desk) = Desk::with_data() else { return };
    let clean = whole_traces(&desk.data.join("recordings/ut/UT.STN11.A2_C150.miniseed"));
    desk.write_traces("clean.mseed", &clean);
    let expected = desk.table(&format!("ingest clean.mseed {HV}")).curve("ratio");

    let [e, n, z] = [0, 1, 2].map(|i| clean[i].clone());
    let parts = |from_s, to_s| clean.iter().map(|trace| part(trace, from_s, to_s)).collect::<Vec<_>>();
    let mut zeroed = z.clone();
    samples(&mut zeroed)[61_234..91_234].fill(0.0);
    let cases = [
        ("1 gap of 5.00 s", vec![[parts(0.0, 700.0), parts(705.0, END_S)].concat()]),
        ("BHN starts late by 1.70 s", vec![vec![e.clone(), part(&n, 1.7, END_S), z.clone()]]),
        ("BHE ends early by 1.7", vec![vec![part(&e, 0.0, 3598.3), n.clone(), z.clone()]]),
        ("BHE ends early by 200", vec![vec![part(&e, 0.0, 3400.0), n.clone(), z.clone()]]),
        ("stored twice for 300.00 s", vec![[clean.clone(), parts(610.0, 910.0)].concat()]),
        ("6 dead", vec![vec![e.clone(), n.clone(), zeroed]]),
        ("sample rates differ", vec![vec![e.clone(), n.clone(), at_half_rate(&z)]]),
        ("not rotated", vec![renamed(&clean, ["BH2", "BH1", "BHZ"])]),
        ("read 3 files", vec![vec![e], vec![n], vec![z]]),
        ("in time order", vec![parts(2410.0, END_S), parts(0.0, 1210.0), parts(1210.0, 2410.0)]),
    ];
    for (note, files) in cases {
        let names: Vec<String> = (0..files.len()).map(|file| format!("{file}.mseed")).collect();
        names.iter().zip(&files).for_each(|(name, traces)| desk.write_traces(name, traces));
        for ingest in [format!("ingest {}", names.join(" ")), format!("cat {} | ingest -", names.join(" "))] {
            let curve = desk.table(&format!("{ingest} {HV}"));
            let errors = curve.curve("ratio").errors(&expected);
            assert!(errors.median < 0.03 && errors.worst < 0.15, "{note}: {ingest}: {errors:?}");
            assert!(
                curve.stderr.contains(note) || (files.len() > 1 && ingest.starts_with("cat")),
                "{note}: {}",
                curve.stderr
            );
        }
    }
}

#[test]
fn too_little_gives_a_result_or_names_the_cause() {
    let desk = Desk::new();
    desk.ok("synthnoise model.csv --duration 400 -o all.mseed");
    let all = whole_traces(&desk.path("all.mseed"));
    let pipeline = "ingest x.mseed | window | spectra | hvratio --emit peak";
    for (seconds, windows) in [(61.0, "1"), (125.0, "2")] {
        desk.write_traces("x.mseed", &all.iter().map(|trace| part(trace, 0.0, seconds)).collect::<Vec<_>>());
        let peak = desk.table(&format!("{pipeline} --reject peaks"));
        assert!(
            near(peak.only().number("f0_hz"), 2.14, 0.1) && peak.only().text("remark").contains("too few"),
            "{peak:?}"
        );
        assert_eq!(
            (peak.only().text("windows"), peak.only().text("f0_sigma_ln").is_empty()),
            (windows, windows == "1")
        );
    }
    desk.write_traces("x.mseed", &all.iter().map(|trace| part(trace, 0.0, 45.0)).collect::<Vec<_>>());
    desk.fails(pipeline, 1, &["45.0 s, shorter than the window", "--length"]);
    desk.write_traces("x.mseed", &all[1..]);
    desk.fails(pipeline, 1, &["horizontal component is missing", "HHN, HHZ"]);
    desk.write_traces("x.mseed", &all[..2]);
    desk.fails(pipeline, 1, &["no vertical, only HHE, HHN"]);

    let mut spoiled = all.clone();
    samples(&mut spoiled[0])[7000] = f64::NAN;
    desk.write_traces("x.mseed", &spoiled);
    let peak = desk.table(pipeline);
    assert!(peak.only().text("windows") == "5" && peak.stderr.contains("1 not-a-number"), "{peak:?}");
}

#[test]
fn each_rule_rejects_its_own_window_of_its_own_station() {
    let desk = Desk::new();
    desk.ok("synthnoise model.csv --stations stations.csv -o array.mseed");
    let mut traces = whole_traces(&desk.path("array.mseed"));
    let minutes = |from: usize, to: usize| from * 6000..to * 6000;
    samples(&mut traces[0])[15_000..15_050].iter_mut().for_each(|sample| *sample *= 40.0);
    samples(&mut traces[3])[minutes(0, 6)].iter_mut().for_each(|sample| *sample += 5e6);
    samples(&mut traces[6])[minutes(0, 7)].iter_mut().for_each(|sample| *sample /= 300.0);
    samples(&mut traces[9])[minutes(12, 13)].iter_mut().for_each(|sample| *sample = sample.min(700.0));
    // A station of another gain is no fault.
    traces[12..15].iter_mut().for_each(|trace| samples(trace).iter_mut().for_each(|sample| *sample *= 1e-9));
    desk.write_traces("x.mseed", &traces);
    desk.write("times.csv", "station,start,end\nS07,2024-01-01 00:15:30,2024-01-01 00:16:10\n");

    let rejected = desk.table("ingest x.mseed | window --exclude times.csv --emit rejected");
    let mut found: Vec<String> = rejected
        .rows
        .iter()
        .map(|row| format!("{} {} {}", row.text("station"), &row.text("start")[14..16], row.text("reason")))
        .collect();
    found.sort();
    let faults = [
        ("S00", 2..3, "transient"),
        ("S01", 0..6, "off-scale"),
        ("S02", 0..7, "dead"),
        ("S03", 12..13, "off-scale"),
        ("S07", 15..17, "listed"),
    ];
    let expected: Vec<String> = faults
        .into_iter()
        .flat_map(|(station, minutes, reason)| {
            minutes.map(move |minute| format!("{station} {minute:02} {reason}"))
        })
        .collect();
    assert_eq!(found, expected);

    assert!(desk.table("ingest x.mseed | window --reject none --emit rejected").rows.is_empty());
    let by_ratio = desk.table(
        "ingest x.mseed --select '*.S00' | window --reject none --sta-lta 1,30,0.2,2.5 --emit rejected",
    );
    assert_eq!(
        ["start", "reason"].map(|column| by_ratio.only().text(column)),
        ["2024-01-01T00:02:00Z", "sta-lta"]
    );
    assert_eq!(desk.table("ingest x.mseed --select '*.S09' | window --keep 2024-01-01T00:03/2024-01-01T00:06 --emit rejected").rows.len(), 17);
}

#[test]
fn the_real_arrays_off_scale_minutes_are_rejected() {
    let Some(desk) = Desk::with_data() else { return };
    let off_scale = desk
        .table("ingest \"$DATA\"/recordings/wghs/c50 | window --emit rejected")
        .having("reason", "off-scale");
    assert_eq!(["STN14", "STN18"].map(|station| off_scale.having("station", station).rows.len()), [6, 1]);
    assert_eq!(off_scale.rows.len(), 7);
}

#[test]
fn stations_share_a_grid_only_while_they_record_together() {
    let desk = Desk::new();
    for (name, start) in [("A", "00:00:07"), ("B", "00:01:20"), ("C", "00:09:45")] {
        desk.write("one.csv", format!("station,x_m,y_m\n{name},0,0\n"));
        desk.ok(&format!("synthnoise model.csv --stations one.csv --duration 200 --start 2024-01-01T{start} -o {name}.mseed"));
    }
    let starts = |flags: &str| {
        let windows = desk.table(&format!("ingest ?.mseed | window {flags}"));
        windows
            .rows
            .iter()
            .map(|row| format!("{}{}", row.text("station"), &row.text("start")[14..19]))
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(starts(""), "A00:07 A01:07 A02:07 B02:07 B03:07 C09:45 C10:45 C11:45");
    assert_eq!(starts("--align clock"), "A01:00 A02:00 B02:00 B03:00 C10:00 C11:00 C12:00");
    assert_eq!(starts("--length 150 --overlap 0.8"), "A00:07 A00:37 B01:37 B02:07 C09:45 C10:15");
}

#[test]
fn components_are_told_by_code_metadata_or_flag_and_rotated() {
    let desk = Desk::new();
    desk.ok("synthnoise model.csv --duration 600 --backazimuth 60 --dominance 1 -o true.mseed");
    let mut traces = whole_traces(&desk.path("true.mseed"));
    let by_azimuth = |ingest: &str| {
        desk.table(&format!("ingest {ingest} | window | spectra | hvratio --emit azimuths --frequencies 2"))
            .numbers("ratio")
    };
    let expected = by_azimuth("true.mseed");
    let same = |ingest: &str| {
        by_azimuth(ingest).iter().zip(&expected).all(|(found, expected)| near(*found, *expected, 1e-3))
    };

    desk.write_traces("123.mseed", &renamed(&traces, ["HH1", "HH2", "HH3"]));
    desk.fails("ingest 123.mseed | window", 1, &["HH1, HH2, HH3", "vertical", "--components"]);
    assert!(same("123.mseed --components 3,2,1"));

    // A sensor turned to 30°, with its vertical pointing down.
    let ((sin, cos), [east, north]) =
        (30f64.to_radians().sin_cos(), [0, 1].map(|i| samples(&mut traces[i]).clone()));
    *samples(&mut traces[1]) = north.iter().zip(&east).map(|(n, e)| n * cos + e * sin).collect();
    *samples(&mut traces[0]) = north.iter().zip(&east).map(|(n, e)| e * cos - n * sin).collect();
    desk.write_traces("z12.mseed", &renamed(&traces, ["HH2", "HH1", "HHZ"]));
    desk.fails("ingest z12.mseed | window | spectra | hvratio --emit azimuths", 1, &["azimuth_deg"]);
    desk.write("turned.csv", "station,x_m,y_m,azimuth_deg\nS00,0,0,30\n");
    assert!(same("z12.mseed --stations turned.csv"));

    samples(&mut traces[2]).iter_mut().for_each(|sample| *sample = -*sample);
    desk.write_traces("down.mseed", &renamed(&traces, ["HH3", "HH2", "HH1"]));
    let channels = [("HH1", 0, 90), ("HH2", 30, 0), ("HH3", 120, 0)].map(|(code, azimuth, dip)| {
        format!("<Channel code='{code}' locationCode=''><Latitude>-41.5</Latitude><Longitude>174.25</Longitude><Azimuth>{azimuth}</Azimuth><Dip>{dip}</Dip></Channel>")
    });
    desk.write(
        "s.xml",
        format!(
            "<FDSNStationXML><Network code='XX'><Station code='S00'>{}</Station></Network></FDSNStationXML>",
            channels.concat()
        ),
    );
    assert!(same("down.mseed --stations s.xml"));
    let [found, expected] = ["down.mseed --stations s.xml", "true.mseed"].map(|ingest| {
        desk.table(&format!("ingest {ingest} | window | spectra --fmin 2 --fmax 2")).rows.swap_remove(0)
    });
    assert_eq!((found.text("z"), found.number("latitude")), (expected.text("z"), -41.5));
}

#[test]
fn two_sensors_at_one_station_and_two_recordings_of_one_channel_are_never_mixed() {
    let desk = Desk::new();
    let (first, mut second) = (white_noise(&desk, 1), white_noise(&desk, 2));
    second[..2].iter_mut().for_each(|trace| samples(trace).iter_mut().for_each(|sample| *sample *= 5.0));
    desk.write_traces("x.mseed", &[first.clone(), renamed(&second, ["HNE", "HNN", "HNZ"])].concat());
    let curves = desk.table("ingest x.mseed | window | spectra | hvratio");
    let [low, high] =
        ["HH", "HN"].map(|instrument| median(curves.having("instrument", instrument).numbers("ratio")));
    assert!(near(high / low, 5.0, 0.03));
    desk.write_traces("x.mseed", &[first, second].concat());
    desk.fails("ingest x.mseed | window", 1, &["recorded twice", "--name"]);
}

#[test]
fn a_response_is_divided_out_down_to_its_water_level() {
    let desk = Desk::new();
    desk.write_traces("x.mseed", &white_noise(&desk, 1));
    let psd = |flags: &str| {
        desk.table(&format!("ingest x.mseed {flags} | window | spectra --emit psd"))
            .having("component", "Z")
            .curve("psd")
    };
    // A 4.5 Hz geophone at 0.7 of critical damping, also as poles and zeros for displacement.
    desk.write("geophone.pz", "ZEROS 3\nPOLES 2\n-19.79203 20.19191\n-19.79203 -20.19191\nCONSTANT 2.8e7\n");
    let counts = psd("");
    for (flags, floor) in [
        ("--geophone 4.5,0.7,2.8e7", 1e-3),
        ("--response geophone.pz", 1e-3),
        ("--response geophone.pz --water-level 20", 0.1),
    ] {
        let corrected = psd(flags);
        for hz in [0.05, 0.5, 2.0, 4.5, 20.0] {
            let gain = 2.8e7 * f64::max(hz * hz / f64::hypot(4.5 * 4.5 - hz * hz, 1.4 * 4.5 * hz), floor);
            assert!(near((counts.at(hz) / corrected.at(hz)).sqrt(), gain, 1e-3), "{flags} at {hz} Hz");
        }
    }
    desk.write("other.pz", "* STATION : S01\n* CHANNEL : HHZ\nZEROS 0\nPOLES 0\nCONSTANT 1\n");
    desk.fails("ingest x.mseed --response other.pz", 1, &["XX.S00..HHE", "no response", "S01"]);
}

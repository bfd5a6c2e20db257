//! What `ingest` makes of folders, damage, text and station lists. Each format's own files are tested in its crate.

use crate::support::{Desk, Table};

fn counts(segments: &Table) -> f64 {
    segments.numbers("count").iter().sum()
}

#[test]
fn damage_costs_one_record_and_is_reported_by_its_offset() {
    let Some(desk) = Desk::with_data() else { return };
    let read = |name: &str| std::fs::read(desk.data.join(name)).unwrap();
    let steim = read("recordings/ut/UT.STN11.A2_C50.miniseed")[..51_200].to_vec();
    desk.write("whole", &steim);
    let whole = counts(&desk.table("ingest whole --emit segments"));
    let in_record = |at: usize| f64::from(u16::from_be_bytes([steim[at + 30], steim[at + 31]]));
    let changed = |range: std::ops::Range<usize>| {
        [&steim[..range.start], &vec![0x5a; range.len()], &steim[range.end..]].concat()
    };
    for (bytes, offset) in [
        (changed(5120..5150), 5120),
        (changed(5300..5340), 5120),
        (changed(0..512), 0),
        (steim[..51_000].to_vec(), 50_688),
        ([&steim[..5300], &steim[5632..]].concat(), 5120),
    ] {
        desk.write("x", bytes);
        for ingest in ["ingest x", "ingest - <x"] {
            let segments = desk.table(&format!("{ingest} --emit segments"));
            assert_eq!(counts(&segments), whole - in_record(offset), "{ingest} at {offset}");
            assert!(segments.stderr.contains(&format!("byte {offset}:")), "{}", segments.stderr);
            desk.fails(&format!("{ingest} --strict"), 1, &[&format!("byte {offset}:")]);
        }
    }
    let mut version_3 = read("formats/mseed3/libmseed_reference-testdata-int32.mseed3");
    version_3[100] ^= 1;
    desk.write("x", version_3);
    desk.fails("ingest x --strict", 1, &["byte 0", "CRC"]);
}

#[test]
fn a_folder_is_searched_through_and_what_is_left_out_is_named() {
    let Some(desk) = Desk::with_data() else { return };
    desk.ok("mkdir -p sds/2024/XX/S00/HHZ.D && synthnoise model.csv --duration 100 | gzip >sds/2024/XX/S00/HHZ.D/XX.S00..HHZ.D.2024.001");
    desk.ok(
        "cp model.csv sds/notes.txt && cp \"$DATA\"/formats/mseed2/obspy_rt130_sr0_cropped.mseed sds/log",
    );
    let segments = desk.table("ingest sds --emit segments");
    assert_eq!(segments.texts("channel"), ["HHE", "HHN", "HHZ"]);
    assert_eq!(["notes.txt", "GR.FUR..LOG"].map(|name| segments.stderr.matches(name).count()), [1, 1]);
    assert_eq!(desk.ok("ingest sds --quiet").stderr, "");

    let chosen = desk.table("ingest sds --select 'XX.*.*.??Z' --start 2024-01-01T00:00:10 --end 2024-01-01T00:00:30 --emit segments");
    assert_eq!(
        ["start", "end", "count"].map(|column| chosen.only().text(column)),
        ["2024-01-01T00:00:10Z", "2024-01-01T00:00:29.990Z", "2000"]
    );
    desk.fails("ingest sds --select 'YY.*'", 1, &["no samples", "--select"]);
    desk.fails("mkdir none && ingest none", 1, &["no recordings in this folder"]);
}

#[test]
fn text_columns_take_from_flags_what_they_do_not_say() {
    let desk = Desk::new();
    let rows = |row: fn(f64) -> String| (0..200).map(|i| row(f64::from(i))).collect::<String>();
    desk.write("bare.txt", rows(|i| format!("{i} {} 0.5\n", -i)));
    desk.write(
        "headed.csv",
        format!(
            "recorded on Monday\ntime;E;N;Z\n{}",
            rows(|i| format!("{};0,5;{};{i}\n", i / 50.0, -i).replace('.', ","))
        ),
    );
    desk.fails("ingest bare.txt", 1, &["--columns"]);
    desk.fails("ingest bare.txt --columns Z,N,E", 1, &["--sample-rate"]);
    desk.fails("ingest bare.txt --columns Z,N --sample-rate 50", 1, &["line 1", "3 columns"]);
    for ingest in ["bare.txt --columns Z,N,E --sample-rate 50", "headed.csv"] {
        let segments = desk.table(&format!("ingest {ingest} --first-sample 2020-02-02 --emit segments"));
        assert_eq!(
            (segments.numbers("mean"), segments.texts("end")[0]),
            (vec![0.5, -99.5, 99.5], "2020-02-02T00:00:03.980Z")
        );
    }
}

#[test]
fn station_lists_are_read_as_people_type_them() {
    let desk = Desk::new();
    desk.ok("synthnoise model.csv --duration 1 -o x.mseed");
    let utf_16: Vec<u8> =
        "\u{feff}station\tx_m\ty_m\r\nS00\t1.5\t-2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let lists: [&[u8]; 6] = [
        b"XX_S00\t1.5\t-2\nXX_S01\t9\t9\n",
        b"  S00   1,5  -2   # by the gate\n",
        b"\xef\xbb\xbfStation;X_m;Y_m;\r\n\r\nS00;1,5;-2;\r\n",
        b"Survey of Monday\n# tape\ny_m, station, x_m, remark\n-2, S00, 1.5,\"caf\xe9, north\"\n",
        b"network,station,x_m,y_m\nXX,S00,1.5,-2\nYY,S00,7,7\n",
        &utf_16,
    ];
    for list in lists {
        desk.write("list", list);
        let trace = desk.table("ingest x.mseed --stations list").rows.swap_remove(0);
        assert_eq!(
            [trace.number("x_m"), trace.number("y_m")],
            [1.5, -2.0],
            "{}",
            String::from_utf8_lossy(list)
        );
    }
    for (list, words) in [
        ("station,x_m,y_m\nA1,0,0\nA2,5,5\n", ["S00", "A1, A2"]),
        ("station,x_m,y_m\n\nS00,1O,0\n", ["list, line 3", "x_m is '1O'"]),
        ("station,x_m,y_m\nS00,0,0\nS00,5,5\n", ["line 3", "listed twice"]),
        ("S00 -41.2771 174.7851\nS01 -41.2773 174.7853\n", ["degrees", "latitude, longitude"]),
    ] {
        desk.write("list", list);
        desk.fails("ingest x.mseed --stations list", 1, &words);
    }
}

//! Tables as people type and save them.

use std::io::Write;

use crate::support::{Desk, MODEL_HEADER};

fn utf_16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// A workbook of one sheet, whose table begins in B2. A cell after an apostrophe is text.
pub fn workbook(rows: &[&str]) -> Vec<u8> {
    let cell = |(row, column, text): (usize, char, &str)| match text.parse::<f64>() {
        Ok(_) => format!("<c r=\"{column}{row}\"><v>{text}</v></c>"),
        Err(_) => format!(
            "<c r=\"{column}{row}\" t=\"inlineStr\"><is><t>{}</t></is></c>",
            text.trim_start_matches('\'')
        ),
    };
    let row = |(row, cells): (usize, &&str)| {
        format!(
            "<row r=\"{row}\">{}</row>",
            ('B'..).zip(cells.split(',')).map(|(column, text)| cell((row, column, text))).collect::<String>()
        )
    };
    let relation = |kind: &str, target: &str| {
        format!(
            "<Relationships><Relationship Id=\"r1\" Type=\"http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}\" Target=\"{target}\"/></Relationships>"
        )
    };
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, xml) in [
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml")),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/sheet1.xml")),
        ("xl/workbook.xml", "<workbook xmlns:r=\"r\"><sheets><sheet name=\"A\" sheetId=\"1\" r:id=\"r1\"/></sheets></workbook>".to_owned()),
        ("xl/worksheets/sheet1.xml", format!("<worksheet><sheetData>{}</sheetData></worksheet>", (2..).zip(rows).map(row).collect::<String>())),
    ] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(xml.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn assert_all_alike(command: &str, clean: &str, saved: &[Vec<u8>]) {
    let desk = Desk::new();
    desk.write("file", clean);
    let expected = desk.table(command).rows;
    for bytes in saved {
        desk.write("file", bytes);
        assert_eq!(desk.table(command).rows, expected, "{}", String::from_utf8_lossy(bytes));
    }
}

#[test]
fn a_model_gives_one_result_however_it_is_saved() {
    let saved = [
        "\u{feff}Thickness (m);Vp (m/s);Vs (m/s);Density (kg/m³);\r\n4,5;300;150;1750;\r\n;;;;\r\n12;1500;220;1900;\r\n0;2400;1100;2350;\r\n".into(),
        utf_16("Borehole 3, 2024\n\nH [km]\tVP [km/s]\tVS [km/s]\trho [g/cm3]\n0.0045\t0.3\t0.15\t1.75\n0.012\t1.5\t0.22\t1.9\n0\t2.4\t1.1\t2.35\n"),
        b"Depth (m)  Vp  Vs  Density (g/cm\xb3)\n0  300  150  1,75  # fill\n4,5  1500  220  1,9\n16,5  2400  1100  2,35\n".to_vec(),
        "depth,vp,vs,density\n4.5,300,150,1750\n12,\"1,500\",220,1900\n0,2400,1100,2350\n".into(),
        "depth,vp,vs,density\n0,300,150,1750\n4.5,300,150,1750\n4.5,1500,220,1900\n16.5,1500,220,1900\n16.5,2400,1100,2350\n".into(),
        "Top,Bottom,Vp,Vs,Rho\nm,m,m/s,m/s,t/m3\n0,4.5,300,150,1.75\n4.5,16.5,1500,220,1.9\n16.5,-,2400,1100,2.35\n".into(),
        "thickness_m,vp_m_s,vs_m_s,density_kg_m3\nm,m/s,m/s,kg/m3\n4.5,300,150,1750\n12,1500,220,1900\n0,2400,1100,2350\n".into(),
        "# thickness vp vs density\n4.5 300 150 1750\n12 1500 220 1900\n0 2400 1100 2350\n".into(),
        workbook(&["Site A", "Thickness,Vp,Vs (km/s),Density", "4.5,300,0.15,1750", "12,1500,0.22,1900", "0,2400,1.1,2350"]),
    ];
    assert_all_alike(
        "fwdmodel file --points 3",
        &format!("{MODEL_HEADER}4.5,300,150,1750\n12,1500,220,1900\n0,2400,1100,2350\n"),
        &saved,
    );
}

#[test]
fn a_station_list_gives_one_result_and_keeps_its_names() {
    let saved = [
        b"Name;Easting (km);Northing (km);Elev\n007;0;0,0125;n/a\nZ\xfcrich;\x960,03;0;410\n".to_vec(),
        "sep=|\nID|Station|X|Y|Z\n1|007|0|12.5|\n2|Zürich|−30|0|410\n".into(),
        "007 0 12.5\nZürich -30 0 410\n".into(),
        workbook(&["Station,East,North,Altitude (m)", "'007,0,12.5", "Zürich,-30,0,410"]),
    ];
    let command = "mkdir -p field; synthnoise model.csv --duration 1 -o field/a.mseed; groundhum plan field out --stations file";
    assert_all_alike(command, "station,x_m,y_m,elevation_m\n007,0,12.5,\nZürich,-30,0,410\n", &saved);
    let saved = [
        "Site\tLat\tLon\tF0 (Hz)\n007\t47,5°\t8,25°\t2\n".into(),
        "Station,Latitude (°),Long,T0 (s)\n007,47.5,8.25,0.5\n".into(),
    ];
    assert_all_alike(
        "thickness file --law 96,-1.388",
        "station,latitude,longitude,f0_hz\n007,47.5,8.25,2\n",
        &saved,
    );
}

#[test]
fn curves_and_logs_are_converted_to_our_units() {
    let saved = [
        "Period (s);Phase velocity (km/s);Error\n0,5;0,4;0,02\n0,125;0,25;0,01\n".into(),
        "Freq,Velocity,Velstd\n2,400,20\n8,250,10\n".into(),
    ];
    assert_all_alike("frames file", "frequency_hz,velocity_m_s,sigma_m_s\n2,400,20\n8,250,10\n", &saved);
    assert_all_alike(
        "frames file",
        "frequency_hz,velocity_m_s\n2,400\n8,250\n",
        &["f (Hz) slowness (s/km)\n2 2.5\n8 4\n".into()],
    );
    assert_all_alike(
        "siteclass file",
        "thickness_m,vs_m_s\n3.048,152.4\n6.096,304.8\n",
        &["Depth (ft),Vs (ft/s)\n10,500\n30,1000\n".into()],
    );
}

#[test]
fn what_could_be_read_two_ways_is_refused_with_its_cause() {
    let desk = Desk::new();
    for (tool, text, words) in [
        (
            "fwdmodel",
            "thickness,vp,vs,density\n0.01,0.5,0.2,1.9\n0,2,1,2.5\n",
            &["line 2", "km/s", "header"][..],
        ),
        ("fwdmodel", "thickness,vp,vs,density\n10,500,200,1.9\n0,2000,1000,2.5\n", &["line 2", "g/cm³"]),
        (
            "fwdmodel",
            "thickness;vp;vs;density\n10;1,500;200;1900\n0;2000;1000;2500\n",
            &["line 2", "1,500", "thousands"],
        ),
        ("siteclass", "thickness,vs\n#DIV/0!,150\n0,400\n", &["line 2", "#DIV/0!"]),
        ("fwdmodel", "thickness (furlong),vp,vs,density\n0,2000,1000,2500\n", &["furlong", "not known"]),
        ("siteclass", "depth,vs\n5,200\n3,300\n", &["line 3", "grow"]),
        ("fitmodel", "2 400\n8 250\n", &["no header", "frequency (Hz)"]),
        ("fitmodel", "0.1 0.005\n0.2 0.004\n0.4 0.002\n", &["period or frequency"]),
    ] {
        desk.write("file", text);
        desk.fails(&format!("{tool} file"), 1, words);
    }
}

#[test]
fn flags_take_times_and_numbers_as_they_are_typed() {
    let desk = Desk::new();
    desk.ok("synthnoise model.csv --duration 5min -o a.mseed");
    let strict = desk.table("ingest a.mseed --start 2024-01-01T00:01:00Z | window --length 30 --overlap 0.5 | spectra | hvratio --fmin 0.5").rows;
    assert_eq!(desk.table("ingest a.mseed --start '2024/1/1 0:01 UTC' | window --length 0,5min --overlap 0,5 | spectra | hvratio --fmin 0,5Hz").rows, strict);
    desk.fails("ingest a.mseed --start 01/02/2024", 2, &["year first"]);
    desk.fails("fwdmodel model.csv --fmax 1,500", 2, &["1500 or 1.5"]);
}

#[test]
fn a_row_that_passes_for_a_comment_is_mentioned() {
    let desk = Desk::new();
    desk.write("s.csv", "station,x_m,y_m\n#1,0,0\n\"#2\",5,0\n");
    let read = desk.table("frames s.csv");
    assert_eq!(read.only().text("station"), "#2");
    assert!(read.stderr.contains("line 2"), "{}", read.stderr);
}

#[test]
fn a_long_table_keeps_its_models_whole_and_its_line_numbers() {
    let desk = Desk::new();
    let rows = (0..2000).map(|i| format!("m{i},5,400,200,1800\nm{i},9,600,300,1800\nm{i},0,900,450,2000\n"));
    let text = format!("model,thickness_m,vp_m_s,vs_m_s,density_kg_m3\n{}", rows.collect::<String>());
    desk.write("many.csv", &text);
    let curves = desk.table("fwdmodel many.csv --threads 1 --frequencies 8");
    assert_eq!(curves.having("velocity_m_s", curves.rows[0].text("velocity_m_s")).rows.len(), 2000);
    desk.write("bad.csv", text + "last,0,900,-450,2000\n");
    desk.fails("fwdmodel bad.csv --threads 1 --frequencies 8 -o out.csv", 1, &["line 6002"]);
}

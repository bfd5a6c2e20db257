//! Input that is past a limit, damaged, or from another release.

use std::sync::Arc;

use arrow_array::{Array, ArrayRef, Float64Array, RecordBatch, StringArray, new_null_array};
use groundhum_frames::tables::ALL;
use groundhum_frames::{Binary, Format, Kind, Schema, Writer, read_binary};

use crate::support::{Desk, MODEL_HEADER};

/// A gigabyte of memory, and twenty seconds of one processor.
const CAP: &str = "ulimit -v 1000000; ulimit -t 20;";

fn load(bytes: &[u8]) -> Vec<RecordBatch> {
    read_binary(Binary::recognise(bytes).unwrap(), bytes, None).unwrap().map(Result::unwrap).collect()
}

fn stream(record: &RecordBatch) -> Vec<u8> {
    let mut writer = Writer::new(Format::Arrow, Vec::new(), &record.schema()).unwrap();
    writer.write(record).unwrap();
    writer.finish().unwrap()
}

#[test]
fn past_a_limit_each_tool_refuses_in_little_memory_and_time() {
    let desk = Desk::new();
    desk.write("deep.xml", format!("<FDSNStationXML>{}", "<a b='>'>".repeat(1_000_000)));
    desk.write("layers.csv", MODEL_HEADER.to_owned() + &"1,500,200,1900\n".repeat(10_001));
    desk.write(
        "wide.csv",
        (0..2001).map(|i| format!("c{i},")).collect::<String>() + "\n" + &"1,".repeat(2001),
    );
    desk.write("list.csv", (0..100_001).map(|i| format!("S{i},{i},0\n")).collect::<String>());
    desk.write("header.arrow", [&[0xff; 4][..], &i32::MAX.to_le_bytes()].concat());
    desk.write("bomb.xlsx", crate::typed::workbook(&[&"x".repeat(140 << 20)]));
    desk.ok("synthnoise model.csv --duration 100 -o a.mseed && ingest a.mseed >t.arrow && head -n 501 list.csv >array.csv");
    desk.ok("head -c 20000000 /dev/zero | gzip >z && { gzip <a.mseed; cat z z z z z z z z z z z z z z z z; } >bomb.gz && cat z z z z z z z z >bomb.target");
    desk.ok(
        "seq 2000 >long.csv && truncate -s 600M long.csv && cp long.csv long.xml && truncate -s 2G long.xml",
    );
    for (command, code) in [
        ("ingest a.mseed --response deep.xml", 1),
        ("ingest a.mseed --response long.xml", 1),
        ("ingest bomb.gz", 1),
        ("ingest a.mseed --stations list.csv", 1),
        ("frames header.arrow", 1),
        ("frames wide.csv", 1),
        ("frames long.csv", 1),
        ("frames bomb.xlsx", 1),
        ("frames bomb.target", 1),
        ("fwdmodel layers.csv", 1),
        ("fwdmodel model.csv --modes 10000 --points 1000000", 2),
        ("fkscan --slowness-grid 0.01,1e-7", 2),
        ("synthnoise model.csv --sample-rate 1000 --duration 1 --emit traces | window --length 1e6", 1),
        (
            "synthnoise model.csv --stations array.csv --duration 9 --sample-rate 10 --emit traces | window --length 8 | spectra | coherency",
            1,
        ),
    ] {
        desk.fails(&format!("{CAP} {command}"), code, &["limit"]);
    }

    // The body of the first batch claims a petabyte, and a miniSEED 3 record four gigabytes.
    let mut bytes = desk.read("t.arrow");
    let [.., last] =
        (8..bytes.len()).step_by(8).filter(|&at| bytes[at..at + 4] == [0xff; 4]).take(1).collect::<Vec<_>>()
            [..]
    else {
        panic!()
    };
    let header = i32::from_le_bytes(bytes[last + 4..last + 8].try_into().unwrap()) as usize;
    let body = ((bytes.len() - 8 - last - 8 - header) as i64).to_le_bytes();
    let at = (last..last + header).find(|&at| bytes[at..at + 8] == body).unwrap();
    bytes[at + 6] = 4;
    desk.write("body.arrow", bytes);
    desk.fails(&format!("{CAP} window body.arrow"), 1, &["claims", "limit"]);
    desk.write(
        "long.mseed",
        [
            &b"MS\x03\0\0\0\0\0\xe8\x07\x01\0\0\0\0\x03"[..],
            &100f64.to_le_bytes(),
            &[1; 10],
            &[0, 0],
            &[0xff; 4],
            &[0; 99],
            &desk.read("a.mseed"),
        ]
        .concat(),
    );
    desk.fails(&format!("{CAP} ingest long.mseed --strict"), 1, &["byte 0", "length"]);
}

/// The tools that read a stored table.
fn readers(name: &str) -> &'static [&'static str] {
    match name {
        "traces" => &["window --length 1", "frames --format miniseed"],
        "windows" => &["spectra --save psd=psd.csv", "siteplot"],
        "spectra" => &["hvratio", "coherency", "siteplot"],
        "partial" => &["hvratio"],
        "model" => &["fwdmodel --points 3", "siteclass", "siteplot"],
        "dispersion" | "curve" | "spac" => &["fitmodel --emit bounds", "siteplot"],
        "peak" => &["thickness --law 96,-1.4", "sitemap", "siteplot --format html"],
        "grid" => &["frames --format geotiff", "siteplot"],
        _ => &["siteplot --format html"],
    }
}

fn stored(desk: &Desk) -> Vec<(String, Vec<u8>)> {
    desk.ok("cp -r \"$PROJECT\"/tests/stored/1 stored");
    desk.ok("ls stored")
        .stdout
        .lines()
        .filter_map(|file| {
            Some((file.strip_suffix(".parquet")?.to_owned(), desk.read(&format!("stored/{file}"))))
        })
        .collect()
}

#[test]
fn every_kind_of_table_of_version_one_still_opens_whole() {
    let (desk, mut seen) = (Desk::new(), Vec::new());
    for (name, bytes) in stored(&desk) {
        let records = load(&bytes);
        let schema = records[0].schema();
        let of_name = |kind: &&&Kind| {
            kind.name == schema.metadata["groundhum.table"]
                && (kind.empty)().unwrap().schema().fields().iter().any(|field| field.name() == "model")
                    == schema.column_with_name("model").is_some()
        };
        let kind = Kind::of(&schema, &ALL.iter().filter(of_name).copied().collect::<Vec<_>>()).unwrap();
        // No column may be dropped or change its type. These two also have their input's.
        let today = (kind.empty)().unwrap().schema();
        let is_kept = |field: &arrow_schema::FieldRef| today.fields().iter().any(|own| own == field);
        assert!(
            schema.metadata["groundhum.format_version"] == "1"
                && (["thickness", "points"].contains(&kind.name) || schema.fields().iter().all(is_kept)),
            "{name}"
        );
        assert_eq!(
            desk.table(&format!("frames stored/{name}.parquet")).rows.len(),
            records.iter().map(RecordBatch::num_rows).sum::<usize>()
        );
        desk.ok(&format!(
            "{} <stored/{name}.parquet",
            if name == "curve" || name == "spac" { "siteplot" } else { readers(&name)[0] }
        ));
        seen.push(kind);
    }
    let lacking: Vec<_> = ALL
        .iter()
        .filter(|kind| !seen.contains(kind) && kind.made_by != "a text editor")
        .map(|kind| kind.made_by)
        .collect();
    assert!(lacking.is_empty(), "{lacking:?}");
    assert!(
        groundhum_waveform::Resume::parse(&desk.read("stored/seedlink.json"))
            .unwrap()
            .to_json()
            .contains("\"sequence\": 26")
    );

    let model = load(&desk.read("stored/model.parquet")).remove(1);
    let newer = Schema::new_with_metadata(
        model.schema().fields().clone(),
        [("groundhum.format_version".to_owned(), "2".to_owned())]
            .into_iter()
            .collect::<arrow_schema::Metadata>(),
    );
    desk.write("newer", stream(&RecordBatch::try_new(Arc::new(newer), model.columns().to_vec()).unwrap()));
    desk.fails("fwdmodel newer", 1, &["format version 2", "install a newer"]);
}

#[test]
fn wrong_types_nulls_and_wild_numbers_in_any_column_are_never_a_fault_of_ours() {
    let (desk, mut script) = (Desk::new(), CAP.to_owned());
    for (name, bytes) in stored(&desk) {
        let record = load(&bytes).remove(1);
        for (place, column) in record.columns().iter().enumerate() {
            let first_is = |number: f64| {
                let numbers = arrow_cast::cast(column, &arrow_schema::DataType::Float64)
                    .ok()
                    .filter(|_| column.data_type().is_numeric())?;
                let numbers = numbers.as_any().downcast_ref::<Float64Array>()?.iter().skip(1);
                Some(Arc::new([Some(number)].into_iter().chain(numbers).collect::<Float64Array>()) as ArrayRef)
            };
            let wrong = [
                new_null_array(column.data_type(), column.len()),
                Arc::new(StringArray::from(vec!["x"; column.len()])),
            ];
            for (variant, spoiled) in wrong
                .into_iter()
                .chain([f64::NAN, f64::INFINITY, 0.0, -1.0, 4e9, 1e300].into_iter().filter_map(first_is))
                .enumerate()
            {
                let schema = record.schema();
                let columns =
                    schema.fields().iter().zip(record.columns()).enumerate().map(|(i, (field, own))| {
                        (field.name(), if i == place { spoiled.clone() } else { own.clone() })
                    });
                let file = format!("{name}-{}-{variant}", schema.field(place).name());
                desk.write(&file, stream(&RecordBatch::try_from_iter(columns).unwrap()));
                for tool in readers(&name) {
                    script += &format!(
                        "\n{tool} -q --threads 1 {file} >out 2>said; [ $? -le 1 ] && ! grep -q 'fault in groundhum' said || echo {tool} {file} \"$(cat said)\""
                    );
                }
            }
        }
    }
    desk.write("all.sh", script);
    assert_eq!(desk.ok("sh all.sh").stdout, "");
}

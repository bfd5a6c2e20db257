//! Public test files of every format, against what libmseed, ObsPy and evalresp read from them.

use std::f64::consts::TAU;
use std::io::Write;
use std::path::{Path, PathBuf};

use groundhum_testdata::{folder, json, numbers};
use groundhum_waveform::{Epoch, ReadOptions, Recordings, Segments, Trace};
use num_complex::Complex64;
use serde_json::Value;

/// Each file that has this kind of expectation, with it.
fn files(kind: &str) -> Vec<(PathBuf, Vec<Value>)> {
    let Some(data) = folder() else { return Vec::new() };
    let expected = json(&data.join("formats/expected.json"));
    let files = expected["files"].as_object().unwrap();
    assert_eq!(
        files.values().filter(|file| file["segments"].is_array() != file["responses"].is_array()).count(),
        137
    );
    files
        .iter()
        .filter_map(|(name, file)| Some((data.join("formats").join(name), file[kind].as_array()?.clone())))
        .collect()
}

fn read(path: &Path, strict: bool) -> anyhow::Result<Vec<Trace>> {
    let mut all = Vec::new();
    Recordings::open(&[path.to_owned()], ReadOptions { strict, ..ReadOptions::default() })?.read(
        &mut |traces| {
            all.extend(traces);
            Ok(())
        },
    )?;
    Ok(all)
}

#[test]
fn every_waveform_file_gives_its_segments() {
    for (path, mut expected) in files("segments") {
        let name = path.display();
        expected.retain(|segment| segment["sample_type"] != "text");
        let traces = read(&path, true).unwrap();
        assert!(traces.is_sorted_by_key(|trace| trace.start), "{name}");
        let mut segments = Segments::default();
        traces.iter().for_each(|trace| segments.add(trace));
        let mut found = segments.finish();
        // SEG-2 has no codes; ours number the traces.
        let is_seg2 = path.parent().unwrap().ends_with("seg2");
        if is_seg2 {
            found.sort_by_key(|segment| segment.id.station.len());
        } else {
            expected.sort_by_key(|segment| segment["id"].as_str().unwrap().to_owned());
        }

        assert_eq!(found.len(), expected.len(), "{name}");
        for (found, expected) in found.iter().zip(&expected) {
            let number = |key: &str| expected[key].as_f64().unwrap();
            let rounding_ns = if path.to_string_lossy().contains("/sac") { 1000 } else { 0 };
            assert!(is_seg2 || expected["id"] == found.id.to_string(), "{name}: {found:?}");
            assert!(
                (found.start.0 - expected["start_ns"].as_i64().unwrap_or(0)).abs() <= rounding_ns,
                "{name}: {found:?}"
            );
            assert!((found.sample_rate_hz / number("sample_rate") - 1.0).abs() < 1e-6, "{name}: {found:?}");
            assert_eq!(found.count as f64, number("npts"), "{name}");
            assert!(
                (found.mean * number("npts") - number("sum")).abs() <= 1e-9 * number("sum").abs().max(1e-3),
                "{name}: {found:?}"
            );

            let first = traces
                .iter()
                .find(|trace| (&trace.channel.id, trace.start) == (&found.id, found.start))
                .unwrap();
            let mut samples = Vec::new();
            first.samples.widen_into(0..first.samples.len().min(3), &mut samples);
            assert_eq!(samples, numbers(&expected["first"])[..samples.len()], "{name}");
        }
    }
}

#[test]
fn every_waveform_file_reads_the_same_when_gzipped() {
    let packed = tempfile::NamedTempFile::new().unwrap();
    for (path, _) in files("segments") {
        let mut encoder = flate2::write::GzEncoder::new(
            std::fs::File::create(&packed).unwrap(),
            flate2::Compression::fast(),
        );
        encoder.write_all(&std::fs::read(&path).unwrap()).unwrap();
        encoder.finish().unwrap();
        assert!(read(packed.path(), true).unwrap() == read(&path, true).unwrap(), "{}", path.display());
    }
}

#[test]
fn no_cut_or_changed_byte_makes_a_reader_panic() {
    let spoiled = tempfile::NamedTempFile::new().unwrap();
    let mut refused = 0;
    let all: Vec<_> = files("segments").into_iter().chain(files("responses")).collect();
    for (path, _) in &all {
        let mut bytes = std::fs::read(path).unwrap();
        bytes.truncate(9000);
        for step in 0..40 {
            let mut bytes = bytes.clone();
            let at = (step * step * step / 12 + step * 3) % bytes.len();
            if step % 4 == 0 {
                bytes.truncate(at)
            } else {
                bytes[at] = bytes[at].wrapping_add(step as u8 | 0x41)
            }
            std::fs::write(&spoiled, bytes).unwrap();
            refused += usize::from(
                read(spoiled.path(), false).is_err() && Epoch::read_file(spoiled.path()).is_err(),
            );
        }
    }
    assert!(all.is_empty() || (refused > 0 && refused < all.len() * 20), "{refused} were refused");
}

#[test]
fn every_response_file_gives_its_response() {
    let mut wrong = Vec::new();
    for (path, expected) in files("responses") {
        let epochs = Epoch::read_file(&path).unwrap();
        for expected in expected {
            let is_meant = |epoch: &&Epoch| match expected["id"].as_str() {
                Some(id) => {
                    epoch.id.as_ref().unwrap().to_string() == id
                        && Ok(epoch.start) == expected["epoch_start"].as_str().unwrap().parse()
                }
                None => true,
            };
            let frequencies_hz = numbers(&expected["frequencies_hz"]);
            let found = epochs
                .iter()
                .find(is_meant)
                .unwrap()
                .response
                .as_ref()
                .unwrap()
                .counts_per_m_s(&frequencies_hz)
                .unwrap_or_else(|error| panic!("{}: {error}", path.display()));
            for (i, (found, hz)) in found.into_iter().zip(frequencies_hz).enumerate() {
                // Poles and zeros are expected as written: for displacement, in the file's own unit.
                let metres = if path.to_string_lossy().ends_with("HHZ10.pz") { 1e-9 } else { 1.0 };
                let found = if expected["id"].is_null() {
                    found * Complex64::new(0.0, TAU * hz * metres)
                } else {
                    found
                };
                let value = |key: &str| expected[key][i].as_f64().unwrap();
                let ratio = found / Complex64::from_polar(value("amplitude"), value("phase_rad"));
                if (ratio - 1.0).norm() > 1e-3 {
                    wrong.push(format!("{} at {hz} Hz is off by {:?}", path.display(), ratio.to_polar()));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

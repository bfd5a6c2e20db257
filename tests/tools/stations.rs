//! The check of stations and station lists. Where a repair gives back the clean run's pairs, it gives back its Vs30.

use std::f64::consts::{PI, TAU};

use groundhum_array::{Arrays, Condition, Gatherer, PairPoint, Spac, StationAction};
use groundhum_base::findings::Severity;
use groundhum_earth::Wave;
use groundhum_frames::tables::SPECTRA;
use groundhum_frames::{Batch, Binary, read_binary};
use groundhum_signal::stats::rms;
use groundhum_waveform::Position;
use groundhum_windows::{Shared, Spectrum};
use num_complex::{Complex32, Complex64};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Desk, part, whole_traces};

pub const C50: &str = "\"$DATA\"/recordings/wghs/c50";
pub const BIGX: &str = "\"$DATA\"/recordings/wghs/bigx";
const LISTS: &str = "\"$DATA\"/cases/c50-station-lists";

/// The spectra of one or more arrays, to be spoiled and checked.
#[derive(Clone)]
pub struct Field(Vec<Spectrum>);

impl Field {
    fn from_traces(desk: &Desk, command: &str) -> Self {
        desk.ok(&format!("{command} | window | spectra --fmax 30 >spectra.arrow"));
        let bytes = desk.read("spectra.arrow");
        let records = read_binary(Binary::ArrowStream, &bytes[..], None).unwrap();
        Self(
            records
                .flat_map(|record| Batch::new(record.unwrap(), "spectra").rows(&SPECTRA).unwrap())
                .collect(),
        )
    }

    pub fn read(desk: &Desk, folder: &str) -> Self {
        Self::from_traces(desk, &format!("ingest {folder} --stations {folder}/stations.*"))
    }

    fn listed(desk: &Desk, list: &str) -> Self {
        Self::from_traces(desk, &format!("ingest {C50} --stations {LISTS}/{list}.csv"))
    }

    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.0.iter().map(|spectrum| spectrum.sensor.station.as_str()).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    pub fn only(&self, names: &[&str]) -> Self {
        Self(
            self.0
                .iter()
                .filter(|spectrum| names.contains(&spectrum.sensor.station.as_str()))
                .cloned()
                .collect(),
        )
    }

    fn position(&self, name: &str) -> Position {
        self.only(&[name]).0[0].position
    }

    fn changed(&self, name: &str, change: impl FnMut(&mut Spectrum)) -> Self {
        let mut changed = self.clone();
        changed.0.iter_mut().filter(|spectrum| spectrum.sensor.station == name).for_each(change);
        changed
    }

    /// With a station's three components each multiplied by a function of the frequency.
    fn filtered(&self, name: &str, mut gain: impl FnMut(f64) -> Complex64) -> Self {
        self.changed(name, |spectrum| {
            let bins = spectrum.bins();
            for values in [&mut spectrum.z, &mut spectrum.n, &mut spectrum.e] {
                let gains = (0..values.len()).map(|bin| gain(bins.frequency_hz(bin)));
                let products = values
                    .iter()
                    .zip(gains)
                    .map(|(value, gain)| value * Complex32::new(gain.re as f32, gain.im as f32));
                *values = Shared::new(products.collect::<Vec<_>>());
            }
        })
    }

    fn moved(&self, place_m: impl Fn(&str, [f64; 2]) -> [f64; 2]) -> Self {
        let mut moved = self.clone();
        for Spectrum { sensor, position, .. } in &mut moved.0 {
            [position.x_m, position.y_m] =
                place_m(&sensor.station, [position.x_m.unwrap(), position.y_m.unwrap()]).map(Some);
        }
        moved
    }

    fn gathered(&self, mut gatherer: Gatherer) -> Arrays {
        self.0.iter().for_each(|spectrum| gatherer.add(spectrum).unwrap());
        gatherer.finish(&Default::default()).unwrap()
    }

    pub fn checked(&self) -> Arrays {
        self.gathered(Gatherer::default())
    }

    fn pairs(&self) -> Vec<PairPoint> {
        pairs(&self.gathered(Gatherer::trusting()))
    }
}

fn negated(values: &Shared<Complex32>) -> Shared<Complex32> {
    Shared::new(values.iter().map(|value| -value).collect::<Vec<_>>())
}

fn reverse_vertical(spectrum: &mut Spectrum) {
    spectrum.z = negated(&spectrum.z);
}

fn random_phase(random: &mut ChaCha8Rng) -> Complex64 {
    Complex64::cis(random.random_range(-PI..PI))
}

/// Of all three components, in the band that gives the velocities.
fn pairs(arrays: &Arrays) -> Vec<PairPoint> {
    let spac = Spac::new(arrays, &[Wave::Rayleigh, Wave::Love]).unwrap();
    spac.pairs().flatten().filter(|pair| (2.0..10.0).contains(&pair.frequency_hz)).collect()
}

/// Each warning and critical finding, as its severity, code and stations.
pub fn warnings(arrays: &Arrays) -> Vec<String> {
    let told = arrays.findings().iter().filter(|finding| finding.severity() > Severity::Note);
    told.map(|finding| {
        format!("{} {} {}", finding.severity(), finding.code(), finding.station_names().join(" "))
            .trim()
            .to_owned()
    })
    .collect()
}

fn said(arrays: &Arrays, code: &str) -> String {
    arrays.findings().iter().filter(|finding| finding.code() == code).map(ToString::to_string).collect()
}

#[track_caller]
fn assert_gives(arrays: &Arrays, warning: &str, clean: &[PairPoint], tolerance: f64) {
    assert_eq!(warnings(arrays), [warning], "{:?}", arrays.findings());
    let found = pairs(arrays);
    assert!(
        found.len() == clean.len() && found.len() > 1000,
        "{warning}: {} rows for {}",
        found.len(),
        clean.len()
    );
    let both = || found.iter().zip(clean);
    let coherency = rms(both().map(|(a, b)| (a.real - b.real).hypot(a.imaginary - b.imaginary)));
    let separation = rms(both().map(|(a, b)| a.separation_m / b.separation_m - 1.0));
    assert!(coherency <= tolerance && separation < 0.001, "{warning}: {coherency}, {separation}");
}

#[test]
fn the_real_arrays_are_sound_and_their_size_is_said() {
    let Some(desk) = Desk::with_data() else { return };
    for folder in [C50, BIGX, "\"$DATA\"/recordings/sesame-m21"] {
        let arrays = Field::read(&desk, folder).checked();
        assert!(warnings(&arrays).is_empty(), "{:?}", arrays.findings());
        assert!(arrays.health().iter().all(|station| station.used && station.agreement.unwrap() > 0.9));
    }
    for (list, words) in [
        ("feet-without-units", &["coordinates taken as metres; the array is 164 m wide", "feet"][..]),
        (
            "degrees-minutes-seconds-packed",
            &["decimal degrees; the array is 18 m wide", "run together, it is 50 m wide"],
        ),
    ] {
        let note = said(&Field::listed(&desk, list).gathered(Gatherer::trusting()), "array-size");
        assert!(words.iter().all(|words| note.contains(words)), "{note}");
    }
}

#[test]
fn wrong_station_lists_are_repaired_or_called_critical() {
    let Some(desk) = Desk::with_data() else { return };
    let field = Field::read(&desk, C50);
    let clean = field.pairs();
    for (list, warning) in [
        ("two-swapped-a", "warning stations-swapped STN19 STN20"),
        ("two-swapped-b", "warning stations-swapped STN11 STN16"),
        ("latitude-for-longitude", "warning latitude-for-longitude"),
    ] {
        assert_gives(&Field::listed(&desk, list).checked(), warning, &clean, 0.001);
    }
    assert_eq!(warnings(&Field::listed(&desk, "four-decimals").checked()), ["critical positions-too-coarse"]);

    let x_for_y = field.moved(|_, [x_m, y_m]| [y_m, x_m]).checked();
    assert_eq!(warnings(&x_for_y), ["critical axes-mirrored"]);
    assert!(said(&x_for_y, "axes-mirrored").contains("x for y"));

    let in_c50s_places = Field::read(&desk, BIGX)
        .moved(|name, _| [field.position(name).x_m, field.position(name).y_m].map(Option::unwrap));
    assert_eq!(warnings(&in_c50s_places.checked()), ["critical positions-do-not-fit"]);
    let both = Field([field.0, in_c50s_places.0].concat());
    assert_gives(&both.checked(), "critical two-arrays-one-list", &clean, 1e-9);
}

#[test]
fn reversed_turned_and_mistimed_sensors_are_repaired() {
    let Some(desk) = Desk::with_data() else { return };
    let field = Field::read(&desk, C50);
    let clean = field.pairs();
    type Wiring = fn(&mut Spectrum);
    let wirings: [(Wiring, &str, &str); 5] = [
        (reverse_vertical, "station-reversed", "vertical reversed"),
        (|sensor| (sensor.n, sensor.e) = (sensor.e.clone(), negated(&sensor.n)), "sensor-turned", "by 90°"),
        (
            |sensor| (sensor.n, sensor.e) = (negated(&sensor.n), negated(&sensor.e)),
            "sensor-turned",
            "by 180°",
        ),
        (|sensor| std::mem::swap(&mut sensor.n, &mut sensor.e), "sensor-turned", "north and east exchanged"),
        (|sensor| sensor.n = negated(&sensor.n), "sensor-turned", "north component reversed"),
    ];
    for (wiring, code, words) in wirings {
        let arrays = field.changed("STN16", wiring).checked();
        assert_gives(&arrays, &format!("warning {code} STN16"), &clean, 1e-5);
        assert!(said(&arrays, code).contains(words), "{}", said(&arrays, code));
    }
    for error_s in [0.025, -1.33] {
        let arrays = field.filtered("STN19", |hz| Complex64::cis(-TAU * hz * error_s)).checked();
        assert_gives(&arrays, "warning clock-wrong STN19", &clean, 0.02);
        assert!((arrays.health()[7].clock_error_s - error_s).abs() < 0.003, "{:?}", arrays.health()[7]);
    }
}

#[test]
fn a_clock_that_is_an_hour_off_is_corrected_or_named() {
    let Some(desk) = Desk::with_data() else { return };
    desk.ok(&format!("mkdir field && cp {C50}/*.miniseed field && mv field/*STN15* STN15.mseed"));
    let (clean, traces) = (Field::read(&desk, C50), whole_traces(&desk.path("STN15.mseed")));
    let with_late_station = |skipped_s: f64| {
        let mut late: Vec<_> = traces.iter().map(|trace| part(trace, skipped_s, 1e5)).collect();
        late.iter_mut().for_each(|trace| trace.start = trace.start.after(3600.0));
        desk.write_traces("field/STN15.mseed", &late);
        Field::from_traces(&desk, &format!("ingest field --stations {C50}/stations.txt"))
    };
    // Its windows are screened without the others, so it may keep a few more or fewer.
    assert_gives(&with_late_station(0.0).checked(), "warning clock-wrong STN15", &clean.pairs(), 0.02);

    // Its own grid of windows now lies half a window from the others'.
    let late = with_late_station(30.0);
    let arrays = late.checked();
    assert!(
        said(&arrays, "clock-wrong").contains("3600 s (1 h) ahead. It is left out"),
        "{:?}",
        arrays.findings()
    );
    assert_eq!((arrays.health()[3].condition, arrays.health()[3].used), (Condition::WrongClock, false));
    assert_eq!(warnings(&late.gathered(Gatherer::trusting())), ["warning station-alone STN15"]);

    let mut two = clean.clone();
    for name in ["STN11", "STN17"] {
        two = two.changed(name, |spectrum| spectrum.start = spectrum.start.after(-7200.0));
    }
    assert_eq!(warnings(&two.checked()), ["warning clock-wrong STN11", "warning clock-wrong STN17"]);
}

#[test]
fn what_cannot_be_repaired_is_left_out_and_a_noisy_station_is_kept() {
    let Some(desk) = Desk::with_data() else { return };
    let (field, mut random) = (Field::read(&desk, C50), ChaCha8Rng::seed_from_u64(1));
    let without = pairs(&field.gathered(Gatherer::trusting().decide("UT.STN12", StationAction::Drop)));
    assert!(without.iter().all(|pair| pair.first != "STN12" && pair.second != "STN12"));

    let geophone = field
        .filtered("STN12", |hz| -hz * hz / Complex64::new(4.5 * 4.5 - hz * hz, 1.4 * 4.5 * hz))
        .checked();
    assert_gives(&geophone, "warning sensor-response-differs STN12", &without, 1e-9);
    assert!(
        said(&geophone, "sensor-response-differs").contains("like a sensor of 4."),
        "{:?}",
        geophone.findings()
    );
    let dead = field.filtered("STN12", |_| random_phase(&mut random)).checked();
    assert_gives(&dead, "warning station-incoherent STN12", &without, 1e-9);
    let misplaced = field.moved(|name, [x_m, y_m]| [if name == "STN12" { -x_m } else { x_m }, y_m]).checked();
    assert_gives(&misplaced, "warning station-misplaced STN12", &without, 1e-9);

    let noisy = field.filtered("STN12", |hz| 1.0 + (2.0 / hz).powi(2) * random_phase(&mut random)).checked();
    assert!(
        warnings(&noisy).is_empty() && said(&noisy, "station-noisy").contains("STN12"),
        "{:?}",
        noisy.findings()
    );
}

#[test]
fn few_stations_and_trusted_ones_are_left_as_they_are() {
    let Some(desk) = Desk::with_data() else { return };
    let field = Field::read(&desk, C50);
    let reversed = field.changed("STN19", reverse_vertical);
    let few = reversed.only(&["STN11", "STN12", "STN15", "STN17", "STN19"]);
    assert_eq!(warnings(&few.checked()), ["critical station-reversed STN19"]);
    let real = |pairs: Vec<PairPoint>| pairs.iter().map(|pair| pair.real).collect::<Vec<_>>();
    assert_eq!(real(pairs(&few.checked())), real(few.pairs()));

    for (action, expected) in [(StationAction::Trust, &reversed), (StationAction::Reverse, &field)] {
        let arrays = reversed.gathered(Gatherer::default().decide("STN19", action));
        assert!(warnings(&arrays).is_empty(), "{:?}", arrays.findings());
        assert_eq!(real(pairs(&arrays)), real(expected.pairs()));
    }
}

fn simulated(desk: &Desk, list: &str, flags: &str) -> Field {
    desk.write("list.csv", format!("station,x_m,y_m\n{list}"));
    Field::from_traces(
        desk,
        &format!("synthnoise model.csv --stations list.csv --sample-rate 50 {flags} --emit traces"),
    )
}

#[test]
fn a_station_is_kept_if_the_others_lie_on_a_line() {
    let list = "A,0,0\nB,4,0\nC,9,0\nD,15,0\nE,22,0\nF,30,0\nG,12,8\n";
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let arrays = simulated(&Desk::new(), list, "--duration 300")
        .filtered("G", |_| random_phase(&mut random))
        .checked();
    assert_eq!(warnings(&arrays), ["critical station-incoherent G"]);
    assert!(arrays.health().iter().all(|station| station.used));
}

#[test]
fn a_large_array_in_one_sided_noise_is_checked_in_groups() {
    let list: String =
        (0..40).map(|i| format!("S{i:02},{},{}\n", i % 8 * 7 + i % 3, i / 8 * 7 + i % 2)).collect();
    let field = simulated(&Desk::new(), &list, "--duration 240 --backazimuth 70 --dominance 0.9");
    let arrays = field.changed("S03", reverse_vertical).changed("S38", reverse_vertical).checked();
    let mut found = warnings(&arrays);
    found.sort();
    assert_eq!(found, ["warning station-reversed S03", "warning station-reversed S38"]);
    assert!(arrays.health().iter().all(|station| station.agreement.is_some()));
}

#[test]
fn a_pause_does_not_part_an_array_but_another_size_does() {
    let desk = Desk::new();
    let list = |radius_m: f64| {
        let corners = (0..6).map(|i| (i, Complex64::from_polar(radius_m, f64::from(i) * TAU / 6.0)));
        corners.fold("C,0,0\n".to_owned(), |list, (i, corner)| {
            list + &format!("H{i},{},{}\n", corner.re, corner.im)
        })
    };
    let first = simulated(&desk, &list(8.0), "--duration 300");
    for (radius_m, expected) in [(8.0, &[][..]), (24.0, &["critical two-arrays-one-list"])] {
        let mut second =
            simulated(&desk, &list(radius_m), "--duration 300 --seed 5 --backazimuth 200 --dominance 0.6");
        for spectrum in &mut second.0 {
            (spectrum.start, spectrum.position) =
                (spectrum.start.after(1800.0), first.position(&spectrum.sensor.station));
        }
        assert_eq!(warnings(&Field([first.0.clone(), second.0].concat()).checked()), expected);
    }
}

#[test]
fn the_tools_report_a_repair_and_the_order_of_their_files_does_not_matter() {
    let Some(desk) = Desk::with_data() else { return };
    desk.ok(&format!("ingest {C50} --stations {LISTS}/two-swapped-a.csv | window --length 10 | spectra --fmax 4 >short.arrow"));
    desk.ok(&format!("ingest {BIGX} --stations {BIGX}/stations.csv | window | spectra --fmax 4 >long.arrow"));
    let rings = desk.table("coherency short.arrow long.arrow --save health=health.csv");
    assert!(
        rings.stderr.contains("is swapped with UT.STN20") && rings.stderr.contains("the array is 50 m wide"),
        "{}",
        rings.stderr
    );
    let faulty = desk.table("frames health.csv").filter(|row| row.text("condition") != "sound");
    assert_eq!([faulty.texts("station"), faulty.texts("used")], [["STN19", "STN20"], ["true", "true"]]);
    assert_eq!(rings.rows, desk.table("coherency long.arrow short.arrow").rows);
    // Twenty cycles of 10 s are 2 Hz.
    let below = rings.filter(|row| row.number("frequency_hz") < 1.9);
    assert!(
        !below.rows.is_empty() && below.texts("array").iter().all(|array| *array == below.texts("array")[0])
    );
}

#[test]
fn one_check_serves_both_tools_but_not_another_list() {
    let Some(desk) = Desk::with_data() else { return };
    let spoiled = Field::listed(&desk, "two-swapped-a")
        .changed("STN16", reverse_vertical)
        .changed("STN12", |sensor| std::mem::swap(&mut sensor.n, &mut sensor.e))
        .filtered("STN14", |hz| Complex64::cis(-TAU * hz * 0.025));
    let checked = spoiled.checked();
    assert_eq!(warnings(&checked).len(), 4, "{:?}", warnings(&checked));
    let taking = || Gatherer::default().with_corrections(checked.corrections().to_vec());
    let repeated = spoiled.gathered(taking());
    assert!(warnings(&repeated).is_empty());
    assert_eq!(format!("{:?}", pairs(&repeated)), format!("{:?}", pairs(&checked)));

    // The list and the wiring have been mended since.
    let mended = Field::read(&desk, C50);
    let again = mended.gathered(taking());
    assert!(said(&again, "checked-again").contains("checked again"));
    assert_eq!(format!("{:?}", pairs(&again)), format!("{:?}", mended.pairs()));
}

//! `thickness` and `sitemap`.

use groundhum_signal::stats::{extent, mean, rms};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use crate::support::{Desk, Row, near};

const RHINE: &str = "\"$DATA\"/expected/rhine-sites.csv";

#[test]
fn the_rhine_boreholes_give_the_papers_law_and_it_gives_the_printed_thicknesses() {
    let Some(desk) = Desk::with_data() else { return };
    let law = desk.table(&format!("thickness {RHINE} --calibrate --emit law")).only().clone();
    assert!(
        (law.number("a") - 96.0).abs() <= 4.0
            && (law.number("b") + 1.388).abs() <= 0.025
            && law.number("count") == 34.0,
        "{law:?}"
    );
    assert!(near(law.number("a_sigma"), 5.1, 0.01) && near(law.number("b_sigma"), 0.031, 0.02), "{law:?}");
    let law = desk
        .table(&format!("thickness {RHINE} --calibrate --residuals logarithms --emit law"))
        .only()
        .clone();
    assert!(near(law.number("a"), 105.8, 1e-3) && near(law.number("b"), -1.282, 1e-3), "{law:?}");

    let all = desk.table(&format!("thickness {RHINE} --law 96,-1.388"));
    let printed = all.filter(|row| !row.text("printed_m").is_empty());
    let off = printed.filter(|row| {
        (row.number("thickness_m") - row.number("printed_m")).abs()
            > (0.01 * row.number("printed_m")).max(1.0)
    });
    assert_eq!(
        (all.rows.len(), printed.rows.len(), off.texts("station")),
        (102, 86, vec!["M7", "J3", "J4", "J7"])
    );
    assert!(
        all.rows.iter().all(|row| row.text("f0_hz").is_empty() == row.text("thickness_sigma_m").is_empty())
    );
    let drilled = all.filter(|row| !row.text("drilled_m").is_empty());
    let within = mean(drilled.rows.iter().map(|row| {
        f64::from(
            (row.number("thickness_m") - row.number("drilled_m")).abs()
                < 2.0 * row.number("thickness_sigma_m"),
        )
    }));
    assert!((0.85..1.0).contains(&within), "{within}");
    let figure = desk.ok(&format!("siteplot {RHINE} --x f0_hz --y f_sr_hz --fit origin")).stdout;
    assert!(figure.contains("y = (1.14 ±"), "the paper's Figure 8 has its inverse, 0.87");
}

#[test]
fn boreholes_come_from_their_own_file_and_no_law_is_assumed() {
    let desk = Desk::new();
    desk.write("peaks.csv", "station,peak_hz\n007,0.5\nB,1\nC,2\nD,4\nE,\nF,20\n");
    desk.write("holes.csv", "Station;drilled_m\n007;200\nB;100\nC;50\nD;300\nZ;5\n");
    let table = desk.table("thickness peaks.csv --frequency peak_hz --drilled holes.csv --calibrate --exclude D --save law=law.csv");
    assert_eq!(table.texts("station")[0], "007");
    assert!(
        near(table.rows[3].number("thickness_m"), 25.0, 1e-9) && table.rows[4].text("thickness_m").is_empty()
    );
    assert_eq!(table.texts("extrapolated"), ["false", "false", "false", "true", "", "true"]);
    assert!(
        ["match no station, and are not used: Z", "extrapolated: D, F", "no thickness: E"]
            .iter()
            .all(|words| table.stderr.contains(words)),
        "{}",
        table.stderr
    );
    // A constant 400 m/s.
    assert!(near(desk.table("frames law.csv").only().number("v0_m_s"), 400.0, 1e-9));
    for law in ["--law law.csv", "--gradient 400,0"] {
        assert!(near(
            desk.table(&format!("thickness peaks.csv --frequency peak_hz {law}")).rows[5]
                .number("thickness_m"),
            5.0,
            1e-9
        ));
    }
    desk.fails("thickness peaks.csv", 2, &["none is assumed", "--calibrate"]);
    desk.fails("thickness peaks.csv --law 96,1.388", 2, &["below 0"]);
    desk.fails("thickness peaks.csv --law 96,-1.388", 1, &["no column f0_hz", "peak_hz", "--frequency"]);
    desk.fails("thickness peaks.csv --frequency peak_hz --calibrate", 1, &["needs three"]);
}

fn hill(x_m: f64, y_m: f64) -> f64 {
    50.0 + 0.01 * x_m + 40.0 * (-((x_m - 500.0).powi(2) + (y_m - 400.0).powi(2)) / 1e5).exp()
}

/// With `sites.csv`: 200 stations on the hill, with none in a lake to the north-east.
fn survey(noise: f64) -> Desk {
    let (desk, mut rng) = (Desk::new(), ChaCha8Rng::seed_from_u64(1));
    let places = std::iter::repeat_with(|| [0; 3].map(|_| rng.random_range(0.0..1000.0f64)))
        .filter(|[x, y, _]| (x - 750.0).hypot(y - 750.0) > 200.0);
    let row = |(i, [x, y, chance]): (usize, [f64; 3])| {
        format!("S{i},{x},{y},{},{}\n", hill(x, y) + noise * (chance / 500.0 - 1.0), 100.0 + 0.02 * y)
    };
    desk.write(
        "sites.csv",
        "station,x_m,y_m,thickness_m,elevation_m\nrock,1,1,,\n".to_owned()
            + &places.take(200).enumerate().map(row).collect::<String>(),
    );
    desk
}

fn is_on_land(row: &Row) -> bool {
    (row.number("x_m") - 750.0).hypot(row.number("y_m") - 750.0) > 200.0
}

fn miss(row: &Row) -> f64 {
    row.number("value") - hill(row.number("x_m"), row.number("y_m"))
}

#[test]
fn both_methods_recover_a_smooth_surface_and_leave_the_rest_blank() {
    let desk = survey(0.0);
    for (method, most) in [("natural-neighbours", 0.8), ("kriging", 0.1)] {
        let grid =
            desk.table(&format!("sitemap sites.csv --method {method} --cell 20 --save validation=v.csv"));
        let filled = grid.filter(|row| !row.text("value").is_empty());
        let (error, left_out) =
            (rms(filled.rows.iter().map(miss)), desk.table("frames v.csv").only().number("rms_error"));
        // The leave-one-out error speaks for ground between stations, which the lake is not.
        let on_land = rms(filled.filter(is_on_land).rows.iter().map(miss));
        assert!(
            error < most && (0.5..2.0).contains(&(left_out / on_land)) && filled.rows.len() > 2000,
            "{method}: {error}, {on_land}, {left_out}"
        );
        assert!(
            filled.rows.iter().all(|row| (row.number("x_m") - 750.0).hypot(row.number("y_m") - 750.0) > 50.0)
                && grid.stderr.contains("skipped: rock")
        );
    }
    let contours = desk.table("sitemap sites.csv --method kriging --levels 70,85 --emit contours");
    assert!(
        contours
            .filter(is_on_land)
            .rows
            .iter()
            .all(|row| (hill(row.number("x_m"), row.number("y_m")) - row.number("level")).abs() < 0.5)
    );
    let ring = contours.having("level", "85.0");
    assert!(ring.rows.len() > 50 && ring.rows[0] == ring.rows[ring.rows.len() - 1], "one closed line");
    desk.fails("sitemap sites.csv --cell 0.001", 2, &["limit", "--cell"]);
    desk.fails("sitemap sites.csv --value depth", 1, &["no column depth", "thickness_m"]);
}

#[test]
fn kriging_smooths_noise_and_knows_its_error() {
    let desk = survey(5.0);
    let filled = |method: &str| {
        desk.table(&format!("sitemap sites.csv --method {method} --cell 40"))
            .filter(|row| !row.text("value").is_empty())
    };
    let (kriged, honoured) = (filled("kriging"), filled("natural-neighbours"));
    assert!(rms(kriged.rows.iter().map(miss)) < 0.8 * rms(honoured.rows.iter().map(miss)));
    assert!(near(rms(kriged.numbers("sigma")), 5.0 / 3f64.sqrt(), 0.25), "that of a new measurement");
}

#[test]
fn a_section_has_topography_and_needs_only_a_line_of_stations() {
    let desk = survey(0.0);
    let section = desk.table("sitemap sites.csv --method kriging --section 100,400,900,400 --emit section");
    assert!(
        section.rows.iter().all(|row| miss(row).abs() < 0.5 && near(row.number("elevation_m"), 108.0, 1e-9))
    );
    assert_eq!(extent(section.numbers("distance_m")), (0.0, 800.0));

    desk.write(
        "line.csv",
        "station,x_m,y_m,thickness_m,drilled_m\nA,-100,-100,10,\nB,0,0,30,28\nC,100,100,20,\n",
    );
    let section = desk.table("sitemap line.csv --section -100,-90,100,110 --emit section");
    assert!(near(section.rows[51].number("value"), 21.0, 0.02), "{:?}", section.rows[51]);
    assert!(near(section.having("station", "B").only().number("offset_m"), 50f64.sqrt(), 1e-9));
    desk.fails("sitemap line.csv --section 5e5,0,6e5,0 --emit section", 1, &["passes no station"]);
}

#[test]
fn degrees_are_projected_and_come_back_in_geojson() {
    let desk = Desk::new();
    desk.write("sites.csv", "station,latitude,longitude,f0_hz\n\"<b>&\"\"\",-41.30,174.77,1\nB,-41.30,174.79,2\nC,-41.28,174.78,3\n");
    desk.ok(
        "sitemap sites.csv -o f0.asc --save points=p.geojson --save contours=c.geojson --save grid=f0.tif",
    );
    let [points, contours] = ["p.geojson", "c.geojson"]
        .map(|name| serde_json::from_slice::<Value>(&desk.read(name)).unwrap()["features"][0].take());
    assert!(points["properties"]["station"] == "<b>&\"" && points["properties"]["crs"] == "EPSG:32760");
    assert!(near(points["geometry"]["coordinates"][0].as_f64().unwrap(), 174.77, 1e-10));
    assert!(near(contours["geometry"]["coordinates"][0][1].as_f64().unwrap(), -41.29, 3e-4));
    assert!(
        desk.read("f0.prj").starts_with(b"PROJCS[\"WGS 84 / UTM zone 60S\"")
            && desk.read("f0.tif").starts_with(b"II*\0")
    );
    desk.fails("sitemap sites.csv --emit points -o p.tif", 2, &["holds the grid table"]);
}

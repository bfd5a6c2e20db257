//! hvsrpy's CSV: its settings as JSON in comments, a column for each window, and then their mean and deviation.

use anyhow::{Context, Result, ensure};
use groundhum_frames::tables::{CURVE, WINDOW_CURVES};
use groundhum_frames::{Batch, RecordBatch};
use groundhum_hvsr::Horizontal;
use groundhum_signal::stats::Moments;
use serde_json::{Value, json};

use super::{data_lines, numbers, ratio, require_one};

pub(super) fn read(text: &str, source: &str) -> Result<RecordBatch> {
    let comments: Vec<&str> = text.lines().map_while(|line| line.strip_prefix('#')).collect();
    let (names, settings) = comments.split_last().unwrap_or((&"", &[]));
    let settings: Value = serde_json::from_str(&settings.join("\n"))
        .context("the settings at its top are damaged; write it again")?;
    let horizontal =
        match (settings["method_to_combine_horizontals"].as_str(), settings["processing_method"].as_str()) {
            (Some("geometric_mean"), _) => Horizontal::Geometric,
            (Some("arithmetic_mean"), _) => Horizontal::Arithmetic,
            (Some("total_horizontal_energy" | "vector_summation"), _) | (_, Some("diffuse_field")) => {
                Horizontal::Total
            }
            (Some("maximum_horizontal_value"), _) => Horizontal::Maximum,
            _ => Horizontal::Quadratic,
        };
    // The columns of rejected windows are there too, but the mean is of those that were kept.
    let windows = settings["valid_window_boolean_mask"]
        .as_array()
        .map(|kept| kept.iter().filter(|&kept| kept == true).count());
    let point = |line| {
        let row = numbers(line, 2)?;
        let [mean, sigma_ln] = match row[1..] {
            [.., mean, deviation] if names.contains("std (normal)") => [mean, deviation / mean],
            [.., mean, deviation] => [mean, deviation],
            _ => [row[1], 0.0],
        };
        Ok(ratio(source, horizontal, windows, [row[0], mean, sigma_ln]))
    };
    CURVE.encode(&data_lines(text).map(point).collect::<Result<Vec<_>>>()?)
}

pub(crate) fn write(batch: &Batch) -> Result<Vec<u8>> {
    require_one(batch, &["station", "location", "instrument"], "hvsrpy's CSV")?;
    let points = batch.rows(&WINDOW_CURVES)?;
    let windows: Vec<_> = points.chunk_by(|a, b| a.start == b.start).collect();
    ensure!(
        windows.iter().all(|window| window.len() == windows[0].len()),
        "the windows have different frequencies; write the table as hvratio made it"
    );
    let kept: Vec<bool> = windows.iter().map(|window| window[0].kept).collect();
    let settings = json!({
        "processing_method": "traditional", "search_range_in_hz": [null, null], "find_peaks_kwargs": null,
        "valid_window_boolean_mask": kept, "valid_peak_boolean_mask": kept,
    });
    let mut text: String = format!("{settings:#}").lines().map(|line| format!("# {line}\n")).collect();
    let names: String = (1..=windows.len()).map(|number| format!("hvsr curve {number},")).collect();
    text += &format!("# frequency (Hz),{names}mean curve (lognormal),mean curve std (lognormal)\n");
    for (i, point) in windows[0].iter().enumerate() {
        let logarithms: Moments =
            windows.iter().filter(|window| window[0].kept).map(|window| window[i].ratio.ln()).collect();
        let ratios: String = windows.iter().map(|window| format!("{},", window[i].ratio)).collect();
        text += &format!(
            "{},{ratios}{},{}\n",
            point.frequency_hz,
            logarithms.mean().exp(),
            logarithms.sigma().unwrap_or(0.0)
        );
    }
    Ok(text.into_bytes())
}

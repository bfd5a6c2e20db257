//! The tables of `hvratio`.

use groundhum_hvsr::{
    AzimuthPoint, Criteria, Criterion, CurvePoint, Horizontal, Method, Partial, Peak, Resonance, WindowPoint,
};
use groundhum_signal::words::rounded;

use super::SPECTRA;
use crate::cell::{choices, record};
use crate::{Kind, Table};

const FROM: Option<&Kind> = Some(&SPECTRA.kind);
pub static CURVE: Table<CurvePoint> = Table::new("curve", "hvratio", FROM, &["frequency_hz", "ratio"]);
pub static PEAK: Table<Resonance> = Table::new("peak", "hvratio --emit peak", FROM, &["f0_hz"]);
pub static PEAKS: Table<Peak> =
    Table::new("peaks", "hvratio --emit peaks", FROM, &["frequency_hz", "amplitude", "prominence"]);
pub static WINDOW_CURVES: Table<WindowPoint> = Table::new(
    "window_curves",
    "hvratio --emit window_curves",
    FROM,
    &["start", "frequency_hz", "ratio", "kept"],
);
pub static AZIMUTHS: Table<AzimuthPoint> =
    Table::new("azimuths", "hvratio --emit azimuths", FROM, &["azimuth_deg", "frequency_hz", "ratio"]);
pub static PARTIAL: Table<Partial> =
    Table::new("partial", "hvratio --emit partial", FROM, &["sums", "curves", "frequencies_hz"]);

choices!(Horizontal = Horizontal::Quadratic, Method = Method::HorizontalOverVertical);
record!(CurvePoint { sensor, frequency_hz, ratio, sigma_ln, horizontal, method, windows, machine = false });
record!(prefixed Criterion { passed as "", value, limit });
record!(Criteria {
    reliable_1,
    reliable_2,
    reliable_3,
    clear_1,
    clear_2,
    clear_3,
    clear_4,
    clear_5,
    clear_6
});
record!(Resonance { sensor, f0_hz, amplitude, f0_sigma_ln, f0_windows_hz, windows = 0, reliable = true, clear = true, criteria, position, method, remark });
record!(Peak { sensor, frequency_hz, amplitude, prominence, is_f0, stands_clear, machine });
record!(Partial {
    sensor,
    start,
    settings,
    length_s,
    position,
    units,
    frequencies_hz,
    first_bin,
    step_hz,
    windows,
    sums,
    curves,
    power,
    reason,
    detail
});
record!(WindowPoint { sensor, start, frequency_hz, ratio, f0_hz, kept });
record!(AzimuthPoint { sensor, azimuth_deg, frequency_hz, ratio, sigma_ln });

pub(super) fn describe(resonance: &Resonance) -> String {
    let Resonance { sensor, windows, criteria, remark, .. } = resonance;
    let short = |number: f64| rounded(number, 3);
    let from = format!("from {windows} window{}", if *windows == 1 { "" } else { "s" });
    let mut lines = Vec::new();
    if let Some((f0_hz, amplitude)) = resonance.f0_hz.zip(resonance.amplitude) {
        let spread = resonance.f0_sigma_ln.map_or("spread unknown".to_owned(), |sigma| {
            format!(
                "{} to {} Hz at ±1σ, σ ln = {}",
                short(f0_hz / sigma.exp()),
                short(f0_hz * sigma.exp()),
                rounded(sigma, 2)
            )
        });
        lines.push(format!(
            "{sensor}: f0 = {} Hz ({spread}), amplitude {}, {from}",
            short(f0_hz),
            short(amplitude)
        ));
        let (not, (reliable, clear)) = (|truth| if truth { "" } else { "NOT " }, criteria.passed());
        lines.push(format!(
            "  SESAME: the curve is {}reliable ({reliable} of 3), and the peak is {}clear ({clear} of 6; 5 are needed)",
            not(resonance.reliable),
            not(resonance.clear)
        ));
        for (name, what, side, criterion) in
            criteria.described().into_iter().filter(|(.., criterion)| criterion.passed == Some(false))
        {
            let [value, limit] =
                [criterion.value, criterion.limit].map(|number| number.map_or("unknown".to_owned(), short));
            lines.push(format!("  failed {name}: {what} is {value}, and should be {side} {limit}"));
        }
    } else {
        lines.push(format!("{sensor}: no f0, {from}"));
    }
    lines.extend(
        remark.split("; ").filter(|remark| !remark.is_empty()).map(|remark| format!("  note: {remark}")),
    );
    lines.join("\n") + "\n"
}

//! One sensor's result.

use anyhow::Result;
use std::ops::Range;

use groundhum_signal::stats::Moments;
use groundhum_windows::{Reason, Rejection, Scratch};

use crate::analysis::Gathered;
use crate::curves::{Curves, Mean, Stored};
use crate::peaks::{Picker, Summit};
use crate::selection::keep_by_peak;
use crate::sesame::Evidence;
use crate::smoothing::{FIRST_AZIMUTH, RATIO};
use crate::{AzimuthPoint, Criteria, CurvePoint, Method, Peak, Resonance, Settings, WindowPoint};

/// Lower bumps are not listed among the peaks.
const LISTED_PROMINENCE: f64 = 1.1;

/// The mean curve of one sensor, and all that follows from it.
pub struct Ratio<'a> {
    pub curve: Vec<CurvePoint>,
    pub resonance: Resonance,
    pub peaks: Vec<Peak>,
    pub azimuths: Vec<AzimuthPoint>,
    pub rejected: Vec<Rejection>,
    /// Each window with its own peak, and whether it was kept.
    windows: Vec<(Stored, Option<f64>, bool)>,
    frequencies_hz: Vec<f64>,
    store: &'a Scratch,
    reference: Option<Vec<f64>>,
    settings: &'a Settings,
}

/// The peak of a set of windows' mean curve, and where their own peaks are sought.
struct Picked {
    mean: Mean,
    f0: Option<(Summit, Range<usize>)>,
}

fn pick(curves: &Curves, picker: &Picker, windows: &[Stored]) -> Result<Picked> {
    let mean = curves.mean(windows, RATIO)?;
    let f0 =
        picker.fundamental(&mean, windows.len()).map(|summit| (summit, picker.basin(&mean.ratio, &summit)));
    Ok(Picked { mean, f0 })
}

fn chosen(windows: &[Stored], kept: &[bool]) -> Vec<Stored> {
    windows.iter().zip(kept).filter(|(_, kept)| **kept).map(|(window, _)| *window).collect()
}

impl<'a> Ratio<'a> {
    pub(crate) fn of(
        mut gathered: Gathered,
        store: &'a Scratch,
        reference: Option<Vec<f64>>,
        settings: &'a Settings,
    ) -> Result<Self> {
        let (sensor, frequencies_hz) = (gathered.sensor.clone(), gathered.plan.frequencies_hz.clone());
        let method =
            if reference.is_some() { Method::SiteOverReference } else { Method::HorizontalOverVertical };
        let (lines_hz, distorted) = gathered.lines.find(&gathered.plan.smoother);
        let gain = if reference.is_some() { 1.0 } else { settings.horizontal.gain() };
        let picker = Picker {
            frequencies_hz: &frequencies_hz,
            distorted: &distorted,
            range_hz: settings.peak_range_hz,
            gain,
            length_s: gathered.length_s,
        };
        let curves = Curves { store, frequencies_hz: &frequencies_hz, average: settings.average, reference };

        let all = std::mem::take(&mut gathered.windows);
        let mut picked = pick(&curves, &picker, &all)?;
        let (mut peaks_hz, mut kept) = (vec![None; all.len()], vec![true; all.len()]);
        if let Some((_, basin)) = picked.f0.clone() {
            peaks_hz = all
                .iter()
                .map(|window| Ok(picker.tallest_hz(&curves.of_window(window, RATIO)?, &basin)))
                .collect::<Result<_>>()?;
            if let Some(sigmas) = settings.peak_sigmas {
                kept = keep_by_peak(&peaks_hz, sigmas, |kept| {
                    Ok(picker.tallest_hz(&curves.mean(&chosen(&all, kept), RATIO)?.ratio, &basin))
                })?;
                picked = pick(&curves, &picker, &chosen(&all, &kept))?;
            }
        }
        let used = chosen(&all, &kept);
        let windows: Vec<_> =
            all.into_iter().zip(peaks_hz).zip(kept).map(|((window, hz), kept)| (window, hz, kept)).collect();
        for (window, peak_hz, _) in windows.iter().filter(|window| !window.2) {
            let detail = peak_hz
                .map_or("it has no peak near f0".to_owned(), |hz| format!("its peak is at {hz:.3} Hz"));
            gathered.rejected.push(gathered.rejection(window, Reason::PeakFrequency, detail));
        }
        gathered.rejected.sort_by_key(|rejection| rejection.start);

        let points = if used.is_empty() { 0 } else { frequencies_hz.len() };
        let point = |i: usize| CurvePoint {
            sensor: sensor.clone(),
            frequency_hz: frequencies_hz[i],
            ratio: picked.mean.ratio[i],
            sigma_ln: picked.mean.sigma_ln[i],
            horizontal: settings.horizontal,
            method,
            windows: Some(used.len()),
            machine: distorted[i],
        };
        let mut azimuths = Vec::new();
        for (place, &azimuth_deg) in settings.azimuths_deg.iter().enumerate() {
            let Mean { ratio, sigma_ln } = curves.mean(&used, FIRST_AZIMUTH + place)?;
            let point = |i: usize| AzimuthPoint {
                sensor: sensor.clone(),
                azimuth_deg,
                frequency_hz: frequencies_hz[i],
                ratio: ratio[i],
                sigma_ln: sigma_ln[i],
            };
            azimuths.extend((0..points).map(point));
        }

        let own_peaks_hz: Vec<f64> =
            windows.iter().filter_map(|&(_, hz, kept)| hz.filter(|_| kept)).collect();
        let mut resonance = resonance(&gathered, &picker, &picked, &own_peaks_hz, used.len(), method);
        resonance.remark = remark(&picker, &picked, &lines_hz, used.len());
        let (curve, peaks) = ((0..points).map(point).collect(), peaks(&gathered, &picker, &picked));
        let reference = curves.reference;
        Ok(Self {
            curve,
            resonance,
            peaks,
            azimuths,
            rejected: gathered.rejected,
            windows,
            frequencies_hz,
            store,
            reference,
            settings,
        })
    }

    /// Each window's own curve, a window at a time.
    pub fn window_curves(&self) -> impl Iterator<Item = Result<Vec<WindowPoint>>> {
        let (frequencies_hz, sensor) = (&self.frequencies_hz, &self.resonance.sensor);
        let curves = Curves {
            store: self.store,
            frequencies_hz,
            average: self.settings.average,
            reference: self.reference.clone(),
        };
        self.windows.iter().map(move |&(window, f0_hz, kept)| {
            let point = |(&frequency_hz, ratio)| WindowPoint {
                sensor: sensor.clone(),
                start: window.start,
                frequency_hz,
                ratio,
                f0_hz,
                kept,
            };
            Ok(frequencies_hz.iter().zip(curves.of_window(&window, RATIO)?).map(point).collect())
        })
    }
}

fn resonance(
    gathered: &Gathered,
    picker: &Picker,
    picked: &Picked,
    own_peaks_hz: &[f64],
    windows: usize,
    method: Method,
) -> Resonance {
    let Mean { ratio, sigma_ln } = &picked.mean;
    let criteria = picked.f0.as_ref().map_or_else(Criteria::default, |(f0, basin)| {
        let bounding_peak_hz = |sign: f64| {
            let curve: Option<Vec<f64>> = ratio
                .iter()
                .zip(sigma_ln)
                .map(|(ratio, sigma)| Some(ratio * (sign * (*sigma)?).exp()))
                .collect();
            picker.tallest_hz(&curve?, basin)
        };
        let sound_sigma_ln: Vec<_> = sigma_ln
            .iter()
            .zip(picker.distorted)
            .map(|(sigma, distorted)| sigma.filter(|_| !distorted))
            .collect();
        Criteria::of(&Evidence {
            frequencies_hz: picker.frequencies_hz,
            ratio: &picker.bridged(ratio),
            sigma_ln: &sound_sigma_ln,
            f0_index: f0.index,
            f0_hz: f0.frequency_hz,
            amplitude: f0.amplitude,
            length_s: gathered.length_s,
            windows,
            f0_sigma_hz: own_peaks_hz.iter().copied().collect::<Moments>().sigma(),
            bounding_peaks_hz: bounding_peak_hz(1.0).zip(bounding_peak_hz(-1.0)),
        })
    });
    let f0 = picked.f0.as_ref().map(|f0| f0.0);
    let logarithms: Moments = own_peaks_hz.iter().filter(|_| f0.is_some()).map(|hz| hz.ln()).collect();
    Resonance {
        sensor: gathered.sensor.clone(),
        f0_hz: f0.map(|f0| f0.frequency_hz),
        amplitude: f0.map(|f0| f0.amplitude),
        f0_sigma_ln: logarithms.sigma(),
        f0_windows_hz: (logarithms.count() > 0).then(|| logarithms.mean().exp()),
        windows,
        reliable: criteria.passed().0 == 3,
        clear: criteria.passed().1 >= 5,
        criteria,
        position: gathered.position,
        method,
        remark: String::new(),
    }
}

/// The site's peaks, from the curve without the machines, and the machines' own.
fn peaks(gathered: &Gathered, picker: &Picker, picked: &Picked) -> Vec<Peak> {
    let of_site =
        picker.summits(&picker.bridged(&picked.mean.ratio)).into_iter().map(|summit| (summit, false));
    let of_machines = picker
        .summits(&picked.mean.ratio)
        .into_iter()
        .filter(|summit| picker.distorted[summit.index])
        .map(|summit| (summit, true));
    let peak = |(summit, machine): (Summit, bool)| Peak {
        sensor: gathered.sensor.clone(),
        frequency_hz: summit.frequency_hz,
        amplitude: summit.amplitude,
        prominence: summit.prominence,
        is_f0: !machine && picked.f0.as_ref().is_some_and(|f0| f0.0.index == summit.index),
        stands_clear: summit.stands_clear(),
        machine,
    };
    let mut peaks: Vec<Peak> =
        of_site.chain(of_machines).map(peak).filter(|peak| peak.prominence >= LISTED_PROMINENCE).collect();
    peaks.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
    peaks
}

fn remark(picker: &Picker, picked: &Picked, lines_hz: &[f64], windows: usize) -> String {
    let (curve, mut remarks) = (picker.bridged(&picked.mean.ratio), Vec::new());
    let (first, last) = (curve[0], curve[curve.len() - 1]);
    let lowest_up_to = |end: usize| curve[..end].iter().copied().fold(f64::INFINITY, f64::min);
    let below_f0 = picked.f0.as_ref().map_or(curve.len(), |f0| f0.0.index);
    if first > 2.0 * picker.gain && first > 2.0 * lowest_up_to(below_f0) {
        remarks.push(format!("the ratio rises towards {:.3} Hz, the end of the band: tilt, wind, or a deeper resonance that longer windows would show", picker.frequencies_hz[0]));
    }
    match &picked.f0 {
        None if windows == 0 => remarks.push("no window is usable".to_owned()),
        None if last > 2.0 * picker.gain && last > 2.0 * lowest_up_to(curve.len()) => remarks
            .push("the ratio rises towards the top of the band, where a thin layer may resonate".to_owned()),
        None => remarks.push("no peak stands out of the curve's own scatter".to_owned()),
        Some((f0, _)) if picker.distorted[f0.index - 1..=f0.index + 1].contains(&true) => {
            remarks.push("a machine hides the top of the peak, so f0 is uncertain".to_owned())
        }
        Some(_) => {}
    }
    if (1..3).contains(&windows) {
        remarks.push(format!(
            "only {windows} window{}, too few for a spread",
            if windows > 1 { "s" } else { "" }
        ));
    }
    if !lines_hz.is_empty() {
        let listed: Vec<String> = lines_hz.iter().map(|hz| format!("{hz:.2}")).collect();
        remarks.push(format!("machine lines at {} Hz are left out of the search for f0", listed.join(", ")));
    }
    remarks.join("; ")
}

//! The peaks of a curve, and which of them is the site's.

use std::ops::Range;

use groundhum_signal::search::{local_maxima, vertex};
use groundhum_signal::stats::{argmax, extent};

use crate::curves::{Mean, resample};

/// A peak that does not stand clear must have this prominence, and this height, or the curve is flat.
const LEAST_PROMINENCE: f64 = 1.25;
const LEAST_AMPLITUDE: f64 = 1.5;
/// What SESAME asks of a clear peak.
const CLEAR_AMPLITUDE: f64 = 2.0;
/// The prominence of any peak, in standard errors of the mean curve. Chance makes peaks of 4 or so.
const SIGNIFICANCE: f64 = 5.0;
/// The spread of one window's ratio, where there are too few to measure it.
const USUAL_SIGMA_LN: f64 = 0.3;
/// The same for one bin of noise, by Rayleigh's distribution; and the usual smoothing's width over its frequency.
const ONE_BIN_SIGMA_LN: f64 = 0.75;
const SMOOTHED_SHARE: f64 = 0.1;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Summit {
    pub index: usize,
    pub frequency_hz: f64,
    pub amplitude: f64,
    pub prominence: f64,
    /// The geometric mean of its rise on the two sides. The end of the band may cut one side short.
    relief: f64,
}

impl Summit {
    pub fn stands_clear(&self) -> bool {
        self.prominence >= 2.0
    }
}

/// A sensor's frequencies, and what bears on picking peaks among them.
pub(crate) struct Picker<'a> {
    pub frequencies_hz: &'a [f64],
    /// Where a machine distorts the curves.
    pub distorted: &'a [bool],
    pub range_hz: Option<(f64, f64)>,
    /// What the choice of horizontal multiplies a level curve by.
    pub gain: f64,
    /// Of a window; infinite where it is not known.
    pub length_s: f64,
}

impl Picker<'_> {
    /// The curve with a straight line across each machine's stretch.
    pub fn bridged(&self, curve: &[f64]) -> Vec<f64> {
        let sound = || (0..curve.len()).filter(|&i| !self.distorted[i]);
        if sound().count() == curve.len() || sound().count() == 0 {
            return curve.to_vec();
        }
        let (known_hz, known): (Vec<f64>, Vec<f64>) =
            sound().map(|i| (self.frequencies_hz[i], curve[i])).unzip();
        resample(&known_hz, &known, self.frequencies_hz)
    }

    fn top(&self, curve: &[f64], index: usize) -> (f64, f64) {
        let (x, y) =
            vertex([index - 1, index, index + 1].map(|i| (self.frequencies_hz[i].ln(), curve[i].ln())));
        (x.exp(), y.exp())
    }

    pub fn summits(&self, curve: &[f64]) -> Vec<Summit> {
        let summit = |index: usize| {
            let trough = |side: &mut dyn Iterator<Item = &f64>| {
                extent(side.copied().take_while(|&value| value <= curve[index])).0
            };
            let troughs = (trough(&mut curve[..index].iter().rev()), trough(&mut curve[index + 1..].iter()));
            let (saddle, relief) = (troughs.0.max(troughs.1), curve[index] / (troughs.0 * troughs.1).sqrt());
            let (frequency_hz, amplitude) = self.top(curve, index);
            Summit { index, frequency_hz, amplitude, prominence: curve[index] / saddle, relief }
        };
        local_maxima(curve).map(summit).collect()
    }

    /// The lowest peak that stands clear, else the most prominent. A flat curve has none.
    pub fn fundamental(&self, mean: &Mean, windows: usize) -> Option<Summit> {
        let mut summits = self.summits(&self.bridged(&mean.ratio));
        summits.retain(|summit| {
            let measured = mean.sigma_ln[summit.index].filter(|_| windows >= 5).unwrap_or(USUAL_SIGMA_LN);
            // The spread of a true peak is mostly its own changing height, which is no reason to doubt it.
            let error = measured.min(USUAL_SIGMA_LN) / (windows as f64).sqrt();
            let in_range = self
                .range_hz
                .is_none_or(|(low_hz, high_hz)| (low_hz..=high_hz).contains(&summit.frequency_hz));
            in_range && summit.prominence.ln() > SIGNIFICANCE * error
        });
        let bumps = summits.iter().filter(|summit| {
            summit.prominence >= LEAST_PROMINENCE && summit.amplitude >= LEAST_AMPLITUDE * self.gain
        });
        // Two chance troughs can make a ripple stand clear, most of all where the smoothing takes in few bins.
        // Such a one gives way to any other peak.
        let is_no_ripple = |summit: &&Summit| {
            let bins = (SMOOTHED_SHARE * summit.frequency_hz * self.length_s).max(1.0);
            let error = ONE_BIN_SIGMA_LN / (bins * windows as f64).sqrt();
            summit.amplitude >= CLEAR_AMPLITUDE * self.gain && summit.prominence.ln() > SIGNIFICANCE * error
        };
        let clear = || summits.iter().filter(|summit| summit.stands_clear());
        let amplifying = clear().find(is_no_ripple);
        amplifying.or(bumps.max_by(|a, b| a.relief.total_cmp(&b.relief))).or(clear().next()).copied()
    }

    /// Where other curves' peaks are sought: the given range, else between the troughs within a factor of 4 of f0.
    pub fn basin(&self, curve: &[f64], f0: &Summit) -> Range<usize> {
        let place = |hz: f64| self.frequencies_hz.partition_point(|&other| other < hz);
        if let Some((low_hz, high_hz)) = self.range_hz {
            return place(low_hz)..place(high_hz * (1.0 + 1e-9));
        }
        let curve = self.bridged(curve);
        let trough = |side: Vec<usize>| {
            let side: Vec<usize> = side.into_iter().take_while(|&i| curve[i] <= curve[f0.index]).collect();
            argmax(side.iter().map(|&i| -curve[i])).map_or(f0.index, |lowest| side[lowest])
        };
        trough((place(f0.frequency_hz / 4.0)..f0.index).rev().collect())
            ..trough((f0.index..place(f0.frequency_hz * 4.0)).collect()) + 1
    }

    /// The frequency of the tallest peak inside a basin.
    pub fn tallest_hz(&self, curve: &[f64], basin: &Range<usize>) -> Option<f64> {
        let curve = self.bridged(curve);
        let inside = local_maxima(&curve[basin.clone()]).map(|index| index + basin.start);
        inside.max_by(|&a, &b| curve[a].total_cmp(&curve[b])).map(|index| self.top(&curve, index).0)
    }
}

#[cfg(test)]
mod tests {
    use groundhum_signal::log_spaced;

    use super::*;

    /// The f0 of a level curve with bumps of these frequencies and heights.
    fn f0_hz(bumps: &[(f64, f64)]) -> Option<f64> {
        let frequencies_hz = log_spaced(0.2, 30.0, 200);
        let height = |hz: f64| {
            1.0 + bumps
                .iter()
                .map(|(at, height)| (height - 1.0) * (-((hz / at).ln() / 0.2).powi(2)).exp())
                .sum::<f64>()
        };
        let mean = Mean {
            ratio: frequencies_hz.iter().map(|&hz| height(hz)).collect(),
            sigma_ln: vec![Some(0.2); 200],
        };
        let picker = Picker {
            frequencies_hz: &frequencies_hz,
            distorted: &[false; 200],
            range_hz: None,
            gain: 1.0,
            length_s: 60.0,
        };
        picker.fundamental(&mean, 30).map(|summit| (summit.frequency_hz * 100.0).round() / 100.0)
    }

    #[test]
    fn f0_is_the_lowest_clear_peak_else_the_most_prominent() {
        assert_eq!(f0_hz(&[(0.7, 3.0), (8.0, 9.0)]), Some(0.7));
        assert_eq!(f0_hz(&[(0.7, 1.7), (8.0, 9.0)]), Some(8.0));
        assert_eq!(f0_hz(&[(0.7, 1.6), (8.0, 1.9)]), Some(8.0));
        assert_eq!(f0_hz(&[(0.7, 1.9), (25.0, 4.0)]), Some(25.0), "the band ends on its flank");
        assert_eq!(
            f0_hz(&[(0.3, 0.6), (0.5, 1.4), (0.8, 0.6), (8.0, 7.0)]),
            Some(8.0),
            "a ripple between troughs"
        );
        assert_eq!(f0_hz(&[(0.3, 3.0), (8.0, 7.0)]), Some(0.3), "30 windows are enough");
        assert_eq!(f0_hz(&[(0.7, 1.2)]), None, "flat");
        assert_eq!(f0_hz(&[(0.19, 5.0)]), None, "a maximum at the edge");
    }
}

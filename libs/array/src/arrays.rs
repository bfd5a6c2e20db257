//! The checked arrays of a site.

use anyhow::{Result, ensure};
use groundhum_base::findings::Finding;
use groundhum_earth::Wave;
use groundhum_signal::Sampling;
use groundhum_signal::stats::extent;
use groundhum_windows::Scratch;

use crate::array::Array;
use crate::frequencies::Frequency;
use crate::frequencies::{self, Coverage};
use crate::health::{self, Correction, StationHealth};
use crate::layout::Layout;
use crate::pairs::Coherencies;
use crate::point::Component;

/// The checked arrays of one site.
pub struct Arrays {
    pub(crate) arrays: Vec<Array>,
    /// Those of the vertical motion, for each array.
    pub(crate) coherencies: Vec<Coherencies>,
    pub(crate) frequencies: Vec<Frequency>,
    pub(crate) scratch: Scratch,
    /// Of each array, whose coherency is measured.
    pub(crate) most_pairs: usize,
    findings: Vec<Finding>,
    corrections: Vec<Correction>,
}

impl Arrays {
    pub(crate) fn new(
        mut arrays: Vec<Array>,
        scratch: Scratch,
        sampling: &Sampling,
        coverage: Coverage,
        trusts_stations: bool,
        earlier: &[Correction],
        most_pairs: usize,
    ) -> Result<Self> {
        let mut findings = if trusts_stations { Vec::new() } else { health::rejoin(&mut arrays, &scratch)? };
        findings.extend(arrays.iter().filter_map(left_alone));
        arrays.retain(|array| array.used().len() > 1);
        ensure!(!arrays.is_empty(), "an array needs two stations or more that are not dropped; drop fewer");
        let mut corrections = Vec::new();
        for array in &mut arrays {
            if !trusts_stations {
                let (found, corrected) = health::check(array, &scratch, earlier)?;
                findings.extend(found);
                corrections.extend(corrected);
            }
            findings.push(health::assumption(array));
        }
        findings.iter().for_each(Finding::report);

        let sizes_m = extent(
            arrays.iter().flat_map(|array| <[f64; 2]>::from(array.used_layout().spacing_and_aperture_m())),
        );
        let frequencies = frequencies::choose(sizes_m, coverage, sampling)?;
        let coherencies = arrays
            .iter()
            .map(|array| Coherencies::measure(array, &scratch, &frequencies, Component::Vertical, most_pairs))
            .collect::<Result<_>>()?;
        Ok(Self { arrays, coherencies, frequencies, scratch, most_pairs, findings, corrections })
    }

    /// What the check of the stations found, and what it assumed. All of it has been reported.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// What the check did to each station, for [`Gatherer::with_corrections`](crate::Gatherer::with_corrections).
    pub fn corrections(&self) -> &[Correction] {
        &self.corrections
    }

    /// The name of each array, and the layout of the stations that are used.
    pub fn layouts(&self) -> impl Iterator<Item = (&str, Layout)> {
        self.arrays.iter().map(|array| (array.name.as_str(), array.used_layout()))
    }

    /// Of two waves, Love is left out with a warning where the stations cannot show it.
    pub fn measurable(&self, waves: &[Wave]) -> Vec<Wave> {
        match self.arrays.iter().try_for_each(|array| array.require_horizontals(array.used().len().min(3))) {
            Err(why) if waves.len() > 1 => {
                Finding::warning("no-horizontals", format!("Love waves are left out: {why}")).report();
                vec![Wave::Rayleigh]
            }
            _ => waves.to_vec(),
        }
    }

    /// A row for each station of each array.
    pub fn health(&self) -> Vec<StationHealth> {
        self.arrays.iter().flat_map(StationHealth::of).collect()
    }
}

/// Says so if an array has only one station in use, which can give nothing.
fn left_alone(array: &Array) -> Option<Finding> {
    let &[station] = array.used().as_slice() else { return None };
    let sensor = &array.stations[station].sensor;
    let message = format!(
        "{sensor} shares no window with another station, and is left out; its first is at {}",
        array.name
    );
    let remedy = "if it stood in an array, check its clock and date, and see window --emit rejected";
    Some(Finding::warning("station-alone", message).remedy(remedy).naming([&sensor.station]))
}

//! The places of a survey: each with its f0, held against its neighbours'.

use groundhum_frames::tables::{FullSiteRow, PeakRow, SecondPeak};
use groundhum_hvsr::{CurvePoint, Neighbour, Resonance, disagreements};
use groundhum_review::Reviewer;
use groundhum_waveform::{Position, SensorId};

/// A row of the survey's table.
pub struct Place {
    pub row: FullSiteRow,
    /// That which speaks for it.
    sensor: Option<SensorId>,
    second: SecondPeak,
}

impl Place {
    /// The site itself; or each place of its sensor, where hvratio found several and numbered them.
    pub fn all_of(row: FullSiteRow, peaks: &[PeakRow]) -> Vec<Self> {
        let site = &row.site;
        let is_visit = |peak: &PeakRow| {
            let rest = peak
                .resonance
                .sensor
                .station
                .strip_prefix(&site.station)
                .and_then(|rest| rest.strip_prefix('-'));
            rest.is_some_and(|number| number.parse::<usize>().is_ok())
        };
        if peaks.is_empty() || !site.report.is_empty() || !peaks.iter().all(is_visit) {
            return vec![Self::new(row, peaks)];
        }
        // One position cannot be that of them all.
        let are_placed = peaks.iter().any(|peak| peak.resonance.position != peaks[0].resonance.position);
        let mut places = Vec::new();
        for own in peaks.chunk_by(|a, b| a.resonance.sensor.station == b.resonance.sensor.station) {
            let Resonance { sensor, position, .. } = &own[0].resonance;
            let mut place = Self::new(row.clone(), own);
            place.row.site.station = sensor.station.clone();
            place.row.site.position = if are_placed { *position } else { Position::default() };
            places.push(place);
        }
        places
    }

    fn new(row: FullSiteRow, peaks: &[PeakRow]) -> Self {
        let mut place = Self { row, sensor: None, second: SecondPeak::default() };
        let resonances: Vec<Resonance> = peaks.iter().map(|peak| peak.resonance.clone()).collect();
        let middle = Resonance::middle(&resonances).map(|middle| &middle.sensor);
        let Some(PeakRow { resonance: peak, doubt, second, .. }) =
            peaks.iter().find(|peak| middle.is_none_or(|sensor| *sensor == peak.resonance.sensor))
        else {
            return place;
        };
        let site = &mut place.row.site;
        (site.f0_hz, site.f0_sigma_ln, site.amplitude, site.windows) =
            (peak.f0_hz, peak.f0_sigma_ln, peak.amplitude, Some(peak.windows));
        (site.reliable, site.clear) = (Some(peak.reliable), Some(peak.clear));
        if !site.position.is_known() {
            site.position = Position::of_site(&Vec::from_iter(resonances.iter().map(|one| one.position)));
        }
        (place.row.doubt, place.sensor, place.second) = (doubt.clone(), Some(peak.sensor.clone()), *second);
        place
    }

    /// Takes its own out of a site's curves, under its name.
    pub fn curve(&self, curves: &mut Vec<CurvePoint>) -> Vec<CurvePoint> {
        let mut own: Vec<CurvePoint> =
            curves.extract_if(.., |point| Some(&point.sensor) == self.sensor.as_ref()).collect();
        own.iter_mut().for_each(|point| point.sensor.station = self.row.site.station.clone());
        own
    }

    fn as_neighbour(&self) -> Neighbour {
        let mut neighbour = Neighbour::new(self.row.site.position, self.row.site.f0_hz);
        neighbour.others_hz.extend(self.second.f0_hz);
        neighbour.is_doubtful = !self.row.doubt.is_empty();
        neighbour
    }
}

/// Names each place that disagrees with its neighbours, and takes its second peak where that agrees.
/// A peak that the engineer has chosen stays.
pub fn consult_neighbours(places: &mut [Place], review: &Reviewer) {
    let found = disagreements(&places.iter().map(Place::as_neighbour).collect::<Vec<_>>());
    for (Place { row, second, sensor }, disagreement) in places.iter_mut().zip(found) {
        let sensor = SensorId { station: row.site.station.clone(), ..sensor.clone().unwrap_or_default() };
        let is_chosen = review.peak_range_hz(&sensor).is_some();
        let Some(disagreement) = disagreement.filter(|_| !is_chosen) else { continue };
        let site = &mut row.site;
        if disagreement.instead_hz.is_some() {
            (site.f0_hz, site.f0_sigma_ln, site.amplitude) =
                (second.f0_hz, second.f0_sigma_ln, second.amplitude);
            (site.reliable, site.clear) = (second.reliable, second.clear);
        }
        row.doubt = format!("{}; {}", row.doubt, disagreement.doubt()).trim_start_matches("; ").to_owned();
        disagreement.finding().stations([&site.station]).report();
    }
}

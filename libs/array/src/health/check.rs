//! The one place that decides what is done about a station.

use anyhow::Result;
use groundhum_base::findings::{Finding, Severity};
use groundhum_base::progress::Task;
use groundhum_base::words::rounded;
use groundhum_signal::stats::argmax;
use groundhum_windows::Scratch;
use rayon::prelude::*;

use super::corrections::{self, Correction};
use super::fault::{Fault, Outcome, Verdict};
use super::horizontals::{common_azimuth_deg, is_mirrored, misalignment};
use super::likelihood::Noise;
use super::orientation::{self, Polarisation};
use super::phase::{best_clock_error_s, shared_motion};
use super::sample::{Sample, group_around};
use super::strays::error_against_neighbours;
use super::trials::{Fit, Trial, agreement};
use super::{coordinates, sessions};
use crate::array::Array;
use crate::frequencies::VELOCITY_M_S;
use crate::rules::stations::{
    CERTAIN, LEAST_TO_ACT, LEAST_TO_CHECK, LEAST_TO_LOCATE, MISFIT_A_STATION, MOST_MISPLACED, MOST_NOISY,
    MOST_POSITION_FAULTS, PHASE_REACH_S, SUSPECT,
};

/// The check of one array, while it goes on.
struct Check<'a> {
    array: &'a mut Array,
    scratch: &'a Scratch,
    verdicts: Vec<Verdict>,
    /// About the array as a whole.
    findings: Vec<Finding>,
    list: List,
}

/// What is known of the station list as a whole.
#[derive(Clone, Copy, PartialEq)]
enum List {
    Sound,
    /// No single station's position is judged.
    Doubtful,
    /// Nothing is judged, since every prediction rests on it.
    Wrong,
}

impl List {
    /// After this finding about it.
    fn after(finding: &Finding) -> Self {
        if finding.severity() == Severity::Critical { Self::Wrong } else { Self::Doubtful }
    }
}

/// Repairs or leaves out the stations whose faults are certain, and says what it found and what it did. Where the
/// `earlier` rows are of this array, it does as they say, and the findings on single stations are not made again.
pub(crate) fn check(
    array: &mut Array,
    scratch: &Scratch,
    earlier: &[Correction],
) -> Result<(Vec<Finding>, Vec<Correction>)> {
    let coarseness = coordinates::coarseness(array);
    let list = coarseness.as_ref().map_or(List::Sound, List::after);
    let mut findings: Vec<Finding> =
        coarseness.into_iter().chain(sessions::separate(array, scratch)?).collect();
    let fingerprint = corrections::fingerprint(array, scratch)?;
    if !corrections::repeat(array, &fingerprint, earlier) {
        if !earlier.is_empty() {
            let message = format!(
                "the corrections that were given are not of array {} as it is now, so its stations are checked again",
                array.name
            );
            findings.push(Finding::note("checked-again", message));
        }
        findings = each_group(Check { array, scratch, verdicts: Vec::new(), findings, list })?;
    }
    Ok((findings, Correction::all_of(array, &fingerprint)))
}

fn each_group(mut check: Check) -> Result<Vec<Finding>> {
    let groups = groups(check.array);
    if let Some(group) = groups.first().filter(|_| check.list == List::Sound) {
        check.latitude_for_longitude(group)?;
    }
    let task = Task::start("checking the stations", groups.len());
    for (place, group) in groups.iter().enumerate() {
        let verticals = check.verticals(group)?;
        let polarisation = check.horizontals(&verticals)?;
        if place == 0 {
            check.axes(&polarisation);
        }
        task.step();
    }
    let of_stations =
        check.verdicts.iter().filter_map(|verdict| verdict.finding(&check.array.name, &check.array.stations));
    Ok(of_stations.chain(check.findings).collect())
}

/// Groups of neighbours that between them hold every station that can be checked.
fn groups(array: &Array) -> Vec<Vec<usize>> {
    let first = array.best_recorded().map(|station| group_around(array, station));
    let (mut groups, mut left) = (Vec::from_iter(first), array.used());
    left.retain(|station| !groups[0].contains(station));
    let candidates: Vec<Vec<usize>> = left.iter().map(|&station| group_around(array, station)).collect();
    // Each next group is the one that holds most of the stations that are left.
    while !left.is_empty() {
        let held = candidates
            .iter()
            .map(|group| group.iter().filter(|station| left.binary_search(station).is_ok()).count());
        let next = &candidates[argmax(held.map(|count| count as f64)).unwrap_or(0)];
        left.retain(|station| !next.contains(station));
        groups.push(next.clone());
    }
    groups.retain(|group| group.len() >= LEAST_TO_CHECK);
    groups
}

impl Check<'_> {
    fn measure(&self, group: &[usize]) -> Result<Sample> {
        let harmless = self
            .verdicts
            .iter()
            .filter(|verdict| matches!(verdict.outcome, Outcome::Harmless | Outcome::Overruled));
        let unlike: Vec<usize> = harmless.map(|verdict| verdict.station).collect();
        let votes = |station: &usize| self.array.stations[*station].used && !unlike.contains(station);
        let used: Vec<usize> = group.iter().copied().filter(votes).collect();
        Sample::of_verticals(self.array, self.scratch, &used)
    }

    /// The places in a sample of the stations on which no verdict stands.
    fn open(&self, sample: &Sample) -> Vec<usize> {
        let standing = self.verdicts.iter().filter(|verdict| verdict.outcome != Outcome::Corrected);
        let named: Vec<usize> =
            standing.flat_map(|verdict| verdict.fault.stations(verdict.station)).collect();
        (0..sample.len()).filter(|&place| !named.contains(&sample.stations[place])).collect()
    }

    /// The same, less those that the user vouches for.
    fn untrusted(&self, sample: &Sample) -> Vec<usize> {
        self.open(sample)
            .into_iter()
            .filter(|&place| !self.array.stations[sample.stations[place]].trusted)
            .collect()
    }

    /// Whether the user vouches for a station that seems to have this fault. It then loses only its say about the others.
    fn is_overruled(&mut self, station: usize, fault: Fault) -> bool {
        let trusted =
            fault.stations(station).into_iter().find(|&station| self.array.stations[station].trusted);
        self.verdicts.extend(trusted.map(|station| Verdict { station, fault, outcome: Outcome::Overruled }));
        trusted.is_some()
    }

    /// Whether a certain fault is left in, so that it would be blamed on other stations too.
    fn is_spoiled(&self, sample: &Sample) -> bool {
        let is_left_in =
            |verdict: &Verdict| matches!(verdict.outcome, Outcome::TooFewStations | Outcome::WouldLeaveLine);
        self.list == List::Wrong
            || self
                .verdicts
                .iter()
                .any(|verdict| is_left_in(verdict) && sample.stations.contains(&verdict.station))
    }

    fn count(&self, group: &[usize], is_counted: fn(Fault) -> bool) -> usize {
        self.verdicts
            .iter()
            .filter(|verdict| is_counted(verdict.fault) && group.contains(&verdict.station))
            .count()
    }

    /// A noisy station looks farther away than it is. Where there are several, more are likely to be hidden.
    fn judges_positions(&self, sample: &Sample, group: &[usize]) -> bool {
        self.list == List::Sound
            && !sample.is_from_one_direction()
            && self.count(group, |fault| fault == Fault::Noisy) <= MOST_NOISY
    }

    /// Deals with a group's faults, worst first, and returns its sample as they leave it.
    fn verticals(&mut self, group: &[usize]) -> Result<Sample> {
        let (before, earlier) = (self.array.clone(), self.verdicts.clone());
        let mut sample = self.measure(group)?;
        for _ in 0..group.len() {
            if sample.len() < LEAST_TO_CHECK || self.is_spoiled(&sample) {
                break;
            }
            let fit = Fit::new(&sample, Noise::Even);
            self.note_agreements(&sample, &fit);
            let Some(trial) = fit.worst_fault(&self.open(&sample), self.judges_positions(&sample, group))
            else {
                break;
            };
            self.judge(&sample, &fit, trial)?;
            sample = self.measure(group)?;
        }
        if let Some(finding) = self.wrong_list(&sample, group) {
            (*self.array, self.verdicts, self.list) = (before, earlier, List::after(&finding));
            self.findings.push(finding);
            return self.verticals(group);
        }
        if sample.is_from_one_direction() {
            let message = format!(
                "the noise at array {} comes from one direction, so the positions could not be checked",
                self.array.name
            );
            self.findings.push(Finding::note("positions-not-checked", message));
        }
        Ok(sample)
    }

    fn note_agreements(&mut self, sample: &Sample, fit: &Fit) {
        let of_place = |place: usize| agreement(fit.predictions(place).iter());
        let shares: Vec<f64> = (0..sample.len()).into_par_iter().map(of_place).collect();
        for (&station, share) in sample.stations.iter().zip(shares) {
            self.array.stations[station].agreement = share.is_finite().then_some(share);
        }
    }

    fn judge(&mut self, sample: &Sample, fit: &Fit, trial: Trial) -> Result<()> {
        let station = sample.stations[trial.station];
        let fault = match trial.fault {
            Fault::Swapped { other } => Fault::Swapped { other: sample.stations[other] },
            fault => fault,
        };
        if self.is_overruled(station, fault) {
            return Ok(());
        }
        // A clock that is far off can look like any other fault.
        let lag_s =
            error_against_neighbours(self.array, station, &self.array.spectra(station), self.scratch)?;
        let left_s = lag_s.map(|lag_s| lag_s - self.array.stations[station].clock_error_s);
        if let Some(error_s) = left_s.filter(|error_s| error_s.abs() > PHASE_REACH_S)
            && let Some(error_s) = self.confirmed_clock_error_s(sample, fit, trial.station, error_s)?
        {
            self.decide(sample.len(), station, Fault::Clock { error_s }, true);
            return Ok(());
        }
        let is_harmless = match fault {
            Fault::Response(response) => fit.is_harmless(trial.station, response),
            _ => fault == Fault::Noisy,
        };
        if is_harmless {
            self.verdicts.push(Verdict { station, fault, outcome: Outcome::Harmless });
        } else {
            self.decide(sample.len(), station, fault, trial.is_certain());
        }
        Ok(())
    }

    /// A lag between two stations includes the waves' travel time, and may be nothing else. The whole group can tell.
    fn confirmed_clock_error_s(
        &self,
        sample: &Sample,
        fit: &Fit,
        place: usize,
        lag_s: f64,
    ) -> Result<Option<f64>> {
        let (station, mut retimed) = (sample.stations[place], self.array.clone());
        let total_s = self.array.stations[station].clock_error_s + lag_s;
        if !retimed.retime(station, self.array.spectra(station), total_s) {
            let travel_s = sample.layout.spacing_and_aperture_m().1 / VELOCITY_M_S.0;
            return Ok((lag_s.abs() > travel_s).then_some(lag_s));
        }
        let after = Sample::of_verticals(&retimed, self.scratch, &sample.stations)?;
        let uneven = Fit::new(&after, Noise::Uneven);
        let predictions = uneven.predictions(place);
        let [as_found, best] = [0.0, best_clock_error_s(&predictions)]
            .map(|rest_s| (rest_s, shared_motion(&predictions, rest_s)));
        let is_whole_seconds = total_s.fract() == 0.0 && best.1 < as_found.1 + SUSPECT;
        let (rest_s, shared) = if is_whole_seconds { as_found } else { best };
        Ok((shared > shared_motion(&fit.predictions(place), 0.0) + CERTAIN).then_some(lag_s + rest_s))
    }

    /// `voters` is the number of stations that the evidence comes from.
    fn decide(&mut self, voters: usize, station: usize, mut fault: Fault, is_certain: bool) {
        let others: Vec<usize> = self.array.used().into_iter().filter(|&other| other != station).collect();
        let outcome = if !is_certain {
            Outcome::Uncertain
        } else if voters < LEAST_TO_ACT {
            Outcome::TooFewStations
        } else if self.repair(station, fault) {
            Outcome::Corrected
        } else if self.array.layout.select(&others).is_line() {
            Outcome::WouldLeaveLine
        } else {
            self.array.stations[station].used = false;
            Outcome::LeftOut
        };
        for station in fault.stations(station).into_iter().filter(|_| is_certain) {
            self.array.stations[station].condition = fault.condition();
        }
        if let (Fault::Clock { error_s }, Outcome::Corrected) = (&mut fault, outcome) {
            *error_s = self.array.stations[station].clock_error_s;
            self.verdicts.retain(|verdict| {
                verdict.station != station || !matches!(verdict.fault, Fault::Clock { .. })
            });
        }
        self.verdicts.push(Verdict { station, fault, outcome });
    }

    /// False for a fault whose size is not known well enough to take it out.
    fn repair(&mut self, station: usize, fault: Fault) -> bool {
        match fault {
            Fault::Reversed => self.array.stations[station].polarity *= -1.0,
            Fault::Swapped { other } => self.array.layout.xy_m.swap(station, other),
            Fault::Turned(turn) => self.array.stations[station].turn = Some(turn),
            Fault::Clock { error_s } => {
                let total_s = self.array.stations[station].clock_error_s + error_s;
                return self.array.retime(station, self.array.spectra(station), total_s);
            }
            Fault::Response(_) | Fault::Incoherent | Fault::Noisy | Fault::Misplaced { .. } => return false,
        }
        true
    }

    /// Whether the positions are wrong beyond what a few faulty stations explain.
    fn wrong_list(&self, sample: &Sample, group: &[usize]) -> Option<Finding> {
        let misplaced = self.count(group, |fault| matches!(fault, Fault::Misplaced { .. }));
        let can_tell = self.judges_positions(sample, group)
            && sample.len() >= LEAST_TO_LOCATE
            && !self.is_spoiled(sample);
        // Leaving out one station after another may have left too few to tell, and must be undone all the more.
        if !can_tell && (misplaced <= MOST_MISPLACED || self.list != List::Sound) {
            return None;
        }
        let (misfit, shift_m) = Fit::new(sample, Noise::Even).misfit(&self.untrusted(sample));
        let faults = self.count(group, Fault::is_of_position);
        let message = format!(
            "the waves do not fit the positions of array {}: several stations seem to stand elsewhere, by {} m or more",
            self.array.name,
            rounded(shift_m, 1)
        );
        let remedy = "check that the list is this array's, with the names in the right rows; a handheld GPS is too coarse";
        let are_many = faults > MOST_POSITION_FAULTS || misplaced > MOST_MISPLACED;
        let is_doubtful = misfit > MISFIT_A_STATION;
        let is_gross = misfit > 2.0 * MISFIT_A_STATION || (is_doubtful && faults > 0) || are_many;
        let severity = if is_gross { Severity::Critical } else { Severity::Warning };
        (is_gross || is_doubtful)
            .then(|| Finding::new(severity, "positions-do-not-fit", message).remedy(remedy))
    }

    /// Deals with turned sensors, worst first, and returns the polarisation as they leave it.
    fn horizontals(&mut self, verticals: &Sample) -> Result<Polarisation> {
        if verticals.len() < LEAST_TO_CHECK || self.is_spoiled(verticals) {
            return Ok(Polarisation::default());
        }
        let fit = Fit::new(verticals, Noise::Even);
        loop {
            let sample = Sample::of_horizontals(self.array, self.scratch, &verticals.stations)?;
            if sample.len() < LEAST_TO_CHECK || self.is_spoiled(&sample) {
                return Ok(Polarisation::default());
            }
            let waves = orientation::waves(&sample, verticals, &fit.models);
            let open = self
                .open(&sample)
                .into_iter()
                .filter(|&place| self.array.stations[sample.stations[place]].turn.is_none());
            let found = open.filter_map(|place| {
                Some((place, misalignment(&orientation::likeness(&waves, &sample.layout, place))?))
            });
            let Some((place, worst)) = found.max_by(|a, b| a.1.gain.total_cmp(&b.1.gain)) else {
                return Ok(orientation::polarisation(&waves, &sample.layout));
            };
            let (station, fault) = (sample.stations[place], Fault::Turned(worst.turn));
            if !self.is_overruled(station, fault) {
                self.decide(sample.len(), station, fault, worst.is_certain);
            }
        }
    }

    /// Exchanging them mirrors the layout, which the horizontals show, and stretches it, which the verticals show.
    /// Only both together are certain.
    fn latitude_for_longitude(&mut self, group: &[usize]) -> Result<()> {
        let Some(exchanged) = coordinates::exchanged(self.array) else { return Ok(()) };
        let (verticals, layout) = (self.measure(group)?, exchanged.select(group));
        let fit = Fit::new(&verticals, Noise::Even);
        if verticals.len() < LEAST_TO_LOCATE
            || self.untrusted(&verticals).is_empty()
            || fit.evidence_for(&layout) < SUSPECT
        {
            return Ok(());
        }
        let evidence = Fit::new(&verticals, Noise::Uneven).evidence_for(&layout);
        let horizontals = Sample::of_horizontals(self.array, self.scratch, group)?;
        let polarisation = orientation::polarisation(
            &orientation::waves(&horizontals, &verticals, &fit.models),
            &horizontals.layout,
        );
        let message = format!(
            "the waves of array {} fit its list with latitude and longitude exchanged",
            self.array.name
        );
        let finding = if evidence > SUSPECT && is_mirrored(&polarisation) && group.len() >= LEAST_TO_ACT {
            self.array.layout = exchanged;
            Finding::warning(
                "latitude-for-longitude",
                format!("{message}. That is corrected for the velocities"),
            )
        } else if evidence > CERTAIN && polarisation.mirrored >= polarisation.direct {
            self.list = List::Wrong;
            Finding::critical(
                "latitude-for-longitude",
                format!("{message}. That is not certain, so nothing is changed"),
            )
        } else {
            return Ok(());
        };
        self.findings.push(finding.remedy("check the headings of the station list"));
        Ok(())
    }

    /// A mirror image is not repaired, since the waves cannot tell which one it is.
    fn axes(&mut self, polarisation: &Polarisation) {
        let name = &self.array.name;
        if is_mirrored(polarisation) {
            let cause = match coordinates::exchanged(self.array) {
                Some(_) => "latitude for longitude, or a missing minus sign",
                None => "x for y, or an axis that points west or south",
            };
            let message = format!(
                "the list of array {name} is a mirror image of what the horizontals show: {cause}. \
                 Love velocities and all directions are wrong"
            );
            let remedy = "x must point east and y north; if they do, check the order of the sensors' north and east channels";
            self.findings.push(Finding::critical("axes-mirrored", message).remedy(remedy));
        } else if let Some(azimuth_deg) = common_azimuth_deg(polarisation) {
            let message = format!(
                "the sensors of array {name} seem to point {azimuth_deg:+.0}° from the list's north, as a compass or a \
                 local grid would make them. That mixes some Rayleigh motion into the Love waves"
            );
            let remedy = "if so, give their azimuth_deg in the station list";
            self.findings.push(Finding::note("north-differs", message).remedy(remedy));
        }
    }
}

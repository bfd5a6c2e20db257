//! Gathers every sensor's windows.

use std::collections::BTreeMap;
use std::panic::AssertUnwindSafe;
use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use groundhum_base::findings::Finding;
use groundhum_waveform::SensorId;
use groundhum_windows::{Reason, Scratch, Spectrum};

use crate::curves::{Curves, StoredWindow, resample};
use crate::gathered::SensorWindows;
use crate::neighbours::disagreements;
use crate::occupations::occupations;
use crate::peaks::PeakPicker;
use crate::smoothing::{HORIZONTAL, Plan, amplitudes, frequencies_hz, power};
use crate::station::Station;
use crate::{ChosenPeak, Ratio, Settings};

type Choose = dyn Fn(&SensorId) -> Option<ChosenPeak>;
/// [`Analysis`] was released as unwind-safe. A look-up that panics leaves it as it was.
type Choices = AssertUnwindSafe<Box<Choose>>;

/// Spectral ratios in the making.
#[derive(Clone)]
pub struct Analysis {
    pub(crate) settings: Settings,
    pub(crate) store: Scratch,
    plans: Vec<Rc<Plan>>,
    is_one_place: bool,
    choices: Rc<Choices>,
    pub(crate) sensors: BTreeMap<SensorId, SensorWindows>,
}

impl Analysis {
    /// An analysis with no windows yet, in which a sensor that was moved gets a result for each place.
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            store: Scratch::default(),
            plans: Vec::new(),
            is_one_place: false,
            choices: Rc::new(AssertUnwindSafe(Box::new(|_| None))),
            sensors: BTreeMap::new(),
        }
    }

    /// Whether each sensor has one result, even if it seems to have been moved.
    pub fn at_one_place(self, is_one_place: bool) -> Self {
        Self { is_one_place, ..self }
    }

    /// `choices` gives the user's word on a sensor's f0, which holds against the rules and the neighbours.
    pub fn with_choices(self, choices: impl Fn(&SensorId) -> Option<ChosenPeak> + 'static) -> Self {
        Self { choices: Rc::new(AssertUnwindSafe(Box::new(choices))), ..self }
    }

    /// Takes one window of any sensor, in any order. One that lacks a horizontal, or has a component without energy,
    /// goes to [`Ratio::rejected`].
    pub fn add(&mut self, spectrum: &Spectrum) -> Result<()> {
        spectrum.check()?;
        let (id, bins, settings) = (&spectrum.sensor, spectrum.bins(), &self.settings);
        if !self.sensors.contains_key(id) {
            let plan = plan_for(&mut self.plans, spectrum, frequencies_hz(spectrum, settings)?, settings);
            self.sensors.insert(id.clone(), SensorWindows::new(id, spectrum.length_s, &spectrum.units, plan));
        }
        let gathered = self.sensors.get_mut(id).context("the sensor was just added")?;
        gathered.stand_at(spectrum.position);
        let mut window = StoredWindow::new(spectrum.start, gathered.positions.len() - 1);
        if !spectrum.has_horizontals() {
            let detail = "a horizontal component is missing".to_owned();
            gathered.rejected.push(gathered.rejection(&window, Reason::MissingComponent, detail));
            return Ok(());
        }
        let by_azimuth = settings.horizontal.needs_azimuths() || !settings.azimuths_deg.is_empty();
        ensure!(
            spectrum.oriented || !by_azimuth,
            "{id}: the azimuths of its horizontals are unknown; give them as azimuth_deg in the station list, or with ingest --components"
        );

        let band_hz = (
            gathered.plan.frequencies_hz[0],
            gathered.plan.frequencies_hz[gathered.plan.frequencies_hz.len() - 1],
        );
        let covers =
            bins.frequency_hz(0) - bins.step_hz <= band_hz.0 && band_hz.1 <= bins.highest_hz() + bins.step_hz;
        ensure!(
            covers,
            "{id}: from {} its spectra no longer cover {:.3} to {:.3} Hz; narrow --fmin and --fmax",
            spectrum.start,
            band_hz.0,
            band_hz.1
        );
        let plan = match gathered.plan.bins == bins {
            true => gathered.plan.clone(),
            false => plan_for(&mut self.plans, spectrum, gathered.plan.frequencies_hz.clone(), settings),
        };
        let amplitudes = amplitudes(spectrum);
        let (curves, cells) = plan.curves(spectrum, &amplitudes[0], settings);
        let band = bins.between(band_hz.0 - bins.step_hz, band_hz.1 + bins.step_hz);
        let powers = amplitudes.each_ref().map(|amplitudes| power(&amplitudes[band.clone()]));
        if powers.contains(&0.0) || !curves.iter().all(|value| value.is_finite() && *value > 0.0) {
            gathered.rejected.push(gathered.rejection(
                &window,
                Reason::Dead,
                "a component has no energy".to_owned(),
            ));
            return Ok(());
        }
        if (gathered.lines.bins.first, gathered.lines.bins.count) == (bins.first, bins.count) {
            gathered.lines.add(&amplitudes);
            window.cells = Some(self.store.append(&cells)?);
        }
        window.power = powers.iter().sum();
        window.offset = self.store.append(&curves)?;
        gathered.windows.push(window);
        Ok(())
    }

    /// Hands over each sensor's result, in the order of their names.
    pub fn finish(mut self, deliver: &mut dyn FnMut(Ratio) -> Result<()>) -> Result<()> {
        let mut sensors: Vec<SensorWindows> = std::mem::take(&mut self.sensors).into_values().collect();
        ensure!(!sensors.is_empty(), "the input holds no spectra; see why with window --emit rejected");
        let any_usable = sensors.iter().any(|gathered| !gathered.windows.is_empty());
        if any_usable {
            leave_out_verticals(&mut sensors);
        }
        for gathered in &mut sensors {
            gathered.windows.sort_by_key(|window| window.start);
            let (id, lost) = (&gathered.sensor, gathered.rejected.len());
            if let Some(pair) = gathered.windows.windows(2).find(|pair| pair[0].start == pair[1].start) {
                bail!(
                    "{id}: the window at {} comes twice; give each input once, and shards that do not overlap",
                    pair[0].start
                );
            }
            match gathered.rejected.first().map(|rejection| &rejection.detail) {
                Some(cause) if !any_usable => bail!(
                    "{id}: no ratio, because {cause}; H/V needs three live components, see ingest --emit segments"
                ),
                Some(cause) => Finding::warning(
                    "dead-channel",
                    format!(
                        "{id}: {lost} of {} windows are left out, because {cause}",
                        lost + gathered.windows.len()
                    ),
                )
                .remedy("check the sensor and its cable")
                .naming([&id.station])
                .report(),
                None => {}
            }
        }

        let (rock, mut stations) = (self.take_references(&mut sensors)?, Vec::new());
        for gathered in sensors {
            let curves = self.curves(&gathered, self.mean_reference(&rock, &gathered)?);
            let picker = PeakPicker {
                frequencies_hz: gathered.plan.frequencies_hz.clone(),
                range_hz: self.settings.peak_range_hz,
                gain: if rock.is_empty() { self.settings.horizontal.gain() } else { 1.0 },
                length_s: Some(gathered.length_s),
            };
            let for_all_places = (self.choices.0)(&gathered.sensor);
            let places =
                if self.is_one_place { vec![gathered] } else { occupations(gathered, &curves, &picker)? };
            for mut place in places {
                self.settings.quietest_s.inspect(|&seconds| place.keep_quietest(seconds));
                let chosen = (self.choices.0)(&place.sensor).or(for_all_places);
                stations.push(Station::new(place, curves.clone(), picker.clone(), chosen)?);
            }
        }
        let disagreements = disagreements(&stations.iter().map(Station::as_neighbour).collect::<Vec<_>>());
        for (station, disagreement) in stations.into_iter().zip(disagreements) {
            deliver(station.finish(&self.settings, disagreement)?)?;
        }
        Ok(())
    }

    fn curves(&self, gathered: &SensorWindows, reference: Option<Vec<f64>>) -> Curves {
        let points = gathered.plan.frequencies_hz.len();
        Curves { store: self.store.clone(), points, average: self.settings.average, reference }
    }

    /// Takes the reference stations out, each with its mean horizontal spectrum.
    fn take_references(&self, sensors: &mut Vec<SensorWindows>) -> Result<Vec<(SensorWindows, Vec<f64>)>> {
        let is_named = |name: &String, gathered: &SensorWindows| {
            groundhum_waveform::Station::is_named(name, &gathered.sensor.network, &gathered.sensor.station)
        };
        let usable = || sensors.iter().filter(|gathered| !gathered.windows.is_empty());
        if let Some(name) =
            self.settings.reference.iter().find(|name| !usable().any(|gathered| is_named(name, gathered)))
        {
            let names: Vec<&str> = usable().map(|gathered| gathered.sensor.station.as_str()).collect();
            bail!(
                "the reference station '{name}' has no windows; the input has {}; correct --reference",
                names.join(", ")
            );
        }
        let is_rock = |gathered: &mut SensorWindows| {
            !gathered.windows.is_empty()
                && self.settings.reference.iter().any(|name| is_named(name, gathered))
        };
        let rock: Vec<SensorWindows> = sensors.extract_if(.., is_rock).collect();
        ensure!(
            !sensors.is_empty(),
            "every station is a reference; add the site's recordings, or shorten --reference"
        );
        let with_mean = |mut gathered: SensorWindows| {
            self.settings.quietest_s.inspect(|&seconds| gathered.keep_quietest(seconds));
            let mean = self.curves(&gathered, None).mean(&gathered.windows, HORIZONTAL)?;
            Ok((gathered, mean.ratio))
        };
        rock.into_iter().map(with_mean).collect()
    }

    /// Ibs-von Seht and Wohlenberg (1999), eq. 8, at the site's frequencies.
    fn mean_reference(
        &self,
        rock: &[(SensorWindows, Vec<f64>)],
        site: &SensorWindows,
    ) -> Result<Option<Vec<f64>>> {
        let at_hz = &site.plan.frequencies_hz;
        let mut mean = vec![0.0; at_hz.len()];
        for (reference, spectrum) in rock {
            let (known_hz, pair) = (
                &reference.plan.frequencies_hz,
                format!("{} and its reference {}", site.sensor, reference.sensor),
            );
            ensure!(
                reference.units == site.units,
                "{pair} are in different units; correct both with ingest --response"
            );
            let covers = known_hz[0] <= at_hz[0] * 1.001
                && at_hz.last() <= known_hz.last().map(|hz| hz * 1.001).as_ref();
            ensure!(covers, "{pair} cover different bands; give an --fmin and --fmax that both have");
            mean.iter_mut()
                .zip(resample(known_hz, spectrum, at_hz))
                .for_each(|(mean, value)| *mean += value / rock.len() as f64);
        }
        Ok((!rock.is_empty()).then_some(mean))
    }
}

/// Many arrays have three components only at the centre, and that is no fault.
fn leave_out_verticals(sensors: &mut Vec<SensorWindows>) {
    let is_vertical = |gathered: &mut SensorWindows| {
        gathered.windows.is_empty()
            && gathered.rejected.iter().all(|one| one.reason == Reason::MissingComponent)
    };
    let names: Vec<String> =
        sensors.extract_if(.., is_vertical).map(|gathered| gathered.sensor.station).collect();
    if !names.is_empty() {
        Finding::note("vertical-only", "no H/V, for want of two horizontals").stations(names).report();
    }
}

/// Sensors with the same bins and frequencies share their smoothing weights.
fn plan_for(
    plans: &mut Vec<Rc<Plan>>,
    spectrum: &Spectrum,
    frequencies_hz: Vec<f64>,
    settings: &Settings,
) -> Rc<Plan> {
    const REMEMBERED: usize = 8;
    let bins = spectrum.bins();
    if let Some(plan) = plans.iter().find(|plan| plan.bins == bins && plan.frequencies_hz == frequencies_hz) {
        return plan.clone();
    }
    plans.truncate(REMEMBERED);
    let plan = Rc::new(Plan::new(settings.smoothing, bins, frequencies_hz));
    plans.insert(0, plan.clone());
    plan
}

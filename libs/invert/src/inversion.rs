//! The whole inversion: search each layering, sample the plausible ones, and weigh them together.

use anyhow::{Context, Result, ensure};
use groundhum_earth::Model;
use groundhum_signal::stats::{extent, mean, median, quantile};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::ensemble::{profile, resolved_depth_m};
use crate::genetic::{Judge, Member, Schedule, evolve, rank, refine};
use crate::layering::Layering;
use crate::sampler::sample;
use crate::{Data, Fitness, HvModel, ProfileRow, Settings, Space, Summary};

/// What the progress that [`invert`] reports adds up to, or nearly.
pub const PROGRESS_STEPS: usize = 1000;

const POPULATION: usize = 64;
const GENERATIONS: f64 = 220.0;
const REFINEMENTS: f64 = 80.0;
const CHAIN_STEPS: f64 = 700.0;
const ENSEMBLE: usize = 1000;
/// Costs, in −2 ln likelihood: of each parameter, of allowing reversals, and the most by which a
/// layering that is sampled may trail the best.
const A_PARAMETER: f64 = 1.0;
const A_REVERSAL: f64 = 6.0;
const PLAUSIBLE: f64 = 10.0;
const MOST_SAMPLED: usize = 6;

pub struct Inversion {
    pub model: Model,
    /// Equally likely models.
    pub ensemble: Vec<Model>,
    pub profile: Vec<ProfileRow>,
    pub summary: Summary,
}

/// A layering and how its search stands.
struct Family<'a> {
    layering: Layering<'a>,
    rng: ChaCha8Rng,
    population: Vec<Member>,
    best: Option<Member>,
    samples: Vec<Member>,
    evaluated: usize,
}

type Costs<'a> = &'a (dyn Fn(&[Model]) -> Vec<f64> + Sync);

impl Family<'_> {
    fn least(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.cost)
    }

    fn score(&self) -> f64 {
        self.least()
            + A_PARAMETER * self.layering.parameters() as f64
            + if self.layering.reversed { A_REVERSAL } else { 0.0 }
    }

    fn model(&self) -> Option<Model> {
        self.layering.model(&self.best.as_ref()?.genes)
    }

    /// Goes on from the population that it has, under these costs. It stops while the population is still
    /// as spread as the models that fit, since the chains start from it.
    fn search(&mut self, costs: Costs, generations: f64, effort: f64) {
        let mut judge = Judge { layering: &self.layering, costs, evaluated: 0 };
        self.population = match self.best.take() {
            None => judge.founders(POPULATION, &mut self.rng),
            Some(best) => judge.members(
                [best]
                    .iter()
                    .chain(&self.population)
                    .take(POPULATION)
                    .map(|member| member.genes.clone())
                    .collect(),
            ),
        };
        let schedule = Schedule {
            generations: (generations * effort) as usize,
            spread: 1.5 * self.layering.parameters() as f64,
            elite: 0.25,
        };
        evolve(&mut self.population, &mut judge, schedule, &mut self.rng);
        self.best = (!self.population.is_empty())
            .then(|| refine(&self.population, &mut judge, (REFINEMENTS * effort) as usize, &mut self.rng));
        self.evaluated += judge.evaluated;
    }

    fn sample(&mut self, costs: Costs, effort: f64) {
        let mut judge = Judge { layering: &self.layering, costs, evaluated: 0 };
        self.samples = sample(
            self.population.clone(),
            &mut judge,
            ((CHAIN_STEPS * effort) as usize).max(24),
            &mut self.rng,
        );
        let mut ranked = self.samples.clone();
        ranked.extend(self.best.take());
        rank(&mut ranked);
        self.best = Some(refine(&ranked, &mut judge, (REFINEMENTS * effort) as usize, &mut self.rng));
        self.evaluated += judge.evaluated;
    }
}

/// The same data, space and seed give the same result on any number of threads.
pub fn invert(
    data: &mut Data,
    space: &Space,
    settings: &Settings,
    progress: &(dyn Fn(usize) + Sync),
) -> Result<Inversion> {
    ensure!(
        settings.fitness == Fitness::Likelihood || !data.dispersion.points.is_empty(),
        "the Taipei fitness needs a dispersion curve; add one, or leave out --fitness"
    );
    let family = |(stream, layering)| {
        let mut rng = ChaCha8Rng::seed_from_u64(settings.seed);
        rng.set_stream(stream);
        Family { layering, rng, population: Vec::new(), best: None, samples: Vec::new(), evaluated: 0 }
    };
    let mut families: Vec<Family> = (0..).zip(Layering::all(space)).map(family).collect();
    let stage = |families: &mut [Family], share: usize, work: &(dyn Fn(&mut Family) + Sync)| {
        let steps = PROGRESS_STEPS * share / 100 / families.len().max(1);
        families.par_iter_mut().with_max_len(1).for_each(|family| {
            work(family);
            progress(steps);
        });
        families.sort_by(|a, b| a.score().total_cmp(&b.score()));
    };
    let plausible = |families: &[Family], margin: f64, most: usize| {
        families.iter().take(most).take_while(|family| family.score() < families[0].score() + margin).count()
    };

    // The diffuse field takes a hundred times as long, so it joins only once the search is near its goal.
    let is_diffuse = data.ratio.as_ref().is_some_and(|ratio| ratio.theory == HvModel::Diffuse);
    let set_theory = |data: &mut Data, theory| {
        data.ratio.iter_mut().filter(|_| is_diffuse).for_each(|ratio| ratio.theory = theory)
    };
    let (effort, most) =
        if is_diffuse { (settings.effort / 8.0, 3) } else { (settings.effort, MOST_SAMPLED) };
    set_theory(data, HvModel::Sh);
    stage(&mut families, 40, &|family| {
        family.search(&|models| data.costs(models), GENERATIONS, settings.effort)
    });
    let none = "no model lies within the bounds; check that the velocities can increase downward, and that the layers fit above the bedrock";
    data.reweigh(
        &families
            .iter()
            .min_by(|a, b| a.least().total_cmp(&b.least()))
            .and_then(Family::model)
            .context(none)?,
    );
    let count = plausible(&families, 3.0 * PLAUSIBLE, 2 * MOST_SAMPLED);
    stage(&mut families[..count], 15, &|family| {
        family.search(&|models| data.costs(models), GENERATIONS / 3.0, settings.effort)
    });
    let count = plausible(&families[..count], PLAUSIBLE, most);
    set_theory(data, HvModel::Diffuse);
    if is_diffuse {
        stage(&mut families[..count], 0, &|family| {
            family.search(&|models| data.costs(models), GENERATIONS / 3.0, effort)
        });
    }
    stage(&mut families[..count], 45, &|family| family.sample(&|models| data.costs(models), effort));

    let members = pool(&families[..count]);
    let ensemble: Vec<Model> =
        members.iter().filter_map(|(family, member)| family.layering.model(&member.genes)).collect();
    let (layering, mut member) = representative(&families[..count], &ensemble);
    let mut layering = layering.clone();
    if settings.fitness == Fitness::Taipei {
        stage(&mut families[..count], 0, &|family| {
            family.search(&|models| data.taipei_costs(models), GENERATIONS, effort)
        });
        let fittest =
            families[..count].iter().min_by(|a, b| a.least().total_cmp(&b.least())).context(none)?;
        (layering, member) = (fittest.layering.clone(), fittest.best.clone().context(none)?);
    }
    let model = layering.model(&member.genes).context(none)?;

    let [vs30_p05_m_s, vs30_p95_m_s] =
        [0.05, 0.95].map(|share| quantile(ensemble.iter().map(Model::vs30_m_s), share));
    let resolved_depth_m = resolved_depth_m(&ensemble, reach_m(data, &ensemble));
    let (misfit, models) = (data.misfit(&model), families.iter().map(|family| family.evaluated).sum());
    let mut summary = Summary {
        vs30_m_s: model.vs30_m_s(),
        vs30_p05_m_s,
        vs30_p95_m_s,
        resolved_depth_m,
        misfit,
        models,
        warnings: String::new(),
    };
    let warnings = warnings(data, &summary, &layering, &member, &model);
    warnings.iter().for_each(|warning| log::warn!("{warning}"));
    summary.warnings = warnings.join("; ");
    Ok(Inversion { model, profile: profile(&ensemble, resolved_depth_m), ensemble, summary })
}

/// Samples from each family in proportion to its weight. The scores are rough, so they count by half.
fn pool<'a>(families: &'a [Family<'a>]) -> Vec<(&'a Family<'a>, &'a Member)> {
    let weights: Vec<f64> =
        families.iter().map(|family| ((families[0].score() - family.score()) / 4.0).exp()).collect();
    let (total, mut before) = (weights.iter().sum::<f64>(), 0.0);
    let share = |(family, weight): (&'a Family<'a>, f64)| {
        let [first, end] =
            [before, before + weight].map(|weight| (weight / total * ENSEMBLE as f64).round() as usize);
        before += weight;
        (0..end - first).map(move |i| (family, &family.samples[i * family.samples.len() / (end - first)]))
    };
    families.iter().zip(weights).flat_map(share).collect()
}

/// A model that fits well, is simple, and has the ensemble's Vs30.
fn representative<'a>(families: &'a [Family<'a>], ensemble: &[Model]) -> (&'a Layering<'a>, Member) {
    let middle = median(ensemble.iter().map(Model::vs30_m_s));
    let members = families
        .iter()
        .flat_map(|family| family.samples.iter().chain(&family.best).map(move |member| (family, member)));
    let score = |(family, member): &(&Family, &Member)| {
        let off = family
            .layering
            .model(&member.genes)
            .map_or(f64::INFINITY, |model| (model.vs30_m_s() / middle).ln());
        member.cost + 2.0 * (family.score() - family.least()) + (off / 0.003).powi(2)
    };
    let (family, member) = members
        .map(|one| (score(&one), one))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .expect("the chains leave samples")
        .1;
    (&family.layering, member.clone())
}

/// Half the longest wavelength, or a quarter wavelength at f0.
fn reach_m(data: &Data, ensemble: &[Model]) -> f64 {
    let of_waves =
        extent(data.velocities().map(|(frequency_hz, velocity_m_s)| velocity_m_s / frequency_hz / 2.0)).1;
    let quarter_m = |f0_hz: f64| {
        mean(ensemble.iter().map(|model| model.depth_at_m(0.25 / f0_hz).min(model.cover_thickness_m())))
    };
    of_waves.max(data.ratio.as_ref().map_or(0.0, |ratio| quarter_m(ratio.f0_hz)))
}

fn warnings(
    data: &Data,
    summary: &Summary,
    layering: &Layering,
    member: &Member,
    model: &Model,
) -> Vec<String> {
    let mut warnings = Vec::new();
    if summary.resolved_depth_m < 30.0 {
        warnings.push(format!("the data resolve only the top {:.0} m, not 30 m, so Vs30 rests partly on assumptions: use a wider array", summary.resolved_depth_m));
    }
    let shortest_m =
        extent(data.velocities().map(|(frequency_hz, velocity_m_s)| velocity_m_s / frequency_hz)).0;
    if shortest_m.is_finite() && shortest_m > 40.0 {
        warnings.push(format!("the shortest wavelength is {shortest_m:.0} m, so the top {:.0} m are seen only as a mean: add a smaller array", shortest_m / 3.0));
    }
    if summary.misfit > 2.0 {
        warnings.push(format!("the fit is poor, with residuals {:.1} times their errors: see --emit fit for a higher mode or a wrong point", summary.misfit));
    }
    let outliers: Vec<String> = data
        .dispersion
        .outliers()
        .map(|point| format!("{} {:.2} Hz", point.wave, point.frequency_hz))
        .collect();
    if !outliers.is_empty() {
        warnings.push(format!(
            "{} of {} points fit no model, and are down-weighted: {}",
            outliers.len(),
            data.dispersion.points.len(),
            outliers[..outliers.len().min(8)].join(", ")
        ));
    }
    let on_bound = |gene: f64, margin: f64| !(margin..=1.0 - margin).contains(&gene);
    for layer in 0..layering.count {
        let (least, greatest) = layering.vs_range(layer);
        // A sample lies as far from a bound that holds it as the data's errors allow, however narrow the range.
        let margin = (0.025 / (greatest / least).ln()).clamp(0.015, 0.1);
        if least < greatest && on_bound(member.genes[layer], margin) {
            warnings.push(format!("the velocity of layer {} sits on a bound of {least:.0} to {greatest:.0} m/s: widen it with --bounds", layer + 1));
        }
    }
    if layering.count > 1
        && layering.bedrock_is_free()
        && on_bound(member.genes[2 * layering.count - 2], 0.015)
    {
        warnings.push(format!(
            "the depth of the half-space, {:.1} m, sits on a bound: widen it with --bounds",
            model.cover_thickness_m()
        ));
    }
    warnings
}

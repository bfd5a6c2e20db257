//! The genetic search: differential evolution (Storn and Price 1997), in which parents mutate along
//! the differences within the population, cross over, and are replaced by fitter children.

use groundhum_earth::Model;
use rand::{Rng, RngExt};

use crate::layering::Layering;

#[derive(Clone)]
pub(crate) struct Member {
    pub genes: Vec<f64>,
    pub cost: f64,
}

/// Works out the costs of a generation at once, which fills the vector lanes.
pub(crate) struct Judge<'a> {
    pub layering: &'a Layering<'a>,
    pub costs: &'a (dyn Fn(&[Model]) -> Vec<f64> + Sync),
    pub evaluated: usize,
}

impl Judge<'_> {
    /// Genes that make no model cost infinitely much.
    pub fn members(&mut self, all_genes: Vec<Vec<f64>>) -> Vec<Member> {
        let model = |genes: &Vec<f64>| {
            genes.iter().all(|gene| (0.0..=1.0).contains(gene)).then(|| self.layering.model(genes)).flatten()
        };
        let (places, models): (Vec<usize>, Vec<Model>) =
            all_genes.iter().enumerate().filter_map(|(place, genes)| Some((place, model(genes)?))).unzip();
        let mut members: Vec<Member> =
            all_genes.into_iter().map(|genes| Member { genes, cost: f64::INFINITY }).collect();
        for (place, cost) in places.into_iter().zip((self.costs)(&models)).filter(|(_, cost)| !cost.is_nan())
        {
            members[place].cost = cost;
        }
        self.evaluated += models.len();
        members
    }

    /// The best of several times as many random models. Empty where the bounds allow none.
    pub fn founders(&mut self, size: usize, rng: &mut impl Rng) -> Vec<Member> {
        let random = || {
            let mut genes: Vec<f64> = (0..self.layering.genes()).map(|_| rng.random()).collect();
            self.layering.repair(&mut genes);
            genes
        };
        let possible = std::iter::repeat_with(random)
            .take(3000 * size)
            .filter(|genes| self.layering.model(genes).is_some());
        let possible = possible.take(6 * size).collect();
        let mut members = self.members(possible);
        rank(&mut members);
        members.retain(|member| member.cost.is_finite());
        members.iter().take(size).cycle().take(size).cloned().collect()
    }
}

pub(crate) fn rank(members: &mut [Member]) {
    members.sort_by(|a, b| a.cost.total_cmp(&b.cost));
}

/// When to stop, and how greedily to follow the best.
#[derive(Clone, Copy)]
pub(crate) struct Schedule {
    pub generations: usize,
    /// The population has converged when nine in ten cost no more than this above the best.
    pub spread: f64,
    /// Children move towards one of this best share of the population.
    pub elite: f64,
}

/// Leaves the population ranked, best first.
pub(crate) fn evolve(population: &mut [Member], judge: &mut Judge, schedule: Schedule, rng: &mut impl Rng) {
    let size = population.len();
    for _ in 0..schedule.generations {
        rank(population);
        if size == 0 || population[size * 9 / 10].cost - population[0].cost < schedule.spread {
            break;
        }
        let child = |parent: &Member| {
            let [leader, a, b] = [(size as f64 * schedule.elite).ceil() as usize, size, size]
                .map(|among| &population[rng.random_range(0..among)].genes);
            let (step, crossover) =
                (rng.random_range(0.4..0.95), if rng.random_bool(0.8) { 0.95 } else { 0.4 });
            let gene = |(i, &own): (usize, &f64)| match own + step * (leader[i] - own + a[i] - b[i]) {
                _ if !rng.random_bool(crossover) => own,
                ..0.0 => own / 2.0,
                1.0.. => (own + 1.0) / 2.0,
                mutant => mutant,
            };
            let mut genes: Vec<f64> = parent.genes.iter().enumerate().map(gene).collect();
            judge.layering.repair(&mut genes);
            genes
        };
        let children = population.iter().map(child).collect();
        for (parent, child) in population
            .iter_mut()
            .zip(judge.members(children))
            .filter(|(parent, child)| child.cost <= parent.cost)
        {
            *parent = child;
        }
    }
    rank(population);
}

/// The minimum near a ranked population's best, by a small and greedy search.
pub(crate) fn refine(
    population: &[Member],
    judge: &mut Judge,
    generations: usize,
    rng: &mut impl Rng,
) -> Member {
    let mut elite = population[..population.len().min(32)].to_vec();
    evolve(&mut elite, judge, Schedule { generations, spread: 0.05, elite: 0.1 }, rng);
    elite.swap_remove(0)
}

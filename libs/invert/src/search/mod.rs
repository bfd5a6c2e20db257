//! Finds the separate minima of the misfit: descents from many starts, and then from altered copies of the best.

mod starts;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::least_squares::{Minimum, descend};
use crate::posterior::Posterior;
use starts::{Group, first_groups, later_groups};

/// The descents that the search begins with.
const GROUPS: f64 = 16.0;
/// The steps of a first descent, and of one that is finished.
const FIRST_STEPS: usize = 5;
const LAST_STEPS: usize = 12;
/// How many times the best minima are altered, at the least and at the most, and how many copies are made each time.
const ROUNDS: (usize, usize) = (4, 8);
const COPIES: f64 = 8.0;
/// The search goes on while two rounds gain more than this in χ², as they do where the ground has sharp steps.
const WORTH_A_ROUND: f64 = 4.0;
/// A minimum that costs this much more than the best has no weight, and no more than so many are kept.
const MARGIN: f64 = 24.0;
const MOST_MINIMA: usize = 10;
/// Two minima are one if the step between them costs less than this in χ², by the better one's curvature.
const SAME: f64 = 4.0;

/// The minima that matter, the best first. There are none where no genes make a model.
pub(crate) fn minima(posterior: Posterior, seed: u64, effort: f64, advance: &dyn Fn(f64)) -> Vec<Minimum> {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let scaled = |count: f64| (count * effort).ceil().max(count / 3.0) as usize;
    let starts = best_of_each(posterior, &first_groups(posterior, scaled(GROUPS), rng));
    let mut minima = descend_from(posterior, &starts);
    advance(0.3);
    let mut least_costs = Vec::new();
    for round in 0..ROUNDS.1 {
        let Some(best) = minima.first() else { break };
        least_costs.push(best.cost);
        if round >= ROUNDS.0 && least_costs[round - 2] - best.cost < WORTH_A_ROUND {
            break;
        }
        let copies = best_of_each(posterior, &later_groups(posterior, &minima, scaled(COPIES), rng));
        minima.extend(descend_from(posterior, &copies));
        minima = distinct(minima, f64::INFINITY);
        advance(if round < ROUNDS.0 { 0.7 / ROUNDS.0 as f64 } else { 0.0 });
    }
    minima
}

/// The same minima under another posterior, without those that have no weight.
pub(crate) fn polished(posterior: Posterior, minima: &[Minimum]) -> Vec<Minimum> {
    distinct(descend_all(posterior, minima.iter().map(|minimum| &minimum.point), FIRST_STEPS), MARGIN)
}

fn best_of_each(posterior: Posterior, groups: &[Group]) -> Vec<Vec<f64>> {
    let best_of = |group: &Group| {
        let costs = group.iter().map(|genes| (posterior.cost(genes), genes));
        costs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1.clone())
    };
    groups.par_iter().filter_map(best_of).collect()
}

/// Some steps from each start, and the rest of the way from the better third.
fn descend_from(posterior: Posterior, starts: &[Vec<f64>]) -> Vec<Minimum> {
    let mut begun = descend_all(posterior, starts.iter(), FIRST_STEPS);
    begun.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let others = begun.split_off(starts.len().div_ceil(3));
    let finished = descend_all(posterior, begun.iter().map(|minimum| &minimum.point), LAST_STEPS);
    // One of the others may lie in a minimum of its own that is nearly as good.
    distinct(finished.into_iter().chain(others).collect(), f64::INFINITY)
}

fn descend_all<'a>(
    posterior: Posterior,
    starts: impl Iterator<Item = &'a Vec<f64>>,
    steps: usize,
) -> Vec<Minimum> {
    let starts: Vec<_> = starts.collect();
    starts
        .par_iter()
        .with_max_len(1)
        .map(|start| descend(&|genes| posterior.residuals(genes), start, steps))
        .collect()
}

fn distinct(mut minima: Vec<Minimum>, margin: f64) -> Vec<Minimum> {
    minima.retain(|minimum| {
        minimum.cost.is_finite() && minimum.curvature.iter().all(|value| value.is_finite())
    });
    minima.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    let mut kept: Vec<Minimum> = Vec::new();
    for minimum in minima {
        let is_known = kept.iter().any(|better| better.rise_to(&minimum.point) < SAME);
        if !is_known && kept.first().is_none_or(|best| minimum.cost < best.cost + margin) {
            kept.push(minimum);
        }
    }
    kept.truncate(MOST_MINIMA);
    kept
}

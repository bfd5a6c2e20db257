//! Samples the models that fit: Markov chains whose jumps are differences between other chains
//! (ter Braak 2006), so that they follow the trade-offs between thickness and velocity.

use rand::{Rng, RngExt};

use crate::genetic::{Judge, Member};

/// How many states of each chain are kept, from the second half of its steps.
const KEPT_A_CHAIN: usize = 12;
const WANTED_ACCEPTANCE: f64 = 0.22;

pub(crate) fn sample(
    mut chains: Vec<Member>,
    judge: &mut Judge,
    steps: usize,
    rng: &mut impl Rng,
) -> Vec<Member> {
    let (half, burn_in) = (chains.len() / 2, steps / 2);
    let (mut scale, mut samples) = (0.5f64, Vec::new());
    for step in 0..steps {
        // Half the chains move at a time, along the other half, which keeps each move reversible.
        for side in 0..2 {
            let (first, second) = chains.split_at_mut(half);
            let (moving, guides) = if side == 0 { (first, &*second) } else { (second, &*first) };
            let proposals = moving.iter().map(|chain| propose(chain, guides, scale, rng)).collect();
            let mut accepted = 0.0;
            for (chain, proposal) in moving.iter_mut().zip(judge.members(proposals)) {
                if rng.random::<f64>().ln() < (chain.cost - proposal.cost) / 2.0 {
                    (*chain, accepted) = (proposal, accepted + 1.0);
                }
            }
            if step < burn_in {
                scale = (scale * (0.2 * (accepted / half as f64 - WANTED_ACCEPTANCE)).exp()).clamp(0.02, 1.5);
            }
        }
        if step < burn_in && step % 40 == 39 {
            rescue_stragglers(&mut chains, judge.layering.genes(), rng);
        } else if step >= burn_in && (steps - 1 - step).is_multiple_of((burn_in / KEPT_A_CHAIN).max(1)) {
            samples.extend(chains.iter().cloned());
        }
    }
    samples
}

fn propose(chain: &Member, guides: &[Member], scale: f64, rng: &mut impl Rng) -> Vec<f64> {
    let [a, b] = [(); 2].map(|()| &guides[rng.random_range(0..guides.len())].genes);
    // Genes that the data barely feel are free to cross their range only when they move alone.
    if rng.random_bool(0.25) {
        let (mut genes, i) = (chain.genes.clone(), rng.random_range(0..a.len()));
        genes[i] +=
            rng.random_range(-1.0..1.0) * ((a[i] - b[i]).abs() + rng.random_range(-7.0f64..0.0).exp());
        return genes;
    }
    let jump = scale * rng.random_range(-1.0f64..1.0).exp() * 2.38 / (2.0 * a.len() as f64).sqrt();
    chain
        .genes
        .iter()
        .zip(a.iter().zip(b))
        .map(|(own, (a, b))| own + jump * (a - b) + rng.random_range(-1e-4..1e-4))
        .collect()
}

/// A chain that is stuck in a far poorer minimum starts again from another.
fn rescue_stragglers(chains: &mut [Member], genes: usize, rng: &mut impl Rng) {
    let limit =
        chains.iter().map(|chain| chain.cost).fold(f64::INFINITY, f64::min) + 10.0 + 1.5 * genes as f64;
    let sound: Vec<Member> = chains.iter().filter(|chain| chain.cost <= limit).cloned().collect();
    for chain in chains.iter_mut().filter(|chain| chain.cost > limit) {
        *chain = sound[rng.random_range(0..sound.len())].clone();
    }
}

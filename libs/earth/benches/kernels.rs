//! Forward problems of five layers at 30 frequencies.

use divan::{Bencher, black_box};
use groundhum_earth::{Layer, Model, Wave, diffuse_ratio, phase_velocities};
use groundhum_signal::log_spaced;

fn model(scale: f64) -> Model {
    let layers = [(4.0, 150.0), (8.0, 220.0), (15.0, 330.0), (30.0, 500.0), (0.0, 1000.0)]
        .map(|(thickness_m, vs_m_s)| Layer::elastic(scale * thickness_m, 2.0 * vs_m_s, vs_m_s, 1900.0));
    Model::new(layers.to_vec()).expect("the layers are physical")
}

#[divan::bench(args = [Wave::Rayleigh, Wave::Love])]
fn fundamental_of_256_models(bencher: Bencher, wave: Wave) {
    let models: Vec<Model> = (0..256).map(|i| model(0.5 + f64::from(i) / 256.0)).collect();
    let frequencies_hz = log_spaced(1.0, 30.0, 30);
    bencher.bench(|| phase_velocities(black_box(&models), wave, &frequencies_hz, 1));
}

#[divan::bench]
fn diffuse_field(bencher: Bencher) {
    let (model, frequencies_hz) = (model(1.0), log_spaced(1.0, 30.0, 30));
    bencher.bench(|| diffuse_ratio(black_box(&model), &frequencies_hz, 0.01));
}

fn main() {
    divan::main();
}

//! The work on one minute of one channel at 100 Hz.

use divan::{Bencher, black_box};
use groundhum_signal::{Bins, CrossSpectrum, Fourier, Smoother, Smoothing, Taper, log_spaced};

fn samples() -> Vec<f32> {
    (0..6000).map(|i| (1e-3 * (i * i) as f32).sin()).collect()
}

#[divan::bench]
fn spectrum(bencher: Bencher) {
    let (samples, mut fourier) = (samples(), Fourier::new(6000, Taper::Tukey(0.1)));
    bencher.bench_local(|| fourier.spectrum(black_box(&samples), 100.0, 0..3001));
}

#[divan::bench]
fn konno_ohmachi(bencher: Bencher) {
    let (amplitudes, bins) = (samples(), Bins { first: 0, count: 3001, step_hz: 1.0 / 60.0 });
    let smoother = Smoother::new(Smoothing::KonnoOhmachi(40.0), bins, &log_spaced(0.2, 30.0, 256));
    bencher.bench(|| smoother.apply(black_box(&amplitudes[..bins.count])));
}

#[divan::bench(args = [10, 100])]
fn cross_spectrum_of_a_band(bencher: Bencher, stations: usize) {
    let spectrum = Fourier::new(6000, Taper::Tukey(0.1)).spectrum(&samples(), 100.0, 0..3001);
    let bands: Vec<_> = spectrum.chunks(20).take(stations).collect();
    bencher.bench(|| CrossSpectrum::of_band(black_box(&bands)));
}

fn main() {
    divan::main();
}

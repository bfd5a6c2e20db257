//! Steim-2 records, for differences of each size.

use std::sync::Arc;

use divan::Bencher;
use divan::counter::ItemsCount;
use groundhum_waveform::{Channel, ChannelId, ReadOptions, Recordings, Samples, Time, Trace, write_miniseed};

const COUNT: usize = 1 << 20;

#[divan::bench(args = [4, 10, 20])]
fn read(bencher: Bencher, bits: u32) {
    let trace = Trace {
        channel: Arc::new(Channel::new(ChannelId::new("XX", "A", "", "HHZ"), 100.0)),
        start: Time(0),
        samples: Samples::I32(
            (0..COUNT as i32).map(|i| i.wrapping_mul(i).wrapping_mul(0x2545_f491) >> (33 - bits)).collect(),
        ),
    };
    let (mut bytes, file) = (Vec::new(), tempfile::NamedTempFile::new().unwrap());
    write_miniseed(&trace, &mut bytes).unwrap();
    std::fs::write(&file, bytes).unwrap();
    bencher
        .counter(ItemsCount::new(COUNT))
        .bench(|| Recordings::open(&[file.path().into()], ReadOptions::default())?.read(&mut |_| Ok(())));
}

fn main() {
    divan::main();
}

//! StationXML, RESP, and SAC poles and zeros.
#![no_main]

use groundhum_waveform::Epoch;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    for response in
        Epoch::read_file(file.path()).unwrap_or_default().iter().filter_map(|epoch| epoch.response.as_ref())
    {
        response.counts_per_m_s(&[0.1, 10.0]).ok();
    }
});

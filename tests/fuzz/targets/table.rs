//! Typed tables, other programs' files and bounds; and what can be written from them.
#![no_main]

use groundhum_exchange::{Export, STATION_COLUMNS, read_bounds, read_stations, read_table};
use groundhum_frames::Kind;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    read_bounds(bytes).ok();
    read_table(bytes, "", &STATION_COLUMNS).and_then(|batch| read_stations(&[batch])).ok();
    let Ok(batch) = read_table(bytes, "", &[]) else { return };
    let kind = Kind::of(&batch.record.schema(), &[]);
    batch.typed(kind).ok();
    for export in
        Export::ALL.iter().filter(|export| kind.is_some_and(|kind| export.refusal(kind.name).is_none()))
    {
        (export.write)(&batch).ok();
    }
});

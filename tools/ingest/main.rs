//! Recordings to traces.

mod flags;

use std::io::IsTerminal;
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use groundhum_cli::{Session, Tool, usage};
use groundhum_frames::tables::{INSTRUMENT_RESPONSE, ResponseRow, SEGMENTS, TRACES};
use groundhum_frames::{Notes, Order};
use groundhum_waveform::{Epoch, Inventory, Recordings, Segments, Time};

use flags::Flags;

const EXAMPLE: &str = "ingest station.mseed | window | spectra | hvratio --emit peak
ingest field/ --stations field/stations.csv | window | spectra -o array.parquet
ingest field/ --emit segments";

/// Traces are sent on in batches of about this size.
const BATCH_BYTES: usize = 1 << 20;

fn main() -> ExitCode {
    groundhum_cli::main(
        Tool { tables: &[&TRACES.kind, &SEGMENTS.kind, &INSTRUMENT_RESPONSE.kind], example: EXAMPLE },
        run,
    )
}

fn run(flags: Flags, session: &mut Session) -> Result<()> {
    let mut inventory = inventory(&flags, session)?;
    if session.wants(&INSTRUMENT_RESPONSE) {
        write_responses(&flags, &inventory, session)?;
    }
    if !session.wants(&TRACES) && !session.wants(&SEGMENTS) {
        return Ok(());
    }
    if flags.inputs.is_empty() && std::io::stdin().is_terminal() {
        return Err(usage(
            "there is no input; name recordings or a folder of them, or pipe one in (see --help)",
        ));
    }

    let recordings = Recordings::open(&flags.inputs, flags.read_options()?)?;
    let stations = inventory.stations.iter().map(|station| station.name.clone()).collect();
    session.notes = Notes {
        order: Some(if recordings.in_time_order() { Order::Time } else { Order::Arrival }),
        stations,
    };
    let (mut segments, mut count) = (session.wants(&SEGMENTS).then(Segments::default), 0);
    recordings.read(&mut |mut traces| {
        traces.iter_mut().try_for_each(|trace| inventory.describe(trace))?;
        segments.iter_mut().for_each(|segments| traces.iter().for_each(|trace| segments.add(trace)));
        count += traces.len();
        let largest = traces.iter().map(|trace| trace.samples.bytes().len()).max().unwrap_or(1);
        traces.chunks((BATCH_BYTES / largest).max(1)).try_for_each(|traces| session.write(&TRACES, traces))
    })?;

    if count == 0 {
        let nothing = "no samples of ground motion were found; check the files, --select, --start and --end";
        ensure!(!session.wants(&TRACES), "{nothing}");
        log::warn!("{nothing}");
    } else if !inventory.unseen().is_empty() {
        log::warn!("these listed stations have no recordings: {}", inventory.unseen().join(", "));
    }
    session.write(&SEGMENTS, &segments.map(Segments::finish).unwrap_or_default())
}

fn inventory(flags: &Flags, session: &Session) -> Result<Inventory> {
    let mut inventory = flags.inventory()?;
    for path in &flags.response {
        inventory.epochs.extend(Epoch::read_file(path)?);
    }
    match &flags.stations {
        Some(path) if path.is_file() && std::fs::read(path).is_ok_and(|bytes| Epoch::is_xml(&bytes)) => {
            inventory.epochs.extend(Epoch::read_file(path)?)
        }
        Some(path) => inventory.stations = session.read_stations(path)?,
        None => {}
    }
    Ok(inventory)
}

fn write_responses(flags: &Flags, inventory: &Inventory, session: &mut Session) -> Result<()> {
    if !inventory.correct {
        return Err(usage("the response table needs --response FILE or --geophone"));
    }
    let frequencies_hz = flags.frequencies.resolve((0.01, 100.0), 200)?;
    let described = inventory.epochs.iter().filter_map(|epoch| {
        Some((epoch.id.clone().unwrap_or_default(), epoch.start, epoch.response.as_ref()?))
    });
    for (id, start, response) in described
        .chain(inventory.geophone.iter().map(|response| (Default::default(), Time::EARLIEST, response)))
    {
        let values = response.counts_per_m_s(&frequencies_hz).with_context(|| id.to_string())?;
        let start = Some(start).filter(|&start| start != Time::EARLIEST);
        let rows = frequencies_hz.iter().zip(values).map(|(&frequency_hz, value)| ResponseRow {
            id: id.clone(),
            start,
            frequency_hz,
            counts_per_m_s: value.norm(),
            phase_rad: value.arg(),
        });
        session.write(&INSTRUMENT_RESPONSE, &rows.collect::<Vec<_>>())?;
    }
    Ok(())
}

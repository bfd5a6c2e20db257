//! miniSEED that is read as it arrives.

use std::io::{self, Cursor, ErrorKind, Read};
use std::time::Duration;

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, RecvTimeoutError, bounded};

use super::assemble::Assembler;
use super::{ReadOptions, STANDARD_INPUT};
use crate::Trace;
use crate::mseed::Scanner;

/// After this silence, traces are passed on unfinished.
const PATIENCE: Duration = Duration::from_millis(250);

/// Bytes from a reading thread. A read times out once in each silence.
struct Feed {
    blocks: Receiver<io::Result<Vec<u8>>>,
    block: Cursor<Vec<u8>>,
    silence_reported: bool,
}

impl Feed {
    fn new(mut source: Box<dyn Read + Send>) -> Self {
        let (sender, blocks) = bounded(4);
        std::thread::spawn(move || {
            let mut buffer = vec![0; 1 << 16];
            loop {
                let block = match source.read(&mut buffer) {
                    Ok(0) => return,
                    Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                    read => read.map(|count| buffer[..count].to_vec()),
                };
                if sender.send(block).is_err() {
                    return;
                }
            }
        });
        Self { blocks, block: Cursor::default(), silence_reported: false }
    }
}

impl Read for Feed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.block.position() == self.block.get_ref().len() as u64 {
            match self.blocks.recv_timeout(PATIENCE) {
                Ok(block) => (self.block, self.silence_reported) = (Cursor::new(block?), false),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
                Err(RecvTimeoutError::Timeout) if self.silence_reported => {}
                Err(RecvTimeoutError::Timeout) => {
                    self.silence_reported = true;
                    return Err(ErrorKind::TimedOut.into());
                }
            }
        }
        self.block.read(buffer)
    }
}

pub(super) fn read(
    source: Box<dyn Read + Send>,
    options: &ReadOptions,
    deliver: &mut dyn FnMut(Vec<Trace>) -> Result<()>,
) -> Result<()> {
    let mut scanner = Scanner::new(Feed::new(source), 0, true);
    let mut assembler = Assembler::new(options);
    loop {
        let traces = match scanner.next() {
            Ok(Some(found)) => {
                assembler.add_found(found, STANDARD_INPUT)?;
                assembler.take_done()
            }
            Ok(None) => return deliver(assembler.take_all()),
            Err(error) if error.kind() == ErrorKind::TimedOut => assembler.take_all(),
            Err(error) => return Err(error).context(STANDARD_INPUT),
        };
        if !traces.is_empty() {
            deliver(traces)?;
        }
    }
}

//! Finds the records in a stream of bytes, and finds its way again after damage.

use std::io::{self, Read};

use super::header::{FIXED_BYTES, Fault, Header, has_sequence_number};

/// The shortest logical record, and so the unit of padding.
const BLOCK: usize = 128;
/// The most that is searched for the end of a record that does not state its length.
const LONGEST_UNSTATED: usize = 1 << 15;
const READ_SIZE: usize = 1 << 17;

pub(crate) enum Found<'a> {
    Record { offset: u64, header: Header, bytes: &'a [u8] },
    Damage { offset: u64, cause: String },
}

fn is_control(bytes: &[u8]) -> bool {
    has_sequence_number(bytes)
        && bytes[..6].iter().all(u8::is_ascii_digit)
        && b"VAST".contains(&bytes[6])
        && b" *".contains(&bytes[7])
}

/// The logical record length that a volume header (blockette 5, 8 or 10) gives.
fn volume_record_length(bytes: &[u8]) -> Option<usize> {
    let number = |at: usize, width: usize| {
        std::str::from_utf8(bytes.get(at..at + width)?).ok()?.trim().parse::<usize>().ok()
    };
    let mut at = 8;
    while is_control(bytes) && bytes[6] == b'V' {
        if matches!(number(at, 3)?, 5 | 8 | 10) {
            return number(at + 11, 2)
                .filter(|exponent| (7..=20).contains(exponent))
                .map(|exponent| 1 << exponent);
        }
        at += number(at + 3, 4)?.max(7);
    }
    None
}

fn is_padding(bytes: &[u8]) -> bool {
    has_sequence_number(bytes) && bytes[6..].iter().take(FIXED_BYTES - 6).all(|&byte| byte == b' ')
}

fn is_header(bytes: &[u8]) -> bool {
    match Header::parse(bytes) {
        Ok(_) => true,
        Err(Fault::Short(_)) => bytes.len() >= FIXED_BYTES,
        Err(Fault::Invalid(_)) => false,
    }
}

/// Whether a file that begins like this is miniSEED or SEED, even if its first record is damaged.
pub(crate) fn is_miniseed(head: &[u8]) -> bool {
    // The second test keeps out archives, such as tar, that merely hold miniSEED.
    let is_archive = head.starts_with(b"PK") || head.get(257..262) == Some(b"ustar");
    volume_record_length(head).is_some()
        || (!is_archive && (0..head.len()).any(|at| Header::parse(&head[at..]).is_ok()))
}

pub(crate) struct Scanner<R> {
    source: R,
    buffer: Vec<u8>,
    /// The bytes of `buffer` that are read and not yet used.
    start: usize,
    end: usize,
    /// Of `start`, in the source.
    offset: u64,
    /// A live source is never asked for bytes beyond the record in hand.
    live: bool,
    control_length: usize,
    /// Where damage began and why, until the next record is found.
    lost: Option<(u64, &'static str)>,
}

impl<R: Read> Scanner<R> {
    pub fn new(source: R, offset: u64, live: bool) -> Self {
        Self { source, buffer: Vec::new(), start: 0, end: 0, offset, live, control_length: BLOCK, lost: None }
    }

    /// Turns to another source, and keeps its buffer.
    pub fn restart(&mut self, source: R, offset: u64) {
        *self = Self { buffer: std::mem::take(&mut self.buffer), ..Self::new(source, offset, self.live) };
    }

    pub fn source(&self) -> &R {
        &self.source
    }

    /// The unused bytes: at least `wanted` of them, unless the source ends first.
    fn fill(&mut self, wanted: usize) -> io::Result<&[u8]> {
        while self.end - self.start < wanted {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            let growth = (2 * self.buffer.len()).clamp(8192, READ_SIZE);
            self.buffer.resize(self.buffer.len().max(wanted).max(growth), 0);
            match self.source.read(&mut self.buffer[self.end..]) {
                Ok(0) => break,
                Ok(count) => self.end += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(&self.buffer[self.start..self.end])
    }

    fn skip(&mut self, count: usize) -> io::Result<()> {
        let count = self.fill(count)?.len().min(count);
        self.start += count;
        self.offset += count as u64;
        Ok(())
    }

    /// After an error of the source, such as a time-out, the call can be repeated.
    pub fn next(&mut self) -> io::Result<Option<Found<'_>>> {
        while self.lost.is_none() {
            let head = self.fill(FIXED_BYTES)?;
            if head.is_empty() {
                return Ok(None);
            } else if is_padding(head) {
                self.skip(BLOCK)?;
            } else if is_control(head) {
                self.control_length = volume_record_length(self.fill(BLOCK)?).unwrap_or(self.control_length);
                self.skip(self.control_length)?;
            } else {
                let (offset, record) = (self.offset, self.whole_record()?);
                self.skip(record.as_ref().map_or(1, |record| record.1))?;
                match record {
                    Ok((header, length)) => {
                        let bytes = &self.buffer[self.start - length..self.start];
                        return Ok(Some(Found::Record { offset, header, bytes }));
                    }
                    Err(cause) => self.lost = Some((offset, cause)),
                }
            }
        }
        while !self.fill(FIXED_BYTES).map(|head| head.is_empty() || is_header(head))? {
            self.skip(1)?;
        }
        let damage = |(offset, cause)| Found::Damage {
            offset,
            cause: format!("{} bytes are lost: {cause}", self.offset - offset),
        };
        Ok(self.lost.take().map(damage))
    }

    fn whole_record(&mut self) -> io::Result<Result<(Header, usize), &'static str>> {
        const CUT_OFF: &str = "the record is cut off";
        let mut wanted = FIXED_BYTES;
        let header = loop {
            let bytes = self.fill(wanted)?;
            match Header::parse(bytes) {
                Ok(header) => break header,
                Err(Fault::Invalid(cause)) => return Ok(Err(cause)),
                Err(Fault::Short(_)) if bytes.len() < wanted => return Ok(Err(CUT_OFF)),
                Err(Fault::Short(length)) => wanted = length,
            }
        };
        let Some(length) =
            header.length.map_or_else(|| self.distance_to_next(), |length| Ok(Some(length)))?
        else {
            return Ok(Err("it does not state its length"));
        };
        let bytes = self.fill(if self.live { length } else { length + FIXED_BYTES })?;
        let Some(after) = bytes.get(length..) else { return Ok(Err(CUT_OFF)) };
        // A record cut short in mid-file runs into the next one, which can still be saved.
        let is_like = after.len() >= FIXED_BYTES && has_sequence_number(after) && after[6..8] == bytes[6..8];
        let lost = after.len() >= FIXED_BYTES
            && !(is_like || is_header(after) || is_padding(after) || is_control(after));
        Ok(if lost && (1..length).any(|at| is_header(&bytes[at..])) {
            Err(CUT_OFF)
        } else {
            Ok((header, length))
        })
    }

    fn distance_to_next(&mut self) -> io::Result<Option<usize>> {
        for length in (BLOCK..=LONGEST_UNSTATED).step_by(BLOCK) {
            let Some(after) = self.fill(length + FIXED_BYTES)?.get(length..) else { break };
            if after.len() < FIXED_BYTES || is_header(after) || is_padding(after) || is_control(after) {
                return Ok(Some(length));
            }
        }
        Ok(None)
    }
}

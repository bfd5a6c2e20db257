//! A Linux pipe that is cheap to send samples through.
//!
//! A plain write takes, accounts for and frees memory 4 kB at a time, which costs more than the Fourier transforms
//! of the same samples. A socket takes it 32 kB at a time, and the kernel can hand those blocks on to a pipe
//! without copying them. So large writes go by way of a private pair of sockets. The reader sees an ordinary pipe.

use std::fs::File;
use std::io::{self, IoSlice, Read, Write};
use std::os::unix::net::UnixStream;

/// A larger pipe saves most of the switches between its two ends.
const CAPACITY_BYTES: usize = 1 << 19;
/// Under this, the extra calls to the kernel cost more than they save.
const LEAST_RELAYED_BYTES: usize = 1 << 16;

pub(crate) struct Pipe {
    output: File,
    /// The sending and the receiving socket, which are empty between writes. `None` if the output is no pipe.
    relay: Option<(UnixStream, UnixStream)>,
}

impl Pipe {
    /// Any other kind of output is written to as usual.
    pub fn new(output: File) -> Self {
        let relay = rustix::pipe::fcntl_setpipe_size(&output, CAPACITY_BYTES).ok().and_then(|_| {
            let (sender, receiver) = UnixStream::pair().ok()?;
            // This thread empties the socket too, so it must never wait for room in it.
            sender.set_nonblocking(true).ok()?;
            Some((sender, receiver))
        });
        Self { output, relay }
    }
}

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_vectored(&[IoSlice::new(bytes)])
    }

    fn write_vectored(&mut self, slices: &[IoSlice]) -> io::Result<usize> {
        let is_large = slices.iter().map(|slice| slice.len()).sum::<usize>() >= LEAST_RELAYED_BYTES;
        if let Some((sender, receiver)) = self.relay.as_mut().filter(|_| is_large)
            && let Ok(count) = sender.write_vectored(slices)
        {
            // `copy` splices where the kernel allows it, and reads and writes where it does not.
            let passed = io::copy(&mut receiver.take(count as u64), &mut self.output);
            if passed.is_err() {
                self.relay = None;
            }
            return passed.map(|_| count);
        }
        self.output.write_vectored(slices)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

#[cfg(test)]
mod tests {
    use std::os::fd::OwnedFd;

    use super::*;

    fn pipe() -> (io::PipeReader, Pipe) {
        let (reader, writer) = io::pipe().unwrap();
        (reader, Pipe::new(OwnedFd::from(writer).into()))
    }

    #[test]
    fn large_and_small_writes_arrive_whole_and_in_order() {
        let (mut reader, mut pipe) = pipe();
        let reading = std::thread::spawn(move || {
            let mut bytes = Vec::new();
            reader.read_to_end(&mut bytes).map(|_| bytes)
        });
        // One buffer serves every write, so a pipe that only borrowed its bytes would deliver the wrong ones.
        let (mut buffer, mut sent) = (Vec::new(), Vec::<u8>::new());
        for count in [3, 70_001, 5, 9_000_000, LEAST_RELAYED_BYTES, 1] {
            buffer.clear();
            buffer.extend((0..count).map(|place| ((place + count) % 251) as u8));
            pipe.write_all(&buffer).unwrap();
            sent.extend(&buffer);
        }
        drop(pipe);
        assert!(reading.join().unwrap().unwrap() == sent);
    }

    #[test]
    fn a_reader_that_has_gone_is_a_broken_pipe() {
        let (reader, mut pipe) = pipe();
        drop(reader);
        assert_eq!(pipe.write_all(&vec![0; 1 << 20]).unwrap_err().kind(), io::ErrorKind::BrokenPipe);
    }
}

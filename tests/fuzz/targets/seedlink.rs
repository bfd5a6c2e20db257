//! The state file, and whatever a server on loopback sends after its greeting.
#![no_main]

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener};
use std::sync::LazyLock;
use std::sync::atomic::Ordering;

use groundhum_waveform::{ReadOptions, Resume, SeedLink};

static LISTENER: LazyLock<TcpListener> = LazyLock::new(|| TcpListener::bind("127.0.0.1:0").unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut client = SeedLink::at(&format!("seedlink://{}", LISTENER.local_addr().unwrap())).unwrap();
    client.resume = Resume::parse(bytes).unwrap_or_default();
    let options = ReadOptions::default();
    std::thread::scope(|scope| {
        scope.spawn(|| {
            let mut socket = LISTENER.accept().unwrap().0;
            socket
                .write_all(&[b"SeedLink v4.0 :: SLPROTO:4.0\r\nfuzz\r\nOK\r\nOK\r\nOK\r\n", bytes].concat())
                .ok();
            socket.shutdown(Shutdown::Write).ok();
            socket.read_to_end(&mut Vec::new()).ok();
            options.stop.store(true, Ordering::Relaxed);
        });
        client.read(&options, &mut |_, resume| Ok(drop(resume.to_json()))).ok();
    });
});

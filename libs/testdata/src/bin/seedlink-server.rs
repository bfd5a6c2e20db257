//! The tests' server with a minute of samples, for other programs' clients. It prints its port, and ends with its input.

use std::io::Read;
use std::sync::atomic::Ordering;

use groundhum_testdata::seedlink::{PACKETS_A_SECOND, Server};

fn main() -> std::io::Result<()> {
    let server = Server::start(4)?;
    server.recorded.store(60 * PACKETS_A_SECOND, Ordering::SeqCst);
    println!("{}", server.port);
    std::io::stdin().read_to_end(&mut Vec::new()).map(drop)
}

//! miniSEED 2 (SEED manual 2.4, chapter 8) and miniSEED 3 (FDSN 2023), and the data in full SEED volumes.

mod decode;
mod header;
mod scanner;
mod steim;
mod write;

pub(crate) use decode::decode;
pub(crate) use header::Header;
pub(crate) use scanner::{Found, Scanner, is_miniseed};
pub use write::write_miniseed;

//! What every groundhum tool shares.
//!
//! A tool's `main` hands its flags, its [`Tool`] description and its `run` function to [`main`], which
//! parses the command line and turns errors into messages and exit codes. `run` gets a [`Session`],
//! through which it reads batches and writes rows. Reading and writing each have their own thread.
//!
//! ```
//! use std::process::ExitCode;
//!
//! use groundhum_cli::{Session, Tool, exit_code, usage};
//! use groundhum_frames::tables::CURVE;
//!
//! /// Passes on the part of a curve above 1 Hz.
//! #[derive(clap::Parser)]
//! #[command(name = "above")]
//! struct Flags {
//!     inputs: Vec<std::path::PathBuf>,
//! }
//!
//! fn run(flags: Flags, session: &mut Session) -> anyhow::Result<()> {
//!     for batch in session.read(&flags.inputs, &[&CURVE.kind])? {
//!         let mut rows = batch?.rows(&CURVE)?;
//!         rows.retain(|row| row.frequency_hz > 1.0);
//!         session.write(&CURVE, &rows)?;
//!     }
//!     Ok(())
//! }
//!
//! // The tool's `main`.
//! fn above() -> ExitCode {
//!     groundhum_cli::main(Tool { tables: &[&CURVE.kind], example: "above hv.csv" }, run)
//! }
//!
//! // What becomes of an error that `run` returns.
//! assert_eq!(exit_code(|| anyhow::bail!("hv.csv is empty")), ExitCode::from(1));
//! assert_eq!(exit_code(|| Err(usage("--fmin is above --fmax"))), ExitCode::from(2));
//! ```

#![warn(missing_docs)]

mod archive;
mod arrays;
mod diagnostics;
mod encoding;
mod findings;
mod flags;
mod input;
mod interrupt;
mod intervals;
mod output;
#[cfg(target_os = "linux")]
mod pipe;
mod session;
mod sink;
mod source;
mod step;
mod tool;
pub mod values;
mod writer;

pub use arrays::ArrayFlags;
pub use diagnostics::{Progress, usage};
pub use flags::{Frequencies, GENERATED, Waves};
pub use input::Batches;
pub use interrupt::defer_interrupt;
pub use intervals::{Every, Work};
pub use session::Session;
pub use tool::{Tool, exit_code, generate, main, subcommand_main};

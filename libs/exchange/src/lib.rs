//! Tables that people type or save from a spreadsheet.
//!
//! [`read_text`] turns the bytes of any delimited text into a batch of strings, for every tool alike.
//! [`read_stations`] makes a checked station list of such a batch.
//!
//! ```
//! let typed = "# surveyed by tape\nStation;x_m;y_m\n007;0;12,5\n";
//! let batch = groundhum_exchange::read_text(typed.as_bytes(), "stations.csv", &[])?;
//! let stations = groundhum_exchange::read_stations(&[batch])?;
//! assert_eq!((stations[0].name.as_str(), stations[0].position.y_m), ("007", Some(12.5)));
//! # anyhow::Ok(())
//! ```

mod bounds;
mod export;
mod gis;
mod stations;
mod text;

pub use bounds::{read_bounds, write_bounds};
pub use export::Export;
pub use gis::Crs;
pub use stations::{STATION_COLUMNS, read_stations};
pub use text::{is_text, read_text};

//! Dispersion curves from arrays, without anyone picking them.
//!
//! A [`Gatherer`] takes the spectra of every station and sorts them into [`Arrays`], one for each layout,
//! with faulty stations repaired or left out. From those come a [`Spac`] analysis, which fits Bessel
//! functions to the coherency of all pairs, and an [`Fk`] analysis, which scans for plane waves. Both end
//! in [`Curves`]: at each frequency a [`Point`] of the fundamental mode, or the reason why there is none; and the
//! [`ApparentPoint`]s of branches whose mode is not known.
//!
//! ```
//! use groundhum_array::{Fk, FkMethod, FkSettings, Gatherer};
//! use groundhum_earth::Wave;
//! use groundhum_waveform::{ChannelId, Position, Time};
//! use groundhum_windows::{Shared, Spectrum};
//! use num_complex::Complex32;
//!
//! // A minute of a plane wave that travels east at 250 m/s, over five vertical sensors.
//! let mut gatherer = Gatherer::trusting();
//! for (name, x_m, y_m) in [("A", 0.0, 0.0), ("B", 9.0, 2.0), ("C", -4.0, 11.0), ("D", -13.0, -6.0), ("E", 5.0, -17.0)] {
//!     let phase_rad = |bin: u16| -std::f64::consts::TAU * f64::from(bin) / 60.0 * x_m / 250.0;
//!     gatherer.add(&Spectrum {
//!         sensor: ChannelId::new("XX", name, "", "HHZ").sensor(),
//!         position: Position { x_m: Some(x_m), y_m: Some(y_m), ..Position::default() },
//!         start: Time(0),
//!         length_s: 60.0,
//!         sample_rate_hz: 25.0,
//!         units: "counts".into(),
//!         oriented: true,
//!         first_bin: 0,
//!         step_hz: 1.0 / 60.0,
//!         z: Shared::new(Vec::from_iter((0..750).map(|bin| Complex32::cis(phase_rad(bin) as f32)))),
//!         n: Shared::default(),
//!         e: Shared::default(),
//!     })?;
//! }
//! let arrays = gatherer.finish(&Default::default())?;
//!
//! let waves = vec![Wave::Rayleigh];
//! let settings = FkSettings { method: FkMethod::Beam, waves, radial: false, slowness_grid: None, block_windows: None };
//! let mut picks = Vec::new();
//! Fk::new(&arrays, settings)?.picks(&mut |more| Ok(picks.extend(more)))?;
//! let at_8_hz = picks.iter().find(|pick| pick.frequency_hz == 8.0).unwrap();
//! assert_eq!((at_8_hz.velocity_m_s.round(), at_8_hz.backazimuth_deg.round()), (250.0, 270.0));
//! # anyhow::Ok(())
//! ```

#![warn(missing_docs)]

mod apparent;
mod array;
mod arrays;
mod branch;
mod curve;
mod fk;
mod frame;
mod frequencies;
mod gather;
mod health;
mod labels;
mod layout;
mod limits;
mod pairs;
mod point;
mod response;
mod results;
mod rules;
mod spac;
mod station;
mod thinning;
mod tracer;

pub use apparent::{ApparentPoint, ImageCell};
pub use arrays::Arrays;
pub use fk::{Fk, FkMethod, FkSettings, Pick, PowerCell};
pub use gather::Gatherer;
pub use health::{Correction, StationHealth};
pub use layout::Layout;
pub use point::{Component, Doubt, Point, summarise};
pub use response::ResponseCell;
pub use results::Curves;
pub use spac::{PairPoint, RingPoint, RingsAt, Spac};
pub use station::{Condition, StationAction};
pub use tracer::{Crest, SHOTS_METHOD, Tracer};

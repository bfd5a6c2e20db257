//! Velocity profiles that fit measured curves, and how sure they are.
//!
//! [`Data`] holds the observations with their errors. [`Bounds`] is the search space, made from the data
//! and narrowed by whatever the user knows. [`invert`] searches several layerings genetically, samples the
//! models that fit, and returns an [`Inversion`]: one model, the ensemble, and a [`Summary`].
//!
//! ```no_run
//! use groundhum_invert::{Bounds, Data, Observations, Settings, invert};
//! # let dispersion = Vec::new();
//!
//! let settings = Settings::default();
//! let mut data = Data::new(Observations { dispersion, ..Default::default() }, &settings)?;
//! let space = Bounds::default().completed(&data)?;
//! let inversion = invert(&mut data, &space, &settings, &|_| {})?;
//! println!("Vs30 is {:.0} m/s", inversion.summary.vs30_m_s);
//! # anyhow::Ok(())
//! ```

mod bounds;
mod data;
mod ensemble;
mod genetic;
mod inversion;
mod layering;
mod sampler;
mod settings;
mod terms;

pub use bounds::{Bounds, LayerBounds, Range, Space};
pub use data::{Data, FitKind, FitRow, Observations};
pub use ensemble::{ProfileRow, Summary};
pub use inversion::{Inversion, PROGRESS_STEPS, invert};
pub use settings::{Fitness, HvModel, Settings, Weights};

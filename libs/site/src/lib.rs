//! The quantities that building codes and site studies ask of a profile.
//!
//! A [`Class`] is one profile's Vs30, classes and depths. [`Overall`] and [`Probability`] sum up those of
//! an ensemble. [`valley_modes`] compares an observed resonance with those of layered ground and of a valley.
//! A [`Law`] turns a resonance into a thickness, and a [`Surface`] carries any value between stations.
//!
//! ```
//! use groundhum_earth::{Layer, Model};
//! use groundhum_site::Class;
//!
//! let model = Model::new(vec![Layer::elastic(25.0, 500.0, 200.0, 1900.0), Layer::elastic(0.0, 2000.0, 1000.0, 2500.0)])?;
//! let class = Class::of("a", &model, f64::INFINITY);
//! assert_eq!((class.nehrp.as_str(), class.quarter_wavelength_f0_hz), ("D", Some(2.0)));
//! # Ok::<(), groundhum_earth::BadModel>(())
//! ```

mod class;
mod law;
mod map;
mod overall;
mod valley;

pub use class::{Class, nehrp_ranges_m_s};
pub use law::{Borehole, Law, LawForm, Residuals};
pub use map::{ContourPoint, Grid, GridCell, Gridding, Sample, SectionPoint, Surface, Validation};
pub use overall::{Overall, Probability};
pub use valley::{Valley, ValleyMode, layered_f0_hz, valley_modes};

//! Layered ground, and what it does to waves.
//!
//! A [`Model`] is a checked stack of [`Layer`]s over a half-space. [`phase_velocities`] finds the
//! surface-wave modes of many models at once, on the processor's vector units, and returns [`Curves`].
//! The other forward problems start from a model or from one of its roots: [`group_velocity_m_s`],
//! [`Ellipticity`], [`sh_transfer`], [`diffuse_ratio`] and [`spac_coherency`]. A [`GreenSolver`] gives the whole
//! motion around a force on the surface of a [`LossyModel`].
//! [`Modes`] says how strongly each mode moves the surface, and [`Wavefield`] mixes them as ambient noise does.
//!
//! ```
//! use groundhum_earth::{Layer, Model, Wave, phase_velocities};
//!
//! let soil = Layer::elastic(25.0, 500.0, 200.0, 1900.0);
//! let rock = Layer::elastic(0.0, 2000.0, 1000.0, 2500.0);
//! let model = Model::new(vec![soil, rock])?;
//! assert_eq!(model.vs30_m_s().round(), 231.0);
//!
//! let curves = phase_velocities(&[model], Wave::Love, &[1.0, 50.0], 2);
//! assert!(curves.get(0, 0, 1).is_some_and(|velocity_m_s| velocity_m_s < 201.0));
//! assert_eq!(curves.get(0, 1, 0), None, "the first higher mode does not exist at 1 Hz");
//! # Ok::<(), groundhum_earth::BadModel>(())
//! ```

#![warn(missing_docs)]

mod compliance;
mod crust;
mod diffuse;
mod dispersion;
mod ellipticity;
mod green;
mod hankel;
mod kernel;
mod model;
mod modes;
mod quadrature;
mod roots;
mod secular;
mod stiffness;
mod transfer;
mod wavefield;

pub use compliance::{Compliance, LossyModel};
pub use diffuse::diffuse_ratio;
pub use dispersion::{Curves, Engine, group_velocity_m_s, phase_velocities, spac_coherency};
pub use ellipticity::{Ellipticity, Extremum, ExtremumKind, ellipticity_extrema};
pub use green::{Green, GreenSolver, GreenTable};
pub use model::{BadModel, Layer, Model};
pub use modes::{Mode, Modes};
pub use transfer::sh_transfer;
pub use wavefield::{Motion, Part, Sources, Wavefield};

groundhum_base::named_enum! {
    /// The kind of a surface wave.
    pub enum Wave {
        /// P-SV motion: vertical, and along the path.
        Rayleigh = "rayleigh",
        /// SH motion: level, and across the path.
        Love = "love",
    }
}

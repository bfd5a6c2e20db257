//! Finds the stations, and the station lists, that do not fit the wavefield.
//!
//! [`sample`] measures a group of neighbours. The estimators [`likelihood`], [`phase`], [`place`], [`lag`] and
//! [`orientation`] say what would make a station agree with the rest. [`trials`] and [`horizontals`] weigh that,
//! [`check`](mod@check) decides what is done, and [`fault`] puts it into words. The numbers are in `rules::stations`.

mod check;
mod coordinates;
mod corrections;
mod fault;
mod hermitian;
mod horizontals;
mod lag;
mod likelihood;
mod orientation;
mod phase;
mod place;
mod sample;
mod sessions;
mod strays;
mod table;
mod trials;

pub(crate) use check::check;
pub(crate) use coordinates::assumption;
pub use corrections::Correction;
pub(crate) use strays::rejoin;
pub use table::StationHealth;

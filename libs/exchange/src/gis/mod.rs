//! Coordinate systems, and the files that a GIS opens.

mod crs;
mod raster;
mod vector;

pub use crs::Crs;
pub(crate) use raster::{ascii_grid, geotiff, projection};
pub(crate) use vector::geojson;

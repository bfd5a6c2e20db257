//! End-to-end tests: each runs the tools as a user would, in a shell.

mod arrays;
mod classes;
mod field;
mod formats;
mod forward;
mod inversion;
mod pipeline;
mod ratios;
mod sites;
mod streams;
mod support;

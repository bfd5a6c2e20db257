//! End-to-end tests: each runs the tools as a user would, in a shell.

mod arrays;
mod classes;
mod field;
mod figures;
mod formats;
mod forward;
mod inversion;
mod live;
mod maps;
mod pipeline;
mod ratios;
mod seedlink;
mod shards;
mod sites;
mod streams;
mod support;
mod survey;

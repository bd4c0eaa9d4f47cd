//! The inside of the `hpack-kit` command. It promises no Rust API: the public
//! items exist for the project's own benchmarks and fuzz targets.
//!
//! Data flows one way: a reader ([`input`]) gives stories ([`story`]), a codec
//! fills in their blocks or fields, and a writer prints them. Subcommands only
//! join the three.

#![forbid(unsafe_code)]

mod args;
pub mod capture;
mod codec;
mod command;
mod comparison;
mod console;
mod error;
mod explanation;
pub mod figure;
mod http2;
pub mod input;
mod limits;
pub mod output;
mod quoting;
pub mod story;
mod syntax;

pub use command::run;
pub use error::Error;

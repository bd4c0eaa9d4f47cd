//! The readers, the writers and the interface over all formats behind the `hpack-kit` command.
//!
//! **This crate's Rust API is not stable.** It serves the project's own command, tests, benchmarks
//! and fuzz targets, and any release may change it.
//!
//! A *story* is the header blocks of one direction of one connection, which share a table, and a
//! *case* is one of those blocks. Both words come from the hpack-test-case collection. A reader
//! ([`input`]) gives stories, a [`codec`] fills in their blocks or fields, and [`output`] writes them.
//!
//! ```
//! use hpack_kit_stories::codec::{Format, Setup};
//! use hpack_kit_stories::input::{Expect, collect_stories};
//!
//! let stories = collect_stories(&mut &b"accept: */*\n"[..], Expect::Headers)?;
//! let fields = stories[0].cases[0].headers.clone().unwrap();
//! for setup in Format::ALL.map(Setup::new) {
//!     let mut block = Vec::new();
//!     let (mut encoder, mut decoder) = (setup.encoder(), setup.decoder());
//!     encoder.encode(&fields, &mut block)?;
//!     decoder.read_side_stream(&encoder.take_side_stream())?;
//!     assert_eq!(decoder.decode(&block)?, fields);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

pub mod check;
pub mod codec;
mod error;
pub mod input;
pub mod limits;
pub mod output;
pub mod quoting;
pub mod story;
pub mod stream_order;
pub mod syntax;

pub use error::Error;

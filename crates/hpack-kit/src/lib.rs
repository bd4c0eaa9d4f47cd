//! HPACK, the header compression of HTTP/2 ([RFC 7541]), in safe Rust with `no_std` + `alloc`.
//!
//! Each direction of a connection has one [`Encoder`] and one [`Decoder`]. They share a table of
//! recent fields, so every block must reach the decoder, in the order it was encoded.
//!
//! ```
//! use hpack_kit::{Decoder, Encoder};
//!
//! let request = [(":method", "GET"), (":path", "/"), ("user-agent", "example/1.0")];
//! let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
//!
//! for expected_len in [12, 3] {
//!     let mut wire = Vec::new();
//!     encoder.encode(request, &mut wire);
//!     assert_eq!(wire.len(), expected_len); // The second time, each field takes one octet.
//!
//!     let mut names = Vec::new();
//!     decoder.decode(&wire, |field| names.push(field.name().to_vec()))?;
//!     assert_eq!(names, [&b":method"[..], b":path", b"user-agent"]);
//! }
//! # Ok::<(), hpack_kit::DecodeError>(())
//! ```
//!
//! The codec carries octets. Whether a field is valid HTTP is the caller's question, and the
//! answer never puts the table out of step.
//!
//! For tools, [`TolerantDecoder`] reads a connection that was joined midway, and
//! [`Decoder::trace`] shows how a block is built.
//!
//! The [`integer`] and [`huffman`] modules hold the primitives that QPACK shares with HPACK.
//!
//! # Features
//!
//! - `pair-table` (default): Huffman-encodes two octets per lookup. Turn it off to save 64 KiB of
//!   read-only data. The output is the same.
//! - `http`: the module `http`, for the requests, responses and header maps of the `http` crate.
//!
//! [RFC 7541]: https://www.rfc-editor.org/rfc/rfc7541

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod crumbs;
mod decoder;
mod encoder;
mod error;
mod field;
#[cfg(feature = "http")]
pub mod http;
pub mod huffman;
pub mod integer;
#[doc(hidden)]
pub mod internal;
mod table;
mod wire;

pub use decoder::{Decoder, PartialField, Step, StringLiteral, TolerantDecoder};
pub use encoder::{
    Adaptive, BlockEncoder, EncodeError, Encoder, ExactForm, HuffmanMode, NameRules, Policy,
};
pub use error::{DecodeError, ErrorKind};
pub use field::{AsField, EntryId, Field, Indexing, OwnedField};
pub use table::TableView;
pub use wire::Representation;

/// The dynamic table size that an HTTP/2 connection starts with (RFC 9113 §6.5.2).
pub const DEFAULT_TABLE_SIZE: u32 = 4096;

/// The largest header list that a decoder delivers, unless it is told otherwise.
///
/// HTTP/2 sets no limit. This one is well above the 8 to 64 KiB that servers commonly accept.
pub const DEFAULT_MAX_LIST_SIZE: u32 = 256 * 1024;

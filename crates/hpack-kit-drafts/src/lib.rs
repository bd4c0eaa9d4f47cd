//! The four designs that led to HPACK (RFC 7541), each with an encoder and a decoder.
//!
//! They are for studying header compression and for reading traffic of 2013 and 2014. No current
//! HTTP/2 peer speaks them: use [`hpack_kit`] for that, whose field types they share.
//!
//! | Module | What sets it apart |
//! | --- | --- |
//! | [`headerdiff`] | Values sent as deltas, and an optional Deflate stage |
//! | [`draft01`] | Each block edits a working set |
//! | [`draft03`] | Each block edits a reference set, and emits as it goes |
//! | [`draft06`] | A static table and a Huffman code |
//!
//! Unlike those of [`hpack_kit`], these decoders take whole blocks only, and these encoders take
//! a slice and may refuse it. A table's size is counted as each format counts it.
//!
//! ```
//! use hpack_kit::OwnedField;
//! use hpack_kit_drafts::draft06::{Decoder, Encoder};
//!
//! let (mut wire, mut fields) = (Vec::new(), Vec::new());
//! Encoder::new().encode(&[("accept", "*/*")], &mut wire)?;
//! Decoder::new().decode(&wire, |field| fields.push(OwnedField::from(field)))?;
//! assert_eq!(fields, [OwnedField::new("accept", "*/*")]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod delivery;
mod differential;
pub mod draft01;
pub mod draft03;
pub mod draft06;
mod error;
pub mod headerdiff;
mod reader;
mod settings;
mod trace;

pub use error::{DecodeError, EncodeError, ErrorKind};
pub use settings::{Direction, LengthPrefix};
pub use trace::{Representation, Step, StringLiteral};

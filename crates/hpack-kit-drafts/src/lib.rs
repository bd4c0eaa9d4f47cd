//! The four designs that led to HPACK (RFC 7541), each with an encoder and a decoder.
//!
//! They are for studying header compression and for reading traffic of 2013 and 2014. No current
//! HTTP/2 peer speaks them: use [`hpack_kit`] for that. All five share its field types.
//!
//! | Module | What sets it apart |
//! | --- | --- |
//! | [`headerdiff`] | Values sent as deltas, and an optional Deflate stage |
//! | [`draft01`] | A block lists the changes from the previous one; fields are delivered at its end |
//! | [`draft03`] | The same, but each field is delivered as it is read |
//! | [`draft06`] | Adds a static table and a Huffman code |
//!
//! Unlike those of [`hpack_kit`], these decoders take whole blocks only. These encoders take a
//! slice of fields, and return an error if the format cannot carry one of them. Table sizes are
//! counted by each format's own rule.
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

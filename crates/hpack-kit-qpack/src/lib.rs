//! QPACK, the field compression of HTTP/3 ([RFC 9204]), in safe Rust with `no_std` + `alloc`.
//!
//! [RFC 9204]: https://www.rfc-editor.org/rfc/rfc9204

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod decoder;
mod encoder;
mod error;
mod static_table;
mod wire;

pub use decoder::{Decoder, Status, Step, StepKind};
pub use encoder::{Encoder, SectionEncoder};
pub use error::{Error, ErrorCode, ErrorKind};
pub use hpack_kit::{
    Adaptive, AsField, DEFAULT_MAX_LIST_SIZE, EncodeError, Field, HuffmanMode, Indexing, NameRules,
    OwnedField, Policy, TableView,
};
pub use hpack_kit::{EntryId, StringLiteral};

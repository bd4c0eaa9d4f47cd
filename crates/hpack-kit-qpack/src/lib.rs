//! QPACK, the field compression of HTTP/3 ([RFC 9204]), in safe Rust with `no_std` + `alloc`.
//!
//! A connection has one [`Encoder`] and one [`Decoder`] at each end. Three kinds of octets pass
//! between an encoder and its peer's decoder, and you carry them all: the field sections, the
//! encoder stream that fills the dynamic table, and the decoder stream that acknowledges both.
//!
//! ```
//! use hpack_kit_qpack::{Decoder, Encoder};
//!
//! let request = [(":method", "GET"), (":path", "/"), ("user-agent", "example/1.0")];
//! // The decoder's two settings: its table capacity, and how many streams may block.
//! let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new(4096, 16));
//! encoder.apply_settings(4096, 16)?;
//!
//! for (stream_id, expected_len) in [(0, 19), (4, 5)] {
//!     let (mut section, mut encoder_stream) = (Vec::new(), Vec::new());
//!     encoder.encode(stream_id, request, &mut section, &mut encoder_stream);
//!     // The second time, each field takes one octet, after a prefix of two.
//!     assert_eq!(section.len() + encoder_stream.len(), expected_len);
//!
//!     decoder.read_encoder_stream(&encoder_stream)?;
//!     let fields = decoder.decode_to_vec(stream_id, &section)?.expect("its entries came first");
//!     assert_eq!(fields[2].value(), b"example/1.0");
//!
//!     let mut decoder_stream = Vec::new();
//!     decoder.write_decoder_stream(&mut decoder_stream);
//!     encoder.read_decoder_stream(&decoder_stream)?;
//! }
//! # Ok::<(), hpack_kit_qpack::Error>(())
//! ```
//!
//! Fields, [indexing choices](Indexing) and [policies](Policy) are the types of [`hpack_kit`], so a
//! proxy can hand a field from either protocol to the other, with its never-indexed mark. The codec
//! carries octets: whether a field is valid HTTP is the caller's question.
//!
//! # Features
//!
//! - `pair-table` (default): Huffman-encodes two octets per lookup. Turn it off to save 64 KiB of
//!   read-only data. The output is the same.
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
    Adaptive, AsField, DEFAULT_MAX_LIST_SIZE, EncodeError, EntryId, Field, HuffmanMode, Indexing,
    NameRules, OwnedField, Policy, StringLiteral, TableView,
};

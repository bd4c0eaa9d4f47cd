//! draft-ietf-httpbis-header-compression-06 (February 2014).
//!
//! It keeps [draft 03](crate::draft03)'s reference set, and brings in much of RFC 7541: a static
//! table, new entries at index 1, size changes on the wire and a Huffman code. The static table's
//! indices come after the header table's, and indexing a static entry copies it into the header
//! table. Order is lost. Names and values are any octets.
//!
//! | Leading bits | Representation |
//! | --- | --- |
//! | `1` | indexed; index 0 changes the context, as the next octet says |
//! | `01` | literal without indexing |
//! | `00` | literal with incremental indexing |
//!
//! ```
//! use hpack_kit_drafts::draft06;
//!
//! let mut wire = Vec::new();
//! draft06::Encoder::new().encode(&[(":method", "GET")], &mut wire)?;
//! assert_eq!(wire, [0x82]);
//!
//! let mut decoder = draft06::Decoder::new();
//! let mut values = Vec::new();
//! decoder.decode(&wire, |field| values.push(field.value().to_vec()))?;
//! assert_eq!(values, [b"GET"]);
//! assert_eq!(decoder.table_size(), 42); // The static entry was copied in.
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod appendices;
mod decoder;
mod encoder;
mod wire;

pub use decoder::Decoder;
pub use encoder::Encoder;

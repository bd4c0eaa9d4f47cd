//! HeaderDiff (draft-ruellan-headerdiff-00, March 2013).
//!
//! A block is a 32-bit count and then that many fields, in order. A field is the index of an entry
//! in the header table, a literal, or a *delta*: a prefix of an entry's value, and a new suffix.
//! Literals and deltas may be appended to the table or overwrite an entry; nothing is ever evicted.
//! Names have a table of their own, which only grows. Deflate is an optional last stage.
//!
//! ```
//! use hpack_kit_drafts::Direction;
//! use hpack_kit_drafts::headerdiff::{Decoder, Encoder};
//!
//! let mut encoder = Encoder::new(Direction::Request);
//! let mut decoder = Decoder::new(Direction::Request);
//! for (url, expected_len) in [("/images/left.png", 22), ("/images/right.png", 16)] {
//!     let mut wire = Vec::new();
//!     encoder.encode(&[("url", url)], &mut wire)?;
//!     assert_eq!(wire.len(), expected_len); // The second block does not repeat `/images/`.
//!
//!     let mut values = Vec::new();
//!     decoder.decode(&wire, |field| values.push(field.value().to_vec()))?;
//!     assert_eq!(values, [url.as_bytes()]);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! This codec was checked against the draft's worked example and model-made vectors, and its
//! Deflate stage against zlib. It was checked against no other implementation of HeaderDiff.
//!
//! # How the draft is read
//!
//! - Integers are HPACK's: after a full prefix comes I − (2^N − 1), as in the worked example and
//!   unlike §4.1.1. A prefix of 0 bits has no octet. The long index has a prefix of 14 bits.
//! - The table's size is the octets of its values alone. It may equal the limit, which is agreed
//!   out of band and never changes. A substitution frees the old value first.
//! - A literal substitution replaces both name and value, whatever the old name was.
//! - Every name that is spelled out joins the name table, even in a literal without indexing.
//! - The encoder matches names in any case of their ASCII letters, and sends them in lower case.
//!   The decoder delivers a name as the peer spelled it.
//! - Names and values are octets: UTF-8 is not checked, and a prefix may end inside a character.
//! - Each field sees the changes that earlier fields of its block made.
//! - Deflate is one raw stream per direction, with a [window](DeflateWindow) agreed out of band.
//!   The count stays outside it. Each block ends in a sync flush with its `00 00 ff ff`; a block of
//!   no fields may omit that.
//!
//! # Limits
//!
//! The table size bounds neither names nor empty values, so the decoder has caps of its own.
//! Passing one is fatal.
//!
//! | Cap | Default | Set by |
//! | --- | --- | --- |
//! | Names added to the name table | 16,384 | [`Decoder::set_max_names`] |
//! | Octets in those names | 256 KiB | [`Decoder::set_max_name_octets`] |
//! | Entries in the header table | 16,384 | [`Decoder::set_max_entries`] |
//! | Octets that a block inflates to | 1 MiB, or 4 times the list limit | [`Decoder::set_max_inflated_size`] |
//!
//! A table never has to be filled, so an encoder may be given a smaller size than its decoder, to
//! bound its own memory. The encoder keeps to the default caps. It refuses a list that needs more
//! names, or that is larger than 16 MiB (1 MiB with Deflate), counting 32 octets more per field.
//!
//! # What block sizes reveal
//!
//! Suppose that someone can add fields to a connection and see how long its blocks are.
//!
//! - With [`DeltaMode::LongestPrefix`], the default, they learn how many leading octets of a guess
//!   match a stored value of the same name, and so can recover it octet by octet. The time that
//!   the search takes depends on the match too.
//! - With [`DeltaMode::AtDelimiter`] they must guess all the way to the next delimiter at once.
//!   That protects a long random token, but not a short or predictable part.
//! - With Deflate they learn whether a guess matches any part of the window, under any name
//!   (the CRIME attack). It is off by default.
//! - With [Huffman-only](Encoder::with_deflate_huffman_only) Deflate they learn only how often each
//!   octet occurs in a block, and not in what order. Deltas leak as they do without Deflate.
//!
//! A [sensitive](hpack_kit::Field::is_sensitive) value is safe from all of these. It is sent whole,
//! and never stored or compared. Under Deflate it goes in an uncompressed block and the compressor
//! never sees it, so only its length shows. A cookie of 20 octets or more is sensitive only if you
//! mark it. The wire has no such mark, so the next hop does not learn of it.

mod decoder;
mod deflate;
mod encoder;
mod limits;
mod names;
mod table;
mod wire;

pub use decoder::Decoder;
pub use deflate::DeflateWindow;
pub use encoder::{DeltaMode, Encoder};

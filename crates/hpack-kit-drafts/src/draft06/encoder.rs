//! Header set encoding (§4).

use std::ops::Range;
use std::sync::LazyLock;

use constant_time_eq::constant_time_eq;
use foldhash::HashMap;
use hpack_kit::{AsField, DEFAULT_TABLE_SIZE, Field, integer};

use super::appendices::{HUFFMAN, STATIC_TABLE};
use super::wire::{EMPTY_REFERENCE_SET, HUFFMAN_FLAG, INCREMENTAL, INDEXED, WITHOUT_INDEXING};
use crate::EncodeError;
use crate::differential::{DifferenceEncoder, DraftRules, Literal, Storage, table_methods};

/// Encodes the header sets of one direction of a connection.
#[derive(Clone)]
pub struct Encoder {
    inner: DifferenceEncoder<Rules>,
    allowed_size: u32,
    size_cap: u32,
}

table_methods!(Encoder, inner.table, rev);

impl Encoder {
    /// Makes an encoder with a table of 4,096 octets.
    pub fn new() -> Self {
        Self::with_table_size(DEFAULT_TABLE_SIZE)
    }

    /// Makes an encoder for a connection on which both ends start from `size`. A size above the
    /// default [cap](Self::set_table_size_cap) lifts that too.
    pub fn with_table_size(size: u32) -> Self {
        Self {
            inner: DifferenceEncoder::new(Rules, &[], size),
            allowed_size: size,
            size_cap: size.max(DEFAULT_TABLE_SIZE),
        }
    }

    /// Applies the peer's `SETTINGS_HEADER_TABLE_SIZE`, which becomes the decoder's maximum size at
    /// once (§3.3.1). If that is above the cap, the next block lowers it again.
    pub fn set_allowed_table_size(&mut self, size: u32) {
        self.allowed_size = size;
        self.inner.set_max_size(size);
    }

    /// Sets the largest table that this encoder keeps, whatever the peer allows (§5). The default
    /// is 4,096.
    pub fn set_table_size_cap(&mut self, size: u32) {
        self.size_cap = size;
    }

    /// Appends one block to `out`.
    ///
    /// # Errors
    ///
    /// Never: this draft carries any octets. The signature is that of the other three encoders.
    pub fn encode(
        &mut self,
        fields: &[impl AsField],
        out: &mut Vec<u8>,
    ) -> Result<(), EncodeError> {
        let size = self.allowed_size.min(self.size_cap);
        if size != self.inner.table.max_size() {
            out.push(INDEXED); // Index 0 (§4.4).
            integer::encode(size.into(), 7, 0, out);
            self.inner.set_max_size(size);
        }
        self.inner.encode(fields, out)
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

#[derive(Clone)]
struct Rules;

impl DraftRules for Rules {
    const EMPTY_REFERENCE_SET_OCTETS: Option<&[u8]> = Some(&[INDEXED, EMPTY_REFERENCE_SET]);

    fn write_index(&self, position: usize, len: usize, out: &mut Vec<u8>) {
        integer::encode((len - position) as u64, 7, INDEXED, out);
    }

    fn write_literal(&self, literal: &Literal<'_>, len: usize, out: &mut Vec<u8>) {
        let (field, is_stored) = (literal.field, literal.storage != Storage::Nowhere);
        if let Some(entry) = is_stored.then(|| static_entry(field)).flatten() {
            return integer::encode((len + 1 + entry) as u64, 7, INDEXED, out);
        }
        // The newest entry has the lowest index, and the static table the highest.
        let name = match literal.name {
            Some(name) => len - name.newest,
            None => static_names()
                .get(field.name())
                .map_or(0, |entries| len + 1 + entries.start),
        };
        integer::encode(
            name as u64,
            6,
            if is_stored {
                INCREMENTAL
            } else {
                WITHOUT_INDEXING
            },
            out,
        );
        if name == 0 {
            write_string(field.name(), out);
        }
        write_string(field.value(), out);
    }

    fn is_static(&self, field: Field<'_>) -> bool {
        static_entry(field).is_some()
    }
}

/// The positions of each name in the static table, where entries with one name are adjacent.
fn static_names() -> &'static HashMap<&'static [u8], Range<usize>> {
    static NAMES: LazyLock<HashMap<&[u8], Range<usize>>> = LazyLock::new(|| {
        let mut names = HashMap::default();
        for (position, (name, _)) in STATIC_TABLE.iter().enumerate() {
            names
                .entry(name.as_bytes())
                .or_insert(position..position)
                .end = position + 1;
        }
        names
    });
    &NAMES
}

fn static_entry(field: Field<'_>) -> Option<usize> {
    // Only pseudo-headers have a value in the static table.
    if !(field.value().is_empty() || field.name().starts_with(b":")) {
        return None;
    }
    let mut entries = static_names().get(field.name())?.clone();
    entries.find(|&position| constant_time_eq(STATIC_TABLE[position].1.as_bytes(), field.value()))
}

/// Writes a string literal (§4.1.2), Huffman coded if that is shorter.
fn write_string(text: &[u8], out: &mut Vec<u8>) {
    let coded_len = HUFFMAN.encoded_len(text);
    if coded_len < text.len() {
        integer::encode(coded_len as u64, 7, HUFFMAN_FLAG, out);
        HUFFMAN.encode(text, out);
    } else {
        integer::encode(text.len() as u64, 7, 0, out);
        out.extend_from_slice(text);
    }
}

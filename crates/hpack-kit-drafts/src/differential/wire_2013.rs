//! The wire format of drafts 01 (§4.3, §4.4) and 03 (§4.2, §4.3), which is the same in both.
//!
//! | Leading bits | Representation | What follows |
//! | --- | --- | --- |
//! | `1` | indexed | index |
//! | `011` | literal without indexing | name, value |
//! | `010` | literal with incremental indexing | name, value |
//! | `00` | literal with substitution indexing | name, index to replace, value |
//!
//! A name is its index plus one, or 0 and a string.

use hpack_kit::{Field, integer};

use super::{Entry, Literal, Storage, Table, Text};
use crate::delivery::Delivery;
use crate::reader::Reader;
use crate::{DecodeError, EncodeError, ErrorKind, LengthPrefix};

const INDEXED: u8 = 0x80;
const WITHOUT_INDEXING: u8 = 0x60;
const INCREMENTAL: u8 = 0x40;
const SUBSTITUTION: u8 = 0x00;

/// Finds the first octet that a draft forbids in a string, as a kind of error and an offset.
pub(crate) type Rule = fn(&[u8]) -> Option<(ErrorKind, usize)>;

/// The rule for values in both drafts, and for names in draft 01.
pub(crate) fn utf8(text: &[u8]) -> Option<(ErrorKind, usize)> {
    if text.is_ascii() {
        return None;
    }
    str::from_utf8(text)
        .err()
        .map(|error| (ErrorKind::BadUtf8, error.valid_up_to()))
}

/// Checks the field at `position` of a list that is to be encoded.
#[inline]
pub(crate) fn check(field: Field<'_>, position: usize, name_rule: Rule) -> Result<(), EncodeError> {
    for (text, rule) in [(field.name(), name_rule), (field.value(), utf8)] {
        if let Some((kind, at)) = rule(text) {
            return Err(EncodeError::new(
                kind,
                position,
                text.get(at).copied().unwrap_or(0),
            ));
        }
    }
    Ok(())
}

pub(crate) enum Representation<'a> {
    Indexed(u32),
    Literal {
        name: Name<'a>,
        value: &'a [u8],
        storage: Storage,
    },
}

pub(crate) enum Name<'a> {
    Spelled(&'a [u8]),
    /// A position that the table has.
    At(usize),
}

impl<'a> Name<'a> {
    #[inline]
    pub(crate) fn octets(&self, table: &'a Table) -> &'a [u8] {
        match *self {
            Self::Spelled(name) => name,
            Self::At(position) => &table.entries[position].name,
        }
    }

    /// Makes the entry, before storing it can evict the one that has its name.
    pub(crate) fn entry(&self, value: &[u8], table: &Table) -> Entry {
        let name = match *self {
            Self::Spelled(name) => Text::copy(name),
            Self::At(position) => table.entries[position].name.clone(),
        };
        Entry::new(name, Text::copy(value))
    }
}

impl Table {
    /// Returns the entry for a literal that is to be stored. Any other is emitted at once, and one
    /// that asked for a place but is too large empties the table.
    #[inline]
    pub(crate) fn emit_unless_stored(
        &mut self,
        name: &Name<'_>,
        value: &[u8],
        storage: Storage,
        delivery: &mut Delivery<'_>,
        offset: usize,
    ) -> Option<Entry> {
        let field = Field::new(name.octets(self), value);
        let wants_place = storage != Storage::Nowhere;
        if wants_place && self.can_hold(field) {
            return Some(name.entry(value, self));
        }
        delivery.emit(field, offset);
        if wants_place {
            self.clear();
        }
        None
    }
}

/// Reads the representation that starts with `first`, for a table of `len` entries.
#[inline]
pub(crate) fn read<'a>(
    first: u8,
    reader: &mut Reader<'a>,
    len: usize,
    prefix: LengthPrefix,
    name_rule: Rule,
) -> Result<Representation<'a>, DecodeError> {
    if first >= INDEXED {
        return reader.integer(7).map(Representation::Indexed);
    }
    let position = |index: u32, reader: &Reader<'_>| {
        let is_known = (index as usize) < len;
        if is_known {
            Ok(index as usize)
        } else {
            Err(reader.error(ErrorKind::BadIndex, index))
        }
    };
    let name = match reader
        .integer(if first >= INCREMENTAL { 5 } else { 6 })?
        .checked_sub(1)
    {
        None => Name::Spelled(read_string(reader, prefix, name_rule)?),
        Some(index) => Name::At(position(index, reader)?),
    };
    let storage = match first {
        WITHOUT_INDEXING.. => Storage::Nowhere,
        INCREMENTAL.. => Storage::Append,
        _ => Storage::Replace(position(reader.integer(prefix.bits())?, reader)?),
    };
    Ok(Representation::Literal {
        name,
        value: read_string(reader, prefix, utf8)?,
        storage,
    })
}

#[inline]
fn read_string<'a>(
    reader: &mut Reader<'a>,
    prefix: LengthPrefix,
    rule: Rule,
) -> Result<&'a [u8], DecodeError> {
    let text = reader.string(prefix.bits())?;
    let Some((kind, at)) = rule(text) else {
        return Ok(text);
    };
    Err(match text.get(at) {
        Some(&octet) => DecodeError::new(kind, reader.offset() - text.len() + at, octet),
        None => reader.error(kind, 0u8),
    })
}

#[inline]
pub(crate) fn write_index(position: usize, out: &mut Vec<u8>) {
    integer::encode(position as u64, 7, INDEXED, out);
}

pub(crate) fn write_literal(literal: &Literal<'_>, prefix: LengthPrefix, out: &mut Vec<u8>) {
    let write_string = |text: &[u8], out: &mut Vec<u8>| {
        integer::encode(text.len() as u64, prefix.bits(), 0, out);
        out.extend_from_slice(text);
    };
    // The oldest entry has the lowest index, and so the shortest.
    let name = literal.name.map_or(0, |name| name.oldest as u64 + 1);
    match literal.storage {
        Storage::Nowhere => integer::encode(name, 5, WITHOUT_INDEXING, out),
        Storage::Append => integer::encode(name, 5, INCREMENTAL, out),
        Storage::Replace(_) => integer::encode(name, 6, SUBSTITUTION, out),
    }
    if name == 0 {
        write_string(literal.field.name(), out);
    }
    if let Some(slot) = literal.storage.replaced() {
        integer::encode(slot as u64, prefix.bits(), 0, out);
    }
    write_string(literal.field.value(), out);
}

/// The constructors and settings of drafts 01 and 03, given `initial::entries` and a `Wire` dialect.
macro_rules! settings_2013 {
    ($module:ident) => {
        impl Encoder {
            /// Makes an encoder with a table of 4,096 octets.
            pub fn new(direction: $crate::Direction) -> Self {
                Self::with_table_size(direction, hpack_kit::DEFAULT_TABLE_SIZE)
            }

            /// Makes an encoder for a connection on which both ends start from `size`. A size above
            /// the default [cap](Self::set_table_size_cap) lifts that too.
            pub fn with_table_size(direction: $crate::Direction, size: u32) -> Self {
                let mut differ = Differ::new(Wire::default(), initial::entries(direction), size);
                differ.set_size_cap(size.max(hpack_kit::DEFAULT_TABLE_SIZE));
                Self { differ }
            }

            /// Sets the prefix of lengths, which must be the decoder's.
            pub fn set_length_prefix(&mut self, prefix: $crate::LengthPrefix) {
                self.differ.dialect.0 = prefix;
            }

            /// Changes the table's limit at once. A block has no form for this (§5 uses a frame of
            /// its own), so the decoder must be told between the same two blocks. The table grows
            /// only up to the [cap](Self::set_table_size_cap).
            pub fn set_allowed_table_size(&mut self, size: u32) {
                self.differ.set_max_size(size);
            }

            /// Sets the size past which the table does not grow, whatever the peer allows. The
            /// default is 4,096. The decoder need not know.
            ///
            /// A block cannot make the decoder evict below its own limit. So at the cap the encoder
            /// replaces entries instead of appending, and both tables stay equal. A table that is
            /// already over the cap, by its initial entries or because the cap was lowered, does
            /// not grow, but is not cut down either. To cut it down, call
            /// [`set_allowed_table_size`](Self::set_allowed_table_size) at both ends.
            ///
            /// ```
            #[doc = concat!("use hpack_kit_drafts::{Direction, ", stringify!($module), "::Encoder};")]
            ///
            /// let mut encoder = Encoder::new(Direction::Request);
            /// encoder.set_allowed_table_size(u32::MAX);
            /// encoder.set_table_size_cap(8192);
            /// for number in 0..1000 {
            ///     encoder.encode(&[(format!("x-{number}"), "v".repeat(100))], &mut Vec::new())?;
            /// }
            /// assert!((4097..=8192).contains(&encoder.table_size()));
            /// # Ok::<(), hpack_kit_drafts::EncodeError>(())
            /// ```
            pub fn set_table_size_cap(&mut self, size: u32) {
                self.differ.set_size_cap(size);
            }
        }

        impl Decoder {
            /// Makes a decoder with a table of 4,096 octets.
            pub fn new(direction: $crate::Direction) -> Self {
                Self::with_table_size(direction, hpack_kit::DEFAULT_TABLE_SIZE)
            }

            /// Makes a decoder for a connection on which both ends start from `size`.
            pub fn with_table_size(direction: $crate::Direction, size: u32) -> Self {
                Self::with_table(Table::new(initial::entries(direction), size))
            }

            /// Sets the prefix of lengths, which must be the encoder's.
            pub fn set_length_prefix(&mut self, prefix: $crate::LengthPrefix) {
                self.prefix = prefix;
            }

            /// Changes the table's limit at once, as the encoder did before the next block.
            pub fn set_allowed_table_size(&mut self, size: u32) {
                self.table.set_max_size(size);
            }
        }
    };
}

pub(crate) use settings_2013;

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

use super::rules::Literal;
use super::shared_octets::SharedOctets;
use super::table::{Entry, EvictingTable, Storage};
use crate::delivery::Delivery;
use crate::reader::Reader;
use crate::{DecodeError, EncodeError, ErrorKind, LengthPrefix};

const INDEXED: u8 = 0x80;
const WITHOUT_INDEXING: u8 = 0x60;
const INCREMENTAL: u8 = 0x40;
const SUBSTITUTION: u8 = 0x00;

/// Finds the first octet of a string that a draft forbids, and returns the kind of error and its
/// offset.
pub(crate) type StringCheck = fn(&[u8]) -> Option<(ErrorKind, usize)>;

/// Both drafts require this of values, and draft 01 of names too.
pub(crate) fn check_utf8(text: &[u8]) -> Option<(ErrorKind, usize)> {
    if text.is_ascii() {
        return None;
    }
    str::from_utf8(text)
        .err()
        .map(|error| (ErrorKind::BadUtf8, error.valid_up_to()))
}

/// Checks the field at `position` of a list that is to be encoded.
#[inline]
pub(crate) fn check(
    field: Field<'_>,
    position: usize,
    check_name: StringCheck,
) -> Result<(), EncodeError> {
    for (text, check_string) in [(field.name(), check_name), (field.value(), check_utf8)] {
        if let Some((kind, at)) = check_string(text) {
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
    /// The position of an entry, which is known to exist.
    At(usize),
}

impl<'a> Name<'a> {
    #[inline]
    pub(crate) fn octets(&self, table: &'a EvictingTable) -> &'a [u8] {
        match *self {
            Self::Spelled(name) => name,
            Self::At(position) => &table.entries[position].name,
        }
    }

    /// Makes the entry for a literal. Call this before storing it, which may evict the entry that
    /// it takes its name from.
    pub(crate) fn entry(&self, value: &[u8], table: &EvictingTable) -> Entry {
        let name = match *self {
            Self::Spelled(name) => SharedOctets::copy(name),
            Self::At(position) => table.entries[position].name.clone(),
        };
        Entry::new(name, SharedOctets::copy(value))
    }
}

impl EvictingTable {
    /// Returns the entry for a literal that is to be stored, and emits any other literal at once. A
    /// literal that is too large to be stored also empties the table.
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
    check_name: StringCheck,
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
        None => Name::Spelled(read_string(reader, prefix, check_name)?),
        Some(index) => Name::At(position(index, reader)?),
    };
    let storage = match first {
        WITHOUT_INDEXING.. => Storage::Nowhere,
        INCREMENTAL.. => Storage::Append,
        _ => Storage::Replace(position(reader.integer(prefix.bits())?, reader)?),
    };
    Ok(Representation::Literal {
        name,
        value: read_string(reader, prefix, check_utf8)?,
        storage,
    })
}

#[inline]
fn read_string<'a>(
    reader: &mut Reader<'a>,
    prefix: LengthPrefix,
    check_string: StringCheck,
) -> Result<&'a [u8], DecodeError> {
    let text = reader.string(prefix.bits())?;
    let Some((kind, at)) = check_string(text) else {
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

//! The syntax that instructions and field lines share (RFC 9204 §4.3 and §4.5): an index or a
//! spelled name, and perhaps a value.

use hpack_kit::integer::{self, IntegerError};
use hpack_kit::internal::decoding::DynamicTable;
use hpack_kit::internal::{FIELD_OVERHEAD, field, prefix_mask};

use super::joiner::{Piece, Stop};
use super::layout::{Layout, Opening, VALUE_PREFIX_BITS, huffman_bit};
use super::literal::Literal;
use super::prefix::Prefix;
use crate::static_table;
use crate::{ErrorKind, Field};

/// No Huffman code is longer than this many octets.
const LONGEST_CODE_LEN: u64 = 4;

#[inline(always)]
pub(super) fn static_entry(index: usize) -> Option<Field<'static>> {
    static ENTRIES: [(&str, &str); static_table::LEN] = static_table::ENTRIES;
    let (name, value) = ENTRIES.get(index)?;
    Some(field(name.as_bytes(), value.as_bytes()))
}

/// Where an item's name is, and its value too unless that is spelled out.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Static(u8),
    /// The position in the dynamic table, where 0 is the newest entry.
    Dynamic(usize),
    Spelled(Literal),
}

/// A field line or an insertion whose octets have all arrived. Its strings are not yet decoded.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub(super) number: u64,
    pub(super) source: Source,
    pub(super) value: Option<Literal>,
    /// Where it ends in its piece.
    pub(super) end: usize,
}

/// A limit that a field's size counts toward: the list's or the table's.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub(super) used: u64,
    pub(super) limit: u32,
    pub(super) excess: ErrorKind,
}

impl Budget {
    /// Counts `size` for the item that starts in `piece`.
    #[inline(always)]
    pub(super) fn spend(self, size: u64, piece: &Piece<'_>) -> Result<Self, Stop> {
        let used = self.used + size;
        if used > self.limit.into() {
            return Err(fault(self.excess, piece, piece.start, used));
        }
        Ok(Self { used, ..self })
    }
}

#[inline(always)]
pub(super) fn fault(kind: ErrorKind, piece: &Piece<'_>, position: usize, value: u64) -> Stop {
    Stop::Fault {
        kind,
        offset: piece.offset_of(position),
        value,
    }
}

/// Returns the integer at `position`, and the position after it.
#[inline(always)]
pub(super) fn read_integer(
    piece: &Piece<'_>,
    position: usize,
    prefix_bits: u8,
) -> Result<(u64, usize), Stop> {
    match read_short_integer(piece.input, position, prefix_bits) {
        Some((value, end)) => Ok((value as u64, end)),
        None => read_any_integer(piece, position, prefix_bits),
    }
}

/// Like [`read_integer`], if the integer is there and has one or two octets.
#[inline(always)]
pub(super) fn read_short_integer(
    input: &[u8],
    position: usize,
    prefix_bits: u8,
) -> Option<(usize, usize)> {
    let mask = prefix_mask(prefix_bits);
    let prefix = input.get(position)? & mask;
    if prefix < mask {
        return Some((prefix.into(), position + 1));
    }
    let group = *input.get(position + 1).filter(|&&group| group < 0x80)?;
    Some((usize::from(mask) + usize::from(group), position + 2))
}

#[cold]
fn read_any_integer(
    piece: &Piece<'_>,
    position: usize,
    prefix_bits: u8,
) -> Result<(u64, usize), Stop> {
    match integer::decode_u62(&piece.input[position..], prefix_bits) {
        Ok((value, len)) => Ok((value, position + len)),
        Err(IntegerError::Overflow(value)) => {
            Err(fault(ErrorKind::IntegerOverflow, piece, position, value))
        }
        Err(_) => Err(Stop::Cut(1)),
    }
}

/// Finds the string at `position`. One that is sure to pass the budget is refused before its octets
/// arrive, which bounds what is kept of an item that is cut (§7.4).
#[inline(always)]
fn read_literal(
    piece: &Piece<'_>,
    position: usize,
    prefix_bits: u8,
    budget: &mut Budget,
) -> Result<Literal, Stop> {
    let (len, start) = read_integer(piece, position, prefix_bits)?;
    let is_huffman = piece.input[position] & huffman_bit(prefix_bits) != 0;
    let least_len = if is_huffman {
        len / LONGEST_CODE_LEN
    } else {
        len
    };
    *budget = budget.spend(least_len, piece)?;
    let arrived = (piece.input.len() - start) as u64;
    if len > arrived {
        return Err(Stop::Cut(len - arrived));
    }
    Ok(Literal {
        start,
        end: start + len as usize,
        is_huffman,
    })
}

impl Item {
    /// Parses the item that starts in `piece`, and checks its index. The caller must still count
    /// the decoded field toward the budget.
    #[inline(always)]
    pub(super) fn parse(
        piece: &Piece<'_>,
        layout: Layout,
        prefix: Prefix,
        table: &DynamicTable,
        mut budget: Budget,
    ) -> Result<Self, Stop> {
        let (start, prefix_bits) = (piece.start, layout.prefix_bits);
        let refuse = |kind, value| fault(kind, piece, start, value);
        budget.used += FIELD_OVERHEAD as u64;
        let (number, source, mut end);
        if layout.opening == Opening::NameLength {
            let name = read_literal(piece, start, prefix_bits, &mut budget)?;
            (number, source) = ((name.end - name.start) as u64, Source::Spelled(name));
            end = name.end;
        } else {
            (number, end) = read_integer(piece, start, prefix_bits)?;
            source = if layout.opening == Opening::StaticIndex {
                if number >= static_table::LEN as u64 {
                    return Err(refuse(ErrorKind::BadStaticIndex, number));
                }
                Source::Static(number as u8)
            } else {
                let index = prefix
                    .absolute_index(number, layout.opening == Opening::PostBaseIndex)
                    .ok_or_else(|| refuse(ErrorKind::BadDynamicIndex, number))?;
                let position = usize::try_from(table.next_id() - 1 - index).ok();
                let position = position.filter(|&position| table.span(position).is_some());
                Source::Dynamic(position.ok_or_else(|| refuse(ErrorKind::EvictedEntry, index))?)
            };
        }
        let mut value = None;
        if layout.has_value() {
            let literal = read_literal(piece, end, VALUE_PREFIX_BITS, &mut budget)?;
            (value, end) = (Some(literal), literal.end);
        }
        Ok(Self {
            number,
            source,
            value,
            end,
        })
    }

    /// The entry that it refers to, or an empty field if its name is spelled out.
    #[inline(always)]
    pub(super) fn entry<'t>(&self, table: &'t DynamicTable) -> Field<'t> {
        let entry = match self.source {
            Source::Static(index) => static_entry(index.into()),
            Source::Dynamic(position) => table.get(position),
            Source::Spelled(_) => None,
        };
        entry.unwrap_or(field(b"", b""))
    }

    #[inline(always)]
    pub(super) fn spelled_name(&self) -> Option<Literal> {
        match self.source {
            Source::Spelled(name) => Some(name),
            Source::Static(_) | Source::Dynamic(_) => None,
        }
    }
}

//! The fast path, for field lines that are valid and all there, fit the list limit, name an entry
//! in one or two octets, and have no long Huffman string.
//!
//! It reports no errors. At anything else it stops, with nothing changed, and `section` reads that
//! line again.

use hpack_kit::internal::decoding::{DynamicTable, decode_short_huffman, huffman_room};
use hpack_kit::internal::field;

use super::item::{read_short_integer, static_entry};
use super::layout::{VALUE_PREFIX_BITS, has_form, huffman_bit};
use super::prefix::Prefix;
use super::section::{Context, Section};
use crate::wire::{self, Form};
use crate::{Field, Indexing};

/// The longest Huffman string that is decoded here, which is the longest with a one-octet length.
const LONGEST_CODED: usize = 0x7e;

type Buffer = [u8; huffman_room(LONGEST_CODED)];

impl Section {
    /// Reads from `position` as far as it can, and returns where it stopped.
    #[inline(always)]
    pub(super) fn read_fast(
        &mut self,
        context: Context<'_>,
        input: &[u8],
        mut position: usize,
        on_field: &mut impl FnMut(Field<'_>),
    ) -> usize {
        let Some(prefix) = self.prefix else {
            return position;
        };
        let entries = Entries {
            table: context.table,
            prefix,
        };
        let room_before = u64::from(context.max_list_size).saturating_sub(self.list_size) as usize;
        let mut room = room_before;
        let mut buffer = [0; size_of::<Buffer>()];
        while let Some((field, end)) = read_line(entries, input, position, &mut buffer)
            && let Some(room_left) = room.checked_sub(field.size())
        {
            on_field(field);
            (position, room) = (end, room_left);
        }
        self.list_size += (room_before - room) as u64;
        position
    }
}

/// The dynamic table, as one section may refer to it.
#[derive(Clone, Copy)]
struct Entries<'a> {
    table: &'a DynamicTable,
    prefix: Prefix,
}

impl<'a> Entries<'a> {
    #[inline(always)]
    fn get(self, index: usize, is_post_base: bool) -> Option<Field<'a>> {
        let absolute = self.prefix.absolute_index(index as u64, is_post_base)?;
        let position = self.table.next_id() - 1 - absolute;
        self.table.get(usize::try_from(position).ok()?)
    }
}

/// Returns the field at `position`, and the position after it.
#[inline(always)]
fn read_line<'a>(
    entries: Entries<'a>,
    input: &'a [u8],
    position: usize,
    buffer: &'a mut Buffer,
) -> Option<(Field<'a>, usize)> {
    let first = *input.get(position)?;
    let index = |form: Form| read_short_integer(input, position, form.prefix_bits);
    if first >= wire::INDEXED_STATIC.flags {
        let (index, end) = index(wire::INDEXED_STATIC)?;
        return Some((static_entry(index)?, end));
    }
    if first >= wire::INDEXED_DYNAMIC.flags {
        let (index, end) = index(wire::INDEXED_DYNAMIC)?;
        return Some((entries.get(index, false)?, end));
    }
    if has_form(first, wire::INDEXED_POST_BASE) {
        let (index, end) = index(wire::INDEXED_POST_BASE)?;
        return Some((entries.get(index, true)?, end));
    }
    if first < wire::LITERAL_WITH_DYNAMIC_NAME.flags {
        return None;
    }
    let (index, position) = index(wire::LITERAL_WITH_DYNAMIC_NAME)?;
    let form_bits = first & !wire::NEVER_INDEXED_WITH_NAME_INDEX;
    let name = if form_bits >= wire::LITERAL_WITH_STATIC_NAME.flags {
        static_entry(index)?.name()
    } else {
        entries.get(index, false)?.name()
    };
    let (value, end) = read_value(input, position, buffer)?;
    let indexing = if first == form_bits {
        Indexing::Auto
    } else {
        Indexing::NeverIndex
    };
    Some((field(name, value).with_indexing(indexing), end))
}

#[inline(always)]
fn read_value<'a>(
    input: &'a [u8],
    position: usize,
    buffer: &'a mut Buffer,
) -> Option<(&'a [u8], usize)> {
    let is_huffman = input.get(position)? & huffman_bit(VALUE_PREFIX_BITS) != 0;
    let (len, start) = read_short_integer(input, position, VALUE_PREFIX_BITS)?;
    let input = input.get(..start + len)?;
    let value = if !is_huffman {
        input.get(start..)?
    } else if len <= LONGEST_CODED {
        let len = decode_short_huffman(input, start, buffer)?;
        buffer.get(..len)?
    } else {
        return None;
    };
    Some((value, input.len()))
}

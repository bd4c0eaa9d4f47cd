//! The fast path, for field lines that are valid and all there, fit the list limit, and have no
//! integer of over two octets and no long Huffman string.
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

// The longest Huffman strings that are decoded here. They are short, since the room for them is
// zeroed for each section.
const LONGEST_NAME: usize = 27;
const LONGEST_VALUE: usize = 126;

struct Buffers {
    name: [u8; huffman_room(LONGEST_NAME)],
    value: [u8; huffman_room(LONGEST_VALUE)],
}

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
        let mut buffers = Buffers {
            name: [0; huffman_room(LONGEST_NAME)],
            value: [0; huffman_room(LONGEST_VALUE)],
        };
        while let Some((field, end)) = read_line(entries, input, position, &mut buffers)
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

/// Returns the field at `start`, and the position after it.
#[inline(always)]
fn read_line<'a>(
    entries: Entries<'a>,
    input: &'a [u8],
    start: usize,
    buffers: &'a mut Buffers,
) -> Option<(Field<'a>, usize)> {
    let first = *input.get(start)?;
    let index = |form: Form| read_short_integer(input, start, form.prefix_bits);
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
    let (name, position, never_indexed_bit);
    if first >= wire::LITERAL_WITH_DYNAMIC_NAME.flags {
        let name_index;
        (name_index, position) = index(wire::LITERAL_WITH_DYNAMIC_NAME)?;
        never_indexed_bit = wire::NEVER_INDEXED_WITH_NAME_INDEX;
        name = if first & !never_indexed_bit >= wire::LITERAL_WITH_STATIC_NAME.flags {
            static_entry(name_index)?.name()
        } else {
            entries.get(name_index, false)?.name()
        };
    } else if first >= wire::LITERAL_WITH_LITERAL_NAME.flags {
        let prefix_bits = wire::LITERAL_WITH_LITERAL_NAME.prefix_bits;
        (name, position) = read_string(input, start, prefix_bits, &mut buffers.name)?;
        never_indexed_bit = wire::NEVER_INDEXED_WITH_LITERAL_NAME;
    } else {
        let name_index;
        (name_index, position) = index(wire::LITERAL_WITH_POST_BASE_NAME)?;
        never_indexed_bit = wire::NEVER_INDEXED_WITH_POST_BASE_NAME;
        name = entries.get(name_index, true)?.name();
    }
    let (value, end) = read_string(input, position, VALUE_PREFIX_BITS, &mut buffers.value)?;
    let indexing = if first & never_indexed_bit == 0 {
        Indexing::Auto
    } else {
        Indexing::NeverIndex
    };
    Some((field(name, value).with_indexing(indexing), end))
}

/// Returns the string at `position` if it is raw or fits `buffer`, and the position after it.
#[inline(always)]
fn read_string<'a>(
    input: &'a [u8],
    position: usize,
    prefix_bits: u8,
    buffer: &'a mut [u8],
) -> Option<(&'a [u8], usize)> {
    let is_huffman = input.get(position)? & huffman_bit(prefix_bits) != 0;
    let (len, start) = read_short_integer(input, position, prefix_bits)?;
    let input = input.get(..start + len)?;
    let text = if !is_huffman {
        input.get(start..)?
    } else if huffman_room(len) <= buffer.len() {
        let len = decode_short_huffman(input, start, buffer)?;
        buffer.get(..len)?
    } else {
        return None;
    };
    Some((text, input.len()))
}

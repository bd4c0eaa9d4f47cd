//! The fast path, for fields that are valid, lie within one fragment and fit the list limit.
//!
//! It reports no errors. At anything else it stops, with nothing changed, and the careful path
//! reads that representation again. So both paths give the same result wherever a block is cut.

use core::ops::ControlFlow;

use super::table::{DynamicTable, Origins, Span};
use super::{Decoder, Delivery, Sink};
use crate::huffman::{LONGEST_INPUT, RFC_7541};
use crate::table::FIRST_DYNAMIC_INDEX;
use crate::table::fixed::{self, PaddedName};
use crate::wire::{HUFFMAN_FLAG, LENGTH_PREFIX_BITS, Representation};
use crate::{Field, Indexing, integer};

const INDEXED: u8 = Representation::Indexed as u8;

/// A literal that needs more room than this is left to the careful path and its heap buffer.
const LARGEST_STACK_BUFFER: usize = 8192;

/// Room for a short name and the longest value with a one-octet length.
const COMMON_LITERAL_ROOM: usize = PaddedName::WIDTH + RFC_7541.decode_room(0x7e);

/// The size of a delivered field, and the sink's answer.
type Delivered = (usize, ControlFlow<()>);

impl Decoder {
    /// Reads from `position` as far as it can, and returns where it stopped.
    #[inline]
    pub(super) fn read_fast(
        &mut self,
        input: &[u8],
        mut position: usize,
        sink: &mut impl Sink,
    ) -> usize {
        // The Huffman decoder counts bits in a `usize`, which a long input could overflow on a
        // 32-bit target. The careful path reads what is cut off here.
        let input = match input.get(..LONGEST_INPUT) {
            Some(start) if usize::BITS < 64 => start,
            _ => input,
        };
        let room_before = self.block.room(self.max_list_size);
        let (table, mut room) = (&mut self.table, room_before);
        let mut flow = ControlFlow::Continue(());
        while flow.is_continue()
            && let Some(&first) = input.get(position)
        {
            // The arms are kept apart so that the two inlined ones return in registers.
            let size;
            if first >= INDEXED {
                let Some(read) = read_indexed(table, input, position, room, sink) else {
                    break;
                };
                (position, (size, flow)) = read;
            } else if let Some(read) = read_common_literal(table, input, position, room, sink) {
                (position, (size, flow)) = read;
            } else {
                let Some(read) = read_literal(table, input, position, room, sink) else {
                    break;
                };
                (position, (size, flow)) = read;
            }
            room -= size;
        }
        if flow.is_break() {
            self.block.delivery = Delivery::Discarded;
        }
        self.block.list_size += (room_before - room) as u64;
        position
    }
}

#[inline(always)]
fn read_indexed(
    table: &DynamicTable,
    input: &[u8],
    position: usize,
    room: usize,
    sink: &mut impl Sink,
) -> Option<(usize, Delivered)> {
    const NEWEST: u8 = INDEXED + FIRST_DYNAMIC_INDEX as u8;
    let first = *input.get(position)?;
    let short_index = usize::from(first ^ INDEXED);
    let (field, index, end) = match first {
        NEWEST..u8::MAX => (
            table.get((first - NEWEST).into())?,
            short_index,
            position + 1,
        ),
        ..NEWEST => (fixed::get(short_index)?, short_index, position + 1),
        u8::MAX => {
            let (index, end) =
                read_long_integer(input, position, Representation::Indexed.prefix_bits())?;
            (table.at_index(index)?, index, end)
        }
    };
    let field = table.origins().indexed(field, index as u32);
    Some((end, deliver(field, room, sink)?))
}

/// Reads the commonest kind of literal: a short name by index, and a value with a one-octet length.
#[inline(always)]
fn read_common_literal(
    table: &mut DynamicTable,
    input: &[u8],
    position: usize,
    room: usize,
    sink: &mut impl Sink,
) -> Option<(usize, Delivered)> {
    let &[first, second, third] = input.get(position..)?.first_chunk()?;
    // The arms match, in order: incremental indexing with a one-octet index, either form with a
    // two-octet index, and no indexing with a one-octet index.
    let (name_index, length, start) = match (first, second) {
        (0x40..0x7f, _) => (first & 0x3f, second, position + 2),
        (0x0f | 0x7f, ..0x80) => ((first & 0x3f) + second, third, position + 3),
        (..0x0f, _) => (first, second, position + 2),
        _ => return None,
    };
    let len = usize::from(length & !HUFFMAN_FLAG);
    let input = input.get(..start + len).filter(|_| len < 0x7f)?;
    let origins = table.origins();
    let (spare, name_len) = table.start_literal::<COMMON_LITERAL_ROOM>(name_index.into())?;
    let end = if length >= HUFFMAN_FLAG {
        RFC_7541.decode_from(input, start * 8, name_len, spare)?
    } else {
        name_len + copy_into(input.get(start..)?, spare.get_mut(name_len..)?)?
    };
    let (name, value) = spare.get(..end)?.split_at_checked(name_len)?;
    let is_incremental = first >= Representation::Incremental as u8;
    let field = origins.literal(
        Field::from_octets(name, value),
        name_index.into(),
        is_incremental,
    );
    let delivered = deliver(field, room, sink)?;
    if is_incremental {
        table.commit(name_len, end);
    }
    Some((input.len(), delivered))
}

#[inline(never)]
fn read_literal(
    table: &mut DynamicTable,
    input: &[u8],
    position: usize,
    room: usize,
    sink: &mut dyn Sink,
) -> Option<(usize, Delivered)> {
    let literal = Literal::parse(input, position)?;
    let needed = literal.name(table)?.room() + literal.value.room();
    if needed > LARGEST_STACK_BUFFER {
        return None;
    }
    if !table.try_reserve(needed.max(COMMON_LITERAL_ROOM)) && !table.try_reserve(needed) {
        return Some((
            literal.value.end(),
            read_on_stack(table, input, position, needed, room, sink)?,
        ));
    }
    // Decoded into the table's spare octets, a literal joins the table without a copy. The name
    // is looked up again since reserving may have moved it.
    let (name, origins) = (literal.name(table)?, table.origins());
    let (entries, spare) = table.split_spare();
    let field = literal.build(name, origins, entries, spare)?;
    let (name_len, len) = (field.name().len(), field.name().len() + field.value().len());
    let delivered = deliver(field, room, sink)?;
    if literal.is_incremental() {
        table.commit(name_len, len);
    }
    Some((literal.value.end(), delivered))
}

/// Reads a literal that does not fit the table's spare octets. The buffer is on the stack, so that
/// a connection need not keep one for its longest cookie. It comes in three sizes, so that a short
/// literal does not pay for zeroing a large buffer.
#[inline(never)]
fn read_on_stack(
    table: &mut DynamicTable,
    input: &[u8],
    position: usize,
    needed: usize,
    room: usize,
    sink: &mut dyn Sink,
) -> Option<Delivered> {
    let mut read = |buffer: &mut [u8]| {
        let literal = Literal::parse(input, position)?;
        let (name, origins) = (literal.name(table)?, table.origins());
        let field = literal.build(name, origins, table.split_spare().0, buffer)?;
        let delivered = deliver(field, room, sink)?;
        if literal.is_incremental() {
            table.insert(field.name(), field.value());
        }
        Some(delivered)
    };
    match needed {
        0..=256 => read(&mut [0; 256]),
        257..=2048 => read(&mut [0; 2048]),
        _ => read(&mut [0; LARGEST_STACK_BUFFER]),
    }
}

#[inline(always)]
fn deliver(field: Field<'_>, room: usize, sink: &mut (impl Sink + ?Sized)) -> Option<Delivered> {
    (field.size() <= room).then(|| (field.size(), sink(field)))
}

/// Returns the integer at `position`, and the position after it.
#[inline(always)]
fn read_integer(input: &[u8], position: usize, prefix_bits: u8) -> Option<(usize, usize)> {
    let mask = integer::prefix_mask(prefix_bits);
    match input.get(position)? & mask {
        prefix if prefix < mask => Some((prefix.into(), position + 1)),
        _ => read_long_integer(input, position, prefix_bits),
    }
}

fn read_long_integer(input: &[u8], position: usize, prefix_bits: u8) -> Option<(usize, usize)> {
    let (value, len) = integer::decode(input.get(position..)?, prefix_bits).ok()?;
    Some((value as usize, position + len))
}

#[derive(Clone, Copy)]
struct Literal<'a> {
    form: Representation,
    name_index: usize,
    /// This is meaningful only when `name_index` is 0.
    spelled_name: EncodedString<'a>,
    value: EncodedString<'a>,
}

impl<'a> Literal<'a> {
    #[inline(always)]
    fn parse(input: &'a [u8], position: usize) -> Option<Self> {
        let form = Representation::of(*input.get(position)?);
        if form == Representation::SizeUpdate {
            return None;
        }
        let (name_index, position) = read_integer(input, position, form.prefix_bits())?;
        let string = EncodedString::parse(input, position)?;
        let value = if name_index == 0 {
            EncodedString::parse(input, string.end())?
        } else {
            string
        };
        Some(Self {
            form,
            name_index,
            spelled_name: string,
            value,
        })
    }

    #[inline(always)]
    fn is_incremental(&self) -> bool {
        self.form == Representation::Incremental
    }

    #[inline(always)]
    fn name(&self, table: &DynamicTable) -> Option<Name<'a>> {
        Some(match fixed::padded_name(self.name_index) {
            Some(name) => Name::Static(name),
            None if self.name_index == 0 => Name::Spelled(self.spelled_name),
            None => Name::Dynamic(table.span(self.name_index - FIRST_DYNAMIC_INDEX)?),
        })
    }

    /// Writes the name and then the value at the start of `out`.
    #[inline(always)]
    fn build<'o>(
        &self,
        name: Name<'_>,
        origins: Origins,
        entries: &[u8],
        out: &'o mut [u8],
    ) -> Option<Field<'o>> {
        let name_len = match name {
            Name::Static(name) => {
                *out.first_chunk_mut()? = *name.padded();
                name.len()
            }
            Name::Dynamic(span) => copy_into(entries.get(span.name..span.value)?, out)?,
            Name::Spelled(string) => string.decode_into(out)?,
        };
        let (name, rest) = out.split_at_mut_checked(name_len)?;
        let value_len = self.value.decode_into(rest)?;
        let is_never_indexed = self.form == Representation::NeverIndexed;
        let indexing = if is_never_indexed {
            Indexing::NeverIndex
        } else {
            Indexing::Auto
        };
        let field = Field::from_octets(name, rest.get(..value_len)?).with_indexing(indexing);
        Some(origins.literal(field, self.name_index as u32, self.is_incremental()))
    }
}

#[derive(Clone, Copy)]
enum Name<'a> {
    Static(&'static PaddedName),
    Dynamic(Span),
    Spelled(EncodedString<'a>),
}

impl Name<'_> {
    #[inline(always)]
    fn room(&self) -> usize {
        match self {
            Self::Static(_) => PaddedName::WIDTH,
            Self::Dynamic(span) => span.value - span.name,
            Self::Spelled(string) => string.room(),
        }
    }
}

/// A string literal (§5.2), whose octets are `input[start..]`.
#[derive(Clone, Copy)]
struct EncodedString<'a> {
    input: &'a [u8],
    start: usize,
    is_huffman: bool,
}

impl<'a> EncodedString<'a> {
    #[inline(always)]
    fn parse(input: &'a [u8], position: usize) -> Option<Self> {
        let is_huffman = input.get(position)? & HUFFMAN_FLAG != 0;
        let (len, start) = read_integer(input, position, LENGTH_PREFIX_BITS)?;
        if len > LARGEST_STACK_BUFFER {
            return None;
        }
        Some(Self {
            input: input.get(..start + len)?,
            start,
            is_huffman,
        })
    }

    #[inline(always)]
    fn end(&self) -> usize {
        self.input.len()
    }

    #[inline(always)]
    fn room(&self) -> usize {
        RFC_7541.decode_room(self.end() - self.start)
    }

    #[inline(always)]
    fn decode_into(&self, out: &mut [u8]) -> Option<usize> {
        if self.is_huffman {
            RFC_7541.decode_into(self.input, self.start, out)
        } else {
            copy_into(self.input.get(self.start..)?, out)
        }
    }
}

#[inline(always)]
fn copy_into(octets: &[u8], out: &mut [u8]) -> Option<usize> {
    out.get_mut(..octets.len())?.copy_from_slice(octets);
    Some(octets.len())
}

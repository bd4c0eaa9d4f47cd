//! Reading the encoder stream (RFC 9204 §4.3).

use hpack_kit::internal::decoding::DynamicTable;
use hpack_kit::internal::{FIELD_OVERHEAD, field};

use super::item::{Budget, Item, Source, fault, read_integer, static_entry};
use super::joiner::{Piece, Stop};
use super::layout::Layout;
use super::literal::{copy, with_buffer};
use super::prefix::Prefix;
use super::{Decoder, Step, StepKind};
use crate::wire::SET_CAPACITY;
use crate::{Error, ErrorCode, ErrorKind, Field};

type OnStep<'a> = Option<&'a mut dyn FnMut(Step<'_>)>;

impl Decoder {
    pub(super) fn read_instructions(
        &mut self,
        input: &[u8],
        mut on_step: OnStep<'_>,
    ) -> Result<(), Error> {
        self.begin()?;
        let (table, max_capacity) = (&mut self.table, self.max_table_capacity);
        let mut has_set_capacity = false;
        let result = self.encoder_stream.feed(
            input,
            #[inline(always)]
            |piece| match Layout::of_insertion(piece.input[piece.start]) {
                Some(layout) => read_insertion(table, &piece, layout, &mut on_step),
                None => {
                    has_set_capacity = true;
                    read_capacity(table, &piece, max_capacity, &mut on_step)
                }
            },
        );
        if has_set_capacity {
            self.table.release_excess();
        }
        result.map_err(|stop| self.fail(stop.into_error(ErrorCode::EncoderStreamError, 0)))?;
        self.streams.unblock(self.table.next_id());
        self.is_unusable = false;
        Ok(())
    }
}

#[cold]
fn read_capacity(
    table: &mut DynamicTable,
    piece: &Piece<'_>,
    max_capacity: u32,
    on_step: &mut OnStep<'_>,
) -> Result<usize, Stop> {
    let start = piece.start;
    let (capacity, end) = read_integer(piece, start, SET_CAPACITY.prefix_bits)?;
    if capacity > max_capacity.into() {
        return Err(fault(ErrorKind::CapacityTooLarge, piece, start, capacity)); // §4.3.1
    }
    table.set_max_size(capacity as u32);
    if let Some(on_step) = on_step {
        let kind = StepKind::SetCapacity;
        on_step(Step::of_integer(piece, start..end, kind, capacity, table));
    }
    Ok(end)
}

#[inline(always)]
fn read_insertion(
    table: &mut DynamicTable,
    piece: &Piece<'_>,
    layout: Layout,
    on_step: &mut OnStep<'_>,
) -> Result<usize, Stop> {
    let budget = Budget {
        used: 0,
        limit: table.max_size(),
        excess: ErrorKind::EntryTooLarge, // §3.2.2
    };
    let count = table.next_id();
    let item = Item::parse(
        piece,
        layout,
        Prefix::of_encoder_stream(count),
        table,
        budget,
    )?;
    let entry = item.entry(table);
    let name_room = item
        .spelled_name()
        .map_or(entry.name().len(), |name| name.room());
    let value_room = item.value.map_or(entry.value().len(), |value| value.room());
    let room = name_room.saturating_add(value_room);
    // Built in the table's spare octets, an entry joins the table without a copy. Either way it is
    // built before anything is evicted, since it may be made from an entry that it evicts.
    if table.try_reserve(room) {
        let (entry, spare) = split_spare(table, item.source);
        let (name_len, len) = build(&item, piece, entry, budget, spare)?;
        table.commit(name_len, len);
    } else {
        insert_through_buffer(table, &item, piece, budget, room)?;
    }
    if let Some(on_step) = on_step
        && let Some(field) = table.get(0)
    {
        on_step(Step::of_item(piece, layout, &item, count, field, table));
    }
    Ok(item.end)
}

/// The entry that `source` names, as [`Item::entry`] gives it, and the table's spare octets.
#[inline(always)]
fn split_spare(table: &mut DynamicTable, source: Source) -> (Field<'_>, &mut [u8]) {
    let (entry, span) = match source {
        Source::Static(index) => (static_entry(index.into()), None),
        Source::Dynamic(position) => (None, table.span(position)),
        Source::Spelled(_) => (None, None),
    };
    let (stored, spare) = table.split_spare();
    let entry = match span {
        Some(span) => field(
            &stored[span.name..span.value],
            &stored[span.value..span.end],
        ),
        None => entry.unwrap_or(field(b"", b"")),
    };
    (entry, spare)
}

#[inline(never)]
fn insert_through_buffer(
    table: &mut DynamicTable,
    item: &Item,
    piece: &Piece<'_>,
    budget: Budget,
    room: usize,
) -> Result<(), Stop> {
    with_buffer(room, |buffer| {
        let entry = item.entry(table);
        let (name_len, len) = build(item, piece, entry, budget, buffer)?;
        let (name, value) = buffer[..len].split_at(name_len);
        table.insert(name, value);
        Ok(())
    })
}

/// Writes the new entry's name and value at the start of `out`. It returns the length of the name,
/// and of both. `entry` has what the item does not spell out.
#[inline(always)]
fn build(
    item: &Item,
    piece: &Piece<'_>,
    entry: Field<'_>,
    budget: Budget,
    out: &mut [u8],
) -> Result<(usize, usize), Stop> {
    let name_len = match item.spelled_name() {
        Some(name) => name.write(piece, out)?,
        None => copy(entry.name(), out),
    };
    let value_len = match item.value {
        Some(value) => value.write(piece, &mut out[name_len..])?,
        None => copy(entry.value(), &mut out[name_len..]),
    };
    let len = name_len + value_len;
    budget.spend(len as u64 + FIELD_OVERHEAD as u64, piece)?;
    Ok((name_len, len))
}

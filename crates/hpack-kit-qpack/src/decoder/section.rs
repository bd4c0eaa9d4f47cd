//! Reading a field section (RFC 9204 §4.5). This path alone reports errors.

use hpack_kit::internal::decoding::DynamicTable;
use hpack_kit::internal::field;

use super::item::{Budget, Item};
use super::joiner::{Piece, Stop};
use super::layout::Layout;
use super::literal::with_buffer;
use super::prefix::Prefix;
use super::streams::Progress;
use super::{Decoder, Status, Step};
use crate::{Error, ErrorCode, ErrorKind, Field};

const CODE: ErrorCode = ErrorCode::DecompressionFailed;

/// What a section is read against.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) table: &'a DynamicTable,
    pub(super) max_table_capacity: u32,
    pub(super) max_list_size: u32,
}

/// Who is told of what was read.
pub(super) enum Sink<'a> {
    Fields(&'a mut dyn FnMut(Field<'_>)),
    Steps(&'a mut dyn FnMut(Step<'_>)),
}

/// What a section's complete items have said.
#[derive(Clone, Copy, Default)]
pub(super) struct Section {
    pub(super) prefix: Option<Prefix>,
    pub(super) list_size: u64,
}

/// Reads one item or more of a section, and returns where they end.
type ReadItems<'a> = dyn FnMut(&mut Section, Context<'_>, Piece<'_>) -> Result<usize, Stop> + 'a;

impl Decoder {
    /// Passes a fragment to `read`, and then ends the section or keeps its progress.
    pub(super) fn read_section(
        &mut self,
        stream_id: u64,
        input: &[u8],
        is_last: bool,
        read: &mut ReadItems<'_>,
    ) -> Result<Status, Error> {
        self.begin()?;
        let mut progress = self.streams.take(stream_id);
        let context = Context {
            table: &self.table,
            max_table_capacity: self.max_table_capacity,
            max_list_size: self.max_list_size,
        };
        let (section, joiner) = (&mut progress.section, &mut progress.joiner);
        let result = match progress.refusal {
            Some(_) => Ok(()),
            None => joiner.feed(input, |piece| read(section, context, piece)),
        };
        let result = match (result, section.prefix) {
            (Ok(()), Some(prefix))
                if is_last && joiner.missing() == 0 && progress.refusal.is_none() =>
            {
                self.acknowledge(stream_id, prefix).map(|()| Status::Read)
            }
            _ => self.interrupt_section(stream_id, progress, result.err(), is_last),
        };
        match result {
            Err(error) if error.is_fatal() => return Err(self.fail(error)),
            _ => self.is_unusable = false,
        }
        result
    }

    /// Deals with a section that did not come to a good end in this call.
    #[inline(never)]
    fn interrupt_section(
        &mut self,
        stream_id: u64,
        mut progress: Progress,
        stop: Option<Stop>,
        is_last: bool,
    ) -> Result<Status, Error> {
        match stop {
            Some(Stop::Blocked(required_insert_count)) => {
                self.streams
                    .block(stream_id, progress, required_insert_count)?;
                return Ok(Status::Blocked);
            }
            Some(stop) => {
                let error = stop.into_error(CODE, 0);
                let (false, Some(prefix)) = (error.is_fatal(), progress.section.prefix) else {
                    return Err(error);
                };
                // A cancellation would also release the stream's later sections, which the caller
                // may still read.
                self.acknowledge(stream_id, prefix)?;
                progress = Progress::refused(error);
            }
            None => {}
        }
        let refusal = progress.refusal;
        if !is_last {
            self.streams.keep(stream_id, progress);
        } else if refusal.is_none() {
            let joiner = progress.joiner;
            return Err(Stop::Cut(joiner.missing().max(1)).into_error(CODE, joiner.item_offset()));
        }
        refusal.map_or(Ok(Status::Read), Err)
    }

    #[inline]
    fn acknowledge(&mut self, stream_id: u64, prefix: Prefix) -> Result<(), Error> {
        match prefix.required_insert_count {
            0 => Ok(()), // §4.4.1
            count => self.feedback.acknowledge(stream_id, count),
        }
    }
}

impl Section {
    /// Reads the prefix or the field line that starts in `piece`, and returns where it ends.
    #[inline]
    pub(super) fn read_item(
        &mut self,
        context: Context<'_>,
        piece: Piece<'_>,
        sink: Sink<'_>,
    ) -> Result<usize, Stop> {
        if let Some(prefix) = self.prefix {
            return self.read_line(prefix, context, &piece, sink);
        }
        let (prefix, end) = Prefix::read(context, &piece, sink)?;
        self.prefix = Some(prefix);
        Ok(end)
    }

    fn read_line(
        &mut self,
        prefix: Prefix,
        context: Context<'_>,
        piece: &Piece<'_>,
        mut sink: Sink<'_>,
    ) -> Result<usize, Stop> {
        let first = piece.input[piece.start];
        let layout = Layout::of_line(first);
        let indexing = layout.indexing(first);
        let budget = Budget {
            used: self.list_size,
            limit: context.max_list_size,
            excess: ErrorKind::ListTooLarge,
        };
        let table = context.table;
        let item = Item::parse(piece, layout, prefix, table, budget)?;
        let (entry, name) = (item.entry(table), item.spelled_name());
        let name_room = name.map_or(0, |name| name.buffer_len());
        let value_room = item.value.map_or(0, |value| value.buffer_len());
        with_buffer(name_room + value_room, |buffer| {
            let (name_buffer, value_buffer) = buffer.split_at_mut(name_room);
            let name = name.map_or(Ok(entry.name()), |name| name.text(piece, name_buffer))?;
            let value = match item.value {
                Some(value) => value.text(piece, value_buffer)?,
                None => entry.value(),
            };
            let field = field(name, value).with_indexing(indexing);
            self.list_size = budget.spend(field.size() as u64, piece)?.used;
            match &mut sink {
                Sink::Fields(on_field) => on_field(field),
                Sink::Steps(on_step) => {
                    let count = table.next_id();
                    on_step(Step::of_item(piece, layout, &item, count, field, table));
                }
            }
            Ok(item.end)
        })
    }
}

//! Reading a field section (RFC 9204 §4.5). This path alone reports errors.

use hpack_kit::internal::decoding::DynamicTable;
use hpack_kit::internal::field;

use super::item::{Budget, Item};
use super::joiner::{Joiner, Piece, Stop};
use super::layout::Layout;
use super::literal::with_buffer;
use super::prefix::Prefix;
use super::streams::Progress;
use super::{Decoder, Status, Step};
use crate::{Error, ErrorCode, ErrorKind, Field};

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
pub(super) trait ReadItems:
    FnMut(&mut Section, Context<'_>, &Piece<'_>) -> Result<usize, Stop>
{
}
impl<F: FnMut(&mut Section, Context<'_>, &Piece<'_>) -> Result<usize, Stop>> ReadItems for F {}

impl Decoder {
    /// Passes a section or a fragment to `read`, and makes any fatal error final.
    #[inline(always)]
    pub(super) fn read_section(
        &mut self,
        stream_id: u64,
        input: &[u8],
        is_last: bool,
        mut read: impl ReadItems,
    ) -> Result<Status, Error> {
        self.begin()?;
        let result = if is_last && !self.streams.is_unfinished(stream_id) {
            self.read_whole(stream_id, input, &mut read)
        } else {
            self.read_fragment(stream_id, input, is_last, &mut read)
        };
        match result {
            Err(error) if error.is_fatal() => return Err(self.fail(error)),
            _ => self.is_unusable = false,
        }
        result
    }

    #[inline(always)]
    fn read_whole(
        &mut self,
        stream_id: u64,
        input: &[u8],
        read: &mut impl ReadItems,
    ) -> Result<Status, Error> {
        let (mut section, mut piece) = (Section::default(), Piece::whole(input));
        let stop = loop {
            match read(&mut section, self.context(), &piece) {
                Ok(end) if end == input.len() => return self.acknowledge(stream_id, &section),
                Ok(end) => piece.start = end,
                Err(stop) => break stop,
            }
        };
        let progress = Progress {
            section,
            ..Progress::default()
        };
        self.stop_section(stream_id, progress, stop, piece.start as u64, true)
    }

    #[inline(never)]
    fn read_fragment(
        &mut self,
        stream_id: u64,
        input: &[u8],
        is_last: bool,
        read: &mut dyn ReadItems,
    ) -> Result<Status, Error> {
        let mut progress = self.streams.take(stream_id);
        let (section, joiner) = (&mut progress.section, &mut progress.joiner);
        let mut result = match progress.refusal {
            Some(refusal) => Err(refusal),
            None => joiner.feed(input, |piece| read(section, self.context(), &piece)),
        };
        if result.is_ok() && is_last && (joiner.missing() > 0 || section.prefix.is_none()) {
            result = Err(Stop::Cut(joiner.missing().max(1)));
        }
        let offset = joiner.item_offset();
        let result = match result {
            Err(stop) => self.stop_section(stream_id, progress, stop, offset, is_last),
            Ok(()) if is_last => self.acknowledge(stream_id, section),
            Ok(()) => {
                self.streams.keep(stream_id, progress);
                Ok(Status::Read)
            }
        };
        self.streams.release_excess();
        result
    }

    /// Deals with a section that can get no further than the item at `offset`.
    #[cold]
    fn stop_section(
        &mut self,
        stream_id: u64,
        mut progress: Progress,
        stop: Stop,
        offset: u64,
        is_last: bool,
    ) -> Result<Status, Error> {
        if let Stop::Blocked(count) = stop {
            self.streams.block(stream_id, progress, count)?;
            return Ok(Status::Blocked);
        }
        let error = stop.into_error(ErrorCode::DecompressionFailed, offset);
        if error.is_fatal() {
            return Err(error);
        }
        // The list is too large. A cancellation would also release the stream's later sections,
        // which the caller may still read.
        if progress.refusal.replace(stop).is_none() {
            let _ = self.acknowledge(stream_id, &progress.section)?;
        }
        if !is_last {
            progress.joiner = Joiner::new();
            self.streams.keep(stream_id, progress);
        }
        Err(error)
    }

    #[inline(always)]
    fn acknowledge(&mut self, stream_id: u64, section: &Section) -> Result<Status, Error> {
        let count = section
            .prefix
            .map_or(0, |prefix| prefix.required_insert_count);
        if count > 0 {
            self.feedback.acknowledge(stream_id, count)?; // §4.4.1
        }
        Ok(Status::Read)
    }

    #[inline(always)]
    fn context(&self) -> Context<'_> {
        Context {
            table: &self.table,
            max_table_capacity: self.max_table_capacity,
            max_list_size: self.max_list_size,
        }
    }
}

impl Section {
    /// Reads the prefix or the field line that starts in `piece`, and returns where it ends.
    #[inline(always)]
    pub(super) fn read_item(
        &mut self,
        context: Context<'_>,
        piece: &Piece<'_>,
        sink: Sink<'_>,
    ) -> Result<usize, Stop> {
        if let Some(prefix) = self.prefix {
            return self.read_line(prefix, context, piece, sink);
        }
        let (prefix, end) = Prefix::read(context, piece, sink)?;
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
        with_buffer(name_room.saturating_add(value_room), |buffer| {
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

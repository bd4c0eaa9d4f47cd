//! The complete decoder: every rule of RFC 7541 §3, §4 and §6, and the limits.

use super::parser::Event;
use super::{Decoder, Delivery, Sink};
use crate::field::FIELD_OVERHEAD;
use crate::wire::Representation;
use crate::{DecodeError, ErrorKind, Field};

impl Decoder {
    /// Reads from `position` until the fast path can take over, and returns where that is.
    pub(super) fn read_carefully(
        &mut self,
        input: &[u8],
        position: usize,
        sink: &mut dyn Sink,
    ) -> Result<usize, DecodeError> {
        self.block.used_careful_path = true;
        let end_offset = self.block.offset + input.len();
        let mut rest = &input[position..];
        while let Some(event) = self.parser.next(&mut rest, end_offset)? {
            self.apply(event, sink)?;
            if self.can_use_fast_path() {
                break;
            }
        }
        Ok(input.len() - rest.len())
    }

    #[inline]
    pub(super) fn apply(&mut self, event: Event, sink: &mut dyn Sink) -> Result<(), DecodeError> {
        match event {
            Event::SizeUpdate(size) => self.update_size(size),
            Event::Indexed(index) => self.read_index(index, sink),
            Event::LiteralStart { form, name_index } => self.start_literal(form, name_index),
            Event::LiteralEnd(form) => {
                self.end_literal(form, sink);
                Ok(())
            }
        }
    }

    #[cold]
    pub(super) fn end_block_carefully(&mut self) -> Result<(), DecodeError> {
        self.release_excess();
        let fatal = match self.parser.missing_octets() {
            Some(missing) => Some(self.error(ErrorKind::Truncated, missing)),
            None => self.end_size_updates(self.block.offset).err(),
        };
        match (fatal, self.block.delivery) {
            (Some(error), _) => Err(self.fail(error)),
            (None, Delivery::OverLimit(offset)) => Err(DecodeError::new(
                ErrorKind::ListTooLarge,
                offset,
                self.block.list_size,
            )),
            (None, Delivery::On | Delivery::Discarded) => Ok(()),
        }
    }

    /// Frees what long literals or a larger table needed, so that memory between blocks does not
    /// depend on what came before.
    pub(super) fn release_excess(&mut self) {
        self.parser.release_excess();
        self.table.release_excess();
    }

    fn update_size(&mut self, size: u32) -> Result<(), DecodeError> {
        if self.block.list_size > 0 {
            return Err(self.error(ErrorKind::MisplacedSizeUpdate, size)); // §4.2
        }
        if size > self.allowed_table_size {
            return Err(self.error(ErrorKind::SizeUpdateTooLarge, size)); // §6.3
        }
        self.owed_update = self.owed_update.filter(|&lowest| size > lowest);
        self.table.set_max_size(size);
        Ok(())
    }

    /// Checks that no size update is still owed at `offset`, where a field starts or the block ends.
    fn end_size_updates(&mut self, offset: usize) -> Result<(), DecodeError> {
        // A size that was lowered after the block's first field is owed by the next block.
        if self.block.list_size > 0 {
            return Ok(());
        }
        match self.owed_update.take() {
            Some(size) if !self.allows_missing_update => {
                Err(DecodeError::new(ErrorKind::MissingSizeUpdate, offset, size))
            }
            // If the update is missing, the table keeps its size. Indices count from the newest
            // entry, so a table that is larger than the peer's still gives the right fields.
            _ => Ok(()),
        }
    }

    fn read_index(&mut self, index: u32, sink: &mut dyn Sink) -> Result<(), DecodeError> {
        self.end_size_updates(self.parser.start())?;
        let Some(field) = self.table.at_index(index as usize) else {
            return Err(self.error(ErrorKind::BadIndex, index));
        };
        let (size, start) = (field.size() as u64, self.parser.start());
        if self.block.count_field(size, self.max_list_size, start) {
            self.block
                .deliver(self.table.origins().indexed(field, index), sink);
        }
        Ok(())
    }

    fn start_literal(&mut self, form: Representation, name_index: u32) -> Result<(), DecodeError> {
        self.end_size_updates(self.parser.start())?;
        let name = match name_index {
            0 => &[],
            index => {
                let entry = self.table.at_index(index as usize);
                entry
                    .ok_or_else(|| self.error(ErrorKind::BadIndex, index))?
                    .name()
            }
        };
        let largest_to_deliver = self.block.room(self.max_list_size);
        let largest_to_store = if form == Representation::Incremental {
            self.table.max_size() as usize
        } else {
            0
        };
        if name.len() > largest_to_deliver && name.len() <= largest_to_store {
            // A literal of two octets can copy a name as large as the table. The list limit bounds
            // that work only for delivered fields, so it is counted here for the others.
            self.block.copied_name_octets += name.len() as u64;
            if self.block.copied_name_octets > self.max_block_size().into() {
                return Err(self.block_too_large(self.parser.start()));
            }
        }
        let max_len = largest_to_deliver
            .max(largest_to_store)
            .saturating_sub(FIELD_OVERHEAD);
        self.parser.start_literal(name, max_len);
        Ok(())
    }

    fn end_literal(&mut self, form: Representation, sink: &mut dyn Sink) {
        let (literal, start) = (self.parser.literal(), self.parser.start());
        let is_incremental = form == Representation::Incremental;
        if self
            .block
            .count_field(self.parser.literal_size(), self.max_list_size, start)
        {
            match literal {
                Some(field) => {
                    let (_, name_index) = self.parser.opening();
                    let field = self
                        .table
                        .origins()
                        .literal(field, name_index, is_incremental);
                    self.block.deliver(field, sink);
                }
                // The literal was dropped as too large, and the limit has been raised since.
                None => self.block.delivery = Delivery::OverLimit(start),
            }
        }
        if is_incremental {
            match literal {
                Some(field) => self.table.insert(field.name(), field.value()),
                None => self.table.clear(), // §4.4
            }
        }
    }

    fn error(&self, kind: ErrorKind, value: u32) -> DecodeError {
        DecodeError::new(kind, self.parser.start(), value)
    }
}

impl super::Block {
    /// The size of the largest field that would still be delivered.
    #[inline]
    pub(super) fn room(&self, max_list_size: u32) -> usize {
        match self.delivery {
            Delivery::On => u64::from(max_list_size).saturating_sub(self.list_size) as usize,
            Delivery::Discarded | Delivery::OverLimit(_) => 0,
        }
    }

    /// Counts a field toward the list, and says whether to deliver it.
    pub(super) fn count_field(&mut self, size: u64, max_list_size: u32, offset: usize) -> bool {
        self.list_size = self.list_size.saturating_add(size);
        if self.delivery == Delivery::On && self.list_size > max_list_size.into() {
            self.delivery = Delivery::OverLimit(offset);
        }
        self.is_delivering()
    }

    #[inline]
    pub(super) fn is_delivering(&self) -> bool {
        self.delivery == Delivery::On
    }

    fn deliver(&mut self, field: Field<'_>, sink: &mut dyn Sink) {
        if sink(field).is_break() {
            self.delivery = Delivery::Discarded;
        }
    }
}

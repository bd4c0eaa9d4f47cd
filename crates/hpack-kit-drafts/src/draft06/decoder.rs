//! Header block decoding (§3.2).

use hpack_kit::huffman::HuffmanError;
use hpack_kit::{DEFAULT_TABLE_SIZE, Field};

use super::appendices::{HUFFMAN, STATIC_TABLE};
use super::wire::{EMPTY_REFERENCE_SET, HUFFMAN_FLAG, INDEXED, WITHOUT_INDEXING};
use crate::delivery::{BlockGuard, Delivery, decoder_methods};
use crate::differential::{Entry, EvictingTable, Membership, SharedOctets, Storage, table_methods};
use crate::reader::Reader;
use crate::trace::{OnStep, trace_method};
use crate::{DecodeError, ErrorKind, Representation, Step, StringLiteral};

/// A Huffman string up to this length is always expanded, so that a trace can show it even past the
/// list limit. A buffer up to this size is kept for the next block.
const SMALL_STRING: usize = 16 * 1024;

/// Decodes the header blocks of one direction of a connection.
#[derive(Clone)]
pub struct Decoder {
    context: DecodingContext,
    guard: BlockGuard,
}

#[derive(Clone)]
struct DecodingContext {
    table: EvictingTable,
    allowed_size: u32,
    /// The name and the value of the current literal, where they are Huffman coded.
    strings: [Vec<u8>; 2],
}

/// What an index stands for (§3.1.4).
#[derive(Clone, Copy)]
enum IndexTarget {
    HeaderTable(usize),
    StaticTable(&'static (&'static str, &'static str)),
}

table_methods!(Decoder, context.table, rev);
decoder_methods!(Decoder);

impl Decoder {
    /// Makes a decoder with a table of 4,096 octets.
    pub fn new() -> Self {
        Self::with_table_size(DEFAULT_TABLE_SIZE)
    }

    /// Makes a decoder for a connection on which both ends start from `size`.
    pub fn with_table_size(size: u32) -> Self {
        let context = DecodingContext {
            table: EvictingTable::new(&[], size),
            allowed_size: size,
            strings: Default::default(),
        };
        Self {
            context,
            guard: BlockGuard::new(),
        }
    }

    /// Applies an acknowledged `SETTINGS_HEADER_TABLE_SIZE`. Unlike in RFC 7541, it becomes the
    /// table's maximum size at once, up or down (§3.3.1).
    pub fn set_allowed_table_size(&mut self, size: u32) {
        self.context.allowed_size = size;
        self.context.table.set_max_size(size);
    }

    /// Decodes a whole block, and calls `on_field` for each field, in no fixed order.
    ///
    /// # Errors
    ///
    /// If the block is invalid or past a limit. After an error that
    /// [is fatal](DecodeError::is_fatal), every call gives [`ErrorKind::Failed`].
    pub fn decode(
        &mut self,
        block: &[u8],
        on_field: impl FnMut(Field<'_>),
    ) -> Result<(), DecodeError> {
        self.read::<false>(block, &mut |_| (), on_field)
    }

    trace_method!();

    /// The indices of the entries in the reference set, in order.
    pub fn reference_set(&self) -> Vec<usize> {
        let table = &self.context.table;
        let positions = table.reference_set().into_iter().rev();
        positions.map(|position| table.len() - position).collect()
    }

    fn read<const IS_TRACED: bool>(
        &mut self,
        block: &[u8],
        on_step: &mut OnStep<'_>,
        mut on_field: impl FnMut(Field<'_>),
    ) -> Result<(), DecodeError> {
        self.guard.decode(block, &mut on_field, |delivery| {
            self.context
                .read_block::<IS_TRACED>(block, on_step, delivery)
        })
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl DecodingContext {
    fn read_block<const IS_TRACED: bool>(
        &mut self,
        block: &[u8],
        on_step: &mut OnStep<'_>,
        delivery: &mut Delivery<'_>,
    ) -> Result<(), DecodeError> {
        let mut reader = Reader::new(block);
        while let Some(first) = reader.next_representation() {
            match first {
                INDEXED.. => self.read_indexed::<IS_TRACED>(&mut reader, on_step, delivery),
                _ => self.read_literal::<IS_TRACED>(
                    first < WITHOUT_INDEXING,
                    &mut reader,
                    on_step,
                    delivery,
                ),
            }?;
        }
        self.table.emit_carried(delivery, block.len());
        for buffer in &mut self.strings {
            if buffer.capacity() > SMALL_STRING {
                *buffer = Vec::new();
            }
        }
        Ok(())
    }

    fn read_indexed<const IS_TRACED: bool>(
        &mut self,
        reader: &mut Reader<'_>,
        on_step: &mut OnStep<'_>,
        delivery: &mut Delivery<'_>,
    ) -> Result<(), DecodeError> {
        let index = reader.integer(7)?;
        match self.locate(index, reader)? {
            None => {
                let len = self.table.len();
                let (kind, number) = self.read_context_update(reader)?;
                if IS_TRACED {
                    on_step(Step {
                        evicted: len - self.table.len(),
                        ..Step::new(reader, kind, 7, number)
                    });
                }
            }
            Some(IndexTarget::HeaderTable(position)) => {
                if IS_TRACED
                    && let Some(step) =
                        self.table
                            .index_step(reader, index, position, self.table.member(position))
                {
                    on_step(step);
                }
                self.table.toggle(position, delivery, reader.start())
            }
            Some(IndexTarget::StaticTable(&(name, value))) => {
                if IS_TRACED {
                    let step = Step::new(reader, Representation::Indexed, 7, index);
                    on_step(
                        self.table
                            .describe(step, Field::new(name, value), Storage::Append),
                    );
                }
                self.table.emit_and_store(
                    Entry::new(name.into(), value.into()),
                    None,
                    delivery,
                    reader.start(),
                );
            }
        }
        Ok(())
    }

    /// Applies an encoding context update (§4.4). Returns its kind, and the new size or else 0.
    fn read_context_update(
        &mut self,
        reader: &mut Reader<'_>,
    ) -> Result<(Representation, u32), DecodeError> {
        match reader.peek()? {
            EMPTY_REFERENCE_SET => {
                reader.octets(1)?;
                self.table
                    .visit_reference_set(|_, entry| entry.membership = Membership::Absent);
                Ok((Representation::EmptyReferenceSet, 0))
            }
            ..EMPTY_REFERENCE_SET => {
                let size = reader.integer(7)?;
                if size > self.allowed_size {
                    return Err(reader.error(ErrorKind::SizeUpdateTooLarge, size));
                }
                self.table.set_max_size(size);
                Ok((Representation::SizeUpdate, size))
            }
            other => Err(DecodeError::new(
                ErrorKind::BadContextUpdate,
                reader.offset(),
                other,
            )),
        }
    }

    fn read_literal<const IS_TRACED: bool>(
        &mut self,
        is_stored: bool,
        reader: &mut Reader<'_>,
        on_step: &mut OnStep<'_>,
        delivery: &mut Delivery<'_>,
    ) -> Result<(), DecodeError> {
        let index = reader.integer(6)?;
        let known_name = match self.locate(index, reader)? {
            Some(IndexTarget::HeaderTable(position)) => {
                self.table.get(position).map(|entry| entry.name.clone())
            }
            Some(IndexTarget::StaticTable(&(name, _))) => Some(name.into()),
            None => None,
        };
        // A longer string can be neither delivered nor stored, so it is measured and not expanded.
        let table_room = if is_stored { self.table.max_size() } else { 0 };
        let max_len = delivery
            .room()
            .max(table_room.into())
            .max(SMALL_STRING as u64);
        let [name_buffer, value_buffer] = &mut self.strings;
        let (mut name_literal, mut value_literal) = (None, None);
        let name = match &known_name {
            Some(name) => Expansion::Whole(name),
            None => read_string::<IS_TRACED>(reader, max_len, name_buffer, &mut name_literal)?,
        };
        let value = read_string::<IS_TRACED>(reader, max_len, value_buffer, &mut value_literal)?;
        let (kind, storage) = if is_stored {
            (Representation::Incremental, Storage::Append)
        } else {
            (Representation::WithoutIndexing, Storage::Nowhere)
        };
        let step = || Step {
            name: name_literal,
            value: value_literal,
            ..Step::new(reader, kind, 6, index)
        };
        let (Expansion::Whole(name), Expansion::Whole(value)) = (name, value) else {
            if IS_TRACED {
                let evicted = if is_stored { self.table.len() } else { 0 };
                on_step(Step { evicted, ..step() });
            }
            let overhead = Field::new("", "").size() as u64;
            delivery.skip(name.len() + value.len() + overhead, reader.start());
            if is_stored {
                self.table.clear();
            }
            return Ok(());
        };
        let field = Field::new(name, value);
        if IS_TRACED {
            on_step(self.table.describe(step(), field, storage));
        }
        if is_stored && self.table.can_hold(field) {
            let name = known_name
                .clone()
                .unwrap_or_else(|| SharedOctets::copy(name));
            let entry = Entry::new(name, SharedOctets::copy(field.value()));
            self.table
                .emit_and_store(entry, None, delivery, reader.start());
        } else {
            delivery.emit(field, reader.start());
            if is_stored {
                self.table.clear();
            }
        }
        Ok(())
    }

    /// Finds the entry that an index refers to. Index 0 has none, and gives `None`.
    #[inline]
    fn locate(&self, index: u32, reader: &Reader<'_>) -> Result<Option<IndexTarget>, DecodeError> {
        let len = self.table.len();
        match index as usize {
            0 => Ok(None),
            index if index <= len => Ok(Some(IndexTarget::HeaderTable(len - index))),
            past => match STATIC_TABLE.get(past - len - 1) {
                Some(entry) => Ok(Some(IndexTarget::StaticTable(entry))),
                None => Err(reader.error(ErrorKind::BadIndex, index)),
            },
        }
    }
}

/// A name or value that was read and found valid.
#[derive(Clone, Copy)]
enum Expansion<'a> {
    Whole(&'a [u8]),
    /// The length of a Huffman string that was too long to expand.
    LengthOnly(usize),
}

impl Expansion<'_> {
    fn len(self) -> u64 {
        match self {
            Self::Whole(octets) => octets.len() as u64,
            Self::LengthOnly(len) => len as u64,
        }
    }
}

/// Reads a string literal (§4.1.2). A Huffman string is expanded into `buffer`, unless it would be
/// longer than `max_len`.
fn read_string<'a: 'b, 'b, const IS_TRACED: bool>(
    reader: &mut Reader<'a>,
    max_len: u64,
    buffer: &'b mut Vec<u8>,
    literal: &mut Option<StringLiteral>,
) -> Result<Expansion<'b>, DecodeError> {
    let is_huffman = reader.peek()? & HUFFMAN_FLAG != 0;
    let octets = reader.string(7)?;
    if IS_TRACED {
        *literal = Some(StringLiteral::within(reader, octets, is_huffman));
    }
    if !is_huffman {
        return Ok(Expansion::Whole(octets));
    }
    let bad_huffman = |error: HuffmanError| {
        let offset = reader.offset() - octets.len() + error.offset();
        DecodeError::new(ErrorKind::BadHuffman, offset, error.value())
    };
    // The shortest code has four bits, so a string expands to twice its length at most.
    if 2 * octets.len() as u64 > max_len {
        let len = HUFFMAN.decoded_len(octets).map_err(bad_huffman)?;
        if len as u64 > max_len {
            return Ok(Expansion::LengthOnly(len));
        }
    }
    buffer.clear();
    HUFFMAN.decode(octets, buffer).map_err(bad_huffman)?;
    Ok(Expansion::Whole(buffer))
}

//! draft-ietf-httpbis-header-compression-01 (July 2013).
//!
//! The table and the wire format are those that [draft 03](crate::draft03) kept. The difference is
//! that a block edits a working set, which is the output once the block ends: an index can take a
//! field back, and an evicted entry stays in the set. Names and values are any UTF-8.
//!
//! ```
//! use hpack_kit_drafts::{Direction, draft01};
//!
//! let mut values = Vec::new();
//! let mut decoder = draft01::Decoder::new(Direction::Request);
//! // `:scheme: http` is added and taken back, and `:method: GET` is added.
//! decoder.decode(&[0x80, 0x80, 0x84], |field| values.push(field.value().to_vec()))?;
//! assert_eq!(values, [b"GET"]);
//! # Ok::<(), hpack_kit_drafts::DecodeError>(())
//! ```

mod initial;
mod working_set;

use hpack_kit::{AsField, Field};

use crate::delivery::{Guard, decoder_methods};
use crate::differential::wire_2013::{self, Representation, settings_2013, utf8};
use crate::differential::{Dialect, Differ, Literal, Table, table_methods};
use crate::reader::Reader;
use crate::trace::{OnStep, trace_method};
use crate::{DecodeError, EncodeError, ErrorKind, LengthPrefix};
use working_set::WorkingSet;

/// Encodes the header sets of one direction of a connection.
#[derive(Clone)]
pub struct Encoder {
    differ: Differ<Wire>,
}

/// Decodes the header blocks of one direction of a connection.
#[derive(Clone)]
pub struct Decoder {
    table: Table,
    working_set: WorkingSet,
    prefix: LengthPrefix,
    guard: Guard,
}

settings_2013!(draft01);
table_methods!(Encoder, differ.table);
table_methods!(Decoder, table);
decoder_methods!(Decoder);

impl Encoder {
    /// Appends one block to `out`.
    ///
    /// # Errors
    ///
    /// If a name or value is not UTF-8.
    pub fn encode(
        &mut self,
        fields: &[impl AsField],
        out: &mut Vec<u8>,
    ) -> Result<(), EncodeError> {
        self.differ.encode(fields, out)
    }
}

impl Decoder {
    fn with_table(table: Table) -> Self {
        Self {
            table,
            working_set: WorkingSet::default(),
            prefix: LengthPrefix::default(),
            guard: Guard::new(),
        }
    }

    /// Decodes a whole block, and calls `on_field` for each field, in no fixed order.
    ///
    /// A block also counts as over the list limit if its working set at any point exceeds that
    /// limit by more than the table's.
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

    /// The indices of the entries that start the next block's working set, in order.
    pub fn reference_set(&self) -> Vec<usize> {
        self.table.reference_set()
    }

    fn read<const IS_TRACED: bool>(
        &mut self,
        block: &[u8],
        on_step: &mut OnStep<'_>,
        mut on_field: impl FnMut(Field<'_>),
    ) -> Result<(), DecodeError> {
        let Self {
            table,
            working_set,
            prefix,
            guard,
        } = self;
        guard.decode(block, &mut on_field, |delivery| {
            working_set.start(table, delivery);
            let mut reader = Reader::new(block);
            while let Some(first) = reader.next_representation() {
                let offset = reader.start();
                let representation =
                    wire_2013::read(first, &mut reader, table.len(), *prefix, utf8)?;
                if IS_TRACED
                    && let Some(step) =
                        table.step_2013(&reader, &representation, |index| working_set.member(index))
                {
                    on_step(step);
                }
                match representation {
                    Representation::Indexed(index) if working_set.remove(index as usize) => {}
                    Representation::Indexed(index) if index as usize >= table.len() => {
                        return Err(reader.error(ErrorKind::BadIndex, index));
                    }
                    Representation::Indexed(index) => {
                        working_set.add(table, index as usize, offset)
                    }
                    // A field without an index cannot be taken back, so it need not wait.
                    Representation::Literal {
                        name,
                        value,
                        storage,
                    } => {
                        if let Some(entry) =
                            table.emit_unless_stored(&name, value, storage, delivery, offset)
                            && let Some(position) = table.store(entry, storage.replaced())
                        {
                            working_set.add(table, position, offset);
                        }
                    }
                }
            }
            working_set.finish(table, delivery, block.len());
            Ok(())
        })
    }
}

#[derive(Clone, Default)]
struct Wire(LengthPrefix);

impl Dialect for Wire {
    const HAS_WORKING_SET: bool = true;
    const HAS_SUBSTITUTION: bool = true;

    fn check(field: Field<'_>, position: usize) -> Result<(), EncodeError> {
        wire_2013::check(field, position, utf8)
    }

    fn write_index(&self, position: usize, _len: usize, out: &mut Vec<u8>) {
        wire_2013::write_index(position, out);
    }

    fn write_literal(&self, literal: &Literal<'_>, _len: usize, out: &mut Vec<u8>) {
        wire_2013::write_literal(literal, self.0, out);
    }
}

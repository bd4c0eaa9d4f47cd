//! draft-ietf-httpbis-header-compression-01 (July 2013).
//!
//! The table and the wire format are the same as in [draft 03](crate::draft03). Here a block starts
//! from the fields of the previous one, called the working set, and edits it. The fields are
//! delivered only when the block ends. So an index can remove a field that the same block added,
//! and a field stays in the set even if its entry is evicted. Names and values are any UTF-8.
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

use crate::delivery::{BlockGuard, decoder_methods};
use crate::differential::wire_2013::{self, Representation, check_utf8};
use crate::differential::{
    DifferenceEncoder, DraftRules, EvictingTable, Literal, settings_2013, table_methods,
};
use crate::reader::Reader;
use crate::trace::{OnStep, trace_method};
use crate::{DecodeError, EncodeError, ErrorKind, LengthPrefix};
use working_set::WorkingSet;

/// Encodes the header sets of one direction of a connection.
#[derive(Clone)]
pub struct Encoder {
    inner: DifferenceEncoder<Rules>,
}

/// Decodes the header blocks of one direction of a connection.
#[derive(Clone)]
pub struct Decoder {
    table: EvictingTable,
    working_set: WorkingSet,
    prefix: LengthPrefix,
    guard: BlockGuard,
}

settings_2013!(draft01);
table_methods!(Encoder, inner.table);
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
        self.inner.encode(fields, out)
    }
}

impl Decoder {
    fn with_table(table: EvictingTable) -> Self {
        Self {
            table,
            working_set: WorkingSet::default(),
            prefix: LengthPrefix::default(),
            guard: BlockGuard::new(),
        }
    }

    /// Decodes a whole block, and calls `on_field` for each field, in no fixed order.
    ///
    /// The decoder holds the working set until the block ends. To bound that memory, a block also
    /// counts as over the list limit if the set ever exceeds that limit plus the table's limit.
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
                    wire_2013::read(first, &mut reader, table.len(), *prefix, check_utf8)?;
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
                    // A field that is not stored has no index and cannot be removed, so it is
                    // delivered at once.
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
struct Rules(LengthPrefix);

impl DraftRules for Rules {
    const HAS_WORKING_SET: bool = true;
    const HAS_SUBSTITUTION: bool = true;

    fn check(field: Field<'_>, position: usize) -> Result<(), EncodeError> {
        wire_2013::check(field, position, check_utf8)
    }

    fn write_index(&self, position: usize, _len: usize, out: &mut Vec<u8>) {
        wire_2013::write_index(position, out);
    }

    fn write_literal(&self, literal: &Literal<'_>, _len: usize, out: &mut Vec<u8>) {
        wire_2013::write_literal(literal, self.0, out);
    }
}

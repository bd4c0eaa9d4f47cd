//! draft-ietf-httpbis-header-compression-03 (August 2013).
//!
//! The table starts with common fields, grows at its end and evicts from its front, and an entry
//! can be replaced in place. The *reference set* is the table entries that the previous block used.
//! A block lists only the changes to it: each field that it adds is delivered at once, and those
//! that it leaves in the set are delivered at its end. The order of fields is lost. Names are
//! lowercase tokens, values are UTF-8, and there is no Huffman code.
//!
//! ```
//! use hpack_kit_drafts::{Direction, draft03};
//!
//! let mut encoder = draft03::Encoder::new(Direction::Request);
//! let mut decoder = draft03::Decoder::new(Direction::Request);
//! for expected in [&[0x84][..], &[]] {
//!     let mut wire = Vec::new();
//!     encoder.encode(&[(":method", "GET")], &mut wire)?;
//!     assert_eq!(wire, expected); // The same set again is an empty difference.
//!
//!     let mut values = Vec::new();
//!     decoder.decode(&wire, |field| values.push(field.value().to_vec()))?;
//!     assert_eq!(values, [b"GET"]);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod initial;

use hpack_kit::{AsField, Field, OwnedField};

use crate::delivery::{BlockGuard, decoder_methods};
use crate::differential::wire_2013::{self, Representation};
use crate::differential::{
    DifferenceEncoder, DraftRules, EvictingTable, Literal, settings_2013, table_methods,
};
use crate::reader::Reader;
use crate::trace::{OnStep, trace_method};
use crate::{DecodeError, EncodeError, ErrorKind, LengthPrefix};

/// Encodes the header sets of one direction of a connection.
#[derive(Clone)]
pub struct Encoder {
    inner: DifferenceEncoder<Rules>,
}

/// Decodes the header blocks of one direction of a connection.
#[derive(Clone)]
pub struct Decoder {
    table: EvictingTable,
    prefix: LengthPrefix,
    guard: BlockGuard,
}

settings_2013!(draft03);
table_methods!(Encoder, inner.table);
table_methods!(Decoder, table);
decoder_methods!(Decoder);

impl Encoder {
    /// Appends one block to `out`, with the names in lower case (§3.1.2).
    ///
    /// # Errors
    ///
    /// If a name is not a token after an optional `:`, or a value is not UTF-8.
    pub fn encode(
        &mut self,
        fields: &[impl AsField],
        out: &mut Vec<u8>,
    ) -> Result<(), EncodeError> {
        // Most lists are in lower case already, so a list is copied only after it was refused.
        self.inner.encode(fields, out).or_else(|_| {
            let lowered: Vec<_> = fields
                .iter()
                .map(|field| lowercase(field.as_field()))
                .collect();
            self.inner.encode(&lowered, out)
        })
    }
}

impl Decoder {
    fn with_table(table: EvictingTable) -> Self {
        Self {
            table,
            prefix: LengthPrefix::default(),
            guard: BlockGuard::new(),
        }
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
            prefix,
            guard,
        } = self;
        guard.decode(block, &mut on_field, |delivery| {
            let mut reader = Reader::new(block);
            while let Some(first) = reader.next_representation() {
                let offset = reader.start();
                let representation =
                    wire_2013::read(first, &mut reader, table.len(), *prefix, check_header_name)?;
                if IS_TRACED
                    && let Some(step) =
                        table.step_2013(&reader, &representation, |index| table.member(index))
                {
                    on_step(step);
                }
                match representation {
                    Representation::Indexed(index) if index as usize >= table.len() => {
                        return Err(reader.error(ErrorKind::BadIndex, index));
                    }
                    Representation::Indexed(index) => {
                        table.toggle(index as usize, delivery, offset)
                    }
                    Representation::Literal {
                        name,
                        value,
                        storage,
                    } => {
                        if let Some(entry) =
                            table.emit_unless_stored(&name, value, storage, delivery, offset)
                        {
                            table.emit_and_store(entry, storage.replaced(), delivery, offset);
                        }
                    }
                }
            }
            table.emit_carried(delivery, block.len());
            Ok(())
        })
    }
}

/// Checks a name against `header-name = [":"] 1*header-char` (§4.1.2).
fn check_header_name(name: &[u8]) -> Option<(ErrorKind, usize)> {
    static IS_HEADER_CHAR: [bool; 256] = {
        let (mut allowed, mut i) = ([false; 256], 0);
        let chars = b"abcdefghijklmnopqrstuvwxyz0123456789!#$%&'*+-.^_`|~";
        while i < chars.len() {
            allowed[chars[i] as usize] = true;
            i += 1;
        }
        allowed
    };
    let token = name.strip_prefix(b":").unwrap_or(name);
    let wrong = token
        .iter()
        .position(|&octet| !IS_HEADER_CHAR[usize::from(octet)]);
    let at = wrong.or(token.is_empty().then_some(0))?;
    Some((ErrorKind::BadName, name.len() - token.len() + at))
}

fn lowercase(field: Field<'_>) -> OwnedField {
    OwnedField::new(field.name().to_ascii_lowercase(), field.value())
        .with_indexing(field.indexing())
}

#[derive(Clone, Default)]
struct Rules(LengthPrefix);

impl DraftRules for Rules {
    const HAS_SUBSTITUTION: bool = true;

    fn check(field: Field<'_>, position: usize) -> Result<(), EncodeError> {
        wire_2013::check(field, position, check_header_name)
    }

    fn write_index(&self, position: usize, _len: usize, out: &mut Vec<u8>) {
        wire_2013::write_index(position, out);
    }

    fn write_literal(&self, literal: &Literal<'_>, _len: usize, out: &mut Vec<u8>) {
        wire_2013::write_literal(literal, self.0, out);
    }
}

//! What the decoders report about each representation, for tools that show how a block is built.

use std::ops::Range;

use hpack_kit::Field;

use crate::reader::Reader;

/// The kinds of representation. No format has them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Representation {
    /// A field from a table.
    Indexed,
    /// An index that takes its field out of the reference set or the working set.
    Removal,
    /// A literal or delta that joins the table.
    Incremental,
    /// A literal or delta that replaces an entry.
    Substitution,
    /// A literal or delta that leaves the table alone.
    WithoutIndexing,
    /// Draft 06: a new maximum size for the table.
    SizeUpdate,
    /// Draft 06: the reference set is emptied.
    EmptyReferenceSet,
    /// HeaderDiff: the number of representations, which opens a block.
    Count,
}

/// Where a name or value is spelled out in a block.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StringLiteral {
    /// The offsets of its octets, after their length.
    pub octets: Range<usize>,
    /// Whether they are Huffman coded.
    pub is_huffman: bool,
}

/// One representation, as a decoder's `trace` read it.
///
/// ```
/// use hpack_kit_drafts::{Representation, draft06};
///
/// let mut steps = Vec::new();
/// let mut decoder = draft06::Decoder::new();
/// decoder.trace(&[0x82, 0x81], |step| steps.push((step.representation, step.is_stored)), |_| {})?;
/// assert_eq!(steps, [(Representation::Indexed, true), (Representation::Removal, false)]);
/// assert!(decoder.reference_set().is_empty());
/// # Ok::<(), hpack_kit_drafts::DecodeError>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The block that the offsets refer to: after inflation, if it went through Deflate.
    pub block: &'a [u8],
    /// The offsets of its octets.
    pub octets: Range<usize>,
    /// Its kind.
    pub representation: Representation,
    /// How many bits of the first octet are the prefix of its integer.
    pub prefix_bits: u8,
    /// The index of its field, of its name (0 if that is spelled out) or of the entry that a delta
    /// refers to. For a size update it is the size, and for a count the count.
    pub number: u32,
    /// The name, if it is spelled out.
    pub name: Option<StringLiteral>,
    /// The value, or a delta's suffix, if it is spelled out.
    pub value: Option<StringLiteral>,
    /// How many octets a delta takes from the value of its reference.
    pub shared_prefix: Option<usize>,
    /// The field that it adds or removes. Past the list limit, a delta or a literal with a long
    /// Huffman string may have none, since the decoder does not build what it cannot deliver.
    pub field: Option<Field<'a>>,
    /// Whether the field enters the table.
    pub is_stored: bool,
    /// The index of the entry that it replaces, before any eviction.
    pub replaced: Option<usize>,
    /// How many of the oldest entries it evicts.
    pub evicted: usize,
}

pub(crate) type OnStep<'a> = dyn FnMut(Step<'_>) + 'a;

impl<'a> Step<'a> {
    /// Describes the representation that `reader` has just read. The caller adds its field and
    /// effects.
    pub(crate) fn new(
        reader: &Reader<'a>,
        representation: Representation,
        prefix_bits: u8,
        number: u32,
    ) -> Self {
        Self {
            block: reader.block(),
            octets: reader.start()..reader.offset(),
            representation,
            prefix_bits,
            number,
            name: None,
            value: None,
            shared_prefix: None,
            field: None,
            is_stored: false,
            replaced: None,
            evicted: 0,
        }
    }
}

impl StringLiteral {
    /// Locates `string`, which must be a slice of the reader's block.
    pub(crate) fn within(reader: &Reader<'_>, string: &[u8], is_huffman: bool) -> Self {
        let start = string.as_ptr().addr() - reader.block().as_ptr().addr();
        Self {
            octets: start..start + string.len(),
            is_huffman,
        }
    }
}

/// Adds `trace` to a decoder that has `read::<IS_TRACED>`. That parameter is a constant, so that
/// `decode` is compiled without any tracing code.
macro_rules! trace_method {
    () => {
        /// Like [`decode`](Self::decode), but also calls `on_step` for each valid representation.
        ///
        /// # Errors
        ///
        /// As [`decode`](Self::decode).
        pub fn trace(
            &mut self,
            block: &[u8],
            mut on_step: impl FnMut($crate::Step<'_>),
            on_field: impl FnMut(hpack_kit::Field<'_>),
        ) -> Result<(), $crate::DecodeError> {
            self.read::<true>(block, &mut on_step, on_field)
        }
    };
}

pub(crate) use trace_method;

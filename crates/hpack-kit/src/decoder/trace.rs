//! Decoding a representation at a time, for tools that show how a block is built.

use core::ops::{ControlFlow, Range};

use super::Decoder;
use super::parser::Event;
use super::partial::PartialField;
use crate::wire::Representation;
use crate::{DecodeError, Field, TableView};

/// Where a name or value is spelled out in a block (§5.2).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StringLiteral {
    /// The offsets of its octets, after their length.
    pub octets: Range<usize>,
    /// Whether they are Huffman coded.
    pub is_huffman: bool,
}

/// One representation, as a decoder read it. See [`Decoder::trace`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The offsets of its octets in the block.
    pub octets: Range<usize>,
    /// Its kind.
    pub representation: Representation,
    /// The integer that opens it: an index, a name's index (0 for none), or a size.
    pub number: u32,
    /// The name, if it is spelled out.
    pub name: Option<StringLiteral>,
    /// The value, if it is spelled out.
    pub value: Option<StringLiteral>,
    /// The field, unless this is a size update or the block is discarded or past the list limit.
    /// Only a [`TolerantDecoder`](crate::TolerantDecoder) leaves any of it unknown.
    pub field: Option<PartialField<'a>>,
    /// The dynamic table afterwards.
    pub table: TableView<'a>,
}

impl Decoder {
    /// Like [`decode`](Self::decode), but calls `on_step` after each representation. It is several
    /// times slower.
    ///
    /// ```
    /// use hpack_kit::{Decoder, Representation};
    ///
    /// let mut steps = Vec::new();
    /// Decoder::new().trace(b"\x82\x44\x02/a", |step| {
    ///     steps.push((step.octets, step.representation, step.number, step.table.len()));
    /// })?;
    /// assert_eq!(steps[0], (0..1, Representation::Indexed, 2, 0));
    /// assert_eq!(steps[1], (1..5, Representation::Incremental, 4, 1));
    /// # Ok::<(), hpack_kit::DecodeError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode).
    pub fn trace(
        &mut self,
        block: &[u8],
        mut on_step: impl FnMut(Step<'_>),
    ) -> Result<(), DecodeError> {
        self.for_each_event(block, &mut |decoder, event, end| {
            decoder.apply(event, &mut ignore)?;
            if !matches!(event, Event::LiteralStart { .. }) {
                on_step(decoder.step(end, decoder.delivered(event).map(PartialField::from)));
            }
            Ok(())
        })?;
        self.end_block()
    }

    /// Hands each event of a fragment to `on_event`, with the offset that it ends at.
    pub(super) fn for_each_event(
        &mut self,
        fragment: &[u8],
        on_event: &mut OnEvent<'_>,
    ) -> Result<(), DecodeError> {
        self.read_fragment_with(fragment, |decoder, mut input| {
            decoder.block.used_careful_path = true;
            let end_offset = decoder.block.offset + input.len();
            while let Some(event) = decoder.parser.next(&mut input, end_offset)? {
                on_event(decoder, event, end_offset - input.len())?;
            }
            Ok(())
        })
    }

    /// The field that `event` delivered, if any. Call this after applying the event.
    pub(super) fn delivered(&self, event: Event) -> Option<Field<'_>> {
        let field = match event {
            Event::Indexed(index) => self.table.at_index(index as usize),
            Event::LiteralEnd(_) => self.parser.literal(),
            Event::SizeUpdate(_) | Event::LiteralStart { .. } => None,
        };
        field.filter(|_| self.block.is_delivering())
    }

    /// Describes the representation that has just ended.
    pub(super) fn step<'a>(&'a self, end: usize, field: Option<PartialField<'a>>) -> Step<'a> {
        let (representation, number) = self.parser.opening();
        let [name, value] = self.parser.strings();
        Step {
            octets: self.parser.start()..end,
            representation,
            number,
            name,
            value,
            field,
            table: self.table(),
        }
    }
}

type OnEvent<'a> = dyn FnMut(&mut Decoder, Event, usize) -> Result<(), DecodeError> + 'a;

pub(super) fn ignore(_: Field<'_>) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

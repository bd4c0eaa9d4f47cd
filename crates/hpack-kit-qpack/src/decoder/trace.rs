//! Decoding an item at a time, for tools that show how a section or the encoder stream is built.

use core::ops::Range;

use hpack_kit::internal::decoding::DynamicTable;

use super::item::{Item, Source};
use super::joiner::Piece;
use super::layout::Layout;
use super::section::{Context, Section, Sink};
use super::{Decoder, Status};
use crate::{EntryId, Error, Field, StringLiteral, TableView};

/// What a [`Step`] is. The section numbers are those of RFC 9204.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StepKind {
    /// Set Dynamic Table Capacity (§4.3.1).
    SetCapacity,
    /// Insert with Name Reference (§4.3.2).
    InsertWithNameReference,
    /// Insert with Literal Name (§4.3.3).
    InsertWithLiteralName,
    /// Duplicate (§4.3.4).
    Duplicate,
    /// The first integer of a section's prefix, and the count that it stands for (§4.5.1.1).
    RequiredInsertCount(u64),
    /// The sign and Delta Base of a section's prefix, and the Base that they give (§4.5.1.2).
    Base(u64),
    /// Indexed Field Line (§4.5.2).
    Indexed,
    /// Indexed Field Line with Post-Base Index (§4.5.3).
    IndexedPostBase,
    /// Literal Field Line with Name Reference (§4.5.4).
    LiteralWithNameReference,
    /// Literal Field Line with Post-Base Name Reference (§4.5.5).
    LiteralWithPostBaseName,
    /// Literal Field Line with Literal Name (§4.5.6).
    LiteralWithLiteralName,
}

/// One instruction, field line or half of a prefix, as a decoder read it. See [`Decoder::trace`].
///
/// Offsets count from the start of the section, or from the first octet that the decoder ever read
/// of the encoder stream.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The offsets of its octets.
    pub octets: Range<usize>,
    /// Its kind.
    pub kind: StepKind,
    /// The integer that opens it, as it was sent: a capacity, an index, the length of a name, the
    /// encoded Required Insert Count or the Delta Base.
    pub number: u64,
    /// The entry that it refers to, by its static or absolute index.
    pub entry: Option<EntryId>,
    /// The name, if it is spelled out.
    pub name: Option<StringLiteral>,
    /// The value, if it is spelled out.
    pub value: Option<StringLiteral>,
    /// The field that it delivers or inserts.
    pub field: Option<Field<'a>>,
    /// The dynamic table afterwards.
    pub table: TableView<'a>,
    /// The number of entries ever inserted, afterwards. The newest has an absolute index of one
    /// less.
    pub insert_count: u64,
}

impl Decoder {
    /// Like [`decode`](Self::decode), but calls `on_step` after each half of the prefix and each
    /// field line. It is several times slower. A blocked section reports its prefix alone.
    ///
    /// ```
    /// use hpack_kit_qpack::{Decoder, EntryId, StepKind};
    ///
    /// let mut steps = Vec::new();
    /// let _ = Decoder::default().trace(0, b"\x00\x00\x51\x02/a", |step| {
    ///     steps.push((step.octets, step.kind, step.entry));
    /// })?;
    /// assert_eq!(steps[0], (0..1, StepKind::RequiredInsertCount(0), None));
    /// assert_eq!(steps[2], (2..6, StepKind::LiteralWithNameReference, Some(EntryId::Static(1))));
    /// # Ok::<(), hpack_kit_qpack::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode).
    pub fn trace(
        &mut self,
        stream_id: u64,
        section: &[u8],
        mut on_step: impl FnMut(Step<'_>),
    ) -> Result<Status, Error> {
        self.read_section(
            stream_id,
            section,
            true,
            |section: &mut Section, context: Context<'_>, piece: &Piece<'_>| {
                section.read_item(context, piece, Sink::Steps(&mut on_step))
            },
        )
    }

    /// Like [`read_encoder_stream`](Self::read_encoder_stream), but calls `on_step` after each
    /// instruction.
    ///
    /// ```
    /// use hpack_kit_qpack::{Decoder, StepKind};
    ///
    /// let mut steps = Vec::new();
    /// Decoder::new(4096, 0).trace_encoder_stream(b"\x3f\x45\xc1\x02/a\x00", |step| {
    ///     steps.push((step.octets, step.kind, step.table.len()));
    /// })?;
    /// assert_eq!(steps[0], (0..2, StepKind::SetCapacity, 0));
    /// assert_eq!(steps[2], (6..7, StepKind::Duplicate, 2));
    /// # Ok::<(), hpack_kit_qpack::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`read_encoder_stream`](Self::read_encoder_stream).
    pub fn trace_encoder_stream(
        &mut self,
        octets: &[u8],
        mut on_step: impl FnMut(Step<'_>),
    ) -> Result<(), Error> {
        self.read_instructions(octets, Some(&mut on_step))
    }
}

impl<'a> Step<'a> {
    /// Describes a step that is one integer, at these positions of the piece.
    #[cold]
    pub(super) fn of_integer(
        piece: &Piece<'_>,
        positions: Range<usize>,
        kind: StepKind,
        number: u64,
        table: &'a DynamicTable,
    ) -> Self {
        Self {
            octets: range(piece, positions.start, positions.end),
            kind,
            number,
            entry: None,
            name: None,
            value: None,
            field: None,
            table: table.view(),
            insert_count: table.next_id(),
        }
    }

    /// Describes an item that was parsed when `inserted_before` entries had been inserted.
    #[cold]
    pub(super) fn of_item(
        piece: &Piece<'_>,
        layout: Layout,
        item: &Item,
        inserted_before: u64,
        field: Field<'a>,
        table: &'a DynamicTable,
    ) -> Self {
        let entry = match item.source {
            Source::Static(index) => Some(EntryId::Static(index)),
            Source::Dynamic(position) => {
                Some(EntryId::Dynamic(inserted_before - 1 - position as u64))
            }
            Source::Spelled(_) => None,
        };
        Self {
            entry,
            name: item.spelled_name().map(|name| name.traced(piece)),
            value: item.value.map(|value| value.traced(piece)),
            field: Some(field),
            ..Self::of_integer(
                piece,
                piece.start..item.end,
                layout.kind,
                item.number,
                table,
            )
        }
    }
}

/// The offsets of two positions in a piece. They saturate, on a 32-bit target after 4 GiB.
pub(super) fn range(piece: &Piece<'_>, start: usize, end: usize) -> Range<usize> {
    let offset = |position| usize::try_from(piece.offset_of(position)).unwrap_or(usize::MAX);
    offset(start)..offset(end)
}

//! What the first octet of an insertion or a field line says (RFC 9204 §4.3 and §4.5).

use hpack_kit::internal::prefix_mask;

use super::StepKind;
use crate::Indexing;
use crate::wire::{self, Form};

pub(super) const VALUE_PREFIX_BITS: u8 = 7;

/// The bit above the prefix of a string's length, which says that the string is Huffman coded.
#[inline(always)]
pub(super) const fn huffman_bit(prefix_bits: u8) -> u8 {
    1 << prefix_bits
}

/// Whether an item that starts with `first` has this form.
#[inline(always)]
pub(super) const fn has_form(first: u8, form: Form) -> bool {
    first & !prefix_mask(form.prefix_bits) == form.flags
}

/// What the integer that opens an item is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Opening {
    StaticIndex,
    RelativeIndex,
    PostBaseIndex,
    NameLength,
}

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) kind: StepKind,
    pub(super) opening: Opening,
    pub(super) prefix_bits: u8,
}

impl Layout {
    #[inline(always)]
    fn new(kind: StepKind, opening: Opening, form: Form) -> Self {
        Self {
            kind,
            opening,
            prefix_bits: form.prefix_bits,
        }
    }

    /// The layout of an encoder instruction, unless it sets the capacity.
    #[inline(always)]
    pub(super) fn of_insertion(first: u8) -> Option<Self> {
        let by_name = StepKind::InsertWithNameReference;
        Some(if first >= wire::INSERT_WITH_STATIC_NAME.flags {
            Self::new(by_name, Opening::StaticIndex, wire::INSERT_WITH_STATIC_NAME)
        } else if first >= wire::INSERT_WITH_DYNAMIC_NAME.flags {
            Self::new(
                by_name,
                Opening::RelativeIndex,
                wire::INSERT_WITH_DYNAMIC_NAME,
            )
        } else if first >= wire::INSERT_WITH_LITERAL_NAME.flags {
            let kind = StepKind::InsertWithLiteralName;
            Self::new(kind, Opening::NameLength, wire::INSERT_WITH_LITERAL_NAME)
        } else if first >= wire::SET_CAPACITY.flags {
            return None;
        } else {
            Self::new(StepKind::Duplicate, Opening::RelativeIndex, wire::DUPLICATE)
        })
    }

    #[inline(always)]
    pub(super) fn of_line(first: u8) -> Self {
        let (indexed, by_name) = (StepKind::Indexed, StepKind::LiteralWithNameReference);
        if first >= wire::INDEXED_STATIC.flags {
            Self::new(indexed, Opening::StaticIndex, wire::INDEXED_STATIC)
        } else if first >= wire::INDEXED_DYNAMIC.flags {
            Self::new(indexed, Opening::RelativeIndex, wire::INDEXED_DYNAMIC)
        } else if first & !wire::NEVER_INDEXED_WITH_NAME_INDEX
            >= wire::LITERAL_WITH_STATIC_NAME.flags
        {
            Self::new(
                by_name,
                Opening::StaticIndex,
                wire::LITERAL_WITH_STATIC_NAME,
            )
        } else if first >= wire::LITERAL_WITH_DYNAMIC_NAME.flags {
            Self::new(
                by_name,
                Opening::RelativeIndex,
                wire::LITERAL_WITH_DYNAMIC_NAME,
            )
        } else if first >= wire::LITERAL_WITH_LITERAL_NAME.flags {
            let kind = StepKind::LiteralWithLiteralName;
            Self::new(kind, Opening::NameLength, wire::LITERAL_WITH_LITERAL_NAME)
        } else if first >= wire::INDEXED_POST_BASE.flags {
            let kind = StepKind::IndexedPostBase;
            Self::new(kind, Opening::PostBaseIndex, wire::INDEXED_POST_BASE)
        } else {
            let kind = StepKind::LiteralWithPostBaseName;
            Self::new(
                kind,
                Opening::PostBaseIndex,
                wire::LITERAL_WITH_POST_BASE_NAME,
            )
        }
    }

    #[inline(always)]
    pub(super) fn has_value(&self) -> bool {
        !matches!(
            self.kind,
            StepKind::Indexed | StepKind::IndexedPostBase | StepKind::Duplicate
        )
    }

    /// The indexing of the field whose line starts with `first`.
    #[inline(always)]
    pub(super) fn indexing(&self, first: u8) -> Indexing {
        let bit = match self.kind {
            StepKind::LiteralWithNameReference => wire::NEVER_INDEXED_WITH_NAME_INDEX,
            StepKind::LiteralWithPostBaseName => wire::NEVER_INDEXED_WITH_POST_BASE_NAME,
            StepKind::LiteralWithLiteralName => wire::NEVER_INDEXED_WITH_LITERAL_NAME,
            _ => 0,
        };
        if first & bit == 0 {
            Indexing::Auto
        } else {
            Indexing::NeverIndex
        }
    }
}

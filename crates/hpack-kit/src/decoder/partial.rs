//! A field whose name, or name and value, may be unknown.

use core::fmt;

use crate::{Field, Indexing};

/// A field as far as a [`TolerantDecoder`](crate::TolerantDecoder) knows it: all of it, its value
/// alone, or nothing.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PartialField<'a> {
    /// Empty where unknown.
    field: Field<'a>,
    unknown: Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Unknown {
    Nothing,
    Name { index: u32 },
    Everything { index: u32 },
}

impl<'a> PartialField<'a> {
    pub(super) fn unknown(index: u32) -> Self {
        Self {
            field: Field::from_octets(b"", b""),
            unknown: Unknown::Everything { index },
        }
    }

    pub(super) fn without_name(field: Field<'a>, index: u32) -> Self {
        Self {
            field,
            unknown: Unknown::Name { index },
        }
    }

    /// The field, if all of it is known.
    pub fn known(&self) -> Option<Field<'a>> {
        (self.unknown == Unknown::Nothing).then_some(self.field)
    }

    /// The name, if it is known.
    pub fn name(&self) -> Option<&'a [u8]> {
        self.known().map(|field| field.name())
    }

    /// The value, if it is known.
    pub fn value(&self) -> Option<&'a [u8]> {
        (!matches!(self.unknown, Unknown::Everything { .. })).then_some(self.field.value())
    }

    /// If anything is unknown, the index by which this block referred to it.
    pub fn unknown_index(&self) -> Option<u32> {
        match self.unknown {
            Unknown::Nothing => None,
            Unknown::Name { index } | Unknown::Everything { index } => Some(index),
        }
    }

    /// Whether the field carries the never-indexed mark.
    pub fn is_never_indexed(&self) -> bool {
        self.field.indexing() == Indexing::NeverIndex
    }
}

impl<'a> From<Field<'a>> for PartialField<'a> {
    fn from(field: Field<'a>) -> Self {
        Self {
            field,
            unknown: Unknown::Nothing,
        }
    }
}

impl fmt::Debug for PartialField<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.unknown {
            Unknown::Nothing => self.field.fmt(f),
            Unknown::Name { .. } if self.is_never_indexed() => f.write_str("?: <never indexed>"),
            Unknown::Name { .. } => write!(f, "?: \"{}\"", self.field.value().escape_ascii()),
            Unknown::Everything { .. } => f.write_str("?: ?"),
        }
    }
}

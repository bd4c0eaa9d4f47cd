//! The six formats, and the ways in which they differ.

use hpack_kit::OwnedField;

use crate::story::Settings;
use crate::{Error, quoting};

/// A compression format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// HPACK, as HTTP/2 uses it
    #[default]
    Rfc7541,
    /// HPACK draft 06: a reference set and Huffman coding
    Draft06,
    /// HPACK draft 03: a reference set and substitution
    Draft03,
    /// HPACK draft 01: a working set and substitution
    Draft01,
    /// HeaderDiff: deltas, and Deflate if asked for
    HeaderDiff,
    /// QPACK, as HTTP/3 uses it
    Qpack,
}

impl Format {
    /// Every format: HPACK, its predecessors from the newest to the oldest, and its successor.
    pub const ALL: [Self; 6] = [
        Self::Rfc7541,
        Self::Draft06,
        Self::Draft03,
        Self::Draft01,
        Self::HeaderDiff,
        Self::Qpack,
    ];

    /// The format that a story names.
    pub fn of(settings: &Settings) -> Result<Self, Error> {
        let Some(name) = &settings.format else {
            return Ok(Self::default());
        };
        let is_named = |format: &Self| format.name().eq_ignore_ascii_case(name);
        Self::ALL.into_iter().find(is_named).ok_or_else(|| {
            let known = Self::ALL.map(Self::name);
            let (name, known) = (quoting::excerpt(name.as_bytes()), known.join(", "));
            Error::input(format!(
                "the story's format is {name}; --format knows {known}"
            ))
        })
    }

    /// Its name in a story and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Rfc7541 => "rfc7541",
            Self::Draft06 => "draft-06",
            Self::Draft03 => "draft-03",
            Self::Draft01 => "draft-01",
            Self::HeaderDiff => "headerdiff",
            Self::Qpack => "qpack",
        }
    }

    /// The index of the first entry of the table that blocks change, once it has `evicted` others.
    /// QPACK's is the absolute index, which an entry keeps for life.
    pub fn first_index(self, evicted: usize) -> usize {
        match self {
            Self::Rfc7541 => 62,
            Self::Draft06 => 1,
            Self::Draft03 | Self::Draft01 | Self::HeaderDiff => 0,
            Self::Qpack => evicted,
        }
    }

    /// Whether a new entry takes the first index, and not the last.
    pub fn is_newest_first(self) -> bool {
        matches!(self, Self::Rfc7541 | Self::Draft06)
    }

    /// Whether a block decodes to a list, and not to a multiset.
    pub fn keeps_order(self) -> bool {
        matches!(self, Self::Rfc7541 | Self::HeaderDiff | Self::Qpack)
    }

    /// Whether it became a standard. Those have the never-indexed mark and the same encoder options.
    pub fn is_standard(self) -> bool {
        matches!(self, Self::Rfc7541 | Self::Qpack)
    }

    /// Whether the table is changed on a stream of its own, and not by blocks.
    pub fn has_side_streams(self) -> bool {
        self == Self::Qpack
    }

    /// Whether requests and responses start from different tables.
    pub fn has_context(self) -> bool {
        matches!(self, Self::Draft03 | Self::Draft01 | Self::HeaderDiff)
    }

    /// Whether the prefix of string lengths is a setting.
    pub fn has_length_prefix(self) -> bool {
        matches!(self, Self::Draft03 | Self::Draft01)
    }

    /// Whether the receiver's table size setting can change during a connection.
    pub fn can_resize(self) -> bool {
        !matches!(self, Self::HeaderDiff | Self::Qpack)
    }

    /// Makes fields what the other end will get: draft 03 and HeaderDiff send lowercase names.
    pub fn normalize(self, fields: &mut [OwnedField]) {
        if !matches!(self, Self::Draft03 | Self::HeaderDiff) {
            return;
        }
        for field in fields {
            let name = field.name().to_ascii_lowercase();
            *field = OwnedField::new(name, field.value()).with_indexing(field.indexing());
        }
    }
}

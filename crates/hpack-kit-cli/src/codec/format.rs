//! The five formats, and the ways in which they differ for a subcommand.

use clap::ValueEnum;
use hpack_kit::OwnedField;

use crate::story::Settings;
use crate::{Error, quoting};

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum Format {
    /// HPACK, as HTTP/2 uses it
    #[default]
    Rfc7541,
    /// HPACK draft 06: a reference set and Huffman coding
    #[value(name = "draft-06")]
    Draft06,
    /// HPACK draft 03: a reference set and substitution
    #[value(name = "draft-03")]
    Draft03,
    /// HPACK draft 01: a working set and substitution
    #[value(name = "draft-01")]
    Draft01,
    /// HeaderDiff: deltas, and Deflate if asked for
    #[value(name = "headerdiff")]
    HeaderDiff,
}

impl Format {
    /// Newest first.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        Self::value_variants().iter().copied()
    }

    pub(crate) fn of(settings: &Settings) -> Result<Self, Error> {
        let Some(name) = &settings.format else {
            return Ok(Self::default());
        };
        Self::from_str(name, true).map_err(|_| {
            let known: Vec<_> = Self::all().map(Self::name).collect();
            let (name, known) = (quoting::excerpt(name.as_bytes()), known.join(", "));
            Error::input(format!(
                "the story's format is {name}; --format knows {known}"
            ))
        })
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Rfc7541 => "rfc7541",
            Self::Draft06 => "draft-06",
            Self::Draft03 => "draft-03",
            Self::Draft01 => "draft-01",
            Self::HeaderDiff => "headerdiff",
        }
    }

    /// The index of the first entry of the table that blocks change.
    pub(crate) fn first_index(self) -> usize {
        match self {
            Self::Rfc7541 => 62,
            Self::Draft06 => 1,
            Self::Draft03 | Self::Draft01 | Self::HeaderDiff => 0,
        }
    }

    /// Whether a new entry takes the first index, and not the last.
    pub(crate) fn is_newest_first(self) -> bool {
        matches!(self, Self::Rfc7541 | Self::Draft06)
    }

    /// Whether a block decodes to a list, and not to a multiset.
    pub(crate) fn keeps_order(self) -> bool {
        matches!(self, Self::Rfc7541 | Self::HeaderDiff)
    }

    /// Whether requests and responses start from different tables.
    pub(crate) fn has_context(self) -> bool {
        matches!(self, Self::Draft03 | Self::Draft01 | Self::HeaderDiff)
    }

    pub(crate) fn has_length_prefix(self) -> bool {
        matches!(self, Self::Draft03 | Self::Draft01)
    }

    /// Whether the table size can change during a connection.
    pub(crate) fn can_resize(self) -> bool {
        self != Self::HeaderDiff
    }

    /// Makes fields what the other end will get: draft 03 and HeaderDiff send lowercase names.
    pub(crate) fn normalize(self, fields: &mut [OwnedField]) {
        if !matches!(self, Self::Draft03 | Self::HeaderDiff) {
            return;
        }
        for field in fields {
            let name = field.name().to_ascii_lowercase();
            *field = OwnedField::new(name, field.value()).with_indexing(field.indexing());
        }
    }
}

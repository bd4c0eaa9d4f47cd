//! Stories: what every reader gives and every writer takes.

use std::fmt;

use hpack_kit::{Indexing, OwnedField};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::limits::list_size;

/// One direction of one connection.
#[derive(Clone, Debug, Default)]
pub struct Story {
    /// The settings that apply to all of its blocks.
    pub settings: Settings,
    /// Its blocks, in order.
    pub cases: Vec<Case>,
}

/// The keys of a story other than `cases`.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Settings {
    /// Free text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub description: Option<String>,
    /// The name of the compression format; `rfc7541` when absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<String>,
    /// The direction.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub context: Option<Context>,
    /// The bits in the prefix of a string's length, in drafts 01 and 03.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length_prefix: Option<u8>,
    /// Whether HeaderDiff's Deflate stage is on.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deflate: Option<bool>,
    /// The base-2 logarithm of the Deflate window, or 0 for no Deflate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deflate_window: Option<u8>,
    /// Whether the encoder restricts Deflate to Huffman coding.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deflate_huffman_only: Option<bool>,
    /// How many of QPACK's sections may wait for their entries at once.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub blocked_streams: Option<u32>,
}

impl Story {
    /// A story with no cases yet.
    pub(crate) fn new(description: Option<String>, context: Option<Context>) -> Self {
        let mut story = Self::default();
        (story.settings.description, story.settings.context) = (description, context);
        story
    }
}

/// The direction of a story.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Context {
    /// From client to server.
    Request,
    /// From server to client.
    Response,
}

impl Context {
    /// Takes a list with `:status` for a response, and any other for a request.
    pub fn of(fields: &[OwnedField]) -> Self {
        if fields.iter().any(|field| field.name() == b":status") {
            Self::Response
        } else {
            Self::Request
        }
    }
}

/// One header block, and what is known about it.
#[derive(Clone, Debug, Default)]
pub struct Case {
    /// The fields.
    pub headers: Option<Vec<OwnedField>>,
    /// The fields, in place of `headers`, where some may be unknown.
    pub partial_headers: Option<Vec<OwnedPartialField>>,
    /// The encoded block.
    pub wire: Option<Vec<u8>>,
    /// What was written to QPACK's encoder stream with the block.
    pub encoder_stream: Option<Vec<u8>>,
    /// How many octets of the story's encoder stream the block is decoded after, if that is fewer
    /// than the cases so far hold.
    pub decoded_at: Option<u64>,
    /// What became of the block, if it came before its entries.
    pub blocking: Option<Blocking>,
    /// Table size settings acknowledged before this block, in order. The very
    /// first of a story's first case is the size that both ends start from.
    pub header_table_size: Vec<u32>,
    /// The list limit from this block on.
    pub max_header_list_size: Option<u32>,
    /// The positions in `headers` that carry the never-indexed mark.
    pub never_indexed: Option<Vec<usize>>,
    /// The dynamic table after this block.
    pub table: Option<Table>,
    /// The kind of error with which this block must be refused.
    pub error: Option<String>,
    /// Its place in the input.
    pub place: Option<Place>,
    /// What it took on the wire, if it is from a capture.
    pub captured: Option<Captured>,
}

/// What became of a QPACK section that came before the entries it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blocking {
    /// It waited, and they came.
    Resumed,
    /// It could not wait, since as many as are allowed were waiting already.
    Refused,
}

/// The size of captured blocks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Captured {
    /// Their octets, without frame headers and padding.
    pub octets: u64,
    /// Their fields that are unknown, and so in no header list.
    pub unknown_fields: u64,
}

impl Case {
    pub(crate) fn of_fields(fields: Vec<OwnedField>, place: Place) -> Self {
        Self {
            headers: Some(fields),
            place: Some(place),
            ..Self::default()
        }
    }

    /// Moves the fields' never-indexed marks to `never_indexed`, where a story has them.
    pub(crate) fn of_marked_fields(mut fields: Vec<OwnedField>, place: Place) -> Self {
        let marked = never_indexed_positions(&fields);
        for &position in &marked {
            fields[position] = OwnedField::new(fields[position].name(), fields[position].value());
        }
        Self {
            never_indexed: Some(marked).filter(|marked| !marked.is_empty()),
            ..Self::of_fields(fields, place)
        }
    }

    /// Whether it is a part of the encoder stream alone, and no header block.
    pub fn is_between_blocks(&self) -> bool {
        self.encoder_stream.is_some() && self.wire.is_none() && self.headers.is_none()
    }

    /// Its rank from 1 in the order of streams. Input that has no encoder stream has no such order.
    pub(crate) fn rank(&self) -> Option<u64> {
        match self.place? {
            Place::Case(index) => Some(index as u64 + 1),
            Place::Record { stream, .. } => Some(stream),
            _ => None,
        }
    }

    /// What holding it costs in memory.
    pub(crate) fn memory(&self) -> usize {
        let fields = list_size(self.headers.as_deref().unwrap_or_default());
        2 * (size_of::<Self>() + fields) + self.wire.as_ref().map_or(0, Vec::len)
    }

    /// Drops all but the settings that come before its block.
    pub fn settings_only(self) -> Self {
        Self {
            header_table_size: self.header_table_size,
            max_header_list_size: self.max_header_list_size,
            ..Self::default()
        }
    }

    /// Takes the fields, with the never-indexed marks on them.
    pub fn take_marked_fields(&mut self) -> Result<Vec<OwnedField>, Error> {
        let headers = self.headers.take();
        let mut fields = headers.ok_or_else(|| Error::input("no `headers` to encode"))?;
        for &position in self.never_indexed.iter().flatten() {
            let field = fields.get_mut(position).ok_or_else(|| {
                Error::input(format!(
                    "`never_indexed` has {position}, which is past the last field"
                ))
            })?;
            if !field.is_never_indexed() {
                *field = field.clone().with_indexing(Indexing::NeverIndex);
            }
        }
        Ok(fields)
    }
}

/// A field that may be partly unknown. It displays as header text, and serializes as in a story.
#[derive(Clone, Debug)]
pub struct OwnedPartialField(pub hpack_kit_capture::SeenField);

impl From<hpack_kit::PartialField<'_>> for OwnedPartialField {
    fn from(field: hpack_kit::PartialField<'_>) -> Self {
        Self(field.into())
    }
}

/// The contents of a dynamic table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// The entries, in index order.
    pub entries: Vec<OwnedField>,
    /// Their size, as the format counts it.
    pub size: u64,
}

/// Where a block stands in its input.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// The line on which it starts, from 1.
    Line(u64),
    /// Its position in a story's `cases`, from 0.
    Case(usize),
    /// Its position in a HAR's `entries`, from 0.
    Entry(usize),
    /// Its position among the header lists of some JSON, from 0.
    List(usize),
    /// A record of QPACK's offline format.
    Record {
        /// Its stream, where 0 is the encoder stream.
        stream: u64,
        /// Where it starts in the file.
        offset: u64,
    },
}

impl Place {
    /// The number of the stream, if the input gives one.
    pub fn stream(self) -> Option<u64> {
        match self {
            Self::Record { stream, .. } => Some(stream),
            _ => None,
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(number) => write!(f, "line {number}"),
            Self::Case(index) => write!(f, "cases[{index}]"),
            Self::Entry(index) => write!(f, "entries[{index}]"),
            Self::List(index) => write!(f, "list {}", index + 1),
            Self::Record { stream, offset } => {
                write!(f, "stream {stream}, record at offset {offset}")
            }
        }
    }
}

/// The positions of the fields that carry the never-indexed mark.
pub fn never_indexed_positions(fields: &[OwnedField]) -> Vec<usize> {
    (0..fields.len())
        .filter(|&position| fields[position].is_never_indexed())
        .collect()
}

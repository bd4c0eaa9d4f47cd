//! What an input shows.

use std::fmt;
use std::net::SocketAddr;
use std::time::Duration;

use hpack_kit::{Indexing, OwnedField, PartialField};

use crate::problem::Problem;

/// Something that an input shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// A header block is complete.
    Block(Block),
    /// Part of a connection cannot be followed, though its peers did nothing wrong.
    Note(Problem),
    /// A frame or a block is malformed or too large. Reading goes on.
    Fault(Problem),
    /// An HTTP/2 connection has no more events. This may come as late as the end of the input.
    #[non_exhaustive]
    Closed {
        /// Its number, as in [`Block::connection`].
        connection: u64,
    },
}

/// A decoded header block.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// TCP connections count from 0, in order of first appearance.
    pub connection: u64,
    /// Who sent it.
    pub from: Side,
    /// The stream that carries it.
    pub stream: u32,
    /// The stream that it promises, if it came in a PUSH_PROMISE frame and not in HEADERS.
    pub promised_stream: Option<u32>,
    /// Its fields, in order.
    pub fields: Vec<SeenField>,
    /// Its length as sent, without frame headers and padding.
    pub wire_octets: usize,
    /// Its source and its destination, if the input was a packet capture.
    pub addresses: Option<[SocketAddr; 2]>,
    /// The number of the packet that completed it, if the input was a packet capture. Packets
    /// count from 1, as in Wireshark.
    pub packet: Option<u64>,
    /// The time of that packet since the Unix epoch, if the capture gives one.
    pub time: Option<Duration>,
}

/// An end of a connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    /// The end that opened it.
    Client,
    /// The end that accepted it.
    Server,
    /// Nothing captured tells which.
    Unknown,
}

impl Side {
    pub(crate) fn of(end: usize, client: usize) -> Self {
        if end == client {
            Self::Client
        } else {
            Self::Server
        }
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Client => "client",
            Self::Server => "server",
            Self::Unknown => "unknown",
        })
    }
}

/// A field of a block. It is partly unknown if it refers to a table entry that was never seen.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SeenField {
    /// An unknown name or value is empty here.
    field: OwnedField,
    has_name: bool,
    has_value: bool,
    unknown_index: Option<u32>,
}

impl SeenField {
    /// The field, if all of it is known.
    pub fn known(&self) -> Option<&OwnedField> {
        (self.has_name && self.has_value).then_some(&self.field)
    }

    /// The name, if it is known.
    pub fn name(&self) -> Option<&[u8]> {
        self.has_name.then(|| self.field.name())
    }

    /// The value, if it is known.
    pub fn value(&self) -> Option<&[u8]> {
        self.has_value.then(|| self.field.value())
    }

    /// The index of the table entry that it refers to, if that entry is unknown.
    pub fn unknown_index(&self) -> Option<u32> {
        self.unknown_index
    }

    /// Whether the sender marked it as never indexed.
    pub fn is_never_indexed(&self) -> bool {
        self.field.is_never_indexed()
    }
}

impl From<PartialField<'_>> for SeenField {
    fn from(seen: PartialField<'_>) -> Self {
        let (name, value) = (seen.name(), seen.value());
        let mut field = OwnedField::new(name.unwrap_or_default(), value.unwrap_or_default());
        if seen.is_never_indexed() {
            field = field.with_indexing(Indexing::NeverIndex);
        }
        Self {
            field,
            has_name: name.is_some(),
            has_value: value.is_some(),
            unknown_index: seen.unknown_index(),
        }
    }
}

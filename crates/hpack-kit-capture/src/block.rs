//! A header block, its fields and its sender.

use std::fmt;
use std::net::SocketAddr;
use std::time::Duration;

use hpack_kit::{Indexing, OwnedField, PartialField};

/// A decoded header block.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Block {
    /// The number of its TCP connection. They count from 0, in order of first appearance.
    pub connection: u64,
    /// Who sent it.
    pub from: Side,
    /// The stream that carries it.
    pub stream: u32,
    /// The stream that it promises, if it came in a PUSH_PROMISE frame and not in HEADERS.
    pub promised_stream: Option<u32>,
    /// Whether its HEADERS frame has END_STREAM.
    pub ends_stream: bool,
    /// Its fields, in order.
    pub fields: Vec<SeenField>,
    /// Its length in octets as sent, without frame headers and padding.
    pub wire_len: usize,
    /// Its source and its destination, if the input was a packet capture.
    pub addresses: Option<[SocketAddr; 2]>,
    /// The number of the packet that completed it, if the input was a packet capture. Packets
    /// count from 1, as in Wireshark.
    pub packet: Option<u64>,
    /// The time of that packet since the Unix epoch, if the capture gives one.
    pub time: Option<Duration>,
}

impl Block {
    /// The value of its first field with this name, if that is known.
    pub(crate) fn value_of(&self, name: &[u8]) -> Option<&[u8]> {
        let mut fields = self.fields.iter();
        fields.find(|field| field.name() == Some(name))?.value()
    }

    /// Only a server promises, and only its streams are even.
    pub(crate) fn sender_by_frame(&self) -> Option<Side> {
        (self.promised_stream.is_some() || self.stream.is_multiple_of(2)).then_some(Side::Server)
    }

    /// The side that alone could have sent it.
    pub(crate) fn evident_sender(&self) -> Option<Side> {
        let mut names = self.fields.iter().filter_map(SeenField::name);
        self.sender_by_frame()
            .or_else(|| names.find_map(Side::that_sends))
    }

    /// An estimate of the memory that it takes in a `Vec`, which may be half empty.
    pub(crate) fn memory(&self) -> usize {
        let octets: usize = self.fields.iter().map(|seen| seen.field.size()).sum();
        2 * size_of::<Self>() + self.fields.capacity() * size_of::<SeenField>() + octets
    }
}

/// An end of a connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// The end that opened it.
    Client,
    /// The end that accepted it.
    Server,
    /// Nothing captured tells which.
    Unknown,
}

impl Side {
    /// `client`, `server` or `unknown`, as it displays.
    pub fn name(self) -> &'static str {
        match self {
            Self::Client => "client",
            Self::Server => "server",
            Self::Unknown => "unknown",
        }
    }

    /// The side that alone sends fields with this name in HEADERS frames.
    pub(crate) fn that_sends(name: &[u8]) -> Option<Self> {
        match name {
            b":status" | b"grpc-status" => Some(Self::Server),
            b":method" | b":scheme" | b":path" | b":authority" => Some(Self::Client),
            _ => None,
        }
    }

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
        f.write_str(self.name())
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

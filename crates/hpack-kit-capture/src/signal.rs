//! What a connection shows of its calls, besides their header blocks.

use std::net::SocketAddr;

use crate::block::Side;
use crate::call::{Ending, ErrorCode};
use crate::frame::{self, Header};
use crate::stamp::Stamp;

const MAX_DEBUG_DATA: usize = 256;

pub(crate) struct Signal {
    pub(crate) connection: u64,
    pub(crate) from: Side,
    /// The source and the destination.
    pub(crate) addresses: Option<[SocketAddr; 2]>,
    pub(crate) stamp: Stamp,
    pub(crate) kind: Kind,
}

pub(crate) enum Kind {
    Data {
        stream: u32,
        ends_stream: bool,
    },
    Reset {
        stream: u32,
        code: ErrorCode,
    },
    GoAway {
        last_stream: u32,
        code: ErrorCode,
        debug_data: Vec<u8>,
    },
    /// The connection is ending. Unless that `is_final`, responses may still come.
    Closing {
        ending: Ending,
        is_final: bool,
    },
}

impl Kind {
    /// Reads a DATA, RST_STREAM or GOAWAY frame. That of DATA needs no payload.
    pub(crate) fn of_frame(header: Header, payload: &[u8]) -> Option<Self> {
        let word = |at: usize| Some(u32::from_be_bytes(*payload.get(at..)?.first_chunk()?));
        Some(match (header.kind, header.stream()) {
            (frame::DATA, stream @ 1..) => Self::Data {
                stream,
                ends_stream: header.ends_stream(),
            },
            (frame::RST_STREAM, stream @ 1..) => Self::Reset {
                stream,
                code: ErrorCode(word(0)?),
            },
            (frame::GOAWAY, 0) => Self::GoAway {
                last_stream: word(0)? & frame::STREAM_MASK,
                code: ErrorCode(word(4)?),
                debug_data: payload[8..payload.len().min(8 + MAX_DEBUG_DATA)].to_vec(),
            },
            _ => return None,
        })
    }

    /// Whether it is worth holding back until its sender is known.
    pub(crate) fn needs_sender(&self) -> bool {
        match self {
            Self::Data { ends_stream, .. } => *ends_stream,
            Self::Reset { .. } => true,
            Self::GoAway { .. } | Self::Closing { .. } => false,
        }
    }
}

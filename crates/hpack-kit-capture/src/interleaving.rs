//! Tells who sent each block of raw input, which may hold the frames of both directions.
//!
//! A block must be placed before it is decoded, since each direction has its own table. Most name a
//! pseudo-header field from the static table. For the others, the state of the stream may leave
//! only one side that could have sent them.

use std::collections::BTreeMap;

use hpack_kit::TolerantDecoder;

use crate::block::{Block, Side};

const MAX_OPEN_REQUESTS: usize = 4096;

#[derive(Default)]
pub(crate) struct Interleaving {
    has_preface: bool,
    has_client: bool,
    has_server: bool,
    /// Whether a block was taken to be from the only side seen, though it may not have been.
    has_assumed: bool,
    last_request: u32,
    /// Every request from this stream up to `last_request` has been recorded.
    first_known: Option<u32>,
    /// The requests that may still get trailers, and whether their response has begun.
    open_requests: BTreeMap<u32, bool>,
}

/// Where a block belongs.
pub(crate) enum Placement {
    From(Side),
    /// With all the blocks before it, since only one direction has been seen.
    SameDirection,
    /// Either side may have sent it.
    Either {
        changes_table: bool,
    },
}

/// What a block shows without a table.
#[derive(Default)]
struct Glance {
    sender: Option<Side>,
    starts_as_trailers: bool,
    changes_table: bool,
}

impl Glance {
    fn at(block: &[u8]) -> Self {
        let (mut glance, mut is_first) = (Self::default(), true);
        let mut decoder = TolerantDecoder::new();
        let outcome = decoder.decode(block, |field| {
            if let Some(name) = field.name() {
                glance.sender = glance.sender.or(Side::that_sends(name));
                glance.starts_as_trailers |= is_first && !name.starts_with(b":");
            }
            is_first = false;
        });
        let has_size_update = block.first().is_some_and(|octet| octet >> 5 == 1);
        glance.changes_table =
            outcome.is_err() || has_size_update || decoder.table().next().is_some();
        glance
    }
}

impl Interleaving {
    pub(crate) fn has_both(&self) -> bool {
        self.has_client && self.has_server
    }

    pub(crate) fn see_preface(&mut self) {
        (self.has_preface, self.has_client) = (true, true);
        (self.last_request, self.first_known) = (0, Some(0));
        self.open_requests.clear();
    }

    /// Takes note that a block of either side may have been missed.
    pub(crate) fn see_loss(&mut self) {
        (self.has_preface, self.first_known) = (false, None);
    }

    /// Tells, once, that both directions have shown up after blocks were placed by assumption.
    pub(crate) fn take_doubt(&mut self) -> bool {
        self.has_both() && std::mem::take(&mut self.has_assumed)
    }

    /// `block` has no fields yet, and `octets` are its encoding.
    pub(crate) fn place(&mut self, block: &Block, octets: &[u8]) -> Placement {
        let glance = Glance::at(octets);
        let sender = block.sender_by_frame().or(glance.sender);
        match sender.or_else(|| self.deduce(block, &glance)) {
            Some(side) => {
                self.has_client |= side == Side::Client;
                self.has_server |= side == Side::Server;
                Placement::From(side)
            }
            None if self.has_both() => Placement::Either {
                changes_table: glance.changes_table,
            },
            None => {
                self.has_assumed = true;
                Placement::SameDirection
            }
        }
    }

    fn deduce(&self, block: &Block, glance: &Glance) -> Option<Side> {
        // The server's table starts empty, so its first block would have named `:status`.
        if self.has_preface && !self.has_server {
            return Some(Side::Client);
        }
        if block.stream > self.last_request {
            return None;
        }
        // Only trailers can follow a request, and they end the stream (RFC 9113 §8.1).
        match self.open_requests.get(&block.stream) {
            Some(false) if glance.starts_as_trailers => Some(Side::Client),
            _ if !block.ends_stream => Some(Side::Server),
            None if self.first_known.is_some_and(|first| block.stream >= first) => {
                Some(Side::Server)
            }
            _ => None,
        }
    }

    /// Takes note of a block that has been decoded.
    pub(crate) fn record(&mut self, block: &Block) {
        let stream = block.stream;
        if block.from == Side::Client && stream > self.last_request {
            self.first_known.get_or_insert(stream);
            self.last_request = stream;
            // A gRPC client sends no trailers.
            let content_type = block.value_of(b"content-type").unwrap_or_default();
            if !block.ends_stream && !content_type.starts_with(b"application/grpc") {
                self.open_requests.insert(stream, false);
            }
        } else if block.from == Side::Client {
            self.open_requests.remove(&stream);
        } else if let Some(has_response) = self.open_requests.get_mut(&stream) {
            *has_response = true;
        }
        if self.open_requests.len() > MAX_OPEN_REQUESTS
            && let Some((oldest, _)) = self.open_requests.pop_first()
        {
            self.first_known = self.first_known.map(|first| first.max(oldest + 1));
        }
    }

    /// Takes note of a DATA frame that ends its stream, and gives its sender if that is certain.
    pub(crate) fn end_data(&mut self, stream: u32) -> Side {
        match self.open_requests.get(&stream) {
            // A response's DATA cannot come before its headers.
            Some(false) => {
                self.open_requests.remove(&stream);
                Side::Client
            }
            _ => Side::Unknown,
        }
    }
}

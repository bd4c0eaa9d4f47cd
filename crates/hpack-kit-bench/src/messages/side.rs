//! What both sides do: turn blocks into the `http` crate's types, and back.

use std::hint::black_box;

use anyhow::Result;
use bytes::BytesMut;
use hpack_kit::http::{MessageDecoder, join_cookies};
use hpack_kit::{Encoder, OwnedField};
use http::{HeaderMap, request, response};

use crate::traffic::Blocks;

/// What a block holds. A stack knows it from the state of the stream.
#[derive(Clone, Copy)]
pub(super) enum Kind {
    Request,
    Response,
    Trailers,
}

impl Kind {
    pub(super) fn of(list: &[OwnedField]) -> Self {
        match list.first().map(OwnedField::name) {
            Some(b":status") => Self::Response,
            Some([b':', ..]) => Self::Request,
            _ => Self::Trailers,
        }
    }
}

#[derive(Clone)]
pub(super) enum Message {
    Request(request::Parts),
    Response(response::Parts),
    Trailers(HeaderMap),
}

impl Message {
    pub(super) fn with_cookies_joined(mut self) -> Self {
        join_cookies(match &mut self {
            Self::Request(request) => &mut request.headers,
            Self::Response(response) => &mut response.headers,
            Self::Trailers(headers) => headers,
        });
        self
    }
}

/// Extensions are left out, since each side has its own types for them.
impl PartialEq for Message {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Request(a), Self::Request(b)) => {
                (&a.method, &a.uri, a.version, &a.headers)
                    == (&b.method, &b.uri, b.version, &b.headers)
            }
            (Self::Response(a), Self::Response(b)) => {
                (a.status, a.version, &a.headers) == (b.status, b.version, &b.headers)
            }
            (Self::Trailers(a), Self::Trailers(b)) => a == b,
            _ => false,
        }
    }
}

/// The ends of a connection are closures, because h2 does not export the types that they hold.
pub(super) trait Side {
    const NAME: &str;
    /// A new decoder. It may consume the block.
    fn decoder() -> impl FnMut(Kind, &mut BytesMut) -> Result<Message>;
    /// A new encoder, which drops each message and [records](record) its block.
    fn encoder() -> impl FnMut(Message, Option<&mut Blocks>) -> Result<()>;
}

/// The room that each encoder's output starts with.
pub(super) const OUTPUT_CAPACITY: usize = 16 * 1024;

/// Keeps a copy of `block` for a check. A timed pass keeps none.
pub(super) fn record(block: &[u8], written: Option<&mut Blocks>) {
    let block = black_box(block);
    if let Some(written) = written {
        written.push(block.to_vec());
    }
}

pub(super) struct HpackKit;

impl Side for HpackKit {
    const NAME: &str = "hpack-kit";

    fn decoder() -> impl FnMut(Kind, &mut BytesMut) -> Result<Message> {
        let mut decoder = MessageDecoder::new();
        move |kind, block| {
            Ok(match kind {
                Kind::Request => Message::Request(decoder.decode_request(block)?),
                Kind::Response => Message::Response(decoder.decode_response(block)?),
                Kind::Trailers => Message::Trailers(decoder.decode_headers(block)?),
            })
        }
    }

    fn encoder() -> impl FnMut(Message, Option<&mut Blocks>) -> Result<()> {
        let (mut encoder, mut out) = (Encoder::new(), Vec::with_capacity(OUTPUT_CAPACITY));
        move |message, written| {
            out.clear();
            match &message {
                Message::Request(request) => encoder.encode_request(request, &mut out),
                Message::Response(response) => encoder.encode_response(response, &mut out),
                Message::Trailers(headers) => encoder.encode_headers(headers, &mut out),
            }?;
            record(&out, written);
            Ok(())
        }
    }
}

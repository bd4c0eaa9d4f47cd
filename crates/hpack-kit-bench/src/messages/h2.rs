//! The h2 crate's codec, called as its own connection code calls it.
//!
//! Its feature `unstable` exports the frames. It does not export the step from a frame to a request
//! or a response, nor its estimate of a map's size, so the same work is done here.

use std::mem;

use anyhow::{Context, Result, anyhow, ensure};
use bytes::{BufMut, Bytes, BytesMut};
use h2::frame::{self, BytesStr, HEADER_LEN, Head, Headers, Pseudo, StreamId};
use http::uri::{self, Authority, PathAndQuery};
use http::{HeaderMap, Request, Response, Uri, Version};

use super::side::{Kind, Message, OUTPUT_CAPACITY, Side, record};
use crate::traffic::Blocks;

const END_HEADERS: u8 = 0x4;
/// The largest frame that HTTP/2 allows, so that no block needs a CONTINUATION.
const LARGEST_FRAME: usize = (1 << 24) - 1;
/// h2's default.
const MAX_LIST_SIZE: usize = 16 << 20;

pub(super) struct H2;

impl Side for H2 {
    const NAME: &str = "h2";

    fn decoder() -> impl FnMut(Kind, &mut BytesMut) -> Result<Message> {
        let (mut decoder, mut expected_names) = (Default::default(), 0);
        let refused = |error: frame::Error| anyhow!("{error:?}");
        move |kind, block| {
            let head = Head::new(frame::Kind::Headers, END_HEADERS, StreamId::from(1));
            let mut frame;
            (frame, *block) =
                Headers::load(head, mem::take(block), expected_names).map_err(refused)?;
            frame
                .load_hpack(block, MAX_LIST_SIZE, &mut decoder)
                .map_err(refused)?;
            // This is the moving average that h2's frame reader keeps.
            let names = frame.fields().keys_len().min(64);
            expected_names = (expected_names * 3 + names).div_ceil(4);
            let (pseudo, headers) = frame.into_parts();
            match kind {
                Kind::Request => request(pseudo, headers),
                Kind::Response => response(pseudo, headers),
                Kind::Trailers => Ok(Message::Trailers(headers)),
            }
        }
    }

    fn encoder() -> impl FnMut(Message, Option<&mut Blocks>) -> Result<()> {
        let (mut encoder, mut out) = (Default::default(), BytesMut::with_capacity(OUTPUT_CAPACITY));
        move |message, written| {
            let stream = StreamId::from(1);
            let frame = match message {
                Message::Request(request) => {
                    let pseudo = Pseudo::request(request.method, request.uri, None);
                    Headers::new(stream, pseudo, request.headers)
                }
                Message::Response(response) => {
                    Headers::new(stream, Pseudo::response(response.status), response.headers)
                }
                Message::Trailers(headers) => Headers::trailers(stream, headers),
            };
            out.clear();
            let rest = frame.encode(&mut encoder, &mut (&mut out).limit(LARGEST_FRAME));
            ensure!(rest.is_none(), "a block does not fit a frame");
            record(&out[HEADER_LEN..], written);
            Ok(())
        }
    }
}

fn request(pseudo: Pseudo, headers: HeaderMap) -> Result<Message> {
    let (mut request, ()) = Request::new(()).into_parts();
    let mut uri = uri::Parts::default();
    if let Some(authority) = pseudo.authority {
        uri.authority = Some(Authority::from_maybe_shared(shared(authority))?);
        uri.scheme = pseudo.scheme.map(|scheme| scheme.parse()).transpose()?;
    }
    if let Some(path) = pseudo.path {
        uri.path_and_query = Some(PathAndQuery::from_maybe_shared(shared(path))?);
    }
    request.method = pseudo.method.context("a request has no method")?;
    request.uri = Uri::from_parts(uri)?;
    request.version = Version::HTTP_2;
    request.headers = headers;
    Ok(Message::Request(request))
}

fn response(pseudo: Pseudo, headers: HeaderMap) -> Result<Message> {
    let (mut response, ()) = Response::new(()).into_parts();
    response.status = pseudo.status.context("a response has no status")?;
    response.version = Version::HTTP_2;
    response.headers = headers;
    Ok(Message::Response(response))
}

/// h2 takes the `Bytes` out with a private method. A copy here would charge it an allocation that
/// it does not make.
fn shared(text: BytesStr) -> Bytes {
    // SAFETY: in the pinned version, the only field of `BytesStr` is a `Bytes`. `transmute` checks
    // that their sizes are equal, so that field is the whole of it.
    unsafe { mem::transmute::<BytesStr, Bytes>(text) }
}

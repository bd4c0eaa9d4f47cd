//! One request stream: the order of its frames, and what each failure means for it.

use http::header::CONTENT_LENGTH;
use http::{HeaderMap, Method};
use quinn::{RecvStream, SendStream};

use crate::decoding::Decoding;
use crate::echo::{self, Request, Response};
use crate::encoding::Encoding;
use crate::error::{Code, Error, Result};
use crate::frames::{self, DATA, HEADERS, Reader};

pub async fn serve(
    (mut stream, incoming): (SendStream, RecvStream),
    decoding: &Decoding,
    encoding: &Encoding,
) -> Result<()> {
    let mut reader = Reader::new(incoming);
    let request = tokio::select! {
        request = receive(&mut reader, decoding) => request,
        // A blocked stream is not being read, so this is how it learns of a cancellation.
        _ = stream.stopped() => Err(Error::CANCELLED),
    };
    let response = match request {
        Ok(request) => Ok(echo::respond(&request)),
        Err(Error::TooLarge) => {
            decoding.abandon(&mut reader.stream, Code::NoError)?;
            Ok(Response::empty("431"))
        }
        Err(Error::Stream(code)) => {
            decoding.abandon(&mut reader.stream, code)?;
            Err(Error::Stream(code))
        }
        Err(error) => return Err(error),
    };
    // quinn's priorities do not apply to the connection's credit, so responses could take it all
    // and leave the client without acknowledgments.
    decoding.flush().await?;
    let mut sent = match response {
        Ok(response) => send(response, &mut stream, encoding).await,
        Err(error) => Err(error),
    };
    if let Err(Error::TooLarge) = sent {
        sent = send(Response::empty("500"), &mut stream, encoding).await;
    }
    // These calls fail only if the stream has ended already.
    match sent {
        Ok(()) => stream.finish().ok(),
        Err(Error::Stream(code)) => stream.reset(code.into()).ok(),
        Err(Error::TooLarge) => stream.reset(Code::Internal.into()).ok(),
        Err(error) => return Err(error),
    };
    Ok(())
}

/// Reads HEADERS, any DATA, perhaps trailers, and the end of the stream (RFC 9114 §4.1).
async fn receive(reader: &mut Reader, decoding: &Decoding) -> Result<Request> {
    let (mut head, mut trailers, mut body_len) = (None, None, 0_u64);
    while let Some(kind) = reader.next_frame().await? {
        match (kind, &head, &trailers) {
            (HEADERS, None, _) => {
                let request = decoding.read_section(reader).await?.into_request()?;
                // This server opens no tunnels, and a tunnel's stream would not end.
                if request.method == Method::CONNECT {
                    return Err(Error::CANCELLED);
                }
                head = Some(request);
            }
            (DATA, Some(_), None) => body_len = body_len.saturating_add(reader.remaining),
            (HEADERS, Some(_), None) => {
                trailers = Some(decoding.read_section(reader).await?.into_headers()?);
            }
            _ => frames::ignore_if_unknown(kind)?,
        }
    }
    let mut head = head.ok_or(Error::Stream(Code::RequestIncomplete))?;
    check_content_length(&head.headers, body_len)?;
    hpack_kit::http::join_cookies(&mut head.headers);
    Ok(Request {
        head,
        body_len,
        trailers: trailers.unwrap_or_default(),
    })
}

fn check_content_length(headers: &HeaderMap, body_len: u64) -> Result<()> {
    for value in headers.get_all(CONTENT_LENGTH) {
        if value.to_str().ok().and_then(|text| text.parse().ok()) != Some(body_len) {
            return Err(Error::Stream(Code::Message));
        }
    }
    Ok(())
}

async fn send(response: Response, stream: &mut SendStream, encoding: &Encoding) -> Result<()> {
    encoding.send_section(stream, &response.fields).await?;
    if !response.body.is_empty() {
        stream
            .write_all(&frames::frame(DATA, response.body.as_bytes()))
            .await?;
    }
    Ok(())
}

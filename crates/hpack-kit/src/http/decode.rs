//! Whole blocks to messages, with a plain [`Decoder`].

use http::{HeaderMap, request, response};

use super::builder::MessageBuilder;
use super::error::MessageError;
use crate::Decoder;

impl Decoder {
    /// Decodes a whole block as a request. Needs the feature `http`.
    ///
    /// It checks and copies every field. A [`MessageDecoder`](super::MessageDecoder) does so once
    /// for each table entry, and is faster.
    ///
    /// **Cookie crumbs stay apart**, so `headers["cookie"]` is only the first. Call
    /// [`join_cookies`](super::join_cookies) before an application or HTTP/1.1 sees the request.
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode) and [`MessageBuilder::into_request`].
    pub fn decode_request(&mut self, block: &[u8]) -> Result<request::Parts, MessageError> {
        self.decode_message(block)?.into_request()
    }

    /// Decodes a whole block as a response. Needs the feature `http`.
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode) and [`MessageBuilder::into_response`].
    pub fn decode_response(&mut self, block: &[u8]) -> Result<response::Parts, MessageError> {
        self.decode_message(block)?.into_response()
    }

    /// Decodes a whole block with no pseudo-header fields, such as trailers. Needs the feature `http`.
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode) and [`MessageBuilder::into_headers`].
    pub fn decode_headers(&mut self, block: &[u8]) -> Result<HeaderMap, MessageError> {
        self.decode_message(block)?.into_headers()
    }

    fn decode_message(&mut self, block: &[u8]) -> Result<MessageBuilder, MessageError> {
        let mut message = MessageBuilder::new();
        self.decode(block, |field| message.push(field))?;
        Ok(message)
    }
}

//! Blocks to messages, parsing each table entry once.

use core::fmt;

use http::{HeaderMap, request, response};

use super::builder::MessageBuilder;
use super::collector::{Collector, Section};
use super::error::MessageError;
use crate::{DecodeError, Decoder};

/// Decodes the blocks that one peer sends on one connection into the `http` crate's types.
///
/// It gives the same results as [`Decoder::decode_request`] and its like, except that it
/// [joins cookies](Self::set_join_cookies), and it is faster. A table entry is checked and copied
/// once, and shared by every message that refers to it until it is evicted.
/// Other values share allocations of 1 KiB, so keeping one value may keep that much. A
/// never-indexed value shares with nothing.
///
/// ```
/// let mut decoder = hpack_kit::http::MessageDecoder::new();
/// let first = decoder.decode_request(b"\x82\x87\x84\x41\x06a.test\x53\x03*/*")?;
/// let second = decoder.decode_request(b"\x82\x87\x84\xbf\xbe")?;
/// assert_eq!(second.uri, "https://a.test/");
/// assert_eq!(second.headers, first.headers);
/// # Ok::<(), hpack_kit::http::MessageError>(())
/// ```
#[derive(Clone)]
pub struct MessageDecoder {
    /// It is never lent mutably: another decoder in its place would give the cache's ids anew.
    decoder: Decoder,
    collector: Collector,
    keeps_pseudo_order: bool,
}

impl MessageDecoder {
    /// Makes a decoder for a new HTTP/2 connection. It allocates nothing until it is used.
    ///
    /// ```
    /// let mut decoder = hpack_kit::http::MessageDecoder::new();
    /// assert_eq!(decoder.decode_response(b"\x88")?.status, 200);
    /// # Ok::<(), hpack_kit::http::MessageError>(())
    /// ```
    pub fn new() -> Self {
        Decoder::new().into()
    }

    /// Decodes a whole block, or the last fragment of one, as a request.
    ///
    /// ```
    /// let request = hpack_kit::http::MessageDecoder::new().decode_request(b"\x83\x87\x85")?;
    /// assert_eq!((request.method.as_str(), request.uri.path()), ("POST", "/index.html"));
    /// # Ok::<(), hpack_kit::http::MessageError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Decoder::decode`] and [`MessageBuilder::into_request`].
    pub fn decode_request(&mut self, block: &[u8]) -> Result<request::Parts, MessageError> {
        self.finish(block, Section::Headers)?;
        let Collector {
            message, suspects, ..
        } = &mut self.collector;
        if !self.keeps_pseudo_order {
            return message.take_request(*suspects);
        }
        let order = message.pseudo_order();
        let mut request = message.take_request(*suspects)?;
        request.extensions.insert(order);
        Ok(request)
    }

    /// Decodes a whole block, or the last fragment of one, as a response.
    ///
    /// ```
    /// let response = hpack_kit::http::MessageDecoder::new().decode_response(b"\x8d\x5c\x010")?;
    /// assert_eq!(response.status, 404);
    /// assert_eq!(response.headers["content-length"], "0");
    /// # Ok::<(), hpack_kit::http::MessageError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Decoder::decode`] and [`MessageBuilder::into_response`].
    pub fn decode_response(&mut self, block: &[u8]) -> Result<response::Parts, MessageError> {
        self.finish(block, Section::Headers)?;
        self.collector
            .message
            .take_response(self.collector.suspects)
    }

    /// Decodes a whole block, or the last fragment of one, that has no pseudo-header fields, such
    /// as trailers.
    ///
    /// ```
    /// let mut decoder = hpack_kit::http::MessageDecoder::new();
    /// assert_eq!(decoder.decode_headers(b"\x40\x0bgrpc-status\x010")?["grpc-status"], "0");
    /// # Ok::<(), hpack_kit::http::MessageError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Decoder::decode`] and [`MessageBuilder::into_headers`].
    pub fn decode_headers(&mut self, block: &[u8]) -> Result<HeaderMap, MessageError> {
        self.finish(block, Section::Trailers)?;
        self.collector.message.take_headers(self.collector.suspects)
    }

    /// Decodes a fragment that more will follow. It may be cut at any octet. Give the last one to
    /// [`decode_request`](Self::decode_request) or its like.
    ///
    /// ```
    /// let mut decoder = hpack_kit::http::MessageDecoder::new();
    /// decoder.decode_fragment(b"\x48\x034")?;
    /// assert_eq!(decoder.decode_response(b"18")?.status, 418);
    /// # Ok::<(), hpack_kit::http::MessageError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Only [fatal](MessageError::is_fatal) ones. All others are reported when the block ends.
    pub fn decode_fragment(&mut self, fragment: &[u8]) -> Result<(), MessageError> {
        let result = self.feed(fragment, Section::Headers);
        self.collector
            .end_fragment(self.decoder.dynamic_ids().start);
        result.map_err(|error| self.collector.message.abandon(error.into()))
    }

    /// Drops the fields of the block under way, or of the next if none is, as
    /// [`Decoder::discard_block`] does. Go on feeding the block, and give its last fragment to
    /// [`decode_headers`](Self::decode_headers), which returns an empty map.
    ///
    /// ```
    /// let mut decoder = hpack_kit::http::MessageDecoder::new();
    /// decoder.discard_block();
    /// assert!(decoder.decode_headers(b"\x48\x03418")?.is_empty());
    /// assert_eq!(decoder.decode_response(b"\xbe")?.status, 418);
    /// # Ok::<(), hpack_kit::http::MessageError>(())
    /// ```
    pub fn discard_block(&mut self) {
        self.decoder.discard_block();
        self.collector.message = MessageBuilder::new();
    }

    /// See [`Decoder::set_allowed_table_size`].
    ///
    /// ```
    /// let mut decoder = hpack_kit::http::MessageDecoder::new();
    /// decoder.set_allowed_table_size(0);
    /// assert!(decoder.decode_response(b"\x88").unwrap_err().is_fatal()); // It owed a size update.
    /// ```
    pub fn set_allowed_table_size(&mut self, size: u32) {
        self.decoder.set_allowed_table_size(size);
    }

    /// See [`Decoder::set_allow_missing_size_update`].
    ///
    /// ```
    /// let mut decoder = hpack_kit::http::MessageDecoder::new();
    /// decoder.set_allow_missing_size_update(true);
    /// decoder.set_allowed_table_size(0);
    /// assert_eq!(decoder.decode_response(b"\x88")?.status, 200);
    /// # Ok::<(), hpack_kit::http::MessageError>(())
    /// ```
    pub fn set_allow_missing_size_update(&mut self, allow: bool) {
        self.decoder.set_allow_missing_size_update(allow);
    }

    /// See [`Decoder::set_max_list_size`].
    ///
    /// ```
    /// let mut decoder = hpack_kit::http::MessageDecoder::new();
    /// decoder.set_max_list_size(40);
    /// assert!(!decoder.decode_response(b"\x88").unwrap_err().is_fatal());
    /// ```
    pub fn set_max_list_size(&mut self, size: u32) {
        self.decoder.set_max_list_size(size);
    }

    /// See [`Decoder::set_max_block_size`].
    ///
    /// ```
    /// let mut decoder = hpack_kit::http::MessageDecoder::new();
    /// decoder.set_max_block_size(1);
    /// assert!(decoder.decode_response(b"\x88\x90").unwrap_err().is_fatal());
    /// ```
    pub fn set_max_block_size(&mut self, size: u32) {
        self.decoder.set_max_block_size(size);
    }

    /// Sets whether cookie crumbs are [joined](super::join_cookies) into one field, which is the
    /// default. A proxy whose next hop is HTTP/2 may keep them apart, so that each can be indexed.
    ///
    /// ```
    /// let block = b"\x82\x87\x84\x0f\x11\x03a=1\x0f\x11\x03b=2";
    /// let mut decoder = hpack_kit::http::MessageDecoder::new();
    /// assert_eq!(decoder.decode_request(block)?.headers["cookie"], "a=1; b=2");
    /// decoder.set_join_cookies(false);
    /// assert_eq!(decoder.decode_request(block)?.headers.len(), 2);
    /// # Ok::<(), hpack_kit::http::MessageError>(())
    /// ```
    pub fn set_join_cookies(&mut self, joins: bool) {
        self.collector.set_join_cookies(joins);
    }

    /// Sets whether each request gets a [`PseudoOrder`](super::PseudoOrder) in its extensions, so
    /// that it is sent on in the order in which it came. This is off by default, since an extension
    /// costs allocations.
    ///
    /// ```
    /// let mut decoder = hpack_kit::http::MessageDecoder::new();
    /// decoder.set_keep_pseudo_order(true);
    /// let (request, mut sent) = (decoder.decode_request(b"\x84\x87\x82")?, Vec::new());
    /// hpack_kit::Encoder::new().encode_request(&request, &mut sent)?;
    /// assert_eq!(sent, b"\x84\x87\x82");
    /// # Ok::<(), hpack_kit::http::MessageError>(())
    /// ```
    pub fn set_keep_pseudo_order(&mut self, keeps: bool) {
        self.keeps_pseudo_order = keeps;
    }

    /// Sets whether spaces and tabs around a value are dropped. By default they make the message
    /// malformed (RFC 9113 §8.2.1). The setting holds from the next field on.
    ///
    /// ```
    /// let mut decoder = hpack_kit::http::MessageDecoder::new();
    /// assert!(decoder.decode_response(b"\x88\x00\x01a\x021 ").is_err());
    /// decoder.set_trim_values(true);
    /// assert_eq!(decoder.decode_response(b"\x88\x00\x01a\x021 ")?.headers["a"], "1");
    /// # Ok::<(), hpack_kit::http::MessageError>(())
    /// ```
    pub fn set_trim_values(&mut self, trims: bool) {
        self.collector.trims_values = trims;
    }

    /// Sets whether a request may have an `:authority` that a `Uri` cannot hold, such as the socket
    /// path that some gRPC clients send. By default it may not. The setting holds from the next
    /// field on.
    ///
    /// The request's URI then has only a path. Its extensions have the scheme and a
    /// [`RawAuthority`](super::RawAuthority), which is a valid field value but need not name a host.
    /// With `http` and `https`, an empty authority and user information are still refused.
    ///
    /// ```
    /// use hpack_kit::http::{MessageDecoder, RawAuthority};
    ///
    /// let mut decoder = MessageDecoder::new();
    /// decoder.set_allow_raw_authority(true);
    /// let request = decoder.decode_request(b"\x83\x86\x84\x01\x02/s")?;
    /// assert_eq!(request.uri, "/");
    /// assert_eq!(request.extensions.get::<RawAuthority>().unwrap().0, "/s");
    /// # Ok::<(), hpack_kit::http::MessageError>(())
    /// ```
    pub fn set_allow_raw_authority(&mut self, allows: bool) {
        self.collector.allows_raw_authority = allows;
    }

    /// The decoder within, for its [table](Decoder::table), the [list size](Decoder::list_size) of
    /// the block under way, and any [failure](Decoder::failure).
    ///
    /// ```
    /// let mut messages = hpack_kit::http::MessageDecoder::new();
    /// messages.decode_response(b"\x48\x03418")?;
    /// assert_eq!(messages.decoder().table().len(), 1);
    /// messages.decode_fragment(b"\xbe")?;
    /// assert_eq!(messages.decoder().list_size(), 42);
    /// # Ok::<(), hpack_kit::http::MessageError>(())
    /// ```
    pub fn decoder(&self) -> &Decoder {
        &self.decoder
    }

    /// Decodes the last fragment of a block, and leaves its fields in the collector's message.
    fn finish(&mut self, fragment: &[u8], section: Section) -> Result<(), MessageError> {
        let result = self.feed(fragment, section);
        self.collector.end_block();
        self.collector
            .end_fragment(self.decoder.dynamic_ids().start);
        let result = result.and_then(|()| self.decoder.end_block());
        result.map_err(|error| self.collector.message.abandon(error.into()))
    }

    fn feed(&mut self, fragment: &[u8], section: Section) -> Result<(), DecodeError> {
        self.collector.section = section;
        self.decoder.decode_fragment(
            fragment,
            #[inline(always)]
            |field| self.collector.push(field),
        )
    }
}

/// Takes over a decoder, with its settings and its table. Do so between blocks.
///
/// ```
/// use hpack_kit::{Decoder, http::MessageDecoder};
///
/// let messages = MessageDecoder::from(Decoder::with_table_size(256));
/// assert_eq!(messages.decoder().table().max_size(), 256);
/// ```
impl From<Decoder> for MessageDecoder {
    fn from(decoder: Decoder) -> Self {
        let collector = Collector::new(decoder.dynamic_ids().start);
        Self {
            decoder,
            collector,
            keeps_pseudo_order: false,
        }
    }
}

impl Default for MessageDecoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for MessageDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MessageDecoder")
            .field("decoder", &self.decoder)
            .finish_non_exhaustive()
    }
}

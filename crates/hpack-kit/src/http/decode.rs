//! Blocks to messages.

use alloc::string::String;
use core::fmt;

use http::uri::{self, Authority, PathAndQuery, Scheme};
use http::{
    Extensions, HeaderMap, HeaderName, HeaderValue, Method, StatusCode, Uri, Version, request,
    response,
};

use super::{MessageError, NeverIndexed, Protocol, Pseudo, check_field};
use crate::{Decoder, Field};

impl Decoder {
    /// Decodes a whole block as a request. Needs the feature `http`.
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

/// Collects the fields of a block that arrives in fragments.
///
/// ```
/// use hpack_kit::http::MessageBuilder;
///
/// let (mut decoder, mut message) = (hpack_kit::Decoder::new(), MessageBuilder::new());
/// decoder.decode_fragment(b"\x48\x034", |field| message.push(field))?;
/// decoder.decode(b"18", |field| message.push(field))?;
/// assert_eq!(message.into_response()?.status, 418);
/// # Ok::<(), hpack_kit::http::MessageError>(())
/// ```
#[derive(Clone, Default)]
pub struct MessageBuilder {
    method: Option<Method>,
    scheme: Option<Scheme>,
    authority: Option<Authority>,
    path: Option<PathAndQuery>,
    protocol: Option<Protocol>,
    status: Option<StatusCode>,
    seen: [bool; Pseudo::ALL.len()],
    marks: NeverIndexed,
    headers: HeaderMap,
    error: Option<MessageError>,
}

impl MessageBuilder {
    /// Makes a builder with no fields.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds the next field. The first that is invalid is reported at the end, and later ones are
    /// ignored.
    pub fn push(&mut self, field: Field<'_>) {
        if self.error.is_none() {
            let is_pseudo = field.name().starts_with(b":");
            self.error = if is_pseudo {
                self.push_pseudo(field)
            } else {
                self.push_regular(field)
            }
            .err();
        }
    }

    /// Makes a request. A `Uri` cannot hold a scheme without an authority, so such a [`Scheme`] goes
    /// into the extensions, as does any [`Protocol`].
    ///
    /// # Errors
    ///
    /// If a field was invalid, or the pseudo-header fields are not a request's (RFC 9113 §8.3.1
    /// and §8.5).
    pub fn into_request(mut self) -> Result<request::Parts, MessageError> {
        use Pseudo::{Authority, Method, Path, Protocol, Scheme};
        match (
            self.method == Some(http::Method::CONNECT),
            self.protocol.is_some(),
        ) {
            (true, false) => self.check(&[Method, Authority], &[]),
            (true, true) => self.check(&[Method, Scheme, Path, Protocol], &[Authority]),
            (false, _) => self.check(&[Method, Scheme, Path], &[Authority]),
        }?;
        let (mut request, ()) = http::Request::new(()).into_parts();
        request.extensions = self.extensions();
        if let Some(scheme) = self.scheme.take_if(|_| self.authority.is_none()) {
            request.extensions.insert(scheme);
        }
        let mut uri = uri::Parts::default();
        (uri.scheme, uri.authority, uri.path_and_query) = (self.scheme, self.authority, self.path);
        request.uri = Uri::from_parts(uri)
            .map_err(|_| MessageError::BadValue(Path.name().as_bytes().into()))?;
        (request.method, request.version, request.headers) = (
            self.method.unwrap_or_default(),
            Version::HTTP_2,
            self.headers,
        );
        Ok(request)
    }

    /// Makes a response.
    ///
    /// # Errors
    ///
    /// If a field was invalid, or `:status` is not the only pseudo-header field.
    pub fn into_response(mut self) -> Result<response::Parts, MessageError> {
        self.check(&[Pseudo::Status], &[])?;
        let (mut response, ()) = http::Response::new(()).into_parts();
        response.extensions = self.extensions();
        (response.status, response.version, response.headers) = (
            self.status.unwrap_or_default(),
            Version::HTTP_2,
            self.headers,
        );
        Ok(response)
    }

    /// Makes trailers.
    ///
    /// # Errors
    ///
    /// If a field was invalid, or was a pseudo-header field.
    pub fn into_headers(mut self) -> Result<HeaderMap, MessageError> {
        self.check(&[], &[])?;
        Ok(self.headers)
    }

    fn push_regular(&mut self, field: Field<'_>) -> Result<(), MessageError> {
        let name = HeaderName::from_lowercase(field.name())
            .ok()
            .filter(|name| !name.as_str().contains('"'));
        let name = name.ok_or_else(|| MessageError::BadName(field.name().into()))?;
        check_field(name.as_str(), field.value())?;
        let mut value = HeaderValue::from_bytes(field.value())
            .map_err(|_| MessageError::BadValue(field.name().into()))?;
        value.set_sensitive(field.is_never_indexed());
        self.headers
            .try_append(name, value)
            .map(drop)
            .map_err(|_| MessageError::TooManyFields)
    }

    fn push_pseudo(&mut self, field: Field<'_>) -> Result<(), MessageError> {
        let kind = Pseudo::ALL
            .into_iter()
            .find(|kind| kind.name().as_bytes() == field.name());
        let kind = kind.filter(|&kind| !self.seen[kind as usize] && self.headers.is_empty());
        let kind = kind.ok_or_else(|| MessageError::UnexpectedField(field.name().into()))?;
        (self.seen[kind as usize], self.marks.0[kind as usize]) = (true, field.is_never_indexed());
        self.parse_pseudo(kind, field.value())
            .ok_or_else(|| MessageError::BadValue(field.name().into()))
    }

    fn parse_pseudo(&mut self, kind: Pseudo, value: &[u8]) -> Option<()> {
        match kind {
            Pseudo::Method => self.method = Some(value.try_into().ok()?),
            Pseudo::Status => self.status = Some(value.try_into().ok()?),
            Pseudo::Scheme if value.first()?.is_ascii_alphabetic() => {
                self.scheme = Some(value.try_into().ok()?)
            }
            Pseudo::Authority if !value.contains(&b'@') => {
                self.authority = Some(value.try_into().ok()?)
            }
            // `PathAndQuery` would drop a fragment without a word.
            Pseudo::Path
                if (value.starts_with(b"/") || value == b"*") && !value.contains(&b'#') =>
            {
                self.path = Some(value.try_into().ok()?);
            }
            Pseudo::Protocol if !value.is_empty() && value.iter().all(u8::is_ascii_graphic) => {
                self.protocol = Some(Protocol(String::from_utf8(value.into()).ok()?));
            }
            _ => return None,
        }
        Some(())
    }

    fn check(&mut self, needed: &[Pseudo], optional: &[Pseudo]) -> Result<(), MessageError> {
        let fault = |kind: Pseudo| match (self.seen[kind as usize], needed.contains(&kind)) {
            (false, true) => Some(MessageError::MissingField(kind.name())),
            (true, false) if !optional.contains(&kind) => {
                Some(MessageError::UnexpectedField(kind.name().as_bytes().into()))
            }
            _ => None,
        };
        let missing_or_unexpected = Pseudo::ALL.into_iter().find_map(fault);
        self.error
            .take()
            .or(missing_or_unexpected)
            .map_or(Ok(()), Err)
    }

    fn extensions(&mut self) -> Extensions {
        let mut extensions = Extensions::new();
        if self.marks != NeverIndexed::default() {
            extensions.insert(self.marks);
        }
        if let Some(protocol) = self.protocol.take() {
            extensions.insert(protocol);
        }
        extensions
    }
}

impl fmt::Debug for MessageBuilder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A pseudo-header field may be never-indexed.
        f.debug_struct("MessageBuilder")
            .field("headers", &self.headers)
            .field("error", &self.error)
            .finish_non_exhaustive()
    }
}

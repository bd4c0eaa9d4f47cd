//! Fields to a message, with the rules on which fields a message has and in what order.

use core::{fmt, mem};

use bytes::Bytes;
use http::header::IntoHeaderName;
use http::uri::{self, Authority, PathAndQuery, Scheme};
use http::{
    Extensions, HeaderMap, HeaderValue, Method, StatusCode, Uri, Version, request, response,
};

use super::cache::Parsed;
use super::parse::{self, CopyValue, Name};
use super::{MessageError, NeverIndexed, Protocol, Pseudo};
use crate::Field;

/// Makes a message of fields from any source, such as a block that arrives in fragments.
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
    /// The [bits](Pseudo::bit) of the pseudo-header fields so far.
    seen: u8,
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
        if self.has_failed() {
            return;
        }
        let copy = Bytes::copy_from_slice;
        match Name::parse(field.name()) {
            Ok(Name::Pseudo(kind)) => self.push_pseudo(kind, &field, copy),
            Ok(Name::Regular(name)) => match parse::value(&field, copy) {
                Ok(value) => self.append(name, value),
                Err(error) => self.fail(error),
            },
            Err(error) => self.fail(error),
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
        self.take_request()
    }

    /// Makes a response.
    ///
    /// # Errors
    ///
    /// If a field was invalid, or `:status` is not the only pseudo-header field.
    pub fn into_response(mut self) -> Result<response::Parts, MessageError> {
        self.take_response()
    }

    /// Makes trailers.
    ///
    /// # Errors
    ///
    /// If a field was invalid, or was a pseudo-header field.
    pub fn into_headers(mut self) -> Result<HeaderMap, MessageError> {
        self.take_headers()
    }

    #[inline]
    pub(super) fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    #[inline]
    pub(super) fn headers(&self) -> &HeaderMap {
        &self.headers
    }

    #[inline]
    pub(super) fn set_headers(&mut self, headers: HeaderMap) {
        self.headers = headers;
    }

    // The methods that add a field must not be called once the message has failed.

    /// Parses and adds a pseudo-header field.
    #[inline(always)]
    pub(super) fn push_pseudo(&mut self, kind: Pseudo, field: &Field<'_>, copy: impl CopyValue) {
        let value = field.value();
        let is_valid = match kind {
            Pseudo::Method => set(&mut self.method, value.try_into().ok()),
            Pseudo::Scheme => set(&mut self.scheme, parse::scheme(value)),
            Pseudo::Authority => set(&mut self.authority, parse::authority(value, copy)),
            Pseudo::Path => set(&mut self.path, parse::path(value, copy)),
            Pseudo::Protocol => set(&mut self.protocol, parse::protocol(value)),
            Pseudo::Status => set(&mut self.status, value.try_into().ok()),
        };
        if !is_valid {
            self.fail(MessageError::BadValue(field.name().into()));
        }
        self.marks.0[kind as usize] = field.is_never_indexed();
        self.note(kind);
    }

    /// Adds a static entry that nearly every message has, or returns `false` for any other.
    #[inline(always)]
    pub(super) fn push_usual_static_entry(&mut self, index: u8) -> bool {
        match index {
            2 => self.method = Some(Method::GET),
            3 => self.method = Some(Method::POST),
            6 => self.scheme = Some(Scheme::HTTP),
            7 => self.scheme = Some(Scheme::HTTPS),
            8 => self.status = Some(StatusCode::OK),
            _ => return false,
        }
        self.note(match index {
            ..=3 => Pseudo::Method,
            4..=7 => Pseudo::Scheme,
            8.. => Pseudo::Status,
        });
        true
    }

    /// Adds a field that was parsed for an earlier message.
    #[inline(always)]
    pub(super) fn push_parsed(&mut self, parsed: &Parsed) {
        match parsed {
            Parsed::Regular(name, value) => self.append(name, share(value)),
            Parsed::Authority(authority) => {
                self.authority = Some(authority.clone());
                self.note(Pseudo::Authority);
            }
            Parsed::Path(path) => {
                self.path = Some(path.clone());
                self.note(Pseudo::Path);
            }
        }
    }

    /// The pseudo-header field that was just added, if it is of a kind worth keeping.
    #[inline(always)]
    pub(super) fn parsed(&self, kind: Pseudo) -> Option<Parsed> {
        match kind {
            Pseudo::Authority => self.authority.clone().map(Parsed::Authority),
            Pseudo::Path => self.path.clone().map(Parsed::Path),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn append(&mut self, name: impl IntoHeaderName, value: HeaderValue) {
        if self.headers.try_append(name, value).is_err() {
            self.fail(MessageError::TooManyFields);
        }
    }

    #[cold]
    pub(super) fn fail(&mut self, error: MessageError) {
        self.error = Some(error);
    }

    // The `take_` methods leave the builder empty, whether they succeed or fail.

    #[inline]
    pub(super) fn take_request(&mut self) -> Result<request::Parts, MessageError> {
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
        self.move_extensions(&mut request.extensions);
        if let Some(scheme) = self.scheme.take_if(|_| self.authority.is_none()) {
            request.extensions.insert(scheme);
        }
        let mut uri = uri::Parts::default();
        uri.scheme = self.scheme.take();
        uri.authority = self.authority.take();
        uri.path_and_query = self.path.take();
        request.uri = Uri::from_parts(uri)
            .map_err(|_| self.abandon(MessageError::BadValue(Path.name().as_bytes().into())))?;
        request.method = self.method.take().unwrap_or_default();
        request.version = Version::HTTP_2;
        mem::swap(&mut request.headers, &mut self.headers);
        Ok(request)
    }

    #[inline]
    pub(super) fn take_response(&mut self) -> Result<response::Parts, MessageError> {
        self.check(&[Pseudo::Status], &[])?;
        let (mut response, ()) = http::Response::new(()).into_parts();
        self.move_extensions(&mut response.extensions);
        response.status = self.status.take().unwrap_or_default();
        response.version = Version::HTTP_2;
        mem::swap(&mut response.headers, &mut self.headers);
        Ok(response)
    }

    #[inline]
    pub(super) fn take_headers(&mut self) -> Result<HeaderMap, MessageError> {
        self.check(&[], &[])?;
        Ok(mem::take(&mut self.headers))
    }

    /// Each pseudo-header field comes once at most, and before all regular ones (RFC 9113 §8.3).
    /// One that does not is reported as unexpected, even if its value is invalid too.
    #[inline(always)]
    fn note(&mut self, kind: Pseudo) {
        if self.seen & kind.bit() != 0 || !self.headers.is_empty() {
            self.fail(kind.unexpected());
        }
        self.seen |= kind.bit();
    }

    /// Reports the first invalid field, or else a pseudo-header field that is missing or unexpected.
    #[inline(always)]
    fn check(&mut self, needed: &[Pseudo], optional: &[Pseudo]) -> Result<(), MessageError> {
        if let Some(error) = self.error.take() {
            return Err(self.abandon(error));
        }
        let bits = |kinds: &[Pseudo]| kinds.iter().fold(0, |bits, kind| bits | kind.bit());
        let seen = mem::take(&mut self.seen);
        let wrong = (seen ^ bits(needed)) & !bits(optional);
        let error = match Pseudo::ALL.get(wrong.trailing_zeros() as usize) {
            None => return Ok(()),
            Some(kind) if seen & kind.bit() == 0 => MessageError::MissingField(kind.name()),
            Some(kind) => kind.unexpected(),
        };
        Err(self.abandon(error))
    }

    /// Drops the fields so far, and passes `error` on.
    #[cold]
    pub(super) fn abandon(&mut self, error: MessageError) -> MessageError {
        *self = Self::new();
        error
    }

    #[inline(always)]
    fn move_extensions(&mut self, extensions: &mut Extensions) {
        if self.marks != NeverIndexed::default() {
            extensions.insert(mem::take(&mut self.marks));
        }
        if let Some(protocol) = self.protocol.take() {
            extensions.insert(protocol);
        }
    }
}

/// Returns whether there was a value.
#[inline(always)]
fn set<T>(slot: &mut Option<T>, value: Option<T>) -> bool {
    *slot = value;
    slot.is_some()
}

/// As a call of its own, this writes the clone where it is needed. Inlined, it is copied just after
/// it was written, which stalls the processor.
#[inline(never)]
pub(super) fn share(value: &HeaderValue) -> HeaderValue {
    value.clone()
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

//! Fields to a message.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::{fmt, mem};

use bytes::Bytes;
use http::header::IntoHeaderName;
use http::uri::{self, Authority, PathAndQuery, Scheme};
use http::{
    Extensions, HeaderMap, HeaderValue, Method, StatusCode, Uri, Version, request, response,
};

use super::authority::AuthorityParts;
use super::cache::Parsed;
use super::cookies::join_cookies;
use super::error::MessageError;
use super::parse::{self, CopyValue, Name};
use super::pseudo::{Marks, Protocol, PseudoHeader, PseudoOrder, RawAuthority};
use super::rules::{self, ControlData, Suspects};
use crate::Field;

const ORDER_BITS: u32 = 4;

/// Makes a message of fields from any source, such as a block that arrives in fragments.
///
/// **Cookie crumbs stay apart**, so `headers["cookie"]` is only the first. Call [`join_cookies`]
/// before an application or HTTP/1.1 sees the request.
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
    raw_authority: Option<Box<RawAuthority>>,
    path: Option<PathAndQuery>,
    protocol: Option<Protocol>,
    status: Option<StatusCode>,
    /// The [bits](PseudoHeader::bit) of the pseudo-header fields so far.
    seen: u8,
    /// The same fields in order, [`ORDER_BITS`] each, with the latest lowest.
    order: u32,
    /// The authority or the path is one that only some requests may have.
    is_unusual: bool,
    /// A name has come more than once since cookies were last joined.
    has_repeated_name: bool,
    marks: Marks,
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
            Ok(Name::Regular(name)) => match parse::value(&field, &mut Suspects::default(), copy) {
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
    /// and §8.5), or `host` differs from `:authority`.
    pub fn into_request(mut self) -> Result<request::Parts, MessageError> {
        self.take_request(Suspects::ALL)
    }

    /// Makes a response.
    ///
    /// # Errors
    ///
    /// If a field was invalid or was `te`, the status is 101, or `:status` is not the only
    /// pseudo-header field.
    pub fn into_response(mut self) -> Result<response::Parts, MessageError> {
        self.take_response(Suspects::ALL)
    }

    /// Makes trailers.
    ///
    /// # Errors
    ///
    /// If a field was invalid, or was `te` or a pseudo-header field.
    pub fn into_headers(mut self) -> Result<HeaderMap, MessageError> {
        self.take_headers(Suspects::ALL)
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

    #[inline(always)]
    pub(super) fn join_cookies(&mut self) {
        if mem::take(&mut self.has_repeated_name) {
            join_cookies(&mut self.headers);
        }
    }

    /// The order of the pseudo-header fields so far.
    pub(super) fn pseudo_order(&self) -> PseudoOrder {
        let kind = |age| self.order >> (age * ORDER_BITS) & ((1 << ORDER_BITS) - 1);
        let ages = (0..self.seen.count_ones()).rev();
        PseudoOrder::new(ages.map(|age| PseudoHeader::ALL[kind(age) as usize]))
    }

    // The methods that add a field must not be called once the message has failed.

    /// Parses and adds a pseudo-header field.
    #[inline(always)]
    pub(super) fn push_pseudo(
        &mut self,
        kind: PseudoHeader,
        field: &Field<'_>,
        copy: impl CopyValue,
    ) {
        let value = field.value();
        let is_valid = match kind {
            PseudoHeader::Method => set(&mut self.method, value.try_into().ok()),
            PseudoHeader::Scheme => set(&mut self.scheme, parse::scheme(value)),
            PseudoHeader::Authority => {
                let authority = parse::authority(value, &mut self.is_unusual, copy);
                set(&mut self.authority, authority)
            }
            PseudoHeader::Path => {
                if !value.starts_with(b"/") {
                    self.is_unusual = true;
                    self.marks.is_path_empty = value != b"*";
                }
                set(&mut self.path, parse::path(value, copy))
            }
            PseudoHeader::Protocol => set(&mut self.protocol, parse::protocol(value)),
            PseudoHeader::Status => set(&mut self.status, parse::status(value)),
        };
        self.note_parsed(kind, field, is_valid);
    }

    /// Adds an `:authority` that a `Uri` cannot hold.
    #[cold]
    pub(super) fn push_raw_authority(&mut self, field: &Field<'_>) {
        self.is_unusual = true;
        let authority = parse::raw_authority(field).map(Box::new);
        let is_valid = set(&mut self.raw_authority, authority);
        self.note_parsed(PseudoHeader::Authority, field, is_valid);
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
            ..=3 => PseudoHeader::Method,
            4..=7 => PseudoHeader::Scheme,
            8.. => PseudoHeader::Status,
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
                self.note(PseudoHeader::Authority);
            }
            Parsed::Path(path) => {
                self.path = Some(path.clone());
                self.note(PseudoHeader::Path);
            }
        }
    }

    /// The pseudo-header field that was just added, if it is of a kind worth keeping and is valid
    /// in any request.
    #[inline(always)]
    pub(super) fn parsed(&self, kind: PseudoHeader) -> Option<Parsed> {
        match kind {
            _ if self.is_unusual => None,
            PseudoHeader::Authority => self.authority.clone().map(Parsed::Authority),
            PseudoHeader::Path => self.path.clone().map(Parsed::Path),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn append(&mut self, name: impl IntoHeaderName, value: HeaderValue) {
        match self.headers.try_append(name, value) {
            Ok(is_repeated) => self.has_repeated_name |= is_repeated,
            Err(_) => self.fail(MessageError::TooManyFields),
        }
    }

    #[cold]
    pub(super) fn fail(&mut self, error: MessageError) {
        self.error = Some(error);
    }

    // The `take_` methods leave the builder empty, whether they succeed or fail.

    #[inline]
    pub(super) fn take_request(
        &mut self,
        suspects: Suspects,
    ) -> Result<request::Parts, MessageError> {
        self.check(|message, seen| {
            let is_connect = message.method == Some(Method::CONNECT);
            rules::check_request_presence(seen, is_connect)?;
            if is_connect || message.is_unusual || suspects.has_host() {
                message.check_control_data()?;
            }
            Ok(())
        })?;
        let (mut request, ()) = http::Request::new(()).into_parts();
        self.move_extensions(&mut request.extensions);
        if mem::take(&mut self.is_unusual)
            && let Some(authority) = self.raw_authority.take()
        {
            request.extensions.insert(*authority);
        }
        if let Some(scheme) = self.scheme.take_if(|_| self.authority.is_none()) {
            request.extensions.insert(scheme);
        }
        let mut uri = uri::Parts::default();
        uri.scheme = self.scheme.take();
        uri.authority = self.authority.take();
        uri.path_and_query = self.path.take();
        request.uri = Uri::from_parts(uri)
            .map_err(|_| self.abandon(MessageError::bad_value(PseudoHeader::Path.name())))?;
        request.method = self.method.take().unwrap_or_default();
        request.version = Version::HTTP_2;
        mem::swap(&mut request.headers, &mut self.headers);
        Ok(request)
    }

    #[inline]
    pub(super) fn take_response(
        &mut self,
        suspects: Suspects,
    ) -> Result<response::Parts, MessageError> {
        self.check(|message, seen| {
            rules::check_presence(seen, &[PseudoHeader::Status], &[])?;
            rules::check_no_te(&message.headers, suspects)
        })?;
        let (mut response, ()) = http::Response::new(()).into_parts();
        self.move_extensions(&mut response.extensions);
        response.status = self.status.take().unwrap_or_default();
        response.version = Version::HTTP_2;
        mem::swap(&mut response.headers, &mut self.headers);
        Ok(response)
    }

    #[inline]
    pub(super) fn take_headers(&mut self, suspects: Suspects) -> Result<HeaderMap, MessageError> {
        self.check(|message, seen| {
            rules::check_presence(seen, &[], &[])?;
            rules::check_no_te(&message.headers, suspects)
        })?;
        Ok(mem::take(&mut self.headers))
    }

    #[inline(always)]
    fn note_parsed(&mut self, kind: PseudoHeader, field: &Field<'_>, is_valid: bool) {
        if !is_valid {
            self.fail(MessageError::bad_value(field.name()));
        }
        if field.is_never_indexed() {
            self.marks.never_indexed |= kind.bit();
        }
        self.note(kind);
    }

    /// Each pseudo-header field comes once at most, and before all regular ones (RFC 9113 §8.3).
    /// One that does not is reported as unexpected, even if its value is invalid too.
    #[inline(always)]
    fn note(&mut self, kind: PseudoHeader) {
        if self.seen & kind.bit() != 0 || !self.headers.is_empty() {
            self.fail(MessageError::unexpected(kind.name()));
        }
        self.seen |= kind.bit();
        self.order = self.order << ORDER_BITS | kind as u32;
    }

    /// Reports the first invalid field, or else what `rules` finds, given the message and the set of
    /// its pseudo-header fields.
    #[inline(always)]
    fn check(
        &mut self,
        rules: impl FnOnce(&Self, u8) -> Result<(), MessageError>,
    ) -> Result<(), MessageError> {
        if let Some(error) = self.error.take() {
            return Err(self.abandon(error));
        }
        let seen = mem::take(&mut self.seen);
        rules(self, seen).map_err(|error| self.abandon(error))
    }

    #[inline(never)]
    fn check_control_data(&self) -> Result<(), MessageError> {
        let authority = match (&self.authority, &self.raw_authority) {
            (Some(authority), _) => Some(authority.as_str().as_bytes()),
            (None, raw) => raw.as_ref().map(|raw| raw.0.as_bytes()),
        };
        let path = self.path.as_ref().map(PathAndQuery::as_str);
        let control_data = ControlData {
            method: self.method.as_ref().unwrap_or(&Method::GET),
            scheme: self.scheme.as_ref().map(Scheme::as_str),
            authority: authority.map(AuthorityParts::parse_leniently),
            path: if self.marks.is_path_empty {
                Some("")
            } else {
                path
            },
            protocol: self.protocol.as_ref().map(|protocol| protocol.0.as_str()),
        };
        control_data.check()?;
        control_data.check_host(&self.headers)
    }

    /// Drops the fields so far, and passes `error` on.
    #[cold]
    pub(super) fn abandon(&mut self, error: MessageError) -> MessageError {
        *self = Self::new();
        error
    }

    #[inline(always)]
    fn move_extensions(&mut self, extensions: &mut Extensions) {
        if self.marks != Marks::default() {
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
        // Any value may be a secret, whether or not it came never-indexed.
        f.debug_struct("MessageBuilder")
            .field("names", &Vec::from_iter(self.headers.keys()))
            .field("error", &self.error)
            .finish_non_exhaustive()
    }
}

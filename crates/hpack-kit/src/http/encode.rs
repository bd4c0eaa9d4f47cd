//! Messages to blocks.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::slice;

use http::uri::{Authority, Scheme};
use http::{Extensions, HeaderMap, HeaderValue, Method, Uri, header, request, response};

use super::authority::AuthorityParts;
use super::error::MessageError;
use super::pseudo::{Marks, Protocol, PseudoHeader, PseudoOrder, RawAuthority};
use super::rules::{self, ControlData, Suspects};
use crate::{Encoder, Field, Indexing, Policy};

impl<P: Policy> Encoder<P> {
    /// Appends a request's block, with its pseudo-header fields first. Needs the feature `http`.
    ///
    /// The extensions may hold a [`Protocol`] and a [`PseudoOrder`], and a [`Scheme`] or a
    /// [`RawAuthority`] for a URI that has none. User information is left out for `http`, `https`
    /// and CONNECT. With other schemes it is sent, never-indexed if it has a password.
    ///
    /// # Errors
    ///
    /// If the request would be malformed, by the rules that [`Decoder::decode_request`] applies, or is
    /// over the [list limit](Self::set_max_list_size). The encoder and `out` are then as they were.
    ///
    /// [`Decoder::decode_request`]: crate::Decoder::decode_request
    pub fn encode_request(
        &mut self,
        request: &request::Parts,
        out: &mut Vec<u8>,
    ) -> Result<(), MessageError> {
        let mut path = String::new();
        let mut pseudo = [Field::new("", ""); PseudoHeader::ALL.len()];
        let len = check_request(request, &mut path, &mut pseudo)?;
        self.encode_message(&pseudo[..len], &request.headers, out)
    }

    /// Appends a response's block, with `:status` first. Needs the feature `http`.
    ///
    /// # Errors
    ///
    /// If the status is 101, and as [`encode_headers`](Self::encode_headers).
    pub fn encode_response(
        &mut self,
        response: &response::Parts,
        out: &mut Vec<u8>,
    ) -> Result<(), MessageError> {
        if !rules::is_status(&response.status) {
            return Err(MessageError::bad_value(PseudoHeader::Status.name()));
        }
        rules::check_no_te(&response.headers, check_fields(&response.headers)?)?;
        let status = response.status.as_str().as_bytes();
        let status = pseudo_field(PseudoHeader::Status, status, marks(&response.extensions));
        self.encode_message(&[status], &response.headers, out)
    }

    /// Appends a block with no pseudo-header fields, such as trailers. Needs the feature `http`.
    ///
    /// # Errors
    ///
    /// If a field is `te` or is specific to an HTTP/1 connection, its name is not a token, or its
    /// value starts or ends with white space; or if the message is over the
    /// [list limit](Self::set_max_list_size). The encoder and `out` are then as they were.
    pub fn encode_headers(
        &mut self,
        headers: &HeaderMap,
        out: &mut Vec<u8>,
    ) -> Result<(), MessageError> {
        rules::check_no_te(headers, check_fields(headers)?)?;
        self.encode_message(&[], headers, out)
    }

    fn encode_message(
        &mut self,
        pseudo: &[Field<'_>],
        headers: &HeaderMap,
        out: &mut Vec<u8>,
    ) -> Result<(), MessageError> {
        self.check_list_size(Fields::new(pseudo, headers))?;
        self.encode(Fields::new(pseudo, headers), out);
        Ok(())
    }
}

/// A message's fields in the order in which they are sent.
struct Fields<'a> {
    pseudo: slice::Iter<'a, Field<'a>>,
    regular: header::Iter<'a, HeaderValue>,
}

impl<'a> Fields<'a> {
    #[inline(always)]
    fn new(pseudo: &'a [Field<'a>], headers: &'a HeaderMap) -> Self {
        let (pseudo, regular) = (pseudo.iter(), headers.iter());
        Self { pseudo, regular }
    }
}

impl<'a> Iterator for Fields<'a> {
    type Item = Field<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Field<'a>> {
        if let Some(field) = self.pseudo.next() {
            return Some(*field);
        }
        let (name, value) = self.regular.next()?;
        // `as_str` is inlined, and the name's `as_ref` is not.
        let field = Field::new(name.as_str(), value.as_bytes());
        Some(marked(field, value.is_sensitive()))
    }
}

fn check_fields(headers: &HeaderMap) -> Result<Suspects, MessageError> {
    let mut suspects = Suspects::default();
    for (name, value) in headers {
        rules::check_parsed_name(name)?;
        suspects |= rules::check_field(name.as_str().as_bytes(), value.as_bytes())?;
    }
    Ok(suspects)
}

/// Checks a whole request, puts its pseudo-header fields in `pseudo`, and returns their number.
/// `path_storage` keeps the path if that has to be built.
#[inline(always)]
fn check_request<'a>(
    request: &'a request::Parts,
    path_storage: &'a mut String,
    pseudo: &mut [Field<'a>; PseudoHeader::ALL.len()],
) -> Result<usize, MessageError> {
    let (method, uri, extensions) = (&request.method, &request.uri, &request.extensions);
    let mut marks = marks(extensions);
    let protocol = extensions.get().map(|Protocol(name)| name.as_str());
    let is_connect = method == Method::CONNECT;
    let (mut scheme, mut path) = (None, None);
    if !is_connect || protocol.is_some() {
        scheme = uri
            .scheme()
            .or_else(|| extensions.get())
            .map(Scheme::as_str);
    }
    let is_other_scheme = scheme.is_some_and(|scheme| !rules::is_http(scheme));
    if scheme.is_some() {
        let stays_empty = marks.is_path_empty && is_other_scheme;
        path = Some(path_and_query(uri, stays_empty, path_storage));
    }
    let authority = match uri.authority() {
        Some(authority) => Some(uri_authority(authority, is_other_scheme)?),
        None => raw_authority(extensions, &mut marks)?,
    };
    if authority.is_some_and(|(_, parts)| parts.has_password()) {
        marks.never_indexed |= PseudoHeader::Authority.bit();
    }

    let values = [
        Some(method.as_str().as_bytes()),
        scheme.map(str::as_bytes),
        authority.map(|(text, _)| text),
        path.map(str::as_bytes),
        protocol.map(str::as_bytes),
        None,
    ];
    let (mut len, mut present) = (0, 0);
    let mut add = |kind: PseudoHeader| {
        if let Some(value) = values[kind as usize] {
            pseudo[len] = pseudo_field(kind, value, marks);
            present |= kind.bit();
            len += 1;
        }
    };
    match extensions.get::<PseudoOrder>() {
        Some(order) => order.all().iter().for_each(|&kind| add(kind)),
        None => PseudoHeader::ALL.into_iter().for_each(add),
    }
    rules::check_request_presence(present, is_connect)?;

    let invalid = |kind: PseudoHeader| Err(MessageError::bad_value(kind.name()));
    if is_other_scheme && scheme.is_some_and(|scheme| !rules::is_scheme(scheme.as_bytes())) {
        return invalid(PseudoHeader::Scheme);
    } else if path.is_some_and(|path| path.len() > rules::LONGEST_PATH) {
        return invalid(PseudoHeader::Path);
    } else if protocol.is_some_and(|protocol| !rules::is_protocol(protocol.as_bytes())) {
        return invalid(PseudoHeader::Protocol);
    }
    let authority = authority.map(|(_, parts)| parts);
    let control_data = ControlData {
        method,
        scheme,
        authority,
        path,
        protocol,
    };
    control_data.check()?;
    if check_fields(&request.headers)?.has_host() {
        control_data.check_host(&request.headers)?;
    }
    Ok(len)
}

/// The text of an `:authority`, and its parts.
type ParsedAuthority<'a> = (&'a [u8], AuthorityParts<'a>);

#[inline(always)]
fn uri_authority(
    authority: &Authority,
    keeps_user_info: bool,
) -> Result<ParsedAuthority<'_>, MessageError> {
    let mut text = authority.as_str().as_bytes();
    let mut parts = AuthorityParts::parse(text);
    if !keeps_user_info && parts.is_none_or(|parts| parts.user_info.is_some()) {
        text = text.rsplit(|&octet| octet == b'@').next().unwrap_or(text);
        parts = AuthorityParts::parse(text);
    }
    let parts = parts.ok_or_else(|| MessageError::bad_value(PseudoHeader::Authority.name()))?;
    Ok((text, parts))
}

fn raw_authority<'a>(
    extensions: &'a Extensions,
    marks: &mut Marks,
) -> Result<Option<ParsedAuthority<'a>>, MessageError> {
    let Some(RawAuthority(value)) = extensions.get() else {
        return Ok(None);
    };
    let text = value.as_bytes();
    rules::check_field(PseudoHeader::Authority.name().as_bytes(), text)?;
    if value.is_sensitive() {
        marks.never_indexed |= PseudoHeader::Authority.bit();
    }
    Ok(Some((text, AuthorityParts::parse_leniently(text))))
}

/// An empty path is sent as `/` (RFC 9113 §8.3.1), unless it was received empty and may stay so.
#[inline(always)]
fn path_and_query<'a>(uri: &'a Uri, stays_empty: bool, storage: &'a mut String) -> &'a str {
    match uri.path_and_query().map_or("", |target| target.as_str()) {
        "/" if stays_empty => "",
        target if target.starts_with('/') || target == "*" => target,
        target if stays_empty && target.starts_with('?') => target,
        target => {
            *storage = format!("/{target}");
            storage
        }
    }
}

#[inline(always)]
fn marks(extensions: &Extensions) -> Marks {
    extensions.get().copied().unwrap_or_default()
}

#[inline(always)]
fn pseudo_field(kind: PseudoHeader, value: &[u8], marks: Marks) -> Field<'_> {
    let is_never_indexed = marks.never_indexed & kind.bit() != 0;
    marked(Field::new(kind.name(), value), is_never_indexed)
}

#[inline(always)]
fn marked(field: Field<'_>, is_never_indexed: bool) -> Field<'_> {
    field.with_indexing(if is_never_indexed {
        Indexing::NeverIndex
    } else {
        Indexing::Auto
    })
}

//! The start line and the fields of one message (RFC 9112 §3 to §5).

use hpack_kit::OwnedField;

use crate::input::http2::{self, RequestLine};
use crate::input::start_line::{Start, is_token};
use crate::input::{header_text, mistakes, signs};
use crate::limits::Limits;
use crate::story::Place;
use crate::syntax::find;
use crate::{Error, quoting};

fn indent(line: &[u8]) -> usize {
    line.len() - line.trim_ascii_start().len()
}

pub(super) struct Head {
    pub(super) start: Start,
    pub(super) place: Place,
    /// Names and values apart, since a folded line adds to a value.
    fields: Vec<(Vec<u8>, Vec<u8>)>,
    size: usize,
    /// The indentation of the first field, since a pasted message may be indented as a whole.
    indent: Option<usize>,
}

impl Head {
    pub(super) fn new(start: Start, place: Place) -> Self {
        Self {
            start,
            place,
            fields: Vec::new(),
            size: 0,
            indent: None,
        }
    }

    pub(super) fn is_folded(&self, line: &[u8]) -> bool {
        self.indent.is_some_and(|first| indent(line) > first)
    }

    pub(super) fn is_empty_trailers(&self) -> bool {
        matches!(self.start, Start::Trailers(_)) && self.fields.is_empty()
    }

    pub(super) fn add_line(&mut self, line: &[u8], limits: &Limits) -> Result<(), Error> {
        let is_folded = self.is_folded(line);
        // wget indents a head, and then goes on with a line that could be a field.
        if *self.indent.get_or_insert(indent(line)) > 0 && line.starts_with(b"Length: ") {
            return Err(Error::input(format!("this looks like {}", signs::WGET)));
        }
        let line = line.trim_ascii();
        if let Some((_, value)) = self.fields.last_mut().filter(|_| is_folded) {
            self.size += 1 + line.len();
            value.push(b' ');
            value.extend(line);
        } else {
            let (name, value) = header_text::split_name(line)?;
            let value = value.trim_ascii();
            self.size += hpack_kit::Field::new(&name, &value).size();
            self.fields.push((name, value.to_vec()));
        }
        limits.check_list(self.size)
    }

    pub(super) fn value(&self, name: &str) -> Option<&[u8]> {
        let field = self.fields.iter().find(|field| field.0 == name.as_bytes());
        field.map(|field| field.1.as_slice())
    }

    /// Whether this is a request whose HTTP/2 form has a scheme that the request does not give.
    pub(super) fn lacks_scheme(&self) -> bool {
        matches!(&self.start, Start::Request { target, .. } if matches!(target[0], b'/' | b'*'))
            && self.value(":scheme").is_none()
    }

    pub(super) fn into_http2(self, scheme: &str) -> Result<Vec<OwnedField>, Error> {
        let fields = self.fields.into_iter();
        let fields: Vec<_> = fields
            .map(|(name, value)| OwnedField::new(name, value))
            .collect();
        match self.start {
            Start::Request { method, target } => request(&method, &target, scheme, fields),
            Start::Response(status) => Ok(http2::response(status, &fields)),
            Start::Trailers(_) => Ok(http2::normalize(&fields)),
        }
    }
}

fn request(
    method: &[u8],
    target: &[u8],
    scheme: &str,
    mut fields: Vec<OwnedField>,
) -> Result<Vec<OwnedField>, Error> {
    let bad_target = || {
        let found = quoting::excerpt(target);
        Error::input(format!(
            "expected a path or a URL as the target, found {found}"
        ))
    };
    let none = &[][..];
    let (scheme, authority, target) = match (method, target) {
        (b"PRI", b"*") => return Err(Error::input(mistakes::PREFACE_ADVICE)),
        (b"OPTIONS", b"*") => (scheme.as_bytes(), none, none),
        (_, [b'/', ..]) => (scheme.as_bytes(), none, target),
        (b"CONNECT", _) => (scheme.as_bytes(), target, none),
        _ => split_url(target).ok_or_else(bad_target)?,
    };
    // RFC 9112 §3.2.2: the target's authority overrules `Host`.
    if !authority.is_empty() {
        fields.retain(|field| field.name() != b"host");
    }
    let line = RequestLine {
        method,
        scheme: &String::from_utf8_lossy(scheme).to_ascii_lowercase(),
        authority: str::from_utf8(authority).map_err(|_| bad_target())?,
        target,
    };
    let mut list = http2::request(&line, &fields);
    // RFC 9113 §8.3.1: with no authority to convey, there is no `:authority`.
    list.retain(|field| field.name() != b":authority" || !field.value().is_empty());
    Ok(list)
}

/// Gives the scheme, the authority without user information, and the path and query.
fn split_url(url: &[u8]) -> Option<(&[u8], &[u8], &[u8])> {
    let url = url.split(|&octet| octet == b'#').next()?;
    let scheme = Some(&url[..find(url, b"://")?]).filter(|scheme| is_token(scheme))?;
    let rest = &url[scheme.len() + 3..];
    let end = rest.iter().position(|octet| b"/?".contains(octet));
    let (authority, target) = rest.split_at(end.unwrap_or(rest.len()));
    let authority = authority.rsplit(|&octet| octet == b'@').next()?;
    Some((scheme, authority, target))
}

//! The application: it answers a request with that request's fields.

use hpack_kit::{AsField, Indexing, OwnedField};

#[derive(Default)]
pub(crate) struct Request {
    /// The header fields, then any trailer fields.
    pub(crate) fields: Vec<OwnedField>,
    /// The body is counted, not kept.
    pub(crate) body_len: u64,
    /// One of its blocks was over the list limit.
    pub(crate) too_large: bool,
}

pub(crate) struct Response {
    pub(crate) fields: Vec<OwnedField>,
    pub(crate) body: Vec<u8>,
}

impl Response {
    pub(crate) fn empty(status: &str) -> Self {
        Self {
            fields: vec![OwnedField::new(":status", status)],
            body: Vec::new(),
        }
    }
}

/// The least that RFC 9113 §8.2.1 asks. The codec carries any octets, so this is the caller's job.
pub(crate) fn is_valid(field: &OwnedField) -> bool {
    let name = field.name().strip_prefix(b":").unwrap_or(field.name());
    let value = field.value();
    let fits_name = |octet: &u8| octet.is_ascii_graphic() && !matches!(octet, b'A'..=b'Z' | b':');
    !name.is_empty()
        && name.iter().all(fits_name)
        && !value.iter().any(|octet| b"\0\r\n".contains(octet))
        && !matches!(value, [b' ' | b'\t', ..] | [.., b' ' | b'\t'])
}

/// Joins a list's `cookie` fields into one, at the place of the first (RFC 9113 §8.2.3). With the
/// feature `http`, `MessageDecoder` does this for you.
pub(crate) fn join_cookies(fields: Vec<OwnedField>) -> Vec<OwnedField> {
    let is_cookie = |field: &OwnedField| field.name() == b"cookie";
    let Some(place) = fields.iter().position(is_cookie) else {
        return fields;
    };
    let (crumbs, mut fields): (Vec<_>, Vec<_>) = fields.into_iter().partition(is_cookie);
    let values: Vec<_> = crumbs.iter().map(OwnedField::value).collect();
    // An empty last crumb leaves a space at the end, which no value may have.
    let mut cookie = OwnedField::new("cookie", values.join(&b"; "[..]).trim_ascii_end());
    if crumbs
        .iter()
        .any(|crumb| crumb.as_field().is_never_indexed())
    {
        cookie = cookie.with_indexing(Indexing::NeverIndex);
    }
    fields.insert(place, cookie);
    fields
}

pub(crate) fn respond(request: &Request) -> Response {
    if request.too_large {
        return Response::empty("431");
    }
    let mut fields = vec![
        OwnedField::new(":status", "200"),
        OwnedField::new("content-type", "text/plain"),
    ];
    fields.extend(request.fields.iter().filter_map(echoed));
    let is_head = request.fields.contains(&OwnedField::new(":method", "HEAD"));
    let body = if is_head {
        Vec::new()
    } else {
        listing(request).into_bytes()
    };
    Response { fields, body }
}

/// Returns `name` as `echo-name`, unless it is a pseudo-header field.
fn echoed(field: &OwnedField) -> Option<OwnedField> {
    if field.name().starts_with(b":") {
        return None;
    }
    // Under its new name, the encoder would not know a credential for what it is.
    let indexing = if field.as_field().is_sensitive() {
        Indexing::NeverIndex
    } else {
        Indexing::Auto
    };
    Some(OwnedField::new([b"echo-", field.name()].concat(), field.value()).with_indexing(indexing))
}

fn listing(request: &Request) -> String {
    let line = |field: &OwnedField| {
        format!(
            "{}: {}\n",
            field.name().escape_ascii(),
            field.value().escape_ascii()
        )
    };
    let lines: String = request.fields.iter().map(line).collect();
    format!("{lines}\n{} octets of body\n", request.body_len)
}

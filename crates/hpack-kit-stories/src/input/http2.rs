//! Recorded HTTP messages as HTTP/2 header lists (RFC 9113 §8.2 and §8.3).

use std::collections::HashSet;

use hpack_kit::OwnedField;
use url::Url;

use crate::Error;
use crate::limits::Limits;
use crate::syntax::find;

/// Far above DNS's 253 octets, even with user information. Parsing an origin multiplies its size.
const MAX_ORIGIN_LENGTH: usize = 64 << 10;

/// §8.2.2, which also bans whatever `connection` names.
const CONNECTION_SPECIFIC: [&[u8]; 5] = [
    b"connection",
    b"keep-alive",
    b"proxy-connection",
    b"transfer-encoding",
    b"upgrade",
];

/// What a request has outside its fields.
pub(super) struct RequestLine<'a> {
    pub(super) method: &'a [u8],
    pub(super) scheme: &'a str,
    pub(super) authority: &'a str,
    /// The path and query; may be empty.
    pub(super) target: &'a [u8],
}

pub(super) fn request(line: &RequestLine<'_>, recorded: &[OwnedField]) -> Vec<OwnedField> {
    let mut fields = normalize(recorded);
    // §8.3.1; `:host` is SPDY's name for it.
    let host = fields
        .iter()
        .find(|field| is_host(field) && !field.value().is_empty());
    let authority = host.map_or(line.authority.as_bytes(), OwnedField::value);
    let mut implied = vec![
        OwnedField::new(":method", line.method),
        OwnedField::new(":scheme", line.scheme),
        OwnedField::new(":authority", authority),
        OwnedField::new(":path", path(line)),
    ];
    // §8.5; the extended CONNECT of RFC 8441 keeps all four.
    if line.method == b"CONNECT" && !fields.iter().any(|field| field.name() == b":protocol") {
        implied.retain(|field| matches!(field.name(), b":method" | b":authority"));
    }
    fields.retain(|field| !is_host(field));
    with_pseudo_headers(implied, fields)
}

/// Gives the origin and the header list of a request, if its URL is http or https.
pub(super) fn request_to(
    method: &[u8],
    url: &[u8],
    recorded: &[OwnedField],
    limits: &Limits,
) -> Result<Option<(String, Vec<OwnedField>)>, Error> {
    let Some((origin, target)) = split_url(url.trim_ascii()) else {
        return Ok(None);
    };
    limits.check_list(method.len() + target.len())?;
    let host = origin.host_str().unwrap_or_default();
    // RFC 9113 §8.5: CONNECT names even a default port.
    let port = match method {
        b"CONNECT" => origin.port_or_known_default(),
        _ => origin.port(),
    };
    let line = RequestLine {
        method,
        scheme: origin.scheme(),
        authority: &port.map_or(host.to_owned(), |port| format!("{host}:{port}")),
        target,
    };
    let list = request(&line, recorded);
    Ok(Some((origin.origin().ascii_serialization(), list)))
}

/// Splits an http or https URL into its origin, and its path and query. These
/// stay as they were recorded, where a URL parser would rewrite them.
fn split_url(url: &[u8]) -> Option<(Url, &[u8])> {
    let url = url.split(|&octet| octet == b'#').next()?;
    let authority = find(url, b"://")? + 3;
    let end = (authority..url.len()).find(|&index| matches!(url[index], b'/' | b'?'));
    let (origin, target) = url.split_at(end.unwrap_or(url.len()));
    let origin = Some(origin).filter(|origin| origin.len() <= MAX_ORIGIN_LENGTH)?;
    let origin = Url::parse(&String::from_utf8_lossy(origin)).ok()?;
    matches!(origin.scheme(), "http" | "https").then_some((origin, target))
}

pub(super) fn response(status: u16, recorded: &[OwnedField]) -> Vec<OwnedField> {
    let mut fields = normalize(recorded);
    // A recorded `:status` may have a reason phrase, which §8.3.2 has no room for.
    fields.retain(|field| field.name() != b":status");
    with_pseudo_headers(vec![OwnedField::new(":status", status.to_string())], fields)
}

fn is_host(field: &OwnedField) -> bool {
    matches!(field.name(), b"host" | b":host")
}

fn path(line: &RequestLine<'_>) -> Vec<u8> {
    match line.target {
        [] if line.method == b"OPTIONS" => b"*".to_vec(),
        [b'/', ..] => line.target.to_vec(),
        query => [b"/", query].concat(),
    }
}

/// Lowercases names, trims values and drops what HTTP/2 does not carry.
pub(super) fn normalize(recorded: &[OwnedField]) -> Vec<OwnedField> {
    let lowercase = |field: &OwnedField| field.name().trim_ascii().to_ascii_lowercase();
    let names: HashSet<_> = recorded.iter().map(lowercase).collect();
    let hop_by_hop: HashSet<Vec<u8>> = recorded
        .iter()
        .filter(|field| field.name().eq_ignore_ascii_case(b"connection"))
        .flat_map(|field| tokens(field.value()))
        .filter(|token| names.contains(token))
        .chain(CONNECTION_SPECIFIC.map(<[u8]>::to_vec))
        .collect();
    let convert = |field: &OwnedField| {
        let name = lowercase(field);
        match name.as_slice() {
            b"te" => tokens(field.value())
                .any(|token| token == b"trailers")
                .then(|| OwnedField::new("te", "trailers")),
            b"" | b":version" => None,
            _ if hop_by_hop.contains(&name) => None,
            _ => Some(OwnedField::new(&name, field.value().trim_ascii())),
        }
    };
    recorded.iter().filter_map(convert).collect()
}

fn tokens(list: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    list.split(|&octet| octet == b',')
        .map(|token| token.trim_ascii().to_ascii_lowercase())
}

/// Puts pseudo-headers first, each once (§8.3). A recorded one wins over an implied one.
fn with_pseudo_headers(mut list: Vec<OwnedField>, fields: Vec<OwnedField>) -> Vec<OwnedField> {
    let (mut pseudo, regular): (Vec<_>, Vec<_>) = fields
        .into_iter()
        .partition(|field| field.name().starts_with(b":"));
    let mut recorded = HashSet::new();
    pseudo.retain(|field| recorded.insert(field.name().to_vec()));
    list.retain(|field| !recorded.contains(field.name()));
    list.extend(pseudo);
    list.extend(regular);
    list
}

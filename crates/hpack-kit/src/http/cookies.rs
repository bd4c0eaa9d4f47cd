//! Cookie crumbs to one field.

use alloc::vec::Vec;

use bytes::Bytes;
use http::header::{COOKIE, Entry};
use http::{HeaderMap, HeaderValue};

use crate::crumbs::SEPARATOR;

/// Joins all `cookie` fields into one with `"; "`, as RFC 9113 §8.2.3 demands before a request is
/// given to an application or to HTTP/1.1. The result is sensitive if any crumb is.
///
/// A [`MessageDecoder`](super::MessageDecoder) does this by default.
///
/// ```
/// let block = b"\x82\x87\x84\x0f\x11\x03a=1\x0f\x11\x03b=2";
/// let mut request = hpack_kit::Decoder::new().decode_request(block)?;
/// assert_eq!(request.headers["cookie"], "a=1");
/// hpack_kit::http::join_cookies(&mut request.headers);
/// assert_eq!(request.headers["cookie"], "a=1; b=2");
/// # Ok::<(), hpack_kit::http::MessageError>(())
/// ```
pub fn join_cookies(headers: &mut HeaderMap) {
    let crumbs = headers.get_all(COOKIE);
    if crumbs.iter().nth(1).is_none() {
        return;
    }
    let len = crumbs.iter().map(|crumb| SEPARATOR.len() + crumb.len());
    let mut joined = Vec::with_capacity(len.sum::<usize>() - SEPARATOR.len());
    let mut is_sensitive = false;
    for (position, crumb) in crumbs.iter().enumerate() {
        if position > 0 {
            joined.extend_from_slice(SEPARATOR);
        }
        joined.extend_from_slice(crumb.as_bytes());
        is_sensitive |= crumb.is_sensitive();
    }
    // An empty last crumb leaves a space at the end, and such a value could not be sent on.
    joined.pop_if(|octet| *octet == b' ');
    // Valid values and the separator always make a valid value.
    if let Ok(mut cookie) = HeaderValue::from_maybe_shared(Bytes::from(joined)) {
        cookie.set_sensitive(is_sensitive);
        replace_cookies(headers, cookie);
    }
}

/// A map makes room for a new name before it looks for an old one, so a full map must lose `cookie`
/// before it can take it again.
fn replace_cookies(headers: &mut HeaderMap, cookie: HeaderValue) {
    if let Ok(Entry::Occupied(mut crumbs)) = headers.try_entry(COOKIE) {
        crumbs.insert(cookie);
    } else {
        headers.remove(COOKIE);
        headers.insert(COOKIE, cookie);
    }
}

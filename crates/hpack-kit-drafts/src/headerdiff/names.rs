//! The name table (§3.1.2).

use std::borrow::Cow;

use crate::Direction;

/// Appendix A.1.
const REQUEST: &[&str] = &[
    "accept",
    "accept-charset",
    "accept-encoding",
    "accept-language",
    "cookie",
    "method",
    "host",
    "if-modified-since",
    "keep-alive",
    "url",
    "user-agent",
    "version",
    "proxy-connection",
    "referer",
    "accept-datetime",
    "authorization",
    "allow",
    "cache-control",
    "connection",
    "content-length",
    "content-md5",
    "content-type",
    "date",
    "expect",
    "from",
    "if-match",
    "if-none-match",
    "if-range",
    "if-unmodified-since",
    "max-forwards",
    "pragma",
    "proxy-authorization",
    "range",
    "te",
    "upgrade",
    "via",
    "warning",
];

/// Appendix A.2.
const RESPONSE: &[&str] = &[
    "age",
    "cache-control",
    "content-length",
    "content-type",
    "date",
    "etag",
    "expires",
    "last-modified",
    "server",
    "set-cookie",
    "status",
    "vary",
    "version",
    "via",
    "access-control-allow-origin",
    "accept-ranges",
    "allow",
    "connection",
    "content-disposition",
    "content-encoding",
    "content-language",
    "content-location",
    "content-md5",
    "content-range",
    "link",
    "location",
    "p3p",
    "pragma",
    "proxy-authenticate",
    "refresh",
    "retry-after",
    "strict-transport-security",
    "trailer",
    "transfer-encoding",
    "warning",
    "www-authenticate",
];

/// The form in which an encoder matches and sends a name. Only ASCII letters have a case in HTTP
/// field names, so other octets stay as they are.
#[inline]
pub(super) fn lowercase(name: &[u8]) -> Cow<'_, [u8]> {
    if name.iter().any(u8::is_ascii_uppercase) {
        Cow::Owned(name.to_ascii_lowercase())
    } else {
        Cow::Borrowed(name)
    }
}

pub(super) struct NameTable {
    initial: &'static [&'static str],
    added: Vec<Box<[u8]>>,
    added_octets: usize,
}

impl NameTable {
    pub(super) fn new(direction: Direction) -> Self {
        Self {
            initial: match direction {
                Direction::Request => REQUEST,
                Direction::Response => RESPONSE,
            },
            added: Vec::new(),
            added_octets: 0,
        }
    }

    #[inline]
    pub(super) fn len(&self) -> usize {
        self.initial.len() + self.added.len()
    }

    /// How many names the connection has added, and their octets.
    pub(super) fn added(&self) -> (usize, usize) {
        (self.added.len(), self.added_octets)
    }

    /// The name at `index`, which must be below [`Self::len`].
    #[inline]
    pub(super) fn get(&self, index: usize) -> &[u8] {
        match index.checked_sub(self.initial.len()) {
            None => self.initial[index].as_bytes(),
            Some(position) => &self.added[position],
        }
    }

    /// Returns the new name's index.
    pub(super) fn push(&mut self, name: &[u8]) -> usize {
        self.added.push(name.into());
        self.added_octets += name.len();
        self.len() - 1
    }
}

//! The pseudo-header fields, and what a message's extensions say about them.

use alloc::string::String;
use core::fmt;

use http::HeaderValue;

/// A pseudo-header field. By default they are sent in the order of this list.
///
/// ```
/// assert_eq!(hpack_kit::http::PseudoHeader::Path.name(), ":path");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PseudoHeader {
    /// `:method`
    Method,
    /// `:scheme`
    Scheme,
    /// `:authority`
    Authority,
    /// `:path`
    Path,
    /// `:protocol`
    Protocol,
    /// `:status`
    Status,
}

impl PseudoHeader {
    pub(super) const ALL: [Self; 6] = [
        Self::Method,
        Self::Scheme,
        Self::Authority,
        Self::Path,
        Self::Protocol,
        Self::Status,
    ];

    /// The field's name, with its colon.
    #[inline]
    pub const fn name(self) -> &'static str {
        match self {
            Self::Method => ":method",
            Self::Scheme => ":scheme",
            Self::Authority => ":authority",
            Self::Path => ":path",
            Self::Protocol => ":protocol",
            Self::Status => ":status",
        }
    }

    pub(super) const fn named(name: &[u8]) -> Option<Self> {
        Some(match name {
            b":method" => Self::Method,
            b":scheme" => Self::Scheme,
            b":authority" => Self::Authority,
            b":path" => Self::Path,
            b":protocol" => Self::Protocol,
            b":status" => Self::Status,
            _ => return None,
        })
    }

    /// Its bit in a set of pseudo-header fields.
    #[inline(always)]
    pub(super) fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// The order of a request's pseudo-header fields, kept in its extensions.
///
/// [`Encoder::encode_request`](crate::Encoder::encode_request) follows it, and a `MessageDecoder`
/// records it [on request](super::MessageDecoder::set_keep_pseudo_order).
///
/// ```
/// use hpack_kit::http::PseudoHeader::{Authority, Method, Path, Scheme};
/// use hpack_kit::http::PseudoOrder;
///
/// let order = PseudoOrder::new([Method, Path, Authority, Scheme]);
/// let request = http::Request::get("https://a/").extension(order).body(())?;
/// let mut wire = Vec::new();
/// hpack_kit::Encoder::new().encode_request(&request.into_parts().0, &mut wire)?;
/// assert_eq!(wire, b"\x82\x84\x41\x01a\x87");
/// assert_eq!(order.as_slice()[1], Path);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PseudoOrder {
    /// Each field once: the listed ones, and then the others in their default order.
    all: [PseudoHeader; PseudoHeader::ALL.len()],
    listed: u8,
}

impl PseudoOrder {
    /// Makes an order that starts with `fields`. Any others that a request has follow in their
    /// default order. A field that the request lacks is skipped, as is a repeat.
    pub fn new(fields: impl IntoIterator<Item = PseudoHeader>) -> Self {
        let (mut all, mut listed) = (PseudoHeader::ALL, 0);
        for field in fields {
            let unlisted = &mut all[usize::from(listed)..];
            if let Some(position) = unlisted.iter().position(|&other| other == field) {
                unlisted[..=position].rotate_right(1);
                listed += 1;
            }
        }
        Self { all, listed }
    }

    /// The fields that were listed or received, in order.
    pub fn as_slice(&self) -> &[PseudoHeader] {
        &self.all[..usize::from(self.listed)]
    }

    pub(super) fn all(&self) -> &[PseudoHeader; PseudoHeader::ALL.len()] {
        &self.all
    }
}

impl fmt::Debug for PseudoOrder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("PseudoOrder")
            .field(&self.as_slice())
            .finish()
    }
}

/// The `:protocol` of an extended CONNECT request (RFC 8441), kept in the request's extensions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Protocol(pub String);

/// An `:authority` that a `Uri` cannot hold, such as a socket's path, kept in the request's
/// extensions.
///
/// A `MessageDecoder` accepts one [on request](super::MessageDecoder::set_allow_raw_authority).
/// [`Encoder::encode_request`](crate::Encoder::encode_request) sends it if the URI has no authority.
///
/// ```
/// use hpack_kit::http::RawAuthority;
///
/// let request = http::Request::post("/")
///     .extension(http::uri::Scheme::HTTP)
///     .extension(RawAuthority("/s".parse()?))
///     .body(())?;
/// let mut wire = Vec::new();
/// hpack_kit::Encoder::new().encode_request(&request.into_parts().0, &mut wire)?;
/// assert_eq!(wire, b"\x83\x86\x41\x02/s\x84");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct RawAuthority(pub HeaderValue);

impl fmt::Debug for RawAuthority {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // What comes before an `@` may be a password.
        let mut shown = self.0.clone();
        shown.set_sensitive(self.0.is_sensitive() || self.0.as_bytes().contains(&b'@'));
        f.debug_tuple("RawAuthority").field(&shown).finish()
    }
}

/// What a `Uri` cannot say of the fields that it came from. This rides in a message's extensions,
/// so that a proxy sends on what it received.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Marks {
    /// The [bits](PseudoHeader::bit) of the fields that must stay never-indexed (RFC 7541 §7.1.3).
    pub(super) never_indexed: u8,
    /// A `Uri` shows an empty path as `/`.
    pub(super) is_path_empty: bool,
}

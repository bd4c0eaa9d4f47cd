//! What makes a message malformed (RFC 9113 §8, RFC 8441), for sending and receiving alike.
//!
//! Rules that the `http` crate's types enforce themselves are not repeated here.
//! `docs/conformance.md` lists them all.

use core::hash::{Hash, Hasher};
use core::ops::BitOrAssign;

use http::header::{HOST, TE};
use http::{HeaderMap, HeaderName, Method, StatusCode};

use super::authority::{self, AuthorityParts};
use super::error::MessageError;
use super::pseudo::PseudoHeader;

/// `PathAndQuery` keeps a 16-bit offset, and some versions of `http` do not check that it fits.
pub(super) const LONGEST_PATH: usize = u16::MAX as usize - 1;

/// Which fields a message may have, of those whose validity depends on the rest of it. Knowing that
/// it has none saves looking them up.
#[derive(Clone, Copy, Default)]
pub(super) struct Suspects(u8);

impl Suspects {
    const TE: Self = Self(1);
    const HOST: Self = Self(2);
    pub(super) const ALL: Self = Self(Self::TE.0 | Self::HOST.0);

    #[inline(always)]
    pub(super) fn has_host(self) -> bool {
        self.0 & Self::HOST.0 != 0
    }
}

impl BitOrAssign for Suspects {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// §8.2.1: `HeaderName` allows a double quote, which a token may not hold.
#[inline(always)]
pub(super) fn check_name(name: &[u8]) -> Result<(), MessageError> {
    if has_quote(name) {
        return Err(MessageError::bad_name(name));
    }
    Ok(())
}

/// As [`check_name`], but free for the names that `http` knows, which are most.
///
/// Only its `Hash` tells those apart: it gives a number for a known name, and the text of any other.
#[inline(always)]
pub(super) fn check_parsed_name(name: &HeaderName) -> Result<(), MessageError> {
    struct QuoteFinder(bool);

    impl Hasher for QuoteFinder {
        #[inline(always)]
        fn write(&mut self, text: &[u8]) {
            self.0 |= has_quote(text);
        }

        #[inline(always)]
        fn write_isize(&mut self, _: isize) {}

        fn finish(&self) -> u64 {
            self.0.into()
        }
    }

    let mut finder = QuoteFinder(false);
    name.hash(&mut finder);
    if finder.0 {
        check_name(name.as_ref())
    } else {
        Ok(())
    }
}

/// This reads a word at a time. Lengths are hard to predict, so all the usual ones take the same
/// path, with reads that overlap.
#[inline(always)]
fn has_quote(name: &[u8]) -> bool {
    const ONES: u64 = u64::MAX / 0xff;
    let quotes = |word: u64| {
        let zero_at_quotes = word ^ (ONES * u64::from(b'"'));
        zero_at_quotes.wrapping_sub(ONES) & !zero_at_quotes & (ONES << 7)
    };
    let len = name.len();
    if (4..=16).contains(&len) {
        let read = |start: usize| {
            let octets = name.get(start..).and_then(<[u8]>::first_chunk);
            octets.map_or(0, |octets| u64::from(u32::from_ne_bytes(*octets)))
        };
        let step = len / 8 * 4;
        quotes(read(0) << 32 | read(step)) | quotes(read(len - 4 - step) << 32 | read(len - 4)) != 0
    } else if let (Some(first), Some(last), ..=32) = (name.first_chunk(), name.last_chunk(), len) {
        let ends: [&[u8; 16]; 2] = [first, last];
        let ends = ends.map(|end| u128::from_ne_bytes(*end));
        ends.iter()
            .any(|&end| quotes(end as u64) | quotes((end >> 64) as u64) != 0)
    } else {
        name.contains(&b'"')
    }
}

/// The names that have rules of their own.
const SPECIAL_NAMES: [&[u8]; 7] = [
    b"host",
    b"te",
    b"connection",
    b"keep-alive",
    b"proxy-connection",
    b"transfer-encoding",
    b"upgrade",
];

/// Rules out nearly all other names by their length and first letter, with one branch.
#[inline(always)]
fn may_be_special(name: &[u8]) -> bool {
    static FIRST_LETTERS_BY_LEN: [u32; 32] = {
        let (mut letters, mut i) = ([0; 32], 0);
        while i < SPECIAL_NAMES.len() {
            letters[SPECIAL_NAMES[i].len()] |= 1 << (SPECIAL_NAMES[i][0] % 32);
            i += 1;
        }
        letters
    };
    let letters = FIRST_LETTERS_BY_LEN[name.len() % 32];
    name.first()
        .is_some_and(|first| letters >> (first % 32) & 1 != 0)
}

/// §8.2.1 and §8.2.2, for a regular field on its own.
#[inline(always)]
pub(super) fn check_field(name: &[u8], value: &[u8]) -> Result<Suspects, MessageError> {
    let suspects = match name {
        _ if !may_be_special(name) => Suspects::default(),
        b"host" => Suspects::HOST,
        b"te" if value == b"trailers" || value.eq_ignore_ascii_case(b"trailers") => Suspects::TE,
        _ if SPECIAL_NAMES.contains(&name) => return Err(MessageError::unexpected(name)),
        _ => Suspects::default(),
    };
    if has_blank_end(value) {
        return Err(MessageError::bad_value(name));
    }
    Ok(suspects)
}

#[inline(always)]
pub(super) fn is_blank(octet: &u8) -> bool {
    matches!(octet, b' ' | b'\t')
}

/// §8.2.1: a value may not start or end with white space.
#[inline(always)]
pub(super) fn has_blank_end(value: &[u8]) -> bool {
    value.first().is_some_and(is_blank) || value.last().is_some_and(is_blank)
}

/// RFC 3986 §3.1.
#[inline]
pub(super) fn is_scheme(value: &[u8]) -> bool {
    let is_allowed = |octet: &u8| octet.is_ascii_alphanumeric() || b"+-.".contains(octet);
    value.first().is_some_and(u8::is_ascii_alphabetic) && value.iter().all(is_allowed)
}

/// RFC 8441 §4: an upgrade token, which may have a version after a slash.
pub(super) fn is_protocol(value: &[u8]) -> bool {
    let is_allowed =
        |octet: &u8| octet.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(octet);
    let mut tokens = value.splitn(2, |&octet| octet == b'/');
    tokens.all(|token| !token.is_empty() && token.iter().all(is_allowed))
}

#[inline]
pub(super) fn is_http(scheme: &str) -> bool {
    matches!(scheme, "https" | "http")
        || scheme.eq_ignore_ascii_case("https")
        || scheme.eq_ignore_ascii_case("http")
}

/// §8.3: the set of [bits](PseudoHeader::bit) `present` must have all of `needed`, and no others
/// but `optional`.
#[inline(always)]
pub(super) fn check_presence(
    present: u8,
    needed: &[PseudoHeader],
    optional: &[PseudoHeader],
) -> Result<(), MessageError> {
    let bits = |kinds: &[PseudoHeader]| kinds.iter().fold(0, |bits, kind| bits | kind.bit());
    let wrong = (present ^ bits(needed)) & !bits(optional);
    match PseudoHeader::ALL.get(wrong.trailing_zeros() as usize) {
        None => Ok(()),
        Some(kind) if present & kind.bit() == 0 => Err(MessageError::MissingField(kind.name())),
        Some(kind) => Err(MessageError::unexpected(kind.name())),
    }
}

/// §8.3.1, §8.5 and RFC 8441 §4: which pseudo-header fields a request has.
#[inline(always)]
pub(super) fn check_request_presence(present: u8, is_connect: bool) -> Result<(), MessageError> {
    use PseudoHeader::{Authority, Method, Path, Protocol, Scheme};
    match (is_connect, present & Protocol.bit() != 0) {
        (true, false) => check_presence(present, &[Method, Authority], &[]),
        (true, true) => check_presence(present, &[Method, Scheme, Path, Protocol], &[Authority]),
        (false, _) => check_presence(present, &[Method, Scheme, Path], &[Authority]),
    }
}

/// The pseudo-header fields of a request that has passed [`check_request_presence`]. So only a plain
/// CONNECT has no scheme and no path.
pub(super) struct ControlData<'a> {
    pub(super) method: &'a Method,
    pub(super) scheme: Option<&'a str>,
    pub(super) authority: Option<AuthorityParts<'a>>,
    pub(super) path: Option<&'a str>,
    pub(super) protocol: Option<&'a str>,
}

impl ControlData<'_> {
    /// The rules that relate these fields to each other.
    ///
    /// A receiver need not call this unless the method is CONNECT, the authority is not
    /// [plain](AuthorityParts::is_plain), or the path does not start with a slash.
    #[inline(always)]
    pub(super) fn check(&self) -> Result<(), MessageError> {
        let is_http = self.scheme.is_some_and(is_http);
        // RFC 8441 §5: `ws` and `wss` are sent as `http` and `https`.
        let is_websocket = |protocol: &str| protocol.eq_ignore_ascii_case("websocket");
        let is_scheme_valid = is_http || !self.protocol.is_some_and(is_websocket);
        let is_authority_valid = self.authority.is_none_or(|authority| match self.scheme {
            // §8.5
            None => authority.is_plain() && authority.has_tcp_port(),
            // §8.3.1
            Some(_) => authority.is_plain() || !is_http,
        });
        // §8.3.1
        let is_path_valid = self.path.is_none_or(|path| match path.as_bytes() {
            [b'/', ..] => true,
            b"*" => self.method == Method::OPTIONS,
            _ => !is_http,
        });
        let invalid = match (is_scheme_valid, is_authority_valid, is_path_valid) {
            (true, true, true) => return Ok(()),
            (false, ..) => PseudoHeader::Scheme,
            (_, false, _) => PseudoHeader::Authority,
            (.., false) => PseudoHeader::Path,
        };
        Err(MessageError::bad_value(invalid.name()))
    }

    /// §8.3.1: every `host` field names the same entity as `:authority`. Where there is no
    /// `:authority`, the first `host` stands in for it.
    pub(super) fn check_host(&self, headers: &HeaderMap) -> Result<(), MessageError> {
        let mut authority = self.authority;
        for value in headers.get_all(HOST) {
            let host = AuthorityParts::parse_leniently(value.as_bytes());
            let authority = authority.get_or_insert(host);
            // CONNECT has no scheme, and its `host` may leave the port out (RFC 9110 §9.3.6).
            let default_port = match self.scheme {
                Some(scheme) => authority::default_port(scheme),
                None => authority.port,
            };
            let is_valid = host.user_info.is_none()
                && !(host.host.is_empty() && self.scheme.is_some_and(is_http))
                && host.is_same_as(authority, default_port);
            if !is_valid {
                return Err(MessageError::bad_value(HOST));
            }
        }
        Ok(())
    }
}

/// §8.6: HTTP/2 cannot switch protocols.
#[inline(always)]
pub(super) fn is_status(status: &StatusCode) -> bool {
    *status != StatusCode::SWITCHING_PROTOCOLS
}

/// §8.2.2: only the header section of a request may have `te`.
#[inline(always)]
pub(super) fn check_no_te(headers: &HeaderMap, suspects: Suspects) -> Result<(), MessageError> {
    if suspects.0 & Suspects::TE.0 != 0 && headers.contains_key(TE) {
        return Err(MessageError::unexpected(TE));
    }
    Ok(())
}

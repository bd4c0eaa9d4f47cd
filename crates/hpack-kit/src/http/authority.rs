//! The parts of an authority (RFC 3986 §3.2), and whether two name the same host and port.
//!
//! The `http` crate's `Authority` also takes text such as `a:b` and `a[b]c`, and compares without
//! normalizing.

use core::net::Ipv6Addr;
use core::{iter, str};

/// `[userinfo "@"] host [":" port]`
#[derive(Clone, Copy)]
pub(super) struct AuthorityParts<'a> {
    pub(super) user_info: Option<&'a [u8]>,
    pub(super) host: &'a [u8],
    /// Digits. An empty port means the same as none (RFC 3986 §6.2.3).
    pub(super) port: &'a [u8],
}

impl<'a> AuthorityParts<'a> {
    #[inline]
    pub(super) fn parse(text: &'a [u8]) -> Option<Self> {
        Self::parse_host_and_port(text).or_else(|| Self::parse_with_user_info(text))
    }

    /// Takes text that is no authority, such as a socket's path, as a host.
    pub(super) fn parse_leniently(text: &'a [u8]) -> Self {
        Self::parse(text).unwrap_or(Self {
            user_info: None,
            host: text,
            port: b"",
        })
    }

    #[inline]
    fn parse_host_and_port(text: &'a [u8]) -> Option<Self> {
        let host_len = match text.first() {
            Some(b'[') => ip_literal_len(text)?,
            _ => text.iter().take_while(|&&octet| is_in_name(octet)).count(),
        };
        let (host, port) = match text.split_at(host_len) {
            (host, port @ []) => (host, port),
            (host, [b':', port @ ..]) if port.iter().all(u8::is_ascii_digit) => (host, port),
            _ => return None,
        };
        Some(Self {
            user_info: None,
            host,
            port,
        })
    }

    #[cold]
    fn parse_with_user_info(text: &'a [u8]) -> Option<Self> {
        let end = text.iter().position(|&octet| !is_in_user_info(octet))?;
        Some(Self {
            user_info: Some(&text[..end]),
            ..Self::parse_host_and_port(text[end..].strip_prefix(b"@")?)?
        })
    }

    /// Whether there is a host and no user information, as `http`, `https` and CONNECT demand.
    #[inline]
    pub(super) fn is_plain(&self) -> bool {
        self.user_info.is_none() && !self.host.is_empty()
    }

    pub(super) fn has_password(&self) -> bool {
        self.user_info.is_some_and(|text| text.contains(&b':'))
    }

    pub(super) fn has_tcp_port(&self) -> bool {
        str::from_utf8(self.port).is_ok_and(|port| port.parse::<u16>().is_ok())
    }

    /// Compares hosts and ports as RFC 3986 §6.2.2 and §6.2.3 normalize them.
    pub(super) fn is_same_as(&self, other: &Self, default_port: &[u8]) -> bool {
        normal_port(self.port, default_port) == normal_port(other.port, default_port)
            && (self.host == other.host || normal_host(self.host).eq(normal_host(other.host)))
    }
}

/// The port that a scheme's URIs have when they name none. It is empty if we do not know it.
pub(super) fn default_port(scheme: &str) -> &'static [u8] {
    const PORTS: [(&str, &[u8]); 5] = [
        ("https", b"443"),
        ("http", b"80"),
        ("wss", b"443"),
        ("ws", b"80"),
        ("ftp", b"21"),
    ];
    let known = PORTS
        .iter()
        .find(|(name, _)| name.eq_ignore_ascii_case(scheme));
    known.map_or(b"", |(_, port)| port)
}

fn normal_port<'a>(mut port: &'a [u8], default_port: &'a [u8]) -> &'a [u8] {
    while let [b'0', rest @ ..] = port
        && !rest.is_empty()
    {
        port = rest;
    }
    if port.is_empty() { default_port } else { port }
}

/// The host in lower case, with unreserved characters no longer percent-encoded.
fn normal_host(mut host: &[u8]) -> impl Iterator<Item = u8> {
    let digit = |octet: u8| char::from(octet).to_digit(16).map(|digit| digit as u8);
    iter::from_fn(move || {
        let mut octet = *host.split_off_first()?;
        if let (b'%', [high, low, rest @ ..]) = (octet, host)
            && let (Some(high), Some(low)) = (digit(*high), digit(*low))
            && is_unreserved(high << 4 | low)
        {
            (octet, host) = (high << 4 | low, rest);
        }
        Some(octet.to_ascii_lowercase())
    })
}

/// The length of the address in brackets that `text` starts with: IPv6, with any zone, or a later
/// version.
fn ip_literal_len(text: &[u8]) -> Option<usize> {
    let end = text.iter().position(|&octet| octet == b']')?;
    let literal = str::from_utf8(text.get(1..end)?).ok()?;
    let address = literal.split('%').next()?;
    let is_valid = address.starts_with(['v', 'V']) || address.parse::<Ipv6Addr>().is_ok();
    (is_valid && literal.bytes().all(is_in_user_info)).then_some(end + 1)
}

const fn is_unreserved(octet: u8) -> bool {
    octet.is_ascii_alphanumeric() || matches!(octet, b'-' | b'.' | b'_' | b'~')
}

#[inline(always)]
fn is_in_name(octet: u8) -> bool {
    static IS_IN_NAME: [bool; 256] = {
        let mut table = [false; 256];
        let mut octet = 0_u8;
        while octet.is_ascii() {
            table[octet as usize] =
                is_unreserved(octet) || matches!(octet, b'!' | b'$'..=b',' | b';' | b'=');
            octet += 1;
        }
        table
    };
    IS_IN_NAME[usize::from(octet)]
}

fn is_in_user_info(octet: u8) -> bool {
    is_in_name(octet) || octet == b':'
}

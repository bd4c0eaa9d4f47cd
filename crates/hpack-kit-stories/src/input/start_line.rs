//! The first line of an HTTP/1.1 message (RFC 9112 §3 and §4).

use super::digits;
use crate::story::Context;

pub(super) enum Start {
    Request { method: Vec<u8>, target: Vec<u8> },
    Response(u16),
    Trailers(Context),
}

impl Start {
    pub(super) fn parse(line: &[u8]) -> Option<Self> {
        let words = line.split(|&octet| octet == b' ');
        let mut words = words
            .filter(|word| !word.is_empty())
            .map(<[u8]>::trim_ascii);
        let (first, second) = (words.next()?, words.next()?);
        if is_version(first) {
            let status = digits::number(second, 10).filter(|_| second.len() == 3)?;
            return Some(Self::Response(status.try_into().ok()?));
        }
        let is_request = is_token(first)
            && !second.starts_with(b":")
            && is_version(words.next()?)
            && words.next().is_none();
        is_request.then(|| Self::Request {
            method: first.to_vec(),
            target: second.to_vec(),
        })
    }

    pub(super) fn context(&self) -> Context {
        match self {
            Self::Request { .. } => Context::Request,
            Self::Response(_) => Context::Response,
            Self::Trailers(context) => *context,
        }
    }
}

fn is_version(word: &[u8]) -> bool {
    matches!(
        word.strip_prefix(b"HTTP/"),
        Some([b'0'..=b'9'] | [b'0'..=b'9', b'.', b'0'..=b'9'])
    )
}

/// RFC 9110 §5.6.2.
pub(super) fn is_token(text: &[u8]) -> bool {
    let fits = |octet: &u8| octet.is_ascii_alphanumeric() || b"!#$%&'*+-.^_`|~".contains(octet);
    !text.is_empty() && text.iter().all(fits)
}

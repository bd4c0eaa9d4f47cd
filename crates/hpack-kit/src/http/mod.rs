//! Encoding from and decoding into the types of the [`http`] crate. Needs the feature `http`.
//!
//! This module adds [`Encoder::encode_request`] and its like for sending, and [`MessageDecoder`] for
//! receiving. [`Decoder::decode_request`] and its like give the same results, with less memory for
//! each connection and more work for each field.
//!
//! [`HeaderValue::is_sensitive`](http::HeaderValue::is_sensitive) maps to never-indexed both ways.
//! A message that RFC 9113 §8.2 or §8.3 calls malformed fails alone: the table stays in step.
//!
//! ```
//! use hpack_kit::Encoder;
//! use hpack_kit::http::MessageDecoder;
//!
//! let request = http::Request::get("https://example.com/?q=1").header("accept", "*/*").body(())?;
//! let mut wire = Vec::new();
//! Encoder::new().encode_request(&request.into_parts().0, &mut wire)?;
//!
//! let parts = MessageDecoder::new().decode_request(&wire)?;
//! assert_eq!(parts.uri, "https://example.com/?q=1");
//! assert_eq!(parts.headers["accept"], "*/*");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Encoder::encode_request`]: crate::Encoder::encode_request
//! [`Decoder::decode_request`]: crate::Decoder::decode_request

mod builder;
mod cache;
mod collector;
mod decode;
mod encode;
mod error;
mod message_decoder;
mod parse;
mod repeat;
mod storage;

use alloc::string::String;

pub use builder::MessageBuilder;
pub use error::MessageError;
pub use message_decoder::MessageDecoder;

/// The `:protocol` of an extended CONNECT request (RFC 8441), kept in the request's extensions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Protocol(pub String);

/// The pseudo-header fields, in the order in which they are sent.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pseudo {
    Method,
    Scheme,
    Authority,
    Path,
    Protocol,
    Status,
}

impl Pseudo {
    const ALL: [Self; 6] = [
        Self::Method,
        Self::Scheme,
        Self::Authority,
        Self::Path,
        Self::Protocol,
        Self::Status,
    ];

    const fn named(name: &[u8]) -> Option<Self> {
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
    fn bit(self) -> u8 {
        1 << self as u8
    }

    #[cold]
    fn unexpected(self) -> MessageError {
        MessageError::UnexpectedField(self.name().as_bytes().into())
    }

    fn name(self) -> &'static str {
        match self {
            Self::Method => ":method",
            Self::Scheme => ":scheme",
            Self::Authority => ":authority",
            Self::Path => ":path",
            Self::Protocol => ":protocol",
            Self::Status => ":status",
        }
    }
}

/// Which pseudo-header fields came never-indexed. `Uri` has no such mark, so this rides in a
/// message's extensions, and a proxy passes it on as RFC 7541 §7.1.3 demands.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct NeverIndexed([bool; Pseudo::ALL.len()]);

/// The rules of RFC 9113 §8.2.1 and §8.2.2 that the `http` crate's types do not enforce.
#[inline]
fn check_field(name: &[u8], value: &[u8]) -> Result<(), MessageError> {
    let is_blank = |octet: Option<&u8>| matches!(octet, Some(b' ' | b'\t'));
    let is_connection_specific = match name {
        b"connection" | b"keep-alive" | b"proxy-connection" | b"transfer-encoding" | b"upgrade" => {
            true
        }
        b"te" => !value.eq_ignore_ascii_case(b"trailers"),
        _ => false,
    };
    if is_connection_specific {
        Err(MessageError::UnexpectedField(name.into()))
    } else if is_blank(value.first()) || is_blank(value.last()) {
        Err(MessageError::BadValue(name.into()))
    } else {
        Ok(())
    }
}

//! Encoding from and decoding into the types of the [`http`] crate. Needs the feature `http`.
//!
//! This module adds [`Encoder::encode_request`] and its like for sending, and [`MessageDecoder`] for
//! receiving. [`Decoder::decode_request`] and its like follow the same rules, with less memory for
//! each connection and more work for each field, but they do not [join cookies](join_cookies).
//!
//! [`HeaderValue::is_sensitive`](http::HeaderValue::is_sensitive) maps to never-indexed both ways.
//! A message whose fields make it malformed (RFC 9113 §8, RFC 8441) is neither sent nor accepted. It
//! fails alone: the table stays in step. Rules that need frames or a body, such as that on
//! `content-length`, are the caller's.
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

mod authority;
mod builder;
mod cache;
mod collector;
mod cookies;
mod decode;
mod encode;
mod error;
mod message_decoder;
mod parse;
mod pseudo;
mod repeat;
mod rules;
mod storage;

pub use builder::MessageBuilder;
pub use cookies::join_cookies;
pub use error::MessageError;
pub use message_decoder::MessageDecoder;
pub use pseudo::{Protocol, PseudoHeader, PseudoOrder, RawAuthority};

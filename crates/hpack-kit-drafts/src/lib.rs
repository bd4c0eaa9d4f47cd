//! The four designs that led to HPACK (RFC 7541), each with an encoder and a decoder.

#![forbid(unsafe_code)]

mod delivery;
mod differential;
pub mod draft01;
pub mod draft03;
pub mod draft06;
mod error;
pub mod headerdiff;
mod reader;
mod settings;

pub use error::{DecodeError, EncodeError, ErrorKind};
pub use settings::{Direction, LengthPrefix};

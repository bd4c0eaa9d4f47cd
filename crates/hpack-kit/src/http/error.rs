//! Why a message could not be encoded or decoded.

use alloc::boxed::Box;
use core::fmt;

use crate::{DecodeError, EncodeError};

/// Why a message was refused. Each variant about a field holds its name, and never its value.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum MessageError {
    /// The block itself was refused.
    Decode(DecodeError),
    /// A name is not a lowercase token.
    BadName(Box<[u8]>),
    /// A value is not valid for its name, or does not fit the rest of the message.
    BadValue(Box<[u8]>),
    /// A field is specific to an HTTP/1 connection, or is a pseudo-header field that is unknown,
    /// repeated, late or of another kind of message.
    UnexpectedField(Box<[u8]>),
    /// A pseudo-header field that the message needs is missing.
    MissingField(&'static str),
    /// There are more fields than a `HeaderMap` holds.
    TooManyFields,
    /// The list is over the [peer's limit](crate::Encoder::set_max_list_size), and nothing was sent.
    Encode(EncodeError),
}

impl MessageError {
    /// Whether the connection must end. If not, only this message is lost: reset its stream.
    pub fn is_fatal(&self) -> bool {
        matches!(self, Self::Decode(error) if error.is_fatal())
    }

    #[cold]
    pub(super) fn bad_name(name: &[u8]) -> Self {
        Self::BadName(name.into())
    }

    #[cold]
    pub(super) fn bad_value(name: impl AsRef<[u8]>) -> Self {
        Self::BadValue(name.as_ref().into())
    }

    #[cold]
    pub(super) fn unexpected(name: impl AsRef<[u8]>) -> Self {
        Self::UnexpectedField(name.as_ref().into())
    }
}

impl From<DecodeError> for MessageError {
    fn from(error: DecodeError) -> Self {
        Self::Decode(error)
    }
}

impl From<EncodeError> for MessageError {
    fn from(error: EncodeError) -> Self {
        Self::Encode(error)
    }
}

/// Shows names as text, where the derived form would list their octets as numbers.
impl fmt::Debug for MessageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (variant, name) = match self {
            Self::Decode(error) => return f.debug_tuple("Decode").field(error).finish(),
            Self::Encode(error) => return f.debug_tuple("Encode").field(error).finish(),
            Self::TooManyFields => return f.write_str("TooManyFields"),
            Self::BadName(name) => ("BadName", &name[..]),
            Self::BadValue(name) => ("BadValue", &name[..]),
            Self::UnexpectedField(name) => ("UnexpectedField", &name[..]),
            Self::MissingField(name) => ("MissingField", name.as_bytes()),
        };
        write!(f, "{variant}(\"{}\")", name.escape_ascii())
    }
}

impl fmt::Display for MessageError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST_NAME_SHOWN: usize = 64;
        let (name, fault) = match self {
            Self::Decode(error) => return error.fmt(f),
            Self::Encode(error) => return error.fmt(f),
            Self::TooManyFields => {
                return f.write_str("the message has more fields than a HeaderMap holds");
            }
            Self::BadName(name) => (&name[..], "has an invalid name"),
            Self::BadValue(name) if **name == *b"host" => (
                &name[..],
                "has an invalid value, or differs from \":authority\"",
            ),
            Self::BadValue(name) => (&name[..], "has an invalid value"),
            Self::UnexpectedField(name) => (&name[..], "is not allowed here"),
            Self::MissingField(name) => (name.as_bytes(), "is missing"),
        };
        let shown = &name[..name.len().min(LONGEST_NAME_SHOWN)];
        write!(f, "the field \"{}\" {fault}", shown.escape_ascii())
    }
}

impl core::error::Error for MessageError {}

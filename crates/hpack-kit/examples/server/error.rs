//! Why a stream or a connection ends early.

use std::{fmt, io};

/// The error codes that this server sends (RFC 9113 §7).
#[derive(Clone, Copy, Debug)]
pub(crate) enum Code {
    Protocol = 0x1,
    Internal = 0x2,
    FlowControl = 0x3,
    StreamClosed = 0x5,
    FrameSize = 0x6,
    RefusedStream = 0x7,
    Compression = 0x9,
    EnhanceYourCalm = 0xb,
}

impl Code {
    pub(crate) fn octets(self) -> [u8; 4] {
        (self as u32).to_be_bytes()
    }

    /// A connection error with this code.
    pub(crate) fn because(self, reason: impl ToString) -> Error {
        Error::Peer(self, reason.to_string())
    }
}

/// The end of a connection.
#[derive(Debug)]
pub(crate) enum Error {
    Io(io::Error),
    /// The peer broke a rule or a limit, and is told so in a GOAWAY.
    Peer(Code, String),
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::Peer(code, reason) => write!(f, "{reason} (error code {:#x})", *code as u32),
        }
    }
}

//! What ends a stream or a connection.

use quinn::{ConnectionError, ReadError, VarInt, WriteError};

/// The error codes of RFC 9114 §8.1 that this server sends. Those of QPACK come from the library.
#[derive(Clone, Copy, Debug)]
pub enum Code {
    NoError = 0x100,
    Internal = 0x102,
    StreamCreation = 0x103,
    ClosedCriticalStream = 0x104,
    FrameUnexpected = 0x105,
    Frame = 0x106,
    Id = 0x108,
    Settings = 0x109,
    MissingSettings = 0x10a,
    RequestCancelled = 0x10c,
    RequestIncomplete = 0x10d,
    Message = 0x10e,
}

impl From<Code> for VarInt {
    fn from(code: Code) -> Self {
        Self::from_u32(code as u32)
    }
}

#[derive(Debug)]
pub enum Error {
    /// The connection must be closed, with this code and reason.
    Connection(VarInt, String),
    /// The connection has ended already.
    Lost,
    /// The stream is lost, and the connection goes on.
    Stream(Code),
    /// A header list is over the limit, and the connection goes on.
    TooLarge,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub const CANCELLED: Self = Self::Stream(Code::RequestCancelled);

    pub fn connection(code: Code, reason: impl Into<String>) -> Self {
        Self::Connection(code.into(), reason.into())
    }

    /// A connection cannot go on without a control, encoder or decoder stream.
    pub fn on_critical_stream(self) -> Self {
        match self {
            Self::Stream(_) => {
                Self::connection(Code::ClosedCriticalStream, "a critical stream ended")
            }
            other => other,
        }
    }
}

impl From<hpack_kit_qpack::Error> for Error {
    fn from(error: hpack_kit_qpack::Error) -> Self {
        if error.is_fatal() {
            Self::Connection(VarInt::from_u32(error.code() as u32), error.to_string())
        } else {
            Self::TooLarge
        }
    }
}

impl From<hpack_kit::http::MessageError> for Error {
    fn from(_: hpack_kit::http::MessageError) -> Self {
        Self::Stream(Code::Message)
    }
}

impl From<ConnectionError> for Error {
    fn from(_: ConnectionError) -> Self {
        Self::Lost
    }
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        match error {
            ReadError::ConnectionLost(_) => Self::Lost,
            _ => Self::CANCELLED,
        }
    }
}

impl From<WriteError> for Error {
    fn from(error: WriteError) -> Self {
        match error {
            WriteError::ConnectionLost(_) => Self::Lost,
            _ => Self::CANCELLED,
        }
    }
}

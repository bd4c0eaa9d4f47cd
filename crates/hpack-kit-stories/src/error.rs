//! Why reading or writing could not go on.

use std::{fmt, io};

use crate::quoting;

/// A failure of the input or of the output. Its `Display` is safe on a terminal.
#[derive(Debug)]
pub enum Error {
    /// The input is unreadable or wrong. The message gives the place, then the cause.
    Input(String),
    /// The results could not be written.
    Output(io::Error),
}

impl Error {
    /// An input error with this message.
    pub fn input(cause: impl fmt::Display) -> Self {
        Self::Input(cause.to_string())
    }

    /// Puts a wider place in front of the message of an input error.
    pub fn at(self, place: impl fmt::Display) -> Self {
        match self {
            Self::Input(message) => Self::Input(format!("{place}: {message}")),
            Self::Output(_) => self,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(message) => f.write_str(&quoting::printable(message)),
            Self::Output(error) => write!(f, "cannot write the output: {error}"),
        }
    }
}

impl std::error::Error for Error {}

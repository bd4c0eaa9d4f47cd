//! Why some of an input could not be shown.

use std::{fmt, io};

use crate::options::Limit;

/// Something that kept part of the input from being shown. It displays as one line that gives the
/// place and the reason, and never quotes the input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub(crate) cause: Cause,
    pub(crate) message: String,
}

/// The kind of a [`Problem`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cause {
    /// Some of what was sent is not in the input.
    Missing,
    /// The input breaks the rules of its format.
    Malformed,
    /// The input holds a protocol or a link type that this crate does not read.
    Unsupported,
    /// The input needs more than this limit allows.
    Limit(Limit),
    /// A key log would let more be shown. The message says how to get one.
    KeyLog,
    /// The source could not be read.
    Io(io::ErrorKind),
}

impl Cause {
    pub(crate) fn with(self, message: impl fmt::Display) -> Problem {
        let (cause, message) = (self, message.to_string());
        Problem { cause, message }
    }
}

impl Problem {
    /// Its kind.
    pub fn cause(&self) -> Cause {
        self.cause
    }

    /// Puts a place in front of the message.
    pub(crate) fn at(self, place: impl fmt::Display) -> Self {
        self.cause.with(format_args!("{place}: {self}"))
    }
}

impl From<io::Error> for Problem {
    fn from(error: io::Error) -> Self {
        Cause::Io(error.kind()).with(error)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Problem {}

/// A number with its noun, such as "1 octet" or "1,200 octets".
pub(crate) fn count(number: u64, noun: &str) -> String {
    let mut digits = number.to_string();
    for end in (1..digits.len().saturating_sub(2)).rev().step_by(3) {
        digits.insert(end, ',');
    }
    format!("{digits} {noun}{}", if number == 1 { "" } else { "s" })
}

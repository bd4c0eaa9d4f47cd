//! Bounds JSON: its nesting, its strings, and what is held of one document.
//!
//! serde_json buffers a string of any length, and has no depth limit in the values that it skips.
//! So its input passes through a [`Meter`], which is also an argument of every function that reads
//! a value. The stream hands over one octet at a time, so the meter is always where the parser is.

use std::cell::Cell;
use std::io::{self, BufReader, Bytes, Read};

use crate::Error;
use crate::limits::{Limit, Limits};

/// No keyword is this long, and serde would copy a misplaced string whole into its message.
const MAX_KEYWORD: usize = 64 << 10;

#[derive(Default)]
pub(super) struct Meter {
    pub(super) limits: Limits,
    /// The memory that the current document takes, as estimated.
    pub(super) held: Cell<usize>,
    /// The octet that the parser was given last.
    pub(super) last_octet: Cell<u8>,
    strings: Cell<Strings>,
}

/// What is being done with the strings that the parser meets.
#[derive(Clone, Copy, Default)]
pub(super) enum Strings {
    Skipped,
    Kept,
    #[default]
    Keywords,
}

impl Meter {
    pub(super) fn new(limits: Limits) -> Self {
        Self {
            limits,
            ..Self::default()
        }
    }

    /// Passes JSON through, up to where it breaks a limit.
    pub(super) fn stream(&self, source: impl Read) -> impl Read {
        Metered {
            source: BufReader::new(source).bytes(),
            meter: self,
            depth: 0,
            string_length: None,
            is_escaped: false,
        }
    }

    pub(super) fn with_strings<T>(&self, strings: Strings, parse: impl FnOnce() -> T) -> T {
        let outer = self.strings.replace(strings);
        let parsed = parse();
        self.strings.set(outer);
        parsed
    }

    /// Counts more memory as held.
    pub(super) fn hold(&self, octets: usize) -> Result<(), Error> {
        self.held.set(self.held.get().saturating_add(octets));
        let excess = "what is held of this JSON document is more than";
        self.limits.check(Limit::Json, self.held.get(), excess)
    }
}

struct Metered<'a, R> {
    source: Bytes<BufReader<R>>,
    meter: &'a Meter,
    depth: usize,
    /// The length so far of the string that is open, as it is written.
    string_length: Option<usize>,
    is_escaped: bool,
}

impl<R> Metered<'_, R> {
    #[inline]
    fn count(&mut self, octet: u8) {
        match (&mut self.string_length, octet) {
            (Some(_), b'"') if !self.is_escaped => self.string_length = None,
            (Some(length), _) => {
                *length = length.saturating_add(1);
                self.is_escaped = octet == b'\\' && !self.is_escaped;
            }
            (None, b'"') => self.string_length = Some(0),
            (None, b'[' | b'{') => self.depth += 1,
            (None, b']' | b'}') => self.depth = self.depth.saturating_sub(1),
            (None, _) => {}
        }
    }

    #[inline]
    fn check(&self) -> Result<(), Error> {
        let limits = &self.meter.limits;
        match (self.string_length, self.meter.strings.get()) {
            (None, _) => limits.check(Limit::Depth, self.depth, "JSON is nested deeper than"),
            (Some(length), Strings::Kept) => {
                limits.check(Limit::String, length, "a JSON string is longer than")
            }
            (Some(MAX_KEYWORD..), Strings::Keywords) => {
                Err(Error::input("a long string stands where none belongs"))
            }
            _ => Ok(()),
        }
    }
}

impl<R: Read> Read for Metered<'_, R> {
    #[inline]
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.check().map_err(io::Error::other)?;
        let Some((slot, octet)) = buffer
            .first_mut()
            .and_then(|slot| Some((slot, self.source.next()?)))
        else {
            return Ok(0);
        };
        *slot = octet?;
        self.meter.last_octet.set(*slot);
        self.count(*slot);
        Ok(1)
    }
}

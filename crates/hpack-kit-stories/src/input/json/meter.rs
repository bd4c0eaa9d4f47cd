//! Bounds JSON: its nesting, its strings, and what is held of one document.
//!
//! serde_json buffers a string of any length, and has no depth limit in the values that it skips.
//! So its input passes through a [`Meter`], which is also an argument of every function that reads
//! a value. The stream never hands over more than one token, so the meter is at the parser's token.

use std::cell::{Cell, RefCell};
use std::io::{self, BufRead, BufReader, Read};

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
    /// Whether that octet is inside a string.
    pub(super) is_in_string: Cell<bool>,
    /// The lists and objects that are open at that octet.
    pub(super) depth: Cell<usize>,
    /// The text of a document that may have to be read again. It stops growing past the limit.
    pub(super) copy: RefCell<Option<Vec<u8>>>,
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
        BufReader::new(Metered {
            source: BufReader::new(source),
            meter: self,
            position: Position::default(),
        })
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
    source: BufReader<R>,
    meter: &'a Meter,
    position: Position,
}

#[derive(Clone, Copy, Default)]
struct Position {
    depth: usize,
    /// The length so far of the string that is open, as it is written.
    string_length: Option<usize>,
    is_escaped: bool,
}

impl Position {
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

    fn check(&self, meter: &Meter) -> Result<(), Error> {
        let limits = &meter.limits;
        match (self.string_length, meter.strings.get()) {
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
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut position = self.position;
        position.check(self.meter).map_err(io::Error::other)?;
        let too_long = (self.meter.limits.get(Limit::String) as usize).saturating_add(1);
        let text = self.source.fill_buf()?;
        let text = &text[..text.len().min(buffer.len())];
        // Whitespace and the inside of a string go in one piece, up to where a check is due.
        let last = text.iter().position(|&octet| {
            position.count(octet);
            match position.string_length {
                Some(length) => length == 0 || length == too_long || length == MAX_KEYWORD,
                None => !octet.is_ascii_whitespace(),
            }
        });
        let piece = &text[..last.map_or(text.len(), |last| last + 1)];
        let length = piece.len();
        buffer[..length].copy_from_slice(piece);
        self.meter.last_octet.set(*piece.last().unwrap_or(&0));
        self.meter
            .is_in_string
            .set(position.string_length.is_some());
        self.meter.depth.set(position.depth);
        let room = self.meter.limits.get(Limit::Json) as usize;
        if let Some(copy) = self
            .meter
            .copy
            .borrow_mut()
            .as_mut()
            .filter(|copy| copy.len() <= room)
        {
            copy.extend_from_slice(piece);
        }
        self.source.consume(length);
        self.position = position;
        Ok(length)
    }
}

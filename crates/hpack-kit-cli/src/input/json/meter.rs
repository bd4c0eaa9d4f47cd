//! Bounds JSON: its nesting, its strings, and what is held of one document. serde_json buffers a
//! string of any length, and has no depth limit in the values that it skips.
//!
//! serde passes no context to the values that it builds, so they and the stream under the parser
//! share the meter through the thread.

use std::cell::Cell;
use std::io::{self, BufRead, Read};

use crate::Error;
use crate::limits::{Limit, Limits};

/// No keyword or number is this long, and serde would copy it whole into its message.
const MISPLACED_LENGTH: usize = 64 << 10;

thread_local! {
    static LIMITS: Cell<Limits> = Cell::default();
    static HELD: Cell<usize> = const { Cell::new(0) };
    static STRINGS: Cell<Strings> = const { Cell::new(Strings::Short) };
    static IS_AT_BARE_VALUE: Cell<bool> = const { Cell::new(false) };
}

/// What the parser is doing with the strings that it meets.
#[derive(Clone, Copy)]
pub(super) enum Strings {
    Skipped,
    Kept,
    Short,
}

pub(super) fn with_strings<T>(strings: Strings, parse: impl FnOnce() -> T) -> T {
    let outer = STRINGS.replace(strings);
    let parsed = parse();
    STRINGS.set(outer);
    parsed
}

pub(super) fn limits() -> Limits {
    LIMITS.get()
}

/// Counts memory that the current document takes.
pub(super) fn hold(octets: usize) -> Result<(), Error> {
    HELD.set(HELD.get().saturating_add(octets));
    let excess = "what is held of this JSON document is more than";
    limits().check(Limit::Json, HELD.get(), excess)
}

pub(super) fn held() -> usize {
    HELD.get()
}

/// Forgets what was counted since [`held`] gave `mark`.
pub(super) fn release_to(mark: usize) {
    HELD.set(mark);
}

/// Whether the octet that the parser has just peeked at starts a key's number, `true` or `false`.
/// serde_json cannot be asked for "a number, or a string of any octets".
pub(super) fn is_at_bare_value() -> bool {
    IS_AT_BARE_VALUE.get()
}

/// Passes JSON through, up to where it breaks a limit.
pub(super) struct Metered<R> {
    source: R,
    scanner: Scanner,
}

struct Scanner {
    max_depth: usize,
    max_string: usize,
    depth: usize,
    /// Of the string that is open, as it is written.
    string_length: usize,
    state: State,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    BetweenStrings,
    AfterColon,
    InString,
    AfterBackslash,
}

impl<R> Metered<R> {
    pub(super) fn new(source: R, limits: Limits) -> Self {
        LIMITS.set(limits);
        let scanner = Scanner {
            max_depth: limits.get(Limit::Depth) as usize,
            max_string: limits.get(Limit::String) as usize,
            depth: 0,
            string_length: 0,
            state: State::BetweenStrings,
        };
        Self { source, scanner }
    }
}

impl Scanner {
    /// The parser asks for more only when it has used all before, so it is where the meter is.
    fn check(&self) -> Result<(), Error> {
        let (limits, length) = (limits(), self.string_length);
        limits.check(Limit::Depth, self.depth, "JSON is nested deeper than")?;
        match STRINGS.get() {
            Strings::Kept => limits.check(Limit::String, length, "a JSON string is longer than"),
            Strings::Short if length > MISPLACED_LENGTH => {
                Err(Error::input("a long string stands where none belongs"))
            }
            _ => Ok(()),
        }
    }

    /// Gives how much of `text` the parser may have before the next check.
    fn scan(&mut self, text: &[u8]) -> usize {
        IS_AT_BARE_VALUE.set(false);
        for (position, &octet) in text.iter().enumerate() {
            if self.state == State::AfterColon && matches!(octet, b'0'..=b'9' | b'-' | b't' | b'f')
            {
                // It goes alone, so that the flag is up just when the parser has it.
                if position == 0 {
                    IS_AT_BARE_VALUE.set(true);
                    self.state = State::BetweenStrings;
                }
                return position.max(1);
            }
            self.step(octet);
            if self.depth > self.max_depth
                || self.string_length.checked_sub(1) == Some(self.max_string)
            {
                return position + 1;
            }
        }
        text.len()
    }

    fn step(&mut self, octet: u8) {
        self.state = match (self.state, octet) {
            (State::InString, b'"') => {
                self.string_length = 0;
                State::BetweenStrings
            }
            (State::InString | State::AfterBackslash, _) => {
                self.string_length = self.string_length.saturating_add(1);
                match (self.state, octet) {
                    (State::InString, b'\\') => State::AfterBackslash,
                    _ => State::InString,
                }
            }
            (_, b'"') => State::InString,
            (_, b':') => State::AfterColon,
            (state, b' ' | b'\t' | b'\n') => state,
            (_, b'[' | b'{') => {
                self.depth += 1;
                State::BetweenStrings
            }
            (_, b']' | b'}') => {
                self.depth = self.depth.saturating_sub(1);
                State::BetweenStrings
            }
            _ => State::BetweenStrings,
        };
    }
}

impl<R: BufRead> Read for Metered<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.scanner.check().map_err(io::Error::other)?;
        let text = self.source.fill_buf()?;
        let text = &text[..text.len().min(buffer.len())];
        let length = self.scanner.scan(text);
        buffer[..length].copy_from_slice(&text[..length]);
        self.source.consume(length);
        Ok(length)
    }
}

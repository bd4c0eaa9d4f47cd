//! Bounds the nesting of JSON. serde_json does not, in the values that it skips.

use std::io::{self, Read};

use crate::input::limits::MAX_JSON_DEPTH;

/// Passes JSON through, up to the bracket that is nested too deep.
pub(super) struct DepthLimited<R> {
    source: R,
    depth: usize,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    BetweenStrings,
    InString,
    AfterBackslash,
}

impl<R> DepthLimited<R> {
    pub(super) fn new(source: R) -> Self {
        Self {
            source,
            depth: 0,
            state: State::BetweenStrings,
        }
    }

    fn step(&mut self, octet: u8) {
        match (self.state, octet) {
            (State::BetweenStrings, b'[' | b'{') => self.depth += 1,
            (State::BetweenStrings, b']' | b'}') => self.depth = self.depth.saturating_sub(1),
            (State::BetweenStrings, b'"') | (State::AfterBackslash, _) => {
                self.state = State::InString;
            }
            (State::InString, b'"') => self.state = State::BetweenStrings,
            (State::InString, b'\\') => self.state = State::AfterBackslash,
            _ => {}
        }
    }
}

impl<R: Read> Read for DepthLimited<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.depth > MAX_JSON_DEPTH {
            let cause = format!("JSON is nested deeper than the limit of {MAX_JSON_DEPTH}");
            return Err(io::Error::other(cause));
        }
        let length = self.source.read(buffer)?;
        let too_deep = buffer[..length].iter().position(|&octet| {
            self.step(octet);
            self.depth > MAX_JSON_DEPTH
        });
        Ok(too_deep.map_or(length, |position| position + 1))
    }
}

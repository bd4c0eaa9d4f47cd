//! Numbered lines of bounded length, without comments.

use std::io::{self, BufRead, Read};

use super::text::Text;
use crate::limits::{Limit, Limits};
use crate::story::Place;
use crate::{Error, syntax};

/// Files joined with `cat` have one at the start of each part.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub(super) struct Lines<'a> {
    text: Text<'a>,
    pub(super) limits: Limits,
    /// The current line, without its end.
    line: Vec<u8>,
    /// The number of lines taken from `text`.
    count: u64,
    /// Whether `line` was only peeked at, and is still to be given out.
    is_held: bool,
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: Text<'a>, limits: Limits) -> Self {
        Self {
            text,
            limits,
            line: Vec::new(),
            count: 0,
            is_held: false,
        }
    }

    /// Skips leading space and comments, and shows the first octet after them.
    /// It does not read that octet's line, which may be a whole HAR.
    pub(super) fn skip_to_content(&mut self) -> Result<Option<u8>, Error> {
        loop {
            match self.text.fill_buf().map_err(Error::input)?.first() {
                Some(&(b'\n' | syntax::COMMENT)) => drop(self.advance()?),
                Some(b' ' | b'\t') => self.text.consume(1),
                first => return Ok(first.copied()),
            }
        }
    }

    pub(super) fn peek(&mut self) -> Result<Option<&[u8]>, Error> {
        self.is_held = self.next()?.is_some();
        Ok(self.is_held.then_some(&self.line))
    }

    pub(super) fn next(&mut self) -> Result<Option<(Place, &[u8])>, Error> {
        while std::mem::take(&mut self.is_held) || self.advance()? {
            if self.line.trim_ascii_start().first() != Some(&syntax::COMMENT) {
                return Ok(Some((Place::Line(self.count), &self.line)));
            }
        }
        Ok(None)
    }

    /// The rest as a stream, with skipped lines left blank so that line numbers hold.
    pub(super) fn into_stream(self) -> impl Read {
        debug_assert!(!self.is_held, "a line that was peeked at would be lost");
        io::repeat(b'\n').take(self.count).chain(self.text)
    }

    fn advance(&mut self) -> Result<bool, Error> {
        let place = Place::Line(self.count + 1);
        self.line.clear();
        let length = (&mut self.text)
            .take(u64::from(self.limits.get(Limit::Line)) + 1)
            .read_until(b'\n', &mut self.line)
            .map_err(|error| Error::input(error).at(place))?;
        self.line.pop_if(|octet| *octet == b'\n');
        let checked = self
            .limits
            .check(Limit::Line, self.line.len(), "longer than");
        checked.map_err(|error| error.at(place))?;
        if self.line.starts_with(BYTE_ORDER_MARK) {
            self.line.drain(..BYTE_ORDER_MARK.len());
        }
        self.count += u64::from(length > 0);
        Ok(length > 0)
    }
}

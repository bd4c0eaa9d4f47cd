//! Numbered lines of bounded length, without comments.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

use super::colours;
use super::text::Text;
use crate::limits::{Limit, Limits};
use crate::story::Place;
use crate::{Error, syntax};

/// Files joined with `cat` have one at the start of each part.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// How far to look ahead, in octets: for a second token, and for further lines.
const MAX_INDENT: usize = 256;
const MAX_AHEAD: usize = 1 << 20;

pub(super) struct Lines<'a> {
    text: Text<'a>,
    pub(super) limits: Limits,
    /// Whether the lines that are given out lose their terminal colours.
    pub(super) removes_colours: bool,
    /// The current line, without its end.
    line: Vec<u8>,
    /// The number of lines taken from `text`.
    count: u64,
    /// Lines that were only peeked at, and are still to be given out.
    ahead: VecDeque<Vec<u8>>,
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: Text<'a>, limits: Limits) -> Self {
        Self {
            text,
            limits,
            removes_colours: false,
            line: Vec::new(),
            count: 0,
            ahead: VecDeque::new(),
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

    /// The next octets that are no space: any brackets, two more, and as many as match `known`.
    pub(super) fn opening(&mut self, known: &[u8]) -> Result<Vec<u8>, Error> {
        let (mut start, mut others) = (Vec::new(), 0);
        for position in 0..MAX_INDENT {
            if start == known || others >= 2 && !known.starts_with(&start) {
                break;
            }
            match self.text.peek_at(position).map_err(Error::input)? {
                Some(octet) if octet.is_ascii_whitespace() => {}
                Some(octet) => {
                    others += usize::from(!syntax::JSON_OPENERS.contains(&octet));
                    start.push(octet);
                }
                None => break,
            }
        }
        Ok(start)
    }

    /// The place of the line that `peek_at` shows for this index.
    pub(super) fn place_at(&self, index: usize) -> Place {
        Place::Line(self.count - self.ahead.len() as u64 + index as u64 + 1)
    }

    /// Shows a line that is yet to come, comment or not. It looks only so far ahead.
    pub(super) fn peek_at(&mut self, index: usize) -> Result<Option<&[u8]>, Error> {
        while self.ahead.len() <= index
            && self.ahead.iter().map(Vec::len).sum::<usize>() < MAX_AHEAD
            && self.advance()?
        {
            self.ahead.push_back(std::mem::take(&mut self.line));
        }
        Ok(self.ahead.get(index).map(Vec::as_slice))
    }

    pub(super) fn next(&mut self) -> Result<Option<(Place, &[u8])>, Error> {
        while let Some((place, line)) = self.next_raw()? {
            if line.trim_ascii_start().first() != Some(&syntax::COMMENT) {
                return Ok(Some((place, &self.line)));
            }
        }
        Ok(None)
    }

    /// As `next`, but hands the line over, and leaves the current one empty.
    pub(super) fn next_into(&mut self, line: &mut Vec<u8>) -> Result<Option<Place>, Error> {
        let place = self.next()?.map(|(place, _)| place);
        std::mem::swap(line, &mut self.line);
        self.line.clear();
        Ok(place)
    }

    /// The next line, even if it looks like a comment.
    pub(super) fn next_raw(&mut self) -> Result<Option<(Place, &[u8])>, Error> {
        if let Some(line) = self.ahead.pop_front() {
            self.line = line;
        } else if !self.advance()? {
            return Ok(None);
        }
        if self.removes_colours
            && let Cow::Owned(shown) = colours::remove(&self.line)
        {
            self.line = shown;
        }
        let place = Place::Line(self.count - self.ahead.len() as u64);
        Ok(Some((place, &self.line)))
    }

    pub(super) fn current(&self) -> &[u8] {
        &self.line
    }

    /// The rest as a stream, with skipped lines left blank so that line numbers hold.
    pub(super) fn into_stream(self) -> impl Read {
        let skipped = io::repeat(b'\n').take(self.count - self.ahead.len() as u64);
        let ahead = self
            .ahead
            .into_iter()
            .flat_map(|line| line.into_iter().chain(*b"\n"));
        skipped.chain(VecDeque::from_iter(ahead)).chain(self.text)
    }

    fn advance(&mut self) -> Result<bool, Error> {
        let place = Place::Line(self.count + 1);
        self.line.clear();
        let length = (&mut self.text)
            .take(u64::from(self.limits.get(Limit::Line)) + 1)
            .read_until(b'\n', &mut self.line)
            .map_err(|error| Error::input(error).at(place))?;
        self.line.pop_if(|octet| *octet == b'\n');
        let limits = &self.limits;
        let checked = limits.check(Limit::Line, self.line.len(), "longer than");
        checked.map_err(|error| error.at(place))?;
        if self.line.starts_with(BYTE_ORDER_MARK) {
            self.line.drain(..BYTE_ORDER_MARK.len());
        }
        self.count += u64::from(length > 0);
        Ok(length > 0)
    }
}

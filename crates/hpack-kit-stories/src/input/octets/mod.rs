//! Reads blocks from printed octets. A line is a row of a dump, or else any label is skipped, and
//! the rest is plain digits, bare escapes, or a list of numbers and strings.

mod block;
pub(super) mod dump;
mod label;
mod list;
mod row;
mod string;

use super::event::Sink;
use super::lines::Lines;
use super::reading::{Notation, Reading};
use super::{base64, digits, mistakes};
use crate::syntax::{self, find};
use crate::{Error, quoting};
use block::Block;
use dump::Dump;
pub(super) use label::NODE_JSON;
use list::List;

/// The octets on a full line of `xxd -p`, `od -An`, and base64 in MIME and PEM.
const WRAP_WIDTHS: [usize; 5] = [30, 16, 32, 57, 48];
const JOIN_ADVICE: &str =
    "each line is a block, so if `xxd -p` or the like wrapped one, give `--join`";

pub(super) fn read(mut lines: Lines<'_>, reading: Reading, sink: Sink<'_>) -> Result<(), Error> {
    let mut reader = Reader {
        block: Block::new(reading, lines.limits, sink)?,
        open: Open::Nothing,
        follows_full_line: false,
    };
    while let Some((place, line)) = lines.next()? {
        reader.block.place = place;
        reader.line(line.trim_ascii())?;
    }
    reader.close()?;
    reader.block.frames.finish()
}

/// What the next line may continue.
enum Open {
    Nothing,
    /// Digits that ended in a comma or a colon.
    Digits,
    /// Rows of `digits | text`, as RFC 7541 prints its examples.
    Columns,
    /// The text that `--join` has gathered, and the length of its last line.
    Joined(Vec<u8>, usize),
    List(List),
    Dump(Dump),
}

struct Reader<'a> {
    block: Block<'a>,
    open: Open,
    /// Whether the line before was as long as a tool makes it when it wraps.
    follows_full_line: bool,
}

impl Reader<'_> {
    fn line(&mut self, line: &[u8]) -> Result<(), Error> {
        let block = &mut self.block;
        let is_story_break = line == syntax::STORY_BREAK.as_bytes();
        let is_empty_block = line == syntax::EMPTY_BLOCK.as_bytes();
        let is_break = line.is_empty() || is_story_break || is_empty_block;
        match &mut self.open {
            Open::List(list) if list.continues_with(line) => return list.line(line, block),
            Open::Dump(dump) if dump.continues_with(line) => return dump.line(line, block),
            Open::Columns if row::before_bar(line).is_some() => return self.start(line),
            Open::Digits if line.first().is_some_and(u8::is_ascii_hexdigit) => {
                return self.digits(line);
            }
            Open::Joined(text, last) if !is_break => {
                // A long run of digits or escapes may be cut anywhere, but a list is cut between words.
                let tail = &text[text.len() - *last..];
                let is_run = *last >= 16 && !tail.iter().any(digits::is_separator);
                let is_base64 = block.reading.notation == Notation::Base64;
                if !is_run && !is_base64 && !tail.contains(&b'\\') {
                    text.push(b' ');
                }
                let line = label::for_joining(line, is_base64);
                text.extend(line);
                *last = line.len();
                return block.check_room(text.len() / 2);
            }
            _ => self.close()?,
        }
        self.follows_full_line &= !is_break;
        match line {
            _ if is_story_break => self.block.end_story(),
            _ if is_empty_block => self.block.whole(&[]),
            _ if is_break || label::is_decoration(line) => Ok(()),
            _ => self.start(line),
        }
    }

    fn start(&mut self, line: &[u8]) -> Result<(), Error> {
        let (notation, block) = (self.block.reading.notation, &mut self.block);
        if notation == Notation::Dump || notation == Notation::Unknown && dump::starts(line) {
            self.open = Open::Dump(Dump::start(line, block)?);
        } else if let Some(digits) = row::before_bar(line) {
            block.extend(&block.locate(digits::parse(digits))?)?;
            self.open = Open::Columns;
        } else if block.reading.joins_lines {
            block.extend(&[])?;
            let line = label::for_joining(line, notation == Notation::Base64);
            self.open = Open::Joined(line.to_vec(), line.len());
        } else {
            self.value(line)?;
        }
        Ok(())
    }

    fn value(&mut self, line: &[u8]) -> Result<(), Error> {
        let block = &mut self.block;
        if block.reading.notation == Notation::Base64 {
            block.extend(&block.locate(base64::parse(line))?)?;
            return self.end_line(&WRAP_WIDTHS[3..]);
        } else if line.starts_with(mistakes::PREFACE_LINE) {
            return block.fail(mistakes::PREFACE_ADVICE);
        }
        if str::from_utf8(label::before_comment(line)).is_err() && find(line, b"/*").is_none() {
            return block.fail("this is not text; if the input is binary, give `--input binary`");
        }
        let (label, value) = block.locate(label::split(line))?;
        let is_declared = label.ends_with(b"=");
        let is_list = list::starts(value, is_declared, block.reading.notation);
        if !(label.is_empty() || is_declared && is_list) {
            block.note(format!("skipped the label {}", quoting::excerpt(label)))?;
        }
        if is_list {
            let mut list = List::default();
            if is_declared {
                list.declare();
            }
            list.line(value, block)?;
            self.open = Open::List(list);
            Ok(())
        } else if find(value, b"\\x").is_some() || value.starts_with(b"\\") {
            let octets = string::bare(value, block)?;
            block.whole(&octets)
        } else {
            self.digits(value)
        }
    }

    fn digits(&mut self, line: &[u8]) -> Result<(), Error> {
        let digits = label::before_comment(line);
        let octets = digits::parse_separated(digits);
        let octets = octets.map_err(|error| mistakes::with_other_notation(error, line));
        self.block.extend(&self.block.locate(octets)?)?;
        if matches!(digits.last(), Some(b',' | b':')) {
            self.open = Open::Digits;
            return Ok(());
        }
        self.open = Open::Nothing;
        self.end_line(&WRAP_WIDTHS[..if digits.contains(&b' ') { 3 } else { 1 }])
    }

    /// Ends a block that took one line, which may be a piece of a longer one.
    fn end_line(&mut self, widths: &[usize]) -> Result<(), Error> {
        let width = self.block.octets.len();
        let may_wrap = !self.block.reading.joins_lines && WRAP_WIDTHS.contains(&width);
        let is_full = may_wrap && widths.contains(&width);
        if std::mem::replace(&mut self.follows_full_line, is_full) {
            self.block.note(JOIN_ADVICE)?;
        }
        self.block.end().map_err(|error| match error {
            Error::Input(cause) if may_wrap && cause.contains("truncated") => {
                Error::input(format!("{cause}; {JOIN_ADVICE}"))
            }
            error => error,
        })
    }

    fn close(&mut self) -> Result<(), Error> {
        match std::mem::replace(&mut self.open, Open::Nothing) {
            Open::Joined(text, _) => self.value(&text).and_then(|()| self.close()),
            Open::List(list) => list.close(&mut self.block),
            Open::Dump(dump) => dump.close(&mut self.block),
            _ => self.block.end(),
        }
    }
}

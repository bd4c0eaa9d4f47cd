//! Dumps with a column of offsets or addresses, which must agree with the octets of each row.

use super::block::Block;
use super::row;
use crate::input::digits;
use crate::syntax::find;
use crate::{Error, quoting};

/// Stands for rows that repeat the one before.
const REPEAT: &[u8] = b"*";

/// How a dump writes its offsets.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Style {
    width: usize,
    has_colon: bool,
}

struct Row<'a> {
    style: Style,
    digits: &'a [u8],
    rest: &'a [u8],
}

impl<'a> Row<'a> {
    fn split(line: &'a [u8]) -> Option<Self> {
        // Netty and `strace` draw a table around the row, and gdb names a symbol before the colon.
        let line = line.strip_prefix(b"|").unwrap_or(line).trim_ascii_start();
        let unprefixed = line.strip_prefix(b"0x");
        let line = unprefixed.unwrap_or(line);
        let width = line.iter().take_while(|c| c.is_ascii_hexdigit()).count();
        let (digits, rest) = line.split_at(width);
        let (has_colon, rest) = match rest {
            [b' ', b'<', ..] => (true, &rest[find(rest, b">:")? + 2..]),
            [b':' | b'|', rest @ ..] => (true, rest),
            _ => (unprefixed.is_some() && width >= 8, rest),
        };
        let is_offset = (4..=16).contains(&width) && (has_colon || unprefixed.is_none());
        (is_offset && rest.first().is_none_or(u8::is_ascii_whitespace)).then_some(Self {
            style: Style { width, has_colon },
            digits,
            rest,
        })
    }

    /// Seven digits are `od`'s default, which is octal.
    fn offset(&self) -> Option<usize> {
        let is_octal = self.style.width == 7 && !self.style.has_colon;
        digits::number(self.digits, if is_octal { 8 } else { 16 })
    }
}

/// Whether a line is the first row of a dump, and not plain hex in groups.
pub(in crate::input) fn starts(line: &[u8]) -> bool {
    let Some(row) = Row::split(line).filter(|row| !row.rest.is_empty()) else {
        return false;
    };
    let mut lengths = row::words(row.rest).map(|(_, word)| word.len());
    let has_pairs = lengths.next() == Some(2);
    let has_tab = row.rest.starts_with(b"\t");
    let is_set_apart = has_pairs && (has_tab || row.rest.starts_with(b"  "));
    let (width, is_padded) = (row.style.width, row.digits[0] == b'0');
    // The less a number looks like an offset, the more the rest must look like a row.
    match (
        line.strip_prefix(b"0x").map(|rest| &rest[width..]),
        row.digits,
    ) {
        (Some([b':', ..] | [b' ', b'<', ..]), _) => is_padded || width > 4 || has_tab,
        // Without a colon, a long number with `0x` may be the first group of plain hex.
        (Some(_), _) => is_set_apart,
        _ if row.style.has_colon => is_padded || width >= 8 && has_pairs,
        _ if is_padded && width == 7 => true,
        _ if row.offset() == Some(0) => has_pairs || width > 4,
        (_, [b'0', b'0', b'0', b'0', ..]) => is_set_apart || has_pairs && lengths.all(|n| n == 2),
        _ => is_padded && row.digits.ends_with(b"0") && is_set_apart,
    }
}

pub(super) struct Dump {
    style: Style,
    /// The offset that follows the last row.
    next: usize,
    last_row: Vec<u8>,
    has_text: bool,
    is_repeating: bool,
}

impl Dump {
    pub(super) fn start(line: &[u8], block: &mut Block<'_>) -> Result<Self, Error> {
        let Some((next, row)) = Row::split(line).and_then(|row| Some((row.offset()?, row))) else {
            let found = quoting::excerpt(line);
            return block.fail(format!("expected a dump's offset, found {found}"));
        };
        if next > 0 {
            block.note(format_args!(
                "the dump starts at offset {next:#x}, which is taken as the start of a block"
            ))?;
        }
        let mut dump = Self {
            style: row.style,
            next,
            last_row: Vec::new(),
            has_text: false,
            is_repeating: false,
        };
        dump.line(line, block)?;
        Ok(dump)
    }

    pub(super) fn continues_with(&self, line: &[u8]) -> bool {
        // `hexdump` and `od` close with an offset alone.
        let is_closed = self.last_row.is_empty();
        let may_close = self.style.width > 4 && !self.style.has_colon;
        let is_next_row = |row: Row<'_>| {
            row.style == self.style
                && row.offset() != Some(0)
                && (!row.rest.is_empty() || may_close || row.offset() == Some(self.next))
        };
        !is_closed
            && (line.is_empty() || line == REPEAT || Row::split(line).is_some_and(is_next_row))
    }

    pub(super) fn line(&mut self, line: &[u8], block: &mut Block<'_>) -> Result<(), Error> {
        let Some(row) = Row::split(line) else {
            self.is_repeating |= line == REPEAT;
            return Ok(());
        };
        if std::mem::take(&mut self.is_repeating) {
            let gap = row.offset().unwrap_or(0).saturating_sub(self.next);
            block.check_room(gap)?;
            let repeats = self.last_row.repeat(gap / self.last_row.len());
            self.append(&repeats, block)?;
        }
        if row.offset() != Some(self.next) {
            return block.fail(format!(
                "the offset is {}, but the rows before it end at {:#x}; is a row missing or cut?",
                quoting::excerpt(row.digits),
                self.next
            ));
        }
        let columns = block.locate(row::read(row.rest, self.has_text, line.starts_with(b"0x")))?;
        if columns.group_length > 1 && !self.style.has_colon {
            return block.fail(
                "this looks like plain `hexdump` or `od -x`, which swap the octets of each word; \
                 use `hexdump -C` or `xxd`, or `--input hex` if there is no offset",
            );
        }
        self.append(&columns.octets, block)?;
        (self.last_row, self.has_text) = (columns.octets, columns.has_text);
        if self.last_row.is_empty() {
            block.end()?;
        }
        Ok(())
    }

    fn append(&mut self, octets: &[u8], block: &mut Block<'_>) -> Result<(), Error> {
        self.next = self.next.saturating_add(octets.len());
        block.extend(octets)
    }

    pub(super) fn close(self, block: &mut Block<'_>) -> Result<(), Error> {
        if self.is_repeating {
            return block.fail("no offset follows the dump's `*`, so its length is unknown");
        }
        block.end()
    }
}

//! Reads blocks written in hex: a line each, or several lines of source code or of a dump.

mod block;
mod code;
mod dump;
mod escapes;
mod row;

use super::event::{Event, Sink};
use super::lines::Lines;
use super::{digits, mistakes};
use crate::Error;
use crate::story::{Place, Settings};
use crate::syntax::{self, find};
use block::Block;
pub(super) use block::Form;
use code::Code;
use dump::Dump;

/// The octets on a full line of `xxd -p`.
const XXD_WIDTH: usize = 30;
/// The same for other tools that wrap plain hex, such as `od -An`.
const OTHER_WIDTHS: [usize; 2] = [16, 32];

pub(super) fn read(mut lines: Lines<'_>, form: Form, sink: Sink<'_>) -> Result<(), Error> {
    sink(Event::Story(Settings::default()))?;
    let mut reader = Reader {
        block: Block {
            octets: Vec::new(),
            start: None,
            place: Place::Line(1),
            limits: lines.limits,
            form,
            sink,
        },
        open: Open::Nothing,
        follows_full_line: false,
    };
    while let Some((place, line)) = lines.next()? {
        reader.block.place = place;
        reader.line(line.trim_ascii())?;
    }
    reader.close()
}

/// Whether a command-line argument is written like hex, even if mistyped, and not like a path.
pub fn looks_like_hex(text: &[u8]) -> bool {
    let text = text.trim_ascii();
    let has = |octets: &[u8]| text.iter().any(|octet| octets.contains(octet));
    let is_plain = |octet: &u8| octet.is_ascii_hexdigit() || digits::is_separator(octet);
    let is_numeric = text.first().is_some_and(u8::is_ascii_digit);
    let is_code = has(b"{[(=") && find(text, b"0x").is_some() || has(b"\"'") && has(b"\\");
    let opens_literal = ["\\x", "b'", "b\"", "\"", "'"].map(str::as_bytes);
    text.iter().all(is_plain)
        || is_numeric && (!has(b"./\\") || has(b"|") || dump::starts(text))
        || is_code
        || has(b"\n")
        || digits::is_unquoted_escapes(text)
        || opens_literal.iter().any(|start| text.starts_with(start))
        || text.windows(2).filter(|pair| pair == b"\\x").count() > 1
}

/// What the next line may continue.
enum Open {
    Nothing,
    /// Digits that ended in a comma or a colon.
    Digits,
    /// Rows of `digits | text`, as RFC 7541 prints its examples.
    Columns,
    Code(Code),
    Dump(Dump),
}

struct Reader<'a> {
    block: Block<'a>,
    open: Open,
    /// Whether the last block was as long as a line of `xxd -p`.
    follows_full_line: bool,
}

impl Reader<'_> {
    fn line(&mut self, line: &[u8]) -> Result<(), Error> {
        let is_mark = |mark: &str| line == mark.as_bytes();
        match &mut self.open {
            Open::Code(code) if code.continues_with(line) => code.line(line, &mut self.block),
            Open::Dump(dump) if dump.continues_with(line) => dump.line(line, &mut self.block),
            Open::Columns if before_bar(line).is_some() => self.start(line),
            Open::Digits if line.first().is_some_and(u8::is_ascii_hexdigit) => self.digits(line),
            _ => {
                self.close()?;
                if is_mark(syntax::STORY_BREAK) {
                    (self.block.sink)(Event::Story(Settings::default()))
                } else if is_mark(syntax::EMPTY_BLOCK) {
                    self.block.extend(&[])?;
                    self.block.end()
                } else if line.is_empty() {
                    Ok(())
                } else {
                    self.start(line)
                }
            }
        }
    }

    fn start(&mut self, line: &[u8]) -> Result<(), Error> {
        let block = &mut self.block;
        if block.form == Form::Dump || block.form == Form::Unknown && dump::starts(line) {
            self.open = Open::Dump(Dump::start(line, block)?);
        } else if let Some(digits) = before_bar(line) {
            block.extend(&block.locate(digits::parse(digits))?)?;
            self.open = Open::Columns;
        } else if code::starts(line) {
            let mut code = Code::default();
            code.line(line, block)?;
            self.open = Open::Code(code);
        } else if find(line, b"\\x").is_some() || line.starts_with(b"\\") {
            block.extend(&block.locate(escapes::bare(line))?)?;
            block.end()?;
        } else if line.starts_with(mistakes::PREFACE_LINE) {
            return block.fail(mistakes::PREFACE_ADVICE);
        } else {
            self.digits(line)?;
        }
        Ok(())
    }

    fn digits(&mut self, line: &[u8]) -> Result<(), Error> {
        let digits = code::before_comment(line);
        let octets = self.block.locate(digits::parse_separated(digits))?;
        self.block.extend(&octets)?;
        if matches!(digits.last(), Some(b',' | b':')) {
            self.open = Open::Digits;
            return Ok(());
        }
        self.open = Open::Nothing;
        let width = self.block.octets.len();
        let was_full = std::mem::replace(&mut self.follows_full_line, width == XXD_WIDTH);
        let is_full = width == XXD_WIDTH || OTHER_WIDTHS.contains(&width);
        self.block.end().map_err(|error| match error {
            Error::Input(cause) if was_full || is_full && cause.contains("truncated") => {
                Error::input(format!(
                    "{cause}; each line is a block, so if `xxd -p` or the like wrapped one, \
                     join its lines with `tr -d '\\n'`"
                ))
            }
            error => error,
        })
    }

    fn close(&mut self) -> Result<(), Error> {
        match std::mem::replace(&mut self.open, Open::Nothing) {
            Open::Code(code) => code.close(&mut self.block),
            Open::Dump(dump) => dump.close(&mut self.block),
            _ => self.block.end(),
        }
    }
}

/// The digits of a row of `digits | text`.
fn before_bar(line: &[u8]) -> Option<&[u8]> {
    let is_other = |octet: &u8| !octet.is_ascii_hexdigit() && *octet != b' ';
    match line.split_at(line.iter().position(is_other)?) {
        (digits @ ([] | [.., b' ']), [b'|'] | [b'|', b' ', ..]) => Some(digits),
        _ => None,
    }
}

//! Reads QIF, the QPACK interop format: `name<TAB>value` lines, taken exactly as they are.

use hpack_kit::OwnedField;

use super::blocks::{self, Line};
use super::event::Sink;
use super::lines::Lines;
use super::signs;
use crate::{Error, quoting, syntax};

/// Whether a tab ends the name on this line, and not the colon of header text.
pub(super) fn is_field(line: &[u8]) -> bool {
    let is_mark = [syntax::EMPTY_BLOCK, syntax::STORY_BREAK]
        .iter()
        .any(|mark| mark.as_bytes() == line.trim_ascii());
    !is_mark && tab(line).is_some_and(|tab| syntax::name_end(line).is_none_or(|end| tab < end))
}

fn tab(line: &[u8]) -> Option<usize> {
    line.iter().position(|&octet| octet == b'\t')
}

pub(super) fn read(lines: Lines<'_>, sink: Sink<'_>) -> Result<(), Error> {
    blocks::read(lines, |line, _| parse(line), sink)
}

fn parse(line: &[u8]) -> Result<Line, Error> {
    if line.trim_ascii().is_empty() {
        return Ok(Line::Blank);
    }
    let tab = tab(line).ok_or_else(|| {
        let found = quoting::excerpt(line);
        Error::input(format!("expected QIF's `name<TAB>value`, found {found}"))
    })?;
    let field = OwnedField::new(&line[..tab], &line[tab + 1..]);
    Ok(match signs::odd_name_warning([&field]) {
        Some(warning) => Line::Doubtful(field, warning),
        None => Line::Field(field),
    })
}

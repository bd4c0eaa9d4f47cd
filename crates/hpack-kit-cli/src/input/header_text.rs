//! Reads `name: value` lines, as people type them and as `decode` prints them.

use hpack_kit::OwnedField;

use super::blocks::{self, Line};
use super::{Lines, Sink};
use crate::{Error, quoting, syntax};

pub(super) fn read(lines: Lines<'_>, sink: Sink<'_>) -> Result<(), Error> {
    blocks::read(lines, parse, sink)
}

fn parse(line: &[u8]) -> Result<Line, Error> {
    Ok(match line.trim_ascii() {
        [] => Line::Blank,
        mark if mark == syntax::EMPTY_BLOCK.as_bytes() => Line::EmptyBlock,
        mark if mark == syntax::STORY_BREAK.as_bytes() => Line::StoryBreak,
        field => {
            let (name, rest) = split_name(field)?;
            Line::Field(OwnedField::new(name, value(rest.trim_ascii_start())?))
        }
    })
}

/// Gives the name, and what follows its colon.
fn split_name(line: &[u8]) -> Result<(Vec<u8>, &[u8]), Error> {
    let (name, rest) = if quoting::is_quoted(line) {
        quoting::unquote(line)?
    } else {
        let end = syntax::name_end(line).ok_or_else(|| not_a_field(line))?;
        let name = line[..end].trim_ascii_end();
        let stem = name.strip_prefix(b":").unwrap_or(name);
        let mut characters = stem.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
        if stem.is_empty() || !characters.all(quoting::fits_bare_name) {
            return Err(not_a_field(line));
        }
        (name.to_ascii_lowercase(), &line[end..])
    };
    let rest = rest.trim_ascii_start().strip_prefix(b":");
    Ok((name, rest.ok_or_else(|| not_a_field(line))?))
}

fn value(text: &[u8]) -> Result<Vec<u8>, Error> {
    if !quoting::is_quoted(text) {
        return Ok(text.to_vec());
    }
    match quoting::unquote(text)? {
        (value, []) => Ok(value),
        (_, rest) => Err(Error::input(format!(
            "{} follows the closing quote of the value",
            quoting::excerpt(rest)
        ))),
    }
}

fn not_a_field(line: &[u8]) -> Error {
    let hint = if line.iter().all(u8::is_ascii_hexdigit) {
        "; for hex, use `hpack-kit decode`"
    } else {
        ""
    };
    let found = quoting::excerpt(line);
    Error::input(format!("expected `name: value`, found {found}{hint}"))
}

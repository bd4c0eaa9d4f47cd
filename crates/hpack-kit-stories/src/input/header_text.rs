//! Reads `name: value` lines, as people type them and as `decode` prints them.

use hpack_kit::OwnedField;

use super::blocks::Line;
use super::curl_line;
use super::start_line::Start;
use crate::{Error, quoting, syntax};

pub(super) fn parse(line: &[u8]) -> Result<Line, Error> {
    let line = line.trim_ascii();
    if let Some(mark) = mark(line) {
        return Ok(mark);
    }
    let (name, rest) = split_name(line)?;
    Ok(Line::Field(OwnedField::new(
        name,
        value(rest.trim_ascii_start())?,
    )))
}

/// The meaning of a trimmed line that is no field.
pub(super) fn mark(line: &[u8]) -> Option<Line> {
    match line {
        [] => Some(Line::Blank),
        _ if line == syntax::EMPTY_BLOCK.as_bytes() => Some(Line::EmptyBlock),
        _ if line == syntax::STORY_BREAK.as_bytes() => Some(Line::StoryBreak),
        _ => None,
    }
}

/// Gives the name, and what follows its colon.
pub(super) fn split_name(line: &[u8]) -> Result<(Vec<u8>, &[u8]), Error> {
    let (name, rest) = if quoting::is_quoted(line) {
        unquote(line)?
    } else {
        let end = syntax::name_end(line).ok_or_else(|| not_a_field(line))?;
        let name = line[..end].trim_ascii_end();
        if name == b"?" {
            return Err(Error::input(
                "`?` stands for a name that is unknown; for a field named so, write `$'?'`",
            ));
        }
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
    match unquote(text)? {
        (value, []) => Ok(value),
        (_, rest) => Err(Error::input(format!(
            "{} follows the closing quote of the value",
            quoting::excerpt(rest)
        ))),
    }
}

/// Reads the quoted string that `text` starts with. Gives its octets and what follows it.
fn unquote(text: &[u8]) -> Result<(Vec<u8>, &[u8]), Error> {
    let mut rest = text
        .strip_prefix(quoting::OPENING.as_bytes())
        .unwrap_or(text);
    let mut octets = Vec::new();
    loop {
        let (octet, tail) = match rest {
            [] => return Err(Error::input("$'...' lacks its closing quote")),
            [b'\'', tail @ ..] => return Ok((octets, tail)),
            [b'\\', tail @ ..] => quoting::unescape(tail).ok_or_else(|| {
                Error::input(format!(
                    r"bad escape at {}; $'...' knows \xHH, \t, \n, \r, \' and \\",
                    quoting::excerpt(rest)
                ))
            })?,
            [octet, tail @ ..] => (*octet, tail),
        };
        octets.push(octet);
        rest = tail;
    }
}

fn not_a_field(line: &[u8]) -> Error {
    let hint = if line.iter().all(u8::is_ascii_hexdigit) {
        "; for hex, use `hpack-kit decode`"
    } else if Start::parse(line).is_some() {
        "; HTTP/1.1 messages cannot follow header text in one input"
    } else if curl_line::starts(line) {
        "; for the output of `curl -v`, give `--input curl`"
    } else {
        ""
    };
    let found = quoting::excerpt(line);
    Error::input(format!("expected `name: value`, found {found}{hint}"))
}

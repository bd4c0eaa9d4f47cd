//! Reads `name: value` lines, as people type them and as `decode` prints them.

use hpack_kit::{Indexing, OwnedField};

use super::blocks::{self, Line};
use super::event::Sink;
use super::lines::Lines;
use super::start_line::Start;
use super::{curl_line, signs};
use crate::{Error, quoting, syntax};

/// Reads every line as a field, however unlikely.
pub(super) fn read(lines: Lines<'_>, sink: Sink<'_>) -> Result<(), Error> {
    blocks::read(lines, |line, _| parse(line), sink)
}

/// Reads text that was only guessed to be header text, and watches for signs that it is not.
pub(super) fn read_guarded(mut lines: Lines<'_>, sink: Sink<'_>) -> Result<(), Error> {
    lines.removes_colours = true;
    blocks::read(lines, |line, _| parse_guarded(line), sink)
}

fn parse_guarded(line: &[u8]) -> Result<Line, Error> {
    let bare = without_mark(line.trim_ascii()).0;
    let field = match parse(line)? {
        Line::Field(field) if !quoting::is_quoted(bare) => field,
        other => return Ok(other),
    };
    // A value may hold anything, so an ordinary field is not searched for signs. The exceptions
    // are the signs that have an ordinary name.
    let name = field.name();
    let is_ordinary = !signs::is_odd_name(name)
        && matches!(bare[name.len()..], [b':'] | [b':', b' ', ..])
        && !matches!(name, b"header" | b"stream" | b"curl" | [b'0'..=b'9', ..])
        && !bare.ends_with(b"',");
    if is_ordinary {
        return Ok(Line::Field(field));
    }
    let Some(sign) = signs::of_line(line) else {
        return Ok(match signs::odd_name_warning([&field]) {
            Some(warning) => Line::Doubtful(field, warning),
            None => Line::Field(field),
        });
    };
    let found = quoting::excerpt(line.trim_ascii());
    // `decode` can print any name, and what it prints must always read back.
    let printed = [quoting::name(name).as_bytes(), b": "].concat();
    if [without_mark(line).0, b" "].concat().starts_with(&printed) {
        let warning = format!("{found} is read as a field, but looks like {sign}");
        return Ok(Line::Doubtful(field, warning));
    }
    Err(Error::input(format!(
        "{found} looks like {sign}; `--input text` reads it as a field"
    )))
}

fn parse(line: &[u8]) -> Result<Line, Error> {
    let line = line.trim_ascii();
    if let Some(mark) = mark(line) {
        return Ok(mark);
    }
    let (line, indexing) = without_mark(line);
    let (name, rest) = split_name(line)?;
    let field = OwnedField::new(name, value(rest.trim_ascii_start())?);
    Ok(Line::Field(field.with_indexing(indexing)))
}

/// Takes the never-indexed mark off the start of a line.
fn without_mark(line: &[u8]) -> (&[u8], Indexing) {
    match line.strip_prefix(syntax::NEVER_INDEXED.as_bytes()) {
        Some(rest) => (rest.trim_ascii_start(), Indexing::NeverIndex),
        None => (line, Indexing::default()),
    }
}

/// Whether a line is a comment, or a field with space or nothing after its colon.
pub(super) fn is_surely_text(line: &[u8]) -> bool {
    line.first() == Some(&syntax::COMMENT)
        || matches!(
            split_name(without_mark(line.trim_ascii()).0),
            Ok((_, [] | [b' ' | b'\t', ..]))
        )
}

/// Whether a line is a field with a name that HTTP allows.
pub(super) fn is_plain_field(line: &[u8]) -> bool {
    split_name(line.trim_ascii()).is_ok_and(|(name, _)| !signs::is_odd_name(&name))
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
        "; for hex, use `hpack-kit decode`".into()
    } else if Start::parse(line).is_some() {
        "; HTTP/1.1 messages cannot follow header text in one input".into()
    } else if curl_line::starts(line) {
        "; for the output of `curl -v`, give `--input curl`".into()
    } else {
        signs::of_line(line).map_or_else(String::new, |sign| format!("; this looks like {sign}"))
    };
    let found = quoting::excerpt(line);
    Error::input(format!("expected `name: value`, found {found}{hint}"))
}

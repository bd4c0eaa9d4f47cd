//! Reads what Chrome's developer tools copy: names and values on alternate lines.

use hpack_kit::OwnedField;

use super::blocks::{self, Line};
use super::event::Sink;
use super::header_text::{self, is_surely_text};
use super::lines::Lines;
use super::start_line::is_token;
use crate::{Error, quoting, syntax};

/// The number of lines that are looked at to recognize this form.
const SAMPLE_LINES: usize = 16;

pub(super) fn read(lines: Lines<'_>, sink: Sink<'_>) -> Result<(), Error> {
    let mut uses_colons = None;
    let parse = |line: &[u8], lines: &mut Lines<'_>| {
        let line = line.trim_ascii();
        if let Some(mark) = header_text::mark(line) {
            return Ok(mark);
        }
        // A lost line would swap names and values, which a change of style gives away.
        let has_colon = line.ends_with(b":");
        let name = name(line).filter(|_| *uses_colons.get_or_insert(has_colon) == has_colon);
        let found = || quoting::excerpt(line);
        let name = name.ok_or_else(|| {
            Error::input(format!(
                "expected a name, as names and values are on alternate lines, found {}",
                found()
            ))
        })?;
        let value = match lines.next_raw()? {
            Some((_, value)) => value.trim_ascii(),
            None if has_colon => &[],
            None => return Err(Error::input(format!("no value follows {}", found()))),
        };
        Ok(Line::Field(OwnedField::new(
            name.to_ascii_lowercase(),
            value,
        )))
    };
    blocks::read(lines, parse, sink)
}

/// The name that stands alone on this line, with or without a colon after it.
fn name(line: &[u8]) -> Option<&[u8]> {
    let name = line.strip_suffix(b":").unwrap_or(line);
    is_token(name.strip_prefix(b":").unwrap_or(name)).then_some(name)
}

/// Whether the input is in this form. `name:` alone is also an empty field of header text.
pub(super) fn is_next(lines: &mut Lines<'_>) -> Result<bool, Error> {
    let mut sample = Vec::new();
    while sample.len() < SAMPLE_LINES {
        let is_name_due = sample.len().is_multiple_of(2);
        match lines.peek_at(sample.len())?.map(<[u8]>::trim_ascii) {
            Some([]) if !is_name_due && !is_field(sample.first()) => sample.push(Vec::new()),
            Some(line) if header_text::mark(line).is_none() => {
                if is_name_due && name(line).is_none() {
                    // With no colon on its first line, this is no header text either.
                    return Ok(sample.len() > 2 && !is_field(sample.first()));
                }
                sample.push(line.to_vec());
            }
            _ => break,
        }
    }
    let values = || sample.iter().skip(1).step_by(2);
    if values().all(|line| is_surely_text(line)) || sample[0].iter().all(u8::is_ascii_hexdigit) {
        return Ok(false);
    }
    let is_value = |line| !is_field(Some(line)) || syntax::find(line, b"://").is_some();
    if !is_field(sample.first()) || values().any(|line| !is_surely_text(line) && is_value(line)) {
        return Ok(true);
    }
    Err(Error::input(format!(
        "{} could be a field, or the value of the name above it; \
         give `--input text` or `--input devtools`",
        quoting::excerpt(&sample[1])
    )))
}

fn is_field(line: Option<&Vec<u8>>) -> bool {
    line.is_some_and(|line| header_text::split_name(line).is_ok())
}

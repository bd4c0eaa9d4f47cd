//! Writes `name: value` lines that read back to the same octets.

use std::fmt;
use std::io::{self, Write};

use hpack_kit::{AsField, OwnedField, PartialField};

use super::Writer;
use crate::story::{Case, OwnedPartialField, Settings};
use crate::{quoting, syntax};

/// `name: value` lines.
pub struct HeaderText;

impl Writer for HeaderText {
    fn begin_story(&self, out: &mut dyn Write, _: &Settings, index: u64) -> io::Result<()> {
        if index > 0 {
            writeln!(out, "\n{}\n", syntax::STORY_BREAK)?;
        }
        Ok(())
    }

    fn case(&self, out: &mut dyn Write, case: &Case, index: u64) -> io::Result<()> {
        if index > 0 {
            writeln!(out)?;
        }
        match (case.headers.as_deref(), case.partial_headers.as_deref()) {
            (None, None) => writeln!(out, "{} refused", char::from(syntax::COMMENT)),
            (Some([]), _) | (_, Some([])) => writeln!(out, "{}", syntax::EMPTY_BLOCK),
            (None, Some(fields)) => fields.iter().try_for_each(|field| writeln!(out, "{field}")),
            (Some(fields), _) => fields
                .iter()
                .try_for_each(|field| writeln!(out, "{}", field_line(field))),
        }
    }
}

pub(crate) fn field_line(field: &OwnedField) -> String {
    partial_field_line(field.as_field().into())
}

pub(crate) fn partial_field_line(field: PartialField<'_>) -> String {
    line(field.name(), field.value())
}

impl fmt::Display for OwnedPartialField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&line(self.name.as_deref(), self.value.as_deref()))
    }
}

/// What is unknown is a bare `?`. A real `?` is quoted wherever it could be taken for one.
fn line(name: Option<&[u8]>, value: Option<&[u8]>) -> String {
    let value = match value.map(quoting::value) {
        None => syntax::UNKNOWN.into(),
        Some(value) if value == syntax::UNKNOWN && name.is_none() => format!("$'{value}'").into(),
        Some(value) => value,
    };
    let name = name.map_or(syntax::UNKNOWN.into(), quoting::name);
    format!("{name}: {value}")
}

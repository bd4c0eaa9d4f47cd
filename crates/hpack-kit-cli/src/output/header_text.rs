//! Writes `name: value` lines that read back to the same octets.

use std::io::{self, Write};

use hpack_kit::{AsField, OwnedField, PartialField};

use super::Writer;
use crate::story::{Case, Settings};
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
        match case.headers.as_deref() {
            None => writeln!(out, "{} refused", char::from(syntax::COMMENT)),
            Some([]) => writeln!(out, "{}", syntax::EMPTY_BLOCK),
            Some(fields) => fields
                .iter()
                .try_for_each(|field| writeln!(out, "{}", field_line(field))),
        }
    }
}

pub(crate) fn field_line(field: &OwnedField) -> String {
    partial_field_line(field.as_field().into())
}

/// What is unknown is a bare `?`. A real `?` is quoted wherever it could be taken for one.
pub(crate) fn partial_field_line(field: PartialField<'_>) -> String {
    let name = field.name().map_or(syntax::UNKNOWN.into(), quoting::name);
    let value = match field.value().map(quoting::value) {
        None => syntax::UNKNOWN.into(),
        Some(value) if value == syntax::UNKNOWN && field.name().is_none() => {
            format!("$'{value}'").into()
        }
        Some(value) => value,
    };
    format!("{name}: {value}")
}

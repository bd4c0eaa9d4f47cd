//! Writes `name: value` lines that read back to the same octets.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt;
use std::io::{self, Write};

use hpack_kit::OwnedField;

use crate::story::{Case, OwnedPartialField};
use crate::{quoting, syntax};

/// `marked` has the positions of the fields to show as never-indexed.
pub(super) fn write_case(out: &mut dyn Write, case: &Case, marked: &[usize]) -> io::Result<()> {
    let marked: HashSet<_> = marked.iter().collect();
    let write = |(position, line): (usize, String)| {
        let mark = marked.contains(&position).then_some(syntax::NEVER_INDEXED);
        writeln!(out, "{}{line}", mark.unwrap_or_default())
    };
    match (case.headers.as_deref(), case.partial_headers.as_deref()) {
        (None, None) => writeln!(out, "{} refused", char::from(syntax::COMMENT)),
        (Some([]), _) | (_, Some([])) => writeln!(out, "{}", syntax::EMPTY_BLOCK),
        (None, Some(fields)) => fields
            .iter()
            .map(ToString::to_string)
            .enumerate()
            .try_for_each(write),
        (Some(fields), _) => fields
            .iter()
            .map(field_line)
            .enumerate()
            .try_for_each(write),
    }
}

pub(crate) fn field_line(field: &OwnedField) -> String {
    line(Some(field.name()), Some(field.value())).concat()
}

impl fmt::Display for OwnedPartialField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = line(self.0.name(), self.0.value());
        parts.iter().try_for_each(|part| f.write_str(part))
    }
}

/// What is unknown is a bare `?`. A real `?` is quoted wherever it could be taken for one.
fn line<'a>(name: Option<&'a [u8]>, value: Option<&'a [u8]>) -> [Cow<'a, str>; 3] {
    let value = match value.map(quoting::value) {
        None => syntax::UNKNOWN.into(),
        Some(value) if value == syntax::UNKNOWN && name.is_none() => format!("$'{value}'").into(),
        Some(value) => value,
    };
    let name = name.map_or(syntax::UNKNOWN.into(), quoting::name);
    [name, ": ".into(), value]
}

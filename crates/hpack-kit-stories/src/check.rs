//! Finds the first difference between what a case says and what a decoder does.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Display;

use hpack_kit::OwnedField;

use crate::codec::{Format, Receiver};
use crate::output::field_line;
use crate::story::{self, Case, Table};
use crate::{Error, quoting};

/// Decodes the block of a case, and checks every key that the case has.
pub fn check_case(decoder: &mut Receiver, format: Format, case: &Case) -> Result<(), Error> {
    decoder.prepare(case);
    let wire = case.wire.as_deref();
    if wire.is_none() && !case.is_between_blocks() {
        return Err(Error::input("nothing to check: no `wire`"));
    }
    let outcome = decoder
        .read_side_stream(case)
        .and_then(|()| wire.map(|wire| decoder.decode(wire)).transpose());
    let kind = case.error.as_ref();
    let expected_error = kind.map(|kind| quoting::excerpt(kind.as_bytes()));
    match (outcome, expected_error) {
        (Ok(Some(fields)), None) => check_list(format, case, &fields)?,
        (Ok(None), None) => {}
        (Err(refusal), _) if case.error.as_deref() == Some(refusal.kind) => {}
        (Ok(_), Some(kind)) => return Err(differs("error", kind, "none")),
        (Err(refusal), Some(kind)) => return Err(differs("error", kind, refusal)),
        (Err(refusal), None) => return Err(differs("error", "none", refusal)),
    }
    match &case.table {
        Some(expected) => check_table(expected, &decoder.decoder().table()),
        None => Ok(()),
    }
}

fn check_list(format: Format, case: &Case, fields: &[OwnedField]) -> Result<(), Error> {
    match &case.headers {
        Some(expected) => check_headers(format, expected, fields)?,
        None if case.table.is_some() || case.never_indexed.is_some() => {}
        None => return Err(Error::input("nothing to check: no `headers` or `error`")),
    }
    if let Some(expected) = &case.never_indexed {
        let expected = Vec::from_iter(BTreeSet::from_iter(expected.iter().copied()));
        let actual = story::never_indexed_positions(fields);
        if expected != actual {
            let show = |positions| abridge(&format!("{positions:?}"));
            return Err(differs("never_indexed", show(expected), show(actual)));
        }
    }
    Ok(())
}

fn abridge(list: &str) -> String {
    match list.split_at_checked(100) {
        Some((start, rest)) if !rest.is_empty() => format!("{start}...]"),
        _ => list.to_owned(),
    }
}

/// Compares two header lists, in order if the format keeps it and else as multisets.
pub fn check_headers(
    format: Format,
    expected: &[OwnedField],
    actual: &[OwnedField],
) -> Result<(), Error> {
    if format.keeps_order() {
        return check_fields("headers", expected, actual);
    }
    let mut copies = HashMap::<_, [u64; 2]>::new();
    for (side, fields) in [expected, actual].into_iter().enumerate() {
        for field in fields {
            copies.entry((field.name(), field.value())).or_default()[side] += 1;
        }
    }
    let surplus = |field: &&OwnedField| {
        let [expected, actual] = copies[&(field.name(), field.value())];
        expected.cmp(&actual)
    };
    let missing = expected.iter().find(|field| surplus(field).is_gt());
    let extra = actual.iter().find(|field| surplus(field).is_lt());
    if missing.is_none() && extra.is_none() {
        return Ok(());
    }
    let (missing, extra) = show_fields(missing.map(field_line), extra.map(field_line));
    Err(differs("headers, in any order", missing, extra))
}

fn check_table(expected: &Table, actual: &Table) -> Result<(), Error> {
    check_fields("table.entries", &expected.entries, &actual.entries)?;
    if expected.size != actual.size {
        return Err(differs("table.size", expected.size, actual.size));
    }
    Ok(())
}

fn check_fields(key: &str, expected: &[OwnedField], actual: &[OwnedField]) -> Result<(), Error> {
    let is_same =
        |(a, b): &(&OwnedField, &OwnedField)| a.name() == b.name() && a.value() == b.value();
    let same = expected.iter().zip(actual).take_while(is_same).count();
    if same == expected.len() && same == actual.len() {
        return Ok(());
    }
    let (expected, actual) = (expected.get(same), actual.get(same));
    let (expected, actual) = show_fields(expected.map(field_line), actual.map(field_line));
    Err(differs(&format!("{key}[{same}]"), expected, actual))
}

/// Shows long fields from shortly before they differ, so that the difference is in view.
fn show_fields(expected: Option<String>, actual: Option<String>) -> (String, String) {
    const CONTEXT: usize = 60;
    let common = expected.as_ref().zip(actual.as_ref()).map_or(0, |(a, b)| {
        a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count()
    });
    let skipped = common.saturating_sub(CONTEXT);
    let show = |line: Option<String>| {
        let Some(line) = line else {
            return "no field".to_owned();
        };
        let mut shown = String::from(if skipped > 0 { "..." } else { "" });
        shown.extend(line.chars().skip(skipped));
        quoting::excerpt(shown.as_bytes())
    };
    (show(expected), show(actual))
}

fn differs(key: &str, expected: impl Display, actual: impl Display) -> Error {
    Error::input(format!("{key}: expected {expected}, got {actual}"))
}

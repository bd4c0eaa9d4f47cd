//! Writes each story as one line of JSON, without holding its cases.

use std::io::{self, Write};

use hpack_kit::OwnedField;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::quoting;
use crate::story::{Case, OwnedPartialField, Place, Settings};

pub(super) const END_OF_STORY: &[u8] = b"]}\n";

pub(super) fn begin_story(out: &mut dyn Write, settings: &Settings) -> io::Result<()> {
    let mut object = Vec::new();
    write_json(&mut object, settings)?;
    // Reopen the object, to give it `cases` as its last key.
    object.pop();
    if object != b"{" {
        object.push(b',');
    }
    object.extend_from_slice(br#""cases":["#);
    out.write_all(&object)
}

#[derive(Serialize)]
struct JsonCase<'a> {
    seqno: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    stream: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    header_table_size: Option<serde_json::Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_header_list_size: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    encoder_stream: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    decoded_at: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    wire: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    headers: Option<Vec<JsonField<'a>>>,
    #[serde(rename = "headers", skip_serializing_if = "Option::is_none")]
    partial_headers: Option<&'a [OwnedPartialField]>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    never_indexed: &'a [usize],
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
}

pub(super) fn write_case(out: &mut dyn Write, case: &Case, seqno: u64) -> io::Result<()> {
    let headers = case.headers.as_ref();
    let case = JsonCase {
        seqno,
        stream: case.place.and_then(Place::stream),
        header_table_size: match case.header_table_size.as_slice() {
            [] => None,
            &[size] => Some(size.into()),
            sizes => Some(sizes.into()),
        },
        max_header_list_size: case.max_header_list_size,
        encoder_stream: case.encoder_stream.as_ref().map(hex::encode),
        decoded_at: case.decoded_at,
        wire: case.wire.as_ref().map(hex::encode),
        headers: headers.map(|fields| fields.iter().map(JsonField).collect()),
        partial_headers: case.partial_headers.as_deref(),
        never_indexed: case.never_indexed.as_deref().unwrap_or_default(),
        error: case.error.as_deref(),
    };
    write_json(out, &case)
}

struct JsonField<'a>(&'a OwnedField);

impl Serialize for JsonField<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (name, value) = (self.0.name(), self.0.value());
        match (str::from_utf8(name), str::from_utf8(value)) {
            (Ok(name), Ok(value)) => serializer.collect_map([(name, value)]),
            _ => serializer.collect_map([
                ("name_hex", hex::encode(name)),
                ("value_hex", hex::encode(value)),
            ]),
        }
    }
}

impl Serialize for OwnedPartialField {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Some(field) = self.0.known() {
            return JsonField(field).serialize(serializer);
        }
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("unknown_index", &self.0.unknown_index())?;
        if let Some(value) = self.0.value() {
            match str::from_utf8(value) {
                Ok(text) => map.serialize_entry("value", text)?,
                Err(_) => map.serialize_entry("value_hex", &hex::encode(value))?,
            }
        }
        map.end()
    }
}

/// Writes compact JSON that is safe on a terminal.
pub fn write_json(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let mut serializer = serde_json::Serializer::with_formatter(out, TerminalSafe);
    Ok(value.serialize(&mut serializer)?)
}

/// Compact JSON that also escapes the hidden characters which JSON lets through.
struct TerminalSafe;

impl serde_json::ser::Formatter for TerminalSafe {
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        fragment: &str,
    ) -> io::Result<()> {
        let mut written = 0;
        for (start, hidden) in fragment.match_indices(quoting::is_hidden) {
            out.write_all(&fragment.as_bytes()[written..start])?;
            for unit in hidden.encode_utf16() {
                write!(out, "\\u{unit:04x}")?;
            }
            written = start + hidden.len();
        }
        out.write_all(&fragment.as_bytes()[written..])
    }
}

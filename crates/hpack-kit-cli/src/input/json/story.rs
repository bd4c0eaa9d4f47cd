//! Reads the cases of a story.

use std::fmt;

use hpack_kit::OwnedField;
use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess};

use super::parts::{Each, Octets};
use crate::Error;
use crate::input::hex_lines;
use crate::story::{Case, Place, Table};

/// Reads the value of the key `cases`.
pub(super) fn read_cases<'de, A: MapAccess<'de>>(
    story: &mut A,
    cases: &mut Vec<Case>,
) -> Result<(), A::Error> {
    story.next_value_seed(Each::new(|position, case: JsonCase| {
        cases.push(case.into_case(position));
    }))
}

/// Reads the value of the key `description`.
pub(super) fn read_description<'de, A: MapAccess<'de>>(
    story: &mut A,
) -> Result<Option<String>, A::Error> {
    let text: Option<Octets> = story.next_value()?;
    Ok(text.map(|text| String::from_utf8_lossy(&text.0).into_owned()))
}

#[derive(Deserialize)]
#[serde(expecting = "a case (an object with `wire` or `headers`)")]
struct JsonCase {
    headers: Option<Vec<JsonField>>,
    wire: Option<Wire>,
    header_table_size: Option<TableSizes>,
    max_header_list_size: Option<u32>,
    never_indexed: Option<Vec<usize>>,
    table: Option<JsonTable>,
    error: Option<String>,
}

impl JsonCase {
    fn into_case(self, position: usize) -> Case {
        let fields = |list: Vec<JsonField>| list.into_iter().map(|field| field.0).collect();
        Case {
            headers: self.headers.map(fields),
            wire: self.wire.map(|wire| wire.0),
            header_table_size: match self.header_table_size {
                None => Vec::new(),
                Some(TableSizes::One(size)) => vec![size],
                Some(TableSizes::Several(sizes)) => sizes,
            },
            max_header_list_size: self.max_header_list_size,
            never_indexed: self.never_indexed,
            table: self.table.map(|table| Table {
                entries: fields(table.entries),
                size: table.size,
            }),
            error: self.error,
            place: Some(Place::Case(position)),
        }
    }
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "`header_table_size` must be a number from 0 to 4294967295, or a list of them"
)]
enum TableSizes {
    One(u32),
    Several(Vec<u32>),
}

#[derive(Deserialize)]
#[serde(expecting = "a table (an object with `entries` and `size`)")]
struct JsonTable {
    entries: Vec<JsonField>,
    size: u64,
}

#[derive(Deserialize)]
#[serde(try_from = "Octets")]
struct Wire(Vec<u8>);

impl TryFrom<Octets> for Wire {
    type Error = Error;

    fn try_from(digits: Octets) -> Result<Self, Error> {
        let octets = hex_lines::parse(&digits.0);
        octets.map(Self).map_err(|error| error.at("`wire`"))
    }
}

struct JsonField(OwnedField);

impl<'de> Deserialize<'de> for JsonField {
    fn deserialize<D: Deserializer<'de>>(parser: D) -> Result<Self, D::Error> {
        parser.deserialize_map(FieldVisitor).map(Self)
    }
}

struct FieldVisitor;

const FIELD_FORMS: &str = r#"a field: {"name": "value"} or {"name_hex": "..", "value_hex": ".."}"#;

impl<'de> de::Visitor<'de> for FieldVisitor {
    type Value = OwnedField;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(FIELD_FORMS)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<OwnedField, A::Error> {
        let mut pairs = Vec::new();
        while let Some((Octets(key), Octets(value))) = map.next_entry()? {
            pairs.push((key, value));
        }
        pairs.sort();
        let unhex = |digits| hex_lines::parse(digits).map_err(de::Error::custom);
        match pairs.as_slice() {
            [(name, value)] if str::from_utf8(name).and(str::from_utf8(value)).is_err() => Err(
                de::Error::custom("a field that is not UTF-8 needs `name_hex` and `value_hex`"),
            ),
            [(name, value)] => Ok(OwnedField::new(name, value)),
            [(first, name), (second, value)] if first == b"name_hex" && second == b"value_hex" => {
                Ok(OwnedField::new(unhex(name)?, unhex(value)?))
            }
            _ => Err(de::Error::custom(format!("expected {FIELD_FORMS}"))),
        }
    }
}

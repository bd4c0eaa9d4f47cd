//! Reads the cases of a story.

use std::fmt;

use hpack_kit::OwnedField;
use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess};

use super::meter;
use super::parts::{Each, ITEM_COST, List, Octets, object};
use crate::Error;
use crate::input::hex_text;
use crate::story::{Case, Place, Table};

/// Reads the value of the key `cases`.
pub(super) fn read_cases<'de, A: MapAccess<'de>>(
    story: &mut A,
    cases: &mut Vec<Case>,
) -> Result<(), A::Error> {
    story.next_value_seed(Each::new(|position, case: JsonCase| {
        cases.push(case.into_case(position)?);
        meter::hold(2 * size_of::<Case>())
    }))
}

/// Reads the value of the key `description`.
pub(super) fn read_description<'de, A: MapAccess<'de>>(
    story: &mut A,
) -> Result<Option<String>, A::Error> {
    let text: Option<Octets> = story.next_value()?;
    // Writing it again takes several copies, with up to six octets for one.
    let length = text.as_ref().map_or(0, |text| text.0.len());
    meter::hold(length.saturating_mul(16)).map_err(de::Error::custom)?;
    Ok(text.map(|text| String::from_utf8_lossy(&text.0).into_owned()))
}

object!(JsonCase, "a case (an object with `wire` or `headers`)", {
    headers: List<JsonField>,
    wire: Wire,
    header_table_size: TableSizes,
    max_header_list_size: u32,
    never_indexed: List<usize>,
    table: JsonTable,
    error: String,
});

object!(JsonTable, "a table (an object with `entries` and `size`)", {
    entries: List<JsonField>,
    size: u64,
});

impl JsonCase {
    fn into_case(self, position: usize) -> Result<Case, Error> {
        meter::hold(self.error.as_ref().map_or(0, String::len))?;
        Ok(Case {
            partial_headers: None,
            headers: self.headers.map(fields),
            wire: self.wire.map(|wire| wire.0),
            header_table_size: self.header_table_size.unwrap_or_default().0,
            max_header_list_size: self.max_header_list_size,
            never_indexed: self.never_indexed.map(|positions| positions.0),
            table: self.table.map(JsonTable::into_table).transpose()?,
            error: self.error,
            place: Some(Place::Case(position)),
        })
    }
}

impl JsonTable {
    fn into_table(self) -> Result<Table, Error> {
        let (Some(entries), Some(size)) = (self.entries.map(fields), self.size) else {
            return Err(Error::input("`table` needs `entries` and `size`"));
        };
        Ok(Table { entries, size })
    }
}

fn fields(list: List<JsonField>) -> Vec<OwnedField> {
    list.0.into_iter().map(|field| field.0).collect()
}

#[derive(Default)]
struct TableSizes(Vec<u32>);

impl<'de> Deserialize<'de> for TableSizes {
    fn deserialize<D: Deserializer<'de>>(parser: D) -> Result<Self, D::Error> {
        parser.deserialize_any(Self::default())
    }
}

impl<'de> de::Visitor<'de> for TableSizes {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("`header_table_size` to be a number from 0 to 4294967295, or a list of them")
    }

    fn visit_u64<E: de::Error>(self, size: u64) -> Result<Self, E> {
        let too_large = |_| E::invalid_value(de::Unexpected::Unsigned(size), &self);
        Ok(Self(vec![size.try_into().map_err(too_large)?]))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while let Some(size) = list.next_element()? {
            meter::hold(ITEM_COST).map_err(de::Error::custom)?;
            self.0.push(size);
        }
        Ok(self)
    }
}

#[derive(Deserialize)]
#[serde(try_from = "Octets")]
struct Wire(Vec<u8>);

impl TryFrom<Octets> for Wire {
    type Error = Error;

    fn try_from(digits: Octets) -> Result<Self, Error> {
        let octets = hex_text::digits::parse(&digits.0);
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
        // A third pair is already wrong.
        while pairs.len() < 3
            && let Some(Octets(key)) = map.next_key()?
        {
            let Octets(value) = map.next_value().map_err(|error| match &key[..] {
                b"unknown_index" => {
                    de::Error::custom("a field is unknown, since its connection was joined midway")
                }
                _ => error,
            })?;
            pairs.push((key, value));
        }
        pairs.sort();
        let unhex = |digits| hex_text::digits::parse(digits).map_err(de::Error::custom);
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

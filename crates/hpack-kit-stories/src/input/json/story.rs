//! Reads the cases of a story.

use std::fmt;

use hpack_kit::OwnedField;
use serde::de::{self, MapAccess};

use super::meter::Meter;
use super::parts::{self, Each, ITEM_COST, Octets, Seed, object, parse, seed};
use crate::Error;
use crate::input::digits;
use crate::story::{Case, Place, Table};

/// Reads the value of the key `cases`.
pub(super) fn read_cases<'de, A: MapAccess<'de>>(
    story: &mut A,
    meter: &Meter,
    cases: &mut Vec<Case>,
) -> Result<(), A::Error> {
    story.next_value_seed(Each(meter, &mut |position, case: JsonCase| {
        meter.hold(case.error.as_ref().map_or(0, String::len))?;
        cases.push(case.into_case(position)?);
        meter.hold(2 * size_of::<Case>())
    }))
}

/// Reads the value of the key `description`.
pub(super) fn read_description<'de, A: MapAccess<'de>>(
    story: &mut A,
    meter: &Meter,
) -> Result<Option<String>, A::Error> {
    let text: Option<Octets> = story.next_value_seed(seed(meter))?;
    // Writing it again takes several copies, with up to six octets for one.
    let length = text.as_ref().map_or(0, |text| text.0.len());
    meter
        .hold(length.saturating_mul(16))
        .map_err(de::Error::custom)?;
    Ok(text.map(|text| String::from_utf8_lossy(&text.0).into_owned()))
}

object!(JsonCase, "a case (an object with `wire` or `headers`)", {
    headers: Vec<OwnedField>,
    wire: Wire,
    encoder_stream: EncoderStream,
    decoded_at: u64,
    header_table_size: TableSizes,
    max_header_list_size: u32,
    never_indexed: Vec<usize>,
    table: JsonTable,
    error: String,
});

object!(JsonTable, "a table (an object with `entries` and `size`)", {
    entries: Vec<OwnedField>,
    size: u64,
});

impl JsonCase {
    fn into_case(self, position: usize) -> Result<Case, Error> {
        Ok(Case {
            captured: None,
            partial_headers: None,
            headers: self.headers,
            wire: self.wire.map(|wire| wire.0),
            encoder_stream: self.encoder_stream.map(|stream| stream.0),
            decoded_at: self.decoded_at,
            blocking: None,
            header_table_size: self.header_table_size.unwrap_or_default().0,
            max_header_list_size: self.max_header_list_size,
            never_indexed: self.never_indexed,
            table: self.table.map(JsonTable::into_table).transpose()?,
            error: self.error,
            place: Some(Place::Case(position)),
        })
    }
}

impl JsonTable {
    fn into_table(self) -> Result<Table, Error> {
        let (Some(entries), Some(size)) = (self.entries, self.size) else {
            return Err(Error::input("`table` needs `entries` and `size`"));
        };
        Ok(Table { entries, size })
    }
}

#[derive(Default)]
struct TableSizes(Vec<u32>);

parse!(TableSizes => |parser, meter| parser.deserialize_any(seed::<Self>(meter)));

impl<'de> de::Visitor<'de> for Seed<'_, TableSizes> {
    type Value = TableSizes;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("`header_table_size` to be a number from 0 to 4294967295, or a list of them")
    }

    fn visit_u64<E: de::Error>(self, size: u64) -> Result<TableSizes, E> {
        let too_large = |_| E::invalid_value(de::Unexpected::Unsigned(size), &self);
        Ok(TableSizes(vec![size.try_into().map_err(too_large)?]))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, mut list: A) -> Result<TableSizes, A::Error> {
        let mut sizes = Vec::new();
        while let Some(size) = list.next_element()? {
            self.0.hold(ITEM_COST).map_err(de::Error::custom)?;
            sizes.push(size);
        }
        Ok(TableSizes(sizes))
    }
}

struct Wire(Vec<u8>);

parse!(Wire => |parser, meter| unhex("`wire`", Octets::parse(parser, meter)?).map(Self));

struct EncoderStream(Vec<u8>);

parse!(EncoderStream => |parser, meter| {
    unhex("`encoder_stream`", Octets::parse(parser, meter)?).map(Self)
});

fn unhex<E: de::Error>(key: &str, text: Octets) -> Result<Vec<u8>, E> {
    digits::parse(&text.0).map_err(|error| E::custom(error.at(key)))
}

parse!(OwnedField => |parser, meter| parser.deserialize_map(seed::<Self>(meter)));

const FIELD_FORMS: &str = r#"a field: {"name": "value"} or {"name_hex": "..", "value_hex": ".."}"#;

impl<'de> de::Visitor<'de> for Seed<'_, OwnedField> {
    type Value = OwnedField;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(FIELD_FORMS)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<OwnedField, A::Error> {
        let mut pairs = Vec::new();
        // A third pair is already wrong.
        while pairs.len() < 3
            && let Some(Octets(key)) = map.next_key_seed(seed(self.0))?
        {
            let value = map.next_value_seed(seed(self.0));
            let Octets(value) = value.map_err(|error| match &key[..] {
                b"unknown_index" => {
                    de::Error::custom("a field is unknown, since its connection was joined midway")
                }
                _ => error,
            })?;
            pairs.push((key, value));
        }
        pairs.sort();
        let unhex = |text| digits::parse(text).map_err(de::Error::custom);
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

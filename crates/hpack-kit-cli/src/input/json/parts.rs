//! JSON values that stories and HARs both need.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor,
};

use super::meter::{self, Strings};
use crate::Error;

/// What an item of a list may cost beside its text: its place, spare room and an allocation.
pub(super) const ITEM_COST: usize = 64;

/// A string whose stray invalid octets are kept, not refused.
#[derive(Default)]
pub(super) struct Octets(pub(super) Vec<u8>);

impl<'de> Deserialize<'de> for Octets {
    fn deserialize<D: Deserializer<'de>>(parser: D) -> Result<Self, D::Error> {
        meter::with_strings(Strings::Kept, || parser.deserialize_bytes(Self::default()))
    }
}

impl Visitor<'_> for Octets {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_bytes<E: de::Error>(self, octets: &[u8]) -> Result<Self, E> {
        meter::hold(octets.len()).map_err(E::custom)?;
        Ok(Self(octets.to_vec()))
    }
}

/// A key's string, number or truth value as text. `null` is empty.
#[derive(Default)]
pub(super) struct Scalar(pub(super) Vec<u8>);

impl<'de> Deserialize<'de> for Scalar {
    fn deserialize<D: Deserializer<'de>>(parser: D) -> Result<Self, D::Error> {
        parser.deserialize_option(Self::default())
    }
}

impl<'de> Visitor<'de> for Scalar {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string or a number")
    }

    fn visit_none<E>(self) -> Result<Self, E> {
        Ok(self)
    }

    fn visit_some<D: Deserializer<'de>>(self, parser: D) -> Result<Self, D::Error> {
        Ok(Self(if meter::is_at_bare_value() {
            serde_json::Value::deserialize(parser)?.to_string().into()
        } else {
            Octets::deserialize(parser)?.0
        }))
    }
}

/// Reads a key, which is not held.
pub(super) fn next_key<'de, A: MapAccess<'de>>(map: &mut A) -> Result<Option<Vec<u8>>, A::Error> {
    let mark = meter::held();
    let key: Option<Octets> = map.next_key()?;
    meter::release_to(mark);
    Ok(key.map(|key| key.0))
}

/// Passes over a value of any size without holding it.
pub(super) fn skip_value<'de, A: MapAccess<'de>>(map: &mut A) -> Result<(), A::Error> {
    meter::with_strings(Strings::Skipped, || map.next_value::<IgnoredAny>()).map(drop)
}

/// Declares an object whose keys are all optional, and whose other keys go to [`skip_value`].
macro_rules! object {
    ($name:ident, $expected:literal, { $($key:ident: $type:ty,)* }) => {
        #[derive(Default)]
        struct $name {
            $($key: Option<$type>,)*
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(parser: D) -> Result<Self, D::Error> {
                parser.deserialize_map(Self::default())
            }
        }

        impl<'de> de::Visitor<'de> for $name {
            type Value = Self;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str($expected)
            }

            fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
                while let Some(key) = super::parts::next_key(&mut map)? {
                    $(if key == stringify!($key).as_bytes() {
                        if std::mem::replace(&mut self.$key, map.next_value()?).is_some() {
                            return Err(de::Error::duplicate_field(stringify!($key)));
                        }
                        continue;
                    })*
                    super::parts::skip_value(&mut map)?;
                }
                Ok(self)
            }
        }
    };
}
pub(super) use object;

/// A list whose items count as held.
pub(super) struct List<T>(pub(super) Vec<T>);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for List<T> {
    fn deserialize<D: Deserializer<'de>>(parser: D) -> Result<Self, D::Error> {
        let mut items = Vec::new();
        parser.deserialize_seq(Each::new(|_, item| {
            items.push(item);
            meter::hold(ITEM_COST.max(3 * size_of::<T>()))
        }))?;
        items.shrink_to_fit();
        Ok(Self(items))
    }
}

/// A list whose items are handed over one by one, with their positions.
pub(super) struct Each<T, F>(F, PhantomData<T>);

impl<T, F: FnMut(usize, T) -> Result<(), Error>> Each<T, F> {
    pub(super) fn new(on_item: F) -> Self {
        Self(on_item, PhantomData)
    }
}

impl<'de, T: Deserialize<'de>, F: FnMut(usize, T) -> Result<(), Error>> DeserializeSeed<'de>
    for Each<T, F>
{
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_seq(self)
    }
}

impl<'de, T: Deserialize<'de>, F: FnMut(usize, T) -> Result<(), Error>> Visitor<'de>
    for Each<T, F>
{
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<(), A::Error> {
        let mut position = 0;
        while let Some(item) = list.next_element()? {
            (self.0)(position, item).map_err(de::Error::custom)?;
            position += 1;
        }
        Ok(())
    }
}

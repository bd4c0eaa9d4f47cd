//! JSON values that stories and HARs both need, read under a [`Meter`].

use std::fmt;
use std::marker::PhantomData;

use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor,
};

use super::meter::{Meter, Strings};
use crate::Error;

/// What an item of a list may cost beside its text: its place, spare room and an allocation.
pub(super) const ITEM_COST: usize = 64;

/// Like `Deserialize`, but with a meter to count against.
pub(super) trait Parse: Sized {
    fn parse<'de, D: Deserializer<'de>>(parser: D, meter: &Meter) -> Result<Self, D::Error>;
}

/// Carries the meter through serde to a `T`.
pub(super) struct Seed<'a, T>(pub(super) &'a Meter, PhantomData<T>);

pub(super) fn seed<T>(meter: &Meter) -> Seed<'_, T> {
    Seed(meter, PhantomData)
}

impl<'de, T: Parse> DeserializeSeed<'de> for Seed<'_, T> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<T, D::Error> {
        T::parse(parser, self.0)
    }
}

/// Implements [`Parse`] for some types, without repeating its signature.
macro_rules! parse {
    ($($type:ty),+ => |$parser:ident, $meter:pat_param| $body:expr) => {$(
        impl super::parts::Parse for $type {
            fn parse<'de, D>($parser: D, $meter: &super::meter::Meter) -> Result<Self, D::Error>
            where
                D: serde::Deserializer<'de>,
            {
                $body
            }
        }
    )+};
}
pub(super) use parse;

parse!(u32, u64, usize, String => |parser, _| Self::deserialize(parser));

impl<T: Parse> Parse for Option<T> {
    fn parse<'de, D: Deserializer<'de>>(parser: D, meter: &Meter) -> Result<Self, D::Error> {
        parser.deserialize_option(seed::<Self>(meter))
    }
}

impl<'de, T: Parse> Visitor<'de> for Seed<'_, Option<T>> {
    type Value = Option<T>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value or null")
    }

    fn visit_none<E>(self) -> Result<Option<T>, E> {
        Ok(None)
    }

    fn visit_some<D: Deserializer<'de>>(self, parser: D) -> Result<Option<T>, D::Error> {
        T::parse(parser, self.0).map(Some)
    }
}

/// A string whose stray invalid octets are kept, not refused.
pub(super) struct Octets(pub(super) Vec<u8>);

parse!(Octets => |parser, meter| {
    meter.with_strings(Strings::Kept, || parser.deserialize_bytes(seed::<Self>(meter)))
});

impl Visitor<'_> for Seed<'_, Octets> {
    type Value = Octets;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_bytes<E: de::Error>(self, octets: &[u8]) -> Result<Octets, E> {
        self.0.hold(octets.len()).map_err(E::custom)?;
        Ok(Octets(octets.to_vec()))
    }
}

/// A string, a number or a truth value, as text. It must be read as an `Option`.
#[derive(Default)]
pub(super) struct Scalar(pub(super) Vec<u8>);

// serde_json cannot be asked for "a number, or a string of any octets". To rule out `null` it has
// read the value's first octet, which tells the two apart.
parse!(Scalar => |parser, meter| Ok(Self(match meter.last_octet.get() {
    b'0'..=b'9' | b'-' | b't' | b'f' => serde_json::Value::deserialize(parser)?.to_string().into(),
    _ => Octets::parse(parser, meter)?.0,
})));

/// An object that is filled in key by key, so that what was read outlives an error in the rest.
pub(super) trait Object {
    /// What a message calls it.
    fn description(&self) -> &'static str;
    /// Reads the value of `key`, or passes it to [`skip_value`].
    fn read_value<'de, A: MapAccess<'de>>(
        &mut self,
        key: &[u8],
        map: &mut A,
        meter: &Meter,
    ) -> Result<(), A::Error>;
    /// Checks the object after its last key.
    fn check(&self) -> Result<(), Error> {
        Ok(())
    }
}

/// Reads the keys of an object into it.
pub(super) struct Keys<'a, T>(pub(super) &'a mut T, pub(super) &'a Meter);

impl<'de, T: Object> DeserializeSeed<'de> for Keys<'_, T> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_map(self)
    }
}

impl<'de, T: Object> Visitor<'de> for Keys<'_, T> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.description())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let Self(object, meter) = self;
        while let Some(Octets(key)) = map.next_key_seed(seed(meter))? {
            // A key is dropped after its value, so it does not stay counted.
            meter.held.update(|held| held - key.len());
            object.read_value(&key, &mut map, meter)?;
        }
        object.check().map_err(de::Error::custom)
    }
}

/// Passes over a value of any size without holding it.
pub(super) fn skip_value<'de, A: MapAccess<'de>>(
    map: &mut A,
    meter: &Meter,
) -> Result<(), A::Error> {
    let skip = || map.next_value::<IgnoredAny>().map(drop);
    meter.with_strings(Strings::Skipped, skip)
}

/// Declares an object whose keys are all optional, and whose other keys are skipped.
macro_rules! object {
    ($name:ident, $description:literal, { $($key:ident: $type:ty,)* }) => {
        #[derive(Default)]
        #[allow(non_snake_case, reason = "the fields are named as the keys are")]
        struct $name {
            $($key: Option<$type>,)*
        }

        parts::parse!($name => |parser, meter| {
            let mut object = Self::default();
            parser.deserialize_map(parts::Keys(&mut object, meter)).map(|()| object)
        });

        impl parts::Object for $name {
            fn description(&self) -> &'static str {
                $description
            }

            fn read_value<'de, A: MapAccess<'de>>(
                &mut self, key: &[u8], map: &mut A, meter: &Meter,
            ) -> Result<(), A::Error> {
                $(if key == stringify!($key).as_bytes() {
                    let value = map.next_value_seed(parts::seed(meter))?;
                    return match std::mem::replace(&mut self.$key, value) {
                        Some(_) => Err(de::Error::duplicate_field(stringify!($key))),
                        None => Ok(()),
                    };
                })*
                parts::skip_value(map, meter)
            }
        }
    };
}
pub(super) use object;

impl<T: Parse> Parse for Vec<T> {
    fn parse<'de, D: Deserializer<'de>>(parser: D, meter: &Meter) -> Result<Self, D::Error> {
        let mut items = Vec::new();
        parser.deserialize_seq(Each(meter, &mut |_, item| {
            items.push(item);
            meter.hold(ITEM_COST.max(3 * size_of::<T>()))
        }))?;
        items.shrink_to_fit();
        Ok(items)
    }
}

/// Reads a list, and hands its items over one by one with their positions.
pub(super) struct Each<'a, T>(
    pub(super) &'a Meter,
    pub(super) &'a mut dyn FnMut(usize, T) -> Result<(), Error>,
);

impl<'de, T: Parse> DeserializeSeed<'de> for Each<'_, T> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_seq(self)
    }
}

impl<'de, T: Parse> Visitor<'de> for Each<'_, T> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let mut position = 0;
        while let Some(item) = list.next_element_seed(seed(self.0))? {
            (self.1)(position, item).map_err(de::Error::custom)?;
            position += 1;
        }
        Ok(())
    }
}

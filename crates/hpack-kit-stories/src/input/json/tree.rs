//! JSON values whose shape is not known until they have been read.

use std::fmt;

use serde::de::{self, Deserialize, IgnoredAny, MapAccess, Visitor};

use super::meter::Strings;
use super::parts::{ITEM_COST, Octets, Scalar, Seed, parse, seed};

/// No header list is nested deeper, so deeper values are skipped, which takes no stack.
const MAX_DEPTH: usize = 8;

/// Any value. Like a [`Scalar`], it must be read as an `Option`.
pub(super) enum Tree {
    Null,
    String(Vec<u8>),
    /// A number or a truth value, as text.
    Literal(Vec<u8>),
    List(Vec<Tree>),
    /// The keys in order, with any that repeat.
    Object(Vec<(Vec<u8>, Tree)>),
    TooDeep,
}

impl Tree {
    pub(super) fn or_null(tree: Option<Self>) -> Self {
        tree.unwrap_or(Self::Null)
    }

    /// The text of a value that is neither a list nor an object.
    pub(super) fn text(&self) -> Option<&[u8]> {
        match self {
            Self::Null => Some(&[]),
            Self::String(text) | Self::Literal(text) => Some(text),
            _ => None,
        }
    }

    /// The value of an object's key, in any case.
    pub(super) fn get(&self, key: &str) -> Option<&Self> {
        let Self::Object(entries) = self else {
            return None;
        };
        let is_wanted = |entry: &&(Vec<u8>, Self)| entry.0.eq_ignore_ascii_case(key.as_bytes());
        entries.iter().find(is_wanted).map(|entry| &entry.1)
    }
}

parse!(Tree => |parser, meter| match meter.last_octet.get() {
    b'[' | b'{' if meter.depth.get() > MAX_DEPTH => {
        let skip = || IgnoredAny::deserialize(parser);
        meter.with_strings(Strings::Skipped, skip).map(|_| Self::TooDeep)
    }
    b'[' => {
        let items = Vec::<Option<Self>>::parse(parser, meter)?;
        Ok(Self::List(items.into_iter().map(Self::or_null).collect()))
    }
    b'{' => parser.deserialize_map(seed::<Self>(meter)),
    b'"' => Octets::parse(parser, meter).map(|text| Self::String(text.0)),
    _ => Scalar::parse(parser, meter).map(|text| Self::Literal(text.0)),
});

impl<'de> Visitor<'de> for Seed<'_, Tree> {
    type Value = Tree;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Tree, A::Error> {
        let mut entries = Vec::new();
        while let Some(Octets(key)) = map.next_key_seed(seed(self.0))? {
            entries.push((key, Tree::or_null(map.next_value_seed(seed(self.0))?)));
            self.0.hold(3 * ITEM_COST).map_err(de::Error::custom)?;
        }
        entries.shrink_to_fit();
        Ok(Tree::Object(entries))
    }
}

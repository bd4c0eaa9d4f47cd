//! What the encoder works out about a field once, and then uses for every lookup.

use super::name::{Name, SHORT_NAME};
use super::octets::{hash, hash_short};
use crate::field::FIELD_OVERHEAD;

/// A number from 1 to 127 that stands for a name in the adaptive rule's statistics. A static name's
/// class is its index, and all other names share the 64 classes from here on.
const FIRST_SHARED_CLASS: u8 = 64;

/// A name, with the numbers that it is filed under.
///
/// They decide what the encoder writes, so they have no seed, and a peer can choose names that
/// share them. They only ever select a counter or a candidate, and never prove two names equal.
#[derive(Clone, Copy)]
pub(super) struct NameKey<'a> {
    pub(super) name: Name<'a>,
    pub(super) class: u8,
    /// Selects the name's slots in the table's index. Static names have none.
    pub(super) slot_hash: Option<u64>,
}

/// A field, with the seeded hash that the table and the history find it by.
#[derive(Clone, Copy)]
pub(super) struct FieldKey<'a> {
    pub(super) name: NameKey<'a>,
    pub(super) value: &'a [u8],
    pub(super) hash: u64,
}

impl<'a> NameKey<'a> {
    #[cfg(test)]
    pub(super) fn new(name: &'a [u8]) -> Self {
        let name = Name::new(name);
        match super::static_name::StaticName::of(name) {
            Some(known) => Self::of_static(name, known.index()),
            None => Self::of_other(name),
        }
    }

    #[inline(always)]
    pub(super) fn of_static(name: Name<'a>, index: u8) -> Self {
        Self {
            name,
            class: index,
            slot_hash: None,
        }
    }

    /// For a name that is not static.
    #[inline(always)]
    pub(super) fn of_other(name: Name<'a>) -> Self {
        let hash = hash_name(name, 0x2d35_8dcc_aa6c_78a5);
        Self {
            name,
            class: FIRST_SHARED_CLASS + (hash >> 58) as u8,
            slot_hash: Some(hash),
        }
    }

    /// The lowest static index with this name.
    #[inline(always)]
    pub(super) fn static_index(self) -> Option<u8> {
        self.slot_hash.is_none().then_some(self.class)
    }

    /// `seed` is the same for all fields of a connection.
    #[inline(always)]
    pub(super) fn with_value(self, value: &'a [u8], seed: u64) -> FieldKey<'a> {
        let name_hash = match self.static_index() {
            Some(index) => seed.wrapping_mul(index.into()),
            None => hash_name(self.name, seed),
        };
        FieldKey {
            name: self,
            value,
            hash: hash(value, name_hash),
        }
    }
}

impl FieldKey<'_> {
    /// The size of the field as an entry (§4.1).
    #[inline(always)]
    pub(super) fn size(self) -> usize {
        FIELD_OVERHEAD + self.name.name.len() + self.value.len()
    }
}

/// Whether a class belongs to just one name.
#[inline(always)]
pub(super) fn is_static_class(class: u8) -> bool {
    class < FIRST_SHARED_CLASS
}

#[inline(always)]
fn hash_name(name: Name<'_>, seed: u64) -> u64 {
    #[inline(never)]
    fn hash_long_name(name: &[u8], seed: u64) -> u64 {
        hash(name, seed)
    }
    if name.len() <= SHORT_NAME {
        hash_short(name.ends, name.len(), seed)
    } else {
        hash_long_name(name.octets, seed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_with_the_same_unseeded_hash_give_different_field_hashes() {
        let [name, twin] = ["x-api-key", "x-jhszsjztyvkwdbgt5nvouawp7xrsam"]
            .map(|name| NameKey::new(name.as_bytes()));
        assert_eq!(name.slot_hash, twin.slot_hash);
        for seed in 1..100 {
            let hash = |name: NameKey<'_>| name.with_value(b"value", seed).hash;
            assert_ne!(hash(name), hash(twin));
        }
    }
}

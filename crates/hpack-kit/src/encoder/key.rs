//! What the encoder works out about a field once, and then uses for every lookup.

use super::name::{Name, SHORT_NAME};
use super::octets::{hash, hash_short};
use super::static_name::StaticName;
use crate::field::FIELD_OVERHEAD;

const FIRST_SHARED_CLASS: u8 = 64;

/// A name, with the numbers that it is filed under. Neither ever proves two names equal.
#[derive(Clone, Copy)]
pub struct NameKey<'a> {
    /// The name itself.
    pub name: Name<'a>,
    /// A number from 1 to 127 that selects the name's counts in the adaptive rule. A static name's
    /// class is its index, and all other names share the rest. It affects the output, so it has no
    /// seed.
    pub(super) class: u8,
    pub(super) is_static: bool,
    /// The seeded hash of the name.
    pub(super) hash: u64,
}

/// A field, with the seeded hash that the table and the history find it by.
#[derive(Clone, Copy)]
pub struct FieldKey<'a> {
    /// The field's name.
    pub name_key: NameKey<'a>,
    /// The field's value.
    pub value: &'a [u8],
    pub(super) hash: u64,
}

impl<'a> NameKey<'a> {
    pub(super) fn new(name: &'a [u8], seed: u64) -> Self {
        let name = Name::new(name);
        match StaticName::of(name) {
            Some(known) => Self::of_static(name, known.index(), seed),
            None => Self::of_other(name, seed),
        }
    }

    /// `index` is the lowest static index with this name. `seed` is the connection's, and is odd.
    #[inline(always)]
    pub fn of_static(name: Name<'a>, index: u8, seed: u64) -> Self {
        Self {
            name,
            class: index,
            is_static: true,
            hash: seed.wrapping_mul(index.into()),
        }
    }

    /// For a name that is not static.
    #[inline(always)]
    pub fn of_other(name: Name<'a>, seed: u64) -> Self {
        const CLASS_SEED: u64 = 0x2d35_8dcc_aa6c_78a5;
        Self {
            name,
            class: FIRST_SHARED_CLASS + (hash_name(name, CLASS_SEED) >> 58) as u8,
            is_static: false,
            hash: hash_name(name, seed),
        }
    }

    /// The dynamic table is never searched for a static name.
    #[inline(always)]
    pub(super) fn hash_unless_static(self) -> Option<u64> {
        (!self.is_static).then_some(self.hash)
    }

    /// Hashes a value of this name.
    #[inline(always)]
    pub fn with_value(self, value: &'a [u8]) -> FieldKey<'a> {
        FieldKey {
            name_key: self,
            value,
            hash: hash(value, self.hash),
        }
    }
}

impl<'a> FieldKey<'a> {
    #[inline(always)]
    pub(super) fn name(self) -> Name<'a> {
        self.name_key.name
    }

    /// The size of the field as an entry (§4.1).
    #[inline(always)]
    pub fn size(self) -> usize {
        FIELD_OVERHEAD + self.name().len() + self.value.len()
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
        for seed in 1..100 {
            let [name, twin] = ["x-api-key", "x-jhszsjztyvkwdbgt5nvouawp7xrsam"]
                .map(|name| NameKey::new(name.as_bytes(), seed).with_value(b"value"));
            assert_eq!(name.name_key.class, twin.name_key.class);
            assert_ne!(name.hash, twin.hash);
        }
    }
}

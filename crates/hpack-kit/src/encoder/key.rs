//! What the encoder works out about a field once, and then uses for every lookup.

use super::octets::hash;
use super::static_name::StaticName;
use crate::Field;

const FIRST_SHARED_CLASS: u8 = 64;

#[derive(Clone, Copy)]
pub(super) struct NameKey {
    /// See [`Key::name_class`].
    class: u8,
    hash: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Key {
    name: NameKey,
    hash: u64,
}

impl NameKey {
    #[inline(always)]
    pub(super) fn new(static_name: StaticName, name: &[u8]) -> Self {
        const SEED: u64 = 0x2d35_8dcc_aa6c_78a5;
        match static_name.index() {
            0 => {
                let hash = hash_name(name, SEED);
                Self {
                    class: FIRST_SHARED_CLASS + (hash >> 58) as u8,
                    hash,
                }
            }
            index => Self {
                class: index as u8,
                hash: SEED.wrapping_mul(index as u64),
            },
        }
    }

    /// The lowest static index with this name.
    #[inline(always)]
    pub(super) fn static_index(self) -> Option<usize> {
        (self.class < FIRST_SHARED_CLASS).then_some(self.class.into())
    }

    #[inline(always)]
    pub(super) fn hash(self) -> u64 {
        self.hash
    }

    #[inline(always)]
    pub(super) fn with_value(self, value: &[u8]) -> Key {
        Key {
            name: self,
            hash: hash(value, self.hash),
        }
    }
}

#[inline(never)]
fn hash_name(name: &[u8], seed: u64) -> u64 {
    hash(name, seed)
}

impl Key {
    pub(super) fn of(field: Field<'_>) -> Self {
        NameKey::new(StaticName::of(field.name()), field.name()).with_value(field.value())
    }

    #[cfg(test)]
    pub(super) fn with_hash(hash: u64) -> Self {
        Self {
            name: NameKey { class: 1, hash },
            hash,
        }
    }

    #[inline(always)]
    pub(super) fn name(self) -> NameKey {
        self.name
    }

    /// A number from 1 to 127. Each static name has its own, and other names share 64.
    #[inline(always)]
    pub(super) fn name_class(self) -> u8 {
        self.name.class
    }

    /// The hash of the whole field.
    #[inline(always)]
    pub(super) fn hash(self) -> u64 {
        self.hash
    }
}

//! What the encoder works out about a field once, and then uses for every lookup.

use super::octets::hash;
use super::static_name::StaticName;
use crate::Field;

#[derive(Clone, Copy)]
pub(super) struct NameKey {
    static_index: u8,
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
        let hash = match static_name.index() {
            0 => hash_name(name, SEED),
            index => SEED.wrapping_mul(index as u64),
        };
        Self {
            static_index: static_name.index() as u8,
            hash,
        }
    }

    /// The lowest static index with this name, or 0.
    #[inline(always)]
    pub(super) fn static_index(self) -> usize {
        self.static_index.into()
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
            name: NameKey {
                static_index: 1,
                hash,
            },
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
        match self.name.static_index() {
            0 => 64 + (self.name.hash >> 58) as u8,
            index => index as u8,
        }
    }

    /// The hash of the whole field.
    #[inline(always)]
    pub(super) fn hash(self) -> u64 {
        self.hash
    }
}

//! What the encoder works out about a field once, and then uses for every lookup.

use super::name::{Name, SHORT_NAME};
use super::octets::{hash, hash_short, mix};
use super::static_name::StaticName;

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
    pub(super) fn of_static(name: &StaticName) -> Self {
        Self {
            class: name.index(),
            hash: name.index().into(),
        }
    }

    /// For a name that is not static.
    #[inline(always)]
    pub(super) fn of_other(name: Name<'_>) -> Self {
        const SEED: u64 = 0x2d35_8dcc_aa6c_78a5;
        let hash = if name.len() <= SHORT_NAME {
            hash_short(name.ends, name.len(), SEED)
        } else {
            hash_long_name(name.octets, SEED)
        };
        Self {
            class: FIRST_SHARED_CLASS + (hash >> 58) as u8,
            hash,
        }
    }

    /// The lowest static index with this name.
    #[inline(always)]
    pub(super) fn static_index(self) -> Option<u8> {
        (self.class < FIRST_SHARED_CLASS).then_some(self.class)
    }

    #[inline(always)]
    pub(super) fn hash(self) -> u64 {
        self.hash
    }

    /// `seed` is the same for all fields of a connection.
    #[inline(always)]
    pub(super) fn with_value(self, value: &[u8], seed: u64) -> Key {
        Key {
            name: self,
            hash: hash(value, mix(self.hash ^ seed)),
        }
    }
}

#[inline(never)]
fn hash_long_name(name: &[u8], seed: u64) -> u64 {
    hash(name, seed)
}

impl Key {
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

#[cfg(test)]
mod tests {
    use alloc::collections::BTreeSet;

    use super::*;

    #[test]
    fn no_name_cancels_the_seed() {
        for hash in (0..64).map(|bit| 1 << bit).chain([0, u64::MAX]) {
            let name = NameKey {
                class: FIRST_SHARED_CLASS,
                hash,
            };
            let hashes = (0..100).map(|seed| name.with_value(b"value", seed).hash());
            assert_eq!(hashes.collect::<BTreeSet<_>>().len(), 100);
        }
    }
}

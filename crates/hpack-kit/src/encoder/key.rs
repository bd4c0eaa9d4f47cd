//! What the encoder works out about a field once, and then uses for every lookup.

use super::octets::{equal, hash};
use crate::Field;
use crate::table::fixed::{self, NameRun};

#[derive(Clone, Copy)]
pub(super) struct NameKey {
    run: NameRun,
    hash: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Key {
    name: NameKey,
    hash: u64,
}

impl NameKey {
    #[inline(always)]
    pub(super) fn of(name: &[u8]) -> Self {
        const SEED: u64 = 0x2d35_8dcc_aa6c_78a5;
        let run = NameRun::candidate(name);
        match fixed::get(run.index()) {
            Some(entry) if equal(entry.name(), name) => Self {
                run,
                hash: SEED.wrapping_mul(run.index() as u64),
            },
            _ => Self {
                run: NameRun::NONE,
                hash: hash(name, SEED),
            },
        }
    }

    /// The lowest static index with this name, or 0.
    #[inline(always)]
    pub(super) fn static_index(self) -> usize {
        self.run.index()
    }

    /// The index of the static entry with this name and `value`.
    #[inline(always)]
    pub(super) fn find_static(self, value: &[u8]) -> Option<usize> {
        for index in self.run.indices_for(value) {
            if equal(fixed::get(index)?.value(), value) {
                return Some(index);
            }
        }
        None
    }

    /// Rules most static names out as secrets without reading them again.
    #[inline(always)]
    pub(super) fn may_be_secret(self) -> bool {
        // No static name, `authorization`, `cookie` and `proxy-authorization`.
        const INDICES: u64 = 1 | 1 << 23 | 1 << 32 | 1 << 49;
        INDICES.wrapping_shr(self.static_index() as u32) & 1 != 0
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

impl Key {
    pub(super) fn of(field: Field<'_>) -> Self {
        NameKey::of(field.name()).with_value(field.value())
    }

    #[cfg(test)]
    pub(super) fn with_hash(hash: u64) -> Self {
        Self {
            name: NameKey::of(b""),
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

//! What the encoder works out about a field once, and then uses for every lookup.

use super::octets::{equal, hash};
use crate::Field;
use crate::table::fixed::{self, NameRun};

#[derive(Clone, Copy)]
pub(super) struct Key {
    name: NameKey,
    hash: u64,
}

#[derive(Clone, Copy)]
pub(super) struct NameKey {
    run: Option<NameRun>,
    hash: u64,
}

impl NameKey {
    #[inline(always)]
    pub(super) fn of(name: &[u8]) -> Self {
        const SEED: u64 = 0x2d35_8dcc_aa6c_78a5;
        let run = NameRun::candidate(name);
        if fixed::get(run.index()).is_some_and(|entry| equal(entry.name(), name)) {
            Self {
                run: Some(run),
                hash: SEED.wrapping_mul(run.index() as u64),
            }
        } else {
            Self {
                run: None,
                hash: hash(name, SEED),
            }
        }
    }

    /// The static entries with this name.
    #[inline]
    pub(super) fn run(self) -> Option<NameRun> {
        self.run
    }

    /// Rules most static names out as secrets without reading them again.
    #[inline]
    pub(super) fn may_be_secret(self) -> bool {
        const AUTHORIZATION_COOKIE_PROXY_AUTHORIZATION: u64 = 1 << 23 | 1 << 32 | 1 << 49;
        self.run
            .is_none_or(|run| AUTHORIZATION_COOKIE_PROXY_AUTHORIZATION >> run.index() & 1 != 0)
    }

    #[inline]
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

    #[inline]
    pub(super) fn static_name(self) -> Option<NameRun> {
        self.name.run
    }

    #[inline]
    pub(super) fn name_hash(self) -> u64 {
        self.name.hash
    }

    /// The hash of the whole field.
    #[inline]
    pub(super) fn hash(self) -> u64 {
        self.hash
    }
}

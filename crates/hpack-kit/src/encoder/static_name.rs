//! Finding a name in the static table, by a perfect hash of its first and last octets.

use super::octets::{end_words, same_name, same_value};
use crate::table::fixed::{self, ENTRIES};

/// A name as the lookups see it.
#[derive(Clone, Copy)]
pub(super) struct StaticName {
    /// The lowest static index with this name, or 0.
    index: u8,
    /// How many entries from there on have a value. A name with none has just one entry.
    values: u8,
    /// A cheap hash that differs for all static names.
    slot: u8,
}

/// Two words hold all of a name of up to 16 octets.
#[derive(Clone, Copy)]
struct Known {
    ends: (u64, u64),
    len: usize,
    values: u8,
}

#[inline(always)]
const fn slot_of(ends: (u64, u64)) -> u8 {
    const MULTIPLIER: u64 = 0xfce5_d2c6_d9e4_6a51;
    (ends.0.wrapping_add(ends.1 << 1).wrapping_mul(MULTIPLIER) >> 56) as u8
}

struct Tables {
    index_by_slot: [u8; 256],
    by_index: [Known; 64],
}

static TABLES: Tables = {
    let unused = Known {
        ends: (0, 0),
        len: usize::MAX,
        values: 0,
    };
    let mut tables = Tables {
        index_by_slot: [0; 256],
        by_index: [unused; 64],
    };
    let mut i = 0;
    while i < fixed::LEN {
        let (name, value) = (ENTRIES[i].0.as_bytes(), ENTRIES[i].1);
        let ends = end_words(name);
        let index = &mut tables.index_by_slot[slot_of(ends) as usize];
        if *index == 0 {
            *index = i as u8 + 1;
            tables.by_index[i + 1] = Known {
                ends,
                len: name.len(),
                values: 0,
            };
        }
        tables.by_index[*index as usize].values += !value.is_empty() as u8;
        i += 1;
    }
    tables
};

impl StaticName {
    #[inline(always)]
    pub(super) fn of(name: &[u8]) -> Self {
        let ends = end_words(name);
        let slot = slot_of(ends);
        let index = TABLES.index_by_slot[usize::from(slot)] % 64;
        let known = &TABLES.by_index[usize::from(index)];
        if known.len == name.len()
            && known.ends == ends
            && (name.len() <= 16 || is_name_at(index, name))
        {
            Self {
                index,
                values: known.values,
                slot,
            }
        } else {
            Self {
                index: 0,
                values: 0,
                slot,
            }
        }
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        self.index.into()
    }

    #[inline(always)]
    pub(super) fn slot(self) -> u8 {
        self.slot
    }

    /// The index of the static entry with this name and this value, which is not empty.
    #[inline(always)]
    pub(super) fn index_of_value(self, value: &[u8]) -> Option<usize> {
        if self.values == 0 {
            return None;
        }
        for index in self.index()..self.index() + usize::from(self.values) {
            if same_value(fixed::get(index)?.value(), value) {
                return Some(index);
            }
        }
        None
    }

    /// The index of the static entry with this name and an empty value.
    #[inline(always)]
    pub(super) fn index_without_value(self) -> Option<usize> {
        (self.index > 0 && self.values == 0).then_some(self.index())
    }

    /// Rules most names out as secrets without reading them again.
    #[inline(always)]
    pub(super) fn may_be_secret(self) -> bool {
        // No static name, `authorization`, `cookie` and `proxy-authorization`.
        const INDICES: u64 = 1 | 1 << 23 | 1 << 32 | 1 << 49;
        INDICES.wrapping_shr(self.index.into()) & 1 != 0
    }
}

fn is_name_at(index: u8, name: &[u8]) -> bool {
    fixed::get(index.into()).is_some_and(|entry| same_name(entry.name(), name))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Field;

    #[test]
    fn every_entry_is_found_and_no_name_that_differs_in_one_octet() {
        for (position, (name, value)) in ENTRIES.into_iter().enumerate() {
            let found = StaticName::of(name.as_bytes());
            let index = found
                .index_of_value(value.as_bytes())
                .or(found.index_without_value());
            assert_eq!(index, Some(position + 1));
            assert_eq!(found.may_be_secret(), Field::new(name, "").is_sensitive());
            for at in 0..name.len() {
                let mut other = name.as_bytes().to_vec();
                other[at] ^= 0x80;
                assert_eq!(StaticName::of(&other).index(), 0);
            }
        }
    }
}

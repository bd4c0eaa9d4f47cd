//! Finding the entry that shares the longest prefix with a value.

use std::collections::HashMap;
use std::hash::BuildHasher;

use constant_time_eq::constant_time_eq;
use foldhash::quality::RandomState;

use super::sorted_slots::SortedSlots;
use crate::headerdiff::table::{HeaderTable, INITIAL_NAMES};

/// Where the prefix of a delta may end. See [what each reveals](super::super#what-block-sizes-reveal).
///
/// The `hpack-kit` command calls it `--delta-prefix`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DeltaMode {
    /// At the first octet that differs. This gives the smallest blocks.
    #[default]
    LongestPrefix,
    /// Just after a space or one of `/ ? & = ; ,`.
    AtDelimiter,
}

/// An entry with the same name as a field, and how much of its value they share.
#[derive(Clone, Copy)]
pub(super) struct Reference {
    pub(super) slot: usize,
    pub(super) prefix_len: usize,
}

pub(super) enum PrefixSearch {
    /// For each name, its slots in the order of their values. The best reference is next to where
    /// a value would go.
    Sorted(Vec<SortedSlots>),
    /// The newest slot for the hash of each name and prefix that ends at a delimiter. A sorted list
    /// would leak here: the neighbour that is picked would tell whether a guess sorts before or
    /// after a secret.
    Hashed(HashMap<u64, u16, RandomState>),
}

impl PrefixSearch {
    pub(super) fn new(mode: DeltaMode, table: &HeaderTable) -> Self {
        let mut prefix_search = match mode {
            DeltaMode::LongestPrefix => Self::Sorted(Vec::with_capacity(INITIAL_NAMES)),
            DeltaMode::AtDelimiter => Self::Hashed(HashMap::default()),
        };
        for slot in 0..table.entries().len() {
            prefix_search.insert(table, slot);
        }
        prefix_search
    }

    #[inline]
    pub(super) fn best(&self, table: &HeaderTable, name: usize, value: &[u8]) -> Option<Reference> {
        match self {
            Self::Sorted(by_name) => by_name
                .get(name)?
                .neighbours(value, table)
                .map(|slot| Reference {
                    slot,
                    prefix_len: common_prefix_len(table.value(slot), value),
                })
                .max_by_key(|found| (found.prefix_len, std::cmp::Reverse(found.slot))),
            Self::Hashed(slots) => {
                let (slot, prefix_len) = prefixes(slots.hasher().clone(), name, value)
                    .filter_map(|(hash, len)| Some((usize::from(*slots.get(&hash)?), len)))
                    .last()?;
                let entry = &table.entries()[slot];
                let is_shared = entry.name == name
                    && constant_time_eq(entry.value.get(..prefix_len)?, &value[..prefix_len]);
                is_shared.then_some(Reference { slot, prefix_len })
            }
        }
    }

    /// Call this after the table has the entry.
    pub(super) fn insert(&mut self, table: &HeaderTable, slot: usize) {
        let entry = &table.entries()[slot];
        match self {
            Self::Sorted(by_name) => {
                by_name.resize_with(table.names.len(), SortedSlots::default);
                by_name[entry.name].insert(slot, table);
            }
            Self::Hashed(slots) => {
                for (hash, _) in prefixes(slots.hasher().clone(), entry.name, &entry.value) {
                    slots.insert(hash, slot as u16);
                }
            }
        }
    }

    /// Call this while the table still has the entry.
    pub(super) fn remove(&mut self, table: &HeaderTable, slot: usize) {
        let entry = &table.entries()[slot];
        match self {
            Self::Sorted(by_name) => {
                by_name[entry.name].remove(slot, table);
            }
            Self::Hashed(slots) => {
                for (hash, _) in prefixes(slots.hasher().clone(), entry.name, &entry.value) {
                    if slots.get(&hash) == Some(&(slot as u16)) {
                        slots.remove(&hash);
                    }
                }
            }
        }
    }
}

#[inline]
fn common_prefix_len(a: &[u8], b: &[u8]) -> usize {
    const WORD: usize = 8;
    let words = a.as_chunks::<WORD>().0.iter().zip(b.as_chunks::<WORD>().0);
    let start = WORD * words.take_while(|(a, b)| a == b).count();
    let octets = a[start..].iter().zip(&b[start..]);
    start + octets.take_while(|(a, b)| a == b).count()
}

/// The hash and length of the empty prefix, and of each that ends in a delimiter.
fn prefixes(hasher: RandomState, name: usize, value: &[u8]) -> impl Iterator<Item = (u64, usize)> {
    let is_delimiter = |octet: &u8| matches!(octet, b' ' | b'/' | b'?' | b'&' | b'=' | b';' | b',');
    let empty = (hasher.hash_one(name), 0);
    let longer = value
        .split_inclusive(is_delimiter)
        .filter(move |part| part.last().is_some_and(is_delimiter))
        .scan(empty, move |prefix, part| {
            *prefix = (hasher.hash_one((prefix.0, part)), prefix.1 + part.len());
            Some(*prefix)
        });
    std::iter::once(empty).chain(longer)
}

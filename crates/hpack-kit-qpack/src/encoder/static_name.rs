//! Finding a name and a field in the static table, each by a perfect hash of its ends.

use hpack_kit::internal::encoding::{
    Name, NameKey, SHORT_NAME, end_words, same_name, static_class, usual_pseudo_header,
};

use crate::static_table::{ENTRIES, LEN};

/// What the static table has of a name.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct StaticName {
    ends: (u64, u64),
    /// A bit for the length of each of its values.
    value_lens: u64,
    len: usize,
    /// The lowest index with this name.
    index: u8,
    /// Its class in the adaptive rule, if it has one of its own, or 0.
    class: u8,
    /// Whether some fields of this name are secret by default.
    may_be_secret: bool,
}

/// By [`name_slot`].
static NAMES: [StaticName; 128] = {
    let mut names = [StaticName::NONE; 128];
    let mut index = LEN;
    while index > 0 {
        index -= 1;
        let (name, value) = (Name::new(ENTRIES[index].0.as_bytes()), ENTRIES[index].1);
        let known = &mut names[name_slot(name)];
        *known = StaticName {
            ends: name.ends,
            value_lens: known.value_lens | 1 << value.len(),
            len: name.octets.len(),
            index: index as u8,
            class: static_class(name),
            // `cookie` and `authorization`.
            may_be_secret: matches!(index, 5 | 84),
        };
    }
    names
};

/// The index of each entry, by [`field_slot`].
static FIELDS: [u8; 512] = {
    let (mut fields, mut index) = ([0; 512], 0);
    while index < LEN {
        fields[field_slot(OUTLINES[index])] = index as u8;
        index += 1;
    }
    fields
};

/// What tells an entry from the others. With a value of up to 16 octets, that is all of it.
#[derive(Clone, Copy, PartialEq)]
struct Outline {
    value_ends: (u64, u64),
    value_len: u8,
    /// The lowest index with the same name.
    name_index: u8,
}

static OUTLINES: [Outline; LEN] = {
    let none = Outline {
        value_ends: (0, 0),
        value_len: 0,
        name_index: 0,
    };
    let (mut outlines, mut index) = ([none; LEN], 0);
    while index < LEN {
        let (name, value) = ENTRIES[index];
        outlines[index] = NAMES[name_slot(Name::new(name.as_bytes()))].outline(value.as_bytes());
        index += 1;
    }
    outlines
};

impl StaticName {
    const NONE: Self = Self {
        ends: (0, 0),
        value_lens: 0,
        len: usize::MAX,
        index: 0,
        class: 0,
        may_be_secret: false,
    };

    #[inline(always)]
    pub(super) fn of(name: Name<'_>) -> Option<&'static Self> {
        let known = &NAMES[name_slot(name)];
        let is_known = known.ends == name.ends
            && known.len == name.octets.len()
            && (known.len <= SHORT_NAME || is_name_at(known.index, name.octets));
        is_known.then_some(known)
    }

    #[inline(always)]
    pub(super) fn index(&self) -> u8 {
        self.index
    }

    #[inline(always)]
    pub(super) fn may_be_secret(&self) -> bool {
        self.may_be_secret
    }

    #[inline(always)]
    pub(super) fn key<'a>(known: Option<&Self>, name: Name<'a>, seed: u64) -> NameKey<'a> {
        match known {
            Some(known) if known.class != 0 => NameKey::of_static(name, known.class, seed),
            _ => NameKey::of_other(name, seed),
        }
    }

    /// The index of the entry with this name and this value.
    #[inline(always)]
    pub(super) fn index_of(&self, value: &[u8]) -> Option<u8> {
        if value.len() >= u64::BITS as usize || self.value_lens >> value.len() & 1 == 0 {
            return None;
        }
        let outline = self.outline(value);
        let index = FIELDS[field_slot(outline)];
        let is_found = *OUTLINES.get(usize::from(index))? == outline
            && (value.len() <= SHORT_NAME
                || same_name(ENTRIES[usize::from(index)].1.as_bytes(), value));
        is_found.then_some(index)
    }

    #[inline(always)]
    const fn outline(&self, value: &[u8]) -> Outline {
        Outline {
            value_ends: end_words(value),
            value_len: value.len() as u8,
            name_index: self.index,
        }
    }
}

/// The index of a usual method, scheme or status, which needs no lookup.
#[inline(always)]
pub(super) fn usual_index(name: &[u8], value: &[u8]) -> Option<u8> {
    // From the indices of RFC 7541 for `GET`, `POST`, `http`, `https` and `200`.
    match usual_pseudo_header(name, value)? {
        2 => Some(17),
        3 => Some(20),
        6 => Some(22),
        7 => Some(23),
        8 => Some(25),
        _ => None,
    }
}

fn is_name_at(index: u8, name: &[u8]) -> bool {
    let entry = ENTRIES.get(usize::from(index));
    entry.is_some_and(|entry| same_name(entry.0.as_bytes(), name))
}

#[inline(always)]
const fn name_slot(name: Name<'_>) -> usize {
    const MULTIPLIER: u64 = 0xaa38_bab1_9e58_888b;
    (sum(name.ends, name.octets.len()).wrapping_mul(MULTIPLIER) >> 57) as usize
}

#[inline(always)]
const fn field_slot(outline: Outline) -> usize {
    const MULTIPLIER: u64 = 0x66e5_c986_fa40_eead;
    let both = sum(outline.value_ends, outline.value_len as usize)
        .wrapping_add((outline.name_index as u64) << 24);
    (both.wrapping_mul(MULTIPLIER) >> 55) as usize
}

#[inline(always)]
const fn sum(ends: (u64, u64), len: usize) -> u64 {
    ends.0.wrapping_add(ends.1 << 1).wrapping_add(len as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn find(name: &[u8], value: &[u8]) -> Option<u8> {
        let found = StaticName::of(Name::new(name))?.index_of(value);
        assert!(usual_index(name, value).is_none_or(|index| Some(index) == found));
        found
    }

    #[test]
    fn a_name_and_a_value_are_found_only_where_an_entry_has_both() {
        for (name, _) in ENTRIES {
            let first = ENTRIES.iter().position(|entry| entry.0 == name);
            let known = StaticName::of(Name::new(name.as_bytes()));
            assert_eq!(known.map(|known| known.index().into()), first);
            let is_secret = crate::Field::new(name, "").is_sensitive();
            assert_eq!(known.map(StaticName::may_be_secret), Some(is_secret));
            for (_, value) in ENTRIES {
                let index = ENTRIES.iter().position(|&entry| entry == (name, value));
                let found = find(name.as_bytes(), value.as_bytes());
                assert_eq!(found.map(usize::from), index);
            }
        }
    }

    #[test]
    fn nothing_is_found_that_differs_in_one_octet() {
        for (name, value) in ENTRIES {
            for at in 0..name.len() + value.len() {
                let mut both = [name, value].concat().into_bytes();
                both[at] ^= 0x80;
                let (name, value) = both.split_at(name.len());
                assert_eq!(find(name, value), None);
                assert_eq!(StaticName::of(Name::new(name)).is_none(), at < name.len());
            }
        }
    }
}

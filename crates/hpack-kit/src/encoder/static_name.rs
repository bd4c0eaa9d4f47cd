//! Finding a name in the static table, by a perfect hash of its first and last octets.

use super::name::{Name, SHORT_NAME};
use super::octets::{end_words, same_name};
use crate::table::fixed::{self, ENTRIES};

/// What the static table has of a name.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub(super) struct StaticName {
    ends: (u64, u64),
    len: usize,
    /// The lowest static index with this name, or 0.
    index: u8,
    /// How many entries from there on have a value. A name with none has just one entry.
    values: u8,
    /// A bit for the length of each of its values.
    value_lens: u32,
    /// Whether some fields of this name are secret by default.
    may_be_secret: bool,
}

/// Two words and a length hold all of a string of up to 16 octets.
#[derive(Clone, Copy)]
struct Words {
    ends: (u64, u64),
    len: usize,
}

impl Words {
    const NONE: Self = Self {
        ends: (0, 0),
        len: usize::MAX,
    };

    const fn of(text: &str) -> Self {
        Self {
            ends: end_words(text.as_bytes()),
            len: text.len(),
        }
    }
}

/// By [`Name::slot`].
static NAMES: [StaticName; 256] = {
    let mut names = [StaticName::NONE; 256];
    let mut index = fixed::LEN;
    while index > 0 {
        let (name, value) = ENTRIES[index - 1];
        let known = &mut names[Name::new(name.as_bytes()).slot() as usize];
        *known = StaticName {
            ends: end_words(name.as_bytes()),
            len: name.len(),
            index: index as u8,
            values: known.values + !value.is_empty() as u8,
            value_lens: known.value_lens | 1 << value.len(),
            // `authorization`, `cookie` and `proxy-authorization`.
            may_be_secret: matches!(index, 23 | 32 | 49),
        };
        index -= 1;
    }
    names
};

/// By index. No later entry has a value.
static VALUES: [Words; 32] = {
    let (mut values, mut index) = ([Words::NONE; 32], 1);
    while index < values.len() {
        values[index] = Words::of(ENTRIES[index - 1].1);
        index += 1;
    }
    values
};

impl StaticName {
    const NONE: Self = Self {
        ends: (0, 0),
        len: usize::MAX,
        index: 0,
        values: 0,
        value_lens: 0,
        may_be_secret: false,
    };

    #[inline(always)]
    pub(super) fn of(name: Name<'_>) -> Option<&'static Self> {
        let known = &NAMES[usize::from(name.slot())];
        let is_known = known.ends == name.ends
            && known.len == name.len()
            && (name.len() <= SHORT_NAME || is_name_at(known.index, name.octets));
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

    /// The index of the static entry with this name and this value.
    #[inline(always)]
    pub(super) fn index_of(&self, value: &[u8]) -> Option<usize> {
        let first = usize::from(self.index);
        if value.len() >= u32::BITS as usize || self.value_lens >> value.len() & 1 == 0 {
            return None;
        }
        if value.is_empty() {
            return Some(first);
        }
        let ends = end_words(value);
        (first..first + usize::from(self.values)).find(|index| {
            let words = &VALUES[index % VALUES.len()];
            words.ends == ends && words.len == value.len()
        })
    }
}

/// The static index of a usual method, scheme or status. Nearly every block has one or two, and
/// comparing with constants costs less than any lookup.
#[inline(always)]
pub fn usual_pseudo_header(name: &[u8], value: &[u8]) -> Option<usize> {
    const METHODS: [usize; 2] = [2, 3];
    const SCHEMES: [usize; 2] = [7, 6];
    const STATUS_200: usize = 8;
    let has_name = |index: usize| name == ENTRIES[index - 1].0.as_bytes();
    let has_value = |&index: &usize| value == ENTRIES[index - 1].1.as_bytes();
    if name.len() != ":method".len() {
        None
    } else if has_name(METHODS[0]) {
        METHODS.into_iter().find(has_value)
    } else if has_name(SCHEMES[0]) {
        SCHEMES.into_iter().find(has_value)
    } else {
        Some(STATUS_200).filter(|index| has_name(*index) && has_value(index))
    }
}

/// The class of a name that is static here, or 0. It reads only the ends of the name, which is
/// enough for one from another static table.
pub const fn static_class(name: Name<'_>) -> u8 {
    let known = &NAMES[name.slot() as usize];
    let is_known =
        known.ends.0 == name.ends.0 && known.ends.1 == name.ends.1 && known.len == name.len();
    if is_known { known.index } else { 0 }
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
            let found = StaticName::of(Name::new(name.as_bytes())).unwrap();
            assert_eq!(found.index_of(value.as_bytes()), Some(position + 1));
            assert_eq!(found.index_of(b"other"), None);
            let usual = [2, 3, 6, 7, 8]
                .into_iter()
                .find(|&index| index == position + 1);
            assert_eq!(
                usual_pseudo_header(name.as_bytes(), value.as_bytes()),
                usual
            );
            assert_eq!(usual_pseudo_header(b"referer", value.as_bytes()), None);
            assert_eq!(found.index_of(b"").is_some(), value.is_empty());
            assert_eq!(found.may_be_secret(), Field::new(name, "").is_sensitive());
            for at in 0..name.len() {
                let mut other = name.as_bytes().to_vec();
                other[at] ^= 0x80;
                assert!(StaticName::of(Name::new(&other)).is_none());
            }
        }
    }
}

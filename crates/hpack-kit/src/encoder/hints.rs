//! A guess at a field's entry from its name and the length of its value.
//!
//! Most fields repeat the last one of their name and length. A right guess costs one comparison and
//! no hashing. No octet of the value picks the guess.

use super::static_name::StaticName;

const SLOTS: usize = 256;
/// A hint is an entry's number above a tag, which is its name's static index or 0.
const TAG_BITS: u32 = 6;
/// No name has this tag.
const UNUSED: u32 = (1 << TAG_BITS) - 1;

#[derive(Clone)]
pub(super) struct Hints {
    hints: [u32; SLOTS],
    /// The newest entry's number, above an empty tag.
    newest: u32,
}

/// Where the hint for a field is, and the tag that it must have.
#[derive(Clone, Copy)]
pub(super) struct HintKey {
    slot: u8,
    tag: u8,
}

impl HintKey {
    #[inline(always)]
    pub(super) fn new(name: StaticName, value_len: usize) -> Self {
        Self {
            slot: name.slot().wrapping_add(value_len as u8),
            tag: name.index() as u8,
        }
    }
}

impl Hints {
    pub(super) const fn new() -> Self {
        Self {
            hints: [UNUSED; SLOTS],
            newest: 0,
        }
    }

    /// The position of the very entry that was remembered, which may since have been evicted. For a
    /// static name, that entry is sure to have the name.
    #[inline(always)]
    pub(super) fn guess(&self, key: HintKey) -> Option<usize> {
        let age =
            (self.newest | u32::from(key.tag)).wrapping_sub(self.hints[usize::from(key.slot)]);
        age.is_multiple_of(1 << TAG_BITS)
            .then_some((age >> TAG_BITS) as usize)
    }

    #[inline(always)]
    pub(super) fn remember(&mut self, key: HintKey, position: usize) {
        let age = u32::try_from(position)
            .ok()
            .and_then(|position| position.checked_mul(1 << TAG_BITS));
        if let Some(number) = age.and_then(|age| self.newest.checked_sub(age)) {
            self.hints[usize::from(key.slot)] = number | u32::from(key.tag);
        }
    }

    /// Counts a new entry. No number is used twice while a hint may still hold it.
    #[inline(always)]
    pub(super) fn count_entry(&mut self) {
        match self.newest.checked_add(1 << TAG_BITS) {
            Some(next) => self.newest = next,
            None => *self = Self::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hint_never_leads_to_another_name() {
        let (key, rival) = (HintKey { slot: 9, tag: 2 }, HintKey { slot: 9, tag: 3 });
        let mut hints = Hints {
            newest: 0u32.wrapping_sub(2 << TAG_BITS),
            ..Hints::new()
        };
        assert_eq!(hints.guess(key), None);
        hints.remember(key, 4);
        hints.count_entry();
        assert_eq!((hints.guess(key), hints.guess(rival)), (Some(5), None));
        hints.count_entry();
        hints.remember(key, 1);
        assert_eq!(hints.guess(key), None);
    }
}

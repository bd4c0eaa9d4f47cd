//! The hashes of the last fields that were kept out of the table.
//!
//! It is an exact queue of whole 64-bit hashes, with no buckets: what it remembers and forgets
//! depends on no part of any hash. `docs/security.md` says why that matters.

const LEN: usize = 64;

/// Each hash is split, so that the common answer comes from a short scan of the first parts.
#[derive(Clone)]
pub(super) struct History {
    low: [u16; LEN],
    middle: [u16; LEN],
    high: [u32; LEN],
    next: u8,
}

impl Default for History {
    fn default() -> Self {
        Self {
            low: [0; LEN],
            middle: [0; LEN],
            high: [0; LEN],
            next: 0,
        }
    }
}

impl History {
    #[inline(always)]
    pub(super) fn push(&mut self, hash: u64) {
        self.set(usize::from(self.next) % LEN, hash);
        self.next = self.next.wrapping_add(1);
    }

    /// Whether it held this hash. It does not afterwards.
    #[inline(always)]
    pub(super) fn take(&mut self, hash: u64) -> bool {
        // With no early exit, this compiles to a few vector comparisons.
        let is_likely = self.low.iter().fold(0, |any, &low| {
            any | u16::from(low == hash as u16).wrapping_neg()
        });
        is_likely != 0 && self.take_exactly(hash)
    }

    fn take_exactly(&mut self, hash: u64) -> bool {
        for (group, lows) in self.low.as_chunks::<16>().0.iter().enumerate() {
            if !lows
                .iter()
                .fold(false, |any, &low| any | (low == hash as u16))
            {
                continue;
            }
            if let Some(slot) = (group * 16..group * 16 + 16).find(|&slot| self.holds(slot, hash)) {
                self.set(slot, 0);
                return true;
            }
        }
        false
    }

    #[inline(always)]
    fn holds(&self, slot: usize, hash: u64) -> bool {
        self.low[slot] == hash as u16
            && self.middle[slot] == (hash >> 16) as u16
            && self.high[slot] == (hash >> 32) as u32
    }

    #[inline(always)]
    fn set(&mut self, slot: usize, hash: u64) {
        (self.low[slot], self.middle[slot], self.high[slot]) =
            (hash as u16, (hash >> 16) as u16, (hash >> 32) as u32);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HASH: u64 = 0x0123_4567_89ab_cdef;

    #[test]
    fn a_hash_that_differs_in_any_bit_neither_matches_nor_hides_another() {
        let mut history = History::default();
        for bit in 1..64 {
            history.push(HASH ^ 1 << bit);
        }
        assert!(!history.take(HASH));
        history.push(HASH);
        assert!(history.take(HASH) && !history.take(HASH));
        assert!((1..64).all(|bit| history.take(HASH ^ 1 << bit)));
    }

    #[test]
    fn age_alone_decides_what_is_forgotten() {
        for (later, is_kept) in [(LEN - 1, true), (LEN, false)] {
            let mut history = History::default();
            history.push(HASH);
            (1..=later as u64).for_each(|n| history.push(HASH + (n << 32)));
            assert_eq!(history.take(HASH), is_kept);
        }
    }
}

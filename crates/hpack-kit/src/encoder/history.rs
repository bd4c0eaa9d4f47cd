//! The hashes of the last fields that were kept out of the table.
//!
//! It is an exact queue of whole 64-bit hashes, with no buckets: what it remembers and forgets
//! depends on no part of any hash. `docs/security.md` says why that matters.

const LEN: usize = 64;

#[derive(Clone)]
pub(super) struct History {
    hashes: [u64; LEN],
    /// The low bits of each again, so that the common answer comes from a short scan.
    low: [u16; LEN],
    next: u8,
}

impl Default for History {
    fn default() -> Self {
        Self {
            hashes: [0; LEN],
            low: [0; LEN],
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
        let slot = self.hashes.iter().position(|&held| held == hash);
        slot.inspect(|&slot| self.set(slot, 0)).is_some()
    }

    #[inline(always)]
    fn set(&mut self, slot: usize, hash: u64) {
        (self.hashes[slot], self.low[slot]) = (hash, hash as u16);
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

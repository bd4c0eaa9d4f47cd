//! Growing the arena, and finding how many of its entries are still in the table.

use alloc::vec::Vec;

/// Grows the arena if `needed` octets would fill over half of it. The new length is three times
/// `needed`, at least `first_len` and at most `limit`.
pub(super) fn grow(arena: &mut Vec<u8>, needed: usize, first_len: usize, limit: usize) {
    let len = needed.saturating_mul(3).max(first_len).min(limit);
    if needed > arena.len() / 2 && len > arena.len() {
        arena.reserve_exact(len - arena.len());
        arena.resize(len, 0);
    }
}

/// Finds the highest count up to `at_most` for which `fit` is true, by binary search. If a count
/// fits, every lower one must fit too.
pub(super) fn most_that_fit(mut at_most: usize, fit: impl Fn(usize) -> bool) -> usize {
    let mut at_least = 0;
    while at_least < at_most {
        let middle = at_most - (at_most - at_least) / 2;
        if fit(middle) {
            at_least = middle;
        } else {
            at_most = middle - 1;
        }
    }
    at_least
}

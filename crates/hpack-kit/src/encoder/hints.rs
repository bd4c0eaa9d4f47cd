//! A guess at a field's index from its name and the length of its value.
//!
//! Most fields repeat the last one of their name and length. A right guess costs one comparison,
//! with no hashing and no search of the static table. No octet of the value picks the guess.

use alloc::vec;
use alloc::vec::Vec;

use crate::Field;
use crate::table::FIRST_DYNAMIC_INDEX;

const SLOT_BITS: u32 = 8;
/// Marks a hint that holds the low bits of an entry's id. Any other is a static index, or 0.
const DYNAMIC: u16 = 1 << 15;

#[derive(Clone)]
pub(super) struct Hints(Vec<u16>);

#[derive(Clone, Copy)]
pub(super) struct HintSlot(usize);

impl HintSlot {
    #[inline(always)]
    pub(super) fn of(field: Field<'_>) -> Self {
        let name = field.name();
        let ends = match (name.first(), name.last()) {
            (Some(&first), Some(&last)) => u32::from(first) << 8 | u32::from(last),
            _ => 0,
        };
        let key = (field.value().len() as u32) << 21 ^ (name.len() as u32) << 16 ^ ends;
        Self((key.wrapping_mul(0x9e37_79b1) >> (u32::BITS - SLOT_BITS)) as usize)
    }
}

impl Hints {
    pub(super) const fn new() -> Self {
        Self(Vec::new())
    }

    /// The wire index to try, or 0.
    #[inline(always)]
    pub(super) fn guess(&self, slot: HintSlot, newest_id: u32) -> usize {
        let hint = self.0.get(slot.0).copied().unwrap_or(0);
        if hint < DYNAMIC {
            return hint.into();
        }
        FIRST_DYNAMIC_INDEX + usize::from((newest_id as u16).wrapping_sub(hint) & !DYNAMIC)
    }

    #[inline]
    pub(super) fn remember(&mut self, slot: HintSlot, index: usize, newest_id: u32) {
        if self.0.is_empty() {
            self.0 = vec![0; 1 << SLOT_BITS];
        }
        self.0[slot.0] = match index.checked_sub(FIRST_DYNAMIC_INDEX) {
            None => index as u16,
            Some(position) => DYNAMIC | (newest_id as u16).wrapping_sub(position as u16),
        };
    }
}

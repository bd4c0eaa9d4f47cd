//! A guess at a field's entry from its name and the length of its value.
//!
//! Most fields repeat the last one of their name and length. A right guess costs one comparison,
//! with no hashing and no search of the static table. No octet of the value picks the guess.

const SLOT_BITS: u32 = 8;
/// Marks a hint that holds the low bits of an entry's id. Any other is a static index, or 0.
const DYNAMIC: u16 = 1 << 15;

#[derive(Clone)]
pub(super) struct Hints([u16; 1 << SLOT_BITS]);

#[derive(Clone, Copy)]
pub(super) struct HintSlot(u8);

#[derive(Clone, Copy)]
pub(super) enum Place {
    Static { index: usize },
    Dynamic { position: usize },
}

impl HintSlot {
    #[inline(always)]
    pub(super) fn of(name: &[u8], value_len: usize) -> Self {
        let last = name.last().map_or(0, |&last| u32::from(last));
        let key = ((value_len as u32) << 5).wrapping_add(name.len() as u32) << 7 | last;
        Self((key.wrapping_mul(0x9e37_79b1) >> (u32::BITS - SLOT_BITS)) as u8)
    }
}

impl Hints {
    pub(super) const fn new() -> Self {
        Self([0; 1 << SLOT_BITS])
    }

    #[inline(always)]
    pub(super) fn guess(&self, slot: HintSlot, newest_id: u32) -> Place {
        match self.0[usize::from(slot.0)] {
            hint @ ..DYNAMIC => Place::Static { index: hint.into() },
            hint => Place::Dynamic {
                position: ((newest_id as u16).wrapping_sub(hint) & !DYNAMIC).into(),
            },
        }
    }

    #[inline(always)]
    pub(super) fn remember(&mut self, slot: HintSlot, place: Place, newest_id: u32) {
        self.0[usize::from(slot.0)] = match place {
            Place::Static { index } => index as u16,
            Place::Dynamic { position } => {
                DYNAMIC | (newest_id as u16).wrapping_sub(position as u16)
            }
        };
    }
}

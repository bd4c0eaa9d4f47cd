//! When to stop referring to the oldest entries, so that they can be evicted (§2.1.1.1).
//!
//! That sends their fields as literals until all sections that need them are acknowledged, which
//! can cost more than the new entries would save. So the encoder waits until the fields that found
//! no room have cost twice as much. That bounds the loss from waiting and from draining alike.

/// A field that found no room.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub(super) size: u32,
    pub(super) value_len: u32,
    /// Whether it has come before, or the caller wants it indexed.
    pub(super) is_expected_again: bool,
}

#[derive(Clone)]
pub(super) struct Drain {
    /// The entries below this absolute index get no new references.
    index: u64,
    /// The octets of the fields that found no room since that index last moved.
    refused: u32,
    /// For so many more sections, room is given only to an entry of `held_size` or more. Small ones
    /// would otherwise keep using up what drains for a large one.
    held_sections: u32,
    held_size: u32,
}

impl Drain {
    pub(super) const NEW: Self = Self {
        index: 0,
        refused: 0,
        held_sections: 0,
        held_size: 0,
    };

    #[inline(always)]
    pub(super) fn index(&self) -> u64 {
        self.index
    }

    pub(super) fn extend_to(&mut self, index: u64) {
        self.index = self.index.max(index);
    }

    /// Notes a field that found no room, since entries below `end` are in use. Doing without those
    /// would cost `cost` octets. Returns whether they are now draining.
    pub(super) fn note_refusal(&mut self, demand: Demand, end: u64, cost: u64) -> bool {
        let loss = demand.value_len / if demand.is_expected_again { 1 } else { 2 };
        self.refused = self.refused.saturating_add(loss);
        let is_due = u64::from(self.refused) / 2 >= cost;
        if is_due {
            self.extend_to(end);
            self.refused = 0;
        }
        is_due
    }

    /// Keeps the room that drains for an entry of `size`, unless it is kept for one already.
    pub(super) fn hold(&mut self, size: u32, sections: u32) {
        if self.held_sections == 0 {
            (self.held_size, self.held_sections) = (size, sections);
        }
    }

    #[inline(always)]
    pub(super) fn is_held_against(&self, size: u32) -> bool {
        self.held_sections > 0 && size < self.held_size
    }

    #[inline(always)]
    pub(super) fn end_hold(&mut self) {
        self.held_sections = 0;
    }

    #[inline(always)]
    pub(super) fn count_section(&mut self) {
        self.held_sections = self.held_sections.saturating_sub(1);
    }
}

//! What an entry has saved, and whether that earns it another pass through the table.
//!
//! Times are numbers of sections. They wrap around, which at worst misjudges an entry.

/// What keeping an entry costs beside its room, in octets of text: the Duplicate, and a margin.
const COST_OF_A_DUPLICATE: u64 = 4;
/// An entry's worth is about halved once it has been idle for its age divided by this.
const IDLE_PARTS: u64 = 32;

#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    /// The octets of text that references to the entry have stood for.
    saved: u32,
    added_at: u16,
    used_at: u16,
}

impl Usage {
    pub(super) const fn new(now: u16) -> Self {
        Self {
            saved: 0,
            added_at: now,
            used_at: now,
        }
    }

    /// The usage that a duplicate starts with. It fades, so old merit keeps no entry for ever.
    pub(super) fn inherited(self) -> Self {
        let saved = self.saved - self.saved / 4;
        Self { saved, ..self }
    }

    #[inline(always)]
    pub(super) fn note_use(&mut self, text_len: usize, now: u16) {
        self.saved = self.saved.saturating_add(text_len as u32);
        self.used_at = now;
    }

    /// The number of sections since the last use.
    #[inline(always)]
    pub(super) fn idle(self, now: u16) -> u64 {
        now.wrapping_sub(self.used_at).into()
    }

    /// What the entry would save in so many sections, at its pace so far.
    pub(super) fn saving_in(self, sections: u64, now: u16) -> u64 {
        u64::from(self.saved) * sections / self.age(now)
    }

    /// Whether the saving so far, discounted for the time since the last use, pays for half the
    /// entry's size. A field that has stopped coming, such as the last second's date, soon fails.
    #[inline(always)]
    pub(super) fn is_worth_keeping(self, size: u32, now: u16) -> bool {
        let (life, idle) = (self.age(now) + IDLE_PARTS, self.idle(now));
        let cost = u64::from(size / 2) + COST_OF_A_DUPLICATE;
        let discount = life + idle * (IDLE_PARTS + idle / 2);
        u64::from(self.saved) * life >= cost * discount
    }

    #[inline(always)]
    fn age(self, now: u16) -> u64 {
        u64::from(now.wrapping_sub(self.added_at)) + 1
    }
}

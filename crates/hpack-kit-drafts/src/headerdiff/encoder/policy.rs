//! Deciding whether to store a field, and where.
//!
//! The format has no eviction, so room comes only from overwriting. Each choice is priced in
//! octets: what it writes now, plus what the overwritten entry would have saved, plus a rent on
//! the room that it takes, less what the new entry should save. The cheapest wins.

use hpack_kit::Indexing;

use super::references::Reference;
use super::{FIRST_NAMES, FIRST_SLOTS, put};
use crate::headerdiff::DEFAULT_MAX_ENTRIES;
use crate::headerdiff::deflate::DeflateSettings;
use crate::headerdiff::table::Table;
use crate::headerdiff::wire::{Name, Representation, SHORT_INDICES, Update};

/// How many entries are looked at as victims for one field. They take turns.
const VICTIMS_SAMPLED: usize = 8;
/// What a literal or delta takes beyond its string and an index.
const OVERHEAD: f32 = 2.0;

#[derive(Clone, Copy)]
struct Weights {
    /// What a new value should save, as a multiple of its novel octets times its chance to repeat.
    repeat: f32,
    /// The same for serving as a reference, whatever its chance to repeat.
    reference: f32,
    /// How much of its worth an entry keeps when it is used again.
    memory: f32,
    /// What a repeat adds to an entry's worth, per octet saved.
    repeat_credit: f32,
    /// The same for a delta against it.
    delta_credit: f32,
    /// The idle blocks after which an entry is worth half.
    half_life: f32,
    /// The rent of an octet in a full table. It falls quickly as room grows.
    rent: f32,
    /// The price of a new slot that needs the long index.
    long_slot: f32,
    /// The price of any other new slot.
    short_slot: f32,
    /// The octets that a delta must save over a literal.
    delta_margin: f32,
}

/// Both sets were fitted to recorded browser traffic, and rounded.
const PLAIN: Weights = Weights {
    repeat: 2.0,
    reference: 0.1,
    memory: 0.8,
    repeat_credit: 2.0,
    delta_credit: 0.5,
    half_life: 1.5,
    rent: 0.05,
    long_slot: 2.0,
    short_slot: 0.4,
    delta_margin: 0.0,
};
/// Deflate finds old values by itself, and gains from indices that stay the same.
const DEFLATED: Weights = Weights {
    repeat: 0.75,
    reference: 0.025,
    memory: 0.875,
    repeat_credit: 2.0,
    delta_credit: 0.75,
    half_life: 500.0,
    rent: 0.125,
    long_slot: 64.0,
    short_slot: 1.0,
    delta_margin: 2.5,
};

/// A field that the table does not hold.
pub(super) struct Candidate<'a> {
    pub(super) name: Name<'a>,
    pub(super) name_index: usize,
    pub(super) value: &'a [u8],
    pub(super) reference: Option<Reference>,
}

impl<'a> Candidate<'a> {
    /// The shorter way to write the field with this `update`, and its price.
    #[inline(always)]
    fn written(&self, update: Update, delta_margin: f32) -> (f32, Representation<'a>) {
        let literal = Representation::Literal {
            name: self.name,
            value: self.value,
            update,
        };
        let literal_price = literal.len() as f32;
        if let Some(Reference { slot, prefix_len }) = self.reference
            && !matches!(update, Update::Substitute(victim) if victim != slot)
        {
            let suffix = &self.value[prefix_len..];
            let delta = Representation::Delta {
                reference: slot,
                prefix_len,
                suffix,
                update,
            };
            let price = delta.len() as f32 + delta_margin;
            if price < literal_price {
                return (price, delta);
            }
        }
        (literal_price, literal)
    }

    fn shared_len(&self) -> usize {
        self.reference.map_or(0, |reference| reference.prefix_len)
    }
}

#[derive(Clone, Copy)]
struct Usage {
    /// The octets that the entry was expected to save when it was last used.
    worth: f32,
    last_block: u32,
    has_repeated: bool,
}

/// How many of a name's recent values were new, and how many of those came again.
#[derive(Clone, Copy, Default)]
struct Habit {
    values: f32,
    repeated: f32,
}

impl Habit {
    /// Counts a new value, and returns its chance to repeat.
    fn note_value(&mut self) -> f32 {
        const FADING: f32 = 31.0 / 32.0;
        self.values = self.values * FADING + 1.0;
        self.repeated *= FADING;
        ((self.repeated + 1.0) / (self.values + 1.0)).min(1.0)
    }
}

pub(super) struct Policy {
    weights: Weights,
    /// By slot.
    usage: Vec<Usage>,
    /// By name index.
    habits: Vec<Habit>,
    block: u32,
    /// The slot last looked at as a victim.
    hand: usize,
}

impl Policy {
    pub(super) fn new() -> Self {
        Self {
            weights: PLAIN,
            usage: Vec::with_capacity(FIRST_SLOTS),
            habits: Vec::with_capacity(FIRST_NAMES),
            block: 0,
            hand: 0,
        }
    }

    pub(super) fn expect_deflate(&mut self, settings: DeflateSettings) {
        // A window of 1 KiB or less seldom reaches an earlier copy of a value.
        let finds_old_values = !settings.is_huffman_only && settings.window.bits() > 10;
        self.weights = if finds_old_values { DEFLATED } else { PLAIN };
    }

    pub(super) fn start_block(&mut self) {
        self.block = self.block.wrapping_add(1);
    }

    #[inline]
    pub(super) fn note_repeat(&mut self, table: &Table, slot: usize) {
        let entry = &table.entries()[slot];
        if !std::mem::replace(&mut self.usage[slot].has_repeated, true) {
            self.habits[entry.name].repeated += 1.0;
        }
        self.credit(
            slot,
            (entry.value.len() as f32 + OVERHEAD) * self.weights.repeat_credit,
        );
    }

    /// Picks the representation of a field. The caller must apply the update.
    #[inline]
    pub(super) fn choose<'a>(
        &mut self,
        table: &Table,
        field: &Candidate<'a>,
        indexing: Indexing,
    ) -> (Update, Representation<'a>) {
        self.habits.resize(table.names.len(), Habit::default());
        let chance = self.habits[field.name_index].note_value();
        let novel = (field.value.len() - field.shared_len()) as f32 + OVERHEAD;
        let mut worth = novel * (chance * self.weights.repeat + self.weights.reference);
        let update = match indexing {
            Indexing::Auto => self.cheapest(table, field, worth),
            Indexing::Index => self.cheapest(table, field, f32::INFINITY),
            _ => Update::None,
        };
        let (_, representation) = field.written(update, self.weights.delta_margin);
        if let Representation::Delta {
            reference,
            prefix_len,
            ..
        } = representation
        {
            let credit = prefix_len as f32 * self.weights.delta_credit;
            if update == Update::Substitute(reference) {
                worth += credit;
            } else {
                self.credit(reference, credit);
            }
        }
        let usage = Usage {
            worth,
            last_block: self.block,
            has_repeated: false,
        };
        match update {
            Update::None => {}
            Update::Append => self.usage.push(usage),
            Update::Substitute(slot) => put(&mut self.usage, slot, usage),
        }
        (update, representation)
    }

    /// `worth` is what is lost by not storing the field.
    #[inline]
    fn cheapest(&mut self, table: &Table, field: &Candidate<'_>, worth: f32) -> Update {
        let Weights {
            delta_margin,
            long_slot,
            short_slot,
            ..
        } = self.weights;
        let (len, entries) = (field.value.len(), table.entries().len());
        let rent = self.rent(table);
        let octets = |update| field.written(update, delta_margin).0;
        let mut best = (octets(Update::None) + worth, Update::None);
        let mut offer = |update, extra: f32| {
            let price = octets(update) + rent * len as f32 + extra;
            if price < best.0 {
                best = (price, update);
            }
        };
        if len <= table.room() && entries < DEFAULT_MAX_ENTRIES as usize {
            offer(
                Update::Append,
                if entries < SHORT_INDICES {
                    short_slot
                } else {
                    long_slot
                },
            );
        }
        let needed = len.saturating_sub(table.room());
        if let Some(Reference { slot, prefix_len }) = field.reference {
            let old_len = table.value(slot).len();
            if old_len >= needed {
                // The prefix lives on in the new value.
                let lost = ((old_len - prefix_len) as f32 + OVERHEAD) / (old_len as f32 + OVERHEAD);
                offer(
                    Update::Substitute(slot),
                    self.worth(slot) * lost - rent * old_len as f32,
                );
            }
        }
        let is_roomy = needed == 0 && table.size() < table.room() && entries < SHORT_INDICES;
        if !is_roomy && let Some((slot, loss)) = self.victim(table, needed, rent) {
            offer(Update::Substitute(slot), loss);
        }
        best.1
    }

    /// The next few entries' cheapest that frees `needed` octets, and the price of losing it.
    #[inline]
    fn victim(&mut self, table: &Table, needed: usize, rent: f32) -> Option<(usize, f32)> {
        let entries = table.entries();
        let mut best = None;
        for _ in 0..VICTIMS_SAMPLED.min(entries.len()) {
            self.hand = if self.hand + 1 < entries.len() {
                self.hand + 1
            } else {
                0
            };
            let len = entries[self.hand].value.len();
            let loss = self.worth(self.hand) - rent * len as f32;
            if len >= needed && best.is_none_or(|(_, least)| loss < least) {
                best = Some((self.hand, loss));
            }
        }
        best
    }

    #[inline]
    fn rent(&self, table: &Table) -> f32 {
        let full = table.size() as f32 / table.limit().max(1) as f32;
        self.weights.rent * (full * full) * (full * full)
    }

    #[inline]
    fn worth(&self, slot: usize) -> f32 {
        let usage = self.usage[slot];
        let idle = self.block.wrapping_sub(usage.last_block) as f32;
        usage.worth * self.weights.half_life / (self.weights.half_life + idle)
    }

    #[inline]
    fn credit(&mut self, slot: usize, octets: f32) {
        let usage = &mut self.usage[slot];
        usage.worth = usage.worth * self.weights.memory + octets;
        usage.last_block = self.block;
    }
}

//! Deciding whether to store a field, and where.
//!
//! The format has no eviction, so room comes only from overwriting an entry. Each choice is given a
//! price in octets, and the cheapest wins. The price is the length of the representation, plus the
//! saving that was expected from any overwritten entry, plus a charge for the table space taken.
//! Not storing a field costs the saving that was expected from it.

use hpack_kit::Indexing;

use super::prefix_search::Reference;
use crate::headerdiff::deflate::DeflateSettings;
use crate::headerdiff::limits::DEFAULT_MAX_ENTRIES;
use crate::headerdiff::table::{HeaderTable, INITIAL_NAMES, INITIAL_SLOTS};
use crate::headerdiff::wire::{Name, Representation, SHORT_INDICES, Update};

/// How many entries are considered for replacement by one field. Each search goes on from where the
/// last one stopped.
const ENTRIES_SAMPLED: usize = 8;
/// The octets of a literal or delta beyond its string and one index, roughly.
const OVERHEAD: f32 = 2.0;

#[derive(Clone, Copy)]
struct Weights {
    /// The expected saving of a new value, for each octet that no entry shares, if it is sure to
    /// repeat.
    repeat: f32,
    /// The expected saving for each such octet from later deltas, whether or not the value repeats.
    reference: f32,
    /// The share of its expected saving that an entry keeps when it is used again.
    retention: f32,
    /// What a repeat adds to an entry's expected saving, for each octet that it saved.
    repeat_credit: f32,
    /// What a delta adds to the expected saving of its reference, for each octet shared.
    delta_credit: f32,
    /// After this many blocks without use, an entry's expected saving is halved.
    half_life: f32,
    /// The price of an octet of space in a full table. It falls with the fourth power of the share
    /// in use.
    space_price: f32,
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
    retention: 0.8,
    repeat_credit: 2.0,
    delta_credit: 0.5,
    half_life: 1.5,
    space_price: 0.05,
    long_slot: 2.0,
    short_slot: 0.4,
    delta_margin: 0.0,
};
/// Deflate finds old values by itself, and compresses better when indices stay the same. So these
/// weights replace entries less often.
const DEFLATED: Weights = Weights {
    repeat: 0.75,
    reference: 0.025,
    retention: 0.875,
    repeat_credit: 2.0,
    delta_credit: 0.75,
    half_life: 500.0,
    space_price: 0.125,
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
    fn shortest_form(&self, update: Update, delta_margin: f32) -> (f32, Representation<'a>) {
        let literal = Representation::Literal {
            name: self.name,
            value: self.value,
            update,
        };
        let literal_price = literal.len() as f32;
        if let Some(Reference { slot, prefix_len }) = self.reference
            && !matches!(update, Update::Substitute(replaced) if replaced != slot)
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
    saving: f32,
    last_block: u32,
    has_repeated: bool,
}

/// How many of a name's recent values were new, and how many of those came again.
#[derive(Clone, Copy, Default)]
struct NameStats {
    values: f32,
    repeated: f32,
}

impl NameStats {
    /// Counts a new value, and returns its chance to repeat.
    fn note_value(&mut self) -> f32 {
        const DECAY: f32 = 31.0 / 32.0;
        self.values = self.values * DECAY + 1.0;
        self.repeated *= DECAY;
        ((self.repeated + 1.0) / (self.values + 1.0)).min(1.0)
    }
}

pub(super) struct Policy {
    weights: Weights,
    /// How each slot has been used.
    usage: Vec<Usage>,
    /// How often the values of each name repeat, by name index.
    name_stats: Vec<NameStats>,
    block: u32,
    /// The slot that was last considered for replacement.
    last_sampled: usize,
}

impl Policy {
    pub(super) fn new() -> Self {
        Self {
            weights: PLAIN,
            usage: Vec::with_capacity(INITIAL_SLOTS),
            name_stats: Vec::with_capacity(INITIAL_NAMES),
            block: 0,
            last_sampled: 0,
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
    pub(super) fn note_repeat(&mut self, table: &HeaderTable, slot: usize) {
        let entry = &table.entries()[slot];
        if !std::mem::replace(&mut self.usage[slot].has_repeated, true) {
            self.name_stats[entry.name].repeated += 1.0;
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
        table: &HeaderTable,
        field: &Candidate<'a>,
        indexing: Indexing,
    ) -> (Update, Representation<'a>) {
        self.name_stats
            .resize(table.names.len(), NameStats::default());
        let chance = self.name_stats[field.name_index].note_value();
        let new_octets = (field.value.len() - field.shared_len()) as f32 + OVERHEAD;
        let mut saving = new_octets * (chance * self.weights.repeat + self.weights.reference);
        let update = match indexing {
            Indexing::Auto => self.cheapest(table, field, saving),
            Indexing::Index => self.cheapest(table, field, f32::INFINITY),
            _ => Update::None,
        };
        let (_, representation) = field.shortest_form(update, self.weights.delta_margin);
        if let Representation::Delta {
            reference,
            prefix_len,
            ..
        } = representation
        {
            let credit = prefix_len as f32 * self.weights.delta_credit;
            if update == Update::Substitute(reference) {
                saving += credit;
            } else {
                self.credit(reference, credit);
            }
        }
        let usage = Usage {
            saving,
            last_block: self.block,
            has_repeated: false,
        };
        match update {
            Update::None => {}
            Update::Append => self.usage.push(usage),
            Update::Substitute(slot) => self.usage[slot] = usage,
        }
        (update, representation)
    }

    /// Finds the cheapest way to update the table. `saving` is what is lost by not storing the
    /// field.
    #[inline]
    fn cheapest(&mut self, table: &HeaderTable, field: &Candidate<'_>, saving: f32) -> Update {
        let Weights {
            delta_margin,
            long_slot,
            short_slot,
            ..
        } = self.weights;
        let (len, entries) = (field.value.len(), table.entries().len());
        let space_price = self.space_price(table);
        let octets = |update| field.shortest_form(update, delta_margin).0;
        let mut best = (octets(Update::None) + saving, Update::None);
        let mut consider = |update, extra: f32| {
            let price = octets(update) + space_price * len as f32 + extra;
            if price < best.0 {
                best = (price, update);
            }
        };
        if len <= table.room() && entries < DEFAULT_MAX_ENTRIES as usize {
            consider(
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
                // The shared prefix stays in the table as part of the new value, so only the rest
                // is lost.
                let lost = ((old_len - prefix_len) as f32 + OVERHEAD) / (old_len as f32 + OVERHEAD);
                consider(
                    Update::Substitute(slot),
                    self.saving(slot) * lost - space_price * old_len as f32,
                );
            }
        }
        let has_plenty_of_room =
            needed == 0 && table.size() < table.room() && entries < SHORT_INDICES;
        if !has_plenty_of_room
            && let Some((slot, loss)) = self.cheapest_to_replace(table, needed, space_price)
        {
            consider(Update::Substitute(slot), loss);
        }
        best.1
    }

    /// Among the next few entries that would free `needed` octets, finds the one that costs least
    /// to lose, and that cost.
    #[inline]
    fn cheapest_to_replace(
        &mut self,
        table: &HeaderTable,
        needed: usize,
        space_price: f32,
    ) -> Option<(usize, f32)> {
        let entries = table.entries();
        let mut best = None;
        for _ in 0..ENTRIES_SAMPLED.min(entries.len()) {
            self.last_sampled = if self.last_sampled + 1 < entries.len() {
                self.last_sampled + 1
            } else {
                0
            };
            let len = entries[self.last_sampled].value.len();
            let loss = self.saving(self.last_sampled) - space_price * len as f32;
            if len >= needed && best.is_none_or(|(_, least)| loss < least) {
                best = Some((self.last_sampled, loss));
            }
        }
        best
    }

    #[inline]
    fn space_price(&self, table: &HeaderTable) -> f32 {
        let full = table.size() as f32 / table.limit().max(1) as f32;
        self.weights.space_price * (full * full) * (full * full)
    }

    #[inline]
    fn saving(&self, slot: usize) -> f32 {
        let usage = self.usage[slot];
        let idle = self.block.wrapping_sub(usage.last_block) as f32;
        usage.saving * self.weights.half_life / (self.weights.half_life + idle)
    }

    #[inline]
    fn credit(&mut self, slot: usize, octets: f32) {
        let usage = &mut self.usage[slot];
        usage.saving = usage.saving * self.weights.retention + octets;
        usage.last_block = self.block;
    }
}

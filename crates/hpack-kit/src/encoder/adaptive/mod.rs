//! The adaptive rule, which decides whether a new field is worth a place in the dynamic table.
//!
//! An entry saves its literal each time the field comes again, and costs the entries that it pushes
//! out. So a field is indexed when its expected saving pays for its size.
//!
//! - [`history`] tells whether this very field was seen lately. If so, it is expected again.
//! - [`name_stats`] tells how often the values of its name repeat, which is all there is to go by
//!   otherwise.
//! - [`price`] tells what room in the table costs.
//!
//! The rule learns on each connection, from nothing but lengths and whether whole fields repeat.

mod history;
mod name_stats;
mod price;

use alloc::boxed::Box;

use super::Policy;
use super::key::{FieldKey, NameKey};
use crate::{Field, Indexing};
use history::{History, Reason};
use name_stats::StatsByClass;
use price::Price;

/// Savings and costs are counted in this fraction of an octet of text.
const ONE: u64 = 4096;
/// An octet on the wire, where Huffman coding leaves about three quarters of the text.
const CODED_OCTET: u64 = ONE * 4 / 3;
/// The further uses expected of a field, for each time that it has come before.
const USES_PER_TIME_SEEN: u64 = ONE * 3 / 2;
/// The further uses expected of a name that has come before and is in neither table.
const USES_OF_A_NAME: u64 = 12 * ONE;
/// While room is free, fewer octets than this are spent on trust to index a name's first value.
const STAKE_ON_A_NEW_NAME: u64 = 100;

/// The default [`Policy`]: it leaves every field to the adaptive rule, and compiles to nothing.
///
/// That rule learns on each connection which names have values that repeat. It indexes a field
/// when the octets it expects to save pay for the room in the table.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Adaptive;

impl Policy for Adaptive {
    #[inline(always)]
    fn indexing(&mut self, _: Field<'_>) -> Indexing {
        Indexing::Auto
    }
}

/// What indexing a field changes in the octets that are sent for it.
#[derive(Clone, Copy)]
pub struct Terms {
    /// The length of its name if no table has that, and otherwise 0.
    pub spelled_name_len: usize,
    /// How much shorter it is on the wire this time.
    pub octets_saved: u64,
    /// How much longer. Only QPACK pays for an entry, with its instruction.
    pub octets_spent: u64,
}

/// What the rule has learnt of one connection.
#[derive(Clone)]
pub struct AdaptiveRule {
    /// Allocated when it is first needed, which on a short connection is never.
    history: Option<Box<History>>,
    price: Price,
    name_stats: StatsByClass,
}

impl AdaptiveRule {
    /// Makes a rule that has learnt nothing, for a table of `max_size`.
    pub const fn new(max_size: u32) -> Self {
        Self {
            history: None,
            price: Price::new(max_size),
            name_stats: StatsByClass::NEW,
        }
    }

    /// Starts to load what a block is likely to need. The result means nothing.
    #[inline(always)]
    pub fn prefetch(&self) -> u8 {
        self.name_stats.prefetch() ^ self.history.as_deref().map_or(0, History::prefetch)
    }

    /// Follows a change of the table's maximum size.
    pub fn set_max_size(&mut self, max_size: u32) {
        self.price.set_max_size(max_size);
        if max_size == 0 {
            self.history = None;
        }
    }

    /// Notes a table hit. `class_to_credit` is what [`Self::admit`] gave if this is the entry's
    /// first use, or 0.
    #[inline(always)]
    pub fn note_use(&mut self, class_to_credit: u8) {
        self.name_stats.of(class_to_credit).count_repeat();
    }

    /// Notes a new entry, whoever chose to index it.
    #[inline(always)]
    pub fn note_entry(&mut self, size: usize) {
        self.price.note_entry(size);
    }

    /// Notes the eviction of an entry that had been used.
    #[inline(always)]
    pub fn note_eviction(&mut self, field: FieldKey<'_>, uses: u8) {
        self.remember(field, Reason::Evicted(uses));
    }

    /// Decides on a field that the table lacks. If it should be indexed, returns the class for
    /// [`Self::note_use`].
    #[inline(always)]
    pub fn admit(&mut self, field: FieldKey<'_>, terms: Terms) -> Option<u8> {
        let (size, max_size) = (field.size() as u64, self.price.max_size());
        // A field that can never be indexed says nothing of the values that can.
        if size > max_size {
            return None;
        }
        let reason = self
            .history
            .as_mut()
            .and_then(|history| history.take(field));
        let name_len = terms.spelled_name_len;
        let stats = self.name_stats.of(field.name_key.class);
        let (times_seen, refusals) = match reason {
            None => {
                stats.count_value();
                (0, 0)
            }
            Some(Reason::Refused(times)) => {
                if times == 1 {
                    stats.count_repeat();
                }
                (times, times)
            }
            Some(Reason::Evicted(uses)) => {
                self.price.note_return(name_len + field.value.len(), uses);
                (uses + 1, 0)
            }
        };
        let (stats, price) = (*stats, self.price.per_octet());
        let is_worth_it = {
            #[inline(always)]
            || {
                let chance = stats.chance_of_repeat();
                let uses = chance + u64::from(times_seen) * USES_PER_TIME_SEEN;
                let mut saving = uses * (field.value.len() as u64 + 1);
                if name_len > 0 {
                    let name_uses = uses + u64::from(stats.has_several_values()) * USES_OF_A_NAME;
                    saving += name_uses * name_len as u64;
                }
                saving += terms.octets_saved * CODED_OCTET;
                // A value that comes again would be indexed then anyway. So indexing it at first sight
                // costs extra room only if it never does.
                let share = if times_seen == 0 { ONE - chance } else { ONE };
                // Many a field comes just twice, so octets that are spent for certain weigh more than
                // those expected back, and most of all for a field that has been refused.
                let weight = if refusals > 0 {
                    CODED_OCTET * 7 / 4
                } else {
                    CODED_OCTET * 5 / 4
                };
                saving >= (size * price + terms.octets_spent * weight) * share / ONE
            }
        };
        // A field that takes most of the table pushes out nearly all else. It is tried while room
        // is free, or once it has come again, but not straight after it was evicted.
        let fits = size * 4 <= max_size * 3 || price == 0 || refusals > 0;
        // Nothing is known yet of a name's first value, and most of those do come again.
        let is_small_stake = terms.octets_spent == 0
            || (terms.octets_spent < STAKE_ON_A_NEW_NAME && !stats.has_several_values());
        if fits && ((price == 0 && is_small_stake) || is_worth_it()) {
            return Some(if times_seen == 0 {
                field.name_key.class
            } else {
                0
            });
        }
        self.remember(field, Reason::Refused(refusals.saturating_add(1)));
        None
    }

    /// Notes that a field found no room after [`Self::admit`] had given `class_to_credit` for it.
    pub fn note_refusal(&mut self, field: FieldKey<'_>, class_to_credit: u8) {
        self.remember(field, Reason::Refused(1 + u8::from(class_to_credit == 0)));
    }

    /// Whether a name that no table has is worth an entry with no value.
    pub fn admits_name(&mut self, key: NameKey<'_>) -> bool {
        if key.name.len() <= 1 || !self.name_stats.of(key.class).has_several_values() {
            return false;
        }
        // Many names share one class, so its counts do not prove that this name has come before.
        // Once room has a price, the history must show that.
        let field = key.with_value(b"");
        let history = self.history.as_mut();
        let is_admitted = self.price.per_octet() == 0
            || history.is_some_and(|history| history.take(field).is_some());
        if !is_admitted {
            self.remember(field, Reason::Refused(1));
        }
        is_admitted
    }

    #[inline(always)]
    fn remember(&mut self, field: FieldKey<'_>, reason: Reason) {
        self.history
            .get_or_insert_with(new_history)
            .push(field, reason);
    }
}

#[cold]
#[inline(never)]
fn new_history() -> Box<History> {
    Box::default()
}

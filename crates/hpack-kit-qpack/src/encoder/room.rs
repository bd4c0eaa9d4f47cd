//! Making room in the table.
//!
//! The table evicts its oldest entries, however useful. So each one that is [worth
//! keeping](super::usage) is duplicated as its turn comes, and only the others make room.
//!
//! An entry that is unacknowledged, or that an unacknowledged section needs, cannot be evicted
//! (§2.1.1), and stops the table until it has [drained](super::drain).

use alloc::vec::Vec;

use super::context::Context;
use super::drain::Demand;
use super::ledger::Record;

/// An entry that was used within so many sections is expected in the next.
const RECENT_SECTIONS: u64 = 4;
/// A survey that passes a multiple of this many kept entries causes as many later surveys to be
/// skipped, so the average work for a field does not grow with the table. A table of the default
/// size has no more entries than this.
const KEPT_ENTRIES_PER_SURVEY: u32 = 128;
/// The most room that is made for the next section.
const MOST_ROOM_FOR_NEXT_SECTION: u32 = 4096;

/// What room is wanted for.
#[derive(Clone, Copy, PartialEq)]
enum Purpose {
    NewEntry,
    /// A new entry, even in place of those worth keeping.
    UrgentEntry,
    /// A duplicate of the entry with this absolute index.
    DuplicateOf(u64),
    /// The entries of the next section.
    NextSection,
}

/// The room that evicting the oldest entries would give.
struct Survey {
    /// The absolute index after the last entry that would go or be duplicated.
    end: u64,
    is_enough: bool,
    /// How many of them would be duplicated.
    kept_entries: u32,
    /// If some of them are in use, the octets that draining those would cost.
    cost_of_draining: Option<u64>,
}

impl Context {
    /// Makes sure that a new entry evicts only what may and should go, and returns whether it can
    /// be added.
    #[inline(always)]
    pub(super) fn make_room(&mut self, demand: Demand, out: &mut Vec<u8>) -> bool {
        if self.capacity < self.table.max_size()
            || (self.capacity > self.table.max_size() && !self.announce_capacity(out))
        {
            return false;
        }
        (self.count_at_last_demand, self.has_demand) = (self.ledger.insert_count(), true);
        demand.size <= self.capacity - self.ledger.size() || self.evict_for(demand, out)
    }

    #[inline(never)]
    fn evict_for(&mut self, demand: Demand, out: &mut Vec<u8>) -> bool {
        if !self.may_survey(demand.size) {
            return false;
        }
        let mut purpose = Purpose::NewEntry;
        let mut survey = self.survey(demand.size, purpose);
        if !survey.is_enough && survey.kept_entries > 0 && demand.is_expected_again {
            purpose = Purpose::UrgentEntry;
            survey = self.survey(demand.size, purpose);
        }
        if !survey.is_enough {
            return false;
        }
        let Some(cost) = survey.cost_of_draining else {
            self.drain.end_hold();
            return self.duplicate_kept(&survey, purpose, out);
        };
        let is_draining = self.drain.note_refusal(demand, survey.end, cost);
        if is_draining && demand.is_expected_again && demand.size > self.capacity / 4 {
            let sections = 2 * self.delay() + RECENT_SECTIONS;
            self.drain.hold(demand.size, sections as u32);
        }
        false
    }

    /// Duplicates an entry, if there is room and credit.
    pub(super) fn renew(&mut self, index: u64, out: &mut Vec<u8>) -> bool {
        let size = self.ledger.get(index).map_or(0, |record| record.size);
        if self.capacity != self.table.max_size() || !self.may_survey(size) {
            return false;
        }
        let purpose = Purpose::DuplicateOf(index);
        let survey = self.survey(size, purpose);
        survey.is_enough && self.duplicate_kept(&survey, purpose, out) && self.duplicate(index, out)
    }

    /// Ends a section that may not block, by duplicating the oldest entries that it did not need.
    /// The next section could not refer to a duplicate that it made itself.
    #[inline(never)]
    pub(super) fn make_room_for_next_section(&mut self, out: &mut Vec<u8>) {
        let size = (self.capacity / 8).min(MOST_ROOM_FOR_NEXT_SECTION);
        if self.may_survey(size) {
            let survey = self.survey(size, Purpose::NextSection);
            if survey.is_enough {
                self.duplicate_kept(&survey, Purpose::NextSection, out);
            }
        }
    }

    /// Lowers the capacity once the entries that this evicts are evictable. Until then they drain.
    #[cold]
    pub(super) fn lower_capacity(&mut self, out: &mut Vec<u8>) {
        let mut is_evictable = true;
        for (index, record) in self.ledger.iter() {
            if self.ledger.size_from(record) <= self.capacity {
                break;
            }
            is_evictable &= record.pins == 0 && index < self.receipts.known_received_count();
            self.drain.extend_to(index + 1);
        }
        if is_evictable {
            self.announce_capacity(out);
        }
    }

    /// Whether to look for `size` octets of room now.
    #[inline(always)]
    fn may_survey(&mut self, size: u32) -> bool {
        if self.surveys_to_skip > 0 {
            self.surveys_to_skip -= 1;
            return false;
        }
        !self.drain.is_held_against(size)
    }

    /// Goes through the entries, oldest first, until they offer `size` octets.
    #[inline(always)]
    fn survey(&mut self, size: u32, purpose: Purpose) -> Survey {
        let mut room = self.capacity - self.ledger.size();
        let mut survey = Survey {
            end: self.ledger.oldest(),
            is_enough: false,
            kept_entries: 0,
            cost_of_draining: None,
        };
        while room < size
            && survey.end < self.receipts.known_received_count()
            && let Some(record) = self.ledger.get(survey.end)
        {
            let is_kept = self.is_kept(survey.end, record, purpose);
            if survey.cost_of_draining.is_some()
                || self.is_in_use(survey.end, record, is_kept, purpose)
            {
                if let Purpose::DuplicateOf(_) | Purpose::NextSection = purpose {
                    // No entry is drained for these purposes. For the next section, any room helps.
                    survey.is_enough = purpose == Purpose::NextSection;
                    break;
                }
                let cost = self.cost_of_draining(survey.end, record);
                survey.cost_of_draining = Some(survey.cost_of_draining.unwrap_or(0) + cost);
            }
            survey.kept_entries += u32::from(is_kept);
            room += if is_kept { 0 } else { record.size };
            survey.end += 1;
        }
        survey.is_enough |= room >= size;
        self.surveys_to_skip += survey.kept_entries / KEPT_ENTRIES_PER_SURVEY;
        survey
    }

    #[inline(always)]
    fn duplicate_kept(&mut self, survey: &Survey, purpose: Purpose, out: &mut Vec<u8>) -> bool {
        survey.kept_entries == 0
            || (self.ledger.oldest()..survey.end).all(|index| {
                let record = self.ledger.get(index);
                !record.is_some_and(|record| self.is_kept(index, record, purpose))
                    || self.duplicate(index, out)
            })
    }

    /// Whether an entry is duplicated before it goes. One that the section under way refers to
    /// must be.
    #[inline(always)]
    fn is_kept(&self, index: u64, record: &Record, purpose: Purpose) -> bool {
        let may_be_referred_to =
            record.usage.idle(self.now) == 0 && index >= self.references.lowest();
        let is_worth_it = || {
            !record.has_duplicate
                && purpose != Purpose::UrgentEntry
                && record.usage.is_worth_keeping(record.size, self.now)
        };
        purpose != Purpose::DuplicateOf(index) && (may_be_referred_to || is_worth_it())
    }

    /// Whether an entry must stay where it is. A section that cannot turn to a new duplicate holds on
    /// to the entries that it refers to, and if it may not block, to those that it is likely to.
    #[inline(always)]
    fn is_in_use(&self, index: u64, record: &Record, is_kept: bool, purpose: Purpose) -> bool {
        let is_expected = || {
            let is_recent = is_kept && record.usage.idle(self.now) < RECENT_SECTIONS;
            index >= self.drain.index()
                && (purpose == Purpose::DuplicateOf(index)
                    || (is_recent && purpose != Purpose::NextSection))
        };
        record.pins > 0
            || (index >= self.references.lowest() && !self.may_redirect())
            || (!self.may_block() && is_expected())
    }

    /// The octets that an entry would no longer save while it drains.
    fn cost_of_draining(&self, index: u64, record: &Record) -> u64 {
        if record.has_duplicate || index < self.drain.index() {
            return 0;
        }
        // Without blocking, its duplicate must then be acknowledged too.
        let sections = if self.may_block() {
            self.delay()
        } else {
            2 * self.delay() + 1
        };
        record.usage.saving_in(sections, self.now)
    }
}

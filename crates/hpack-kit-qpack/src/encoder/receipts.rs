//! What the decoder has confirmed, and the sections that it has yet to (§2.1.1, §2.1.2, §2.1.4).
//!
//! Which entries are pinned and how many streams may be blocked are counted in the entries'
//! records, so no question about them searches the sections.

use alloc::collections::VecDeque;

use super::ledger::Ledger;

/// While this many sections are unacknowledged, others do without the dynamic table (§7.3).
const MOST_SECTIONS: usize = 1024;
/// Room for more sections than this is given back once all are acknowledged.
const USUAL_SECTIONS: usize = 32;

/// An unacknowledged section that refers to the dynamic table.
#[derive(Clone, Copy)]
struct Section {
    stream: u64,
    /// The absolute index of the oldest entry that it refers to.
    lowest: u64,
    /// The highest Required Insert Count on its stream, up to this section.
    required: u64,
}

#[derive(Clone)]
pub(super) struct Receipts {
    /// By stream, and in the order they were sent within each.
    sections: VecDeque<Section>,
    known_received_count: u64,
    /// The streams with a section that needs more entries than that.
    blocked_streams: usize,
}

impl Receipts {
    pub(super) const NONE: Self = Self {
        sections: VecDeque::new(),
        known_received_count: 0,
        blocked_streams: 0,
    };

    #[inline(always)]
    pub(super) fn known_received_count(&self) -> u64 {
        self.known_received_count
    }

    #[inline(always)]
    pub(super) fn blocked_streams(&self) -> usize {
        self.blocked_streams
    }

    #[inline(always)]
    pub(super) fn unacknowledged_sections(&self) -> usize {
        self.sections.len()
    }

    /// Whether no more sections may wait for their acknowledgment.
    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.sections.len() >= MOST_SECTIONS
    }

    /// Whether a section on this stream may refer to entries that the decoder could still lack.
    #[inline(always)]
    pub(super) fn may_block(&self, stream: u64, limit: u64) -> bool {
        (self.blocked_streams as u64) < limit
            || (limit > 0 && self.required_on(stream).1 > self.known_received_count)
    }

    /// Notes a section that refers to entries from `lowest` to before `required`.
    #[inline(always)]
    pub(super) fn expect(&mut self, stream: u64, lowest: u64, required: u64, ledger: &mut Ledger) {
        let (place, before) = self.required_on(stream);
        let required = required.max(before);
        self.stop_waiting(before, ledger);
        if required > self.known_received_count
            && let Some(record) = ledger.get_mut(required - 1)
        {
            record.waiting_streams += 1;
            self.blocked_streams += 1;
        }
        if let Some(record) = ledger.get_mut(lowest) {
            record.pins += 1;
        }
        let section = Section {
            stream,
            lowest,
            required,
        };
        if place == self.sections.len() {
            self.sections.push_back(section);
        } else {
            self.sections.insert(place, section);
        }
    }

    /// Applies a Section Acknowledgment (§4.4.1), and returns whether the stream awaited one.
    #[inline(always)]
    pub(super) fn acknowledge(&mut self, stream: u64, ledger: &mut Ledger) -> bool {
        let Some(section) = self.take_first(stream, ledger) else {
            return false;
        };
        self.confirm(section.required, ledger);
        true
    }

    /// Applies a Stream Cancellation (§4.4.2), which says nothing of the entries received.
    pub(super) fn cancel(&mut self, stream: u64, ledger: &mut Ledger) {
        self.stop_waiting(self.required_on(stream).1, ledger);
        while self.take_first(stream, ledger).is_some() {}
    }

    /// Notes that the decoder has at least `count` entries.
    #[inline(always)]
    pub(super) fn confirm(&mut self, count: u64, ledger: &Ledger) {
        while self.blocked_streams > 0 && self.known_received_count < count {
            let record = ledger.get(self.known_received_count);
            self.blocked_streams -= record.map_or(0, |record| record.waiting_streams.into());
            self.known_received_count += 1;
        }
        self.known_received_count = self.known_received_count.max(count);
    }

    #[inline(always)]
    fn take_first(&mut self, stream: u64, ledger: &mut Ledger) -> Option<Section> {
        let section = if self.sections.front()?.stream == stream {
            self.sections.pop_front()?
        } else {
            let place = self.sections.partition_point(|held| held.stream < stream);
            self.sections
                .get(place)
                .filter(|held| held.stream == stream)?;
            self.sections.remove(place)?
        };
        if let Some(record) = ledger.get_mut(section.lowest) {
            record.pins -= 1;
        }
        if self.sections.is_empty() && self.sections.capacity() > USUAL_SECTIONS {
            self.sections = VecDeque::new();
        }
        Some(section)
    }

    /// Where a stream's next section belongs, and the entries that those before it need.
    #[inline(always)]
    fn required_on(&self, stream: u64) -> (usize, u64) {
        if self.sections.back().is_none_or(|last| last.stream < stream) {
            return (self.sections.len(), 0);
        }
        let place = self.sections.partition_point(|held| held.stream <= stream);
        let before = self.sections.get(place.wrapping_sub(1));
        let required = before.filter(|held| held.stream == stream);
        (place, required.map_or(0, |held| held.required))
    }

    /// Takes a stream that needed `required` entries off the count, if it was on it.
    #[inline(always)]
    fn stop_waiting(&mut self, required: u64, ledger: &mut Ledger) {
        if required > self.known_received_count
            && let Some(record) = ledger.get_mut(required - 1)
        {
            record.waiting_streams -= 1;
            self.blocked_streams -= 1;
        }
    }
}

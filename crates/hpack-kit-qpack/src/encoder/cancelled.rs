//! The streams that the peer has cancelled (§4.4.2).
//!
//! A cancellation can overtake the news that its stream was stopped. A section that is encoded in
//! between is neither acknowledged nor cancelled, so any entry that it referred to would stay for
//! ever, and with it all newer ones.

use alloc::collections::VecDeque;

/// Fewer streams than this are remembered one by one.
const MOST_STREAMS: usize = 128;

#[derive(Clone)]
pub(super) struct Cancelled {
    /// The highest ids, in order.
    streams: VecDeque<u64>,
    /// Any stream below this id may have been cancelled too. Request streams have even ids and push
    /// streams odd ones, and the two count up separately, so each kind has its own.
    floors: [u64; 2],
}

impl Cancelled {
    pub(super) const NONE: Self = Self {
        streams: VecDeque::new(),
        floors: [0; 2],
    };

    #[inline(always)]
    pub(super) fn may_include(&self, stream: u64) -> bool {
        stream < self.floors[stream as usize % 2]
            || (self.streams.back() >= Some(&stream) && self.streams.binary_search(&stream).is_ok())
    }

    pub(super) fn add(&mut self, stream: u64) {
        if let Err(place) = self.streams.binary_search(&stream) {
            self.streams.insert(place, stream);
            if self.streams.len() == MOST_STREAMS
                && let Some(lowest) = self.streams.pop_front()
            {
                self.add_up_to(lowest);
            }
        }
    }

    /// Counts a stream and all earlier ones of its kind as cancelled, which takes no memory.
    pub(super) fn add_up_to(&mut self, stream: u64) {
        let floor = &mut self.floors[stream as usize % 2];
        *floor = (*floor).max(stream + 1);
    }
}

//! What the lower layers have found, until it is decoded.
//!
//! One packet can release megabytes of frames, as when it fills a hole, and a frame of a few dozen
//! octets can decode to a whole header list. So frames wait here as they were sent, and each is
//! decoded only when the events before it have been taken.

use std::collections::VecDeque;

use crate::framing::Item;
use crate::omissions::Omissions;
use crate::options::Limit;
use crate::packet::Ends;
use crate::stamp::Stamp;

/// Between packets, each queue keeps room for at most this many elements.
const KEPT_CAPACITY: usize = 64 * 1024;

#[derive(Default)]
pub(crate) struct Backlog {
    pub(crate) omissions: Omissions,
    /// The current packet: the one that completed the octets which are being passed up.
    pub(crate) packet: Stamp,
    entries: VecDeque<(Origin, Entry)>,
    /// An entry for each item would be many times larger than a small frame, so items lie here,
    /// each with the length of its payload.
    items: VecDeque<Item<u32>>,
    payloads: Vec<u8>,
    /// The octets of `payloads` that have been given out.
    taken: usize,
}

/// Where a task comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Origin {
    pub(crate) connection: u64,
    pub(crate) end: usize,
    pub(crate) stamp: Stamp,
}

enum Entry {
    /// The next so many of `items`.
    Items(usize),
    Change(Change),
}

pub(crate) enum Task<'a> {
    Item(Item<&'a [u8]>),
    Change(Change),
}

/// Something that happens to a connection, or to one end of it.
pub(crate) enum Change {
    /// The connection is new. It has no ends if the input is no packet capture.
    Opened(Option<Ends>),
    Syn {
        client: usize,
    },
    /// What the end has sent so far was a preamble.
    Restarted {
        is_upgrade: bool,
    },
    FinOrReset {
        is_reset: bool,
    },
    /// The connection is about to be dropped at this limit.
    Dropped(Limit),
    /// The end has no more items.
    Finished,
    /// The connection has no more tasks.
    Closed,
}

impl Backlog {
    fn origin(&self, connection: u64, end: usize) -> Origin {
        Origin {
            connection,
            end,
            stamp: self.packet,
        }
    }

    pub(crate) fn push_change(&mut self, connection: u64, end: usize, change: Change) {
        let origin = self.origin(connection, end);
        self.entries.push_back((origin, Entry::Change(change)));
    }

    pub(crate) fn push_item(&mut self, connection: u64, end: usize, item: Item<&[u8]>) {
        let origin = self.origin(connection, end);
        match self.entries.back_mut() {
            Some((last, Entry::Items(count))) if *last == origin => *count += 1,
            _ => self.entries.push_back((origin, Entry::Items(1))),
        }
        self.items.push_back(item.map_payload(|payload| {
            self.payloads.extend_from_slice(payload);
            // A frame's length has 24 bits.
            payload.len() as u32
        }));
    }

    pub(crate) fn pop(&mut self) -> Option<(Origin, Task<'_>)> {
        let Some((origin, entry)) = self.entries.pop_front() else {
            self.free();
            return None;
        };
        match entry {
            Entry::Change(change) => return Some((origin, Task::Change(change))),
            Entry::Items(1) => {}
            Entry::Items(count) => self.entries.push_front((origin, Entry::Items(count - 1))),
        }
        let item = self.items.pop_front()?.map_payload(|length| {
            let start = self.taken;
            self.taken += length as usize;
            &self.payloads[start..self.taken]
        });
        Some((origin, Task::Item(item)))
    }

    fn free(&mut self) {
        self.taken = 0;
        self.payloads.clear();
        self.payloads.shrink_to(KEPT_CAPACITY);
        self.items.shrink_to(KEPT_CAPACITY);
        self.entries.shrink_to(KEPT_CAPACITY);
    }
}

//! Puts IP datagrams together from their fragments.

use std::collections::{BTreeMap, HashMap};
use std::net::IpAddr;
use std::time::Duration;

use super::cursor::{Cursor, Fragment};
use super::segment::Route;
use super::skipped::{Skipped, SkippedPackets};
use crate::stamp::Stamp;

/// An old fragment must not complete a later datagram that has the same identification. So a
/// datagram is given up after the time of RFC 8200 §4.5, or well before IPv4's 16 bits can wrap.
const MAX_AGE: Duration = Duration::from_secs(60);
const MAX_AGE_IN_PACKETS: u64 = 1 << 15;
/// The largest datagram has 1,366 fragments at IPv4's smallest MTU.
const MAX_PIECES: usize = 2048;
/// What a datagram and a fragment cost beyond their octets.
const DATAGRAM_OVERHEAD: usize = 768;
const PIECE_OVERHEAD: usize = 128;

/// The source and destination, the route, and the identification.
type Key = ([IpAddr; 2], Route, u32);

/// The payload of a datagram.
pub(super) struct Whole {
    pub(super) protocol: u8,
    pub(super) data: Vec<u8>,
    /// The octets from the first one that the snap length cut off.
    pub(super) missing: usize,
}

pub(super) struct Fragments {
    max_held: usize,
    held: usize,
    /// Datagrams are numbered as they start, so the first is the oldest.
    datagrams: BTreeMap<u64, Datagram>,
    numbers: HashMap<Key, u64>,
    started: u64,
}

impl Fragments {
    pub(super) fn new(max_held: usize) -> Self {
        Self {
            max_held,
            held: 0,
            datagrams: BTreeMap::new(),
            numbers: HashMap::new(),
            started: 0,
        }
    }

    /// Gives the datagram if this fragment completes it.
    pub(super) fn add(
        &mut self,
        fragment: Fragment,
        cursor: &Cursor<'_>,
        stamp: Stamp,
        skipped: &mut SkippedPackets,
    ) -> Option<Whole> {
        let key = (cursor.hosts, cursor.route, fragment.identification);
        let piece = Piece {
            start: fragment.offset,
            end: (fragment.offset + cursor.data.len()).saturating_add(cursor.missing),
            is_last: fragment.is_last,
            protocol: fragment.protocol,
            data: cursor.data.to_vec(),
        };
        if let Some(&number) = self.numbers.get(&key) {
            let datagram = &self.datagrams[&number];
            if datagram.has_expired(stamp) || !datagram.accepts(&piece) {
                self.remove(number, Skipped::IncompleteDatagram, skipped);
            }
        }
        let number = *self.numbers.entry(key).or_insert(self.started);
        self.started = self.started.max(number + 1);
        let datagram = self.datagrams.entry(number).or_insert_with(|| Datagram {
            key,
            first: stamp,
            pieces: Vec::new(),
            packets: 0,
            held: 0,
            is_whole: false,
        });
        self.held -= datagram.held;
        let whole = datagram.add(piece);
        self.held += datagram.held;
        self.make_room(stamp, skipped);
        whole
    }

    pub(super) fn clear(&mut self, skipped: &mut SkippedPackets) {
        while let Some(&number) = self.datagrams.keys().next() {
            self.remove(number, Skipped::IncompleteDatagram, skipped);
        }
    }

    fn make_room(&mut self, now: Stamp, skipped: &mut SkippedPackets) {
        while let Some((&number, oldest)) = self.datagrams.first_key_value() {
            let reason = if oldest.has_expired(now) {
                Skipped::IncompleteDatagram
            } else if self.held > self.max_held {
                Skipped::FragmentsAtLimit
            } else {
                break;
            };
            self.remove(number, reason, skipped);
        }
    }

    fn remove(&mut self, number: u64, reason: Skipped, skipped: &mut SkippedPackets) {
        if let Some(datagram) = self.datagrams.remove(&number) {
            self.numbers.remove(&datagram.key);
            self.held -= datagram.held;
            if !datagram.is_whole {
                skipped.add(reason, datagram.packets);
            }
        }
    }
}

struct Datagram {
    key: Key,
    first: Stamp,
    /// These are sorted by their start, and agree wherever they overlap.
    pieces: Vec<Piece>,
    packets: u64,
    held: usize,
    /// A whole datagram is kept for a while, to recognize fragments that were captured twice.
    is_whole: bool,
}

impl Datagram {
    fn has_expired(&self, now: Stamp) -> bool {
        let times = now.time.zip(self.first.time);
        let numbers = now.number.zip(self.first.number);
        times.is_some_and(|(now, first)| now.saturating_sub(first) > MAX_AGE)
            || numbers.is_some_and(|(now, first)| now - first > MAX_AGE_IN_PACKETS)
    }

    /// A fragment that contradicts the others is taken as the start of another datagram.
    fn accepts(&self, new: &Piece) -> bool {
        self.pieces.len() < MAX_PIECES && self.pieces.iter().all(|old| old.agrees_with(new))
    }

    fn add(&mut self, piece: Piece) -> Option<Whole> {
        self.packets += 1;
        if self.is_whole {
            return None;
        }
        self.held = self.held.max(DATAGRAM_OVERHEAD) + PIECE_OVERHEAD + piece.data.len();
        let place = self.pieces.partition_point(|old| old.start <= piece.start);
        self.pieces.insert(place, piece);

        let length = self.pieces.iter().find(|piece| piece.is_last)?.end;
        self.pieces.iter().try_fold(0, |covered, piece| {
            (piece.start <= covered).then_some(piece.end.max(covered))
        })?;
        self.is_whole = true;
        let mut data = Vec::new();
        for piece in &self.pieces {
            let repeated = data.len().checked_sub(piece.start);
            let new = repeated.and_then(|repeated| piece.data.get(repeated..));
            data.extend_from_slice(new.unwrap_or_default());
        }
        Some(Whole {
            protocol: self.pieces[0].protocol,
            missing: length - data.len(),
            data,
        })
    }
}

struct Piece {
    start: usize,
    /// Its end as sent, which lies beyond `data` if the snap length cut it.
    end: usize,
    is_last: bool,
    protocol: u8,
    data: Vec<u8>,
}

impl Piece {
    fn agrees_with(&self, other: &Self) -> bool {
        let is_past_end = |last: &Self, piece: &Self| last.is_last && piece.end > last.end;
        let start = self.start.max(other.start);
        let [ours, theirs] =
            [self, other].map(|piece| piece.data.get(start - piece.start..).unwrap_or_default());
        let overlap = ours.len().min(theirs.len());
        !is_past_end(self, other)
            && !is_past_end(other, self)
            && ours[..overlap] == theirs[..overlap]
    }
}

//! Tells which connection a segment belongs to.
//!
//! Addresses and ports are not enough, since they may repeat in different tunnels. Nor can the
//! route be part of a plain key: the two directions often have different tunnel identifiers, and
//! one packet may be captured both inside and outside its tunnel. So each direction is bound to
//! the routes on which it was seen, and sequence numbers decide where a new route belongs.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::packet::{Ends, Route, Segment};

/// How many routes a connection remembers. The oldest is then forgotten.
const MAX_ROUTES: usize = 8;
/// How many of the newest connections with the same ends are tried for a new route.
const MAX_CANDIDATES: usize = 64;
/// Sequence numbers that lie further apart than this belong to different connections.
const MAX_DISTANCE: u32 = 1 << 24;

#[derive(Default)]
pub(crate) struct Directory {
    /// The connection for each pair of ends, sending end and route.
    bindings: HashMap<(Ends, usize, Route), u64>,
    by_ends: BTreeSet<(Ends, u64)>,
    entries: BTreeMap<u64, Entry>,
}

impl Directory {
    pub(crate) fn find(&self, segment: &Segment<'_>) -> Option<u64> {
        let bound = |end| {
            self.bindings
                .get(&(segment.ends, end, segment.route))
                .copied()
        };
        bound(segment.from).or_else(|| {
            let same_ends = self
                .by_ends
                .range((segment.ends, 0)..=(segment.ends, u64::MAX));
            let newest = same_ends
                .rev()
                .take(MAX_CANDIDATES)
                .map(|&(_, number)| number);
            let candidates = newest.chain(bound(1 - segment.from));
            let misfit = |number| Some((self.entries[&number].misfit(segment)?, number));
            candidates
                .filter_map(misfit)
                .min()
                .map(|(_, number)| number)
        })
    }

    /// Records that a segment was given to a connection, which may be a new one.
    pub(crate) fn record(&mut self, number: u64, segment: &Segment<'_>) {
        let (ends, from, route) = (segment.ends, segment.from, segment.route);
        let entry = self.entries.entry(number).or_insert_with(|| {
            self.by_ends.insert((ends, number));
            Entry {
                ends,
                routes: Vec::new(),
                senders: Default::default(),
            }
        });
        // An empty segment is too little evidence that a connection has moved to another tunnel.
        let is_new_route = !entry.routes.contains(&(from, route))
            && (segment.length() > 0 || !entry.has_parallel_route(segment));
        if is_new_route {
            if entry.routes.len() == MAX_ROUTES {
                let (end, oldest) = entry.routes.remove(0);
                self.bindings.remove(&(ends, end, oldest));
            }
            entry.routes.push((from, route));
            self.bindings.insert((ends, from, route), number);
        }
        entry.advance(segment);
    }

    pub(crate) fn remove(&mut self, number: u64) {
        if let Some(entry) = self.entries.remove(&number) {
            self.by_ends.remove(&(entry.ends, number));
            for (end, route) in entry.routes {
                self.bindings.remove(&(entry.ends, end, route));
            }
        }
    }
}

struct Entry {
    ends: Ends,
    /// Each route, with the end that sent on it.
    routes: Vec<(usize, Route)>,
    senders: [Sender; 2],
}

#[derive(Default)]
struct Sender {
    syn: Option<u32>,
    /// The sequence number that it is expected to send next.
    next: Option<u32>,
    has_sent_data: bool,
}

impl Entry {
    fn advance(&mut self, segment: &Segment<'_>) {
        let Some(sequence) = segment.sequence.filter(|_| !segment.rst) else {
            return;
        };
        let length = segment.length() as u32 + u32::from(segment.syn || segment.fin);
        let end = sequence.wrapping_add(length);
        let sender = &mut self.senders[segment.from];
        if sender
            .next
            .is_none_or(|next| end.wrapping_sub(next) as i32 > 0)
        {
            sender.next = Some(end);
        }
        if segment.syn {
            sender.syn = Some(sequence);
        }
        sender.has_sent_data |= segment.length() > 0;
        let peer = &mut self.senders[1 - segment.from];
        peer.next = peer.next.or(segment.acknowledgment);
    }

    fn routes_from(&self, end: usize) -> impl Iterator<Item = Route> {
        let routes = self.routes.iter().filter(move |(from, _)| *from == end);
        routes.map(|&(_, route)| route)
    }

    fn has_parallel_route(&self, segment: &Segment<'_>) -> bool {
        (self.routes_from(segment.from)).any(|route| route.is_parallel_to(segment.route))
    }

    /// How badly a segment on a new route fits this connection, as a key to sort by. It is `None`
    /// if the segment cannot belong here.
    fn misfit(&self, segment: &Segment<'_>) -> Option<(bool, bool, bool, u32, bool)> {
        let (sender, peer) = (&self.senders[segment.from], 1 - segment.from);
        let is_parallel = self.has_parallel_route(segment);
        // A direction can move to another tunnel, as in a handover, and then goes on exactly where
        // it was. Anything else in a parallel tunnel is another connection.
        let goes_on = !segment.syn
            && sender
                .next
                .is_some_and(|next| segment.sequence == Some(next))
            && (sender.has_sent_data || segment.length() == 0);
        if is_parallel && !goes_on {
            return None;
        }
        let is_way_back = self.routes_from(segment.from).next().is_none()
            && self.routes_from(peer).any(|route| route == segment.route);
        let distance = self.distance(segment);
        let has_same_hosts =
            (self.routes_from(peer)).any(|route| route.hosts == segment.route.hosts);
        (distance.is_some() || is_way_back).then_some((
            distance.is_none(),
            is_parallel,
            !is_way_back,
            distance.unwrap_or_default(),
            !has_same_hosts,
        ))
    }

    /// How far the segment's numbers lie from the expected ones, if they are near enough.
    fn distance(&self, segment: &Segment<'_>) -> Option<u32> {
        let (sender, peer) = (&self.senders[segment.from], &self.senders[1 - segment.from]);
        if segment.syn && sender.syn.is_some() && sender.syn != segment.sequence {
            return None;
        }
        let pairs = [
            segment.sequence.zip(sender.next),
            segment.acknowledgment.zip(peer.next),
        ];
        let apart =
            |(seen, expected): (u32, u32)| (seen.wrapping_sub(expected) as i32).unsigned_abs();
        let furthest = pairs.into_iter().flatten().map(apart).max();
        furthest.filter(|&distance| distance <= MAX_DISTANCE)
    }
}

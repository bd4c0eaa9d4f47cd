//! Sorts segments into connections, and bounds how many are followed and what they hold.

use std::collections::{BTreeMap, BTreeSet};

use crate::backlog::{Backlog, Change};
use crate::connection::Connection;
use crate::directory::Directory;
use crate::frame::PREFACE;
use crate::key_log::Secrets;
use crate::options::{Limit, Limits};
use crate::packet::{Ends, Segment};
use crate::stamp::Stamp;
use crate::tcp::Reassembler;
use crate::transport::Transport;

/// New secrets are offered to this many waiting connections per record, on average.
const RETRIES_PER_RECORD: usize = 64;

#[derive(Default)]
pub(crate) struct Flows {
    limits: Limits,
    directory: Directory,
    flows: BTreeMap<u64, Box<Flow>>,
    /// The order in which connections are dropped at a limit.
    ranks: BTreeSet<Rank>,
    secrets: Secrets,
    /// The connections whose TLS records wait for a secret.
    waiting: BTreeSet<u64>,
    /// Those that have yet to be offered the latest secrets.
    to_retry: BTreeSet<u64>,
    /// The revision of the secrets that they were last offered, and the records since then.
    last_retry: (u64, usize),
    opened: u64,
    clock: u64,
    held: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// One that has ended is kept only to recognize its repeated segments.
    is_open: bool,
    is_http2: bool,
    last_used: u64,
    number: u64,
}

impl Flows {
    pub(crate) fn new(limits: Limits, secrets: Secrets) -> Self {
        Self {
            limits,
            secrets,
            ..Self::default()
        }
    }

    pub(crate) fn add(&mut self, segment: &Segment<'_>, backlog: &mut Backlog) {
        let (ends, end) = (segment.ends, segment.from);
        let mut known = self.directory.find(segment);
        if let Some(number) =
            known.take_if(|number| self.flows[number].is_superseded_by(end, segment))
        {
            self.close(number, backlog);
        }
        let number = known.unwrap_or(self.opened);
        self.directory.record(number, segment);
        self.opened = self.opened.max(number + 1);
        let flow = self.flows.entry(number);
        flow.or_insert_with(|| {
            Box::new(Flow::new(number, ends, self.limits, &self.secrets, backlog))
        });
        let max_waiting = self.limits.get(Limit::Reorder) as usize;
        self.update(number, backlog, |flow, backlog| {
            flow.add(end, segment, max_waiting, backlog);
        });
    }

    /// Marks the connections that wait for a secret to be tried again, if any secret has come.
    pub(crate) fn look_for_secrets(&mut self) {
        let (revision, records) = &mut self.last_retry;
        *records = records.saturating_add(1);
        if self.waiting.is_empty() || self.waiting.len() / RETRIES_PER_RECORD > *records {
            return;
        }
        let latest = self.secrets.refresh();
        if latest != *revision {
            self.last_retry = (latest, 0);
            self.to_retry = self.waiting.clone();
        }
    }

    /// Does one piece of what the last record has left to do, and tells whether there was any. Each
    /// piece concerns one connection, which bounds the backlog. The layers above hold `held_above`.
    pub(crate) fn catch_up(&mut self, held_above: usize, backlog: &mut Backlog) -> bool {
        self.make_room(self.held + held_above, backlog) || self.retry_next(backlog)
    }

    fn retry_next(&mut self, backlog: &mut Backlog) -> bool {
        let Some(number) = self.to_retry.pop_first() else {
            return false;
        };
        self.update(number, backlog, |flow, backlog| {
            flow.transport.retry(backlog)
        });
        true
    }

    /// Changes a connection, and then its rank and the count of what it holds.
    fn update(
        &mut self,
        number: u64,
        backlog: &mut Backlog,
        change: impl Fn(&mut Flow, &mut Backlog),
    ) {
        let Some(flow) = self.flows.get_mut(&number) else {
            return;
        };
        self.ranks.remove(&flow.rank);
        self.held -= flow.held;
        change(flow, backlog);
        flow.pass_on_closes(backlog);
        self.clock += 1;
        flow.update_rank(self.clock);
        self.ranks.insert(flow.rank);
        self.held += flow.held;
        if flow.transport.is_waiting() {
            self.waiting.insert(number);
        } else {
            self.waiting.remove(&number);
        }
    }

    /// Tells whether there was a connection left to close.
    pub(crate) fn close_earliest(&mut self, backlog: &mut Backlog) -> bool {
        let earliest = self.flows.keys().next().copied();
        earliest.map(|number| self.close(number, backlog)).is_some()
    }

    /// Frees what one connection holds if a limit is passed, and tells whether it did.
    fn make_room(&mut self, held: usize, backlog: &mut Backlog) -> bool {
        let is_over = |limit, amount| amount > self.limits.get(limit) as usize;
        // A secret that has not come by now is unlikely to, so waiting for it is given up first.
        if is_over(Limit::Memory, held)
            && let Some(number) = self.waiting.pop_first()
        {
            self.update(number, backlog, |flow, backlog| {
                flow.transport.stop_waiting(backlog)
            });
            return true;
        }
        let amounts = [
            (Limit::Connections, self.flows.len()),
            (Limit::Memory, held),
        ];
        if let Some((limit, _)) = amounts
            .into_iter()
            .find(|&(limit, amount)| is_over(limit, amount))
            && let Some(&rank) = self.ranks.first()
        {
            if rank.is_open && rank.is_http2 {
                backlog.push_change(rank.number, 0, Change::Dropped(limit));
            }
            self.close(rank.number, backlog);
            return true;
        }
        false
    }

    fn close(&mut self, number: u64, backlog: &mut Backlog) {
        if let Some(mut flow) = self.flows.remove(&number) {
            self.directory.remove(number);
            self.ranks.remove(&flow.rank);
            self.held -= flow.held;
            let current = backlog.packet;
            self.waiting.remove(&number);
            flow.shrink_to(0, backlog);
            flow.transport.stop_waiting(backlog);
            flow.pass_on_closes(backlog);
            // What closing brings to light came with the connection's own last data.
            backlog.packet = flow.streams[0]
                .completed_by()
                .max(flow.streams[1].completed_by());
            flow.transport.close(backlog);
            backlog.packet = current;
        }
    }
}

struct Flow {
    streams: [Reassembler; 2],
    has_finished: [bool; 2],
    /// Each end's FIN or reset (`true`), until the segments before it have been passed on.
    closes: [Option<(bool, Stamp)>; 2],
    transport: Transport,
    rank: Rank,
    held: usize,
}

impl Flow {
    fn new(
        number: u64,
        ends: Ends,
        limits: Limits,
        secrets: &Secrets,
        backlog: &mut Backlog,
    ) -> Self {
        let connection = Connection::open(number, Some(ends), limits, backlog);
        let max_waiting = limits.get(Limit::KeyWait) as usize;
        Self {
            streams: Default::default(),
            has_finished: [false; 2],
            closes: [None; 2],
            transport: Transport::new(connection, secrets.clone(), max_waiting),
            rank: Rank {
                is_open: true,
                is_http2: false,
                last_used: 0,
                number,
            },
            held: 0,
        }
    }

    /// Whether the segment belongs to a later connection between the same ports.
    fn is_superseded_by(&self, end: usize, segment: &Segment<'_>) -> bool {
        let stream = &self.streams[end];
        let Some(sequence) = segment.sequence else {
            return stream.origin().is_some() && segment.payload.starts_with(PREFACE);
        };
        if segment.syn {
            let is_other = |origin| origin != sequence.wrapping_add(1);
            return stream.origin().is_some_and(is_other)
                || !(self.rank.is_open || segment.acknowledgment.is_some());
        }
        let fits =
            stream.could_hold(sequence) && (self.rank.is_open || stream.has_reached(sequence));
        !(fits || segment.rst || segment.payload.is_empty())
    }

    fn add(
        &mut self,
        end: usize,
        segment: &Segment<'_>,
        max_waiting: usize,
        backlog: &mut Backlog,
    ) {
        let (peer, transport) = (1 - end, &mut self.transport);
        let current = backlog.packet;
        if segment.rst || segment.fin {
            self.closes[end] = Some((segment.rst, current));
        }
        if segment.rst {
            self.has_finished = [true; 2];
            return;
        }
        let sequence = match segment.sequence {
            Some(sequence) => sequence.wrapping_add(segment.syn.into()),
            None => self.streams[end].end_sequence(),
        };
        if segment.syn {
            self.streams[end].start_at(sequence);
            transport.see_syn(
                end,
                if segment.acknowledgment.is_some() {
                    peer
                } else {
                    end
                },
                backlog,
            );
        }
        if let Some(acknowledgment) = segment.acknowledgment {
            self.streams[peer].acknowledge(acknowledgment, &mut |chunk, stamp| {
                backlog.packet = stamp;
                transport.receive(peer, chunk, backlog);
            });
        }
        if segment.fin || segment.length() > 0 {
            self.streams[end].add(
                sequence,
                segment.payload,
                segment.missing,
                current,
                &mut |chunk, stamp| {
                    backlog.packet = stamp;
                    transport.receive(end, chunk, backlog);
                },
            );
        }
        self.has_finished[end] |= segment.fin;
        self.shrink_to(max_waiting, backlog);
        backlog.packet = current;
    }

    fn shrink_to(&mut self, octets: usize, backlog: &mut Backlog) {
        for (end, stream) in self.streams.iter_mut().enumerate() {
            stream.shrink_to(octets, &mut |chunk, stamp| {
                backlog.packet = stamp;
                self.transport.receive(end, chunk, backlog)
            });
        }
    }

    fn pass_on_closes(&mut self, backlog: &mut Backlog) {
        if self.streams.iter().any(|stream| stream.held() > 0) || self.transport.is_waiting() {
            return;
        }
        let current = backlog.packet;
        let [first, second] = self.closes.map(|close| close.map(|(_, stamp)| stamp));
        for end in if first <= second { [0, 1] } else { [1, 0] } {
            if let Some((is_reset, stamp)) = self.closes[end].take() {
                backlog.packet = stamp;
                backlog.push_change(self.rank.number, end, Change::FinOrReset { is_reset });
            }
        }
        backlog.packet = current;
    }

    fn update_rank(&mut self, clock: u64) {
        self.rank.is_open = self.has_finished != [true; 2];
        self.rank.is_http2 = self.transport.is_http2();
        self.rank.last_used = clock;
        let waiting: usize = self.streams.iter().map(Reassembler::held).sum();
        self.held = waiting + self.transport.held();
    }
}

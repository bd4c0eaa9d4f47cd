//! The queue of events. A block whose sender is not yet known waits a little, since a later
//! block often tells.

use std::collections::VecDeque;
use std::time::Duration;

use crate::block::{Block, Side};
use crate::calls::Calls;
use crate::event::Event;
use crate::options::{Limit, Options};
use crate::signal::Signal;
use crate::stamp::Stamp;

/// How many events may queue behind a block whose sender is unknown.
const MAX_WAITING: usize = 16;
/// The same when signals queue too. There are a few of them to each block.
const MAX_WAITING_WITH_SIGNALS: usize = 4 * MAX_WAITING;

#[derive(Default)]
pub(crate) struct Report {
    /// The packet that completed what is being decoded.
    pub(crate) packet: Stamp,
    /// With each entry, the end that sent it, for as long as its side may yet be learnt.
    queue: VecDeque<(Entry, Option<usize>)>,
    calls: Option<Calls>,
}

enum Entry {
    Event(Event),
    Signal(Signal),
}

impl Report {
    pub(crate) fn new(options: &Options) -> Self {
        let max_held = options.limit(Limit::Calls) as usize;
        Self {
            calls: options.has_calls.then(|| Calls::new(max_held)),
            ..Self::default()
        }
    }

    pub(crate) fn wants_calls(&self) -> bool {
        self.calls.is_some()
    }

    pub(crate) fn push(&mut self, event: Event) {
        self.queue.push_back((Entry::Event(event), None));
    }

    pub(crate) fn block(&mut self, block: Block, end: Option<usize>) {
        let undecided = end.filter(|_| block.from == Side::Unknown);
        self.queue
            .push_back((Entry::Event(Event::Block(block)), undecided));
    }

    pub(crate) fn signal(&mut self, signal: Signal, end: Option<usize>) {
        let undecided = end.filter(|_| signal.from == Side::Unknown && signal.kind.needs_sender());
        self.queue.push_back((Entry::Signal(signal), undecided));
    }

    pub(crate) fn name_client(&mut self, connection: u64, client: usize) {
        self.decide(connection, |end| Side::of(end, client));
    }

    pub(crate) fn close(&mut self, connection: u64) {
        self.decide(connection, |_| Side::Unknown);
        self.push(Event::Closed { connection });
    }

    fn decide(&mut self, connection: u64, side_of: impl Fn(usize) -> Side) {
        for (entry, undecided) in &mut self.queue {
            let (number, from) = match entry {
                Entry::Event(Event::Block(block)) => (block.connection, &mut block.from),
                Entry::Signal(signal) => (signal.connection, &mut signal.from),
                Entry::Event(_) => continue,
            };
            if number == connection
                && let Some(end) = undecided.take()
            {
                *from = side_of(end);
            }
        }
    }

    /// Takes the next event, unless it is still waiting. `now` is the time of the latest packet.
    pub(crate) fn pop(&mut self, now: Option<Duration>) -> Option<Event> {
        let Some(calls) = &mut self.calls else {
            return match pop_decided(&mut self.queue, MAX_WAITING)? {
                Entry::Event(event) => Some(event),
                Entry::Signal(_) => None,
            };
        };
        loop {
            if let Some(event) = calls.pop_ready() {
                return Some(event);
            }
            match pop_decided(&mut self.queue, MAX_WAITING_WITH_SIGNALS)? {
                Entry::Event(event) => calls.add_event(event, now),
                Entry::Signal(signal) => calls.add_signal(signal),
            }
        }
    }

    /// Takes the next call that has waited long enough for late frames.
    pub(crate) fn pop_ended_call(
        &mut self,
        now: Option<Duration>,
        is_paused: bool,
    ) -> Option<Event> {
        self.calls.as_mut()?.pop_ended(now, is_paused)
    }
}

fn pop_decided(queue: &mut VecDeque<(Entry, Option<usize>)>, max_waiting: usize) -> Option<Entry> {
    let is_waiting = queue.front()?.1.is_some() && queue.len() <= max_waiting;
    (!is_waiting)
        .then(|| queue.pop_front())?
        .map(|(entry, _)| entry)
}

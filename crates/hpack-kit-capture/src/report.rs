//! The queue of events. A block whose sender is not yet known waits a little, since a later
//! block often tells.

use std::collections::VecDeque;

use crate::event::{Block, Event, Side};
use crate::framing::Protocol;
use crate::omissions::Omissions;
use crate::stamp::Stamp;

/// How many events may queue behind a block whose sender is unknown.
const MAX_WAITING: usize = 16;

#[derive(Default)]
pub(crate) struct Report {
    pub(crate) omissions: Omissions,
    /// The current packet: the one that completed the octets which are being passed up.
    pub(crate) packet: Stamp,
    /// With a block, the end that sent it, for as long as its side may yet be learnt.
    queue: VecDeque<(Event, Option<usize>)>,
}

impl Report {
    pub(crate) fn push(&mut self, event: Event) {
        self.queue.push_back((event, None));
    }

    pub(crate) fn block(&mut self, block: Block, end: usize) {
        let undecided = (block.from == Side::Unknown).then_some(end);
        self.queue.push_back((Event::Block(block), undecided));
    }

    pub(crate) fn name_client(&mut self, connection: u64, client: usize) {
        self.decide(connection, |end| Side::of(end, client));
    }

    pub(crate) fn close(&mut self, connection: u64, protocol: Protocol) {
        if protocol == Protocol::Http2 {
            self.decide(connection, |_| Side::Unknown);
            self.push(Event::Closed { connection });
        } else {
            *self.omissions.connections.entry(protocol).or_default() += 1;
        }
    }

    fn decide(&mut self, connection: u64, side_of: impl Fn(usize) -> Side) {
        for (event, undecided) in &mut self.queue {
            if let Event::Block(block) = event
                && block.connection == connection
                && let Some(end) = undecided.take()
            {
                block.from = side_of(end);
            }
        }
    }

    /// Takes the next event, unless it is still waiting.
    pub(crate) fn pop(&mut self) -> Option<Event> {
        let is_waiting = self.queue.front()?.1.is_some() && self.queue.len() <= MAX_WAITING;
        (!is_waiting)
            .then(|| self.queue.pop_front())?
            .map(|(event, _)| event)
    }
}

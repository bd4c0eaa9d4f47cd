//! An HTTP/2 connection as the layers below see it: it takes the octets of each end, and puts
//! their frames in the backlog.

use crate::backlog::{Backlog, Change};
use crate::framing::{Framer, Item, OnItem, Protocol};
use crate::options::{Limit, Limits};
use crate::packet::Ends;
use crate::search::Edge;
use crate::tcp::Chunk;

pub(crate) struct Connection {
    number: u64,
    framers: [Framer; 2],
    /// Whether each end has been found to send frames.
    pub(crate) has_frames: [bool; 2],
    max_block: usize,
}

impl Connection {
    /// `ends` is `None` for an input that is no packet capture.
    pub(crate) fn open(
        number: u64,
        ends: Option<Ends>,
        limits: Limits,
        backlog: &mut Backlog,
    ) -> Self {
        let edge = ends.map_or(Edge::Arbitrary, |_| Edge::Segment);
        let max_block = limits.get(Limit::Block) as usize;
        backlog.push_change(number, 0, Change::Opened(ends));
        Self {
            number,
            framers: [(); 2].map(|()| Framer::new(edge, max_block)),
            has_frames: [false; 2],
            max_block,
        }
    }

    pub(crate) fn is_http2(&self) -> bool {
        self.has_frames.contains(&true)
    }

    pub(crate) fn held(&self) -> usize {
        self.framers.iter().map(Framer::held).sum()
    }

    pub(crate) fn see_syn(&mut self, end: usize, client: usize, backlog: &mut Backlog) {
        self.framers[end].has_start = true;
        backlog.push_change(self.number, end, Change::Syn { client });
    }

    pub(crate) fn receive(&mut self, end: usize, chunk: Chunk<'_>, backlog: &mut Backlog) {
        self.with_framer(end, backlog, |framer, out| match chunk {
            Chunk::Data(data) => framer.push(data, out),
            Chunk::Gap(octets) => framer.skip(octets, out),
        });
        if let Chunk::Gap(octets) = chunk
            && self.is_http2()
        {
            backlog.omissions.missing_octets += octets;
        }
    }

    /// Forgets what an end has sent, which was a preamble. Its next octet is its first.
    pub(crate) fn restart(&mut self, end: usize, is_upgrade: bool, backlog: &mut Backlog) {
        self.framers[end] = Framer::new(Edge::Segment, self.max_block);
        self.framers[end].has_start = true;
        backlog.push_change(self.number, end, Change::Restarted { is_upgrade });
    }

    /// Warns that the length of an end's next gap is only an upper bound.
    pub(crate) fn doubt_next_gap(&mut self, end: usize, is_likely_exact: bool) {
        self.framers[end].doubt_next_gap(is_likely_exact);
    }

    /// Reads what is left, and tells what the connection carried.
    pub(crate) fn close(&mut self, backlog: &mut Backlog) -> Protocol {
        for end in 0..2 {
            self.with_framer(end, backlog, |framer, out| framer.finish(out));
            backlog.push_change(self.number, end, Change::Finished);
        }
        backlog.push_change(self.number, 0, Change::Closed);
        self.framers[0].protocol.max(self.framers[1].protocol)
    }

    /// Runs `action` on an end's framer, and queues the items that it gives.
    fn with_framer(
        &mut self,
        end: usize,
        backlog: &mut Backlog,
        action: impl FnOnce(&mut Framer, OnItem<'_>),
    ) {
        action(&mut self.framers[end], &mut |item| {
            self.has_frames[end] |= matches!(item, Item::Start(_) | Item::Found);
            backlog.push_item(self.number, end, item);
        });
    }
}

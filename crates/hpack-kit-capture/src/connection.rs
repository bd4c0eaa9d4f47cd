//! An HTTP/2 connection as the layers below see it: it takes the octets of each end.

use std::mem;

use crate::block::Side;
use crate::call::Ending;
use crate::framing::{Framer, Item, Loss, Protocol};
use crate::options::{Limit, Limits};
use crate::packet::Ends;
use crate::peers::Peers;
use crate::report::Report;
use crate::roles::Evidence;
use crate::search::Edge;
use crate::sender::Sender;
use crate::signal::Kind;
use crate::stamp::Stamp;
use crate::tcp::Chunk;

pub(crate) struct Connection {
    framers: [Framer; 2],
    peers: Peers,
    first_to_close: Option<usize>,
    /// A close that came before any frame was read, as it does when TLS waits for a secret.
    early_close: Option<(Ending, Stamp)>,
}

impl Connection {
    /// `ends` is `None` for an input that is no packet capture.
    pub(crate) fn new(number: u64, ends: Option<Ends>, limits: Limits) -> Self {
        let edge = ends.map_or(Edge::Arbitrary, |_| Edge::Segment);
        let peers = Peers::new(number, ends, limits);
        Self {
            framers: [(); 2].map(|()| Framer::new(edge, peers.max_block)),
            peers,
            first_to_close: None,
            early_close: None,
        }
    }

    pub(crate) fn is_http2(&self) -> bool {
        self.peers.is_http2()
    }

    pub(crate) fn held(&self) -> usize {
        let framers = self.framers.iter().map(Framer::held);
        framers
            .chain(self.peers.senders.iter().map(Sender::held))
            .sum()
    }

    pub(crate) fn see_syn(&mut self, end: usize, client: usize, report: &mut Report) {
        self.framers[end].has_start = true;
        self.peers
            .roles
            .learn_client(client, Evidence::Handshake, report);
    }

    /// Takes note of a FIN or a reset, once all that was sent before it has been received.
    pub(crate) fn see_close(&mut self, end: usize, is_reset: bool, report: &mut Report) {
        let first = *self.first_to_close.get_or_insert(end);
        let ending = if is_reset {
            Ending::ConnectionReset(self.peers.roles.side(end))
        } else {
            Ending::ConnectionClosed(self.peers.roles.side(first))
        };
        if !self.is_http2() {
            self.early_close = Some((ending, report.packet));
        }
        // A client that has closed its own direction can still get responses.
        let is_final = is_reset || first != end || self.peers.roles.side(end) == Side::Server;
        self.signal(end, Kind::Closing { ending, is_final }, report);
    }

    /// Takes note that the connection is about to be dropped at a limit.
    pub(crate) fn see_limit(&self, limit: Limit, report: &mut Report) {
        let (ending, is_final) = (Ending::Limit(limit), false);
        self.signal(0, Kind::Closing { ending, is_final }, report);
    }

    fn signal(&self, end: usize, kind: Kind, report: &mut Report) {
        if self.is_http2() {
            self.peers.roles.signal(end, kind, report);
        }
    }

    pub(crate) fn receive(&mut self, end: usize, chunk: Chunk<'_>, report: &mut Report) {
        let out = &mut |item: Item<'_>| self.peers.take(end, item, report);
        match chunk {
            Chunk::Data(data) => self.framers[end].push(data, out),
            Chunk::Gap(octets) => self.framers[end].skip(octets, out),
        }
        if let Chunk::Gap(octets) = chunk
            && self.is_http2()
        {
            report.omissions.missing_octets += octets;
        }
    }

    /// Whether an end has been found to send frames.
    pub(crate) fn has_frames(&self, end: usize) -> bool {
        self.peers.senders[end].has_frames
    }

    /// Forgets what an end has sent, which was a preamble. Its next octet is its first.
    pub(crate) fn restart(&mut self, end: usize, is_upgrade: bool) {
        self.framers[end] = Framer::new(Edge::Segment, self.peers.max_block);
        self.framers[end].has_start = true;
        // An upgrade's first settings travel in HTTP/1.1, and are never acknowledged.
        self.peers.senders[end].has_unseen_settings = is_upgrade;
    }

    /// Warns that the length of an end's next gap is only an upper bound.
    pub(crate) fn doubt_next_gap(&mut self, end: usize, is_likely_exact: bool) {
        self.framers[end].doubt_next_gap(is_likely_exact);
    }

    pub(crate) fn close(&mut self, report: &mut Report) -> Protocol {
        let protocol = self.finish(report);
        self.report_closed(protocol, report);
        protocol
    }

    pub(crate) fn report_closed(&self, protocol: Protocol, report: &mut Report) {
        report.close(self.peers.roles.number, protocol);
    }

    /// Reads what is left, and tells what the connection carried.
    pub(crate) fn finish(&mut self, report: &mut Report) -> Protocol {
        for (end, framer) in self.framers.iter_mut().enumerate() {
            framer.finish(&mut |item| self.peers.take(end, item, report));
            if self.peers.senders[end].block.is_some() {
                self.peers.take(end, Item::Lost(Loss::Unfinished), report);
            }
        }
        if let Some((ending, stamp)) = self.early_close.take() {
            let (current, is_final) = (mem::replace(&mut report.packet, stamp), true);
            self.signal(0, Kind::Closing { ending, is_final }, report);
            report.packet = current;
        }
        self.framers[0].protocol.max(self.framers[1].protocol)
    }
}

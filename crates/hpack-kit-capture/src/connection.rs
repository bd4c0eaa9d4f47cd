//! An HTTP/2 connection: which end is which, its table sizes, and its header blocks.

use std::collections::VecDeque;

use hpack_kit::{DecodeError, ErrorKind};

use crate::block::{Block, Side};
use crate::blocks::BlockDecoder;
use crate::call::Ending;
use crate::event::Event;
use crate::frame::{self, Header};
use crate::framing::{Framer, Item, Loss, Protocol, Start};
use crate::interleaving::{Interleaving, Placement};
use crate::options::{Limit, Limits};
use crate::packet::Ends;
use crate::problem::{Cause, Problem, count};
use crate::report::Report;
use crate::search::Edge;
use crate::signal::{Kind, Signal};
use crate::tcp::Chunk;

const SETTINGS_HEADER_TABLE_SIZE: [u8; 2] = [0, 1];
const MAX_UNACKNOWLEDGED: usize = 64;

pub(crate) struct Connection {
    framers: [Framer; 2],
    peers: Peers,
}

impl Connection {
    /// `ends` is `None` for an input that is no packet capture.
    pub(crate) fn new(number: u64, ends: Option<Ends>, limits: Limits) -> Self {
        let edge = ends.map_or(Edge::Arbitrary, |_| Edge::Segment);
        let max_block = limits.get(Limit::Block) as usize;
        Self {
            framers: [(); 2].map(|()| Framer::new(edge, max_block)),
            peers: Peers {
                number,
                ends,
                limits,
                max_block,
                client: None,
                evidence: Evidence::None,
                first_to_close: None,
                interleaving: ends.is_none().then(Box::default),
                has_noted_ambiguity: false,
                senders: [(); 2].map(|()| Sender {
                    decoder: BlockDecoder::tolerant(limits),
                    block: None,
                    unacknowledged: Some(VecDeque::new()),
                    has_unseen_settings: false,
                    has_frames: false,
                    has_reported_gap: false,
                }),
            },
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
        self.peers.learn_client(client, Evidence::Handshake, report);
    }

    /// Takes note of a FIN or a reset, once all that was sent before it has been received.
    pub(crate) fn see_close(&mut self, end: usize, is_reset: bool, report: &mut Report) {
        let first = *self.peers.first_to_close.get_or_insert(end);
        let ending = if is_reset {
            Ending::ConnectionReset(self.peers.side(end))
        } else {
            Ending::ConnectionClosed(self.peers.side(first))
        };
        // A client that has closed its own direction can still get responses.
        let is_final = is_reset || first != end || self.peers.side(end) == Side::Server;
        self.peers
            .signal(end, Kind::Closing { ending, is_final }, report);
    }

    /// Takes note that the connection is about to be dropped at a limit.
    pub(crate) fn see_limit(&self, limit: Limit, report: &mut Report) {
        let (ending, is_final) = (Ending::Limit(limit), false);
        self.peers
            .signal(0, Kind::Closing { ending, is_final }, report);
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
        report.close(self.peers.number, protocol);
    }

    /// Reads what is left, and tells what the connection carried.
    pub(crate) fn finish(&mut self, report: &mut Report) -> Protocol {
        for (end, framer) in self.framers.iter_mut().enumerate() {
            framer.finish(&mut |item| self.peers.take(end, item, report));
            if self.peers.senders[end].block.is_some() {
                self.peers.lose(end, &Loss::Unfinished, report);
            }
        }
        self.framers[0].protocol.max(self.framers[1].protocol)
    }
}

/// What is known of both ends, above the layer of frames.
struct Peers {
    number: u64,
    ends: Option<Ends>,
    limits: Limits,
    max_block: usize,
    client: Option<usize>,
    evidence: Evidence,
    senders: [Sender; 2],
    first_to_close: Option<usize>,
    /// For raw input, all of which arrives as end 0. End 1 is then the second direction found.
    interleaving: Option<Box<Interleaving>>,
    has_noted_ambiguity: bool,
}

/// What told which end is the client, weakest first. A server may be the one that dials, as it does
/// through a reverse tunnel.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    None,
    Handshake,
    Fields,
    Preface,
}

struct Sender {
    decoder: BlockDecoder,
    block: Option<OpenBlock>,
    /// The least and the last table size of each SETTINGS frame that this end has yet to
    /// acknowledge. It is `None` once some may have been missed.
    unacknowledged: Option<VecDeque<Option<[u32; 2]>>>,
    has_unseen_settings: bool,
    has_frames: bool,
    /// Set from a gap to the next block, so that a run of gaps is one note.
    has_reported_gap: bool,
}

struct OpenBlock {
    stream: u32,
    promised_stream: Option<u32>,
    ends_stream: bool,
    octets: Vec<u8>,
}

impl Sender {
    fn held(&self) -> usize {
        let block = self.block.as_ref();
        self.decoder.held() + block.map_or(0, |block| block.octets.capacity())
    }

    /// Without the peer's settings, any table size may be right.
    fn forget_settings(&mut self) {
        self.unacknowledged = None;
        self.decoder.allow_table_size(u32::MAX);
    }

    fn expect_acknowledgement(&mut self, settings: &[u8]) {
        let (settings, _) = settings.as_chunks::<{ frame::SETTING_LENGTH }>();
        let sizes = settings
            .iter()
            .filter(|setting| setting.starts_with(&SETTINGS_HEADER_TABLE_SIZE))
            .map(|&[_, _, value @ ..]| [u32::from_be_bytes(value); 2])
            .reduce(|[least, _], [_, last]| [least.min(last), last]);
        match &mut self.unacknowledged {
            Some(queue) if queue.len() < MAX_UNACKNOWLEDGED => queue.push_back(sizes),
            _ => self.forget_settings(),
        }
    }

    fn acknowledge(&mut self) {
        match self.unacknowledged.as_mut().and_then(VecDeque::pop_front) {
            Some(sizes) => sizes
                .into_iter()
                .flatten()
                .for_each(|size| self.decoder.allow_table_size(size)),
            None => self.forget_settings(),
        }
    }
}

impl Peers {
    fn is_http2(&self) -> bool {
        self.senders.iter().any(|sender| sender.has_frames)
    }

    fn learn_client(&mut self, end: usize, evidence: Evidence, report: &mut Report) {
        if evidence > self.evidence {
            (self.client, self.evidence) = (Some(end), evidence);
            report.name_client(self.number, end);
        }
    }

    fn side(&self, end: usize) -> Side {
        self.client
            .map_or(Side::Unknown, |client| Side::of(end, client))
    }

    /// The source and the destination of what `end` sends.
    fn addresses(&self, end: usize) -> Option<Ends> {
        self.ends.map(|ends| [ends[end], ends[1 - end]])
    }

    fn signal(&self, end: usize, kind: Kind, report: &mut Report) {
        self.signal_from(self.side(end), Some(end), kind, report);
    }

    /// `end` is `None` if nothing later can tell who the sender was.
    fn signal_from(&self, from: Side, end: Option<usize>, kind: Kind, report: &mut Report) {
        if report.wants_calls() && self.is_http2() {
            let signal = Signal {
                connection: self.number,
                from,
                addresses: end.and_then(|end| self.addresses(end)),
                stamp: report.packet,
                kind,
            };
            report.signal(signal, end);
        }
    }

    /// Reports a frame that carries no block.
    fn pass_on(&mut self, end: usize, kind: Kind, report: &mut Report) {
        let Some(interleaving) = &mut self.interleaving else {
            return self.signal(end, kind, report);
        };
        let from = match kind {
            Kind::Data {
                stream,
                ends_stream: true,
            } => interleaving.end_data(stream),
            _ => Side::Unknown,
        };
        if interleaving.has_both() {
            self.signal_from(from, None, kind, report);
        } else {
            self.signal(end, kind, report);
        }
    }

    fn place(&self, end: usize) -> String {
        match (self.client, self.ends) {
            (Some(client), _) => format!("connection {}, {}", self.number, Side::of(end, client)),
            (None, Some(ends)) => format!("connection {}, {}", self.number, ends[end]),
            (None, None) => format!("connection {}", self.number),
        }
    }

    fn take(&mut self, end: usize, item: Item<'_>, report: &mut Report) {
        match item {
            Item::Start(start) => self.start(end, start, report),
            Item::Found if self.senders[end].has_frames => {}
            Item::Found => {
                if !self.is_http2() {
                    let message = "its start was not captured, so some fields may be unknown";
                    let place = format!("connection {}", self.number);
                    report.push(Event::Note(Cause::Missing.with(message).at(place)));
                }
                self.senders[end].has_frames = true;
                self.senders[1 - end].forget_settings();
            }
            Item::Lost(loss) => self.lose(end, &loss, report),
            Item::Frame(header, payload) if header.carries_block() => {
                self.add_fragment(end, header, payload, report);
            }
            Item::ShortGap { octets, .. } if self.senders[end].block.is_some() => {
                self.lose(end, &Loss::Gap(octets), report);
            }
            Item::ShortGap {
                may_hide_size_update,
                ..
            } => {
                // A lost acknowledgement concerns this end's table, and lost SETTINGS the peer's.
                self.senders.iter_mut().for_each(Sender::forget_settings);
                if may_hide_size_update {
                    self.senders[end].decoder.forget_table_size();
                }
            }
            Item::Frame(header, payload) if !header.affects_decoding() => {
                if let Some(kind) = Kind::of_frame(header, payload) {
                    self.pass_on(end, kind, report);
                }
            }
            Item::Frame(header, _) if header.has(frame::ACK) => self.senders[end].acknowledge(),
            Item::Frame(_, payload) => self.senders[1 - end].expect_acknowledgement(payload),
        }
    }

    fn start(&mut self, mut end: usize, start: Start, report: &mut Report) {
        if let (Start::Preface, Some(interleaving)) = (start, &mut self.interleaving) {
            interleaving.see_preface();
            end = self.client.unwrap_or(end);
        }
        let sender = &mut self.senders[end];
        sender.has_frames = true;
        sender.decoder = BlockDecoder::strict(self.limits);
        if sender.has_unseen_settings || sender.unacknowledged.is_none() {
            sender.decoder.allow_table_size(u32::MAX);
        }
        if matches!(start, Start::Preface) {
            self.learn_client(end, Evidence::Preface, report);
        }
    }

    fn lose(&mut self, end: usize, loss: &Loss, report: &mut Report) {
        let place = self.place(end);
        let has_reported = std::mem::replace(&mut self.senders[end].has_reported_gap, true);
        let problem = match loss {
            Loss::TooLarge => Cause::Limit(Limit::Block).with(format!(
                "a header block is larger than the limit of {} octets",
                self.max_block
            )),
            Loss::Gap(octets) => Cause::Missing.with(format!(
                "a gap of {}; blocks may be lost, and later fields unknown",
                count(*octets, "octet")
            )),
            Loss::NotAFrame => Cause::Missing.with("lost the frame boundaries; searching again"),
            Loss::Unfinished => {
                Cause::Missing.with("the input ends inside a frame or header block")
            }
        };
        if matches!(loss, Loss::TooLarge) {
            report.push(Event::Fault(problem.at(place)));
        } else if !has_reported && self.is_http2() {
            report.push(Event::Note(problem.at(place)));
        }
        self.senders[end].has_reported_gap &= self.is_http2();
        self.senders[1 - end].forget_settings();
        self.drop_table(end);
    }

    fn drop_table(&mut self, end: usize) {
        // What is lost from raw input may have been of either direction.
        let ends = if self.interleaving.is_some() {
            0..=1
        } else {
            end..=end
        };
        for sender in &mut self.senders[ends] {
            sender.block = None;
            sender.decoder = BlockDecoder::tolerant(self.limits);
        }
    }

    fn fault(&self, end: usize, stream: u32, problem: Problem, report: &mut Report) {
        let place = format!("{}, stream {stream}", self.place(end));
        report.push(Event::Fault(problem.at(place)));
    }

    fn abandon(&mut self, end: usize, stream: u32, cause: &str, report: &mut Report) {
        let problem = Cause::Malformed.with(format!("{cause}; going on tolerantly"));
        self.fault(end, stream, problem, report);
        self.drop_table(end);
    }

    fn add_fragment(&mut self, end: usize, header: Header, payload: &[u8], report: &mut Report) {
        let (stream, continues) = (header.stream(), header.kind == frame::CONTINUATION);
        let mut open = self.senders[end].block.take();
        if let Some(block) = open.take_if(|block| !continues || block.stream != stream) {
            self.abandon(end, block.stream, "the header block has no end", report);
        }
        let Some(fragment) = header.fragment(payload) else {
            let cause = "the frame is too short for its padding or fields";
            return self.abandon(end, stream, cause, report);
        };
        let mut block = match open {
            Some(block) => block,
            None if continues && self.senders[end].decoder.is_strict() => {
                return self.abandon(end, stream, "CONTINUATION follows no header block", report);
            }
            // The rest of a block whose start was lost.
            None if continues => return self.drop_table(end),
            None => OpenBlock {
                stream,
                promised_stream: fragment.promised_stream,
                ends_stream: header.ends_stream(),
                octets: Vec::new(),
            },
        };
        if block.octets.len() + fragment.octets.len() > self.max_block {
            return self.lose(end, &Loss::TooLarge, report);
        }
        block.octets.extend_from_slice(fragment.octets);
        if header.has(frame::END_HEADERS) {
            self.end_block(end, &block, report);
        } else {
            self.senders[end].block = Some(block);
        }
    }

    fn end_block(&mut self, end: usize, open: &OpenBlock, report: &mut Report) {
        self.senders[end].has_reported_gap = false;
        let mut block = Block {
            connection: self.number,
            from: Side::Unknown,
            stream: open.stream,
            promised_stream: open.promised_stream,
            ends_stream: open.ends_stream,
            fields: Vec::new(),
            wire_octets: open.octets.len(),
            addresses: self.addresses(end),
            packet: report.packet.number,
            time: report.packet.time,
        };
        let sender = self.find_sender(end, &block, &open.octets, report);
        let (fields, error) = match sender {
            Some(sender) => self.senders[sender].decoder.decode(&open.octets),
            None => BlockDecoder::tolerant(self.limits).decode(&open.octets),
        };
        if let Some(error) = error {
            self.fault(
                sender.unwrap_or(end),
                block.stream,
                self.describe(error),
                report,
            );
        }
        let Some(fields) = fields else {
            // The call still learns from the frame, as it would from DATA.
            let (stream, ends_stream) = (block.stream, block.ends_stream);
            return self.pass_on(
                end,
                Kind::Data {
                    stream,
                    ends_stream,
                },
                report,
            );
        };
        block.fields = fields;
        if let Some(sender) = sender {
            if self.evidence < Evidence::Fields
                && let Some(side) = block.evident_sender()
            {
                self.learn_side(sender, side, report);
            }
            block.from = self.side(sender);
        }
        if let Some(interleaving) = &mut self.interleaving {
            interleaving.record(&block);
        }
        report.block(block, sender);
    }

    fn learn_side(&mut self, end: usize, side: Side, report: &mut Report) {
        let client = if side == Side::Client { end } else { 1 - end };
        self.learn_client(client, Evidence::Fields, report);
    }

    /// The end whose table a block uses. Only in raw input can that be unknown, or not be `end`.
    fn find_sender(
        &mut self,
        end: usize,
        block: &Block,
        octets: &[u8],
        report: &mut Report,
    ) -> Option<usize> {
        let Some(interleaving) = &mut self.interleaving else {
            return Some(end);
        };
        let placement = interleaving.place(block, octets);
        let mut note = |message: &str| {
            let problem = Cause::Missing
                .with(message)
                .at("the input holds both directions");
            report.push(Event::Note(problem));
        };
        if interleaving.take_doubt() {
            note("earlier blocks that did not name their sender may show wrong fields");
            self.drop_table(end);
        }
        match placement {
            Placement::SameDirection => Some(end),
            Placement::From(side) => {
                self.learn_side(end, side, report);
                Some(if self.side(end) == side { end } else { 1 - end })
            }
            Placement::Either { changes_table } => {
                if !std::mem::replace(&mut self.has_noted_ambiguity, true) {
                    note("some blocks could be from either, so some fields are unknown");
                }
                if changes_table {
                    self.drop_table(end);
                }
                None
            }
        }
    }

    fn describe(&self, error: DecodeError) -> Problem {
        let table_limit = u64::from(self.limits.get(Limit::Table));
        match error.kind() {
            ErrorKind::ListTooLarge => Cause::Limit(Limit::List).with(error),
            ErrorKind::SizeUpdateTooLarge if error.value() > Some(table_limit) => {
                Cause::Limit(Limit::Table).with(error)
            }
            _ => Cause::Malformed.with(format!("{error}; going on tolerantly")),
        }
    }
}

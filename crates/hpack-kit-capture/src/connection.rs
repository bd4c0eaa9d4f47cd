//! An HTTP/2 connection: which end is which, its table sizes, and its header blocks.

use std::collections::VecDeque;

use hpack_kit::{DecodeError, ErrorKind};

use crate::blocks::BlockDecoder;
use crate::event::{Block, Event, SeenField, Side};
use crate::frame::{self, Header};
use crate::framing::{Framer, Item, Loss, Protocol, Start};
use crate::options::{Limit, Limits};
use crate::packet::Ends;
use crate::problem::{Cause, Problem, count};
use crate::report::Report;
use crate::search::Edge;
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
                senders: [(); 2].map(|()| Sender {
                    decoder: BlockDecoder::tolerant(limits),
                    block: None,
                    unacknowledged: Some(VecDeque::new()),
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
        self.peers.learn_client(client, report);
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

    pub(crate) fn close(&mut self, report: &mut Report) -> Protocol {
        for (end, framer) in self.framers.iter_mut().enumerate() {
            framer.finish(&mut |item| self.peers.take(end, item, report));
            if self.peers.senders[end].block.is_some() {
                self.peers.lose(end, &Loss::Unfinished, report);
            }
        }
        let protocol = self.framers[0].protocol.max(self.framers[1].protocol);
        report.close(self.peers.number, protocol);
        protocol
    }
}

/// What is known of both ends, above the layer of frames.
struct Peers {
    number: u64,
    ends: Option<Ends>,
    limits: Limits,
    max_block: usize,
    client: Option<usize>,
    senders: [Sender; 2],
}

struct Sender {
    decoder: BlockDecoder,
    block: Option<OpenBlock>,
    /// The least and the last table size of each SETTINGS frame that this end has yet to
    /// acknowledge. It is `None` once some may have been missed.
    unacknowledged: Option<VecDeque<Option<[u32; 2]>>>,
    has_frames: bool,
    /// Set from a gap to the next block, so that a run of gaps is one note.
    has_reported_gap: bool,
}

struct OpenBlock {
    stream: u32,
    promised_stream: Option<u32>,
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

    fn learn_client(&mut self, end: usize, report: &mut Report) {
        if self.client.is_none() {
            self.client = Some(end);
            report.name_client(self.number, end);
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
            Item::Frame(header, _) if header.has(frame::ACK) => self.senders[end].acknowledge(),
            Item::Frame(_, payload) => self.senders[1 - end].expect_acknowledgement(payload),
        }
    }

    fn start(&mut self, end: usize, start: Start, report: &mut Report) {
        let sender = &mut self.senders[end];
        sender.has_frames = true;
        sender.decoder = BlockDecoder::strict(self.limits);
        // An upgrade's first settings travel in HTTP/1.1, and are never acknowledged.
        if matches!(start, Start::Upgrade) || sender.unacknowledged.is_none() {
            sender.decoder.allow_table_size(u32::MAX);
        }
        if matches!(start, Start::Preface) {
            self.learn_client(end, report);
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
        self.senders[end].block = None;
        self.senders[end].decoder = BlockDecoder::tolerant(self.limits);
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

    fn end_block(&mut self, end: usize, block: &OpenBlock, report: &mut Report) {
        self.senders[end].has_reported_gap = false;
        let (fields, error) = self.senders[end].decoder.decode(&block.octets);
        if let Some(error) = error {
            self.fault(end, block.stream, self.describe(error), report);
        }
        let Some(fields) = fields else { return };
        match sender_of(block, &fields) {
            Some(Side::Client) => self.learn_client(end, report),
            Some(Side::Server) => self.learn_client(1 - end, report),
            _ => {}
        }
        let side = self.client.map(|client| Side::of(end, client));
        let block = Block {
            connection: self.number,
            from: side.unwrap_or(Side::Unknown),
            stream: block.stream,
            promised_stream: block.promised_stream,
            fields,
            wire_octets: block.octets.len(),
            addresses: self.ends.map(|ends| [ends[end], ends[1 - end]]),
            packet: report.packet.number,
            time: report.packet.time,
        };
        report.block(block, end);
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

/// The side that alone could have sent a block.
fn sender_of(block: &OpenBlock, fields: &[SeenField]) -> Option<Side> {
    if block.promised_stream.is_some() || block.stream.is_multiple_of(2) {
        return Some(Side::Server);
    }
    let mut known = fields.iter().filter_map(SeenField::known);
    known.find_map(|field| match field.name() {
        b":status" | b"grpc-status" => Some(Side::Server),
        b":method" | b":scheme" | b":path" | b":authority" => Some(Side::Client),
        _ => None,
    })
}

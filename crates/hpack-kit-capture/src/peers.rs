//! Turns the frames of both ends into header blocks, and drops a table when frames were lost.

use hpack_kit::{DecodeError, ErrorKind};

use crate::block::{Block, Side};
use crate::blocks::BlockDecoder;
use crate::event::Event;
use crate::frame::{self, Header};
use crate::framing::{Item, Loss, Start};
use crate::interleaving::{Interleaving, Placement};
use crate::options::{Limit, Limits};
use crate::packet::Ends;
use crate::problem::{Cause, Problem, count};
use crate::report::Report;
use crate::roles::{Evidence, Roles};
use crate::sender::{OpenBlock, Sender};
use crate::signal::Kind;

pub(crate) struct Peers {
    pub(crate) roles: Roles,
    pub(crate) senders: [Sender; 2],
    limits: Limits,
    max_block: usize,
    /// For raw input, all of which arrives as end 0. End 1 is then the second direction found.
    interleaving: Option<Box<Interleaving>>,
    has_noted_ambiguity: bool,
}

impl Peers {
    pub(crate) fn new(number: u64, ends: Option<Ends>, limits: Limits) -> Self {
        Self {
            roles: Roles::new(number, ends),
            senders: [(); 2].map(|()| Sender::new(limits)),
            limits,
            max_block: limits.get(Limit::Block) as usize,
            interleaving: ends.is_none().then(Box::default),
            has_noted_ambiguity: false,
        }
    }

    pub(crate) fn is_http2(&self) -> bool {
        self.senders.iter().any(|sender| sender.has_frames)
    }

    /// Reports a frame that carries no block.
    fn pass_on(&mut self, end: usize, kind: Kind, report: &mut Report) {
        let Some(interleaving) = &mut self.interleaving else {
            return self.roles.signal(end, kind, report);
        };
        let from = match kind {
            Kind::Data {
                stream,
                ends_stream: true,
            } => interleaving.end_data(stream),
            _ => Side::Unknown,
        };
        if interleaving.has_both() {
            self.roles.signal_from(from, None, kind, report);
        } else {
            self.roles.signal(end, kind, report);
        }
    }

    pub(crate) fn take(&mut self, end: usize, item: Item<&[u8]>, report: &mut Report) {
        match item {
            Item::Start(start) => self.start(end, start, report),
            Item::Found if self.senders[end].has_frames => {}
            Item::Found => {
                if !self.is_http2() {
                    let message = "its start was not captured, so some fields may be unknown";
                    let place = format!("connection {}", self.roles.number);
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
            end = self.roles.client.unwrap_or(end);
        }
        self.senders[end].start(self.limits);
        if matches!(start, Start::Preface) {
            self.roles.learn_client(end, Evidence::Preface, report);
        }
    }

    fn lose(&mut self, end: usize, loss: &Loss, report: &mut Report) {
        let place = self.roles.place(end);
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
        self.miss_block(end);
    }

    fn miss_block(&mut self, end: usize) {
        if let Some(interleaving) = &mut self.interleaving {
            interleaving.see_loss();
        }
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
        let place = format!("{}, stream {stream}", self.roles.place(end));
        report.push(Event::Fault(problem.at(place)));
    }

    fn abandon(&mut self, end: usize, stream: u32, cause: &str, report: &mut Report) {
        let problem = Cause::Malformed.with(format!("{cause}; going on tolerantly"));
        self.fault(end, stream, problem, report);
        self.miss_block(end);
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
            None if continues => return self.miss_block(end),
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
        // Most blocks fit in one frame, and need no copy.
        if block.octets.is_empty() && header.has(frame::END_HEADERS) {
            return self.end_block(end, &block, fragment.octets, report);
        }
        block.octets.extend_from_slice(fragment.octets);
        if header.has(frame::END_HEADERS) {
            self.end_block(end, &block, &block.octets, report);
        } else {
            self.senders[end].block = Some(block);
        }
    }

    fn end_block(&mut self, end: usize, open: &OpenBlock, octets: &[u8], report: &mut Report) {
        self.senders[end].has_reported_gap = false;
        let mut block = Block {
            connection: self.roles.number,
            from: Side::Unknown,
            stream: open.stream,
            promised_stream: open.promised_stream,
            ends_stream: open.ends_stream,
            fields: Vec::new(),
            wire_len: octets.len(),
            addresses: self.roles.addresses(end),
            packet: report.packet.number,
            time: report.packet.time,
        };
        let sender = self.find_sender(end, &block, octets, report);
        let (fields, error) = match sender {
            Some(sender) => self.senders[sender].decoder.decode(octets),
            None => BlockDecoder::tolerant(self.limits).decode(octets),
        };
        if let Some(error) = error {
            let problem = self.describe(error);
            self.fault(sender.unwrap_or(end), block.stream, problem, report);
        }
        let is_readable = fields.is_some();
        block.fields = fields.unwrap_or_default();
        if let Some(sender) = sender {
            if self.roles.evidence < Evidence::Fields
                && let Some(side) = block.evident_sender()
            {
                self.roles.learn_side(sender, side, report);
            }
            block.from = self.roles.side(sender);
        }
        if let Some(interleaving) = &mut self.interleaving {
            interleaving.record(&block);
        }
        if is_readable {
            return report.block(block, sender);
        }
        // The call still learns from the frame, as it would from DATA.
        let kind = Kind::Data {
            stream: block.stream,
            ends_stream: block.ends_stream,
        };
        self.roles.signal_from(block.from, sender, kind, report);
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
                self.roles.learn_side(end, side, report);
                Some(if self.roles.side(end) == side {
                    end
                } else {
                    1 - end
                })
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

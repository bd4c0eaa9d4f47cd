//! Cuts one direction of a connection into frames, whatever it opens with and whatever is missing.

use std::mem;

use crate::frame::{self, HEADER_LENGTH, Header, PREFACE};
use crate::search::{Edge, Expected, Found, Search};

/// After a search, this many frames must be plausible before any kind is accepted.
const CHECKED_FRAMES: u8 = 8;
/// The most octets between two frame boundaries that cannot hold an insertion into the table. That
/// takes a frame header and two octets: a name's index, and the length of an empty value.
const MAX_SHORT_GAP: u64 = HEADER_LENGTH as u64 + 1;

/// What a direction carries. A connection is named after the greater of its two.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Protocol {
    Silent,
    Other,
    Http1,
    Tls,
    Http2,
}

impl Protocol {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Silent => "no data",
            Self::Other => "other data",
            Self::Http1 => "HTTP/1",
            Self::Tls => "TLS (encrypted)",
            Self::Http2 => "HTTP/2",
        }
    }

    fn guess(start: &[u8]) -> Self {
        const HTTP1: [&str; 10] = [
            "HTTP/1.", "GET ", "HEAD ", "POST ", "PUT ", "DELETE ", "OPTIONS ", "PATCH ",
            "CONNECT ", "TRACE ",
        ];
        match start {
            [] => Self::Silent,
            [0x14..=0x17, 3, 0..=4, ..] => Self::Tls,
            _ if HTTP1.iter().any(|word| start.starts_with(word.as_bytes())) => Self::Http1,
            _ => Self::Other,
        }
    }
}

pub(crate) enum Item<Payload> {
    /// Frames start here, and none came before.
    Start(Start),
    /// A whole frame that can affect decoding or end a call. DATA comes without its payload.
    Frame(Header, Payload),
    /// A boundary was found by searching.
    Found,
    /// Frames that affect decoding may have been lost.
    Lost(Loss),
    /// A gap may hide SETTINGS or its acknowledgement, but no insertion unless a block is open. If
    /// the frames do not go on where they should, `Lost` follows before any of them.
    ShortGap {
        octets: u64,
        may_hide_size_update: bool,
    },
}

impl<Payload> Item<Payload> {
    pub(crate) fn map_payload<New>(self, change: impl FnOnce(Payload) -> New) -> Item<New> {
        match self {
            Self::Start(start) => Item::Start(start),
            Self::Frame(header, payload) => Item::Frame(header, change(payload)),
            Self::Found => Item::Found,
            Self::Lost(loss) => Item::Lost(loss),
            Self::ShortGap {
                octets,
                may_hide_size_update,
            } => Item::ShortGap {
                octets,
                may_hide_size_update,
            },
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Start {
    Preface,
    Settings,
}

pub(crate) enum Loss {
    Gap(u64),
    NotAFrame,
    TooLarge,
    Unfinished,
}

pub(crate) type OnItem<'a> = &'a mut dyn FnMut(Item<&[u8]>);

enum State {
    /// Too little has come to tell what this is.
    Opening,
    /// Another protocol, which is not read.
    OtherProtocol,
    Searching(Search),
    Header,
    Payload(Header),
    Skipping(u64),
}

pub(crate) struct Framer {
    state: State,
    buffer: Vec<u8>,
    pub(crate) protocol: Protocol,
    /// Whether the first octet received is the first that was sent.
    pub(crate) has_start: bool,
    edge: Edge,
    frames_to_check: u8,
    max_payload: usize,
    /// The DATA frame whose payload is being skipped.
    data_frame: Option<Header>,
    /// The length of a short gap, until the search shows what followed it.
    short_gap: Option<u64>,
    last_stream: u32,
}

impl Framer {
    pub(crate) fn new(edge: Edge, max_payload: usize) -> Self {
        Self {
            state: State::Opening,
            buffer: Vec::new(),
            protocol: Protocol::Silent,
            has_start: false,
            edge,
            frames_to_check: 0,
            max_payload,
            data_frame: None,
            short_gap: None,
            last_stream: 0,
        }
    }

    pub(crate) fn held(&self) -> usize {
        match &self.state {
            State::Searching(search) => search.held(),
            _ => self.buffer.capacity(),
        }
    }

    pub(crate) fn push(&mut self, data: &[u8], out: OnItem<'_>) {
        let mut again = self.consume(data, out);
        while let Some(data) = again {
            again = self.consume(&data, out);
        }
    }

    /// Under TLS, the length of a gap is an upper bound. If it is likely to be exact, the frames
    /// after the gap are checked. Otherwise they are searched for.
    pub(crate) fn doubt_next_gap(&mut self, is_likely_exact: bool) {
        self.frames_to_check = CHECKED_FRAMES;
        if !is_likely_exact && !matches!(self.state, State::Searching(_)) {
            (self.state, self.data_frame) = (State::Searching(Search::default()), None);
        }
    }

    pub(crate) fn skip(&mut self, octets: u64, out: OnItem<'_>) {
        self.finish_search(out);
        let seen = mem::take(&mut self.buffer);
        let header_left = HEADER_LENGTH.saturating_sub(seen.len());
        // The frame under way if it is known, and the octets that are left of it.
        let (header, left) = match self.state {
            State::Skipping(left) => (None, left),
            State::Payload(header) => (Some(header), (header.length - seen.len()) as u64),
            // The first four octets of a header give the frame's length and its type.
            State::Header if seen.len() >= 4 && self.frames_to_check == 0 => {
                let header = Header::parse(&[&seen[..], &[0; HEADER_LENGTH]].concat());
                (
                    header,
                    (header_left + header.map_or(0, |header| header.length)) as u64,
                )
            }
            State::Header => return self.skip_frames(octets, seen.len() as u64 + octets, out),
            _ => return self.skip_frames(octets, u64::MAX, out),
        };
        if header.is_some_and(Header::carries_block) {
            out(Item::Lost(Loss::Gap(octets)));
        } else if header.is_some_and(Header::affects_decoding) {
            out(Item::ShortGap {
                octets,
                may_hide_size_update: false,
            });
        }
        self.skip_payload(left.saturating_sub(octets), out);
        if octets > left {
            self.skip_frames(octets, octets - left, out);
        }
    }

    /// Handles a gap of `octets` that ends `unread` octets after the last frame boundary.
    fn skip_frames(&mut self, octets: u64, unread: u64, out: OnItem<'_>) {
        if unread > MAX_SHORT_GAP {
            self.state = State::Searching(Search::default());
            return out(Item::Lost(Loss::Gap(octets)));
        }
        // The gap may be only the header of a longer frame, so what follows it must be checked.
        self.state = State::Searching(Search::expecting(Expected {
            offset: HEADER_LENGTH.saturating_sub(unread as usize),
            last_stream: self.last_stream,
            may_be_late: unread == MAX_SHORT_GAP,
        }));
        self.short_gap = Some(octets);
        let may_hide_size_update = unread == MAX_SHORT_GAP;
        out(Item::ShortGap {
            octets,
            may_hide_size_update,
        });
    }

    /// Passes over the `left` octets that remain of a frame.
    fn skip_payload(&mut self, left: u64, out: OnItem<'_>) {
        if left > 0 {
            self.state = State::Skipping(left);
            return;
        }
        self.state = State::Header;
        if let Some(header) = self.data_frame.take() {
            out(Item::Frame(header, &[]));
        }
    }

    pub(crate) fn finish(&mut self, out: OnItem<'_>) {
        self.finish_search(out);
        if matches!(self.state, State::Payload(header) if header.affects_decoding()) {
            out(Item::Lost(Loss::Unfinished));
        }
    }

    /// Ends a search with the octets at hand, since those that follow them will never come.
    fn finish_search(&mut self, out: OnItem<'_>) {
        while let State::Searching(search) = &mut self.state
            && let Some(found) = search.push(&[], Edge::Final)
        {
            let frames = self.resume(found, out);
            self.push(&frames, out);
        }
        if let Some(octets) = self.short_gap.take() {
            out(Item::Lost(Loss::Gap(octets)));
        }
    }

    /// Goes on from the boundary that a search found.
    fn resume(&mut self, found: Found, out: OnItem<'_>) -> Vec<u8> {
        if let Some(octets) = self.short_gap.take().filter(|_| !found.is_expected) {
            out(Item::Lost(Loss::Gap(octets)));
        }
        self.begin(Item::Found, out);
        found.frames
    }

    /// Gives back any octets that must be read again, in the state that they led to.
    fn consume(&mut self, mut data: &[u8], out: OnItem<'_>) -> Option<Vec<u8>> {
        while !data.is_empty() {
            match &mut self.state {
                State::Opening => return self.open(data, out),
                State::OtherProtocol => return None,
                State::Searching(search) => {
                    let found = search.push(data, self.edge)?;
                    return Some(self.resume(found, out));
                }
                &mut State::Skipping(left) => {
                    let length = left.min(data.len() as u64);
                    data = &data[length as usize..];
                    self.skip_payload(left - length, out);
                }
                State::Header => {
                    self.fill(&mut data, HEADER_LENGTH);
                    let header = Header::parse(&self.buffer)?;
                    // Raw input may hold the server's first frames before the client's preface.
                    if PREFACE.starts_with(&self.buffer) {
                        self.buffer.clear();
                        self.begin(Item::Start(Start::Preface), out);
                        self.skip_payload((PREFACE.len() - HEADER_LENGTH) as u64, out);
                        continue;
                    }
                    if self.frames_to_check > 0 && !header.is_plausible() && !header.is_neutral() {
                        out(Item::Lost(Loss::NotAFrame));
                        self.state = State::Searching(Search::default());
                        return Some([&mem::take(&mut self.buffer), data].concat());
                    }
                    self.enter_frame(header, out);
                }
                // A payload that has come whole needs no copy.
                &mut State::Payload(header)
                    if self.buffer.is_empty() && data.len() >= header.length =>
                {
                    let payload;
                    (payload, data) = data.split_at(header.length);
                    out(Item::Frame(header, payload));
                    self.state = State::Header;
                }
                &mut State::Payload(header) => {
                    self.fill(&mut data, header.length);
                    self.pass_if_whole(header, out);
                }
            }
        }
        None
    }

    fn fill(&mut self, data: &mut &[u8], length: usize) {
        let (taken, rest) = data.split_at(data.len().min(length - self.buffer.len()));
        self.buffer.extend_from_slice(taken);
        *data = rest;
    }

    fn enter_frame(&mut self, header: Header, out: OnItem<'_>) {
        if self.frames_to_check > 0 && header.is_plausible() {
            self.frames_to_check -= 1;
        }
        self.buffer.clear();
        if header.stream() != 0 {
            self.last_stream = header.stream();
        }
        let is_too_large = header.affects_decoding() && header.length > self.max_payload;
        if is_too_large {
            out(Item::Lost(Loss::TooLarge));
        }
        if !is_too_large && (header.affects_decoding() || header.ends_calls()) {
            self.state = State::Payload(header);
            self.pass_if_whole(header, out);
        } else {
            self.data_frame = (header.kind == frame::DATA).then_some(header);
            self.skip_payload(header.length as u64, out);
        }
    }

    fn pass_if_whole(&mut self, header: Header, out: OnItem<'_>) {
        if self.buffer.len() == header.length {
            out(Item::Frame(header, &mem::take(&mut self.buffer)));
            self.state = State::Header;
        }
    }

    fn begin(&mut self, item: Item<&[u8]>, out: OnItem<'_>) {
        let is_guess = matches!(item, Item::Found);
        self.frames_to_check = if is_guess { CHECKED_FRAMES } else { 0 };
        self.protocol = Protocol::Http2;
        self.state = State::Header;
        out(item);
    }

    fn open(&mut self, data: &[u8], out: OnItem<'_>) -> Option<Vec<u8>> {
        self.buffer.extend_from_slice(data);
        self.protocol = Protocol::guess(&self.buffer);
        if let Some(frames) = self.buffer.strip_prefix(PREFACE).map(<[u8]>::to_vec) {
            self.buffer = Vec::new();
            self.begin(Item::Start(Start::Preface), out);
            return Some(frames);
        }
        let header = Header::parse(&self.buffer).filter(|_| !PREFACE.starts_with(&self.buffer))?;
        if header.is_first_settings() && self.has_start {
            self.begin(Item::Start(Start::Settings), out);
        } else if header.is_first_settings() {
            self.begin(Item::Found, out);
        } else if self.has_start && !header.is_plausible() {
            self.state = State::OtherProtocol;
        } else {
            self.state = State::Searching(Search::default());
        }
        Some(mem::take(&mut self.buffer))
    }
}

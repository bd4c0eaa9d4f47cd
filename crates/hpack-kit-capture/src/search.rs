//! Finds a frame boundary in a stream that was joined at an unknown place.
//!
//! A candidate is a plausible frame header that starts a segment or a header block. It is accepted
//! when plausible frames follow from it, enough of them or up to the very end of a segment, and
//! their blocks decode.

use hpack_kit::{PartialField, TolerantDecoder};

use crate::frame::{CONTINUATION, END_HEADERS, HEADER_LENGTH, Header, USUAL_LENGTH};

/// A candidate that is still undecided after this many octets is dropped.
const WINDOW: usize = 256 * 1024;
const MAX_CANDIDATES: usize = 64;
const CONVINCING_FRAMES: usize = 4;
/// Neighbouring frames mostly have streams that differ by less.
const NEAR_STREAMS: u32 = 256;
/// A candidate is dropped if more neutral frames than this follow it, which bounds the work.
const MAX_NEUTRAL_FRAMES: usize = 64;
/// Each octet received pays for decoding this many on trial, which keeps the search linear.
const DECODING_BUDGET: usize = 8;

/// What the end of the octets received says about frames.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Edge {
    /// Nothing: it is where a read happened to stop.
    Arbitrary,
    /// A segment ends there, as frames often do.
    Segment,
    /// No more will follow.
    Final,
}

#[derive(Default)]
pub(crate) struct Search {
    /// Starts no later than the first candidate.
    buffer: Vec<u8>,
    scanned: usize,
    candidates: Vec<Candidate>,
    /// Where the latest segment starts.
    segment_start: Option<usize>,
    budget_left: usize,
    /// Where a boundary is expected, until the scan gets there.
    expected: Option<Expected>,
}

/// A likely boundary after a short gap. The table is kept if it is accepted, so a false frame there
/// that ends on a true boundary by chance would hide blocks and make later fields wrong.
#[derive(Clone, Copy)]
pub(crate) struct Expected {
    pub(crate) offset: usize,
    /// The stream of the latest frame that had one.
    pub(crate) last_stream: u32,
    /// Whether the true boundary could instead be one octet earlier, inside the gap.
    pub(crate) may_be_late: bool,
}

impl Expected {
    /// `octets` start with `header`.
    fn admits(self, header: Header, octets: &[u8]) -> bool {
        // The octet in the gap would be the top one of a length, which is nearly always zero.
        let earlier = Header::parse(&[&[0], &octets[..HEADER_LENGTH]].concat());
        let is_ambiguous = self.may_be_late && earlier.is_some_and(Header::is_plausible);
        let stream = header.stream();
        let is_near = stream == 0 || stream.abs_diff(self.last_stream) < NEAR_STREAMS;
        // CONTINUATION would mean that the gap hid the start of a block.
        is_near && !is_ambiguous && header.kind != CONTINUATION
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    start: usize,
    starts_segment: bool,
    is_expected: bool,
}

pub(crate) struct Found {
    /// The octets from the boundary on.
    pub(crate) frames: Vec<u8>,
    pub(crate) is_expected: bool,
}

enum Verdict {
    Accepted,
    Rejected,
    Undecided,
}

impl Search {
    /// A search that needs less evidence for a boundary where one is expected.
    pub(crate) fn expecting(expected: Expected) -> Self {
        Self {
            expected: Some(expected),
            ..Self::default()
        }
    }

    pub(crate) fn held(&self) -> usize {
        self.buffer.capacity()
    }

    /// Gives the octets from a frame boundary on, once one is found.
    pub(crate) fn push(&mut self, data: &[u8], edge: Edge) -> Option<Found> {
        if edge == Edge::Segment {
            self.segment_start = Some(self.buffer.len());
        }
        self.buffer.extend_from_slice(data);
        self.budget_left = self
            .budget_left
            .saturating_add(DECODING_BUDGET * data.len());
        let mut earlier = std::mem::take(&mut self.candidates).into_iter();
        // Frames inside a frame's payload are only data, so a likely candidate is waited for.
        let mut is_waiting = false;
        while let Some(candidate) = earlier.next().or_else(|| self.scan()) {
            match self.judge(candidate, edge) {
                Verdict::Accepted if !is_waiting => {
                    return Some(Found {
                        frames: self.buffer.split_off(candidate.start),
                        is_expected: candidate.is_expected,
                    });
                }
                Verdict::Rejected => {}
                Verdict::Accepted | Verdict::Undecided => {
                    is_waiting |= self.is_likely(candidate, edge);
                    self.keep(candidate);
                }
            }
        }
        self.trim();
        None
    }

    fn scan(&mut self) -> Option<Candidate> {
        loop {
            let start = self.scanned;
            let header = Header::parse(&self.buffer[start..])?;
            self.scanned += 1;
            let starts_segment = self.segment_start == Some(start);
            let expected = self.expected.take_if(|expected| expected.offset == start);
            let is_expected =
                expected.is_some_and(|expected| expected.admits(header, &self.buffer[start..]));
            // Binary data passes for other frames too easily, and passing over them loses nothing.
            let is_eligible = is_expected || starts_segment || opens_block(header);
            let fits = header.is_plausible() || (is_expected && header.is_neutral());
            if is_eligible && fits && header.length < WINDOW {
                return Some(Candidate {
                    start,
                    starts_segment,
                    is_expected,
                });
            }
        }
    }

    fn keep(&mut self, candidate: Candidate) {
        if self.candidates.len() == MAX_CANDIDATES {
            // The newest is dropped, since the earlier ones are nearer to a decision.
            self.candidates.pop();
        }
        self.candidates.push(candidate);
    }

    fn is_likely(&self, candidate: Candidate, edge: Edge) -> bool {
        let header = Header::parse(&self.buffer[candidate.start..]);
        edge != Edge::Final
            && (candidate.starts_segment || candidate.is_expected || edge == Edge::Arbitrary)
            && header.is_some_and(|header| header.length <= USUAL_LENGTH)
    }

    fn judge(&mut self, candidate: Candidate, edge: Edge) -> Verdict {
        let mut rest = &self.buffer[candidate.start..];
        let mut frames = Vec::<(Header, &[u8])>::new();
        let mut neutral_frames = 0;
        while frames.len() < CONVINCING_FRAMES
            && let Some(header) = Header::parse(rest)
        {
            let follows = |&(last, _): &(Header, _)| may_follow(last, header);
            let is_neutral = header.is_neutral() && neutral_frames < MAX_NEUTRAL_FRAMES;
            if !(header.is_plausible() || is_neutral) || !frames.last().is_none_or(follows) {
                return Verdict::Rejected;
            }
            if is_neutral {
                let Some(next) = rest.get(HEADER_LENGTH + header.length..) else {
                    return Verdict::Undecided;
                };
                (rest, neutral_frames) = (next, neutral_frames + 1);
                continue;
            }
            let Some((payload, next)) = rest[HEADER_LENGTH..].split_at_checked(header.length)
            else {
                break;
            };
            frames.push((header, payload));
            rest = next;
        }
        if !leads_to_its_block(&frames) {
            return Verdict::Rejected;
        }
        if !is_convincing(&frames, rest, candidate, edge) {
            let is_stale =
                frames.len() == CONVINCING_FRAMES || self.buffer.len() - candidate.start > WINDOW;
            return if is_stale {
                Verdict::Rejected
            } else {
                Verdict::Undecided
            };
        }
        for &(header, payload) in frames.iter().filter(|(header, _)| opens_block(*header)) {
            match self.budget_left.checked_sub(payload.len()) {
                Some(left) => self.budget_left = left,
                None => return Verdict::Undecided,
            }
            if !holds_fields(header, payload) {
                return Verdict::Rejected;
            }
        }
        Verdict::Accepted
    }

    fn trim(&mut self) {
        let first = self.candidates.first();
        let unneeded = first.map_or(self.scanned, |first| first.start);
        if unneeded < self.buffer.len() / 2 {
            return;
        }
        self.buffer = self.buffer.split_off(unneeded);
        self.scanned -= unneeded;
        self.segment_start = None;
        if let Some(expected) = &mut self.expected {
            expected.offset -= unneeded;
        }
        for candidate in &mut self.candidates {
            candidate.start -= unneeded;
        }
    }
}

/// A false frame may end on a true boundary by chance, and hide the blocks that it spans. Its
/// stream then has nothing to do with theirs. Rejecting it loses nothing, since each block is a
/// candidate too.
fn leads_to_its_block(frames: &[(Header, &[u8])]) -> bool {
    let Some(first_block) = frames.iter().position(|(header, _)| opens_block(*header)) else {
        return true;
    };
    let block_stream = frames[first_block].0.stream();
    frames[..first_block].iter().all(|(header, _)| {
        let stream = header.stream();
        stream == 0
            || (stream % 2 == block_stream % 2 && stream.abs_diff(block_stream) < NEAR_STREAMS)
    })
}

/// `rest` is what follows the whole frames.
fn is_convincing(
    frames: &[(Header, &[u8])],
    rest: &[u8],
    candidate: Candidate,
    edge: Edge,
) -> bool {
    let ends_segment = edge != Edge::Arbitrary && rest.is_empty();
    let is_run = frames.len() == CONVINCING_FRAMES || (ends_segment && !frames.is_empty());
    if candidate.is_expected && is_run {
        return true;
    }
    let blocks = frames.iter().filter(|frame| opens_block(frame.0)).count();
    if blocks == 0 {
        return ends_segment && frames.len() > 1;
    }
    // Each of these is a coincidence that chance seldom brings about.
    let signs = [
        candidate.starts_segment,
        ends_segment,
        rest.len() >= HEADER_LENGTH,
    ];
    let evidence = frames.len() + blocks + signs.into_iter().filter(|&sign| sign).count();
    evidence >= CONVINCING_FRAMES - usize::from(edge != Edge::Arbitrary)
}

fn opens_block(header: Header) -> bool {
    header.carries_block() && header.kind != CONTINUATION
}

fn may_follow(last: Header, next: Header) -> bool {
    if last.carries_block() && !last.has(END_HEADERS) {
        next.kind == CONTINUATION && next.stream() == last.stream()
    } else {
        next.kind != CONTINUATION
    }
}

/// Whether a frame decodes to fields that HTTP/2 could carry (RFC 9113 §8.2.1).
fn holds_fields(header: Header, payload: &[u8]) -> bool {
    let Some(fragment) = header.fragment(payload) else {
        return false;
    };
    let (mut has_fields, mut are_valid) = (false, true);
    let check = |field: PartialField<'_>| {
        has_fields = true;
        are_valid &= is_valid(field);
    };
    let mut decoder = TolerantDecoder::new();
    if header.has(END_HEADERS) {
        decoder.decode(fragment.octets, check).is_ok() && has_fields && are_valid
    } else {
        decoder.decode_fragment(fragment.octets, check).is_ok() && are_valid
    }
}

fn is_valid(field: PartialField<'_>) -> bool {
    let Some(field) = field.known() else {
        return true;
    };
    let (name, value) = (field.name(), field.value());
    let is_text = |&octet: &u8| octet == b'\t' || !octet.is_ascii_control();
    let is_text = value.iter().all(is_text);
    match name {
        [] => false,
        [b':', ..] if value.is_empty() => false,
        // gRPC may send such a value as raw octets.
        _ => name.iter().all(u8::is_ascii_graphic) && (is_text || name.ends_with(b"-bin")),
    }
}

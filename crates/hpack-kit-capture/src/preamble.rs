//! Finds where TLS or HTTP/2 starts in a direction that opens with something else.
//!
//! The preamble may be anything: an HTTP/1.1 upgrade or CONNECT, SOCKS, the PROXY protocol, or a
//! protocol that we have never heard of. So it is not parsed, and what follows it is searched for.

use std::sync::LazyLock;

use memchr::memmem::Finder;

use crate::frame::{HEADER_LENGTH, HEADERS, Header, PREFACE};

/// The end of the header of a first SETTINGS frame: its type, no flags and stream 0.
const SETTINGS_END: &[u8] = b"\x04\0\0\0\0\0";
/// The octets of that header before its type.
const LENGTH_OCTETS: usize = 3;
/// A handshake record, and the major version.
const HANDSHAKE_RECORD: &[u8] = b"\x16\x03";
const SWITCHING: &[u8] = b"HTTP/1.1 101";
/// A SETTINGS frame that has not proved to be one after this many octets is dropped.
const WINDOW: usize = 4096;
const CONVINCING_FRAMES: usize = 8;

static FINDERS: LazyLock<[Finder<'static>; 4]> =
    LazyLock::new(|| [PREFACE, HANDSHAKE_RECORD, SETTINGS_END, SWITCHING].map(Finder::new));

/// What follows a preamble.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Opening {
    ClientHello,
    ServerHello,
    Preface,
    Settings,
    /// A server's SETTINGS frame after its `101` response.
    Upgrade,
}

pub(crate) struct Preamble {
    /// The last octets, as far back as an opening could still start.
    recent: Vec<u8>,
    /// Whether the first octet of the direction was seen, and every one since.
    pub(crate) is_whole: bool,
    has_switched: bool,
}

enum Verdict {
    Accepted,
    Rejected,
    Undecided,
}

impl Preamble {
    pub(crate) fn new(is_whole: bool) -> Self {
        Self {
            recent: Vec::new(),
            is_whole,
            has_switched: false,
        }
    }

    pub(crate) fn held(&self) -> usize {
        self.recent.capacity()
    }

    /// Gives the opening and all octets from its start on, once there is one. `peer_is_client` says
    /// that the other end has sent the preface.
    pub(crate) fn push(&mut self, data: &[u8], peer_is_client: bool) -> Option<(Opening, Vec<u8>)> {
        let [preface, handshake, _, switching] = &*FINDERS;
        let segment_start = self.recent.len();
        let mut seen = [&self.recent, data].concat();
        self.has_switched |= switching.find(&seen).is_some();
        // In a stream that was joined midway, a match may lie in the payload of a frame. That is
        // unlikely where a segment starts, or where the head of an HTTP/1 message ends.
        let follows_head = |start: usize| seen[..start].ends_with(b"\r\n\r\n");
        let is_eligible = |&(start, _): &(usize, Opening)| {
            self.is_whole || start == 0 || start == segment_start || follows_head(start)
        };
        let prefaces = preface.find_iter(&seen).map(|at| (at, Opening::Preface));
        let hellos = (handshake.find_iter(&seen)).filter_map(|at| Some((at, hello(&seen[at..])?)));
        let (settings, undecided) = self.find_settings(&seen, peer_is_client);
        let found = [
            { prefaces }.find(is_eligible),
            { hellos }.find(is_eligible),
            settings,
        ];
        if let Some((start, opening)) = found.into_iter().flatten().min_by_key(|found| found.0) {
            return Some((opening, seen.split_off(start)));
        }
        let tail = seen.len().saturating_sub(PREFACE.len());
        self.recent = seen[undecided.unwrap_or(tail).min(tail)..].to_vec();
        None
    }

    /// Gives a server's first SETTINGS frame, or else the start of one that is still in doubt.
    fn find_settings(
        &self,
        seen: &[u8],
        peer_is_client: bool,
    ) -> (Option<(usize, Opening)>, Option<usize>) {
        // Otherwise this might be a later SETTINGS frame, with blocks before it.
        if !self.is_whole {
            return (None, None);
        }
        let opening = if self.has_switched {
            Opening::Upgrade
        } else {
            Opening::Settings
        };
        let [_, _, settings_end, _] = &*FINDERS;
        let starts = settings_end.find_iter(seen);
        for start in starts.filter_map(|at| at.checked_sub(LENGTH_OCTETS)) {
            match judge_settings(&seen[start..], peer_is_client || self.has_switched) {
                Verdict::Accepted => return (Some((start, opening)), None),
                Verdict::Undecided if seen.len() - start <= WINDOW => return (None, Some(start)),
                _ => {}
            }
        }
        (None, None)
    }
}

/// Recognizes a record that starts with a hello, by its version, type and length.
fn hello(octets: &[u8]) -> Option<Opening> {
    match *octets {
        // The version in the message is checked only if it is in the same record.
        [_, _, 0..=4, 0, 1..=5, kind, ..]
        | [_, _, 0..=4, 0..=0x40, _, kind, 0, _, _, 3, 0..=4, ..] => match kind {
            1 => Some(Opening::ClientHello),
            2 => Some(Opening::ServerHello),
            _ => None,
        },
        _ => None,
    }
}

/// Binary data often has nine octets that look like a SETTINGS frame. So unless HTTP/2 is
/// expected, plausible frames must lead from it to a header block.
fn judge_settings(mut octets: &[u8], is_expected: bool) -> Verdict {
    if !Header::parse(octets).is_some_and(Header::is_first_settings) {
        return Verdict::Rejected;
    }
    if is_expected {
        return Verdict::Accepted;
    }
    for _ in 0..CONVINCING_FRAMES {
        let Some(header) = Header::parse(octets) else {
            return Verdict::Undecided;
        };
        if !header.is_plausible() || header.length > WINDOW && header.kind != HEADERS {
            return Verdict::Rejected;
        }
        if header.kind == HEADERS {
            break;
        }
        octets = (octets.get(HEADER_LENGTH + header.length..)).unwrap_or_default();
    }
    Verdict::Accepted
}

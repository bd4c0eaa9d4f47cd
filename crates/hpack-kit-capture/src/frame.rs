//! The layout of HTTP/2 frames (RFC 9113 §4.1 and §6).

pub(crate) const PREFACE: &[u8] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
pub(crate) const HEADER_LENGTH: usize = 9;
pub(crate) const SETTING_LENGTH: usize = 6;
/// The default limit on a frame's payload, which most senders keep to.
pub(crate) const USUAL_LENGTH: usize = 16 * 1024;

pub(crate) const DATA: u8 = 0;
pub(crate) const HEADERS: u8 = 1;
const PRIORITY: u8 = 2;
pub(crate) const RST_STREAM: u8 = 3;
pub(crate) const SETTINGS: u8 = 4;
pub(crate) const PUSH_PROMISE: u8 = 5;
const PING: u8 = 6;
pub(crate) const GOAWAY: u8 = 7;
const WINDOW_UPDATE: u8 = 8;
pub(crate) const CONTINUATION: u8 = 9;
const ALTSVC: u8 = 10;
const ORIGIN: u8 = 12;
const PRIORITY_UPDATE: u8 = 16;

pub(crate) const ACK: u8 = 0x01;
const END_STREAM: u8 = 0x01;
pub(crate) const END_HEADERS: u8 = 0x04;
const PADDED: u8 = 0x08;
const HAS_PRIORITY: u8 = 0x20;

pub(crate) const STREAM_MASK: u32 = u32::MAX >> 1;

#[derive(Clone, Copy)]
pub(crate) struct Header {
    pub(crate) length: usize,
    pub(crate) kind: u8,
    flags: u8,
    /// With the reserved bit.
    stream: u32,
}

/// The payload of a frame that carries part of a header block.
pub(crate) struct Fragment<'a> {
    pub(crate) promised_stream: Option<u32>,
    pub(crate) octets: &'a [u8],
}

impl Header {
    pub(crate) fn parse(octets: &[u8]) -> Option<Self> {
        let &[high, middle, low, kind, flags, stream @ ..] =
            octets.first_chunk::<HEADER_LENGTH>()?;
        Some(Self {
            length: u32::from_be_bytes([0, high, middle, low]) as usize,
            kind,
            flags,
            stream: u32::from_be_bytes(stream),
        })
    }

    pub(crate) fn stream(self) -> u32 {
        self.stream & STREAM_MASK
    }

    pub(crate) fn has(self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    pub(crate) fn ends_stream(self) -> bool {
        matches!(self.kind, DATA | HEADERS) && self.has(END_STREAM)
    }

    /// Whether it is a RST_STREAM or GOAWAY frame that is small enough to be worth reading.
    pub(crate) fn ends_calls(self) -> bool {
        matches!(self.kind, RST_STREAM | GOAWAY) && self.length <= USUAL_LENGTH
    }

    /// Whether it is an empty DATA frame or an extension's. Real senders write both, but so much
    /// other data looks like them that they are no sign of a frame boundary.
    pub(crate) fn is_neutral(self) -> bool {
        let fits = match self.kind {
            DATA => self.length == 0 && self.flags == 0 && self.stream != 0,
            kind => kind > CONTINUATION && self.length <= USUAL_LENGTH,
        };
        fits && self.stream <= STREAM_MASK && !self.is_plausible()
    }

    pub(crate) fn carries_block(self) -> bool {
        matches!(self.kind, HEADERS | PUSH_PROMISE | CONTINUATION)
    }

    /// Whether the frame can change how blocks decode.
    pub(crate) fn affects_decoding(self) -> bool {
        self.carries_block() || self.kind == SETTINGS
    }

    /// Whether it could be the SETTINGS frame with which each end begins.
    pub(crate) fn is_first_settings(self) -> bool {
        self.kind == SETTINGS && self.flags == 0 && self.length < 256 && self.is_plausible()
    }

    /// Whether an ordinary sender would write it. This is stricter than what is valid.
    pub(crate) fn is_plausible(self) -> bool {
        let (length, on_stream) = (self.length, self.stream != 0);
        let (flags, fits) = match self.kind {
            DATA => (
                END_STREAM | PADDED,
                on_stream && (length > 0 || self.has(END_STREAM)),
            ),
            HEADERS => (END_STREAM | END_HEADERS | PADDED | HAS_PRIORITY, on_stream),
            PRIORITY => (0, on_stream && length == 5),
            RST_STREAM => (0, on_stream && length == 4),
            SETTINGS if self.has(ACK) => (ACK, !on_stream && length == 0),
            SETTINGS => (0, !on_stream && length.is_multiple_of(SETTING_LENGTH)),
            PUSH_PROMISE => (END_HEADERS | PADDED, self.stream % 2 == 1 && length >= 4),
            PING => (ACK, !on_stream && length == 8),
            GOAWAY => (0, !on_stream && length >= 8),
            WINDOW_UPDATE => (0, length == 4),
            CONTINUATION => (END_HEADERS, on_stream),
            ALTSVC => (0, length >= 2),
            ORIGIN | PRIORITY_UPDATE => (0, !on_stream && length >= 2),
            _ => return false,
        };
        fits && self.flags & !flags == 0 && self.stream <= STREAM_MASK
    }

    /// Gives nothing if the payload is too short for its padding and fixed fields.
    pub(crate) fn fragment(self, mut payload: &[u8]) -> Option<Fragment<'_>> {
        if self.kind != CONTINUATION && self.has(PADDED) {
            let (&padding, rest) = payload.split_first()?;
            payload = &rest[..rest.len().checked_sub(padding.into())?];
        }
        let mut promised_stream = None;
        if self.kind == PUSH_PROMISE {
            let (&stream, rest) = payload.split_first_chunk()?;
            promised_stream = Some(u32::from_be_bytes(stream) & STREAM_MASK);
            payload = rest;
        } else if self.kind == HEADERS && self.has(HAS_PRIORITY) {
            payload = payload.get(5..)?;
        }
        Some(Fragment {
            promised_stream,
            octets: payload,
        })
    }
}

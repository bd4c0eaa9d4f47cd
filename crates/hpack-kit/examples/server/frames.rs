//! HTTP/2 frames (RFC 9113 §4.1 and §6).

use std::io::{self, Read, Write};

use crate::error::{Code, Error};

pub(crate) const PREFACE: &[u8; 24] = b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n";
/// The initial `SETTINGS_MAX_FRAME_SIZE`, which every peer accepts and we never raise.
pub(crate) const MAX_PAYLOAD: usize = 16_384;
/// Stream identifiers and window increments follow a reserved bit.
pub(crate) const U31_MAX: u32 = u32::MAX >> 1;
/// The stream dependency and weight that a HEADERS frame may carry.
const PRIORITY_LEN: usize = 5;

pub(crate) mod kind {
    pub(crate) const DATA: u8 = 0x0;
    pub(crate) const HEADERS: u8 = 0x1;
    pub(crate) const RST_STREAM: u8 = 0x3;
    pub(crate) const SETTINGS: u8 = 0x4;
    pub(crate) const PUSH_PROMISE: u8 = 0x5;
    pub(crate) const PING: u8 = 0x6;
    pub(crate) const GOAWAY: u8 = 0x7;
    pub(crate) const WINDOW_UPDATE: u8 = 0x8;
    pub(crate) const CONTINUATION: u8 = 0x9;
}

pub(crate) mod flag {
    pub(crate) const ACK: u8 = 0x1;
    pub(crate) const END_STREAM: u8 = 0x1;
    pub(crate) const END_HEADERS: u8 = 0x4;
    pub(crate) const PADDED: u8 = 0x8;
    pub(crate) const PRIORITY: u8 = 0x20;
}

pub(crate) mod setting {
    pub(crate) const HEADER_TABLE_SIZE: u16 = 0x1;
    pub(crate) const MAX_CONCURRENT_STREAMS: u16 = 0x3;
    pub(crate) const INITIAL_WINDOW_SIZE: u16 = 0x4;
    pub(crate) const MAX_HEADER_LIST_SIZE: u16 = 0x6;

    pub(crate) fn octets((id, value): (u16, u32)) -> Vec<u8> {
        [&id.to_be_bytes()[..], &value.to_be_bytes()].concat()
    }
}

pub(crate) struct Frame {
    pub(crate) kind: u8,
    pub(crate) flags: u8,
    pub(crate) stream: u32,
    pub(crate) payload: Vec<u8>,
}

impl Frame {
    pub(crate) fn read(input: &mut impl Read) -> Result<Self, Error> {
        let mut head = [0; 9];
        input.read_exact(&mut head)?;
        let [l0, l1, l2, kind, flags, stream @ ..] = head;
        let len = u32::from_be_bytes([0, l0, l1, l2]) as usize;
        if len > MAX_PAYLOAD {
            return Err(Code::FrameSize.because(format!("a frame of {len} octets is too large")));
        }
        let mut payload = vec![0; len];
        input.read_exact(&mut payload)?;
        let stream = u32::from_be_bytes(stream) & U31_MAX;
        Ok(Self {
            kind,
            flags,
            stream,
            payload,
        })
    }

    pub(crate) fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    /// The payload of a frame that has a fixed length.
    pub(crate) fn exactly<const N: usize>(&self) -> Result<[u8; N], Error> {
        self.payload[..].try_into().map_err(|_| self.bad_length())
    }

    /// The data or block fragment of a DATA or HEADERS frame, without padding and priority.
    pub(crate) fn content(&self) -> Result<&[u8], Error> {
        let (padding, mut rest) = match &self.payload[..] {
            all if !self.has(flag::PADDED) => (0, all),
            [padding, rest @ ..] => (usize::from(*padding), rest),
            [] => return Err(self.bad_length()),
        };
        if self.kind == kind::HEADERS && self.has(flag::PRIORITY) {
            rest = rest.get(PRIORITY_LEN..).ok_or_else(|| self.bad_length())?;
        }
        match rest.len().checked_sub(padding) {
            Some(len) => Ok(&rest[..len]),
            None => Err(Code::Protocol.because("padding is longer than its frame")),
        }
    }

    /// The identifiers and values of a SETTINGS frame, in order.
    pub(crate) fn settings(&self) -> Result<impl Iterator<Item = (u16, u32)>, Error> {
        let (entries, []) = self.payload.as_chunks::<6>() else {
            return Err(self.bad_length());
        };
        Ok(entries.iter().map(|&[high, low, value @ ..]| {
            (u16::from_be_bytes([high, low]), u32::from_be_bytes(value))
        }))
    }

    fn bad_length(&self) -> Error {
        let (kind, len) = (self.kind, self.payload.len());
        Code::FrameSize.because(format!("a frame of type {kind} cannot hold {len} octets"))
    }
}

pub(crate) fn write(
    output: &mut impl Write,
    kind: u8,
    flags: u8,
    stream: u32,
    payload: &[u8],
) -> io::Result<()> {
    let [_, l0, l1, l2] = (payload.len() as u32).to_be_bytes();
    output.write_all(&[l0, l1, l2, kind, flags])?;
    output.write_all(&stream.to_be_bytes())?;
    output.write_all(payload)
}

/// Sends a block as HEADERS and as many CONTINUATION frames as it needs, with nothing between.
pub(crate) fn write_block(
    output: &mut impl Write,
    mut flags: u8,
    stream: u32,
    mut block: &[u8],
) -> io::Result<()> {
    let mut kind = kind::HEADERS;
    while block.len() > MAX_PAYLOAD {
        write(output, kind, flags, stream, &block[..MAX_PAYLOAD])?;
        (kind, flags, block) = (kind::CONTINUATION, 0, &block[MAX_PAYLOAD..]);
    }
    write(output, kind, flags | flag::END_HEADERS, stream, block)
}

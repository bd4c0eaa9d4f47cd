//! Takes the encoded header blocks out of frames whose boundaries are known.

use std::mem;

use hpack_kit::TolerantDecoder;

use crate::block::Side;
use crate::frame::{self, HEADER_LENGTH, Header, PREFACE};
use crate::options::{Limit, Options};
use crate::problem::{Cause, Problem};

/// How much some octets look like HTTP/2 frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framed {
    /// They do not start with a frame.
    No,
    /// They start with a frame that is cut short, or have only frames that say nothing of headers.
    Maybe,
    /// They are exactly one frame, which carries a header block or a part of one.
    OneBlock,
    /// They start with the preface, or are whole frames with SETTINGS or a block among them.
    Yes,
}

/// Tells frames from other octets, such as a bare header block.
///
/// ```
/// use hpack_kit_capture::internal::{Framed, framed};
///
/// assert_eq!(framed(b"\0\0\x01\x01\x05\0\0\0\x01\x82"), Framed::OneBlock);
/// assert_eq!(framed(b"\x82\x86\x84"), Framed::No);
/// ```
pub fn framed(octets: &[u8]) -> Framed {
    let (mut rest, mut count, mut has_block, mut has_settings) = (octets, 0, false, false);
    while let Some(header) = Header::parse(rest)
        && let Some(after) = rest.get(HEADER_LENGTH + header.length..)
    {
        has_block |= header.carries_block() && header.is_plausible();
        has_settings |= header.kind == frame::SETTINGS && header.is_plausible();
        (rest, count) = (after, count + 1);
    }
    let is_usual = |first: Header| first.is_plausible() && first.length <= frame::USUAL_LENGTH;
    match rest {
        _ if octets.starts_with(PREFACE) => Framed::Yes,
        [] if has_block && count == 1 => Framed::OneBlock,
        [] if has_block || has_settings => Framed::Yes,
        _ if Header::parse(octets).is_some_and(is_usual) => Framed::Maybe,
        _ => Framed::No,
    }
}

/// Gives the header blocks of a run of frames as they were sent, for a caller with its own decoder.
/// Unlike [`Events`](crate::Events), it needs the octets to start at a frame or at the preface.
///
/// ```
/// use hpack_kit_capture::{Options, Side, internal::Unframer};
///
/// // HEADERS with `:method: GET`, and CONTINUATION with `:path: /`.
/// let mut octets: &[u8] = b"\0\0\x01\x01\x01\0\0\0\x01\x82\0\0\x01\x09\x04\0\0\0\x01\x84";
/// let mut unframer = Unframer::new(&Options::default());
/// assert_eq!(unframer.next_block(&mut octets)?, Some((Side::Client, vec![0x82, 0x84])));
/// unframer.finish()?;
/// # Ok::<(), hpack_kit_capture::Problem>(())
/// ```
#[derive(Debug)]
pub struct Unframer {
    max_block: usize,
    /// The part of a frame that has come.
    frame: Vec<u8>,
    block: Vec<u8>,
    /// The stream of a block that waits for CONTINUATION, and whether it is a promise.
    open: Option<(u32, bool)>,
}

impl Unframer {
    /// Of the options, only [`Limit::Block`] applies.
    pub fn new(options: &Options) -> Self {
        Self {
            max_block: options.limit(Limit::Block) as usize,
            frame: Vec::new(),
            block: Vec::new(),
            open: None,
        }
    }

    /// Takes from `octets` until a block is complete, and gives it with its sender, where the
    /// frame or a field shows that. `None` means that all were taken; a later call goes on.
    pub fn next_block(&mut self, octets: &mut &[u8]) -> Result<Option<(Side, Vec<u8>)>, Problem> {
        loop {
            let header = Header::parse(&self.frame);
            let is_preface = header.is_some() && self.frame.starts_with(&PREFACE[..HEADER_LENGTH]);
            let length = match header {
                _ if is_preface => PREFACE.len(),
                Some(header) => HEADER_LENGTH + header.length,
                None => HEADER_LENGTH,
            };
            if let Some(header) = header.filter(|_| self.frame.len() == length) {
                let frame = mem::take(&mut self.frame);
                if !is_preface && let Some(block) = self.add(header, &frame[HEADER_LENGTH..])? {
                    return Ok(Some(block));
                }
            } else if octets.is_empty() {
                return Ok(None);
            } else {
                let (taken, rest) = octets.split_at(octets.len().min(length - self.frame.len()));
                self.frame.extend_from_slice(taken);
                *octets = rest;
            }
        }
    }

    /// Fails if the octets so far end inside a frame or a block.
    pub fn finish(&self) -> Result<(), Problem> {
        match (&self.frame[..], self.open) {
            ([], None) => Ok(()),
            ([], _) => Err(Cause::Malformed.with("the block's last CONTINUATION frame is missing")),
            _ => Err(Cause::Malformed.with("the last frame is cut short")),
        }
    }

    fn add(&mut self, header: Header, payload: &[u8]) -> Result<Option<(Side, Vec<u8>)>, Problem> {
        let malformed = |message: &str| Cause::Malformed.with(message);
        let (stream, is_promise) = match (self.open, header.kind == frame::CONTINUATION) {
            (Some(open), true) if open.0 == header.stream() => open,
            (Some(_), _) => return Err(malformed("another frame interrupts a header block")),
            (None, true) => return Err(malformed("a CONTINUATION frame follows no HEADERS frame")),
            _ if !header.carries_block() => return Ok(None),
            _ => (header.stream(), header.kind == frame::PUSH_PROMISE),
        };
        let too_short = || malformed("a frame is too short for its padding and fixed fields");
        let fragment = header.fragment(payload).ok_or_else(too_short)?.octets;
        if self.block.len() + fragment.len() > self.max_block {
            let message = format!("a header block is longer than {} octets", self.max_block);
            return Err(Cause::Limit(Limit::Block).with(message));
        }
        self.block.extend_from_slice(fragment);
        self.open = (!header.has(frame::END_HEADERS)).then_some((stream, is_promise));
        if self.open.is_some() {
            return Ok(None);
        }
        let mut sender = is_promise.then_some(Side::Server);
        // A block that is malformed shows its sender or not, and its decoder reports the error.
        _ = TolerantDecoder::new().decode(&self.block, |field| {
            sender = sender.or_else(|| Side::that_sends(field.name()?));
        });
        Ok(Some((
            sender.unwrap_or(Side::Unknown),
            mem::take(&mut self.block),
        )))
    }
}

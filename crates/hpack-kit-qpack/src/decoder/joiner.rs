//! Reading items from input that may be cut at any octet.
//!
//! An item is parsed only from contiguous octets. One that is cut is kept as it came, with the
//! least number of octets that it lacks, and is parsed again once they are there. Parsing reads
//! only integers until the item is whole, so the work is linear. Since there is one parser, the
//! result is the same wherever the cuts are.

use alloc::vec::Vec;

use crate::{Error, ErrorCode, ErrorKind};

/// Input in which an item starts.
#[derive(Clone, Copy)]
pub(super) struct Piece<'a> {
    pub(super) input: &'a [u8],
    /// Where the item starts in `input`.
    pub(super) start: usize,
    /// The offset of `input` in the section or the encoder stream.
    pub(super) offset: u64,
}

impl<'a> Piece<'a> {
    /// The first item of a section that is all in `input`.
    #[inline]
    pub(super) fn whole(input: &'a [u8]) -> Self {
        Self {
            input,
            start: 0,
            offset: 0,
        }
    }

    /// The offset in the section or stream of `position` in the input.
    #[inline]
    pub(super) fn offset_of(&self, position: usize) -> u64 {
        self.offset + position as u64
    }
}

/// Why an item was not read.
#[derive(Clone, Copy)]
pub(super) enum Stop {
    /// At least this many octets of it are missing.
    Cut(u64),
    /// It is a prefix with this Required Insert Count, which has not been reached.
    Blocked(u64),
    Fault {
        kind: ErrorKind,
        offset: u64,
        value: u64,
    },
}

impl Stop {
    /// The error for an item at `offset` that can get no further.
    #[cold]
    pub(super) fn into_error(self, code: ErrorCode, offset: u64) -> Error {
        match self {
            Self::Cut(missing) => Error::new(code, ErrorKind::Truncated, offset, missing),
            Self::Blocked(_) => Error::new(code, ErrorKind::TooManyBlockedStreams, offset, 0),
            Self::Fault {
                kind,
                offset,
                value,
            } => Error::new(code, kind, offset, value),
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Joiner {
    /// The octets so far of the item that is cut, if any.
    kept: Vec<u8>,
    /// The least number of octets that this item lacks.
    missing: u64,
    /// The number of octets that were fed.
    len: u64,
}

impl Joiner {
    #[inline]
    pub(super) const fn new() -> Self {
        Self {
            kept: Vec::new(),
            missing: 0,
            len: 0,
        }
    }

    /// The least number of octets that could finish the item that is cut, or 0 if none is.
    #[inline]
    pub(super) fn missing(&self) -> u64 {
        self.missing
    }

    /// The offset of the item that is cut, or else of the next one.
    pub(super) fn item_offset(&self) -> u64 {
        self.len - self.kept.len() as u64
    }

    /// Passes all of `input` to `read`, which reads one item or more and returns where they end.
    /// It never gives [`Stop::Cut`]. If the first item is blocked, nothing has changed.
    #[inline(always)]
    pub(super) fn feed(
        &mut self,
        input: &[u8],
        mut read: impl FnMut(Piece<'_>) -> Result<usize, Stop>,
    ) -> Result<(), Stop> {
        let mut start = 0;
        if self.missing > 0 {
            start = self.join(input, &mut read)?;
        }
        let offset = self.len;
        while start < input.len() {
            match read(Piece {
                input,
                start,
                offset,
            }) {
                Ok(end) => start = end,
                Err(Stop::Cut(missing)) => {
                    (self.kept, self.missing) = (input[start..].to_vec(), missing);
                    break;
                }
                Err(stop) => return Err(stop),
            }
        }
        self.len += input.len() as u64;
        Ok(())
    }

    /// Adds to the item that is cut, and returns how much of `input` that took.
    #[cold]
    fn join(
        &mut self,
        input: &[u8],
        read: &mut dyn FnMut(Piece<'_>) -> Result<usize, Stop>,
    ) -> Result<usize, Stop> {
        let (offset, kept_before, missing_before) =
            (self.item_offset(), self.kept.len(), self.missing);
        let mut rest = input;
        while self.missing > 0 && !rest.is_empty() {
            let more;
            (more, rest) = rest.split_at(self.missing.min(rest.len() as u64) as usize);
            self.kept.extend_from_slice(more);
            self.missing -= more.len() as u64;
            if self.missing > 0 {
                break;
            }
            match read(Piece {
                input: &self.kept,
                start: 0,
                offset,
            }) {
                Ok(_) => self.kept = Vec::new(),
                Err(Stop::Cut(missing)) => self.missing = missing,
                Err(stop) => {
                    self.kept.truncate(kept_before);
                    self.missing = missing_before;
                    return Err(stop);
                }
            }
        }
        Ok(input.len() - rest.len())
    }
}

//! Reading integers and strings from a whole block, with errors that say where.

use hpack_kit::integer::{self, IntegerError};

use crate::{DecodeError, ErrorKind};

pub(crate) struct Reader<'a> {
    block: &'a [u8],
    offset: usize,
    /// Where the current representation starts.
    start: usize,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(block: &'a [u8]) -> Self {
        Self {
            block,
            offset: 0,
            start: 0,
        }
    }

    /// Starts the next representation, and returns its first octet without consuming it.
    #[inline]
    pub(crate) fn next_representation(&mut self) -> Option<u8> {
        self.start = self.offset;
        self.block.get(self.offset).copied()
    }

    pub(crate) fn block(&self) -> &'a [u8] {
        self.block
    }

    #[inline]
    pub(crate) fn start(&self) -> usize {
        self.start
    }

    #[inline]
    pub(crate) fn offset(&self) -> usize {
        self.offset
    }

    #[inline]
    pub(crate) fn peek(&self) -> Result<u8, DecodeError> {
        self.block
            .get(self.offset)
            .copied()
            .ok_or_else(|| self.error(ErrorKind::Truncated, 1u8))
    }

    #[inline]
    pub(crate) fn integer(&mut self, prefix_bits: u8) -> Result<u32, DecodeError> {
        match integer::decode(&self.block[self.offset..], prefix_bits) {
            Ok((value, len)) => {
                self.offset += len;
                Ok(value)
            }
            Err(IntegerError::Overflow(value)) => Err(DecodeError::new(
                ErrorKind::IntegerOverflow,
                self.offset,
                value,
            )),
            Err(_) => Err(self.error(ErrorKind::Truncated, 1u8)),
        }
    }

    #[inline]
    pub(crate) fn octets(&mut self, len: u32) -> Result<&'a [u8], DecodeError> {
        let rest = &self.block[self.offset..];
        let missing = || self.error(ErrorKind::Truncated, len - rest.len() as u32);
        let octets = rest.get(..len as usize).ok_or_else(missing)?;
        self.offset += octets.len();
        Ok(octets)
    }

    /// A length, and then that many octets.
    #[inline]
    pub(crate) fn string(&mut self, prefix_bits: u8) -> Result<&'a [u8], DecodeError> {
        let len = self.integer(prefix_bits)?;
        self.octets(len)
    }

    /// An error in the current representation.
    pub(crate) fn error(&self, kind: ErrorKind, value: impl Into<u64>) -> DecodeError {
        DecodeError::new(kind, self.start, value)
    }
}

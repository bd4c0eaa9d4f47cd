//! String literals (RFC 9204 §4.1.2), and the buffer that they are decoded into.

use alloc::vec;
use alloc::vec::Vec;

use hpack_kit::huffman::RFC_7541;
use hpack_kit::internal::decoding::{decode_huffman, huffman_room, string_literal};

use super::joiner::{Piece, Stop};
use super::trace::range;
use crate::{ErrorKind, StringLiteral};

/// A string literal whose octets, `start..end` of its piece, have all arrived.
#[derive(Clone, Copy)]
pub(super) struct Literal {
    pub(super) start: usize,
    pub(super) end: usize,
    pub(super) is_huffman: bool,
}

impl Literal {
    /// The length of output that [`Self::write`] needs.
    #[inline]
    pub(super) fn room(&self) -> usize {
        match self.end - self.start {
            len if self.is_huffman => huffman_room(len),
            len => len,
        }
    }

    /// The length of buffer that [`Self::text`] needs.
    #[inline]
    pub(super) fn buffer_len(&self) -> usize {
        if self.is_huffman { self.room() } else { 0 }
    }

    /// Writes the string at the start of `out`, and returns its length.
    #[inline(always)]
    pub(super) fn write(&self, piece: &Piece<'_>, out: &mut [u8]) -> Result<usize, Stop> {
        let input = &piece.input[..self.end];
        if !self.is_huffman {
            return Ok(copy(&input[self.start..], out));
        }
        match decode_huffman(input, self.start, out) {
            Some(len) => Ok(len),
            None => decode_slowly(&input[self.start..], piece.offset_of(self.start), out),
        }
    }

    /// The string, borrowed from the input if it can be and otherwise from `buffer`.
    #[inline(always)]
    pub(super) fn text<'a>(
        &self,
        piece: &Piece<'a>,
        buffer: &'a mut [u8],
    ) -> Result<&'a [u8], Stop> {
        if !self.is_huffman {
            return Ok(&piece.input[self.start..self.end]);
        }
        let len = self.write(piece, buffer)?;
        Ok(&buffer[..len])
    }

    pub(super) fn traced(&self, piece: &Piece<'_>) -> StringLiteral {
        string_literal(range(piece, self.start, self.end), self.is_huffman)
    }
}

#[inline(always)]
pub(super) fn copy(octets: &[u8], out: &mut [u8]) -> usize {
    out[..octets.len()].copy_from_slice(octets);
    octets.len()
}

/// Finds what is wrong with a string that the fast decoder refused. It may only have been too long.
#[cold]
fn decode_slowly(coded: &[u8], offset: u64, out: &mut [u8]) -> Result<usize, Stop> {
    let mut text = Vec::new();
    RFC_7541
        .decode(coded, &mut text)
        .map_err(|error| Stop::Fault {
            kind: ErrorKind::BadHuffman,
            offset: offset + error.offset() as u64,
            value: error.value().into(),
        })?;
    Ok(copy(&text, out))
}

/// Calls `use_buffer` with `len` octets or more. They are on the stack if they can be, so that a
/// connection need not keep a buffer for its longest cookie. That comes in three sizes, so that a
/// short literal does not pay for zeroing a large buffer.
#[inline(always)]
pub(super) fn with_buffer<T>(len: usize, mut use_buffer: impl FnMut(&mut [u8]) -> T) -> T {
    #[inline(never)]
    fn with_large_buffer<T>(len: usize, use_buffer: &mut dyn FnMut(&mut [u8]) -> T) -> T {
        match len {
            ..=8192 => use_buffer(&mut [0; 8192][..]),
            _ => use_buffer(&mut vec![0; len]),
        }
    }
    let (mut small, mut medium);
    use_buffer(match len {
        ..=256 => {
            small = [0; 256];
            &mut small
        }
        257..=2048 => {
            medium = [0; 2048];
            &mut medium
        }
        _ => return with_large_buffer(len, &mut use_buffer),
    })
}

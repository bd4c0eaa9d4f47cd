//! The decoder's table, and Huffman decoding into a slice.

use core::ops::Range;

use crate::StringLiteral;
use crate::huffman::{LONGEST_INPUT, RFC_7541};

pub use crate::decoder::table::{DynamicTable, Span};

/// The length of output that [`decode_huffman`] needs for `len` coded octets. The text always fits
/// that, even if the string is too long for that function.
#[inline]
pub const fn huffman_room(len: usize) -> usize {
    if usize::BITS < 64 && len > LONGEST_INPUT {
        return len.saturating_mul(2);
    }
    RFC_7541.decode_room(len)
}

/// Decodes `input[start..]` and returns its length. It gives `None` if the string is invalid, `out`
/// is too short, or `input` is too long for its bits to be counted in a `usize`.
#[inline]
pub fn decode_huffman(input: &[u8], start: usize, out: &mut [u8]) -> Option<usize> {
    RFC_7541.decode_into(input, start, out)
}

/// Like [`decode_huffman`], but inlined and tuned to short strings. It also gives `None` if `input`
/// has fewer than eight octets.
#[inline(always)]
pub fn decode_short_huffman(input: &[u8], start: usize, out: &mut [u8]) -> Option<usize> {
    if usize::BITS < 64 && input.len() > LONGEST_INPUT {
        return None;
    }
    RFC_7541.decode_from(input, start * 8, 0, out)
}

/// Makes a [`StringLiteral`], which is closed to other crates.
pub fn string_literal(octets: Range<usize>, is_huffman: bool) -> StringLiteral {
    StringLiteral { octets, is_huffman }
}

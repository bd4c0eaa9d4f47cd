//! Huffman coding of strings (RFC 7541 §5.2).
//!
//! ```
//! use hpack_kit::huffman::RFC_7541;
//!
//! let mut coded = Vec::new();
//! RFC_7541.encode(b"no-cache", &mut coded);
//! assert_eq!(coded, [0xa8, 0xeb, 0x10, 0x64, 0x9c, 0xbf]);
//!
//! let mut text = Vec::new();
//! RFC_7541.decode(&coded, &mut text)?;
//! assert_eq!(text, b"no-cache");
//! # Ok::<(), hpack_kit::huffman::HuffmanError>(())
//! ```

mod code;
mod decode;
mod encode;
#[cfg(feature = "pair-table")]
mod pairs;
mod rfc7541;
mod short;
mod stream;
#[cfg(test)]
mod tests;

use core::fmt;

pub use code::Code;
pub(crate) use decode::LONGEST_INPUT;
pub use rfc7541::RFC_7541;
pub(crate) use stream::Stream;

/// The fastest table of the codes of RFC 7541 that this build has.
#[cfg(feature = "pair-table")]
const CODES: &pairs::Pairs = &pairs::Pairs;
#[cfg(not(feature = "pair-table"))]
const CODES: &Code = &RFC_7541;

/// [`encode::encode_into`] under RFC 7541.
#[inline(always)]
pub(crate) fn encode_into(input: &[u8], out: &mut [u8]) -> Option<usize> {
    encode::encode_into(CODES, input, out)
}

/// [`short::encode_short`] under RFC 7541.
#[inline(always)]
pub(crate) fn encode_short(text: &[u8], start: usize, out: &mut [u8]) -> Option<usize> {
    short::encode_short(CODES, text, start, out)
}

/// Why a Huffman string was refused (§5.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct HuffmanError {
    offset: usize,
    value: u16,
}

impl HuffmanError {
    /// The octet of the string in which the offending code or padding starts.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// 256 if the string holds the EOS symbol. Otherwise its padding is wrong, and this is its
    /// last octet.
    pub fn value(&self) -> u16 {
        self.value
    }
}

impl fmt::Display for HuffmanError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = if self.value == code::EOS {
            "the EOS symbol"
        } else {
            "bad padding"
        };
        write!(f, "a Huffman string has {cause} at offset {}", self.offset)
    }
}

impl core::error::Error for HuffmanError {}

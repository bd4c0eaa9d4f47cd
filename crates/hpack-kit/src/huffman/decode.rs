//! Decoding a string that has arrived whole.
//!
//! ```text
//! window = the next 57 or more bits, with ones past the end of the string
//! loop:
//!     for as many rounds as the string's length suggests (after the first time, just one):
//!         four times: look up STEP_BITS bits, write two symbols, and keep those that were complete
//!         refill the window
//!     if the window is all ones: stop; what is left must be under 8 bits
//!     if the last step made no progress: decode one long code
//! ```
//!
//! A run of one bits is the start of a long code, and a step that meets a long code consumes nothing.
//! So the steps need no branch, and the end of a string needs no special handling. The window holds
//! the bits inverted, so that the zeros which a shift brings in stand for one bits.
//!
//! Each lookup depends on the one before. Estimating the number of rounds lets the processor predict
//! the end of the loop without waiting for them. A long string is also read at two places at once:
//! see [`Code::decode_halves`].

use alloc::vec::Vec;

use super::code::{LONGEST_CODE, STEP_BITS, Step};
use super::{Code, HuffmanError, Stream};

const STEPS_PER_ROUND: usize = 4;
/// The bits that a round typically consumes of printable text.
const LIKELY_ROUND_BITS: isize = 46;
/// The bits of a window that are sure to be valid.
const WINDOW_BITS: usize = 56;
/// The output that a round may touch, as far as the compiler can tell without bounds checks.
const ROUND_OUTPUT: usize = 4 * STEPS_PER_ROUND;
/// From this many coded octets on, reading at two places saves more than joining the halves costs.
const LONG_STRING: usize = 128;
/// A reader that starts inside a code has nearly always found the code boundaries after this many
/// rounds.
const ROUNDS_TO_SYNC: usize = 3;

/// The longest input whose bits, and symbols times 32, are sure to fit a `usize`: 64 MiB on a 32-bit
/// target. A longer one is left to [`Stream`].
pub(crate) const LONGEST_INPUT: usize = usize::MAX / 64;

/// A place in a string and in its output.
#[derive(Clone, Copy)]
struct Cursor {
    bit: usize,
    written: usize,
}

/// The inverted bits from `bit` on, with zeros past the end of `input`, which has eight octets
/// or more.
#[inline(always)]
fn window_at(input: &[u8], bit: usize) -> u64 {
    let octet = (bit / 8).min(input.len() - 8);
    let word = input[octet..]
        .first_chunk()
        .map_or(0, |word| !u64::from_be_bytes(*word));
    if bit / 8 < input.len() {
        word.wrapping_shl((bit - octet * 8) as u32)
    } else {
        0
    }
}

/// Like [`window_at`] and cheaper, but only up to eight octets before the end.
#[inline(always)]
fn inner_window_at(input: &[u8], bit: usize) -> Option<u64> {
    let word = input.get(bit / 8..bit / 8 + 8)?.first_chunk()?;
    Some(!u64::from_be_bytes(*word) << (bit % 8))
}

impl Code {
    /// Appends the string that `input` codes.
    ///
    /// # Errors
    ///
    /// If it holds the EOS symbol, or its padding is not zero to seven one bits. `out` is then as
    /// it was.
    pub fn decode(&self, input: &[u8], out: &mut Vec<u8>) -> Result<(), HuffmanError> {
        let start = out.len();
        out.resize(start + self.decode_room(input.len()), 0);
        let decoded = self.decode_into(input, 0, &mut out[start..]);
        out.truncate(start + decoded.unwrap_or(0));
        if decoded.is_some() {
            return Ok(());
        }
        // The fast loop does not report errors, so the string is decoded again to find this one.
        let mut stream = Stream::default();
        let result = stream.feed(self, input, |symbols| out.extend_from_slice(symbols));
        result
            .and_then(|()| stream.finish())
            .inspect_err(|_| out.truncate(start))
    }

    /// The length of the string that `input` codes. This checks the string without holding it.
    ///
    /// ```
    /// let coded = [0xa8, 0xeb, 0x10, 0x64, 0x9c, 0xbf];
    /// assert_eq!(hpack_kit::huffman::RFC_7541.decoded_len(&coded), Ok("no-cache".len()));
    /// ```
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode).
    pub fn decoded_len(&self, input: &[u8]) -> Result<usize, HuffmanError> {
        let (mut stream, mut len) = (Stream::default(), 0usize);
        stream.feed(self, input, |symbols| {
            len = len.saturating_add(symbols.len())
        })?;
        stream.finish().map(|()| len)
    }

    /// The length of output that [`Self::decode_into`] needs for `len` coded octets.
    #[inline]
    pub(crate) const fn decode_room(&self, len: usize) -> usize {
        len.saturating_mul(self.most_symbols_in_32) / 32 + 2 * ROUND_OUTPUT + 4
    }

    /// Decodes `input[start..]` and returns its length, or `None` if it is invalid or `out` is too
    /// short. The octets before `start` let a short string be loaded as a whole word.
    #[inline]
    pub(crate) fn decode_into(&self, input: &[u8], start: usize, out: &mut [u8]) -> Option<usize> {
        if input.len() >= 8 {
            return self.decode_words(input, start, out);
        }
        let word = input
            .iter()
            .fold(0u64, |word, &octet| word << 8 | u64::from(octet));
        self.decode_words(&word.to_be_bytes(), start + 8 - input.len(), out)
    }

    fn decode_words(&self, input: &[u8], start: usize, out: &mut [u8]) -> Option<usize> {
        if input.len() > LONGEST_INPUT {
            return None;
        }
        let (bit, written) = if input.len() - start < LONG_STRING {
            (start * 8, 0)
        } else {
            self.decode_halves(input, start, out)?
        };
        self.decode_from(input, bit, written, out)
    }

    /// Decodes from `bit` to the end of `input`, after `written` octets of output. It also gives
    /// `None` if `input` has fewer than eight octets. It must not pass [`LONGEST_INPUT`].
    #[inline(always)]
    pub(crate) fn decode_from(
        &self,
        input: &[u8],
        bit: usize,
        written: usize,
        out: &mut [u8],
    ) -> Option<usize> {
        if input.len() < 8 {
            return None;
        }
        let mut cursor = Cursor { bit, written };
        let mut window = window_at(input, bit);
        // The last octet is partly padding and is not counted, since an estimate that is a round too
        // low costs less than one that is too high.
        let mut likely_left = (input.len() * 8 - 8) as isize - bit as isize;
        loop {
            let is_stalled = loop {
                // The next bits are loaded before the round, so that the load does not wait for it.
                let (before, ahead) = (cursor.bit, window_at(input, cursor.bit + WINDOW_BITS));
                let is_stalled = self.round(&mut cursor, &mut window, out)?;
                window |= ahead.wrapping_shr((before + WINDOW_BITS - cursor.bit) as u32);
                likely_left -= LIKELY_ROUND_BITS;
                if likely_left <= 0 || is_stalled {
                    break is_stalled;
                }
            };
            if window == 0 {
                return ((input.len() * 8).wrapping_sub(cursor.bit) < 8).then_some(cursor.written);
            }
            if is_stalled {
                self.single_symbol(&mut cursor, window, out)?;
                window = window_at(input, cursor.bit);
            }
        }
    }

    /// Decodes most of a long string, and returns the bit and the output position to go on from.
    ///
    /// A second reader starts in the middle, most likely inside a code. Huffman codes are
    /// self-synchronizing, so after a few rounds it is probably at a code boundary, the seam, and its
    /// output is kept from there. That is confirmed if the first reader arrives exactly at the seam.
    /// If not, the second reader's output is dropped.
    #[inline(never)]
    fn decode_halves(&self, input: &[u8], start: usize, out: &mut [u8]) -> Option<(usize, usize)> {
        let middle = (start + input.len()) / 2 - 3 * ROUNDS_TO_SYNC;
        let mut front = Cursor {
            bit: start * 8,
            written: 0,
        };
        let mut back = Cursor {
            bit: middle * 8,
            written: ROUND_OUTPUT * ROUNDS_TO_SYNC,
        };
        for _ in 0..ROUNDS_TO_SYNC {
            self.advance(&mut front, input, out)?;
            if self.advance(&mut back, input, out).is_none() {
                return Some((front.bit, front.written));
            }
        }
        let seam = back.bit;
        let back_start = (seam / 8 + 1 - start) * self.most_symbols_in_32 / 32 + ROUND_OUTPUT + 1;
        back.written = back_start;
        // Up to here, a round and a long code cannot pass the seam.
        let last_front_bit =
            seam.saturating_sub(STEPS_PER_ROUND * STEP_BITS as usize + LONGEST_CODE);
        while front.bit <= last_front_bit {
            self.advance(&mut front, input, out)?;
            if self.advance(&mut back, input, out).is_none() {
                break;
            }
        }
        while front.bit <= last_front_bit {
            self.advance(&mut front, input, out)?;
        }
        while front.bit < seam {
            let window = window_at(input, front.bit);
            self.single_symbol(&mut front, window, out)?;
        }
        if front.bit > seam {
            return Some((front.bit, front.written));
        }
        out.get(..back.written)?;
        out.copy_within(back_start..back.written, front.written);
        Some((back.bit, front.written + back.written - back_start))
    }

    /// Decodes one round, and any long code after it. It gives up near the end of `input`, or before EOS, and
    /// then leaves the cursor after the last good symbol.
    #[inline(always)]
    fn advance(&self, cursor: &mut Cursor, input: &[u8], out: &mut [u8]) -> Option<()> {
        if self.round(cursor, &mut inner_window_at(input, cursor.bit)?, out)? {
            self.single_symbol(cursor, inner_window_at(input, cursor.bit)?, out)?;
        }
        Some(())
    }

    /// Takes the steps of one round, and says whether the last of them met a long code.
    #[inline(always)]
    fn round(&self, cursor: &mut Cursor, window: &mut u64, out: &mut [u8]) -> Option<bool> {
        let room: &mut [u8; ROUND_OUTPUT] = out.get_mut(cursor.written..)?.first_chunk_mut()?;
        // A step has a bit count in its low six bits and a symbol count above. Four bit counts never
        // carry, so one sum keeps both totals.
        let (mut sum, mut step) = (0, Step(0));
        for _ in 0..STEPS_PER_ROUND {
            let key = (*window >> (64 - STEP_BITS)) as usize;
            step = self.steps[key];
            room[sum >> 6..][..2].copy_from_slice(&self.pairs[key]);
            *window <<= step.bits();
            sum += usize::from(step.0);
        }
        cursor.bit += sum & 63;
        cursor.written += sum >> 6;
        Some(step.0 == 0)
    }

    /// Decodes one code, unless it is EOS.
    #[inline(always)]
    fn single_symbol(&self, cursor: &mut Cursor, window: u64, out: &mut [u8]) -> Option<()> {
        let key = (window >> (64 - STEP_BITS)) as usize;
        let (symbol, len) = if self.steps[key].symbols() > 0 {
            let symbol = self.pairs[key][0];
            (symbol.into(), self.symbol(symbol.into()).count)
        } else {
            self.leading_symbol(!window, STEP_BITS + 1)
        };
        *out.get_mut(cursor.written)? = u8::try_from(symbol).ok()?;
        cursor.bit += len as usize;
        cursor.written += 1;
        Some(())
    }
}

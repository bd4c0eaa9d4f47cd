//! Decoding a string that is all there.
//!
//! ```text
//! window = the next 57 or more bits, with ones past the end of the string
//! loop:
//!     four times: look up STEP_BITS bits, write two symbols, advance by what they really were
//!     refill the window
//!     if the window is all ones: stop; what is left must be under 8 bits
//!     if the last step made no progress: decode one long code
//! ```
//!
//! Ones are the start of a long code, on which a step makes no progress. So the steps need no
//! branch and the tail of a string no code of its own. The window is kept inverted, which makes
//! the zeros that a shift brings in those ones.

use alloc::vec::Vec;

use super::code::{EOS, STEP_BITS};
use super::{Code, HuffmanError, Stream};

const STEPS_PER_ROUND: usize = 4;
/// The bits of a window that are sure to be valid.
const WINDOW_BITS: usize = 56;
/// The output that a round may touch, as far as the compiler can tell without bounds checks.
const ROUND_OUTPUT: usize = 3 * STEPS_PER_ROUND;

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
        // The fast loop does not say why it stopped.
        let mut stream = Stream::default();
        let result = stream.feed(self, input, |symbols| out.extend_from_slice(symbols));
        result
            .and_then(|()| stream.finish())
            .inspect_err(|_| out.truncate(start))
    }

    /// The output that [`Self::decode_into`] needs for `len` coded octets.
    #[inline]
    pub(crate) fn decode_room(&self, len: usize) -> usize {
        len.saturating_mul(self.most_symbols_in_32) / 32 + ROUND_OUTPUT + 2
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
        let last_word = input.len().checked_sub(8)?;
        let end = input.len().checked_mul(8)?;
        let window_at = |bit: usize| {
            let octet = (bit / 8).min(last_word);
            let word = input[octet..]
                .first_chunk()
                .map_or(0, |word| !u64::from_be_bytes(*word));
            if bit < end {
                word << (bit - octet * 8)
            } else {
                0
            }
        };

        let (mut bit, mut written) = (start * 8, 0);
        let mut window = window_at(bit);
        loop {
            let ahead = window_at(bit + WINDOW_BITS);
            let round: &mut [u8; ROUND_OUTPUT] = out.get_mut(written..)?.first_chunk_mut()?;
            let (mut symbols, mut steps, mut last_step) = (0, 0u8, 0);
            for _ in 0..STEPS_PER_ROUND {
                let key = (window >> (64 - STEP_BITS)) as usize;
                let step = self.steps[key];
                round[symbols..symbols + 2].copy_from_slice(&self.pairs[key]);
                window <<= step.bits();
                symbols += step.symbols();
                steps = steps.wrapping_add(step.0);
                last_step = step.0;
            }
            let consumed = usize::from(steps & 63);
            window |= ahead >> (WINDOW_BITS - consumed);
            bit += consumed;
            written += symbols;
            if window == 0 {
                return (end.wrapping_sub(bit) < 8).then_some(written);
            }
            if last_step == 0 {
                let (symbol, len) = self.leading_symbol(!window, STEP_BITS + 1);
                if symbol == EOS {
                    return None;
                }
                *out.get_mut(written)? = symbol as u8;
                written += 1;
                bit += len as usize;
                window = window_at(bit);
            }
        }
    }
}

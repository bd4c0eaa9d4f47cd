//! A canonical Huffman code, and the lookup tables built from it at compile time.

use core::fmt;

use super::encode::Bits;

pub(super) const EOS: u16 = 256;
const SYMBOLS: usize = 257;
pub(super) const LONGEST_CODE: usize = 30;

/// The bits that one decoding step looks at. With 13 the tables take 24 KiB. One more bit doubles that
/// and is no faster, and one less is slower.
pub(super) const STEP_BITS: u32 = 13;
const STEPS: usize = 1 << STEP_BITS;

/// What one decoding step consumes and yields: a bit count, under a symbol count in the top two
/// bits. Both are 0 when the next code is longer than [`STEP_BITS`].
#[derive(Clone, Copy)]
pub(super) struct Step(pub(super) u8);

impl Step {
    #[inline]
    pub(super) const fn bits(self) -> u32 {
        self.0 as u32 & 63
    }

    #[inline]
    pub(super) const fn symbols(self) -> usize {
        self.0 as usize >> 6
    }
}

/// A canonical Huffman code over the 256 octets and EOS, padded with one bits.
///
/// [`RFC_7541`](super::RFC_7541) is the one that HPACK uses.
pub struct Code {
    codes: [u64; SYMBOLS],
    lengths: [u8; SYMBOLS],
    /// Indexed by the next bits, inverted: zeros shifted into a window then read as padding.
    /// The next lookup waits for this one, so it is kept small and apart from `pairs`.
    pub(super) steps: [Step; STEPS],
    /// The symbols of each step.
    pub(super) pairs: [[u8; 2]; STEPS],
    /// By length, the first code past those of that length, left-aligned in 32 bits.
    ends: [u64; LONGEST_CODE + 1],
    /// By length, the number to add to a code to get its position in `sorted`.
    rank_offsets: [u32; LONGEST_CODE + 1],
    /// The symbols in the order of their codes.
    sorted: [u16; SYMBOLS],
    /// An upper bound on the symbols in 32 octets.
    pub(super) most_symbols_in_32: usize,
}

impl Code {
    /// Builds the code in which symbol `i` has `lengths[i]` bits, and symbol 256 is EOS. Keep the
    /// result in a `static`: it is some 27 KiB, and is then built at compile time.
    ///
    /// # Panics
    ///
    /// Unless the lengths are between 4 and 30, form a complete code, and give more than 16 bits
    /// both to EOS and to the code that is all ones.
    pub const fn from_lengths(lengths: &[u8; 257]) -> Self {
        let mut code = Self {
            codes: [0; SYMBOLS],
            lengths: *lengths,
            steps: [Step(0); STEPS],
            pairs: [[0; 2]; STEPS],
            ends: [0; LONGEST_CODE + 1],
            rank_offsets: [0; LONGEST_CODE + 1],
            sorted: [0; SYMBOLS],
            most_symbols_in_32: 0,
        };
        code.assign_codes();
        let shortest = lengths[code.sorted[0] as usize] as usize;
        assert!(
            shortest >= 4 && lengths[EOS as usize] > 16,
            "a code is too short"
        );
        code.most_symbols_in_32 = (32 * 8usize).div_ceil(shortest);
        code.fill_steps();
        code
    }

    const fn assign_codes(&mut self) {
        let (mut next, mut rank, mut len) = (0u32, 0u32, 1);
        while len <= LONGEST_CODE {
            next <<= 1;
            self.rank_offsets[len] = rank.wrapping_sub(next);
            let mut symbol = 0;
            while symbol < SYMBOLS {
                if self.lengths[symbol] as usize == len {
                    self.codes[symbol] = next as u64;
                    self.sorted[rank as usize] = symbol as u16;
                    (next, rank) = (next + 1, rank + 1);
                }
                symbol += 1;
            }
            assert!(next <= 1 << len, "the lengths leave no room for every code");
            self.ends[len] = (next as u64) << (32 - len);
            len += 1;
        }
        assert!(
            rank as usize == SYMBOLS && next == 1 << LONGEST_CODE,
            "the code is incomplete"
        );
    }

    const fn fill_steps(&mut self) {
        let mut first = 0;
        while self.ranked_len(first) <= STEP_BITS {
            let (a, a_len) = (self.sorted[first] as usize, self.ranked_len(first));
            self.fill(self.codes[a], a_len, 1, [a as u8, 0]);
            let mut second = 0;
            while a_len + self.ranked_len(second) <= STEP_BITS {
                let (b, b_len) = (self.sorted[second] as usize, self.ranked_len(second));
                let both = self.codes[a] << b_len | self.codes[b];
                self.fill(both, a_len + b_len, 2, [a as u8, b as u8]);
                second += 1;
            }
            first += 1;
        }
    }

    const fn ranked_len(&self, rank: usize) -> u32 {
        self.symbol(self.sorted[rank] as usize).count
    }

    /// Sets every step that starts with the `len` bits of `prefix`.
    const fn fill(&mut self, prefix: u64, len: u32, symbols: u8, pair: [u8; 2]) {
        let mut bits = (prefix as usize) << (STEP_BITS - len);
        let end = bits + (1 << (STEP_BITS - len));
        while bits < end {
            self.steps[STEPS - 1 - bits] = Step(symbols << 6 | len as u8);
            self.pairs[STEPS - 1 - bits] = pair;
            bits += 1;
        }
    }

    #[inline(always)]
    pub(super) const fn symbol(&self, symbol: usize) -> Bits {
        Bits {
            bits: self.codes[symbol],
            count: self.lengths[symbol] as u32,
        }
    }

    /// The symbol whose code leads `bits`, and the length of that code, known to be `at_least`.
    #[cold]
    pub(super) fn leading_symbol(&self, bits: u64, at_least: u32) -> (u16, u32) {
        let bits = bits >> 32;
        let mut len = at_least as usize;
        while bits >= self.ends[len] {
            len += 1;
        }
        let rank = ((bits >> (32 - len)) as u32).wrapping_add(self.rank_offsets[len]);
        (self.sorted[rank as usize], len as u32)
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Code").finish_non_exhaustive()
    }
}

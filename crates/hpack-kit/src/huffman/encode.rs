//! Encoding: eight symbols a step, stored a whole word at a time.
//!
//! A step shifts its codes in from the top, last symbol first. One table entry then serves as
//! both the code and the shift count, since later shifts drop the length in its low bits.

use alloc::vec::Vec;

use super::Code;

/// What [`Code::encode_into`] may touch beyond the octets that it reports.
pub(crate) const ENCODE_SLACK: usize = 8;

/// The most bits that fit a word beside those left over from the last one.
const MOST_BITS_AT_ONCE: u32 = 56;

/// Up to [`MOST_BITS_AT_ONCE`] bits at the top of a word, with their count in its lowest octet.
#[derive(Clone, Copy)]
pub(super) struct Bits(u64);

impl Bits {
    pub(super) const NONE: Self = Self(0);

    pub(super) const fn new(code: u32, len: u32) -> Self {
        Self((code as u64) << (64 - len) | len as u64)
    }

    #[inline(always)]
    pub(super) const fn count(self) -> u32 {
        self.0 as u8 as u32
    }

    pub(super) const fn code(self) -> u32 {
        (self.0 >> (64 - self.count())) as u32
    }
}

/// The output so far: `written` octets, and then the top `count` bits of `left`.
#[derive(Clone, Copy)]
struct Progress {
    written: usize,
    left: u64,
    count: u32,
}

impl Progress {
    /// Stores the top `count` bits of `bits`, whose lowest octet is ignored.
    #[inline(always)]
    fn put(self, bits: u64, count: u32, out: &mut [u8]) -> Option<Self> {
        let word = self.left | (bits & !0xff).wrapping_shr(self.count);
        let total = self.count + count;
        if self.written > out.len().checked_sub(8)? {
            return None;
        }
        out[self.written..self.written + 8].copy_from_slice(&word.to_be_bytes());
        Some(Self {
            written: self.written + total as usize / 8,
            left: word << (total & 56),
            count: total % 8,
        })
    }
}

impl Code {
    /// The number of octets that [`Self::encode`] writes for `input`.
    pub fn encoded_len(&self, input: &[u8]) -> usize {
        let bits: u64 = input
            .iter()
            .map(|&octet| u64::from(self.codes[usize::from(octet)].count()))
            .sum();
        usize::try_from(bits.div_ceil(8)).unwrap_or(usize::MAX)
    }

    /// Appends the code of `input`, padded to a whole octet.
    pub fn encode(&self, input: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        let mut encode_within = |len: usize| {
            out.resize(start.saturating_add(len).saturating_add(ENCODE_SLACK), 0);
            self.encode_into(input, &mut out[start..])
        };
        // Text nearly always shrinks, so it is measured only once it has not.
        let written = encode_within(input.len()).or_else(|| encode_within(self.encoded_len(input)));
        debug_assert!(written.is_some());
        out.truncate(start + written.unwrap_or(0));
    }

    /// Codes `input` and returns the length, or `None` once it is clear that `out` cannot hold
    /// that and [`ENCODE_SLACK`].
    #[inline(always)]
    pub(crate) fn encode_into(&self, input: &[u8], out: &mut [u8]) -> Option<usize> {
        let mut progress = Progress {
            written: 0,
            left: 0,
            count: 0,
        };
        let (groups, rest) = input.as_chunks::<8>();
        for group in groups {
            let (bits, count) = self.join(group);
            progress = if count <= MOST_BITS_AT_ONCE {
                progress.put(bits, count, out)?
            } else {
                self.put_singly(group, progress, out)
            };
        }
        let (bits, count) = match input.last_chunk::<8>() {
            Some(last) => self.join_last(last, rest.len()),
            None => self.join(rest),
        };
        // Seven bits of padding complete the last octet, and never make one of their own.
        if count > MOST_BITS_AT_ONCE - 7 {
            progress = self.put_singly(rest, progress, out);
            return Some(progress.put(u64::MAX, 7, out)?.written);
        }
        Some(
            progress
                .put(bits | u64::MAX >> count, count + 7, out)?
                .written,
        )
    }

    /// The codes of up to eight octets and their count. Only the first 56 bits are sure to be right.
    #[inline(always)]
    fn join(&self, octets: &[u8]) -> (u64, u32) {
        let (mut bits, mut sum) = (0u64, 0);
        for &octet in octets.iter().rev() {
            let Bits(code) = self.codes[usize::from(octet)];
            bits = bits.wrapping_shr(code as u32) | code;
            sum += self.lengths[usize::from(octet)];
        }
        (bits, sum)
    }

    /// Joins the last `len` of eight octets. Picking from all eight answers takes no branch.
    #[inline(always)]
    fn join_last(&self, octets: &[u8; 8], len: usize) -> (u64, u32) {
        let (mut bits, mut counts) = ([0u64; 8], [0; 8]);
        for i in 1..8 {
            let symbol = usize::from(octets[8 - i]);
            let Bits(code) = self.codes[symbol];
            bits[i] = bits[i - 1].wrapping_shr(code as u32) | code;
            counts[i] = counts[i - 1] + self.lengths[symbol];
        }
        (bits[len % 8], counts[len % 8])
    }

    /// Writes symbols whose codes are too long to go together.
    #[inline(always)]
    fn put_singly(&self, octets: &[u8], progress: Progress, out: &mut [u8]) -> Progress {
        let left = Bits(progress.left | u64::from(progress.count));
        let (written, left) = self.put_singly_packed(octets, progress.written, left, out);
        Progress {
            written,
            left: left.0 & !0xff,
            count: left.count(),
        }
    }

    /// Takes and returns two registers, so that the main loop's state stays out of memory. If `out`
    /// is full, the next store finds that too.
    #[cold]
    #[inline(never)]
    fn put_singly_packed(
        &self,
        octets: &[u8],
        written: usize,
        left: Bits,
        out: &mut [u8],
    ) -> (usize, Bits) {
        let start = Progress {
            written,
            left: left.0 & !0xff,
            count: left.count(),
        };
        let end = octets.iter().try_fold(start, |progress, &octet| {
            let code = self.codes[usize::from(octet)];
            progress.put(code.0, code.count(), out)
        });
        end.map_or((out.len(), Bits::NONE), |end| {
            (end.written, Bits(end.left | u64::from(end.count)))
        })
    }
}

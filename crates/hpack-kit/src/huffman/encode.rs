//! Encoding: eight symbols a step into a 64-bit accumulator, stored a whole word at a time.

use alloc::vec::Vec;

use super::Code;

/// What [`Code::encode_into`] may touch beyond the octets that it reports.
pub(crate) const ENCODE_SLACK: usize = 8;

/// The output so far: `written` octets, and then the low `count` bits of `bits`.
#[derive(Clone, Copy)]
struct Progress {
    written: usize,
    bits: u64,
    count: u32,
}

impl Progress {
    /// Stores between 1 and 64 bits, and keeps those that do not fill an octet.
    #[inline(always)]
    fn flush(self, out: &mut [u8]) -> Option<Self> {
        let word = self.bits.wrapping_shl(self.count.wrapping_neg());
        out.get_mut(self.written..self.written + 8)?
            .copy_from_slice(&word.to_be_bytes());
        Some(Self {
            written: self.written + self.count as usize / 8,
            bits: self.bits,
            count: self.count % 8,
        })
    }
}

impl Code {
    /// The number of octets that [`Self::encode`] writes for `input`.
    pub fn encoded_len(&self, input: &[u8]) -> usize {
        let bits: u64 = input
            .iter()
            .map(|&octet| u64::from(self.symbol(octet).1))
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
            bits: 0,
            count: 0,
        };
        let (groups, rest) = input.as_chunks::<8>();
        for group in groups {
            progress = match self.append(progress, group) {
                longer if longer.count <= u64::BITS => longer.flush(out)?,
                _ => self.put_singly(progress, group, out)?,
            };
        }
        progress = match self.append(progress, rest) {
            longer if longer.count <= u64::BITS - 7 => longer,
            _ => self.put_singly(progress, rest, out)?,
        };
        // Seven bits of padding complete the last octet, and never make one of their own.
        let padded = Progress {
            bits: progress.bits << 7 | 0x7f,
            count: progress.count + 7,
            ..progress
        };
        Some(padded.flush(out)?.written)
    }

    #[inline(always)]
    fn symbol(&self, octet: u8) -> (u64, u32) {
        (
            self.codes[usize::from(octet)],
            self.lengths[usize::from(octet)].into(),
        )
    }

    /// Adds symbols to the accumulator. The caller checks afterwards that they did not overflow it.
    #[inline(always)]
    fn append(&self, mut progress: Progress, octets: &[u8]) -> Progress {
        for &octet in octets {
            let (bits, count) = self.symbol(octet);
            progress.bits = progress.bits.wrapping_shl(count) | bits;
            progress.count += count;
        }
        progress
    }

    #[inline(always)]
    fn put_singly(&self, progress: Progress, octets: &[u8], out: &mut [u8]) -> Option<Progress> {
        mark_cold();
        octets.chunks(1).try_fold(progress, |progress, octet| {
            self.append(progress, octet).flush(out)
        })
    }
}

#[cold]
fn mark_cold() {}

//! Encoding: eight symbols a step into a 64-bit accumulator, stored a whole word at a time.

use alloc::vec::Vec;

use super::Code;

/// What [`encode_into`] may touch beyond the octets that it reports.
pub(crate) const ENCODE_SLACK: usize = 8;

/// The low `count` bits of `bits`. A count above 64 says only that they did not fit.
#[derive(Clone, Copy)]
pub(crate) struct Bits {
    pub(super) bits: u64,
    pub(super) count: u32,
}

impl Bits {
    pub(super) const NONE: Self = Self { bits: 0, count: 0 };

    /// These complete the last octet, and never make one of their own.
    const PADDING: Self = Self {
        bits: 0x7f,
        count: 7,
    };

    #[inline(always)]
    pub(super) const fn then(self, next: Self) -> Self {
        Self {
            bits: self.bits.wrapping_shl(next.count) | next.bits,
            count: self.count + next.count,
        }
    }

    /// Stores between 1 and 64 bits at `written`, and returns the whole octets and the bits left.
    #[inline(always)]
    pub(super) fn flush(self, written: usize, out: &mut [u8]) -> Option<(usize, Self)> {
        if written > out.len().checked_sub(8)? {
            return None;
        }
        let word = self.bits.wrapping_shl(self.count.wrapping_neg());
        out[written..written + 8].copy_from_slice(&word.to_be_bytes());
        Some((
            written + self.count as usize / 8,
            Self {
                bits: self.bits,
                count: self.count % 8,
            },
        ))
    }
}

/// A way to look up the codes of a few octets.
pub(crate) trait Codes {
    fn code(&self) -> &Code;

    #[inline(always)]
    fn append(&self, bits: Bits, octets: &[u8]) -> Bits {
        octets.iter().fold(bits, |bits, &octet| {
            bits.then(self.code().symbol(octet as usize))
        })
    }
}

impl Codes for Code {
    fn code(&self) -> &Code {
        self
    }
}

/// Codes `input` and returns the length, or `None` once it is clear that `out` cannot hold that and
/// [`ENCODE_SLACK`].
#[inline(always)]
pub(crate) fn encode_into(codes: &impl Codes, input: &[u8], out: &mut [u8]) -> Option<usize> {
    let singly = |octets, written, pending, out: &mut [u8]| {
        let (written, left) = codes.code().put_singly(octets, written, pending, out);
        (
            written,
            Bits {
                bits: left.into(),
                count: left >> 8,
            },
        )
    };
    let (mut written, mut pending) = (0, Bits::NONE);
    let (groups, rest) = input.as_chunks::<8>();
    for group in groups {
        (written, pending) = match codes.append(pending, group) {
            all if all.count <= u64::BITS => all.flush(written, out)?,
            _ => singly(group, written, pending, out),
        };
    }
    let (written, all) = match codes.append(pending, rest) {
        all if all.count + Bits::PADDING.count <= u64::BITS => (written, all),
        _ => singly(rest, written, pending, out),
    };
    Some(all.then(Bits::PADDING).flush(written, out)?.0)
}

impl Code {
    /// The number of octets that [`Self::encode`] writes for `input`.
    pub fn encoded_len(&self, input: &[u8]) -> usize {
        let bits: u64 = input
            .iter()
            .map(|&octet| u64::from(self.symbol(octet.into()).count))
            .sum();
        usize::try_from(bits.div_ceil(8)).unwrap_or(usize::MAX)
    }

    /// Appends the code of `input`, padded to a whole octet.
    pub fn encode(&self, input: &[u8], out: &mut Vec<u8>) {
        let start = out.len();
        let mut encode_within = |len: usize| {
            out.resize(start.saturating_add(len).saturating_add(ENCODE_SLACK), 0);
            encode_into(self, input, &mut out[start..])
        };
        // Text nearly always shrinks, so it is measured only once it has not.
        let written = encode_within(input.len()).or_else(|| encode_within(self.encoded_len(input)));
        debug_assert!(written.is_some());
        out.truncate(start + written.unwrap_or(0));
    }

    /// Writes symbols whose codes are too long to go together. It returns the bits left under their
    /// count, since an answer in two registers keeps the main loop's state out of memory. If `out`
    /// is full, the next flush finds that too.
    #[cold]
    #[inline(never)]
    fn put_singly(
        &self,
        octets: &[u8],
        written: usize,
        pending: Bits,
        out: &mut [u8],
    ) -> (usize, u32) {
        let end = octets
            .iter()
            .try_fold((written, pending), |(written, pending), &octet| {
                pending.then(self.symbol(octet.into())).flush(written, out)
            });
        end.map_or((out.len(), 0), |(written, left)| {
            (written, left.count << 8 | u32::from(left.bits as u8))
        })
    }
}

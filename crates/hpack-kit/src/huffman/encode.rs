//! Encoding, in groups of eight octets.
//!
//! ```text
//! for each group:
//!     append its codes to the bits that the last group left over
//!     store the whole word, and advance by the octets that are complete
//! ```
//!
//! The address of a store depends on all lookups before it, and later loads may have to wait until
//! that address is known. So a table may ask for each store to come one group late, which lets more
//! lookups overlap.
//!
//! A group whose codes overflow the word, or that is too near the end of the output for a whole
//! word, is written one code at a time.

use alloc::vec::Vec;

use super::Code;

pub(super) const GROUP_LEN: usize = 8;

/// The low `count` bits of `bits`. A count above 64 says only that they did not fit.
#[derive(Clone, Copy)]
pub(crate) struct Bits {
    pub(super) bits: u64,
    pub(super) count: u32,
}

impl Bits {
    pub(super) const NONE: Self = Self { bits: 0, count: 0 };

    /// Seven one bits fill up the last octet, and are too few to add another.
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

    /// The bits after the last whole octet.
    #[inline(always)]
    pub(super) fn left(self) -> Self {
        Self {
            count: self.count % 8,
            ..self
        }
    }

    #[inline(always)]
    pub(super) fn fits(self) -> bool {
        self.count <= u64::BITS
    }

    /// Stores the bits at `written`, and returns the whole octets and the bits left.
    /// It fails if `out` has no room for a word.
    #[inline(always)]
    pub(super) fn flush(self, written: usize, out: &mut [u8]) -> Option<(usize, Self)> {
        if written > out.len().checked_sub(8)? {
            return None;
        }
        let word = self.bits.wrapping_shl(self.count.wrapping_neg());
        out[written..written + 8].copy_from_slice(&word.to_be_bytes());
        Some((written + self.count as usize / 8, self.left()))
    }

    /// Like [`Self::flush`], but near the end of `out` it stores the octets that fit, and counts
    /// the others too.
    #[inline(always)]
    fn flush_what_fits(self, written: usize, out: &mut [u8]) -> (usize, Self) {
        self.flush(written, out).unwrap_or_else(|| {
            let word = self.bits.wrapping_shl(self.count.wrapping_neg());
            let room = out.get_mut(written..).unwrap_or_default();
            room.copy_from_slice(&word.to_be_bytes()[..room.len()]);
            (written + self.count as usize / 8, self.left())
        })
    }
}

/// A way to look up the codes of a group.
pub(crate) trait Codes {
    /// Whether a group is stored only after the next one's lookups. That pays with few lookups to a
    /// group, and is slower with eight.
    const STORES_LATE: bool = false;

    fn code(&self) -> &Code;

    /// The codes of `group` after `before`. They overflow if they must be written one at a time.
    #[inline(always)]
    fn append(&self, before: Bits, group: &[u8; GROUP_LEN]) -> Bits {
        self.code().append_each(before, group)
    }
}

impl Codes for Code {
    fn code(&self) -> &Code {
        self
    }
}

/// Codes `input` and returns the length, or `None` if that is more than `out` holds. The rest of
/// `out` may be overwritten.
#[inline(always)]
pub(crate) fn encode_into<C: Codes>(codes: &C, input: &[u8], out: &mut [u8]) -> Option<usize> {
    let singly = |octets, written, pending, out: &mut [u8]| {
        let (written, left) = codes.code().put_singly(octets, written, pending, out);
        let (bits, count) = (left.into(), left >> 8);
        (written <= out.len()).then_some((written, Bits { bits, count }))
    };
    let (mut written, mut pending) = (0, Bits::NONE);
    let (groups, rest) = input.as_chunks::<GROUP_LEN>();
    for group in groups {
        let next = codes.append(pending.left(), group);
        // The store comes before the test for overflow, or the compiler would keep all of a group's
        // codes in registers until after the test. A word that overflowed is overwritten.
        let place = if C::STORES_LATE {
            pending
                .flush(written, out)
                .map(|(written, _)| (written, next))
        } else {
            next.flush(written, out)
        };
        (written, pending) = match place.filter(|_| next.fits()) {
            Some(place) => place,
            None => singly(group, written, pending, out)?,
        };
    }
    (written, pending) = pending.flush_what_fits(written, out);
    let (written, all) = match codes.code().append_each(pending, rest) {
        all if all.then(Bits::PADDING).fits() => (written, all),
        _ => singly(rest, written, pending, out)?,
    };
    let (len, _) = all.then(Bits::PADDING).flush_what_fits(written, out);
    (len <= out.len()).then_some(len)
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
            // A spare word keeps the last groups on the fast path.
            out.resize(
                start.saturating_add(len).saturating_add(size_of::<u64>()),
                0,
            );
            encode_into(self, input, &mut out[start..])
        };
        // Text nearly always shrinks, so it is measured only if the first attempt fails.
        let written = encode_within(input.len()).or_else(|| encode_within(self.encoded_len(input)));
        debug_assert!(written.is_some());
        out.truncate(start + written.unwrap_or(0));
    }

    #[inline(always)]
    fn append_each(&self, before: Bits, octets: &[u8]) -> Bits {
        octets
            .iter()
            .fold(before, |bits, &octet| bits.then(self.symbol(octet.into())))
    }

    /// Writes one code at a time. It returns the octets written, and the leftover bits packed with
    /// their count. A result of two numbers comes back in registers, which keeps the main loop fast.
    #[cold]
    #[inline(never)]
    fn put_singly(
        &self,
        octets: &[u8],
        written: usize,
        pending: Bits,
        out: &mut [u8],
    ) -> (usize, u32) {
        let start = pending.flush_what_fits(written, out);
        let (written, left) = octets.iter().fold(start, |(written, pending), &octet| {
            pending
                .then(self.symbol(octet.into()))
                .flush_what_fits(written, out)
        });
        (written, left.count << 8 | u32::from(left.bits as u8))
    }
}

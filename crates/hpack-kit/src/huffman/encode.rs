//! Encoding: four symbols a step into a 64-bit accumulator, stored a whole word at a time.

use alloc::vec::Vec;

use super::Code;

/// What [`Code::encode_into`] may touch beyond the octets that it reports.
pub(crate) const ENCODE_SLACK: usize = 8;

/// The most bits that fit beside the seven that a flush can leave behind.
const MOST_BITS_AT_ONCE: u32 = 56;

struct BitWriter<'a> {
    out: &'a mut [u8],
    written: usize,
    /// Its low `count` bits, fewer than 8, do not fill an octet yet.
    bits: u64,
    count: u32,
}

impl BitWriter<'_> {
    /// Writes between 1 and [`MOST_BITS_AT_ONCE`] bits.
    #[inline(always)]
    fn put(&mut self, bits: u64, count: u32) -> Option<()> {
        self.bits = self.bits << count | bits;
        self.count += count;
        let word = self.out.get_mut(self.written..)?.first_chunk_mut()?;
        *word = (self.bits << (64 - self.count)).to_be_bytes();
        self.written += self.count as usize / 8;
        self.count %= 8;
        Some(())
    }

    #[inline(always)]
    fn pad(self) -> Option<usize> {
        *self.out.get_mut(self.written)? |= 0xff >> self.count;
        Some(self.written + usize::from(self.count > 0))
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
        let end = start.saturating_add(self.encoded_len(input));
        out.resize(end.saturating_add(ENCODE_SLACK), 0);
        let written = self.encode_into(input, &mut out[start..]);
        debug_assert_eq!(written, Some(end - start));
        out.truncate(end);
    }

    /// Codes `input` and returns the length, or `None` once it is clear that `out` cannot hold
    /// that and [`ENCODE_SLACK`].
    pub(crate) fn encode_into(&self, input: &[u8], out: &mut [u8]) -> Option<usize> {
        let mut writer = BitWriter {
            out,
            written: 0,
            bits: 0,
            count: 0,
        };
        let (quads, rest) = input.as_chunks::<4>();
        for quad in quads {
            self.put_quad(quad.map(|octet| self.symbol(octet)), &mut writer)?;
        }
        if let Some(&last) = rest.last() {
            // One to three symbols, without a branch on how many: absent ones get no bits.
            let present = |octet: u8, from_len: usize| {
                let (bits, count) = self.symbol(octet);
                let mask = u32::from(rest.len() >= from_len).wrapping_neg();
                (bits & u64::from(mask), count & mask)
            };
            let middle = rest[rest.len() / 2];
            let quad = [
                self.symbol(rest[0]),
                present(middle, 2),
                present(last, 3),
                (0, 0),
            ];
            self.put_quad(quad, &mut writer)?;
        }
        writer.pad()
    }

    #[inline(always)]
    fn symbol(&self, octet: u8) -> (u64, u32) {
        (
            self.codes[usize::from(octet)].into(),
            self.lengths[usize::from(octet)].into(),
        )
    }

    #[inline(always)]
    fn put_quad(&self, quad: [(u64, u32); 4], writer: &mut BitWriter<'_>) -> Option<()> {
        let join = |a: (u64, u32), b: (u64, u32)| (a.0 << b.1 | b.0, a.1 + b.1);
        let (bits, count) = join(join(quad[0], quad[1]), join(quad[2], quad[3]));
        if count <= MOST_BITS_AT_ONCE {
            return writer.put(bits, count);
        }
        for (bits, count) in quad {
            if count > 0 {
                writer.put(bits, count)?;
            }
        }
        Some(())
    }
}

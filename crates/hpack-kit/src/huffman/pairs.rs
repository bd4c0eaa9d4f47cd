//! The codes of RFC 7541 two octets at a time, for the feature `pair-table`.
//!
//! The table is 256 KiB so that any two octets index it unchecked, but text touches about 20 KiB.

use super::encode::{Bits, Codes};
use super::{Code, RFC_7541};

/// An entry is a code above its length. The field is wide enough to add four entries whole.
const COUNT_BITS: u32 = 10;
/// The entry for a pair that is not ASCII or is too long: far more bits than fit a word.
const NO_ENTRY: u32 = 2 * u64::BITS;

static PAIRS: [u32; 1 << 16] = {
    let mut pairs = [NO_ENTRY; 1 << 16];
    let mut pair = 0;
    while pair < 1 << 14 {
        let (first, second) = (pair & 0x7f, pair >> 7);
        let both = RFC_7541.symbol(first).then(RFC_7541.symbol(second));
        if both.count <= u32::BITS - COUNT_BITS {
            pairs[second << 8 | first] = (both.bits as u32) << COUNT_BITS | both.count;
        }
        pair += 1;
    }
    pairs
};

pub(crate) struct Pairs;

impl Codes for Pairs {
    #[inline(always)]
    fn code(&self) -> &Code {
        &RFC_7541
    }

    #[inline(always)]
    fn append(
        &self,
        Bits {
            mut bits,
            mut count,
        }: Bits,
        octets: &[u8],
    ) -> Bits {
        let (pairs, odd) = octets.as_chunks();
        for &pair in pairs {
            let entry = PAIRS[usize::from(u16::from_le_bytes(pair))];
            bits = bits.wrapping_shl(entry) | u64::from(entry >> COUNT_BITS);
            count = count.wrapping_add(entry);
        }
        RFC_7541.append(
            Bits {
                bits,
                count: count % (1 << COUNT_BITS),
            },
            odd,
        )
    }
}

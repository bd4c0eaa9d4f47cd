//! The codes of RFC 7541 for two ASCII octets at a time, for the feature `pair-table`.
//!
//! A pair's index is seven bits of each octet, so the table is 64 KiB. A group with other octets is
//! written one code at a time.
//!
//! Indexing by all sixteen bits would take 256 KiB. That encodes page loads about 7% faster while the
//! cache is warm, gains nothing with many connections, and doubles the library's size in a program.

use super::encode::{Bits, Codes, GROUP_LEN};
use super::{Code, RFC_7541};

/// An entry has the length of its code in these low bits, and the code above. Four entries can be
/// added without their lengths carrying into the codes.
const COUNT_BITS: u32 = 10;
/// The length given to a pair whose code does not fit an entry: far more bits than fit a word.
const TOO_LONG: u32 = 2 * u64::BITS;
const PAIR_COUNT: usize = 128 * 128;
const FIRST_OCTETS: u64 = 0x00ff_00ff_00ff_00ff;
const NOT_ASCII: u64 = u64::from_ne_bytes([0x80; GROUP_LEN]);

static PAIRS: [u32; PAIR_COUNT] = {
    let mut pairs = [TOO_LONG; PAIR_COUNT];
    let mut pair = 0;
    while pair < pairs.len() {
        let (first, second) = (pair >> 7, pair & 0x7f);
        let both = RFC_7541.symbol(first).then(RFC_7541.symbol(second));
        if both.count <= u32::BITS - COUNT_BITS {
            pairs[second << 7 | first] = (both.bits as u32) << COUNT_BITS | both.count;
        }
        pair += 1;
    }
    pairs
};

pub(crate) struct Pairs;

impl Codes for Pairs {
    const STORES_LATE: bool = true;

    #[inline(always)]
    fn code(&self) -> &Code {
        &RFC_7541
    }

    #[inline(always)]
    fn append(&self, before: Bits, group: &[u8; GROUP_LEN]) -> Bits {
        let word = u64::from_le_bytes(*group);
        // Adding each pair's first octet again closes the gap above its seven bits. Doubling then
        // gives the offsets in octets of all four entries. A word that is not ASCII gives wrong
        // ones, and is refused below.
        let offsets = (word & FIRST_OCTETS).wrapping_add(word).wrapping_mul(2);
        let (mut bits, mut count) = (before.bits, before.count);
        for pair in 0..GROUP_LEN / 2 {
            let offset = usize::from((offsets >> (16 * pair)) as u16);
            let entry = PAIRS[offset / size_of::<u32>()];
            bits = bits.wrapping_shl(entry) | u64::from(entry >> COUNT_BITS);
            count = count.wrapping_add(entry);
        }
        count %= 1 << COUNT_BITS;
        if word & NOT_ASCII != 0 {
            count = TOO_LONG;
        }
        Bits { bits, count }
    }
}

//! Integers with a prefix (RFC 7541 §5.1).
//!
//! An integer starts in the low `prefix_bits` of an octet. If it does not fit there, the rest
//! follows in groups of seven bits, lowest first. A prefix of 0 bits, which only HPACK's ancestors
//! use, means that there is no first octet.
//!
//! ```
//! use hpack_kit::integer;
//!
//! let mut wire = Vec::new();
//! integer::encode(1337, 5, 0b0010_0000, &mut wire);
//! assert_eq!(wire, [0x3f, 0x9a, 0x0a]);
//! assert_eq!(integer::decode(&wire, 5), Ok((1337, 3)));
//! ```

use alloc::vec::Vec;
use core::fmt;

const MORE: u8 = 0x80;
const GROUP_BITS: u32 = 7;

/// The most octets that [`decode`] reads.
pub(crate) const MAX_LEN: usize = 1 + u32::BITS.div_ceil(GROUP_BITS) as usize;

/// Why an integer could not be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IntegerError {
    /// The input ends inside the integer. More input may complete it.
    Truncated,
    /// The integer is too large for its type, or has more groups than that type can need. This
    /// holds as much of its value as was read.
    Overflow(u64),
}

impl fmt::Display for IntegerError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Truncated => "the input ends inside an integer",
            Self::Overflow(_) => "an integer is too large or too long",
        })
    }
}

impl core::error::Error for IntegerError {}

#[inline]
pub(crate) const fn prefix_mask(prefix_bits: u8) -> u8 {
    assert!(prefix_bits <= 8, "a prefix has at most 8 bits");
    ((1u16 << prefix_bits) - 1) as u8
}

/// Appends `value` in its shortest form. The bits of `flags` above the prefix lead its first octet.
///
/// # Panics
///
/// If `prefix_bits` is above 8.
#[inline]
pub fn encode(value: u64, prefix_bits: u8, flags: u8, out: &mut Vec<u8>) {
    let mask = prefix_mask(prefix_bits);
    if value < u64::from(mask) {
        out.push(flags & !mask | value as u8);
    } else {
        encode_groups(
            value - u64::from(mask),
            (prefix_bits > 0).then_some(flags | mask),
            out,
        );
    }
}

fn encode_groups(mut rest: u64, first: Option<u8>, out: &mut Vec<u8>) {
    if let Some(first) = first {
        out.push(first);
    }
    while rest >= u64::from(MORE) {
        out.push(rest as u8 | MORE);
        rest >>= GROUP_BITS;
    }
    out.push(rest as u8);
}

/// Like [`encode`], into exactly [`encoded_len`] octets, with a prefix of one bit or more.
#[inline]
pub(crate) fn fill(value: u64, prefix_bits: u8, flags: u8, out: &mut [u8]) {
    let mask = prefix_mask(prefix_bits);
    match out {
        [] => {}
        [only] => *only = flags | value as u8,
        [first, groups @ .., last] => {
            *first = flags | mask;
            let mut rest = value - u64::from(mask);
            for group in groups {
                (*group, rest) = (rest as u8 | MORE, rest >> GROUP_BITS);
            }
            *last = rest as u8;
        }
    }
}

/// The number of octets that [`encode`] writes.
///
/// # Panics
///
/// If `prefix_bits` is above 8.
#[inline]
pub const fn encoded_len(value: u64, prefix_bits: u8) -> usize {
    match value.checked_sub(prefix_mask(prefix_bits) as u64) {
        None => 1,
        Some(rest) => (prefix_bits > 0) as usize + ((rest | 1).ilog2() / GROUP_BITS) as usize + 1,
    }
}

/// Reads an integer of up to 32 bits and five groups from the start of `input`, and returns it
/// with the number of octets that it took.
///
/// # Errors
///
/// If the input ends first, or the integer is past those limits.
///
/// # Panics
///
/// If `prefix_bits` is above 8.
#[inline]
pub fn decode(input: &[u8], prefix_bits: u8) -> Result<(u32, usize), IntegerError> {
    decode_bits(input, prefix_bits, u32::BITS).map(|(value, len)| (value as u32, len))
}

/// Like [`decode`], for the integers of up to 62 bits that QPACK uses (RFC 9204 §4.1.1).
///
/// # Errors
///
/// If the input ends first, or the integer exceeds 62 bits or nine groups.
///
/// # Panics
///
/// If `prefix_bits` is above 8.
#[inline]
pub fn decode_u62(input: &[u8], prefix_bits: u8) -> Result<(u64, usize), IntegerError> {
    decode_bits(input, prefix_bits, 62)
}

#[inline(always)]
fn decode_bits(input: &[u8], prefix_bits: u8, max_bits: u32) -> Result<(u64, usize), IntegerError> {
    let mask = prefix_mask(prefix_bits);
    let mut len = 0;
    if prefix_bits > 0 {
        let prefix = input.first().ok_or(IntegerError::Truncated)? & mask;
        len = 1;
        if prefix < mask {
            return Ok((prefix.into(), len));
        }
    }
    let (mut value, mut shift) = (u64::from(mask), 0);
    loop {
        let octet = *input.get(len).ok_or(IntegerError::Truncated)?;
        value += u64::from(octet & !MORE) << shift;
        len += 1;
        shift += GROUP_BITS;
        let is_last = octet & MORE == 0;
        if value >> max_bits != 0 || (!is_last && shift >= max_bits) {
            return Err(IntegerError::Overflow(value));
        }
        if is_last {
            return Ok((value, len));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn encoded(value: u64, prefix_bits: u8) -> Vec<u8> {
        let mut out = Vec::new();
        encode(value, prefix_bits, 0, &mut out);
        out
    }

    #[test]
    fn every_boundary_round_trips_under_every_prefix() {
        for prefix_bits in 0..=8 {
            let mask = u64::from(prefix_mask(prefix_bits));
            for value in (0..62).flat_map(|bit| [0, mask].map(|base| base + (1 << bit))) {
                for value in [value - 1, value] {
                    let wire = encoded(value, prefix_bits);
                    assert_eq!(wire.len(), encoded_len(value, prefix_bits));
                    assert_eq!(decode_u62(&wire, prefix_bits), Ok((value, wire.len())));
                    if prefix_bits > 0 {
                        let mut filled = alloc::vec![0xff; wire.len()];
                        fill(value, prefix_bits, 0, &mut filled);
                        assert_eq!(filled, wire);
                    }
                    let narrow = u32::try_from(value).ok().map(|value| (value, wire.len()));
                    assert_eq!(decode(&wire, prefix_bits).ok(), narrow);
                    let cut = &wire[..wire.len() - 1];
                    assert_eq!(decode_u62(cut, prefix_bits), Err(IntegerError::Truncated));
                }
            }
        }
    }

    #[test]
    fn an_empty_prefix_has_no_first_octet() {
        assert_eq!(encoded(127, 0), [0x7f]);
        assert_eq!(encoded(200, 0), [0xc8, 0x01]);
    }

    #[test]
    fn flags_do_not_spill_into_the_prefix() {
        let mut out = Vec::new();
        encode(2, 4, 0x1f, &mut out);
        assert_eq!(out, [0x12]);
    }

    #[test]
    fn endless_groups_overflow() {
        let mut wire = [0x80; 20];
        wire[0] = 0xff;
        assert_eq!(
            decode(&wire[..MAX_LEN - 1], 7),
            Err(IntegerError::Truncated)
        );
        assert_eq!(
            decode(&wire[..MAX_LEN], 7),
            Err(IntegerError::Overflow(127))
        );
        assert_eq!(decode_u62(&wire, 7), Err(IntegerError::Overflow(127)));
        assert!(decode_u62(&[0xff; 20], 8).is_err());
    }
}

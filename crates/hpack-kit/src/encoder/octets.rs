//! Comparing and hashing strings, in a time that depends on their length alone.

use core::hint::black_box;

const A: u64 = 0x9e37_79b9_7f4a_7c15;
const B: u64 = 0xd6e8_feb8_6659_fd93;

/// Whether two values are equal. Every octet is read, wherever they differ, so that the time taken
/// cannot confirm the start of a guess. Without the barrier, the compiler would give each word a
/// branch of its own.
#[inline(always)]
pub(super) fn same_value(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len() && difference(a, b) == black_box(0)
}

/// Whether two names are equal. Names are no secret, so this may stop early.
#[inline(always)]
pub fn same_name(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len() && difference(a, b) == 0
}

/// Zero if two strings of the same length are equal. The first and last so many octets overlap,
/// and so cover a range of lengths.
#[inline(always)]
fn difference(a: &[u8], b: &[u8]) -> u64 {
    let len = b.len();
    let xor_8 = |at: usize| u64::from_ne_bytes(load(a, at)) ^ u64::from_ne_bytes(load(b, at));
    let xor_4 = |at: usize| u32::from_ne_bytes(load(a, at)) ^ u32::from_ne_bytes(load(b, at));
    if len >= 8 {
        match len {
            ..=16 => xor_8(0) | xor_8(len - 8),
            17..=32 => xor_8(0) | xor_8(8) | xor_8(len - 16) | xor_8(len - 8),
            _ => long_difference(a, b),
        }
    } else if len >= 4 {
        (xor_4(0) | xor_4(len - 4)).into()
    } else if len > 0 {
        ((a[0] ^ b[0]) | (a[len / 2] ^ b[len / 2]) | (a[len - 1] ^ b[len - 1])).into()
    } else {
        0
    }
}

#[inline(always)]
pub(super) fn load<const N: usize>(octets: &[u8], at: usize) -> [u8; N] {
    let mut word = [0; N];
    word.copy_from_slice(&octets[at..at + N]);
    word
}

fn long_difference(a: &[u8], b: &[u8]) -> u64 {
    let b = &b[..a.len()];
    let xor = |a: &[u8; 32], b: &[u8; 32]| -> [u64; 4] {
        let (a, b) = (a.as_chunks().0, b.as_chunks().0);
        core::array::from_fn(|i| u64::from_ne_bytes(a[i]) ^ u64::from_ne_bytes(b[i]))
    };
    let (Some(a_last), Some(b_last)) = (a.last_chunk(), b.last_chunk()) else {
        return 1;
    };
    let mut lanes = xor(a_last, b_last);
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let next = xor(a, b);
        lanes = core::array::from_fn(|i| lanes[i] | next[i]);
    }
    lanes[0] | lanes[1] | lanes[2] | lanes[3]
}

/// A 64-bit hash of all of `octets`.
///
/// Each word is multiplied by a constant, never by another word of the input, so no choice of one
/// part makes the hash ignore another.
#[inline(always)]
pub(super) fn hash(octets: &[u8], seed: u64) -> u64 {
    let mut lanes = first_lanes(octets.len(), seed);
    let mut rest = octets;
    if rest.len() > 64 {
        // Two more lanes, since each must wait for its last multiplication.
        let mut more = (lanes.1, lanes.0);
        while let Some((chunks, later)) = rest.split_first_chunk::<32>()
            && !later.is_empty()
        {
            let chunks = chunks.as_chunks().0;
            (lanes, more, rest) = (
                absorb(lanes, words(&chunks[0])),
                absorb(more, words(&chunks[1])),
                later,
            );
        }
        lanes = absorb((fold(lanes.0, B), fold(lanes.1, A)), more);
    }
    let last = match octets.last_chunk() {
        Some(last) if octets.len() > 16 => {
            while let Some((chunk, later)) = rest.split_first_chunk()
                && !later.is_empty()
            {
                (lanes, rest) = (absorb(lanes, words(chunk)), later);
            }
            words(last)
        }
        _ => end_words(octets),
    };
    lanes = absorb(lanes, last);
    lanes.0 ^ lanes.1
}

/// The [`hash`] of a string of up to 16 octets, from its [`end_words`].
#[inline(always)]
pub(super) fn hash_short(ends: (u64, u64), len: usize, seed: u64) -> u64 {
    let lanes = absorb(first_lanes(len, seed), ends);
    lanes.0 ^ lanes.1
}

#[inline(always)]
fn first_lanes(len: usize, seed: u64) -> (u64, u64) {
    (seed, (len as u64).wrapping_mul(A).wrapping_add(seed))
}

#[inline(always)]
fn absorb(lanes: (u64, u64), words: (u64, u64)) -> (u64, u64) {
    (fold(lanes.0 ^ words.0, A), fold(lanes.1 ^ words.1, B))
}

#[inline(always)]
fn fold(word: u64, multiplier: u64) -> u64 {
    let product = u128::from(word) * u128::from(multiplier);
    (product >> 64) as u64 ^ product as u64
}

#[inline(always)]
fn words(chunk: &[u8; 16]) -> (u64, u64) {
    let both = u128::from_le_bytes(*chunk);
    (both as u64, (both >> 64) as u64)
}

/// The start and the end of a string, which are all of one of up to 16 octets.
#[inline(always)]
pub const fn end_words(octets: &[u8]) -> (u64, u64) {
    if let (Some(&first), Some(&last)) = (octets.first_chunk(), octets.last_chunk()) {
        (u64::from_le_bytes(first), u64::from_le_bytes(last))
    } else if let (Some(&first), Some(&last)) = (octets.first_chunk(), octets.last_chunk()) {
        (
            u32::from_le_bytes(first) as u64,
            u32::from_le_bytes(last) as u64,
        )
    } else if let (Some(&first), Some(&last)) = (octets.first(), octets.last()) {
        (
            (first as u64) << 8 | octets[octets.len() / 2] as u64,
            last as u64,
        )
    } else {
        (0, 0)
    }
}

#[cfg(test)]
mod tests {
    use alloc::collections::BTreeSet;
    use alloc::vec;

    use super::*;

    #[test]
    fn every_bit_counts_at_every_length() {
        let mut hashes = BTreeSet::new();
        for len in 0..100 {
            let plain = vec![b'a'; len];
            assert!(same_value(&plain, &plain.clone()));
            assert!(!same_value(&plain, &vec![b'a'; len + 1]));
            assert!(hashes.insert(hash(&plain, 1)) && hashes.insert(hash(&plain, 2)));
            if len <= 16 {
                assert_eq!(hash_short(end_words(&plain), len, 1), hash(&plain, 1));
            }
            for bit in 0..len * 8 {
                let mut other = plain.clone();
                other[bit / 8] ^= 1 << (bit % 8);
                assert!(!same_value(&plain, &other));
                assert!(hashes.insert(hash(&other, 0x1234_5678_9abc_def1)));
            }
        }
    }
}

//! Comparing and hashing strings, in a time that depends on their length alone.

use core::hint::black_box;

/// Whether two strings are equal. Every octet is read, wherever they differ, so that the time
/// taken cannot confirm the start of a guess.
#[inline(always)]
pub(super) fn equal(a: &[u8], b: &[u8]) -> bool {
    let len = a.len();
    if len != b.len() {
        return false;
    }
    // The first and last so many octets overlap, and so cover a range of lengths.
    match len {
        0 => true,
        // Without the barrier, the compiler gives each of the three octets a branch.
        1..4 => {
            black_box((a[0] ^ b[0]) | (a[len / 2] ^ b[len / 2]) | (a[len - 1] ^ b[len - 1])) == 0
        }
        4..8 => ends_difference::<4>(a, b) == 0,
        8..=16 => ends_difference::<8>(a, b) == 0,
        17..=32 => ends_difference::<16>(a, b) == 0,
        _ => long_difference(a, b) == 0,
    }
}

#[inline(always)]
fn ends_difference<const N: usize>(a: &[u8], b: &[u8]) -> u64 {
    let len = a.len();
    let (a_first, b_first, a_last, b_last) = (&a[..N], &b[..N], &a[len - N..], &b[len - N..len]);
    let mut both = [0; 16];
    for i in 0..N {
        both[i] = (a_first[i] ^ b_first[i]) | (a_last[i] ^ b_last[i]);
    }
    u64::from(both != [0; 16])
}

fn long_difference(a: &[u8], b: &[u8]) -> u64 {
    let mut lanes = [0u8; 32];
    let mut absorb = |a: &[u8; 32], b: &[u8; 32]| {
        for i in 0..32 {
            lanes[i] |= a[i] ^ b[i];
        }
    };
    if let (Some(a), Some(b)) = (a.last_chunk(), b.last_chunk()) {
        absorb(a, b);
    }
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        absorb(a, b);
    }
    u64::from(lanes != [0; 32])
}

/// A 64-bit hash of all of `octets`.
///
/// Each word is multiplied by a constant, never by another word of the input, so no choice of one
/// part makes the hash ignore another.
#[inline(always)]
pub(super) fn hash(octets: &[u8], seed: u64) -> u64 {
    const A: u64 = 0x9e37_79b9_7f4a_7c15;
    const B: u64 = 0xd6e8_feb8_6659_fd93;
    let absorb = |lanes: (u64, u64), words: (u64, u64)| {
        (fold(lanes.0 ^ words.0, A), fold(lanes.1 ^ words.1, B))
    };
    let mut lanes = (seed, (octets.len() as u64).wrapping_mul(A));
    let last = match octets.last_chunk() {
        Some(last) if octets.len() > 16 => {
            for chunk in octets[..octets.len() - 1].as_chunks().0 {
                lanes = absorb(lanes, words(chunk));
            }
            words(last)
        }
        _ => short_words(octets),
    };
    lanes = absorb(lanes, last);
    fold(lanes.0 ^ lanes.1, B)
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

/// Two words that hold every octet of a string of up to 16.
#[inline(always)]
fn short_words(octets: &[u8]) -> (u64, u64) {
    if let (Some(&first), Some(&last)) = (octets.first_chunk(), octets.last_chunk()) {
        (u64::from_le_bytes(first), u64::from_le_bytes(last))
    } else if let (Some(&first), Some(&last)) = (octets.first_chunk(), octets.last_chunk()) {
        (
            u32::from_le_bytes(first).into(),
            u32::from_le_bytes(last).into(),
        )
    } else if let (Some(&first), Some(&last)) = (octets.first(), octets.last()) {
        (
            u64::from(first) << 8 | u64::from(octets[octets.len() / 2]),
            last.into(),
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
            assert!(equal(&plain, &plain.clone()));
            assert!(!equal(&plain, &vec![b'a'; len + 1]));
            assert!(hashes.insert(hash(&plain, 1)) && hashes.insert(hash(&plain, 2)));
            for bit in 0..len * 8 {
                let mut other = plain.clone();
                other[bit / 8] ^= 1 << (bit % 8);
                assert!(!equal(&plain, &other));
                assert!(hashes.insert(hash(&other, 0x1234_5678_9abc_def1)));
            }
        }
    }
}

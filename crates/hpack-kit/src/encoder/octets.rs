//! Comparing and hashing strings, in a time that depends on their length alone.

/// Whether two strings are equal. Every octet is read, wherever they differ, so that the time
/// taken cannot confirm the start of a guess.
#[inline(always)]
pub(super) fn equal(a: &[u8], b: &[u8]) -> bool {
    a.len() == b.len() && difference(a, b) == 0
}

/// Zero if two strings of the same length are equal.
#[inline(always)]
fn difference(a: &[u8], b: &[u8]) -> u64 {
    let (Some(a_last), Some(b_last), true) = (a.last_chunk(), b.last_chunk(), a.len() > 16) else {
        let (a, b) = (short_words(a), short_words(b));
        return (a.0 ^ b.0) | (a.1 ^ b.1);
    };
    let xor = |a: &[u8; 16], b: &[u8; 16]| {
        let (a, b) = (words(a), words(b));
        [a.0 ^ b.0, a.1 ^ b.1]
    };
    let mut lanes = xor(a_last, b_last);
    for (a, b) in a.as_chunks().0.iter().zip(b.as_chunks().0) {
        let next = xor(a, b);
        lanes = [lanes[0] | next[0], lanes[1] | next[1]];
    }
    lanes[0] | lanes[1]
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

/// Two words that hold every octet of a string of up to 16. The loads overlap, so lengths 4 to 16
/// take the same branch.
#[inline(always)]
fn short_words(octets: &[u8]) -> (u64, u64) {
    let len = octets.len();
    if len >= 4 {
        let load = |at: usize| {
            octets[at..]
                .first_chunk()
                .map_or(0, |&four| u64::from(u32::from_le_bytes(four)))
        };
        let inner = len / 8 * 4;
        let inner = inner.min(len - 4);
        (
            load(0) << 32 | load(inner),
            load(len - 4) << 32 | load(len - 4 - inner),
        )
    } else if len > 0 {
        (
            u64::from(octets[0]) << 8 | u64::from(octets[len / 2]),
            octets[len - 1].into(),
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

//! Damaged blocks are accepted and refused alike. The exceptions are in `differences`.

use std::collections::HashSet;

use fastrand::Rng;
use hpack_kit::ErrorKind::*;
use hpack_kit::integer;

use crate::decoders::Decoders;
use crate::generate;

/// Half of the damage goes to the two ends, where size updates and padding are.
fn damage(octets: &mut Vec<u8>, rng: &mut Rng) {
    let len = octets.len();
    let at = match rng.u8(..4) {
        0 => rng.usize(..=len.min(4)),
        1 => len.saturating_sub(rng.usize(..3)),
        _ => rng.usize(..=len),
    };
    match rng.u8(..7) {
        0 => octets.truncate(at),
        1 => drop(octets.splice(at..at, vec![0xff; rng.usize(1..8)])),
        2 if at < len => drop(octets.remove(at)),
        3..=5 if at < len => octets[at] ^= 1 << rng.u8(..8),
        _ => octets.insert(at, rng.u8(..)),
    }
}

#[test]
fn damaged_blocks_are_judged_alike() {
    let mut outcomes = HashSet::new();
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let mut decoders = Decoders::new(seed);
        for _ in 0..rng.usize(..2) {
            let block = generate::arbitrary_block(&mut decoders, rng);
            decoders.accept(&block, rng);
        }
        let mut block = generate::arbitrary_block(&mut decoders, rng);
        damage(&mut block, rng);
        outcomes.insert(decoders.agree(&block, rng).err());
    }
    let faults = [
        BadIndex,
        MisplacedSizeUpdate,
        SizeUpdateTooLarge,
        MissingSizeUpdate,
        IntegerOverflow,
        Truncated,
        BadHuffman,
    ];
    assert_eq!(
        outcomes,
        faults.map(Some).into_iter().chain([None]).collect()
    );
}

#[test]
fn long_huffman_strings_are_read_alike_intact_and_damaged() {
    let mut outcomes = HashSet::new();
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let mut decoders = Decoders::new(seed);
        let literal = |coded: &[u8]| {
            let mut block = vec![[0x44, 0x04][seed as usize % 2]];
            integer::encode(coded.len() as u64, 7, 0x80, &mut block);
            [&block, coded, b"\x82"].concat()
        };
        let plain = generate::long_string(rng);
        let mut coded = generate::coded(&plain);
        assert_eq!(
            decoders.accept(&literal(&coded), rng)[0].value(),
            plain,
            "seed {seed}"
        );
        damage(&mut coded, rng);
        outcomes.insert(decoders.agree(&literal(&coded), rng).err());
    }
    assert_eq!(outcomes, [None, Some(BadHuffman)].into());
}

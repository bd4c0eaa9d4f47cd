//! Connections full of duplicates, whose insertions evict the entries that a block relies on.

use hpack_kit::{Indexing, OwnedField};
use hpack_kit_drafts::ErrorKind;
use hpack_kit_stories::story::Table;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::support::{ALL, decode, encode, setup, sorted};

fn field() -> impl Strategy<Value = OwnedField> {
    const NAMES: &[&str] = &[
        ":method",
        ":path",
        "cookie",
        "accept",
        "a",
        "b",
        "x-long-name",
    ];
    let value = prop_oneof![
        2 => select(&["", "/", "GET", "é"][..]).prop_map(String::from),
        4 => (0..3u8, select(&[1, 30, 130, 700][..])).prop_map(|(n, len)| n.to_string().repeat(len)),
        3 => (0..500u32).prop_map(|n| format!("{n:090}")),
    ];
    let indexing = prop_oneof![
        8 => Just(Indexing::Auto),
        2 => select(&[Indexing::Index, Indexing::DoNotIndex, Indexing::NeverIndex][..]),
    ];
    (select(NAMES), value, indexing)
        .prop_map(|(name, value, indexing)| OwnedField::new(name, value).with_indexing(indexing))
}

/// New fields, picks from them and from the last block, and now and then a new table size.
type Block = (Vec<OwnedField>, Vec<prop::sample::Index>, Option<u32>);

fn block() -> impl Strategy<Value = Block> {
    let picks = prop::collection::vec(any::<prop::sample::Index>(), 0..12);
    (
        prop::collection::vec(field(), 0..8),
        picks,
        prop::option::weighted(0.05, 0..9000u32),
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 120,
        rng_seed: RngSeed::Fixed(2013),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn both_ends_stay_in_step(
        size in select(&[0, 256, 2048, 4096][..]),
        list_limit in select(&[1500, u32::MAX, u32::MAX][..]),
        blocks in prop::collection::vec(block(), 1..40),
    ) {
        for draft in ALL {
            let (mut encoder, mut decoder) = (setup(draft, size).encoder(), setup(draft, size).decoder());
            decoder.set_max_list_size(list_limit);
            let mut last = Vec::new();
            for (new, picks, resize) in &blocks {
                if let Some(size) = *resize {
                    encoder.set_allowed_table_size(size);
                    decoder.set_allowed_table_size(size);
                }
                let pool = [&last[..], new].concat();
                last = new.clone();
                last.extend(picks.iter().filter(|_| !pool.is_empty()).map(|pick| pick.get(&pool).clone()));

                let fits = last.iter().map(OwnedField::size).sum::<usize>() <= list_limit as usize;
                let expected = if fits { Ok(sorted(&last)) } else { Err(ErrorKind::ListTooLarge) };
                let decoded = decode(&mut decoder, &encode(&mut encoder, &last).unwrap());
                prop_assert_eq!(decoded.map_err(|error| error.kind()), expected, "{:?}", draft);
                prop_assert_eq!(encoder.table(), decoder.table(), "{:?}", draft);
            }
        }
    }

    #[test]
    fn any_octets_leave_the_table_within_its_size(
        blocks in prop::collection::vec(prop::collection::vec(select(&[0, 1, 2, 3, 0x41, 0x42, 0x61, 0x80, 0x81, 0x82, 0x83][..]), 0..24), 1..8),
    ) {
        for draft in ALL {
            let mut decoder = setup(draft, 200).decoder();
            for block in &blocks {
                if let Err(error) = decode(&mut decoder, block) {
                    prop_assert!(error.offset() <= block.len());
                }
                let Table { entries, size } = decoder.table();
                prop_assert_eq!(entries.iter().map(OwnedField::size).sum::<usize>() as u64, size);
                prop_assert!(size <= 200);
            }
        }
    }
}

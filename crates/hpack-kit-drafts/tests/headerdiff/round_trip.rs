//! Seeded random connections, with many duplicates and shared prefixes.

use hpack_kit::{Indexing, OwnedField};
use hpack_kit_drafts::headerdiff::DeltaMode;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::Link;

fn field() -> impl Strategy<Value = OwnedField> {
    use Indexing::*;
    let name = select(&["url", "cookie", "warning", "x-new", "x-other", ""][..]);
    let part = (select(&b"ab/=\xfe"[..]), select(&[1, 2, 7, 40, 130][..]));
    let indexing = select(&[Auto, Auto, Auto, Auto, Index, DoNotIndex, NeverIndex][..]);
    (name, vec(part, 0..4), indexing).prop_map(|(name, parts, indexing)| {
        let value: Vec<_> = parts
            .into_iter()
            .flat_map(|(octet, len)| vec![octet; len])
            .collect();
        OwnedField::new(name, value).with_indexing(indexing)
    })
}

/// Lists drawn from one pool of fields.
fn story() -> impl Strategy<Value = Vec<Vec<OwnedField>>> {
    (vec(field(), 1..200), vec(vec(any::<Index>(), 0..40), 1..16)).prop_map(|(pool, lists)| {
        let draw = |picks: Vec<Index>| picks.iter().map(|pick| pick.get(&pool).clone()).collect();
        lists.into_iter().map(draw).collect()
    })
}

fn link(table_size: u32, is_deflated: bool) -> Link {
    let link = Link::new(table_size);
    if is_deflated {
        link.with_deflate()
    } else {
        link
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(2013),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn fields_arrive_and_tables_agree(story in story(), is_deflated: bool, switch_at in 0..16usize) {
        for table_size in [0, 256, 2048, 4096] {
            let mut link = link(table_size, is_deflated);
            for (number, list) in story.iter().enumerate() {
                if number == switch_at {
                    link.encoder.set_delta_mode(DeltaMode::AtDelimiter);
                }
                link.send(list);
                prop_assert!(link.encoder.table_size() <= table_size.into());
            }
        }
    }

    #[test]
    fn damage_leaves_the_table_within_its_limit(story in story(), is_deflated: bool, damage in vec(any::<(Index, u8)>(), 16)) {
        for (place, octet) in damage {
            let mut link = link(256, is_deflated);
            link.send(&story[0]);
            let mut wire = Vec::new();
            link.encoder.encode(&story[story.len() - 1], &mut wire).unwrap();
            *place.get_mut(&mut wire) = octet;
            let outcome = link.decoder.decode(&wire, |_| {});
            prop_assert_eq!(link.decoder.failure(), outcome.err().filter(|error| error.is_fatal()));
            prop_assert!(link.decoder.table_size() <= 256);
        }
    }
}

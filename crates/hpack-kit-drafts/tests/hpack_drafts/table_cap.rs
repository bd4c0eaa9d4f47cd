//! The encoders of drafts 01 and 03 keep to a cap of their own, whatever the peer allows.

use hpack_kit::{Indexing, OwnedField};
use hpack_kit_stories::codec::Format::{self, Draft01, Draft03};
use hpack_kit_stories::codec::{Decoder, Encoder};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::support::{decode, encode, setup, sorted};

fn field() -> impl Strategy<Value = OwnedField> {
    use Indexing::*;
    let name = select(&[":path", "cookie", "accept", "a", "b", "x-long-name"][..]);
    let indexing = select(&[Auto, Auto, Auto, Index, Index, DoNotIndex][..]);
    (name, 0..6u8, select(&[0, 1, 30, 130, 700][..]), indexing).prop_map(
        |(name, digit, len, indexing)| {
            OwnedField::new(name, digit.to_string().repeat(len)).with_indexing(indexing)
        },
    )
}

/// Both ends of a connection on which the decoder allows any size.
fn unlimited(draft: Format, table_size: u32) -> (Box<dyn Encoder>, Box<dyn Decoder>) {
    let setup = setup(draft, table_size);
    let (mut encoder, mut decoder) = (setup.encoder(), setup.decoder());
    encoder.set_allowed_table_size(u32::MAX);
    decoder.set_allowed_table_size(u32::MAX);
    (encoder, decoder)
}

/// Checks that `fields` arrive and the tables agree, and returns the block's length.
fn send(
    encoder: &mut Box<dyn Encoder>,
    decoder: &mut Box<dyn Decoder>,
    fields: &[OwnedField],
) -> usize {
    let wire = encode(encoder, fields).unwrap();
    assert_eq!(decode(decoder, &wire), Ok(sorted(fields)));
    assert!(encoder.entries().eq(decoder.entries()));
    wire.len()
}

#[test]
fn the_default_cap_holds_and_a_full_table_still_takes_new_fields() {
    for draft in [Draft01, Draft03] {
        let (mut encoder, mut decoder) = unlimited(draft, 4096);
        for number in 0..2000 {
            let field = [OwnedField::new(format!("x-{number}"), "v".repeat(50))];
            send(&mut encoder, &mut decoder, &field);
            assert!(encoder.table_size() <= 4096);
            assert_eq!(
                send(&mut encoder, &mut decoder, &field),
                0,
                "{draft:?}, field {number}"
            );
        }
    }
}

#[test]
fn a_starting_size_lifts_the_cap() {
    for draft in [Draft01, Draft03] {
        let (mut encoder, _) = unlimited(draft, 65_536);
        for number in 0..2000 {
            let field = OwnedField::new(format!("x-{number}"), "v".repeat(100));
            encode(&mut encoder, &[field]).unwrap();
        }
        assert!(
            (60_000..=65_536).contains(&encoder.table_size()),
            "{draft:?}"
        );
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(2013),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_table_never_grows_past_the_cap(
        blocks in vec((vec(field(), 0..12), weighted(0.1, 0..6000u32), weighted(0.1, 0..9000u32)), 1..60),
    ) {
        for draft in [Draft01, Draft03] {
            let ((mut encoder, mut decoder), mut cap) = (unlimited(draft, 4096), 4096);
            for (fields, new_cap, allowed) in &blocks {
                cap = new_cap.unwrap_or(cap);
                encoder.set_table_size_cap(cap);
                if let Some(size) = *allowed {
                    encoder.set_allowed_table_size(size);
                    decoder.set_allowed_table_size(size);
                }
                let before = encoder.table_size();
                send(&mut encoder, &mut decoder, fields);
                prop_assert!(encoder.table_size() <= before.max(cap.into()), "{:?}", draft);
            }
        }
    }
}

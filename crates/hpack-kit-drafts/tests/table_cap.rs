//! The encoders of drafts 01 and 03 keep to a cap of their own, whatever the peer allows.

use hpack_kit::{Indexing, OwnedField};
use hpack_kit_drafts::Direction::Request;
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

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

fn sorted(fields: &[OwnedField]) -> Vec<(&[u8], &[u8])> {
    let mut pairs: Vec<_> = fields
        .iter()
        .map(|field| (field.name(), field.value()))
        .collect();
    pairs.sort_unstable();
    pairs
}

macro_rules! tests {
    ($draft:ident) => {
        mod $draft {
            use hpack_kit_drafts::$draft::{Decoder, Encoder};

            use super::*;

            /// Both ends of a connection on which the decoder allows any size.
            fn unlimited() -> (Encoder, Decoder) {
                let (mut encoder, mut decoder) = (Encoder::new(Request), Decoder::new(Request));
                encoder.set_allowed_table_size(u32::MAX);
                decoder.set_allowed_table_size(u32::MAX);
                (encoder, decoder)
            }

            /// Checks that `fields` arrive and the tables agree, and returns the block's length.
            fn send(encoder: &mut Encoder, decoder: &mut Decoder, fields: &[OwnedField]) -> usize {
                let (mut wire, mut decoded) = (Vec::new(), Vec::new());
                encoder.encode(fields, &mut wire).unwrap();
                decoder.decode(&wire, |field| decoded.push(field.into())).unwrap();
                assert_eq!(sorted(&decoded), sorted(fields));
                assert!(encoder.table().eq(decoder.table()));
                wire.len()
            }

            #[test]
            fn the_default_cap_holds_and_a_full_table_still_takes_new_fields() {
                let (mut encoder, mut decoder) = unlimited();
                for number in 0..2000 {
                    let field = [OwnedField::new(format!("x-{number}"), "v".repeat(50))];
                    send(&mut encoder, &mut decoder, &field);
                    assert!(encoder.table_size() <= 4096);
                    assert_eq!(send(&mut encoder, &mut decoder, &field), 0, "field {number}");
                }
            }

            #[test]
            fn a_starting_size_lifts_the_cap() {
                let mut encoder = Encoder::with_table_size(Request, 65_536);
                encoder.set_allowed_table_size(u32::MAX);
                for number in 0..2000 {
                    let field = [(format!("x-{number}"), "v".repeat(100))];
                    encoder.encode(&field, &mut Vec::new()).unwrap();
                }
                assert!((60_000..=65_536).contains(&encoder.table_size()));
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
                    let ((mut encoder, mut decoder), mut cap) = (unlimited(), 4096);
                    for (fields, new_cap, allowed) in blocks {
                        cap = new_cap.unwrap_or(cap);
                        encoder.set_table_size_cap(cap);
                        if let Some(size) = allowed {
                            encoder.set_allowed_table_size(size);
                            decoder.set_allowed_table_size(size);
                        }
                        let before = encoder.table_size();
                        send(&mut encoder, &mut decoder, &fields);
                        prop_assert!(encoder.table_size() <= before.max(cap.into()));
                    }
                }
            }
        }
    };
}

tests!(draft01);
tests!(draft03);

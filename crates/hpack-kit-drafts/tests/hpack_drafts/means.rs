//! The encoders use what each format offers, and keep secrets out of it.

use hpack_kit::{Indexing, OwnedField};
use hpack_kit_drafts::{Direction, LengthPrefix, draft01, draft03, draft06};
use hpack_kit_stories::codec::Format::{Draft01, Draft03, Draft06};

use crate::support::{ALL, decode, encode, setup};

fn list(pairs: &[(&str, &str)]) -> Vec<OwnedField> {
    pairs
        .iter()
        .map(|&(name, value)| OwnedField::new(name, value))
        .collect()
}

#[test]
fn only_the_difference_is_sent() {
    for draft in ALL {
        let mut encoder = setup(draft, 4096).encoder();
        let both = list(&[("a", "1"), ("b", "2")]);
        encode(&mut encoder, &both).unwrap();
        assert_eq!(encode(&mut encoder, &both).unwrap(), b"");
        assert_eq!(encode(&mut encoder, &both[..1]).unwrap().len(), 1);
        assert_eq!(encode(&mut encoder, &both).unwrap().len(), 1);
    }
}

#[test]
fn draft_06_empties_the_reference_set_when_that_is_shorter() {
    let mut encoder = setup(Draft06, 4096).encoder();
    encode(
        &mut encoder,
        &list(&[("a", ""), ("b", ""), ("c", ""), ("d", "")]),
    )
    .unwrap();
    assert_eq!(encode(&mut encoder, &[]).unwrap(), [0x80, 0x80]);
}

#[test]
fn draft_06_restates_its_own_size_after_a_higher_setting() {
    let (mut encoder, mut wire) = (draft06::Encoder::new(), Vec::new());
    encoder.set_allowed_table_size(65536);
    encoder.encode(&list(&[]), &mut wire).unwrap();
    assert_eq!(wire, [0x80, 0x7f, 0x81, 0x1f]);
}

#[test]
fn a_changing_value_takes_the_place_of_the_last_in_a_full_table() {
    for draft in [Draft01, Draft03] {
        let mut encoder = setup(draft, 256).encoder();
        let blocks =
            (0..8).map(|n| encode(&mut encoder, &list(&[("x-n", &format!("{n:020}"))])).unwrap());
        let substitutions = blocks.filter(|block| {
            block
                .iter()
                .find(|&&octet| octet < 0x80)
                .is_some_and(|&octet| octet < 0x40)
        });
        assert!(substitutions.count() > 0, "{draft:?}");
    }
}

#[test]
fn sensitive_fields_are_never_stored_or_matched() {
    let secret = OwnedField::new("x-key", "hunter2");
    let mut fields = list(&[("authorization", "Basic abc"), ("cookie", "id=1")]);
    fields.push(secret.clone().with_indexing(Indexing::NeverIndex));
    for draft in ALL {
        let mut encoder = setup(draft, 4096).encoder();
        encode(&mut encoder, std::slice::from_ref(&secret)).unwrap();
        encode(&mut encoder, &[]).unwrap();
        let table = encoder.table();
        let first = encode(&mut encoder, &fields).unwrap();
        assert_eq!(encode(&mut encoder, &fields).unwrap(), first);
        assert_eq!(encoder.table(), table);
        assert!(encode(&mut encoder, &fields[2..]).unwrap().len() > 5);
    }
}

#[test]
fn the_length_prefixes_part_at_128() {
    let value = "v".repeat(200);
    let field = [OwnedField::new(":path", &value).with_indexing(Indexing::DoNotIndex)];
    for (prefix, length) in [
        (LengthPrefix::Zero, &[0xc8, 0x01][..]),
        (LengthPrefix::Eight, &[0xc8]),
    ] {
        let expected = [&[0x64], length, value.as_bytes()].concat();
        let (mut encoder, mut wire) = (draft03::Encoder::new(Direction::Request), Vec::new());
        encoder.set_length_prefix(prefix);
        encoder.encode(&field, &mut wire).unwrap();
        assert_eq!(wire, expected);

        let (mut decoder, mut lengths) = (draft01::Decoder::new(Direction::Request), Vec::new());
        decoder.set_length_prefix(prefix);
        decoder
            .decode(&wire, |field| lengths.push(field.value().len()))
            .unwrap();
        assert_eq!(lengths, [200]);
    }
}

#[test]
fn draft_03_lowercases_names() {
    let wire = encode(&mut setup(Draft03, 4096).encoder(), &list(&[("X-Up", "V")])).unwrap();
    assert_eq!(
        decode(&mut setup(Draft03, 4096).decoder(), &wire),
        Ok(list(&[("x-up", "V")]))
    );
}

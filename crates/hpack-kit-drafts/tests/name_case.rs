//! HeaderDiff matches names in any case (§3.1.1 and §3.1.2), and values only exactly.

use hpack_kit::{Field, Indexing, OwnedField};
use hpack_kit_drafts::Direction::Request;
use hpack_kit_drafts::headerdiff::{Decoder, Encoder};

/// The representations of a block, without its count.
fn encode(encoder: &mut Encoder, field: Field<'_>) -> Vec<u8> {
    let mut wire = Vec::new();
    encoder.encode(&[field], &mut wire).unwrap();
    wire.split_off(4)
}

#[test]
fn a_known_name_or_field_is_indexed_in_any_case() {
    let mut encoder = Encoder::new(Request);
    for (name, value, expected) in [
        ("Accept", "x", &b"\x21\x01x"[..]),
        ("ACCEPT", "x", b"\x80"),
        ("accept", "X", b"\x21\x01X"),
        ("X-New", "/a/b/c", b"\x20\x05x-new\x06/a/b/c"),
        ("x-nEW", "/a/b/c", b"\x82"),
        ("Authorization", "x", b"\x10\x01x"),
    ] {
        assert_eq!(
            encode(&mut encoder, Field::new(name, value)),
            expected,
            "{name}"
        );
    }
    let delta = Field::new("X-NEW", "/a/b/d").with_indexing(Indexing::DoNotIndex);
    assert_eq!(encode(&mut encoder, delta), b"\x42\x05\x01d");
}

#[test]
fn only_ascii_letters_of_names_change_on_the_way() {
    let (mut wire, mut fields) = (Vec::new(), Vec::new());
    let sent = [
        ("X-É[", "Value"),
        ("x-é{", "Value"),
        ("X-Up", "a"),
        ("x-up", "A"),
    ];
    Encoder::new(Request).encode(&sent, &mut wire).unwrap();
    Decoder::new(Request)
        .decode(&wire, |field| fields.push(OwnedField::from(field)))
        .unwrap();
    let expected = [
        ("x-É[", "Value"),
        ("x-é{", "Value"),
        ("x-up", "a"),
        ("x-up", "A"),
    ];
    assert_eq!(
        fields,
        expected.map(|(name, value)| OwnedField::new(name, value))
    );
}

#[test]
fn a_decoder_delivers_a_name_as_the_peer_spelled_it() {
    let mut names = Vec::new();
    let block = b"\0\0\0\x02\x20\x06Accept\x01x\x80";
    Decoder::new(Request)
        .decode(block, |field| names.push(field.name().to_vec()))
        .unwrap();
    assert_eq!(names, [b"Accept"; 2]);
}

#[test]
fn two_spellings_count_once_toward_the_cap_on_names() {
    let (upper, lower) = ("N".repeat(200 * 1024), "n".repeat(200 * 1024));
    let (mut encoder, mut wire) = (Encoder::new(Request), Vec::new());
    encoder
        .encode(&[(&upper, ""), (&lower, "")], &mut wire)
        .unwrap();
    encoder.encode(&[(&upper, "")], &mut wire).unwrap();
    assert!(wire.len() < upper.len() + 32);
}

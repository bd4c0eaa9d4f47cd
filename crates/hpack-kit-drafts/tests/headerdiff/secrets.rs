//! What the size of a block may not reveal.

use hpack_kit::{Field, Indexing};
use hpack_kit_drafts::headerdiff::DeltaMode;

use crate::{Link, block};

const SECRET: &str = "id=mK4q9ZpX27vLw8Rt5NcY";
const GUESSES: [&str; 4] = [
    "id=mK4q9ZpX27vLw8Rt5NcZ",
    "id=mK4q9Zp0000000000000",
    "id=aaaaaaaaaaaaaaaaaaaa",
    "id=zzzzzzzzzzzzzzzzzzzz",
];

fn marked(value: &(impl AsRef<[u8]> + ?Sized)) -> Field<'_> {
    Field::new("cookie", value).with_indexing(Indexing::NeverIndex)
}

#[test]
fn a_sensitive_value_is_sent_whole_and_not_stored() {
    let mut link = Link::new(4096);
    link.send(&[("cookie", SECRET)]);
    for value in [SECRET, GUESSES[0]] {
        assert_eq!(
            link.send(&[marked(value)]),
            block(1, &[b"\x05\x17", value.as_bytes()].concat())
        );
    }
    assert_eq!(link.send(&[("authorization", "x")]), block(1, b"\x10\x01x"));
    assert_eq!(link.encoder.table().count(), 1);
    assert!(!format!("{:?} {:?}", link.encoder, link.decoder).contains(SECRET));
}

#[test]
fn under_deflate_sizes_do_not_depend_on_a_sensitive_value() {
    let sizes = |secret: &str| {
        let mut link = Link::new(4096).with_deflate();
        let guess = |name| Field::new(name, SECRET);
        [
            link.send(&[guess("url"), marked(secret), guess("host")])
                .len(),
            link.send(&[guess("via"), marked(secret)]).len(),
        ]
    };
    for secret in GUESSES {
        assert_eq!(sizes(secret), sizes(SECRET));
    }
}

#[test]
fn under_deflate_no_octet_matches_what_stood_in_for_a_secret() {
    let mut link = Link::new(0).with_deflate();
    for octet in 0..=u8::MAX {
        link.send(&[marked(SECRET), Field::new("url", &[octet; 30])]);
    }
    let wire = link.send(&[marked(&vec![b's'; 70_000])]);
    assert!(wire.ends_with(b"\0\0\xff\xff"));
}

#[test]
fn at_a_delimiter_a_partial_match_changes_nothing() {
    let blocks = |secret: &str| {
        let mut link = Link::new(4096);
        link.encoder.set_delta_mode(DeltaMode::AtDelimiter);
        link.send(&[("cookie", secret)]);
        GUESSES.map(|guess| link.send(&[("cookie", guess)]))
    };
    assert_eq!(blocks(SECRET), blocks("id=00000000000000000000"));
}

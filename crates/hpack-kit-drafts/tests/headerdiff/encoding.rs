//! What the encoder chooses, and what it refuses.

use hpack_kit::{Field, Indexing};
use hpack_kit_drafts::ErrorKind;
use hpack_kit_drafts::headerdiff::DeltaMode;

use crate::{Link, block};

fn unstored(value: &str) -> [Field<'_>; 1] {
    [Field::new("url", value).with_indexing(Indexing::DoNotIndex)]
}

fn stored(value: &str) -> [Field<'_>; 1] {
    [Field::new("url", value).with_indexing(Indexing::Index)]
}

#[test]
fn the_delta_mode_decides_where_a_prefix_ends() {
    let mut link = Link::new(4096);
    link.send(&[
        ("url", "zebra"),
        ("url", "/img/left"),
        ("url", "about"),
        ("host", "/img/lens"),
    ]);
    assert_eq!(
        link.send(&unstored("/img/lens")),
        block(1, b"\x41\x07\x02ns")
    );
    link.encoder.set_delta_mode(DeltaMode::AtDelimiter);
    assert_eq!(
        link.send(&unstored("/img/lens")),
        block(1, b"\x41\x05\x04lens")
    );
    assert_eq!(link.send(&unstored("zebra")), block(1, b"\x80"));
    assert_eq!(link.encoder.table().count(), 4);
}

#[test]
fn a_full_table_is_overwritten() {
    let mut link = Link::new(8);
    link.send(&[("host", "12345678")]);
    assert_eq!(
        link.send(&stored("/a/b/c")),
        block(1, b"\x3a\x00\x06/a/b/c")
    );
    assert_eq!(link.send(&stored("/a/b/de")), block(1, b"\x70\x05\x02de"));
    assert_eq!(
        link.send(&stored("too large")),
        block(1, b"\x0a\x09too large")
    );
}

#[test]
fn a_field_that_keeps_coming_outlives_those_that_do_not() {
    let mut link = Link::new(256);
    for number in 0..200u64 {
        let url = format!("{:x}", number.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let wire = link.send(&[("user-agent", "example/1.0"), ("url", &url)]);
        assert!(number == 0 || wire[4] == 0x80, "block {number}");
    }
}

#[test]
fn entries_stay_within_the_default_cap() {
    let mut link = Link::new(1 << 20);
    link.decoder.set_max_list_size(u32::MAX);
    let names: Vec<_> = (0..9000).map(|number| number.to_string()).collect();
    for value in ["a", "b", "c"] {
        let fields = names
            .iter()
            .map(|name| Field::new(name, value).with_indexing(Indexing::Index));
        link.send(&fields.collect::<Vec<_>>());
    }
    assert!((9000..=16_384).contains(&link.encoder.table().count()));
}

#[track_caller]
fn assert_refused(link: &mut Link, fields: &[(&str, &str)], kind: ErrorKind, position: usize) {
    let mut out = vec![7];
    let error = link.encoder.encode(fields, &mut out).unwrap_err();
    assert_eq!(
        (error.kind(), error.position(), out),
        (kind, position, vec![7])
    );
    link.send(&fields[..1]);
}

#[test]
fn a_name_past_the_default_caps_is_refused_and_changes_nothing() {
    let mut link = Link::new(0);
    let names: Vec<_> = (1..16_384).map(|number| (number.to_string(), "")).collect();
    for list in names.chunks(4096) {
        link.send(list);
    }
    let fields = [("last", "a"), ("last", "b"), ("url", "/"), ("extra", "")];
    assert_refused(&mut link, &fields, ErrorKind::TooManyNames, 3);

    let long = "n".repeat(256 * 1024);
    assert_refused(
        &mut Link::new(4096),
        &[("a", "b"), (&long, "")],
        ErrorKind::NamesTooLarge,
        1,
    );
}

#[test]
fn a_list_past_the_default_caps_is_refused_and_changes_nothing() {
    let value = "v".repeat(1 << 24);
    let fields = [("a", "b"), ("url", &value)];
    assert_refused(&mut Link::new(4096), &fields, ErrorKind::BlockTooLarge, 1);
    let fields = [("a", "b"), ("url", &value[..1 << 20])];
    assert_refused(
        &mut Link::new(4096).with_deflate(),
        &fields,
        ErrorKind::InflatedTooLarge,
        1,
    );
}

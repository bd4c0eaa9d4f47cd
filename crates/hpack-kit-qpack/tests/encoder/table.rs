//! What may be evicted, and what is kept (§2.1.1).

use std::collections::VecDeque;

use hpack_kit_qpack::{OwnedField, StepKind};

use crate::support::{Pair, indexed, numbered};

#[test]
fn an_unacknowledged_entry_is_not_evicted() {
    let mut pair = Pair::new(100, 0);
    (0..50).for_each(|number| drop(pair.send(&[numbered(number)])));
    assert_eq!(pair.encoder.insert_count(), 2);
    pair.encoder.read_decoder_stream(&[0x01]).unwrap();
    (50..99).for_each(|number| drop(pair.send(&[numbered(number)])));
    assert_eq!(pair.encoder.insert_count(), 3);
}

#[test]
fn a_referenced_entry_is_not_evicted_until_its_section_is_acknowledged_or_cancelled() {
    for release in [0x84, 0x44] {
        let mut pair = Pair::new(100, 100);
        pair.exchange(&[numbered(0), numbered(1)]);
        assert!(pair.send(&[numbered(0)]).uses_table());
        (2..50).for_each(|number| drop(pair.send(&[numbered(number)])));
        assert_eq!(pair.encoder.insert_count(), 2);
        pair.encoder.read_decoder_stream(&[release]).unwrap();
        assert!(pair.send(&[numbered(50)]).uses_table());
    }
}

#[test]
fn an_entry_that_the_section_refers_to_gives_way_only_to_its_duplicate() {
    use StepKind::{Duplicate, Indexed, IndexedPostBase, InsertWithNameReference};
    let literal = StepKind::LiteralWithNameReference;
    let cases: [(u32, &[StepKind]); 2] = [
        (
            1,
            &[
                Duplicate,
                InsertWithNameReference,
                IndexedPostBase,
                IndexedPostBase,
            ],
        ),
        (0, &[Indexed, literal]),
    ];
    for (blocked_streams, expected) in cases {
        let mut pair = Pair::new(100, blocked_streams);
        pair.exchange(&[numbered(0), numbered(1)]);
        assert_eq!(pair.send(&[numbered(0), numbered(2)]).kinds, expected);
    }
}

#[test]
fn an_entry_larger_than_the_capacity_is_not_inserted() {
    let mut pair = Pair::new(49, 1);
    assert!(pair.exchange(&[numbered(0)]).instructions.is_empty());
    assert!(
        pair.exchange(&[indexed("etag", "thirteen long")])
            .uses_table()
    );
}

#[test]
fn a_name_whose_values_never_repeat_is_stored_without_one() {
    let mut pair = Pair::new(4096, 0);
    let mut send = |number: u32| pair.exchange(&[("x-request-id", format!("{number:0200}"))]);
    (0..5).for_each(|number| drop(send(number)));
    assert_eq!(send(5).kinds, [StepKind::LiteralWithNameReference]);
    assert_eq!(pair.encoder.table().size(), 32 + 12);
}

#[test]
fn names_that_come_once_get_no_entries() {
    for blocked_streams in [0, 100] {
        let mut pair = Pair::new(4096, blocked_streams);
        let mut send = |number: u32| pair.exchange(&[(format!("x-meta-{number}"), "some value")]);
        (0..1000).for_each(|number| drop(send(number)));
        assert!((1000..1100).all(|number| send(number).instructions.is_empty()));
    }
}

/// How often a large value is sent over 600 responses, while small fields keep the table turning.
/// It starts to come with response `first`, and acknowledgments come `delay` responses late.
fn times_sent(len: usize, first: usize, blocked_streams: u32, delay: usize) -> usize {
    let (mut pair, mut feedback) = (Pair::new(4096, blocked_streams), VecDeque::new());
    let policy = OwnedField::new("content-security-policy", "~".repeat(len));
    let (mut times, mut small_entries) = (0, 0);
    for number in 0..600 {
        let mut fields = vec![OwnedField::new("server", "example"), numbered(number)];
        fields.extend((number >= first).then(|| policy.clone()));
        let sent = pair.send(&fields);
        times += sent.len() / len;
        small_entries += usize::from(sent.kinds.contains(&StepKind::InsertWithNameReference));
        feedback.push_back(pair.feedback());
        if feedback.len() > delay {
            let due = feedback.pop_front().unwrap();
            pair.encoder.read_decoder_stream(&due).unwrap();
        }
    }
    assert!(small_entries > 4096 / 50 / 2, "the table stood still");
    times
}

#[test]
fn duplicates_keep_a_large_recurring_field_in_the_table() {
    assert_eq!(times_sent(3000, 0, 100, 0), 1);
    assert_eq!(times_sent(800, 0, 100, 5), 1);
    // It is sent when it is refused, twice when it is inserted, and whenever it must drain.
    assert!(times_sent(800, 0, 0, 0) <= 5);
}

#[test]
fn a_large_field_finds_room_in_a_busy_table() {
    for (blocked_streams, delay, most) in [(100, 0, 2), (100, 10, 30), (0, 0, 10), (0, 10, 70)] {
        let times = times_sent(2500, 200, blocked_streams, delay);
        assert!(
            times <= most,
            "{times} times, with {blocked_streams} and {delay}"
        );
    }
}

#[test]
fn entries_that_are_no_longer_used_make_way() {
    let list = |site: usize| -> Vec<_> {
        let field = |number| OwnedField::new("link", format!("{site}{number:0350}"));
        (0..8).map(field).collect()
    };
    for blocked_streams in [0, 100] {
        let mut pair = Pair::new(4096, blocked_streams);
        (0..500).for_each(|_| drop(pair.exchange(&list(1))));
        (0..20).for_each(|_| drop(pair.exchange(&list(2))));
        assert_eq!(pair.exchange(&list(2)).len(), 2 + 8);
    }
}

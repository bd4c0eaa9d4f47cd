//! The peer's settings, the encoder's own cap, and flow control (§3.2.3, §4.3.1, §2.1.3).

use hpack_kit_qpack::{EncodeError, Encoder, ErrorCode, ErrorKind, StepKind};

use crate::support::{Pair, indexed, instruction, numbered};

#[test]
fn no_instruction_is_sent_until_the_settings_allow_a_table() {
    let mut pair = Pair::new(0, 0);
    let sent = pair.send(&[numbered(0), numbered(0)]);
    assert!(sent.instructions.is_empty() && !sent.uses_table());
    assert!(!pair.encoder.insert(numbered(0), &mut Vec::new()));

    let mut pair = Pair::with(pair.encoder, 200, 1);
    let sent = pair.send(&[numbered(0)]);
    assert!(sent.instructions.starts_with(&instruction(0x20, 5, 200)) && sent.uses_table());
}

#[test]
fn a_remembered_capacity_must_be_repeated_unless_it_was_zero() {
    for (first, second, is_valid) in [(0, 9, true), (9, 9, true), (9, 10, false), (9, 0, false)] {
        let mut encoder = Encoder::new();
        encoder.apply_settings(first, 0).unwrap();
        let error = encoder.apply_settings(second, 5).err();
        let expected = (ErrorKind::MaxCapacityChanged, ErrorCode::DecoderStreamError);
        assert_eq!(
            error.map(|error| (error.kind(), error.code())),
            (!is_valid).then_some(expected)
        );
    }
}

#[test]
fn the_capacity_is_the_lower_of_the_peers_maximum_and_the_cap() {
    let cases = [
        (100, 4096, 100),
        (1 << 20, 4096, 4096),
        (1 << 20, 9000, 9000),
    ];
    for (maximum, cap, expected) in cases {
        let mut pair = Pair::new(maximum, 1);
        pair.encoder.set_table_capacity_cap(cap);
        // The Required Insert Count follows the peer's maximum, and so takes several octets.
        (0..700).for_each(|number| drop(pair.exchange(&[numbered(number)])));
        assert_eq!(pair.decoder.table().max_size(), expected);
        assert_eq!(pair.decoder.insert_count(), 700);
    }
}

#[test]
fn the_largest_settings_are_accepted() {
    let (mut encoder, mut section, mut instructions) = (Encoder::new(), Vec::new(), Vec::new());
    encoder.apply_settings(u64::MAX, u64::MAX).unwrap();
    encoder.encode(0, [numbered(0)], &mut section, &mut instructions);
    assert_eq!(section, [0x02, 0x80, 0x10]);
    assert!(instructions.starts_with(&instruction(0x20, 5, 4096)));
}

#[test]
fn a_lower_capacity_waits_until_its_evictions_are_allowed() {
    let mut pair = Pair::new(4096, 10);
    pair.send(&[numbered(0), numbered(1), numbered(2)]);
    pair.encoder.set_table_capacity_cap(60);
    let sent = pair.send(&[numbered(0), numbered(2), numbered(3)]);
    let literal = StepKind::LiteralWithNameReference;
    assert_eq!(sent.kinds, [literal, StepKind::Indexed, literal]);

    pair.acknowledge();
    let sent = pair.exchange(&[numbered(2)]);
    assert_eq!(sent.kinds, [StepKind::SetCapacity, StepKind::Indexed]);
    assert_eq!(pair.decoder.table().len(), 1);

    pair.encoder.set_table_capacity_cap(0);
    assert_eq!(pair.exchange(&[numbered(2)]).instructions, [0x20]);
    pair.encoder.set_table_capacity_cap(4096);
    assert!(pair.exchange(&[numbered(2), numbered(3)]).uses_table());
    assert_eq!(pair.decoder.table().len(), 2);
}

#[test]
fn instructions_are_whole_and_within_the_credit() {
    let fields = [
        indexed("a", "1"),
        indexed("etag", "22"),
        indexed("a", "333"),
    ];
    let unlimited = Pair::new(4096, 1).send(&fields).instructions;
    for credit in 0..=unlimited.len() {
        let mut pair = Pair::new(4096, 1);
        pair.encoder.set_encoder_stream_credit(credit as u64);
        let first = pair.exchange(&fields).instructions;
        assert_eq!(first == unlimited, credit == unlimited.len());
        let second = pair.exchange(&fields).instructions;
        assert!(first.len() + second.len() <= credit);

        pair.encoder.set_encoder_stream_credit(100);
        pair.exchange(&fields);
        assert_eq!(pair.decoder.table().len(), 3);
    }
}

#[test]
fn a_list_over_the_peers_limit_changes_nothing() {
    let (mut pair, mut section, mut instructions) = (Pair::new(4096, 1), vec![7], vec![7]);
    pair.encoder.set_max_list_size(99);
    let fields = [numbered(0), numbered(1)];
    let mut send =
        |encoder: &mut Encoder| encoder.try_encode(0, &fields, &mut section, &mut instructions);
    let error = send(&mut pair.encoder).unwrap_err();
    assert!(matches!(
        error,
        EncodeError::ListTooLarge {
            size: 100,
            limit: 99,
            ..
        }
    ));
    assert_eq!(pair.encoder.insert_count(), 0);
    for limit in [100, 1 << 32] {
        pair.encoder.set_max_list_size(limit);
        assert_eq!(send(&mut pair.encoder), Ok(()));
    }
    assert_eq!(section, [7, 0x03, 0x81, 0x10, 0x11, 0x03, 0x00, 0x81, 0x80]);
}

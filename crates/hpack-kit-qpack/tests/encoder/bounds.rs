//! Memory and work, whatever the peer does (§7.3).

use hpack_kit_qpack::{Encoder, OwnedField};
use hpack_kit_testkit::counting::{allocations_in, bytes_held_by};

use crate::support::{Pair, instruction, numbered};

#[test]
fn nothing_is_allocated_without_a_table() {
    let (mut section, mut instructions) = (Vec::with_capacity(4096), Vec::new());
    let fields = [(":path", "/a"), ("x-name", "1"), ("cookie", "a=b")];
    let allocations = allocations_in(|| {
        let mut encoder = Encoder::new();
        for stream in 0..20 {
            encoder.encode(4 * stream, fields, &mut section, &mut instructions);
            encoder.apply_settings(0, 100).unwrap();
            encoder.read_decoder_stream(&[0x40 | stream as u8]).unwrap();
        }
    });
    assert_eq!((allocations, instructions.len()), (0, 0));
}

#[test]
fn a_busy_encoder_allocates_nothing_once_it_is_warm() {
    let (mut pair, mut section, mut instructions) = (
        Pair::new(1000, 1),
        Vec::with_capacity(999),
        Vec::with_capacity(999),
    );
    let mut allocations = Vec::new();
    for number in 0..400 {
        let fields = [numbered(0), numbered(1 + number / 2)];
        let acknowledgment = instruction(0x80, 7, number as u64);
        allocations.push(allocations_in(|| {
            section.clear();
            instructions.clear();
            pair.encoder
                .encode(number as u64, &fields, &mut section, &mut instructions);
            pair.encoder.read_decoder_stream(&acknowledgment).unwrap();
        }));
    }
    assert_eq!(allocations[100..].iter().sum::<usize>(), 0);
}

#[test]
fn a_peer_that_acknowledges_no_section_costs_bounded_memory() {
    let mut pair = Pair::new(u32::MAX, u32::MAX);
    let (mut with_table, mut feedback) = (0, Vec::new());
    for number in 0..5000 {
        with_table += usize::from(pair.send(&[numbered(0), numbered(number)]).uses_table());
        feedback.extend(pair.feedback());
    }
    assert_eq!(with_table, 1024);
    assert!(bytes_held_by(pair.encoder.clone()) < 40_000);

    pair.encoder.read_decoder_stream(&feedback).unwrap();
    assert!(pair.send(&[numbered(0)]).uses_table());
    assert!(bytes_held_by(pair.encoder) < 14_000);
}

#[test]
fn a_flood_of_cancellations_costs_bounded_memory() {
    let mut pair = Pair::new(4096, 100);
    for stream in 0..100_000u64 {
        let cancellation = instruction(0x40, 6, stream.wrapping_mul(0x9e37_79b9) % 1_000_000 + 1);
        pair.encoder.read_decoder_stream(&cancellation).unwrap();
    }
    assert!(pair.send_on(2_000_000, &[numbered(0)]).uses_table());
    assert!(bytes_held_by(pair.encoder) < 12_000);
}

#[test]
fn a_long_list_and_a_lowered_cap_leave_no_memory_behind() {
    let mut pair = Pair::new(1 << 20, 1);
    pair.encoder.set_table_capacity_cap(1 << 20);
    pair.exchange(&(0..5000).map(numbered).collect::<Vec<_>>());
    pair.encoder.set_table_capacity_cap(0);
    pair.exchange(&[numbered(0)]);
    assert!(bytes_held_by(pair.encoder) < 2000);
}

/// So many entries that work in proportion to their square would take minutes.
const MANY: usize = 30_000;

/// A pair whose table has room for one more than `MANY` entries, and the list that has those.
fn pair_with_many_entries() -> (Pair, Vec<OwnedField>) {
    let capacity = 50 * (MANY as u32 + 1);
    let mut pair = Pair::new(capacity, 1);
    pair.encoder.set_table_capacity_cap(capacity);
    pair.decoder.set_max_list_size(u32::MAX);
    let list: Vec<_> = (0..MANY).map(numbered).collect();
    pair.exchange(&list);
    (pair, list)
}

#[test]
fn a_long_list_is_not_read_again_for_each_duplicate() {
    let (mut pair, mut list) = pair_with_many_entries();
    pair.exchange(&[numbered(MANY)]);
    list.push(numbered(MANY + 1));
    pair.exchange(&list);
    // By now the new field has taken the place of the one that is not in the list.
    (0..3).for_each(|_| drop(pair.exchange(&list)));
    assert!(pair.exchange(&list).instructions.is_empty());
    let newcomer = numbered(MANY + 1);
    let table = pair.encoder.table();
    assert!(table.iter().any(|entry| entry.value() == newcomer.value()));
}

#[test]
fn a_large_table_is_not_searched_for_room_for_each_field() {
    let (mut pair, mut list) = pair_with_many_entries();
    pair.exchange(&[numbered(MANY)]);
    // This section is not acknowledged, so its entries cannot make room.
    pair.send(&[numbered(MANY)]);
    list.extend((MANY + 1..2 * MANY).map(numbered));
    assert!(pair.send(&list).instructions.is_empty());
}

//! Each row of `docs/nghttp2-differences.md`.

use fastrand::Rng;
use hpack_kit::{ErrorKind, integer};

use crate::readers::Readers;

/// Our refusal, if any, and whether nghttp2 accepts.
fn verdicts(mut readers: Readers, block: &[u8]) -> (Option<ErrorKind>, bool) {
    let verdicts = readers.read(block, &mut Rng::with_seed(0));
    (verdicts.ours.err(), verdicts.theirs.is_some())
}

fn literal(value_len: usize) -> Vec<u8> {
    let mut block = b"\x40\x01a".to_vec();
    integer::encode(value_len as u64, 7, 0, &mut block);
    [block, vec![b'v'; value_len]].concat()
}

#[test]
fn only_nghttp2_refuses_a_string_over_64_kib() {
    assert_eq!(verdicts(Readers::new(0), &literal(65_536)), (None, true));
    assert_eq!(verdicts(Readers::new(0), &literal(65_537)), (None, false));
}

#[test]
fn only_we_limit_the_list() {
    let block = [literal(4000), vec![0xbe; 65]].concat();
    assert_eq!(
        verdicts(Readers::new(0), &block),
        (Some(ErrorKind::ListTooLarge), true)
    );
}

#[test]
fn only_we_cap_the_block() {
    let mut readers = Readers::new(0);
    readers.ours.set_max_block_size(100);
    assert_eq!(
        verdicts(readers, &[0x20; 101]),
        (Some(ErrorKind::BlockTooLarge), true)
    );
}

/// Not a difference, but where one would be expected: §5.1 leaves this limit to each.
#[test]
fn both_take_five_continuation_octets_and_no_more() {
    assert_eq!(
        verdicts(Readers::new(0), b"\x3f\x80\x80\x80\x80\x00"),
        (None, true)
    );
    assert_eq!(
        verdicts(Readers::new(0), b"\x3f\x80\x80\x80\x80\x80\x00"),
        (Some(ErrorKind::IntegerOverflow), false)
    );
}

fn lowered_to(size: u32) -> Readers {
    let mut readers = Readers::new(0);
    readers.allow(size);
    readers.allow(4096);
    readers
}

#[test]
fn only_nghttp2_wants_the_lowest_size_in_the_first_update() {
    assert_eq!(verdicts(lowered_to(10), b"\x2a\x2b\x82"), (None, true));
    assert_eq!(verdicts(lowered_to(10), b"\x2b\x2a\x82"), (None, false));
}

#[test]
fn both_refuse_an_empty_block_that_owes_an_update() {
    assert_eq!(
        verdicts(lowered_to(10), b""),
        (Some(ErrorKind::MissingSizeUpdate), false)
    );
}

//! Each row of `docs/nghttp2-differences.md`.

use fastrand::Rng;
use hpack_kit::{ErrorKind, integer};

use crate::decoders::Decoders;

/// Our refusal, if any, and whether nghttp2 accepts.
fn outcomes(mut decoders: Decoders, block: &[u8]) -> (Option<ErrorKind>, bool) {
    let outcomes = decoders.read(block, &mut Rng::with_seed(0));
    (outcomes.ours.err(), outcomes.theirs.is_some())
}

fn literal(value_len: usize) -> Vec<u8> {
    let mut block = b"\x40\x01a".to_vec();
    integer::encode(value_len as u64, 7, 0, &mut block);
    [block, vec![b'v'; value_len]].concat()
}

#[test]
fn only_nghttp2_refuses_a_string_over_64_kib() {
    assert_eq!(outcomes(Decoders::new(0), &literal(65_536)), (None, true));
    assert_eq!(outcomes(Decoders::new(0), &literal(65_537)), (None, false));
}

#[test]
fn only_we_limit_the_list() {
    let block = [literal(4000), vec![0xbe; 65]].concat();
    assert_eq!(
        outcomes(Decoders::new(0), &block),
        (Some(ErrorKind::ListTooLarge), true)
    );
}

#[test]
fn only_we_cap_the_block() {
    let mut decoders = Decoders::new(0);
    decoders.ours.set_max_block_size(100);
    assert_eq!(
        outcomes(decoders, &[0x20; 101]),
        (Some(ErrorKind::BlockTooLarge), true)
    );
}

/// The two agree here, although §5.1 lets each implementation choose this limit.
#[test]
fn both_take_five_continuation_octets_and_no_more() {
    assert_eq!(
        outcomes(Decoders::new(0), b"\x3f\x80\x80\x80\x80\x00"),
        (None, true)
    );
    assert_eq!(
        outcomes(Decoders::new(0), b"\x3f\x80\x80\x80\x80\x80\x00"),
        (Some(ErrorKind::IntegerOverflow), false)
    );
}

fn lowered_to(size: u32) -> Decoders {
    let mut decoders = Decoders::new(0);
    decoders.allow(size);
    decoders.allow(4096);
    decoders
}

#[test]
fn only_nghttp2_wants_the_lowest_size_in_the_first_update() {
    assert_eq!(outcomes(lowered_to(10), b"\x2a\x2b\x82"), (None, true));
    assert_eq!(outcomes(lowered_to(10), b"\x2b\x2a\x82"), (None, false));
}

#[test]
fn both_refuse_an_empty_block_that_owes_an_update() {
    assert_eq!(
        outcomes(lowered_to(10), b""),
        (Some(ErrorKind::MissingSizeUpdate), false)
    );
}

//! Blocks that are made to cost much: each ends in the right error, within a little memory.

use hpack_kit::ErrorKind::{self, *};
use hpack_kit::{DEFAULT_MAX_LIST_SIZE, Decoder, Encoder, Field, Indexing, integer};
use hpack_kit_testkit::counting::bytes_allocated_in;

use crate::{KIB, WHOLE};

const MILLION: usize = 1_000_000;
const LIST_LIMIT: usize = DEFAULT_MAX_LIST_SIZE as usize;
const PLAIN: u8 = 0;
const HUFFMAN: u8 = 0x80;

/// `opening`, and a string of zero octets. Five of those are the Huffman code of eight `0`.
fn with_string(opening: &[u8], coding: u8, len: usize) -> Vec<u8> {
    let mut block = opening.to_vec();
    integer::encode(len as u64, 7, coding, &mut block);
    [block, vec![0; len]].concat()
}

/// The fault, if any. No more than the list limit may be delivered, and `most` bytes allocated.
#[track_caller]
fn fault(
    decoder: &mut Decoder,
    block: &[u8],
    fragment_len: usize,
    most: usize,
) -> Option<ErrorKind> {
    let (mut delivered, mut outcome) = (0, Ok(()));
    let bytes = bytes_allocated_in(|| {
        outcome = block
            .chunks(fragment_len)
            .try_for_each(|part| decoder.decode_fragment(part, |field| delivered += field.size()))
            .and_then(|()| decoder.decode(&[], |_| {}));
    });
    assert!(delivered <= LIST_LIMIT, "{delivered} octets delivered");
    assert!(bytes <= most, "{bytes} bytes allocated");
    outcome.err().map(|error| error.kind())
}

#[test]
fn a_million_references_to_a_large_entry() {
    let mut decoder = Decoder::new();
    let block = [with_string(b"\x44", PLAIN, 4000), vec![0xbe; MILLION]].concat();
    assert_eq!(
        fault(&mut decoder, &block, WHOLE, 16 * KIB),
        Some(ListTooLarge)
    );
    assert_eq!(
        decoder.decode_to_vec(b"\xbe").unwrap()[0].value(),
        [0; 4000]
    );
}

#[test]
fn a_million_empty_fields() {
    let mut decoder = Decoder::new();
    let block = b"\x40\0\0\0\0\0".repeat(MILLION / 2);
    assert_eq!(
        fault(&mut decoder, &block, WHOLE, 16 * KIB),
        Some(ListTooLarge)
    );
    assert_eq!(decoder.table().len(), 4096 / 32);
}

#[test]
fn a_million_size_updates() {
    let block = b"\x20\x3f\xe1\x1f".repeat(MILLION / 2);
    assert_eq!(fault(&mut Decoder::new(), &block, WHOLE, 0), None);
}

#[test]
fn an_integer_that_never_ends() {
    for opening in [
        &b"\xff"[..],
        b"\x7f",
        b"\x3f",
        b"\x0f",
        b"\x00\x7f",
        b"\x04\xff",
    ] {
        for (filler, fragment_len) in [(0x80, WHOLE), (0x80, 1), (0xff, WHOLE), (0xff, 1)] {
            let block = [opening, &[filler; 1000]].concat();
            assert_eq!(
                fault(&mut Decoder::new(), &block, fragment_len, KIB),
                Some(IntegerOverflow)
            );
        }
    }
}

#[test]
fn a_string_that_claims_2_gib() {
    for (opening, coding) in [
        (0x40, PLAIN),
        (0x40, HUFFMAN),
        (0x04, PLAIN),
        (0x04, HUFFMAN),
    ] {
        let mut block = vec![opening];
        integer::encode(1 << 31, 7, coding, &mut block);
        block.extend([0; 5]);
        assert_eq!(
            fault(&mut Decoder::new(), &block, WHOLE, KIB),
            Some(Truncated)
        );
    }
}

#[test]
fn fragments_that_never_finish_meet_the_default_cap() {
    let (mut decoder, frame) = (Decoder::new(), [0; 16 * KIB]);
    decoder
        .decode_fragment(b"\x44\x7f\xff\xff\xff\xff\x07", |_| {})
        .unwrap();
    let bytes = bytes_allocated_in(|| {
        let error = (0..KIB).find_map(|_| decoder.decode_fragment(&frame, |_| {}).err());
        let error = error.unwrap();
        assert_eq!(
            (error.kind(), error.offset()),
            (BlockTooLarge, 16 * KIB * KIB)
        );
    });
    assert!(bytes <= 4 * LIST_LIMIT, "{bytes}");
}

#[test]
fn a_field_too_large_to_deliver_or_store_is_not_buffered() {
    for opening in [0x44, 0x04] {
        for (coding, fragment_len) in [
            (PLAIN, WHOLE),
            (PLAIN, 1000),
            (HUFFMAN, WHOLE),
            (HUFFMAN, 1000),
        ] {
            let mut decoder = Decoder::new();
            decoder.set_max_list_size(4096);
            decoder.decode(b"\x44\x01a", |_| {}).unwrap();
            let block = with_string(&[opening], coding, 300_000);
            assert_eq!(
                fault(&mut decoder, &block, fragment_len, 32 * KIB),
                Some(ListTooLarge)
            );
            assert_eq!(decoder.table().is_empty(), opening == 0x44);
        }
    }
}

/// Reading or copying the field from its start for each octet would take 20 GB of work.
#[test]
fn one_octet_fragments_take_linear_work() {
    for (coding, len) in [(PLAIN, 200_000), (HUFFMAN, 150_000)] {
        let block = with_string(b"\x04", coding, len);
        assert_eq!(fault(&mut Decoder::new(), &block, 1, 4 * LIST_LIMIT), None);
    }
}

#[test]
fn a_table_sized_name_copied_by_two_octet_literals() {
    for table_size in [4096, 1024 * KIB] {
        let name = with_string(b"\x40", PLAIN, table_size - 32);
        let block = [name, vec![0], b"\x7e\x00".repeat(MILLION)].concat();
        let mut decoder = Decoder::with_table_size(table_size as u32);
        assert_eq!(
            fault(&mut decoder, &block, WHOLE, 8 * table_size),
            Some(BlockTooLarge)
        );
        // It is the copies that count, long before the block's own octets would.
        assert!(decoder.failure().unwrap().offset() < table_size + 10_000);
    }
}

#[test]
fn a_seesawing_table_size_does_not_copy_the_table_for_each_block() {
    const SIZE: u32 = 1 << 20;
    let (mut encoder, mut decoder) = (
        Encoder::with_table_size(SIZE),
        Decoder::with_table_size(SIZE),
    );
    let mut wire = Vec::new();
    let mut send = |numbers: std::ops::Range<u32>| {
        for number in numbers {
            encoder.set_allowed_table_size(SIZE / 16);
            encoder.set_allowed_table_size(SIZE);
            wire.clear();
            let value = [number.to_be_bytes(); 100];
            let field = Field::new("a", value.as_flattened());
            encoder.encode([field.with_indexing(Indexing::Index)], &mut wire);
            decoder.decode(&wire, |_| {}).unwrap();
        }
    };
    send(0..1000);
    let bytes = bytes_allocated_in(|| send(1000..2000));
    assert!(bytes <= SIZE as usize, "{bytes}");
}

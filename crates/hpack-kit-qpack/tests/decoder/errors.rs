//! Each fatal error, with its code, place and value, wherever the input is cut.

use hpack_kit_qpack::ErrorKind::*;
use hpack_kit_qpack::{Decoder, Error, ErrorKind};

use crate::support::*;

/// Its table has room for two entries, and holds those with absolute indices 1 and 2.
fn decoder() -> Decoder {
    decoder_with(100, 0, 3)
}

/// The octets that [`decoder`] has read of its encoder stream.
const READ: u64 = 14;

#[track_caller]
fn check(decoder: &mut Decoder, error: Error, code: u64, expected: (ErrorKind, u64, u64)) {
    assert_eq!(
        (error.kind(), error.offset(), error.value().unwrap()),
        expected
    );
    assert_eq!((u64::from(error.code()), error.is_fatal()), (code, true));
    assert_eq!(decoder.failure(), Some(error));
    for later in [
        status(decoder, 8, &[0, 0]).err(),
        decoder.read_encoder_stream(&[]).err(),
    ] {
        let later = later.unwrap();
        assert_eq!(
            (later.kind(), later.code(), later.value()),
            (Failed, error.code(), None)
        );
    }
}

#[track_caller]
fn section_fails(section: &str, expected: (ErrorKind, u64, u64)) {
    for pieces in every_cut(&hex(section)) {
        let decoder = &mut decoder();
        let error = decode_pieces(decoder, 4, &pieces).1.unwrap_err();
        check(decoder, error, 0x200, expected);
    }
}

#[track_caller]
fn instructions_fail(instructions: &str, (kind, offset, value): (ErrorKind, u64, u64)) {
    for pieces in every_cut(&hex(instructions)) {
        let decoder = &mut decoder();
        let result = pieces
            .iter()
            .try_for_each(|piece| decoder.read_encoder_stream(piece));
        check(
            decoder,
            result.unwrap_err(),
            0x201,
            (kind, READ + offset, value),
        );
    }
}

#[test]
fn a_static_index_past_the_table() {
    section_fails("0000 d1 ff24", (BadStaticIndex, 3, 99));
    section_fails("0000 5f54 00", (BadStaticIndex, 2, 99));
    instructions_fail("00 ff24 00", (BadStaticIndex, 1, 99));
    // Its low 32 bits are 1.
    section_fails("0000 ffc2ffffff0f", (BadStaticIndex, 2, (1 << 32) + 1));
}

#[test]
fn a_reference_at_or_above_the_required_insert_count() {
    // The count is 2, though entry 2 is there.
    section_fails("0300 10", (BadDynamicIndex, 2, 0));
    section_fails("0300 0000", (BadDynamicIndex, 2, 0));
    section_fails("0301 80", (BadDynamicIndex, 2, 0));
    section_fails("0301 4000", (BadDynamicIndex, 2, 0));
    section_fails("0002 80", (BadDynamicIndex, 2, 0));
}

#[test]
fn a_reference_before_the_first_entry() {
    section_fails("0400 83", (BadDynamicIndex, 2, 3));
    section_fails("0400 4300", (BadDynamicIndex, 2, 3));
    instructions_fail("03", (BadDynamicIndex, 0, 3));
    instructions_fail("8300", (BadDynamicIndex, 0, 3));
}

#[test]
fn a_section_refers_to_an_evicted_entry() {
    for section in ["0400 82", "0400 4200", "0482 10", "0482 0000"] {
        section_fails(section, (EvictedEntry, 2, 0));
    }
}

#[test]
fn an_instruction_refers_to_an_evicted_entry() {
    instructions_fail("02", (EvictedEntry, 0, 0));
    instructions_fail("8200", (EvictedEntry, 0, 0));
    instructions_fail("20 3f45 00", (EvictedEntry, 3, 2));
}

#[test]
fn a_capacity_above_the_maximum() {
    instructions_fail("3f45 3f46", (CapacityTooLarge, 2, 101));
    instructions_fail("3fe1ffffff0f", (CapacityTooLarge, 0, 1 << 32));
    let error = Decoder::default().read_encoder_stream(&[0x20, 0x21]);
    assert_eq!(error.unwrap_err().offset(), 1);
}

#[test]
fn an_entry_larger_than_the_capacity() {
    // These are refused by their lengths alone.
    instructions_fail("5f26", (EntryTooLarge, 0, 101));
    instructions_fail("4161 44", (EntryTooLarge, 0, 101));
    instructions_fail("c1 ff9501", (EntryTooLarge, 0, 101));
    // At a capacity of 40: `:path` and four octets, raw and coded.
    instructions_fail("3f09 c104 30303030", (EntryTooLarge, 2, 41));
    instructions_fail("3f09 c183 00000f", (EntryTooLarge, 2, 41));
    let error = Decoder::new(4096, 0).read_encoder_stream(&[0x40, 0x00]);
    assert_eq!(error.unwrap_err().kind(), EntryTooLarge); // The capacity starts at 0.
}

#[test]
fn a_required_insert_count_that_no_encoder_could_write() {
    section_fails("0700", (BadRequiredInsertCount, 0, 7));
    // With no entries yet these stand for 0, for more than a table's worth, and for any count.
    for (max_capacity, encoded) in [(100, 1), (100, 5), (100, 6), (31, 1), (0, 1), (0, 2)] {
        let error = status(&mut Decoder::new(max_capacity, 9), 0, &[encoded, 0]);
        assert_eq!(error.unwrap_err().kind(), BadRequiredInsertCount);
    }
}

#[test]
fn a_base_below_zero() {
    section_fails("0483", (NegativeBase, 1, 3));
    section_fails("0080", (NegativeBase, 1, 0));
}

#[test]
fn an_integer_past_62_bits_or_nine_groups() {
    section_fails("00 7f 81ffffffffffffff3f", (IntegerOverflow, 1, 1 << 62));
    section_fails("0000 ff 808080808080808080 00", (IntegerOverflow, 2, 63));
    section_fails(
        "0000 51 7f 81ffffffffffffff3f",
        (IntegerOverflow, 3, 1 << 62),
    );
    instructions_fail("3f 808080808080808080 00", (IntegerOverflow, 0, 31));
}

#[test]
fn bad_huffman_code() {
    section_fails("0000 d1d1d1d1d1 5184 ffffffff", (BadHuffman, 9, 256));
    section_fails("0000 5181 00", (BadHuffman, 4, 0));
    section_fails("0000 29ff 00", (BadHuffman, 3, 0xff));
    instructions_fail("c184 ffffffff", (BadHuffman, 2, 256));
    instructions_fail("6100 00", (BadHuffman, 1, 0));
}

#[test]
fn a_section_that_ends_too_soon() {
    section_fails("", (Truncated, 0, 1));
    section_fails("00", (Truncated, 0, 1));
    section_fails("0000 d1 ff", (Truncated, 3, 1));
    section_fails("0000 51", (Truncated, 2, 1));
    section_fails("0000 5105 2f61", (Truncated, 2, 3));
    section_fails("0000 2361", (Truncated, 2, 2));
}

#[test]
fn a_message_names_the_cause_and_the_place() {
    let message = |result: Result<(), Error>| result.unwrap_err().to_string();
    assert_eq!(
        message(decoder().read_encoder_stream(&[0x02])),
        "a reference names the evicted entry 0 at offset 14 of the encoder stream"
    );
    assert_eq!(
        message(status(&mut decoder(), 0, &[0, 0, 0x51, 0x02]).map(drop)),
        "a prefix or field line is truncated by at least 2 octets at offset 2 of the field section"
    );
}

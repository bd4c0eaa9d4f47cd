//! Bad blocks: the kind, place and value of each error, and what is left afterwards.

use std::panic::{self, AssertUnwindSafe};

use hpack_kit::{Decoder, ErrorKind};

use crate::support::{decode_fragments, every_cut, octets, owned};

/// Checks `bad` after two good fields, however the block is cut. `offset` counts within `bad`.
#[track_caller]
fn refused(bad: &str, kind: ErrorKind, offset: usize, value: u64) {
    let block = octets(&format!("82 84 {bad}"));
    for fragments in every_cut(&block) {
        let mut decoder = Decoder::new();
        let (fields, outcome) = decode_fragments(&mut decoder, fragments);
        let error = outcome.unwrap_err();
        assert_eq!((error.kind(), error.offset()), (kind, 2 + offset), "{bad}");
        assert_eq!(error.value(), Some(value), "{bad}");
        assert_eq!(fields, owned(&[(":method", "GET"), (":path", "/")]));
        assert!(error.is_fatal());
        assert_eq!(decoder.failure().map(|first| first.kind()), Some(kind));
    }
}

#[test]
fn an_index_outside_both_tables() {
    refused("80", ErrorKind::BadIndex, 0, 0);
    refused("be", ErrorKind::BadIndex, 0, 62);
    refused("ff49", ErrorKind::BadIndex, 0, 200);
}

#[test]
fn a_name_index_outside_both_tables() {
    for literal in ["7e 0161", "0f2f 0161", "1f2f 0161"] {
        refused(literal, ErrorKind::BadIndex, 0, 62);
    }
}

#[test]
fn a_size_update_after_a_field() {
    refused("2a", ErrorKind::MisplacedSizeUpdate, 0, 10);
}

#[test]
fn a_size_update_above_the_setting() {
    let error = Decoder::new()
        .decode_to_vec(&octets("20 3fe21f"))
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::SizeUpdateTooLarge);
    assert_eq!((error.offset(), error.value()), (1, Some(4097)));
}

#[test]
fn an_integer_past_32_bits() {
    let value = 127 + (1 << 32);
    refused("ff 8080808010", ErrorKind::IntegerOverflow, 0, value);
    refused("04 7f 8080808010", ErrorKind::IntegerOverflow, 1, value);
}

#[test]
fn a_block_that_ends_inside_a_field() {
    for start in ["ff", "ff80", "40", "40 0161", "40 0161 0262", "04 7f"] {
        refused(start, ErrorKind::Truncated, 0, 1);
    }
    refused("04 0561", ErrorKind::Truncated, 0, 4);
}

#[test]
fn bad_huffman_code() {
    let (zero_padding, long_padding, end_of_string) = ("8118", "81ff", "84ffffffff");
    for (string, value) in [
        (zero_padding, 0x18),
        (long_padding, 0xff),
        (end_of_string, 256),
    ] {
        refused(&format!("04 {string}"), ErrorKind::BadHuffman, 2, value);
        refused(&format!("00 {string} 00"), ErrorKind::BadHuffman, 2, value);
    }
}

#[test]
fn the_offset_counts_from_the_start_of_the_block() {
    let mut decoder = Decoder::new();
    decoder.decode_to_vec(&octets("82 84 86")).unwrap();
    let error = decoder.decode_to_vec(&octets("82 ff49")).unwrap_err();
    let message = (&error as &dyn std::error::Error).to_string();
    assert!(
        message.contains("200") && message.ends_with(" at offset 1"),
        "{message}"
    );
}

#[test]
fn a_failed_decoder_refuses_every_call() {
    let mut decoder = Decoder::new();
    assert!(decoder.failure().is_none());
    decoder.decode_to_vec(&[0x80]).unwrap_err();
    decoder.set_allowed_table_size(4096);
    let errors = [
        decoder.decode(&[0x82], |_| unreachable!()).unwrap_err(),
        decoder.decode(&[], |_| unreachable!()).unwrap_err(),
        decoder
            .decode_fragment(&[0x82], |_| unreachable!())
            .unwrap_err(),
        decoder
            .try_decode::<()>(&[0x82], |_| unreachable!())
            .unwrap_err(),
        decoder.decode_to_vec(&[0x82]).unwrap_err(),
    ];
    for error in errors {
        assert_eq!(error.kind(), ErrorKind::Failed);
        assert!(error.is_fatal());
    }
    assert_eq!(decoder.failure().unwrap().kind(), ErrorKind::BadIndex);
}

#[test]
fn a_panicking_callback_leaves_the_decoder_failed() {
    let block = octets("40 0161 0162  40 0163 0164");
    for cut in 0..=block.len() {
        let mut decoder = Decoder::new();
        let unwound = panic::catch_unwind(AssertUnwindSafe(|| {
            decoder.decode_fragment(&block[..cut], |_| panic!("the caller's fault"))?;
            decoder.decode(&block[cut..], |_| panic!("the caller's fault"))
        }));
        assert!(unwound.is_err());
        assert!(decoder.failure().is_some());
        assert_eq!(
            decoder.decode_to_vec(&[0x82]).unwrap_err().kind(),
            ErrorKind::Failed
        );
    }
}

#[test]
fn an_integer_padded_past_five_groups() {
    refused("ff 8080808080 00", ErrorKind::IntegerOverflow, 0, 127);
}

#[test]
fn the_largest_integer_wraps_nothing() {
    let largest = u32::MAX.into();
    refused("ff 80ffffff0f", ErrorKind::BadIndex, 0, largest);
    refused("7f c0ffffff0f 00", ErrorKind::BadIndex, 0, largest);
    for string in ["7f 80ffffff0f", "ff 80ffffff0f"] {
        refused(&format!("44 {string}"), ErrorKind::Truncated, 0, largest);
        refused(&format!("40 {string}"), ErrorKind::Truncated, 0, largest);
    }
}

#[test]
fn a_huffman_fault_is_placed_within_its_string() {
    refused("04 83 f8f8 18", ErrorKind::BadHuffman, 4, 0x18);
}

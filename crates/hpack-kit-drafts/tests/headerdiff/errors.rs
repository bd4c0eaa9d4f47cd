//! Every way in which a block is refused.

use hpack_kit_drafts::headerdiff::Decoder;
use hpack_kit_drafts::{Direction, ErrorKind};

use crate::{Link, block, decode, unmarked};

fn decoder() -> Decoder {
    Decoder::with_table_size(Direction::Request, 4)
}

#[track_caller]
fn assert_fatal(
    mut decoder: Decoder,
    wire: &[u8],
    kind: ErrorKind,
    offset: usize,
    value: u64,
) -> String {
    let error = decode(&mut decoder, wire).unwrap_err();
    assert_eq!(
        (error.kind(), error.offset(), error.value()),
        (kind, offset, Some(value))
    );
    assert_eq!(decoder.failure(), Some(error));
    assert_eq!(
        decode(&mut decoder, &block(0, b"")).unwrap_err().kind(),
        ErrorKind::Failed
    );
    error.to_string()
}

#[test]
fn malformed_blocks() {
    use ErrorKind::*;
    assert_fatal(decoder(), b"\0\0\0", Truncated, 0, 1);
    let cases: [(u32, &[u8], _, _, _); 16] = [
        (u32::MAX, b"", Truncated, 4, 1),
        (1, b"\xc0", Truncated, 4, 1),
        (
            1,
            b"\x01\xff\xff\xff\xff\x0f",
            Truncated,
            4,
            u32::MAX.into(),
        ),
        (1, b"\x01\x00ab", TrailingOctets, 6, 2),
        (1, b"\x01\x80\x80\x80\x80\x10", IntegerOverflow, 5, 1 << 32),
        (
            1,
            b"\xff\xff\xff\xff\xff\xff\x0f",
            IntegerOverflow,
            4,
            (1 << 32) + 16446,
        ),
        (1, b"\x80", BadIndex, 4, 0),
        (1, b"\xc0\x01", BadIndex, 4, 65),
        (1, b"\x1f\x07\x00", BadIndex, 4, 37),
        (1, b"\x31\x02\x00", BadIndex, 4, 2),
        (1, b"\x43\x00\x00", BadIndex, 4, 3),
        (2, b"\x21\x01a\x40\x02\x00", BadPrefixLength, 7, 2),
        (1, b"\x21\x05abcde", TableOverflow, 4, 4),
        (2, b"\x21\x03abc\x60\x02\x00", TableOverflow, 9, 4),
        (2, b"\x21\x03abc\x70\x03\x02de", TableOverflow, 9, 4),
        (2, b"\x21\x01a\x31\x00\x05abcde", TableOverflow, 7, 4),
    ];
    for (count, rest, kind, offset, value) in cases {
        assert_fatal(decoder(), &block(count, rest), kind, offset, value);
    }
}

#[test]
fn each_cap_can_be_reached_but_not_passed() {
    let wire = block(2, b"\x20\x02ab\x00\x20\x01c\x00");
    let check = |set: fn(&mut Decoder, u32), needed: u32, kind, offset, words: &str| {
        let (mut enough, mut short) = (decoder(), decoder());
        set(&mut enough, needed);
        assert_eq!(decode(&mut enough, &wire).unwrap().len(), 2);
        set(&mut short, needed - 1);
        let message = assert_fatal(short, &wire, kind, offset, (needed - 1).into());
        assert!(message.contains(words), "{message}");
    };
    check(
        Decoder::set_max_names,
        2,
        ErrorKind::TooManyNames,
        9,
        "1 added names",
    );
    check(
        Decoder::set_max_name_octets,
        3,
        ErrorKind::NamesTooLarge,
        9,
        "name octet limit of 2",
    );
    check(
        Decoder::set_max_entries,
        2,
        ErrorKind::TooManyEntries,
        9,
        "entry limit of 1",
    );
    check(
        Decoder::set_max_block_size,
        13,
        ErrorKind::BlockTooLarge,
        12,
        "block size limit of 12",
    );
}

#[test]
fn the_inflated_size_is_capped() {
    let wire = Link::new(0)
        .with_deflate()
        .send(&[("url", "a".repeat(9997))]);
    let with_cap = |cap| {
        let mut decoder = decoder().with_deflate();
        decoder.set_max_inflated_size(cap);
        decode(&mut decoder, &wire)
    };
    assert_eq!(with_cap(10_000).unwrap().len(), 1);
    let error = with_cap(9999).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InflatedTooLarge);
    assert!(error.to_string().contains("inflated size limit of 9999"));
}

#[test]
fn deflate_must_be_valid_unfinished_and_flushed() {
    let deflated = || decoder().with_deflate();
    assert_fatal(deflated(), &block(0, b"\x07"), ErrorKind::BadDeflate, 4, 7);
    assert_fatal(
        deflated(),
        &block(0, b"\x01\0\0\xff\xff"),
        ErrorKind::BadDeflate,
        8,
        0xff,
    );
    let wire = Link::new(0).with_deflate().send(&[("url", "/")]);
    for len in 0..wire.len() {
        let error = decode(&mut deflated(), &wire[..len]).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Truncated, "{len} octets");
    }
}

#[test]
fn a_list_over_the_limit_still_changes_the_tables() {
    let mut decoder = Decoder::new(Direction::Request);
    decoder.set_max_list_size(40);
    let wire = block(4, b"\x2a\x03abc\x40\x03\x01d\x70\x02\x01e\x20\x01n\x01v");
    let mut delivered = 0;
    let error = decoder.decode(&wire, |_| delivered += 1).unwrap_err();
    assert_eq!(
        (error.kind(), error.offset(), error.value()),
        (ErrorKind::ListTooLarge, 9, Some(38 + 39 + 38 + 34))
    );
    assert_eq!(delivered, 1);
    assert_eq!(
        unmarked(decoder.table()),
        unmarked([("url", "abe"), ("n", "v")])
    );
    assert_eq!(
        decode(&mut decoder, &block(1, b"\x81")).unwrap(),
        unmarked([("n", "v")])
    );
}

/// Copying each of these prefixes would move 800 GB.
#[test]
fn prefixes_are_not_copied_past_the_list_limit() {
    const LEN: usize = 1 << 22;
    let mut decoder = Decoder::with_table_size(Direction::Request, LEN as u32);
    let entry = [&b"\x2a\x80\x80\x80\x02"[..], &vec![b'a'; LEN]].concat();
    let deltas = b"\x40\x80\x80\x80\x02\x00\x70\x80\x80\x80\x02\x00".repeat(100_000);
    let error = decode(&mut decoder, &block(200_001, &[entry, deltas].concat())).unwrap_err();
    assert_eq!(
        (error.kind(), error.value()),
        (ErrorKind::ListTooLarge, Some(200_001 * (LEN as u64 + 35)))
    );
}

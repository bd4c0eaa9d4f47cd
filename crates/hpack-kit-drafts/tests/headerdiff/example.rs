//! Appendix A.3, and the representations that it leaves out.

use hpack_kit_drafts::Direction;
use hpack_kit_drafts::headerdiff::Decoder;

use crate::{Link, block, decode, unmarked};

#[test]
fn appendix_a_3() {
    let agent = ("user-agent", "my-user-agent");
    let first = [
        ("url", "http://www.example.org/my-example/index.html"),
        agent,
        ("x-my-header", "first"),
    ];
    let second = [
        (
            "url",
            "http://www.example.org/my-example/resources/script.js",
        ),
        agent,
        ("x-my-header", "second"),
    ];
    let mut decoder = Decoder::new(Direction::Request);

    let wire = block(3, b"\x2a\x2chttp://www.example.org/my-example/index.html\x2b\x0dmy-user-agent\x20\x0bx-my-header\x05first");
    assert_eq!(decode(&mut decoder, &wire).unwrap(), unmarked(first));
    assert_eq!(unmarked(decoder.table()), unmarked(first));
    assert_eq!(Link::new(4096).send(&first), wire);

    // The draft misprints the length of `second` as 5.
    let wire = block(3, b"\x70\x22\x13resources/script.js\x81\x2f\x17\x06second");
    assert_eq!(decode(&mut decoder, &wire).unwrap(), unmarked(second));
    assert_eq!(
        unmarked(decoder.table()),
        unmarked([second[0], agent, first[2], second[2]])
    );
    assert_eq!(decoder.table_size(), 77);
}

#[test]
fn each_field_sees_the_changes_before_it() {
    let steps: [(&[u8], _); 7] = [
        (b"\x00\x01X\x01a", ("X", "a")),
        (b"\x2f\x16\x03abc", ("X", "abc")),
        (b"\x40\x02\x01d", ("X", "abd")),
        (b"\x60\x03\x00", ("X", "abc")),
        (b"\x31\x00\x0212", ("age", "12")),
        (b"\x71\x00\x04wxyz", ("X", "wxyz")),
        (b"\x80", ("age", "12")),
    ];
    let mut decoder = Decoder::with_table_size(Direction::Response, 6);
    let wire = block(7, &steps.map(|step| step.0).concat());
    assert_eq!(
        decode(&mut decoder, &wire).unwrap(),
        unmarked(steps.map(|step| step.1))
    );
    assert_eq!(
        unmarked(decoder.table()),
        unmarked([("age", "12"), ("X", "wxyz")])
    );
}

#[test]
fn long_indices_start_at_64_and_go_on_past_14_bits() {
    for (index, wire) in [
        (63, &b"\xbf"[..]),
        (64, b"\xc0\x00"),
        (16446, b"\xff\xfe"),
        (16448, b"\xff\xff\x01"),
    ] {
        let mut decoder = Decoder::new(Direction::Response);
        decoder.set_max_entries(20_000);
        decoder.set_max_list_size(u32::MAX);
        decoder
            .decode(&block(index, &b"\x21\x00".repeat(index as usize)), |_| {})
            .unwrap();
        let fields = decode(&mut decoder, &block(2, &[b"\x21\x01z", wire].concat()));
        assert_eq!(fields.unwrap(), unmarked([("age", "z"); 2]));
    }
}

#[test]
fn a_deflated_block_of_no_fields_may_have_a_flush_or_none() {
    let mut decoder = Decoder::new(Direction::Request).with_deflate();
    for rest in [&b""[..], b"\0\0\0\xff\xff"] {
        assert_eq!(decode(&mut decoder, &block(0, rest)), Ok(Vec::new()));
    }
}

//! Checks the nghttp2 wrapper against known octets, since other tests rely on it.

use hpack_kit::{Indexing, OwnedField};
use hpack_kit_testkit::nghttp2::{Deflater, Inflater, List, Table};

#[test]
fn fields_marks_and_tables_cross_the_wrapper() {
    let fields = [
        OwnedField::new("a", ""),
        OwnedField::new("b", "c").with_indexing(Indexing::NeverIndex),
    ];
    let (mut deflater, mut inflater) = (Deflater::new(), Inflater::new());
    deflater.set_allowed_table_size(200).unwrap();
    inflater.set_allowed_table_size(200).unwrap();

    let mut block = Vec::new();
    deflater.encode(&List::new(&fields), &mut block).unwrap();
    assert_eq!(block, b"\x3f\xa9\x01\x40\x01a\x00\x10\x01b\x01c");

    let mut decoded = Vec::new();
    for octet in block.chunks(1) {
        inflater
            .decode_fragment(octet, |field| decoded.push(OwnedField::from(field)))
            .unwrap();
    }
    assert_eq!(inflater.decode_to_vec(&[]).unwrap(), []);
    assert_eq!(decoded, fields);

    let table = Table {
        entries: fields[..1].to_vec(),
        size: 33,
        max_size: 200,
    };
    assert_eq!(deflater.table(), table);
    assert_eq!(inflater.table(), table);
}

#[test]
fn bad_blocks_are_errors() {
    for block in [&b"\x80"[..], b"\x40\x01"] {
        let error = Inflater::new().decode_to_vec(block).unwrap_err();
        assert!(error.to_string().contains("compression"), "{error}");
    }
}

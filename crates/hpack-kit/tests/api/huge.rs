//! Input so long that a count of its bits or symbols passes 32 bits. These are for 32-bit targets:
//! see `docs/conformance.md`.

use hpack_kit::huffman::RFC_7541;
use hpack_kit::{Decoder, integer};

use crate::support::octets;

#[test]
#[ignore = "takes 600 MB"]
fn a_huffman_string_of_170_mb() {
    // Each of these has a code of eight bits.
    let text = b"&*,;XZ&".repeat(170_000_000 / 7);
    let (mut coded, mut decoded) = (Vec::new(), Vec::new());
    RFC_7541.encode(&text, &mut coded);
    RFC_7541.decode(&coded, &mut decoded).unwrap();
    assert!(decoded == text);
}

#[test]
#[ignore = "takes 1.1 GB"]
fn a_field_that_starts_512_mib_into_its_block() {
    let (mut block, last) = (vec![0x04], octets("04 86 a8eb10649cbf"));
    integer::encode(1 << 29, 7, 0, &mut block);
    block.reserve_exact((1 << 29) + last.len());
    block.resize(block.len() + (1 << 29), b'v');
    block.extend(last);

    let mut decoder = Decoder::new();
    decoder.set_max_list_size(u32::MAX);
    // An entry gives the table the spare room that the fastest path needs.
    decoder.decode_to_vec(&octets("44 0161")).unwrap();
    let mut values = Vec::new();
    let outcome = decoder.decode(&block, |field| {
        values.push((field.value().len(), field.value()[..8].to_vec()));
    });
    outcome.unwrap();
    assert_eq!(
        values,
        [(1 << 29, b"vvvvvvvv".into()), (8, b"no-cache".into())]
    );
}

//! The examples of RFC 9204, which are one connection.

use hpack_kit_qpack::{Encoder, Field, HuffmanMode, Indexing};

const AUTHORITY: (&str, &str) = (":authority", "www.example.com");
const CUSTOM: (&str, &str) = ("custom-key", "custom-value");

/// The section and the instructions, in hex.
fn encode(encoder: &mut Encoder, stream: u64, fields: &[Field<'_>]) -> [String; 2] {
    let (mut section, mut instructions) = (Vec::new(), Vec::new());
    encoder.encode(stream, fields, &mut section, &mut instructions);
    [section, instructions].map(hex::encode)
}

fn insert(encoder: &mut Encoder, field: (&str, &str)) -> String {
    let mut instructions = Vec::new();
    assert!(encoder.insert(field, &mut instructions));
    hex::encode(instructions)
}

fn field((name, value): (&'static str, &'static str)) -> Field<'static> {
    Field::new(name, value)
}

#[test]
fn appendix_b_is_encoded_octet_for_octet() {
    let encoder = &mut Encoder::new();
    encoder.set_huffman_mode(HuffmanMode::Never);
    encoder.apply_settings(220, 1).unwrap();
    let state = |encoder: &Encoder| (encoder.table().size(), encoder.known_received_count());

    // B.1
    let path = field((":path", "/index.html")).with_indexing(Indexing::DoNotIndex);
    assert_eq!(
        encode(encoder, 0, &[path]),
        ["0000510b2f696e6465782e68746d6c", ""]
    );

    // B.2
    let instructions = "3fbd01c00f7777772e6578616d706c652e636f6dc10c2f73616d706c652f70617468";
    let fields = [AUTHORITY, (":path", "/sample/path")].map(field);
    assert_eq!(encode(encoder, 4, &fields), ["03811011", instructions]);
    encoder.read_decoder_stream(&[0x84]).unwrap();
    assert_eq!(state(encoder), (106, 2));

    // B.3
    assert_eq!(
        insert(encoder, CUSTOM),
        "4a637573746f6d2d6b65790c637573746f6d2d76616c7565"
    );
    encoder.read_decoder_stream(&[0x01]).unwrap();
    assert_eq!(state(encoder), (160, 3));

    // B.4
    assert_eq!(insert(encoder, AUTHORITY), "02");
    let fields = [AUTHORITY, (":path", "/"), CUSTOM].map(field);
    assert_eq!(encode(encoder, 8, &fields), ["050080c181", ""]);
    assert_eq!(encoder.blocked_streams(), 1);
    encoder.read_decoder_stream(&[0x48]).unwrap();
    assert_eq!((state(encoder), encoder.blocked_streams()), ((217, 3), 0));

    // B.5
    assert_eq!(
        insert(encoder, ("custom-key", "custom-value2")),
        "810d637573746f6d2d76616c756532"
    );
    assert_eq!((state(encoder), encoder.table().len()), ((215, 3), 4));
}

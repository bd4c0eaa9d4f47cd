//! The worked examples of RFC 7541 Appendix C, in both directions.

use hpack_kit::{Decoder, Encoder, Field, HuffmanMode, Indexing, OwnedField, integer};

use crate::support::{assert_in_step, encode, entries, octets, owned};

/// One header list, and the dynamic table after it.
struct Step {
    fields: &'static [(&'static str, &'static str)],
    table: &'static [(&'static str, &'static str)],
    table_size: u32,
}

const REQUESTS: [Step; 3] = [
    Step {
        fields: &[
            (":method", "GET"),
            (":scheme", "http"),
            (":path", "/"),
            (":authority", "www.example.com"),
        ],
        table: &[(":authority", "www.example.com")],
        table_size: 57,
    },
    Step {
        fields: &[
            (":method", "GET"),
            (":scheme", "http"),
            (":path", "/"),
            (":authority", "www.example.com"),
            ("cache-control", "no-cache"),
        ],
        table: &[
            ("cache-control", "no-cache"),
            (":authority", "www.example.com"),
        ],
        table_size: 110,
    },
    Step {
        fields: &[
            (":method", "GET"),
            (":scheme", "https"),
            (":path", "/index.html"),
            (":authority", "www.example.com"),
            ("custom-key", "custom-value"),
        ],
        table: &[
            ("custom-key", "custom-value"),
            ("cache-control", "no-cache"),
            (":authority", "www.example.com"),
        ],
        table_size: 164,
    },
];

const RESPONSES: [Step; 3] = [
    Step {
        fields: &[
            (":status", "302"),
            ("cache-control", "private"),
            ("date", "Mon, 21 Oct 2013 20:13:21 GMT"),
            ("location", "https://www.example.com"),
        ],
        table: &[
            ("location", "https://www.example.com"),
            ("date", "Mon, 21 Oct 2013 20:13:21 GMT"),
            ("cache-control", "private"),
            (":status", "302"),
        ],
        table_size: 222,
    },
    Step {
        fields: &[
            (":status", "307"),
            ("cache-control", "private"),
            ("date", "Mon, 21 Oct 2013 20:13:21 GMT"),
            ("location", "https://www.example.com"),
        ],
        table: &[
            (":status", "307"),
            ("location", "https://www.example.com"),
            ("date", "Mon, 21 Oct 2013 20:13:21 GMT"),
            ("cache-control", "private"),
        ],
        table_size: 222,
    },
    Step {
        fields: &[
            (":status", "200"),
            ("cache-control", "private"),
            ("date", "Mon, 21 Oct 2013 20:13:22 GMT"),
            ("location", "https://www.example.com"),
            ("content-encoding", "gzip"),
            (
                "set-cookie",
                "foo=ASDJKHQKBZXOQWEOPIUAXQWEOIU; max-age=3600; version=1",
            ),
        ],
        table: &[
            (
                "set-cookie",
                "foo=ASDJKHQKBZXOQWEOPIUAXQWEOIU; max-age=3600; version=1",
            ),
            ("content-encoding", "gzip"),
            ("date", "Mon, 21 Oct 2013 20:13:22 GMT"),
        ],
        table_size: 215,
    },
];

#[track_caller]
fn check<const N: usize>(
    max_size: u32,
    indexing: Indexing,
    huffman: HuffmanMode,
    steps: [Step; N],
    blocks: [&str; N],
) {
    let mut encoder = Encoder::with_table_size(max_size);
    encoder.set_huffman_mode(huffman);
    let mut decoder = Decoder::with_table_size(max_size);
    // Of the forms, only this one outlives decoding.
    let mark = if indexing == Indexing::NeverIndex {
        indexing
    } else {
        Indexing::Auto
    };
    for (step, block) in steps.iter().zip(blocks) {
        let fields = |indexing| {
            step.fields
                .iter()
                .map(move |&(name, value)| Field::new(name, value).with_indexing(indexing))
        };
        let expected: Vec<_> = fields(mark).map(OwnedField::from).collect();
        assert_eq!(decoder.decode_to_vec(&octets(block)).unwrap(), expected);
        assert_eq!(entries(decoder.table()), owned(step.table));
        assert_eq!(decoder.table().size(), step.table_size);

        assert_eq!(hex::encode(encode(&mut encoder, fields(indexing))), block);
        assert_in_step(&encoder, &decoder);
    }
}

#[track_caller]
fn check_integer(value: u32, prefix_bits: u8, expected: &[u8]) {
    let mut wire = Vec::new();
    integer::encode(value.into(), prefix_bits, 0, &mut wire);
    assert_eq!(wire, expected);
    assert_eq!(
        integer::decode(expected, prefix_bits),
        Ok((value, expected.len()))
    );
}

#[test]
fn c_1_1_ten_in_a_five_bit_prefix() {
    check_integer(10, 5, &[0x0a]);
}

#[test]
fn c_1_2_1337_in_a_five_bit_prefix() {
    check_integer(1337, 5, &[0x1f, 0x9a, 0x0a]);
}

#[test]
fn c_1_3_42_at_an_octet_boundary() {
    check_integer(42, 8, &[0x2a]);
}

#[test]
fn c_2_1_literal_with_indexing() {
    let step = Step {
        fields: &[("custom-key", "custom-header")],
        table: &[("custom-key", "custom-header")],
        table_size: 55,
    };
    let block = "400a637573746f6d2d6b65790d637573746f6d2d686561646572";
    check(4096, Indexing::Index, HuffmanMode::Never, [step], [block]);
}

#[test]
fn c_2_2_literal_without_indexing() {
    let step = Step {
        fields: &[(":path", "/sample/path")],
        table: &[],
        table_size: 0,
    };
    let block = "040c2f73616d706c652f70617468";
    check(
        4096,
        Indexing::DoNotIndex,
        HuffmanMode::Never,
        [step],
        [block],
    );
}

#[test]
fn c_2_3_literal_never_indexed() {
    let step = Step {
        fields: &[("password", "secret")],
        table: &[],
        table_size: 0,
    };
    let block = "100870617373776f726406736563726574";
    check(
        4096,
        Indexing::NeverIndex,
        HuffmanMode::Never,
        [step],
        [block],
    );
}

#[test]
fn c_2_4_indexed_field() {
    let step = Step {
        fields: &[(":method", "GET")],
        table: &[],
        table_size: 0,
    };
    let block = "82";
    check(4096, Indexing::Index, HuffmanMode::Never, [step], [block]);
}

#[test]
fn c_3_requests_without_huffman() {
    let blocks = [
        "828684410f7777772e6578616d706c652e636f6d",
        "828684be58086e6f2d6361636865",
        "828785bf400a637573746f6d2d6b65790c637573746f6d2d76616c7565",
    ];
    check(4096, Indexing::Index, HuffmanMode::Never, REQUESTS, blocks);
}

#[test]
fn c_4_requests_with_huffman() {
    let blocks = [
        "828684418cf1e3c2e5f23a6ba0ab90f4ff",
        "828684be5886a8eb10649cbf",
        "828785bf408825a849e95ba97d7f8925a849e95bb8e8b4bf",
    ];
    check(4096, Indexing::Index, HuffmanMode::Always, REQUESTS, blocks);
}

#[test]
fn c_5_responses_without_huffman() {
    let blocks = [
        "4803333032580770726976617465611d4d6f6e2c203231204f637420323031332032303a31333a32\
             3120474d546e1768747470733a2f2f7777772e6578616d706c652e636f6d",
        "4803333037c1c0bf",
        "88c1611d4d6f6e2c203231204f637420323031332032303a31333a323220474d54c05a04677a6970\
             7738666f6f3d4153444a4b48514b425a584f5157454f50495541585157454f49553b206d61782d61\
             67653d333630303b2076657273696f6e3d31",
    ];
    check(256, Indexing::Index, HuffmanMode::Never, RESPONSES, blocks);
}

#[test]
fn c_6_responses_with_huffman() {
    let blocks = [
        "488264025885aec3771a4b6196d07abe941054d444a8200595040b8166e082a62d1bff6e919d29ad\
             171863c78f0b97c8e9ae82ae43d3",
        "4883640effc1c0bf",
        "88c16196d07abe941054d444a8200595040b8166e084a62d1bffc05a839bd9ab77ad94e7821dd7f2\
             e6c7b335dfdfcd5b3960d5af27087f3672c1ab270fb5291f9587316065c003ed4ee5b1063d5007",
    ];
    check(256, Indexing::Index, HuffmanMode::Always, RESPONSES, blocks);
}

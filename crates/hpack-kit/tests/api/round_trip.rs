//! Whole connections of arbitrary fields, forms, size changes and cuts.

use hpack_kit::{Decoder, Encoder, HuffmanMode, Indexing, OwnedField};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::support::{assert_in_step, decode_fragments, encode};

/// One header block, and all that is chosen for it.
#[derive(Clone, Debug)]
struct Exchange {
    settings: Vec<u32>,
    huffman: HuffmanMode,
    fields: Vec<OwnedField>,
    fragment_length: usize,
}

/// Mostly strings that repeat, so that both tables are hit.
fn string(common: &'static [&'static str]) -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![
        6 => select(common).prop_map(Vec::from),
        2 => vec(b'a'..=b'c', 0..4),
        1 => vec(b' '..=b'~', 0..300),
        1 => vec(any::<u8>(), 0..40),
    ]
}

fn field() -> impl Strategy<Value = OwnedField> {
    let name = string(&[":method", ":path", "cookie", "authorization", "x-a", "x-b"]);
    let value = string(&["", "GET", "/", "a value of more than twenty octets"]);
    let forms = &[
        Indexing::Auto,
        Indexing::Auto,
        Indexing::Index,
        Indexing::DoNotIndex,
        Indexing::NeverIndex,
    ];
    (name, value, select(forms))
        .prop_map(|(name, value, form)| OwnedField::new(name, value).with_indexing(form))
}

fn exchange() -> impl Strategy<Value = Exchange> {
    let settings =
        prop_oneof![4 => Just(Vec::new()), 1 => vec(prop_oneof![0..300u32, 0..10_000u32], 1..4)];
    let huffman = select(&[
        HuffmanMode::WhenShorter,
        HuffmanMode::Always,
        HuffmanMode::Never,
    ]);
    (
        settings,
        huffman,
        vec(field(), 0..16),
        prop_oneof![1..40usize, Just(usize::MAX)],
    )
        .prop_map(|(settings, huffman, fields, fragment_length)| Exchange {
            settings,
            huffman,
            fields,
            fragment_length,
        })
}

fn send(exchange: &Exchange, encoder: &mut Encoder, decoder: &mut Decoder) {
    for &size in &exchange.settings {
        encoder.set_allowed_table_size(size);
        decoder.set_allowed_table_size(size);
    }
    encoder.set_huffman_mode(exchange.huffman);
    let block = encode(encoder, &exchange.fields);
    let (received, outcome) = decode_fragments(decoder, block.chunks(exchange.fragment_length));
    outcome.unwrap();
    assert_eq!(received.len(), exchange.fields.len());
    for (received, sent) in received.iter().zip(&exchange.fields) {
        assert_eq!(
            (received.name(), received.value()),
            (sent.name(), sent.value())
        );
        assert!(received.is_never_indexed() || !sent.is_never_indexed());
    }
    assert_in_step(encoder, decoder);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(7541),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn fields_arrive_and_tables_agree(exchanges in vec(exchange(), 1..16)) {
        let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
        for exchange in &exchanges {
            send(exchange, &mut encoder, &mut decoder);
        }
    }

    #[test]
    fn a_damaged_block_reads_alike_whole_and_cut(
        exchange in exchange(),
        damage in vec(any::<(usize, u8)>(), 1..4),
    ) {
        let mut block = encode(&mut Encoder::new(), &exchange.fields);
        block.push(0x82);
        for (place, octet) in damage {
            let place = place % block.len();
            block[place] = octet;
        }
        let read = |fragment_length| {
            let (fields, outcome) = decode_fragments(&mut Decoder::new(), block.chunks(fragment_length));
            (fields, outcome.map_err(|error| (error.kind(), error.offset(), error.value())))
        };
        prop_assert_eq!(read(exchange.fragment_length.min(7)), read(usize::MAX));
    }
}

//! A block decodes alike wherever its frames happen to end.

use hpack_kit::{Decoder, Encoder, ErrorKind, Field, HuffmanMode, Indexing, OwnedField};

use crate::support::{assert_in_step, decode_fragments, encode, every_cut, octets, owned};

#[test]
fn every_representation_survives_any_cut() {
    let long = "v".repeat(200);
    let fields = [
        Field::new(":method", "GET"),
        Field::new("x-new", &long).with_indexing(Indexing::Index),
        Field::new("x-new", "").with_indexing(Indexing::DoNotIndex),
        Field::new("", "secret").with_indexing(Indexing::NeverIndex),
        Field::new("x-new", &long),
    ];
    for mode in [HuffmanMode::Always, HuffmanMode::Never] {
        let mut encoder = Encoder::new();
        encoder.set_huffman_mode(mode);
        encoder.set_allowed_table_size(0);
        encoder.set_allowed_table_size(1000);
        let block = encode(&mut encoder, fields);
        let whole = Decoder::new().decode_to_vec(&block).unwrap();
        assert_eq!(whole.len(), fields.len());
        for fragments in every_cut(&block) {
            let mut decoder = Decoder::new();
            let (decoded, outcome) = decode_fragments(&mut decoder, fragments);
            outcome.unwrap();
            assert_eq!(decoded, whole);
            assert_in_step(&encoder, &decoder);
        }
    }
}

/// Whole fields take shortcuts that depend on their first two octets and on the name's length.
#[test]
fn every_opening_decodes_alike_whole_and_an_octet_at_a_time() {
    let names = (0..260).map(|n| OwnedField::new(vec![n as u8; n % 41], n.to_string()));
    let entries = names.map(|field| field.with_indexing(Indexing::Index));
    let mut primed = Decoder::with_table_size(1 << 15);
    let block = encode(&mut Encoder::with_table_size(1 << 15), entries);
    primed.decode(&block, |_| {}).unwrap();
    let openings = (0..=0xff).flat_map(|first| match first {
        0x0f | 0x1f | 0x7f | 0xff => (0..=0xff).map(|second| vec![first, second]).collect(),
        _ => vec![vec![first]],
    });
    let values = ["03 616263", "82 1c64", "00 02 6162", "80"].map(octets);
    let mut valid = 0;
    for opening in openings {
        for value in &values {
            let block = [&[0x82; 8][..], &opening, value, &[0xbe]].concat();
            let (mut whole, mut cut) = (primed.clone(), primed.clone());
            let decoded = decode_fragments(&mut whole, [&block[..]]);
            assert_eq!(decoded, decode_fragments(&mut cut, block.chunks(1)));
            assert_eq!(whole.table().size(), cut.table().size());
            valid += usize::from(decoded.1.is_ok());
        }
    }
    assert!(valid > 1500, "{valid}");
}

#[test]
fn a_field_is_delivered_with_its_last_octet() {
    let mut decoder = Decoder::new();
    let mut counts = Vec::new();
    for octet in octets("82 40 0161 0162 be") {
        let mut count = 0;
        decoder.decode_fragment(&[octet], |_| count += 1).unwrap();
        decoder.decode_fragment(&[], |_| unreachable!()).unwrap();
        counts.push(count);
    }
    decoder.decode(&[], |_| unreachable!()).unwrap();
    assert_eq!(counts, [1, 0, 0, 0, 0, 1, 1]);
}

#[test]
fn a_size_update_opens_a_block_and_not_a_fragment() {
    let mut decoder = Decoder::new();
    let (fields, outcome) = decode_fragments(&mut decoder, [&[][..], &[0x20], &[0x2a], &[0x82]]);
    outcome.unwrap();
    assert_eq!(fields, owned(&[(":method", "GET")]));
    let (_, outcome) = decode_fragments(&mut decoder, [&[0x82][..], &[0x20]]);
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::MisplacedSizeUpdate);
}

/// Work that began again with each fragment would take minutes here.
#[test]
fn a_huge_field_arrives_an_octet_at_a_time() {
    let field = OwnedField::new("n".repeat(100_000), "v".repeat(100_000));
    let block = encode(&mut Encoder::new(), [&field]);
    let (fields, outcome) = decode_fragments(&mut Decoder::new(), block.chunks(1));
    outcome.unwrap();
    assert!(fields == [field]);
}

//! What a `MessageDecoder` allocates and holds.

use hpack_kit::http::MessageDecoder;
use hpack_kit::{Encoder, Field, Indexing};
use hpack_kit_testkit::counting::{allocations_in, bytes_held_by};

use crate::KIB;
use crate::traffic::{Kind, List};

/// The blocks of one connection, without their pseudo-header fields.
fn blocks(lists: &[List], indexing: Indexing) -> Vec<Vec<u8>> {
    let mut encoder = Encoder::new();
    let encode = |list: &List| {
        let regular = list.iter().filter(|(name, _)| !name.starts_with(':'));
        let fields = regular.map(|(name, value)| Field::new(name, value).with_indexing(indexing));
        let mut block = Vec::new();
        encoder.encode(fields, &mut block);
        block
    };
    lists.iter().map(encode).collect()
}

/// The table is full of small entries, and then the longest list whose map is kept recurs.
fn steady() -> Vec<List> {
    let mut lists = Kind::TinyFields.lists(100);
    let list: List = ('a'..='x').map(|name| (name.into(), "v".into())).collect();
    lists.extend(vec![list; 5]);
    lists
}

fn held_after(blocks: &[Vec<u8>]) -> usize {
    let mut decoder = MessageDecoder::new();
    for block in blocks {
        decoder.decode_headers(block).unwrap();
    }
    bytes_held_by(decoder)
}

#[test]
fn a_new_decoder_allocates_nothing() {
    assert_eq!(allocations_in(|| drop(MessageDecoder::new())), 0);
}

#[test]
fn a_warm_decoder_allocates_only_the_map() {
    // It has a path, an authority and a field from the table, and a literal that adds no entry.
    let first = b"\x82\x87\x44\x02/a\x41\x06a.test\x40\x03x-a\x011\x0f\x0d\x0212";
    let later = b"\x82\x87\xc0\xbf\xbe\x0f\x0d\x0234";
    let mut decoder = MessageDecoder::new();
    decoder.decode_request(first).unwrap();
    decoder.decode_request(later).unwrap();
    let decode = |_| drop(decoder.decode_request(later).unwrap());
    assert_eq!(allocations_in(|| (0..2000).for_each(decode)), 2 * 2000);
}

#[test]
fn what_it_holds_is_bounded_by_the_table() {
    let flood = vec![Kind::TinyFields.lists(500).concat()];
    for (lists, limit) in [
        (Kind::Ordinary.lists(1000), 20 * KIB),
        (Kind::Cookies(3000).lists(100), 20 * KIB),
        (Kind::Cookies(17_000).lists(100), 20 * KIB),
        (Kind::TinyFields.lists(1000), 28 * KIB),
        (flood, 28 * KIB),
        (steady(), 28 * KIB),
    ] {
        for indexing in [Indexing::Index, Indexing::Auto, Indexing::DoNotIndex] {
            let bytes = held_after(&blocks(&lists, indexing));
            assert!(bytes <= limit, "{bytes}");
        }
    }
}

#[test]
fn it_holds_nothing_of_a_never_indexed_value() {
    let lists = [vec![("cookie".to_owned(), "a=1".to_owned())]];
    let block = &blocks(&lists, Indexing::NeverIndex)[0];
    let mut decoder = MessageDecoder::new();
    decoder.decode_headers(b"\x5c\x011\x0f\x0d\x012").unwrap();
    let secret = decoder.decode_headers(block).unwrap()["cookie"].clone();
    // Dropping the value frees its octets, so the decoder had no share in them.
    assert!(bytes_held_by(secret) > size_of::<http::HeaderValue>());
}

#[test]
fn emptying_the_table_frees_the_cache() {
    let mut blocks = blocks(&steady(), Indexing::Index);
    blocks.push(vec![0x20]);
    let bytes = held_after(&blocks);
    assert!(bytes <= 5 * KIB + KIB / 2, "{bytes}");
}

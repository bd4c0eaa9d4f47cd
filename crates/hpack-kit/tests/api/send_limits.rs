//! Sending within the peer's list limit, and within a buffer.

use hpack_kit::{Decoder, EncodeError, Encoder, HuffmanMode, Indexing, OwnedField};

use crate::support::{assert_in_step, encode};

#[test]
fn a_list_over_the_limit_changes_nothing_and_the_size_update_is_still_sent() {
    let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
    encoder.set_allowed_table_size(100);
    decoder.set_allowed_table_size(100);
    encoder.set_max_list_size(68);
    let mut wire = vec![0xee];
    let error = encoder
        .try_encode([("a", "1"), ("b", "22")], &mut wire)
        .unwrap_err();
    assert_eq!(
        error.to_string(),
        "a header list of 69 octets passes the peer's limit of 68"
    );
    assert_eq!(
        encoder.encode_to_slice([("a", "1"), ("b", "22")], &mut [0; 99]),
        Err(error)
    );
    assert_eq!(wire, [0xee]);

    encoder
        .try_encode([("a", "1"), ("b", "2")], &mut wire)
        .unwrap();
    decoder.decode(&wire[1..], |_| {}).unwrap();
    assert_in_step(&encoder, &decoder);
}

#[test]
fn the_limit_counts_crumbs_as_the_peer_does() {
    let cookie = [("cookie", "id=0123456789abcdef0; seen=2020-01-01T0000")];
    for (limit, fits) in [(115, false), (116, true)] {
        let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
        encoder.set_split_cookies(true);
        encoder.set_max_list_size(limit);
        decoder.set_max_list_size(limit);
        let block = encode(&mut encoder.clone(), cookie);
        assert_eq!(decoder.decode(&block, |_| {}).is_ok(), fits);
        assert_eq!(encoder.try_encode(cookie, &mut Vec::new()).is_ok(), fits);
    }
}

#[test]
fn a_vec_that_holds_the_block_does_not_grow() {
    let mut wire = Vec::with_capacity(16_384);
    Encoder::new().encode([("x-large", "0".repeat(20_000))], &mut wire);
    assert!(wire.len() > 12_500);
    assert_eq!(wire.capacity(), 16_384);
}

fn random_field(random: &mut fastrand::Rng) -> OwnedField {
    use Indexing::{Auto, DoNotIndex, Index, NeverIndex};
    let names = [
        "",
        "a",
        "cookie",
        "cookie",
        ":path",
        "authorization",
        "x-\u{e9}\u{e9}",
    ];
    let parts = ["", "; ", "0123456789", "0123456789", "\u{1}\u{e9}", "{}"];
    let (count, kinds) = (
        [0, 1, 3, 12, 40, 300][random.usize(..6)],
        random.usize(3..=6),
    );
    let value: String = (0..count).map(|_| parts[random.usize(..kinds)]).collect();
    OwnedField::new(names[random.usize(..names.len())], value)
        .with_indexing([Auto, Auto, Index, DoNotIndex, NeverIndex][random.usize(..5)])
}

fn change_a_setting(encoder: &mut Encoder, random: &mut fastrand::Rng) {
    use HuffmanMode::{Always, Never, WhenShorter};
    match random.u8(..8) {
        0 => encoder.set_huffman_mode([Always, Never, WhenShorter][random.usize(..3)]),
        1 => encoder.set_huffman_min_len(random.u32(..12)),
        2 => encoder.set_split_cookies(random.bool()),
        3 => encoder.set_allowed_table_size([0, 200, 4096, 65_536, u32::MAX][random.usize(..5)]),
        _ => {}
    }
}

#[test]
fn the_bound_holds_and_a_slice_gets_the_same_block_or_changes_nothing() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut to_vec = Encoder::new();
    to_vec.set_table_size_cap(u32::MAX);
    let mut to_slice = to_vec.clone();
    for _ in 0..3000 {
        for _ in 0..2 {
            change_a_setting(&mut to_vec, &mut random.clone());
            change_a_setting(&mut to_slice, &mut random);
        }
        let fields: Vec<_> = (0..random.usize(..4))
            .map(|_| random_field(&mut random))
            .collect();
        let bound = to_vec.block_len_bound(&fields);
        let mut block = Vec::with_capacity(bound);
        to_vec.encode(&fields, &mut block);
        assert_eq!(block.capacity(), bound);

        let mut buffer = vec![0xee; [block.len(), bound, bound + 200][random.usize(..3)]];
        if let Some(short) = block.len().checked_sub(1) {
            let refused = to_slice.encode_to_slice(&fields, &mut buffer[..short]);
            let Err(EncodeError::BufferTooSmall { needed, .. }) = refused else {
                panic!("{refused:?}");
            };
            assert_eq!(needed, block.len());
            assert!(buffer.iter().all(|&octet| octet == 0xee));
        }
        let len = to_slice.encode_to_slice(&fields, &mut buffer).unwrap();
        assert_eq!(buffer[..len], block);
    }
}

//! The fast Huffman code against a model that takes one bit at a time.

use alloc::vec::Vec;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::code::EOS;
use super::{HuffmanError, RFC_7541, Stream};

fn model_encode(text: &[u8]) -> Vec<u8> {
    let mut bits = Vec::new();
    for &octet in text {
        let (code, len) = (
            RFC_7541.symbol(octet as usize).bits,
            RFC_7541.symbol(octet as usize).count,
        );
        bits.extend((0..len).rev().map(|bit| (code >> bit & 1) as u8));
    }
    bits.resize(bits.len().next_multiple_of(8), 1);
    bits.chunks(8)
        .map(|bits| bits.iter().fold(0, |octet, bit| octet << 1 | bit))
        .collect()
}

fn model_decode(coded: &[u8]) -> Result<Vec<u8>, HuffmanError> {
    let symbols: std::collections::HashMap<_, _> = (0..=EOS)
        .map(|s| {
            (
                (
                    RFC_7541.symbol(s as usize).bits,
                    RFC_7541.symbol(s as usize).count,
                ),
                s,
            )
        })
        .collect();
    let (mut text, mut code, mut len, mut offset) = (Vec::new(), 0, 0, 0);
    for bit in 0..coded.len() * 8 {
        (code, len) = (
            code << 1 | u64::from(coded[bit / 8] >> (7 - bit % 8) & 1),
            len + 1,
        );
        match symbols.get(&(code, len)) {
            Some(&EOS) => return Err(HuffmanError { offset, value: EOS }),
            Some(&symbol) => text.push(symbol as u8),
            None => continue,
        }
        (code, len, offset) = (0, 0, (bit + 1) / 8);
    }
    if len < 8 && code == (1 << len) - 1 {
        return Ok(text);
    }
    Err(HuffmanError {
        offset,
        value: coded[coded.len() - 1].into(),
    })
}

fn check_decoders(coded: &[u8], piece: usize) {
    let expected = model_decode(coded);

    let mut text = Vec::new();
    assert_eq!(RFC_7541.decode(coded, &mut text).map(|()| text), expected);

    let after_others = [&[0x5a; 11][..piece % 12], coded].concat();
    let mut text = std::vec![0; RFC_7541.decode_room(coded.len())];
    let len = RFC_7541.decode_into(&after_others, piece % 12, &mut text);
    assert_eq!(len.map(|len| &text[..len]), expected.as_deref().ok());

    let (mut stream, mut text) = (Stream::default(), Vec::new());
    let fed = coded
        .chunks(piece)
        .try_for_each(|piece| stream.feed(&RFC_7541, piece, |s| text.extend_from_slice(s)));
    assert_eq!(fed.and_then(|()| stream.finish()).map(|()| text), expected);
}

fn text() -> impl Strategy<Value = Vec<u8>> {
    let mostly_ascii = prop_oneof![30 => 0x20..0x7fu8, 1 => any::<u8>()];
    prop_oneof![
        prop::collection::vec(any::<u8>(), 0..40),
        prop::collection::vec(mostly_ascii.clone(), 0..40),
        prop::collection::vec(mostly_ascii, 0..700),
        // Runs of one symbol are the densest strings, and never fall back in step when misread.
        (any::<u8>(), 0..700usize).prop_map(|(octet, len)| std::vec![octet; len]),
        prop::collection::vec(b'0'..b'3', 0..700),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 600,
        rng_seed: RngSeed::Fixed(7541),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn valid_strings_agree_with_the_model(text in text(), piece in 1..100usize) {
        let mut coded = Vec::new();
        RFC_7541.encode(&text, &mut coded);
        prop_assert_eq!(&coded, &model_encode(&text));
        for room_len in coded.len().saturating_sub(9)..coded.len() + 10 {
            let mut room = std::vec![0x5a; room_len];
            let len = super::encode_into(&text, &mut room);
            let expected = (room_len >= coded.len()).then_some(&coded[..]);
            prop_assert_eq!(len.map(|len| &room[..len]), expected);
        }
        prop_assert_eq!(model_decode(&coded), Ok(text));
        check_decoders(&coded, piece);
    }

    #[test]
    fn damaged_strings_agree_with_the_model(
        text in text(),
        damage in prop::collection::vec(prop_oneof![3 => Just(0xff), 1 => any::<u8>()], 0..10),
        at in any::<prop::sample::Index>(),
        cut_there: bool,
        piece in 1..100usize,
    ) {
        let mut coded = model_encode(&text);
        let at = at.index(coded.len() + 1);
        let end = if cut_there { coded.len() } else { at };
        coded.splice(at..end, damage);
        check_decoders(&coded, piece);
    }
}

#[test]
fn short_strings_agree_with_the_model_at_every_length() {
    let encode = |text: &[u8], start| {
        let mut room = [0; 64];
        super::encode_short(text, start, &mut room).map(|end| room[start..end].to_vec())
    };
    for (len, start) in (1..=48).flat_map(|len| [(len, 1), (len, 3)]) {
        for usual in [b'0', b'e', b'z'] {
            let mut text = std::vec![usual; len];
            assert_eq!(encode(&text, start), Some(model_encode(&text)));
            // Long codes may be refused, but not written wrongly.
            for (at, rare) in (0..len).flat_map(|at| [0, b'&', b'{', 0xff].map(|rare| (at, rare))) {
                text[at] = rare;
                assert!(encode(&text, start).is_none_or(|coded| coded == model_encode(&text)));
                text[at] = usual;
            }
        }
    }
}

#[test]
fn every_pair_of_octets_agrees_with_the_model() {
    for pair in 0..=u16::MAX {
        let mut text = *b"0a0a0a0a";
        text.as_chunks_mut().0[usize::from(pair % 7 % 4)] = pair.to_le_bytes();
        let mut room = [0; 32];
        let len = super::encode_into(&text, &mut room).unwrap();
        assert_eq!(room[..len], model_encode(&text));
    }
}

#[test]
fn codes_are_those_of_appendix_b() {
    let code = |symbol: usize| (RFC_7541.symbol(symbol).bits, RFC_7541.symbol(symbol).count);
    assert_eq!(code(0), (0x1ff8, 13));
    assert_eq!(code(b'0'.into()), (0, 5));
    assert_eq!(code(b'z'.into()), (0x7b, 7));
    assert_eq!(code(255), (0x3ff_ffee, 26));
    assert_eq!(code(256), (0x3fff_ffff, 30));
}

#[test]
fn a_bad_string_leaves_the_output_as_it_was() {
    let mut out = b"kept".to_vec();
    assert!(RFC_7541.decode(&[0x00, 0x00, 0x00], &mut out).is_err());
    assert_eq!(out, b"kept");
}

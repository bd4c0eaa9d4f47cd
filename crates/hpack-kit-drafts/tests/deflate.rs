//! HeaderDiff's Deflate window and Huffman-only Deflate.

use hpack_kit::{Field, Indexing, OwnedField, integer};
use hpack_kit_drafts::Direction::Request;
use hpack_kit_drafts::headerdiff::{Decoder, DeflateWindow, Encoder};
use hpack_kit_drafts::{DecodeError, ErrorKind};

const PATH: &str = "/a-path-that-comes-twice";

/// Window bits, a length, and three blocks: `url` as [`PATH`], as that many `a`, and as `PATH`
/// again. The lists are model-made. zlib 1.2.13 compressed them, through Python's
/// `zlib.compressobj(9, zlib.DEFLATED, -bits)` with a sync flush after each.
const FROM_ZLIB: [(u8, usize, [&str; 3]); 4] = [
    (
        9,
        200,
        [
            "00000001e292d04fd42d482cc9d02dc9482cd14dcecf4d2dd62d29cf4c4e05000000ffff",
            "00000001e23ac198384c00000000ffff",
            "00000001e2c2e94900000000ffff",
        ],
    ),
    (
        10,
        600,
        [
            "00000001e292d04fd42d482cc9d02dc9482cd14dcecf4d2dd62d29cf4c4e05000000ffff",
            "00000001e2bac192380a46010d00000000ffff",
            "00000001e2c299e800000000ffff",
        ],
    ),
    (
        12,
        3000,
        [
            "00000001e292d04fd42d482cc9d02dc9482cd14dcecf4d2dd62d29cf4c4e05000000ffff",
            "00000001ecc1310100000803a0df02cb674be35963073097050000ea3d000000ffff",
            "00000001e2c2d9a807000000ffff",
        ],
    ),
    (
        13,
        6000,
        [
            "00000001e292d04fd42d482cc9d02dc9482cd14dcecf4d2dd62d29cf4c4e05000000ffff",
            "00000001ecc1210100000803304f9877a2bf2102216eb7cd65010000000080da030000ffff",
            "00000001e2c239180f000000ffff",
        ],
    ),
];
/// The same with a length of 100, 15 bits and `zlib.Z_HUFFMAN_ONLY`.
const HUFFMAN_ONLY_FROM_ZLIB: [&str; 3] = [
    "00000001e292d04fd42d482cc9d02dc9482cd14dcecf4d2dd62d29cf4c4e05000000ffff",
    "0000000104c1310d000000c3a07f2e49e65f436107000000000000000000000080000000ffff",
    "00000001e292d04fd42d482cc9d02dc9482cd14dcecf4d2dd62d29cf4c4e05000000ffff",
];

fn window(bits: u8) -> DeflateWindow {
    DeflateWindow::from_bits(bits).unwrap()
}

fn decoder(bits: u8) -> Decoder {
    Decoder::new(Request).with_deflate_window(window(bits))
}

fn values(decoder: &mut Decoder, block: &[u8]) -> Result<Vec<Vec<u8>>, DecodeError> {
    let mut values = Vec::new();
    decoder.decode(block, |field| values.push(field.value().to_vec()))?;
    Ok(values)
}

fn read_hex(bits: u8, blocks: [&str; 3]) -> Result<Vec<u8>, DecodeError> {
    let (mut decoder, mut all) = (decoder(bits), Vec::new());
    for block in blocks {
        all.extend(values(&mut decoder, &hex::decode(block).unwrap())?.concat());
    }
    Ok(all)
}

/// Octets that look random, and that are the same on every run.
fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut state = seed;
    let next = || {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 56) as u8
    };
    std::iter::repeat_with(next).take(len).collect()
}

#[test]
fn only_windows_of_8_to_15_bits_exist() {
    let bits: Vec<_> = (0..=u8::MAX)
        .filter_map(DeflateWindow::from_bits)
        .map(DeflateWindow::bits)
        .collect();
    assert_eq!(bits, [8, 9, 10, 11, 12, 13, 14, 15]);
}

#[test]
fn zlib_is_read_with_its_window_and_refused_with_half_of_it() {
    for (bits, len, blocks) in FROM_ZLIB {
        let expected = format!("{PATH}{}{PATH}", "a".repeat(len)).into_bytes();
        for larger in bits..=15 {
            assert_eq!(read_hex(larger, blocks).as_ref(), Ok(&expected));
        }
        if bits == 9 {
            // zlib uses only 250 octets of this window.
            assert_eq!(read_hex(8, blocks), Ok(expected));
            continue;
        }
        let error = read_hex(bits - 1, blocks).unwrap_err();
        assert_eq!(
            (error.kind(), error.value()),
            (ErrorKind::DeflateWindowExceeded, Some(1 << (bits - 1)))
        );
    }
}

#[test]
fn huffman_only_zlib_is_read_with_any_window() {
    let expected = format!("{PATH}{}{PATH}", "a".repeat(100)).into_bytes();
    for bits in 8..=15 {
        assert_eq!(
            read_hex(bits, HUFFMAN_ONLY_FROM_ZLIB).as_ref(),
            Ok(&expected)
        );
    }
}

/// A block with one `url`, whose value is `text` and then 258 octets copied from `distance` back.
/// It is a stored Deflate block, a block with the fixed codes, and a sync flush (RFC 1951 §3.2).
fn block_with_copy(text: &[u8], distance: usize) -> Vec<u8> {
    let mut stored = vec![0x0a];
    integer::encode(text.len() as u64 + 258, 0, 0, &mut stored);
    stored.extend(text);
    let len = stored.len() as u16;

    let extra_bits = (distance - 1).ilog2() - 1;
    let distance_code = 2 * extra_bits as u8 + ((distance - 1) >> extra_bits) as u8;
    // Huffman codes are packed from their highest bit, and everything else from its lowest.
    let parts = [
        (0b010, 3),
        (u64::from(0b1100_0101u8.reverse_bits()), 8), // The length 258.
        (u64::from(distance_code.reverse_bits() >> 3), 5),
        ((distance as u64 - 1) % (1 << extra_bits), extra_bits),
        (0, 7 + 3), // The end of this block, and the header of an empty stored one.
    ];
    let (bits, count) = parts.iter().fold((0u64, 0), |(bits, count), (part, len)| {
        (bits | part << count, count + len)
    });
    [
        &[0, 0, 0, 1, 0][..],
        &len.to_le_bytes(),
        &(!len).to_le_bytes(),
        &stored,
        &bits.to_le_bytes()[..count.div_ceil(8) as usize],
        &[0, 0, 0xff, 0xff],
    ]
    .concat()
}

#[test]
fn a_distance_may_equal_the_window_and_not_pass_it() {
    for bits in 8..=14 {
        let size = 1 << bits;
        for text_len in [size + 1, size + 100, 2 * size - 100, 2 * size - 3, 2 * size] {
            let text = noise(1, text_len);
            for distance in [
                5,
                size - 258 / 2,
                size - 4,
                size - 3,
                size - 2,
                size - 1,
                size,
            ] {
                let mut expected = text.clone();
                for _ in 0..258 {
                    expected.push(expected[expected.len() - distance]);
                }
                let block = block_with_copy(&text, distance);
                assert_eq!(values(&mut decoder(bits), &block), Ok(vec![expected]));
            }
            let error = values(&mut decoder(bits), &block_with_copy(&text, size + 1)).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::DeflateWindowExceeded);
            assert!(
                error.is_fatal()
                    && error
                        .to_string()
                        .contains(&format!("window of {size} octets"))
            );
        }
    }
}

#[test]
fn a_corrupt_stream_is_not_blamed_on_the_window() {
    for bits in 8..=15 {
        let kind = |block: &[u8]| values(&mut decoder(bits), block).unwrap_err().kind();
        // This distance points before the first octet of the stream.
        assert_eq!(kind(&block_with_copy(b"short", 100)), ErrorKind::BadDeflate);
        let valid = block_with_copy(&noise(1, 1000), 100);
        for bad_end in [&b"\x07"[..], b"\x01\0\0\xff\xff"] {
            assert_eq!(kind(&[&valid, bad_end].concat()), ErrorKind::BadDeflate);
        }
        assert_eq!(kind(&valid[..valid.len() - 1]), ErrorKind::Truncated);
    }
}

#[test]
fn the_inflated_size_is_capped_with_any_window() {
    let block = block_with_copy(&noise(1, 739), 100);
    for bits in 8..=15 {
        for (cap, error) in [
            (1000, None),
            (999, Some(ErrorKind::InflatedTooLarge)),
            (0, Some(ErrorKind::InflatedTooLarge)),
        ] {
            let mut decoder = decoder(bits);
            decoder.set_max_inflated_size(cap);
            assert_eq!(
                values(&mut decoder, &block).err().map(|error| error.kind()),
                error
            );
        }
    }
}

#[test]
fn a_small_window_never_reads_a_damaged_stream_differently() {
    let value: Vec<u8> = (0..400u32)
        .flat_map(|n| (n * n % 97).to_string().into_bytes())
        .collect();
    let mut wire = Vec::new();
    let mut encoder = Encoder::new(Request).with_deflate_window(window(9));
    encoder.encode(&[("url", value)], &mut wire).unwrap();
    let mut accepted = 0;
    for bit in 32..8 * wire.len() {
        let mut damaged = wire.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let full = values(&mut decoder(15), &damaged);
        match values(&mut decoder(8), &damaged) {
            Err(error) => assert!(
                full.is_err() || error.kind() == ErrorKind::DeflateWindowExceeded,
                "bit {bit}"
            ),
            small => {
                assert_eq!(small, full, "bit {bit}");
                accepted += 1;
            }
        }
    }
    assert!(accepted > 0);
}

/// Sends values that come again at many distances, with secrets between them. Returns the octets
/// sent.
fn send_traffic(mut encoder: Encoder, mut decoder: Decoder) -> Result<usize, DecodeError> {
    let mut total = 0;
    for picks in noise(7, 400).chunks(4) {
        let field = |&pick: &u8| {
            let seed = pick % 40;
            let indexing = if pick < 20 {
                Indexing::NeverIndex
            } else {
                Indexing::DoNotIndex
            };
            let text: Vec<_> = noise(seed.into(), 9 * usize::from(seed))
                .iter()
                .map(|octet| b'a' + octet % 16)
                .collect();
            OwnedField::new("url", text).with_indexing(indexing)
        };
        let (fields, mut wire): (Vec<_>, _) = (picks.iter().map(field).collect(), Vec::new());
        encoder.encode(&fields, &mut wire).unwrap();
        assert!(
            values(&mut decoder, &wire)?
                .iter()
                .eq(fields.iter().map(OwnedField::value))
        );
        total += wire.len();
    }
    Ok(total)
}

#[test]
fn the_encoder_keeps_to_its_window_and_uses_it() {
    for bits in 8..=15 {
        let encoder = || {
            Encoder::new(Request)
                .with_deflate_window(window(bits))
                .with_deflate()
        };
        send_traffic(encoder(), decoder(bits)).unwrap();
        if bits > 9 {
            let error = send_traffic(encoder(), decoder(bits - 1).with_deflate()).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::DeflateWindowExceeded);
        }
    }
}

#[test]
fn huffman_only_output_needs_no_window_and_still_compresses() {
    let encoder = Encoder::new(Request)
        .with_deflate_huffman_only()
        .with_deflate_window(window(15));
    let coded = send_traffic(encoder, decoder(8)).unwrap();
    let plain = send_traffic(Encoder::new(Request), Decoder::new(Request)).unwrap();
    assert!(coded < plain * 3 / 4, "{coded} of {plain}");
}

#[test]
fn huffman_only_sizes_do_not_tell_a_right_guess_from_a_wrong_one() {
    let guess_len = |mut encoder: Encoder, secret: &str| {
        let mut wire = Vec::new();
        encoder
            .encode(&[Field::new("cookie", secret)], &mut wire)
            .unwrap();
        wire.clear();
        encoder
            .encode(&[("url", "id=mK4q9ZpX27vLw8Rt5NcY")], &mut wire)
            .unwrap();
        wire.len()
    };
    let sizes = |make: fn(Encoder) -> Encoder| {
        ["id=mK4q9ZpX27vLw8Rt5NcY", "id=Hs0eUb3gTj6dAo1fWi8x"]
            .map(|secret| guess_len(make(Encoder::new(Request)), secret))
    };
    let [right, wrong] = sizes(Encoder::with_deflate);
    assert!(right < wrong);
    let [right, wrong] = sizes(Encoder::with_deflate_huffman_only);
    assert_eq!(right, wrong);
}

//! What a decoder holds between blocks does not depend on what came before.

use hpack_kit::{Decoder, Encoder, Field, Indexing};
use hpack_kit_testkit::counting::{bytes_allocated_in, bytes_held_by};

use crate::traffic::{Kind, List};
use crate::{KIB, WHOLE};

const MOST_HELD: usize = 6 * KIB + KIB / 4;

fn encode(encoder: &mut Encoder, list: &List) -> Vec<u8> {
    let fields = list.iter().map(|(name, value)| Field::new(name, value));
    let mut block = Vec::new();
    encoder.encode(
        fields.map(|field| field.with_indexing(Indexing::Index)),
        &mut block,
    );
    block
}

/// Returns whether the block was accepted.
fn feed(decoder: &mut Decoder, block: &[u8], fragment_len: usize) -> bool {
    let mut fragments = block.chunks(fragment_len);
    let outcome = fragments.try_for_each(|fragment| decoder.decode_fragment(fragment, |_| {}));
    outcome.and_then(|()| decoder.decode(&[], |_| {})).is_ok()
}

/// A pair whose decoder has grown all its buffers as far as a table of `size` lets it.
fn grown_pair(size: u32) -> (Encoder, Decoder) {
    let mut encoder = Encoder::with_table_size(size);
    let mut decoder = Decoder::with_table_size(size);
    for kind in [Kind::TinyFields, Kind::Ordinary, Kind::Cookies(400)] {
        for list in kind.lists(100) {
            assert!(feed(&mut decoder, &encode(&mut encoder, &list), 7));
        }
    }
    (encoder, decoder)
}

#[track_caller]
fn assert_small(decoder: Decoder) {
    let bytes = bytes_held_by(decoder);
    assert!(bytes <= MOST_HELD, "{bytes}");
}

#[test]
fn after_a_run_of_large_literals_however_cut() {
    for len in [600, 3500, 17_000] {
        for fragment_len in [WHOLE, 16 * KIB, 500, 1] {
            let (mut encoder, mut decoder) = grown_pair(4096);
            for list in Kind::Cookies(len).lists(4) {
                assert!(feed(
                    &mut decoder,
                    &encode(&mut encoder, &list),
                    fragment_len
                ));
            }
            assert_small(decoder);
        }
    }
}

#[test]
fn after_a_block_that_is_refused_or_abandoned() {
    let endings: [fn(&mut Decoder, &[u8]); 5] = [
        |decoder, block| assert!(!feed(decoder, &block[..block.len() - 1], 1000)),
        |decoder, block| assert!(!feed(decoder, &[block, &[0x80]].concat(), 1000)),
        |decoder, block| {
            decoder.set_max_list_size(16_000);
            assert!(!feed(decoder, block, 1000));
        },
        |decoder, block| {
            decoder.decode_fragment(&block[..9000], |_| {}).unwrap();
            decoder.discard_block();
            assert!(feed(decoder, &block[9000..], 1000));
        },
        |decoder, block| {
            let check = |field: Field<'_>| if field.size() > KIB { Err(()) } else { Ok(()) };
            assert_eq!(decoder.try_decode(block, check), Ok(Err(())));
        },
    ];
    for end in endings {
        let (mut encoder, mut decoder) = grown_pair(4096);
        end(
            &mut decoder,
            &encode(&mut encoder, &Kind::Cookies(17_000).lists(1)[0]),
        );
        assert_small(decoder);
    }
}

#[test]
fn after_the_table_was_larger() {
    for size in [4200, 5000, 8192, 65_536] {
        let (_, mut decoder) = grown_pair(size);
        assert!(feed(&mut decoder, b"\x3f\xe1\x1f", WHOLE));
        assert_eq!(decoder.table().max_size(), 4096);
        assert_small(decoder);
    }
}

#[test]
fn giving_memory_back_does_not_copy_a_large_table_for_each_block() {
    const SIZE: u32 = 65_536;
    let falling: fn(u32) -> u32 = |block| SIZE - block;
    let alternating: fn(u32) -> u32 = |block| SIZE >> (block % 2 * 2);
    for size_at in [falling, alternating] {
        let (_, mut decoder) = grown_pair(SIZE);
        let mut block = Vec::with_capacity(16);
        let bytes = bytes_allocated_in(|| {
            for size in (0..1000).map(size_at) {
                block.clear();
                hpack_kit::integer::encode(size.into(), 5, 0x20, &mut block);
                block.extend(b"\x44\x02/a");
                assert!(feed(&mut decoder, &block, WHOLE));
            }
        });
        assert!(bytes <= 4 * SIZE as usize, "{bytes}");
    }
}

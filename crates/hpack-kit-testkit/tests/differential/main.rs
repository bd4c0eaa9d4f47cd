//! hpack-kit and nghttp2 on the same seeded connections. A failure names its seed.

mod damage;
mod decoders;
mod differences;
mod generate;

use fastrand::Rng;
use hpack_kit::{Encoder, HuffmanMode, OwnedField};
use hpack_kit_testkit::nghttp2::{Deflater, List, Table};

use decoders::Decoders;
use generate::{LARGEST_TABLE, Lists};

const CONNECTIONS: u64 = 16;
const BLOCKS: usize = 45;

trait Sender {
    fn allow(&mut self, size: u32);
    fn send(&mut self, list: &[OwnedField], rng: &mut Rng) -> (Vec<u8>, Table);
}

impl Sender for Encoder {
    fn allow(&mut self, size: u32) {
        self.set_allowed_table_size(size);
    }

    fn send(&mut self, list: &[OwnedField], rng: &mut Rng) -> (Vec<u8>, Table) {
        use HuffmanMode::{Always, Never};
        self.set_huffman_mode([Always, Never, HuffmanMode::default()][rng.usize(..3)]);
        let mut block = Vec::new();
        self.encode(list, &mut block);
        (block, self.table().into())
    }
}

impl Sender for Deflater {
    fn allow(&mut self, size: u32) {
        self.set_allowed_table_size(size).unwrap();
    }

    fn send(&mut self, list: &[OwnedField], _: &mut Rng) -> (Vec<u8>, Table) {
        let mut block = Vec::new();
        self.encode(&List::new(list), &mut block).unwrap();
        (block, self.table())
    }
}

fn both_read<S: Sender>(with_cap: impl Fn(u32) -> S) {
    let mut fullest = 0;
    for seed in 0..CONNECTIONS {
        let rng = &mut Rng::with_seed(seed);
        let mut sender = with_cap([LARGEST_TABLE, generate::table_size(rng)][seed as usize % 2]);
        let (mut decoders, mut lists) = (Decoders::new(seed), Lists::default());
        for number in 0..BLOCKS {
            // Some connections keep the largest table for long enough to fill it.
            let sizes = if seed.is_multiple_of(4) && number < BLOCKS - 5 {
                vec![LARGEST_TABLE]
            } else {
                generate::settings(rng)
            };
            for size in sizes {
                sender.allow(size);
                decoders.allow(size);
            }
            let list = lists.next(rng);
            let (block, table) = sender.send(&list, rng);
            let fields = decoders.accept(&block, rng);
            assert_eq!(fields.len(), list.len(), "seed {seed}");
            for (got, sent) in fields.iter().zip(&list) {
                assert_eq!(
                    (got.name(), got.value()),
                    (sent.name(), sent.value()),
                    "seed {seed}"
                );
                assert!(
                    got.is_never_indexed() || !sent.is_never_indexed(),
                    "seed {seed}"
                );
            }
            assert_eq!(decoders.table(), table, "seed {seed}");
            fullest = fullest.max(table.size);
        }
    }
    assert!(fullest > 60_000, "no large table was filled: {fullest}");
}

#[test]
fn both_read_our_encoder() {
    both_read(|cap| {
        let mut encoder = Encoder::new();
        encoder.set_table_size_cap(cap);
        encoder
    });
}

#[test]
fn both_read_the_encoder_of_nghttp2() {
    both_read(Deflater::with_table_size_cap);
}

#[test]
fn both_read_forms_that_neither_encoder_chooses() {
    for seed in 0..CONNECTIONS {
        let rng = &mut Rng::with_seed(seed);
        let mut decoders = Decoders::new(seed);
        for _ in 0..BLOCKS {
            let block = generate::arbitrary_block(&mut decoders, rng);
            decoders.accept(&block, rng);
        }
    }
}

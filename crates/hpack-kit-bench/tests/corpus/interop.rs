//! hpack-kit and nghttp2 read each other on real traffic, and keep the same table.

use hpack_kit::{Decoder, Encoder, HuffmanMode};
use hpack_kit_bench::nghttp2::{Inflater, Table};
use hpack_kit_bench::traffic::{self, Story};
use hpack_kit_bench::{cross_check, sides};

use crate::{corpus, unmarked};

fn stories(folder: &str) -> Vec<Story> {
    corpus(folder).map_or_else(Vec::new, |path| traffic::read(&path).unwrap())
}

/// Sends `story` to both decoders, with the settings that `settings_before` gives each block.
fn send(story: &Story, mut encoder: Encoder, settings_before: impl Fn(usize) -> &'static [u32]) {
    let (mut inflater, mut decoder) = (Inflater::new(), Decoder::new());
    for (number, list) in story.lists.iter().enumerate() {
        let place = format!("{}, block {number}", story.origin);
        for &size in settings_before(number) {
            encoder.set_allowed_table_size(size);
            decoder.set_allowed_table_size(size);
            inflater.set_allowed_table_size(size).unwrap();
        }
        let mut block = Vec::new();
        encoder.encode(list, &mut block);
        let decoded = inflater.decode_to_vec(&block).expect(&place);
        assert_eq!(unmarked(&decoded), unmarked(list), "{place}");
        assert_eq!(
            decoder.decode_to_vec(&block).expect(&place),
            decoded,
            "{place}"
        );
        assert_eq!(Table::from(encoder.table()), inflater.table(), "{place}");
    }
}

#[test]
fn nghttp2_decodes_what_we_encode() {
    for story in stories("raw-data") {
        for mode in [
            HuffmanMode::WhenShorter,
            HuffmanMode::Always,
            HuffmanMode::Never,
        ] {
            let mut encoder = Encoder::new();
            encoder.set_huffman_mode(mode);
            send(&story, encoder, |_| &[]);
        }
    }
}

#[test]
fn nghttp2_follows_our_size_updates() {
    const SETTINGS: [&[u32]; 6] = [
        &[0],
        &[65536],
        &[0, 4096],
        &[256],
        &[100, 50, 8192],
        &[4096],
    ];
    for story in stories("raw-data") {
        let mut encoder = Encoder::new();
        encoder.set_table_size_cap(16384);
        send(&story, encoder, |block| match block % 3 {
            0 => SETTINGS[block / 3 % SETTINGS.len()],
            _ => &[],
        });
    }
}

#[test]
fn each_reads_the_other() {
    for folder in ["raw-data", "har"] {
        cross_check::check(sides::OURS, &stories(folder)).unwrap();
    }
}

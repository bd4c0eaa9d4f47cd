//! hpack-kit and nghttp2 read each other on real traffic, and keep the same table.

use std::path::Path;

use hpack_kit::{Decoder, Encoder, HuffmanMode};
use hpack_kit_testkit::nghttp2::{Deflater, Inflater, List, Table};
use hpack_kit_testkit::unmarked;

use crate::traffic::{self, Connection};

/// Sends `connection` to both decoders, with the settings that `settings_before` gives each block.
fn send(
    connection: &Connection,
    mut encoder: Encoder,
    settings_before: impl Fn(usize) -> &'static [u32],
) {
    let (mut inflater, mut decoder) = (Inflater::new(), Decoder::new());
    for (number, list) in connection.lists.iter().enumerate() {
        let place = format!("{}, block {number}", connection.origin);
        for &size in settings_before(number) {
            encoder.set_allowed_table_size(size);
            decoder.set_allowed_table_size(size);
            inflater.set_allowed_table_size(size).unwrap();
        }
        let mut block = Vec::new();
        encoder.encode(list, &mut block);
        let decoded = inflater.decode_to_vec(&block).expect(&place);
        assert_eq!(
            &Vec::from_iter(decoded.iter().map(unmarked)),
            list,
            "{place}"
        );
        assert_eq!(
            decoder.decode_to_vec(&block).expect(&place),
            decoded,
            "{place}"
        );
        assert_eq!(Table::from(encoder.table()), inflater.table(), "{place}");
    }
}

pub(crate) fn nghttp2_decodes_what_we_encode(folder: &Path) {
    for connection in traffic::read(folder) {
        for mode in [
            HuffmanMode::WhenShorter,
            HuffmanMode::Always,
            HuffmanMode::Never,
        ] {
            let mut encoder = Encoder::new();
            encoder.set_huffman_mode(mode);
            send(&connection, encoder, |_| &[]);
        }
    }
}

pub(crate) fn nghttp2_follows_our_size_updates(folder: &Path) {
    const SETTINGS: [&[u32]; 6] = [
        &[0],
        &[65536],
        &[0, 4096],
        &[256],
        &[100, 50, 8192],
        &[4096],
    ];
    for connection in traffic::read(folder) {
        let mut encoder = Encoder::new();
        encoder.set_table_size_cap(16384);
        send(&connection, encoder, |block| match block % 3 {
            0 => SETTINGS[block / 3 % SETTINGS.len()],
            _ => &[],
        });
    }
}

pub(crate) fn we_decode_what_nghttp2_encodes(folder: &Path) {
    for connection in traffic::read(folder) {
        let (mut deflater, mut decoder) = (Deflater::new(), Decoder::new());
        for (number, list) in connection.lists.iter().enumerate() {
            let place = format!("{}, block {number}", connection.origin);
            let mut block = Vec::new();
            deflater.encode(&List::new(list), &mut block).unwrap();
            let decoded = decoder.decode_to_vec(&block).expect(&place);
            assert_eq!(
                &Vec::from_iter(decoded.iter().map(unmarked)),
                list,
                "{place}"
            );
            assert_eq!(Table::from(decoder.table()), deflater.table(), "{place}");
        }
    }
}

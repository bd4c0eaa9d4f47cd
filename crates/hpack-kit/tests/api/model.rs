//! The decoder against a plain model of RFC 7541 §3.2 and §4, on blocks that our own encoder would
//! not write: duplicates, any name index, entries larger than the table.

use fastrand::Rng;
use hpack_kit::huffman::RFC_7541;
use hpack_kit::{Decoder, ErrorKind, Indexing, OwnedField, integer};
use hpack_kit_testkit::model::Table;

use crate::support::{decode_fragments, entries};

const STATIC_NAMES: [(u64, &str); 5] = [
    (1, ":authority"),
    (14, ":status"),
    (15, "accept-charset"),
    (20, "access-control-allow-origin"),
    (61, "www-authenticate"),
];
const TABLE_SIZES: [u32; 7] = [0, 31, 32, 100, 600, 4096, 20_000];

/// Writes arbitrary valid blocks, and keeps the table that they lead to.
struct Peer {
    rng: Rng,
    table: Table<OwnedField>,
    block: Vec<u8>,
}

impl Peer {
    /// Starts a new block, and returns each of its fields with its offset.
    fn write_block(&mut self) -> Vec<(usize, OwnedField)> {
        self.block.clear();
        while self.rng.u8(..8) == 0 {
            let size = self.rng.choice(TABLE_SIZES).unwrap();
            integer::encode(size.into(), 5, 0x20, &mut self.block);
            self.table.resize(size);
        }
        (0..self.rng.usize(..12))
            .map(|_| (self.block.len(), self.write_field()))
            .collect()
    }

    fn write_field(&mut self) -> OwnedField {
        let position = self.rng.usize(..=self.table.entries().len());
        let entry = self.table.entries().get(position).cloned();
        let entry = entry.map(|entry| (62 + position as u64, entry));
        match (self.rng.u8(..6), entry) {
            (0, Some((index, entry))) => {
                integer::encode(index, 7, 0x80, &mut self.block);
                entry
            }
            (1, entry) => self
                .write_literal(4, 0x10, entry)
                .with_indexing(Indexing::NeverIndex),
            (2, entry) => self.write_literal(4, 0x00, entry),
            (_, entry) => {
                let field = self.write_literal(6, 0x40, entry);
                self.table.insert(field.clone());
                field
            }
        }
    }

    fn write_literal(
        &mut self,
        bits: u8,
        flags: u8,
        entry: Option<(u64, OwnedField)>,
    ) -> OwnedField {
        let (index, name) = match (self.rng.u8(..3), entry) {
            (0, _) => (0, None),
            (1, Some((index, entry))) => (index, Some(entry.name().to_vec())),
            _ => {
                let (index, name) = self.rng.choice(STATIC_NAMES).unwrap();
                (index, Some(name.into()))
            }
        };
        integer::encode(index, bits, flags, &mut self.block);
        let name = name.unwrap_or_else(|| self.write_string());
        OwnedField::new(name, self.write_string())
    }

    fn write_string(&mut self) -> Vec<u8> {
        let len = match self.rng.u8(..100) {
            0 => self.rng.usize(..10_000),
            1..10 => self.rng.usize(120..210),
            10..50 => self.rng.usize(..40),
            _ => self.rng.usize(..2),
        };
        let text = vec![self.rng.choice(*b"0a-X&").unwrap(); len];
        let (mut wire, mut flags) = (text.clone(), 0);
        if self.rng.bool() {
            (wire, flags) = (Vec::new(), 0x80);
            RFC_7541.encode(&text, &mut wire);
        }
        integer::encode(wire.len() as u64, 7, flags, &mut self.block);
        self.block.extend(wire);
        text
    }
}

/// Sends one block, perhaps in fragments and perhaps at or just over the list limit.
fn exchange(peer: &mut Peer, decoder: &mut Decoder) {
    let (offsets, sent): (Vec<_>, Vec<_>) = peer.write_block().into_iter().unzip();
    let size_of = |count: usize| sent[..count].iter().map(OwnedField::size).sum::<usize>() as u32;
    let fitting = peer.rng.usize(..=3 * sent.len()).min(sent.len());
    decoder.set_max_list_size(match peer.rng.bool() {
        true if fitting < sent.len() => size_of(fitting + 1) - 1,
        _ => size_of(fitting),
    });
    let fragment_len = peer.rng.choice([3, 50, usize::MAX, usize::MAX]).unwrap();

    let (received, outcome) = decode_fragments(decoder, peer.block.chunks(fragment_len));
    assert_eq!(received, sent[..fitting]);
    let list_size = Some(size_of(sent.len()).into());
    assert_eq!(
        outcome.err().map(|e| (e.kind(), e.offset(), e.value())),
        offsets
            .get(fitting)
            .map(|&offset| (ErrorKind::ListTooLarge, offset, list_size))
    );
    assert_eq!(*peer.table.entries(), entries(decoder.table()));
}

#[test]
fn fields_and_table_follow_the_model() {
    for (seed, max_size) in (0..14).zip(TABLE_SIZES.into_iter().cycle()) {
        let mut peer = Peer {
            rng: Rng::with_seed(seed),
            table: Table::new(max_size, OwnedField::size),
            block: Vec::new(),
        };
        let mut decoder = Decoder::with_table_size(max_size);
        decoder.set_allowed_table_size(u32::MAX);
        (0..60).for_each(|_| exchange(&mut peer, &mut decoder));
    }
}

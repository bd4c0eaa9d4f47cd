//! The check of the RFC 7541 encoder: any lists arrive as they were sent, and the tables agree.
//!
//! The library's decoder reads the blocks. The plain model is far slower, and the
//! target `decode_rfc7541` already compares the decoder with it.

use hpack_kit::{
    AsField, DEFAULT_TABLE_SIZE, Decoder, Encoder, Field, HuffmanMode, Indexing, OwnedField,
};

use crate::lists::Lists;
use crate::rfc7541::assert_same_table;
use crate::script::{self, Step};

/// Each block compares whole tables, so their number bounds the time of a run.
const MAX_BLOCKS: usize = 100;
/// What the output holds before a block, and must still hold after it.
const KEPT: &[u8] = b"kept";

/// What a block's `choice` octet asks for.
#[derive(Clone, Copy)]
struct Choice(u8);

impl Choice {
    fn huffman_mode(self) -> HuffmanMode {
        use HuffmanMode::{Always, Never, WhenShorter};
        [WhenShorter, Always, Never, WhenShorter][usize::from(self.0 & 3)]
    }

    /// Strings are written in other ways when the output is nearly full.
    fn spare_capacity(self) -> usize {
        [4096, 0, 60, 200][usize::from(self.0 >> 2 & 3)]
    }

    fn splits_cookies(self) -> bool {
        self.0 & 0x10 != 0
    }

    fn writes_to_a_slice(self) -> bool {
        self.0 & 0x20 != 0
    }

    fn pushes_fields_singly(self) -> bool {
        self.0 & 0x40 != 0
    }

    fn clones_both_ends(self) -> bool {
        self.0 & 0x80 != 0
    }
}

struct Connection {
    encoder: Encoder,
    decoder: Decoder,
    allowed_table_size: u32,
    table_size_cap: u32,
}

impl Connection {
    fn new(table_size: u32) -> Self {
        let mut decoder = Decoder::with_table_size(table_size);
        decoder.set_max_list_size(u32::MAX);
        Self {
            encoder: Encoder::with_table_size(table_size),
            decoder,
            allowed_table_size: table_size,
            table_size_cap: table_size.max(DEFAULT_TABLE_SIZE),
        }
    }

    fn send(&mut self, list: &[OwnedField], choice: Choice) {
        let original = choice.clones_both_ends().then(|| {
            self.decoder = self.decoder.clone();
            let clone = self.encoder.clone();
            std::mem::replace(&mut self.encoder, clone)
        });
        let wire = encode(&mut self.encoder, list, choice);
        if let Some(mut original) = original {
            assert_eq!(encode(&mut original, list, choice), wire);
        }
        let (block, fields) = (
            wire.strip_prefix(KEPT).unwrap(),
            list.iter().map(AsField::as_field),
        );
        if choice.splits_cookies() {
            self.receive(block, fields.flat_map(Field::crumbs));
        } else {
            self.receive(block, fields);
        }
        assert_same_table(self.encoder.table(), self.decoder.table());
        let wanted_size = self.allowed_table_size.min(self.table_size_cap);
        assert_eq!(self.encoder.table().max_size(), wanted_size);
    }

    fn receive<'a>(&mut self, block: &[u8], mut sent: impl Iterator<Item = Field<'a>>) {
        let result = self.decoder.decode(block, |received| {
            let sent = sent.next().expect("a field that was not sent");
            let mark = if sent.is_sensitive() {
                Indexing::NeverIndex
            } else {
                Indexing::Auto
            };
            assert_eq!(received, sent.with_indexing(mark));
        });
        assert_eq!(result, Ok(()));
        assert_eq!(sent.next(), None);
    }
}

fn encode(encoder: &mut Encoder, list: &[OwnedField], choice: Choice) -> Vec<u8> {
    let mut wire = Vec::with_capacity(KEPT.len() + choice.spare_capacity());
    wire.extend_from_slice(KEPT);
    encoder.set_huffman_mode(choice.huffman_mode());
    encoder.set_split_cookies(choice.splits_cookies());
    if choice.writes_to_a_slice() {
        wire.resize(KEPT.len() + encoder.block_len_bound(list), 0);
        let len = encoder.encode_to_slice(list, &mut wire[KEPT.len()..]);
        wire.truncate(KEPT.len() + len.unwrap());
    } else if choice.pushes_fields_singly() {
        let mut block = encoder.begin_block(&mut wire);
        list.iter().for_each(|field| block.push(field));
    } else {
        encoder.encode(list, &mut wire);
    }
    wire
}

/// Plays `input` as a connection, with changes of table size and cap between its blocks.
pub fn check(input: &[u8]) {
    let (setup, steps) = script::parse(input);
    let (mut connection, mut lists) = (Connection::new(setup.table_size), Lists::default());
    let mut blocks = 0;
    for step in steps {
        match step {
            Step::AllowTable(size) => {
                connection.encoder.set_allowed_table_size(size);
                connection.decoder.set_allowed_table_size(size);
                connection.allowed_table_size = size;
            }
            Step::CapTable(size) => {
                connection.encoder.set_table_size_cap(size);
                connection.table_size_cap = size;
            }
            // These concern the decoder alone.
            Step::LimitBlock(_) | Step::LimitList(_) | Step::Discard => {}
            Step::Block { .. } if blocks == MAX_BLOCKS => return,
            Step::Block { choice, octets } => {
                connection.send(lists.next(octets), Choice(choice));
                blocks += 1;
            }
        }
    }
}

//! What a connection allocates and holds. It has a binary of its own for the allocator's sake.

mod between_blocks;
mod hostile;
#[cfg(feature = "http")]
mod messages;
mod traffic;

use hpack_kit::{DEFAULT_TABLE_SIZE, Decoder, Encoder, Field, Indexing};
use hpack_kit_testkit::counting::{Counting, allocations_in, bytes_held_by};

use traffic::{Kind, List};

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const KIB: usize = 1024;
const WHOLE: usize = usize::MAX;

/// Both ends of one direction, and the wire between them, which is the caller's memory.
struct Connection {
    encoder: Encoder,
    decoder: Decoder,
    wire: Vec<u8>,
    fragment_len: usize,
    indexing: Indexing,
}

impl Connection {
    fn new(fragment_len: usize) -> Self {
        Self {
            encoder: Encoder::new(),
            decoder: Decoder::new(),
            wire: Vec::with_capacity(1024 * KIB),
            fragment_len,
            indexing: Indexing::Auto,
        }
    }

    fn send(&mut self, lists: &[List]) {
        for list in lists {
            self.wire.clear();
            let fields = list
                .iter()
                .map(|(name, value)| Field::new(name, value).with_indexing(self.indexing));
            self.encoder.encode(fields, &mut self.wire);
            let mut expected = list.iter();
            let mut check = |field: Field<'_>| {
                assert_eq!(field.value(), expected.next().unwrap().1.as_bytes());
            };
            let mut fragments = self.wire.chunks(self.fragment_len);
            let last = fragments.next_back().unwrap_or_default();
            for fragment in fragments {
                self.decoder.decode_fragment(fragment, &mut check).unwrap();
            }
            self.decoder.decode(last, check).unwrap();
            assert_eq!(expected.len(), 0);
        }
    }

    fn resize(&mut self, size: u32) {
        self.encoder.set_table_size_cap(size);
        self.encoder.set_allowed_table_size(size);
        self.decoder.set_allowed_table_size(size);
    }

    fn bytes(self) -> usize {
        bytes_held_by(self.encoder) + bytes_held_by(self.decoder)
    }
}

#[track_caller]
fn assert_no_allocation_once_warm(kind: Kind, fragment_len: usize, blocks: u64) {
    let lists = kind.lists(blocks);
    let (warm_up, rest) = lists.split_at(lists.len() / 2);
    let mut connection = Connection::new(fragment_len);
    // Tables grow by need, and reach their most entries only after some hundred blocks.
    connection.send(&Kind::Ordinary.lists(500));
    connection.send(warm_up);
    assert_eq!(
        allocations_in(|| connection.send(rest)),
        0,
        "{kind:?} in fragments of {fragment_len}"
    );
}

#[test]
fn a_warm_connection_allocates_nothing() {
    assert_no_allocation_once_warm(Kind::Ordinary, WHOLE, 1000);
    assert_no_allocation_once_warm(Kind::TinyFields, WHOLE, 1000);
}

#[test]
fn a_warm_connection_allocates_nothing_for_fragments() {
    for fragment_len in [1, 7, 100] {
        assert_no_allocation_once_warm(Kind::Ordinary, fragment_len, 1000);
    }
}

#[test]
fn a_warm_connection_allocates_nothing_for_large_values_that_fit_the_stack() {
    assert_no_allocation_once_warm(Kind::Cookies(3000), WHOLE, 120);
}

#[test]
fn a_new_connection_takes_at_most_1_kib() {
    assert_eq!(allocations_in(|| drop((Encoder::new(), Decoder::new()))), 0);
    let bytes = Connection::new(WHOLE).bytes();
    assert!(bytes <= KIB, "{bytes}");
}

/// Tries the encoder's own choices, and a sender that indexes everything.
#[track_caller]
fn assert_at_most_16_kib(kinds: &[Kind], fragment_len: usize) {
    let mut excess = Vec::new();
    for &kind in kinds {
        let lists = kind.lists(600);
        for indexing in [Indexing::Auto, Indexing::Index] {
            let mut connection = Connection {
                indexing,
                ..Connection::new(fragment_len)
            };
            connection.send(&lists);
            let bytes = connection.bytes();
            excess.extend((bytes > 16 * KIB).then_some((kind, indexing, bytes)));
        }
    }
    assert!(excess.is_empty(), "{excess:?}");
}

const LARGE_COOKIES: [Kind; 3] = [Kind::Cookies(800), Kind::Cookies(2000), Kind::Cookies(3500)];

#[test]
fn a_long_connection_takes_at_most_16_kib() {
    assert_at_most_16_kib(&[Kind::Ordinary], WHOLE);
}

#[test]
fn a_long_connection_of_tiny_fields_takes_at_most_16_kib() {
    assert_at_most_16_kib(&[Kind::TinyFields], WHOLE);
}

#[test]
fn a_long_connection_with_large_cookies_takes_at_most_16_kib() {
    assert_at_most_16_kib(&LARGE_COOKIES, WHOLE);
}

#[test]
fn a_long_connection_in_fragments_takes_at_most_16_kib() {
    assert_at_most_16_kib(&[Kind::Ordinary, Kind::TinyFields], 7);
}

#[test]
fn a_long_connection_with_large_cookies_in_fragments_takes_at_most_16_kib() {
    assert_at_most_16_kib(&LARGE_COOKIES, 500);
}

#[test]
fn a_huge_block_leaves_nothing_behind() {
    for fragment_len in [WHOLE, 16 * KIB] {
        let bytes_after = |last: Kind| {
            let mut connection = Connection::new(fragment_len);
            connection.send(&Kind::Ordinary.lists(300));
            connection.send(&last.lists(1));
            connection.bytes()
        };
        let (usual, after_huge) = (
            bytes_after(Kind::Ordinary),
            bytes_after(Kind::Cookies(200_000)),
        );
        assert!(after_huge <= usual, "{after_huge} against {usual}");
    }
}

#[test]
fn a_run_of_huge_values_leaves_at_most_16_kib() {
    let mut connection = Connection::new(WHOLE);
    connection.send(&Kind::Ordinary.lists(100));
    connection.send(&Kind::Cookies(20_000).lists(10));
    let bytes = connection.bytes();
    assert!(bytes <= 16 * KIB, "{bytes}");
}

#[test]
fn a_lowered_table_size_gives_memory_back() {
    let lists = Kind::Ordinary.lists(1000);
    let bytes_after = |size| {
        let mut connection = Connection {
            indexing: Indexing::Index,
            ..Connection::new(WHOLE)
        };
        connection.resize(65_536);
        connection.send(&lists);
        connection.resize(size);
        connection.send(&lists[..1]);
        connection.bytes()
    };
    assert!(bytes_after(65_536) > 64 * KIB);
    for (size, most) in [(DEFAULT_TABLE_SIZE, 16 * KIB), (256, 5 * KIB), (0, 4 * KIB)] {
        let bytes = bytes_after(size);
        assert!(bytes <= most, "{bytes} at a table size of {size}");
    }
}

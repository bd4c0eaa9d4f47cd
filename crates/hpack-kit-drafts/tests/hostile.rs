//! Blocks that are made to cost much: each ends in the right error, within a little memory.

use flate2::{Compress, Compression, FlushCompress};
use hpack_kit::{DEFAULT_MAX_LIST_SIZE, integer};
use hpack_kit_drafts::Direction::Request;
use hpack_kit_drafts::ErrorKind::{self, *};
use hpack_kit_drafts::{draft01, draft03, draft06, headerdiff};
use hpack_kit_testkit::counting::{self, Counting};

use Format::*;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const KIB: usize = 1024;
const MILLION: usize = 1_000_000;
const ALL: [Format; 4] = [Draft01, Draft03, Draft06, HeaderDiff];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Format {
    Draft01,
    Draft03,
    Draft06,
    HeaderDiff,
    Deflated,
}

impl Format {
    /// A literal that is stored, with a name that is spelled out.
    fn literal(self, name_len: usize, value_len: usize) -> Vec<u8> {
        let mut octets = vec![self.stored()];
        for len in [name_len, value_len] {
            self.write_len(len as u64, &mut octets);
            octets.extend(vec![b'a'; len]);
        }
        octets
    }

    fn stored(self) -> u8 {
        match self {
            Draft01 | Draft03 => 0x40,
            Draft06 => 0x00,
            HeaderDiff | Deflated => 0x20,
        }
    }

    fn write_len(self, len: u64, out: &mut Vec<u8>) {
        integer::encode(len, if self == Draft06 { 7 } else { 0 }, 0, out);
    }

    /// The fault, if any, in a block of `count` representations. No more than the list limit may
    /// be delivered, and `most` bytes allocated.
    #[track_caller]
    fn fault(self, count: usize, octets: &[u8], most: usize) -> Option<ErrorKind> {
        let counted = [&(count as u32).to_be_bytes(), octets].concat();
        let (mut delivered, mut outcome) = (0, Ok(()));
        let bytes = counting::bytes_allocated_in(|| {
            let add = |field: hpack_kit::Field<'_>| delivered += field.size();
            outcome = match self {
                Draft01 => draft01::Decoder::new(Request).decode(octets, add),
                Draft03 => draft03::Decoder::new(Request).decode(octets, add),
                Draft06 => draft06::Decoder::new().decode(octets, add),
                HeaderDiff => headerdiff::Decoder::new(Request).decode(&counted, add),
                Deflated => headerdiff::Decoder::new(Request)
                    .with_deflate()
                    .decode(&counted, add),
            };
        });
        assert!(delivered <= DEFAULT_MAX_LIST_SIZE as usize, "{self:?}");
        assert!(bytes <= most, "{self:?} allocated {bytes} bytes");
        outcome.err().map(|error| error.kind())
    }
}

#[test]
fn a_large_entry_indexed_a_million_times() {
    // The entry fills the table alone. In draft 01's working set the toggles cancel.
    for (format, index, fault) in [
        (Draft01, 0x80, None),
        (Draft03, 0x80, Some(ListTooLarge)),
        (Draft06, 0x81, Some(ListTooLarge)),
        (HeaderDiff, 0x80, Some(ListTooLarge)),
    ] {
        let block = [format.literal(1, 4060), vec![index; MILLION]].concat();
        assert_eq!(format.fault(MILLION + 1, &block, 64 * KIB), fault);
    }
}

#[test]
fn a_million_empty_fields() {
    for (format, field) in ALL
        .into_iter()
        .zip([b"\x61\0", b"\x61\0", b"\x41\0", b"\x01\0"])
    {
        assert_eq!(
            format.fault(MILLION, &field.repeat(MILLION), 16 * KIB),
            Some(ListTooLarge)
        );
    }
}

#[test]
fn a_million_context_updates() {
    let block = b"\x80\x00\x80\x80".repeat(MILLION / 2);
    assert_eq!(Draft06.fault(0, &block, 16 * KIB), None);
}

#[test]
fn a_length_that_never_ends_or_claims_2_gib() {
    for format in ALL {
        let endless = [vec![format.stored()], vec![0xff; 1000]].concat();
        assert_eq!(format.fault(1, &endless, 16 * KIB), Some(IntegerOverflow));
        let mut claim = vec![format.stored()];
        format.write_len(1 << 31, &mut claim);
        assert_eq!(format.fault(1, &claim, 16 * KIB), Some(Truncated));
    }
    assert_eq!(
        HeaderDiff.fault(1 << 31, b"\x01\0", 16 * KIB),
        Some(Truncated)
    );
}

#[test]
fn a_plain_field_too_large_to_deliver_or_store_is_not_copied() {
    for format in ALL {
        let fault = if format == HeaderDiff {
            TableOverflow
        } else {
            ListTooLarge
        };
        assert_eq!(
            format.fault(1, &format.literal(1, MILLION), 16 * KIB),
            Some(fault)
        );
    }
}

#[test]
fn a_huffman_string_too_large_to_deliver_or_store_is_not_expanded() {
    for first in [0x01, 0x41] {
        let mut block = vec![first];
        integer::encode(MILLION as u64, 7, 0x80, &mut block);
        block.resize(block.len() + MILLION, 0);
        assert_eq!(Draft06.fault(1, &block, 16 * KIB), Some(ListTooLarge));
    }
}

#[test]
fn a_block_past_the_default_cap_is_not_read() {
    let block = vec![0x81; 16 * KIB * KIB + 1];
    for format in ALL {
        assert_eq!(format.fault(1, &block, 16 * KIB), Some(BlockTooLarge));
    }
}

#[test]
fn a_table_sized_name_is_not_copied_by_two_octet_literals() {
    const COUNT: usize = 20_000;
    for format in [Draft01, Draft03, Draft06] {
        let again = [format.stored() + 1, 0].repeat(COUNT);
        let block = [format.literal(4064, 0), again].concat();
        assert_eq!(format.fault(0, &block, 64 * COUNT), Some(ListTooLarge));
    }
}

#[test]
fn endless_new_names() {
    let names = b"\x00\x01a\x00".repeat(MILLION);
    assert_eq!(
        HeaderDiff.fault(MILLION, &names, KIB * KIB),
        Some(TooManyNames)
    );
    let long = HeaderDiff.literal(1000, 0).repeat(1000);
    assert_eq!(
        HeaderDiff.fault(1000, &long, 2 * KIB * KIB),
        Some(NamesTooLarge)
    );
}

#[test]
fn a_deflate_stream_that_inflates_to_gigabytes() {
    let mut piece = Vec::with_capacity(4 * KIB);
    Compress::new(Compression::default(), false)
        .compress_vec(&vec![0; 256 * KIB], &mut piece, FlushCompress::Sync)
        .unwrap();
    let fault = Deflated.fault(1, &piece.repeat(16 * KIB), 8 * KIB * KIB);
    assert_eq!(fault, Some(InflatedTooLarge));
}

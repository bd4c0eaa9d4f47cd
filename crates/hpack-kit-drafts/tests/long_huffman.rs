//! Draft 06 checks and measures a Huffman string that it can neither deliver nor store, and does
//! not expand it.

use hpack_kit::integer;
use hpack_kit_drafts::draft06::Decoder;
use hpack_kit_drafts::{ErrorKind, Representation};

const INCREMENTAL: u8 = 0x00;
const WITHOUT_INDEXING: u8 = 0x40;

/// A Huffman string of `2 * coded_len` slashes, whose code is four zero bits.
fn slashes(coded_len: usize) -> Vec<u8> {
    let mut string = Vec::new();
    integer::encode(coded_len as u64, 7, 0x80, &mut string);
    string.resize(string.len() + coded_len, 0);
    string
}

#[test]
fn the_list_size_is_exact_and_the_table_stays_in_step() {
    for (first, entries) in [(WITHOUT_INDEXING, 1), (INCREMENTAL, 0)] {
        for (name, value) in [(1, 200_000), (200_000, 1)] {
            // `:method: GET` is stored first, and counts for 42 octets.
            let block = [vec![0x82, first], slashes(name), slashes(value)].concat();
            let (mut decoder, mut steps) = (Decoder::new(), Vec::new());
            let on_step = |step: hpack_kit_drafts::Step<'_>| {
                steps.push((step.representation, step.field.is_some(), step.evicted));
            };
            let error = decoder.trace(&block, on_step, |_| {}).unwrap_err();
            assert_eq!(
                (error.kind(), error.offset(), error.value()),
                (ErrorKind::ListTooLarge, 1, Some(42 + 400_002 + 32))
            );
            let kind = [Representation::Incremental, Representation::WithoutIndexing][entries];
            assert_eq!(steps[1], (kind, false, 1 - entries));
            assert_eq!(decoder.table().count(), entries);
        }
    }
}

#[test]
fn a_string_that_fits_the_list_or_the_table_is_expanded() {
    let block = [vec![INCREMENTAL], slashes(1), slashes(50_000)].concat();
    let (mut decoder, mut lengths) = (Decoder::new(), Vec::new());
    decoder.set_max_list_size(100_034);
    decoder
        .decode(&block, |field| lengths.push(field.value().len()))
        .unwrap();
    assert_eq!(lengths, [100_000]);

    let mut decoder = Decoder::with_table_size(100_034);
    decoder.set_max_list_size(0);
    assert!(!decoder.decode(&block, |_| {}).unwrap_err().is_fatal());
    assert_eq!(decoder.table_size(), 100_034);
}

#[test]
fn bad_padding_is_found_whether_or_not_the_string_is_expanded() {
    let block = [vec![WITHOUT_INDEXING], slashes(1), slashes(50_000)].concat();
    let block = [&block[..block.len() - 1], &[0xff]].concat();
    for limit in [0, u32::MAX] {
        let mut decoder = Decoder::new();
        decoder.set_max_list_size(limit);
        let error = decoder.decode(&block, |_| {}).unwrap_err();
        assert_eq!(
            (error.kind(), error.offset()),
            (ErrorKind::BadHuffman, block.len() - 1)
        );
    }
}

//! Blocks that are discarded, abandoned or over the limit still update the table.

use hpack_kit::{DEFAULT_MAX_LIST_SIZE, Decoder, Encoder, ErrorKind};

use crate::support::{decode_fragments, encode, every_cut, octets, owned};

/// Indexes `a: 1`, `b: 2` and `c: 3`: 34 octets each towards the list limit.
const THREE_INSERTS: &str = "40 0161 0131  40 0162 0132  40 0163 0133";

#[track_caller]
fn assert_connection_lives_on(decoder: &mut Decoder) {
    assert!(decoder.failure().is_none());
    for (index, entry) in [(0xbe, ("c", "3")), (0xbf, ("b", "2")), (0xc0, ("a", "1"))] {
        assert_eq!(decoder.decode_to_vec(&[index]).unwrap(), owned(&[entry]));
    }
}

#[test]
fn a_block_discarded_beforehand_delivers_nothing() {
    for fragments in every_cut(&octets(THREE_INSERTS)) {
        let mut decoder = Decoder::new();
        decoder.discard_block();
        let (fields, outcome) = decode_fragments(&mut decoder, fragments);
        outcome.unwrap();
        assert_eq!(fields, []);
        assert_connection_lives_on(&mut decoder);
    }
}

#[test]
fn a_block_discarded_midway_delivers_nothing_more() {
    let block = octets(THREE_INSERTS);
    for cut in 0..=block.len() {
        let mut decoder = Decoder::new();
        decoder.decode_fragment(&block[..cut], |_| ()).unwrap();
        decoder.discard_block();
        decoder.decode(&block[cut..], |_| unreachable!()).unwrap();
        assert_connection_lives_on(&mut decoder);
    }
}

#[test]
fn a_caller_gives_up_halfway() {
    let mut decoder = Decoder::new();
    let mut calls = 0;
    let outcome = decoder.try_decode(&octets(THREE_INSERTS), |field| {
        calls += 1;
        if field.name() == b"b" {
            Err("no b")
        } else {
            Ok(())
        }
    });
    assert_eq!((outcome.unwrap(), calls), (Err("no b"), 2));
    assert_connection_lives_on(&mut decoder);
}

#[test]
fn a_caller_gives_up_in_any_fragment() {
    for wanted in 1..=3 {
        for fragments in every_cut(&octets(THREE_INSERTS)) {
            let mut decoder = Decoder::new();
            // Giving up waives the limit, which the next field would pass.
            decoder.set_max_list_size(wanted * 34);
            let (mut calls, mut errors) = (0, Vec::new());
            for fragment in fragments {
                let verdict = decoder.try_decode_fragment(fragment, |_| {
                    calls += 1;
                    if calls < wanted { Ok(()) } else { Err(calls) }
                });
                errors.extend(verdict.unwrap().err());
            }
            assert_eq!(decoder.try_decode(&[], |_| Err(0)), Ok(Ok(())));
            assert_eq!((calls, errors), (wanted, vec![wanted]));
            assert_connection_lives_on(&mut decoder);
        }
    }
}

#[test]
fn the_list_size_counts_each_complete_field_delivered_or_not() {
    // A size update, `:method: GET`, `a: 1`, the same by index, and `:path: 00` in Huffman code.
    let block = octets("3f45 82 4001610131 be 0482003f");
    let ends_and_sizes = [(3, 42), (8, 34), (9, 34), (13, 39)];
    for (limit, is_discarded) in [(1000, false), (50, false), (0, false), (1000, true)] {
        for fragments in every_cut(&block) {
            let mut decoder = Decoder::new();
            decoder.set_max_list_size(limit);
            if is_discarded {
                decoder.discard_block();
            }
            let mut fed = 0;
            for fragment in fragments {
                decoder.decode_fragment(fragment, |_| ()).unwrap();
                fed += fragment.len();
                let complete = ends_and_sizes.iter().filter(|&&(end, _)| end <= fed);
                assert_eq!(
                    decoder.list_size(),
                    complete.map(|&(_, size)| size).sum::<u64>()
                );
            }
            assert_eq!(decoder.decode(&[], |_| ()).is_ok(), limit == 1000);
            assert_eq!(decoder.list_size(), 0);
        }
    }
}

#[test]
fn a_fault_in_an_unwanted_block_is_still_fatal() {
    let block = octets("82 84 80");
    let abandoned = Decoder::new().try_decode(&block, |_| Err(())).unwrap_err();

    let mut decoder = Decoder::new();
    decoder.discard_block();
    let discarded = decoder.decode_to_vec(&block).unwrap_err();

    let mut decoder = Decoder::new();
    decoder.set_max_list_size(50);
    let over_the_limit = decoder.decode_to_vec(&block).unwrap_err();

    for error in [abandoned, discarded, over_the_limit] {
        assert_eq!(error.kind(), ErrorKind::BadIndex);
    }
}

#[test]
fn a_list_exactly_at_the_limit_passes_every_time() {
    let mut decoder = Decoder::new();
    decoder.set_max_list_size(3 * 34);
    for _ in 0..2 {
        assert_eq!(
            decoder.decode_to_vec(&octets(THREE_INSERTS)).unwrap().len(),
            3
        );
    }
}

#[test]
fn a_list_over_the_limit_is_cut_short_and_not_fatal() {
    for (limit, delivered) in [(3 * 34 - 1, 2), (34, 1)] {
        for fragments in every_cut(&octets(THREE_INSERTS)) {
            let mut decoder = Decoder::new();
            decoder.set_max_list_size(limit);
            let (fields, outcome) = decode_fragments(&mut decoder, fragments);
            let error = outcome.unwrap_err();
            assert_eq!(
                (error.kind(), error.is_fatal()),
                (ErrorKind::ListTooLarge, false)
            );
            assert_eq!(fields.len(), delivered);
            assert_connection_lives_on(&mut decoder);
        }
    }
}

#[test]
fn the_default_limit_is_256_kib() {
    assert_eq!(DEFAULT_MAX_LIST_SIZE, 256 * 1024);
    let outcome = |list_size: usize| {
        let block = encode(&mut Encoder::new(), [("n", "v".repeat(list_size - 33))]);
        Decoder::new()
            .decode(&block, |_| ())
            .map_err(|error| error.kind())
    };
    assert_eq!(outcome(256 * 1024), Ok(()));
    assert_eq!(outcome(256 * 1024 + 1), Err(ErrorKind::ListTooLarge));
}

#[test]
fn repeated_references_count_in_full() {
    let mut block = octets("40 0161 7f e906");
    block.extend([b'v'; 1000]);
    block.extend([0xbe; 1000]);
    let mut delivered = 0;
    let error = Decoder::new()
        .decode(&block, |field| delivered += field.size())
        .unwrap_err();
    assert_eq!(error.kind(), ErrorKind::ListTooLarge);
    assert_eq!(delivered, 256 * 1024 / 1033 * 1033);
}

#[test]
fn the_block_cap_is_fatal_wherever_the_block_is_cut() {
    for fragments in every_cut(&octets(THREE_INSERTS)) {
        let mut decoder = Decoder::new();
        decoder.set_max_block_size(15);
        decode_fragments(&mut decoder, fragments.clone()).1.unwrap();
        decoder.set_max_block_size(14);
        decoder.discard_block();
        let error = decode_fragments(&mut decoder, fragments).1.unwrap_err();
        assert_eq!(
            (error.kind(), error.value()),
            (ErrorKind::BlockTooLarge, Some(14))
        );
        assert_eq!(decoder.failure(), Some(error));
    }
}

#[test]
fn the_default_block_cap_is_16_mib_or_four_lists() {
    for (list_limit, cap) in [(DEFAULT_MAX_LIST_SIZE, 16 << 20), (5 << 20, 20 << 20)] {
        let mut decoder = Decoder::new();
        decoder.set_max_list_size(list_limit);
        decoder.discard_block();
        let mut block = vec![0; cap + 1];
        block[..6].copy_from_slice(&octets("04 7f ffffff7f"));
        let error = decoder.decode_to_vec(&block).unwrap_err();
        assert_eq!(
            (error.kind(), error.offset()),
            (ErrorKind::BlockTooLarge, cap)
        );
    }
}

#[test]
fn only_names_copied_for_no_reader_count_towards_the_block_cap() {
    let outcome = |literal: &str, count: usize, is_discarded: bool| {
        let mut decoder = Decoder::new();
        let long_name = octets(&format!("40 32 {} 00", "6e".repeat(50)));
        decoder.decode_to_vec(&long_name).unwrap();
        decoder.set_max_block_size(100);
        if is_discarded {
            decoder.discard_block();
        }
        let block = octets(&literal.repeat(count));
        let (_, outcome) = decode_fragments(&mut decoder, block.chunks(1));
        outcome.map_err(|error| (error.kind(), error.offset()))
    };
    let (stored, not_stored) = ("7e 00", "0f2f 00");
    assert_eq!(outcome(stored, 2, true), Ok(()));
    assert_eq!(outcome(stored, 3, true), Err((ErrorKind::BlockTooLarge, 4)));
    assert_eq!(outcome(stored, 9, false), Ok(()));
    assert_eq!(outcome(not_stored, 9, true), Ok(()));
}

#[test]
fn a_limit_raised_inside_a_dropped_field_does_not_hide_the_loss() {
    let mut decoder = Decoder::new();
    decoder.set_max_list_size(33);
    decoder.decode_fragment(b"\x04\x02a", |_| ()).unwrap();
    decoder.set_max_list_size(1000);
    let error = decoder.decode(b"b\x82", |_| unreachable!()).unwrap_err();
    assert_eq!((error.kind(), error.offset()), (ErrorKind::ListTooLarge, 0));
}

//! What each end owes the other when the table size changes (RFC 7541 §4.2).

use hpack_kit::{Decoder, Encoder, ErrorKind, Field, Indexing, OwnedField};

use crate::support::{assert_in_step, decode_fragments, encode, every_cut, octets, owned};

const GET: [(&str, &str); 1] = [(":method", "GET")];

/// Applies `settings` to both ends, and checks the next two blocks.
#[track_caller]
fn announces(settings: &[u32], updates: &str) {
    let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
    for &size in settings {
        encoder.set_allowed_table_size(size);
        decoder.set_allowed_table_size(size);
    }
    let block = encode(&mut encoder, GET);
    assert_eq!(block, octets(&format!("{updates} 82")));
    decoder.decode_to_vec(&block).unwrap();
    assert_in_step(&encoder, &decoder);
    assert_eq!(encode(&mut encoder, GET), [0x82], "an update is sent once");
}

/// Sends more than any table here can hold, and returns the size that the table reached.
fn fill(encoder: &mut Encoder, decoder: &mut Decoder) -> u32 {
    for n in 0..200 {
        let value = format!("{n:0100}");
        let field = Field::new("x-n", &value);
        let block = encode(encoder, [field.with_indexing(Indexing::Index)]);
        assert_eq!(
            decoder.decode_to_vec(&block).unwrap(),
            [OwnedField::from(field)]
        );
        assert_in_step(encoder, decoder);
    }
    encoder.table().size()
}

#[test]
fn zero_before_the_first_block_is_announced() {
    announces(&[0], "20");
}

#[test]
fn a_dip_is_announced_as_the_lowest_then_the_last() {
    announces(&[0, 4096], "20 3fe11f");
    announces(&[30, 10, 20, 100], "2a 3f45");
}

#[test]
fn falling_sizes_take_one_update() {
    announces(&[2000, 100], "3f45");
}

#[test]
fn an_unchanged_size_takes_no_update() {
    announces(&[4096], "");
}

#[test]
fn a_dip_empties_a_table_in_use() {
    let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
    fill(&mut encoder, &mut decoder);
    for size in [0, 4096] {
        encoder.set_allowed_table_size(size);
        decoder.set_allowed_table_size(size);
    }
    let block = encode(&mut encoder, GET);
    assert_eq!(block, octets("203fe11f 82"));
    decoder.decode_to_vec(&block).unwrap();
    assert!(decoder.table().is_empty());
    fill(&mut encoder, &mut decoder);
}

#[test]
fn an_empty_list_still_carries_the_update() {
    let mut encoder = Encoder::new();
    encoder.set_allowed_table_size(0);
    assert_eq!(encode(&mut encoder, [("", ""); 0]), [0x20]);
}

#[test]
fn the_encoder_stays_at_its_own_cap() {
    // The decoder that was never told of the setting refuses anything above 4,096.
    for decoder_allows in [4096, 65536] {
        let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
        encoder.set_allowed_table_size(65536);
        decoder.set_allowed_table_size(decoder_allows);
        assert!((3900..=4096).contains(&fill(&mut encoder, &mut decoder)));
    }
}

#[test]
fn the_table_follows_the_lower_of_cap_and_setting() {
    for (cap, allowed) in [
        (16384, 65536),
        (65536, 8192),
        (65536, 4096),
        (256, 4096),
        (0, 4096),
    ] {
        let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
        encoder.set_table_size_cap(cap);
        encoder.set_allowed_table_size(allowed);
        decoder.set_allowed_table_size(allowed);
        fill(&mut encoder, &mut decoder);
        assert_eq!(decoder.table().max_size(), cap.min(allowed));
    }
}

#[test]
fn a_starting_size_owes_no_update() {
    for size in [0, 256, 16384] {
        let (mut encoder, mut decoder) = (
            Encoder::with_table_size(size),
            Decoder::with_table_size(size),
        );
        assert_eq!(encode(&mut encoder, GET), [0x82]);
        fill(&mut encoder, &mut decoder);
        assert_eq!(encoder.table().max_size(), size);
    }
}

#[test]
fn the_decoder_insists_on_the_update_that_it_is_owed() {
    for (settings, block) in [(&[100][..], "82"), (&[100], ""), (&[0, 4096], "82")] {
        let mut decoder = Decoder::new();
        for &size in settings {
            decoder.set_allowed_table_size(size);
        }
        let error = decoder.decode_to_vec(&octets(block)).unwrap_err();
        assert_eq!(
            (error.kind(), error.offset()),
            (ErrorKind::MissingSizeUpdate, 0)
        );
    }
}

#[test]
fn a_raised_setting_waits_for_the_encoder() {
    let mut decoder = Decoder::new();
    decoder.set_allowed_table_size(8192);
    decoder.decode_to_vec(&[0x82]).unwrap();
    assert_eq!(decoder.table().max_size(), 4096);
    decoder.decode_to_vec(&octets("3fe13f")).unwrap();
    assert_eq!(decoder.table().max_size(), 8192);
}

#[test]
fn the_last_size_does_not_stand_in_for_the_lowest() {
    for field in ["82", "04 00", ""] {
        let mut decoder = Decoder::new();
        for size in [200, 100, 150, 4096] {
            decoder.set_allowed_table_size(size);
        }
        let block = octets(&format!("3f46 {field}")); // An update to 101.
        let error = decoder.decode_to_vec(&block).unwrap_err();
        assert_eq!(
            (error.kind(), error.offset(), error.value()),
            (ErrorKind::MissingSizeUpdate, 2, Some(100))
        );
    }
}

#[test]
fn a_size_lowered_inside_a_block_is_owed_by_the_next() {
    let mut decoder = Decoder::new();
    decoder.decode_fragment(&[0x82], |_| ()).unwrap();
    decoder.set_allowed_table_size(0);
    decoder.decode_to_vec(&[0x84]).unwrap();
    let error = decoder.decode_to_vec(&[0x82]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MissingSizeUpdate);
}

/// A decoder that holds `a: 1`, allows a missing update, and has then applied `settings`.
fn lenient_after(settings: &[u32]) -> Decoder {
    let mut decoder = Decoder::new();
    decoder.set_allow_missing_size_update(true);
    decoder.decode_to_vec(&octets("40 0161 0131")).unwrap();
    for &size in settings {
        decoder.set_allowed_table_size(size);
    }
    decoder
}

#[test]
fn a_missing_update_can_be_allowed_and_leaves_the_table_as_the_peer_has_it() {
    for (settings, updates, max_size) in [
        (&[0][..], "", 4096),
        (&[40], "", 4096),
        (&[0, 4096], "", 4096),
        (&[0, 100], "3f45", 100), // The last size is sent, but not the lowest.
    ] {
        for fields in ["be 7e0132 bf", "0f2f0131 7e0132 bf"] {
            for fragments in every_cut(&octets(&format!("{updates} {fields}"))) {
                let mut decoder = lenient_after(settings);
                assert_eq!(
                    decode_fragments(&mut decoder, fragments),
                    (owned(&[("a", "1"), ("a", "2"), ("a", "1")]), Ok(()))
                );
                assert_eq!(decoder.table().max_size(), max_size);
            }
        }
    }
}

#[test]
fn a_peer_that_omits_the_update_is_read_right_whether_or_not_it_shrank_its_table() {
    for peers_size in [0, 100, 300, 4096] {
        let mut encoder = Encoder::with_table_size(peers_size);
        let mut decoder = lenient_after(&[100]);
        for n in 0..300 {
            let fields = [n, n / 2, n % 7].map(|n| OwnedField::new("x-n", "v".repeat(n % 90)));
            let indexed = fields
                .clone()
                .map(|field| field.with_indexing(Indexing::Index));
            let block = encode(&mut encoder, &indexed);
            assert_eq!(decoder.decode_to_vec(&block).unwrap(), fields);
            assert!(decoder.table().size() <= 4096);
        }
    }
}

#[test]
fn a_late_update_is_applied_and_checked_as_usual() {
    for first_block in ["", "82"] {
        let mut decoder = lenient_after(&[33]);
        decoder.decode_to_vec(&octets(first_block)).unwrap();
        for (block, kind) in [
            ("3f03", ErrorKind::SizeUpdateTooLarge),
            ("82 20", ErrorKind::MisplacedSizeUpdate),
            ("3f02 be", ErrorKind::BadIndex),
        ] {
            let error = decoder.clone().decode_to_vec(&octets(block)).unwrap_err();
            assert_eq!(error.kind(), kind);
        }
        decoder.decode_to_vec(&octets("3f02")).unwrap();
        assert_eq!((decoder.table().len(), decoder.table().max_size()), (0, 33));
    }
}

#[test]
fn the_leniency_counts_as_it_is_when_the_block_arrives() {
    let mut decoder = lenient_after(&[0]);
    let mut strict_again = decoder.clone();
    strict_again.set_allow_missing_size_update(false);
    let error = strict_again.decode_to_vec(&[0x82]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::MissingSizeUpdate);

    decoder.trace(&[0x82], |_| ()).unwrap();
    decoder.set_allow_missing_size_update(false);
    assert_eq!(decoder.decode_to_vec(&[0xbe]), Ok(owned(&[("a", "1")])));
}

#[test]
fn the_largest_size_is_usable() {
    let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
    encoder.set_table_size_cap(u32::MAX);
    encoder.set_allowed_table_size(u32::MAX);
    decoder.set_allowed_table_size(u32::MAX);
    assert_eq!(fill(&mut encoder, &mut decoder), 200 * 135);
    assert_eq!(decoder.table().max_size(), u32::MAX);
}

//! Joining a connection midway: unknown is allowed, wrong is not.

use hpack_kit::{Decoder, Encoder, ErrorKind, Indexing, OwnedField, PartialField, TolerantDecoder};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn shown(decoder: &mut TolerantDecoder, wire: &str) -> Result<String, ErrorKind> {
    let mut fields = Vec::new();
    let show = |field: PartialField<'_>| match field.unknown_index() {
        Some(index) => format!("{field:?} @{index}"),
        None => format!("{field:?}"),
    };
    let result = decoder.decode(&hex::decode(wire).unwrap(), |field| {
        fields.push(show(field))
    });
    result
        .map(|()| fields.join(", ").replace('"', ""))
        .map_err(|error| error.kind())
}

#[test]
fn it_learns_every_entry_inserted_after_joining() {
    let fields = shown(&mut TolerantDecoder::new(), "be7e01784001610131bebf");
    assert_eq!(fields.unwrap(), "?: ? @62, ?: x @62, a: 1, a: 1, ?: x @63");
}

#[test]
fn an_unknown_name_stays_unknown_from_entry_to_entry_and_differs_from_an_empty_one() {
    let fields = shown(
        &mut TolerantDecoder::new(),
        "7e01787e01794000017abebf1f300173",
    );
    assert_eq!(
        fields.unwrap(),
        "?: x @62, ?: y @62, : z, : z, ?: y @63, ?: <never indexed> @63"
    );
}

#[test]
fn a_gap_or_a_bad_block_drops_what_was_learnt() {
    let mut decoder = TolerantDecoder::new();
    shown(&mut decoder, "3f094001610131").unwrap();
    decoder.mark_gap();
    // The size of 40 is forgotten too.
    assert_eq!(
        shown(&mut decoder, "be40016201324001630133bf").unwrap(),
        "?: ? @62, b: 2, c: 3, b: 2"
    );
    for (wire, kind) in [
        ("4001", ErrorKind::Truncated),
        ("80", ErrorKind::BadIndex),
        ("8220", ErrorKind::MisplacedSizeUpdate),
    ] {
        shown(&mut decoder, "4001610131").unwrap();
        assert_eq!(shown(&mut decoder, wire), Err(kind));
        assert_eq!(shown(&mut decoder, "be").unwrap(), "?: ? @62");
    }
}

#[test]
fn the_list_limit_and_the_cap_hold() {
    let mut decoder = TolerantDecoder::new();
    decoder.set_max_list_size(100);
    decoder.set_table_size_cap(68);
    assert_eq!(
        shown(&mut decoder, "bebebebe400161013140016201324001630133"),
        Err(ErrorKind::ListTooLarge)
    );
    assert_eq!(shown(&mut decoder, "3fe11fbfc0").unwrap(), "b: 2, ?: ? @64");
    assert_eq!(decoder.table().count(), 2);
}

#[test]
fn an_entry_is_kept_while_the_length_of_an_unknown_name_decides_its_eviction() {
    let block = hex::decode("3f457e01617e0162").unwrap();
    for (name_len, sender_holds) in [(17, 2), (20, 1), (68, 0)] {
        let mut witness = Decoder::new();
        let unseen = [&[0x40, name_len][..], &vec![b'n'; name_len.into()], &[0]].concat();
        witness.decode_to_vec(&unseen).unwrap();
        // The last name leaves no room for a value, so the first insertion empties the table.
        let len = if sender_holds == 0 { 5 } else { block.len() };
        witness.decode_to_vec(&block[..len]).unwrap();
        assert_eq!(witness.table().len(), sender_holds);
    }
    let mut decoder = TolerantDecoder::new();
    decoder.decode(&block, |_| ()).unwrap();
    assert_eq!(shown(&mut decoder, "bebf").unwrap(), "?: b @62, ?: a @63");
}

#[test]
fn raising_the_cap_does_not_forget_the_senders_size() {
    for first_cap in [0, 50, 100, 200] {
        let mut decoder = TolerantDecoder::new();
        decoder.set_table_size_cap(first_cap);
        shown(&mut decoder, "3f45").unwrap(); // 100 octets hold two of the entries below.
        decoder.set_table_size_cap(4096);
        shown(&mut decoder, "400161013140016201324001630133").unwrap();
        assert_eq!(decoder.table().count(), 2);
    }
}

#[test]
fn a_trace_shows_where_each_string_is_and_stops_at_a_fault() {
    let mut steps = Vec::new();
    let result = Decoder::new().trace(&hex::decode("2010016181078280").unwrap(), |step| {
        let strings = [step.name, step.value].map(|s| s.map(|s| (s.octets, s.is_huffman)));
        steps.push((
            step.octets,
            strings,
            step.field
                .and_then(|field| field.value())
                .map(<[u8]>::to_vec),
        ));
    });
    assert_eq!(result.unwrap_err().offset(), 7);
    assert_eq!(
        steps,
        [
            (0..1, [None, None], None),
            (
                1..6,
                [Some((3..4, false)), Some((5..6, true))],
                Some(b"0".to_vec())
            ),
            (6..7, [None, None], Some(b"GET".to_vec())),
        ]
    );
}

fn field() -> impl Strategy<Value = OwnedField> {
    let names = select(&["a", "", "x-a-rather-long-name", "date"][..]);
    (
        names,
        0..12u8,
        select(&[0, 3, 40, 300][..]),
        select(&[Indexing::Index, Indexing::Auto][..]),
    )
        .prop_map(|(name, octet, len, indexing)| {
            OwnedField::new(name, vec![octet; len]).with_indexing(indexing)
        })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 300,
        rng_seed: RngSeed::Fixed(7541),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn its_table_is_as_exact_as_the_docs_say(
        missed in prop::collection::vec(field(), 0..8),
        blocks in prop::collection::vec((
            prop::collection::vec(field(), 0..4),
            prop::option::weighted(0.2, 0..600u32),
            prop::option::weighted(0.2, 0..900u32),
        ), 1..30),
    ) {
        let (mut encoder, mut witness) = (Encoder::with_table_size(600), Decoder::with_table_size(600));
        let mut wire = Vec::new();
        encoder.encode(&missed, &mut wire);
        witness.decode(&wire, |_| ()).unwrap();
        let first_seen_id = witness.dynamic_ids().end;
        let (mut decoder, mut lowest_cap) = (TolerantDecoder::new(), u32::MAX);
        let mut first_id_after_update = None;
        for (fields, size, cap) in blocks {
            if let Some(cap) = cap {
                decoder.set_table_size_cap(cap);
                lowest_cap = lowest_cap.min(cap);
            }
            size.into_iter().for_each(|size| encoder.set_allowed_table_size(size));
            wire.clear();
            encoder.encode(&fields, &mut wire);
            if wire.first().is_some_and(|first| first >> 5 == 1) {
                first_id_after_update.get_or_insert(witness.dynamic_ids().end);
            }
            witness.decode(&wire, |_| ()).unwrap();
            decoder.decode(&wire, |_| ()).unwrap();

            let (held, next_id) = (witness.table(), witness.dynamic_ids().end);
            for (kept, entry) in decoder.table().zip(held.iter()) {
                prop_assert_eq!(kept.value(), Some(entry.value()));
                prop_assert!(kept.name().is_none_or(|name| name == entry.name()));
            }
            let since_update = first_id_after_update.map_or(0, |id| next_id - id) as usize;
            let sure = decoder.table().take(since_update).map_while(|kept| kept.known());
            prop_assert!(sure.count() <= held.len());
            if lowest_cap >= 600 {
                let seen = held.len().min((next_id - first_seen_id) as usize);
                prop_assert!(decoder.table().count() >= seen);
            }
        }
    }

    #[test]
    fn it_is_never_wrong_whatever_it_missed(
        first_size in select(&[100, 256, 4096, 65536][..]),
        cap in select(&[200, 1 << 20][..]),
        blocks in prop::collection::vec((
            prop::collection::vec(field(), 0..8),
            prop::option::weighted(0.1, 0..2000u32),
            prop::bool::weighted(0.1),
            1..40usize,
        ), 1..40),
    ) {
        let (mut encoder, mut decoder) = (Encoder::with_table_size(first_size), TolerantDecoder::new());
        decoder.set_table_size_cap(cap);
        let mut may_be_unknown = cap < first_size.max(2000);
        for (fields, size, is_missed, cut) in blocks {
            size.into_iter().for_each(|size| encoder.set_allowed_table_size(size));
            let mut wire = Vec::new();
            encoder.encode(&fields, &mut wire);
            if is_missed {
                decoder.mark_gap();
                may_be_unknown = true;
                continue;
            }
            let mut expected = fields.iter();
            let mut check = |field: PartialField<'_>| {
                let sent = expected.next().unwrap();
                assert!(field.name().is_none_or(|name| name == sent.name()));
                assert!(field.value().is_none_or(|value| value == sent.value()));
                assert!(may_be_unknown || field.known().is_some());
            };
            let (first, last) = wire.split_at(cut.min(wire.len()));
            decoder.decode_fragment(first, &mut check).unwrap();
            decoder.decode(last, &mut check).unwrap();
            prop_assert_eq!(expected.next(), None);
        }
    }
}

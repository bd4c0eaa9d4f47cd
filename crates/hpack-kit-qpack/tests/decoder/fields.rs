//! Valid sections and instructions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use hpack_kit_qpack::{Decoder, ErrorKind, Indexing, OwnedField};

use crate::support::*;

#[test]
fn a_section_may_have_no_fields() {
    assert_eq!(decode(&mut Decoder::default(), 0, &[0, 0]), []);
}

#[test]
fn the_required_insert_count_wraps_around() {
    // The example of §4.5.1.1: after 10 insertions into 100 octets, 4 stands for 9.
    let decoder = &mut decoder_with(100, 0, 10);
    assert_eq!(decode(decoder, 0, &[4, 0, 0x80]), list(&[("n", "8")]));
    for index in 10..300 {
        add_entries(decoder, 1);
        for index in [index - 1, index] {
            let fields = decode(decoder, 0, &referring_to(index, 100));
            assert_eq!(fields, list(&[("n", &index.to_string())]));
        }
    }
}

#[test]
fn the_wrap_around_follows_the_maximum_and_not_the_capacity() {
    let decoder = &mut decoder_with(4096, 0, 0);
    decoder.read_encoder_stream(&set_capacity(64)).unwrap();
    add_entries(decoder, 20);
    assert_eq!(decode(decoder, 0, &[21, 0, 0x80]), list(&[("n", "19")]));
}

#[test]
fn indices_count_from_the_base() {
    let decoder = &mut decoder_with(4096, 0, 9);
    // The example of §4.5.1.2: a count of 9 and a Base of 6. Then the same two entries by name.
    let fields = decode(decoder, 0, &hex("0a82 81 11 4101 61 0101 62"));
    assert_eq!(
        fields,
        list(&[("n", "4"), ("n", "7"), ("n", "a"), ("n", "b")])
    );
    // A Base above the count.
    assert_eq!(decode(decoder, 0, &hex("0305 85")), list(&[("n", "1")]));
}

#[test]
fn integers_have_up_to_62_bits() {
    const LARGEST: u64 = (1 << 62) - 1;
    let decoder = &mut decoder_with(4096, 0, 1);
    let section = [vec![2], integer(0, 7, LARGEST), integer(0x80, 6, LARGEST)].concat();
    assert_eq!(decode(decoder, LARGEST, &section), list(&[("n", "0")]));
    decoder.cancel_stream(LARGEST).unwrap();
    let expected = [integer(0x80, 7, LARGEST), integer(0x40, 6, LARGEST)].concat();
    assert_eq!(written(decoder), expected);
}

#[test]
fn each_literal_carries_the_never_indexed_bit() {
    let decoder = &mut decoder_with(4096, 0, 2);
    for (opening, bit, name) in [
        (&[0x51][..], 0x20, ":path"),
        (&[0x40], 0x20, "n"),
        (&[0x00], 0x08, "n"),
        (&[0x21, b'x'], 0x10, "x"),
    ] {
        for (bit, indexing) in [(0, Indexing::Auto), (bit, Indexing::NeverIndex)] {
            for value in [raw(0, 7, "a secret value"), coded(0, 7, "a secret value")] {
                let section = [&[3, 0x80, opening[0] | bit], &opening[1..], &value].concat();
                let expected = OwnedField::new(name, "a secret value").with_indexing(indexing);
                assert_eq!(decode(decoder, 0, &section), [expected]);
            }
        }
    }
}

#[test]
fn never_indexed_values_stay_out_of_debug_output() {
    let mut decoder = Decoder::default();
    let section = [vec![0, 0, 0x71], raw(0, 7, "hunter2")].concat();
    let mut shown = String::new();
    let _ = decoder.decode_fragment(0, &section[..section.len() - 1], |_| {});
    shown += &format!("{decoder:?}");
    let _ = decoder.decode(4, &section, |field| shown += &format!("{field:?}"));
    let _ = decoder.trace(8, &section, |step| shown += &format!("{step:?}"));
    assert_eq!(shown.matches("<never indexed>").count(), 2);
    assert!(
        !shown.contains("hunter") && !shown.contains("104, 117"),
        "{shown}"
    );
}

#[test]
fn strings_of_any_length_are_read_in_sections_and_instructions() {
    for len in (0..300).chain([1200, 1300, 5000, 7000, 8200, 30_000]) {
        let text: Vec<u8> = (0..len).map(|at| b"0aZ/~\xff"[at % 6]).collect();
        for string in [raw, coded] {
            let expected = [OwnedField::new(&text, &text), OwnedField::new("age", &text)];
            let (name, value) = (
                |flags, bits| string(flags, bits, &text),
                string(0, 7, &text),
            );
            let decoder = &mut decoder_with(100_000, 0, 0);
            let section = [&[0, 0], &name(0x20, 3)[..], &value, &[0x52], &value].concat();
            assert_eq!(decode(decoder, 0, &section), expected);
            let instructions = [&[0xc2], &value[..], &name(0x40, 5), &value].concat();
            decoder.read_encoder_stream(&instructions).unwrap();
            assert_eq!(entries(decoder), expected);
        }
    }
}

#[test]
fn duplicate_entries_are_all_kept() {
    let decoder = &mut decoder_with(4096, 0, 0);
    let instructions = [insert("a", ""), insert("a", ""), vec![0]].concat();
    decoder.read_encoder_stream(&instructions).unwrap();
    assert_eq!(entries(decoder), list(&[("a", ""); 3]));
}

#[test]
fn an_entry_is_made_from_the_one_that_it_evicts() {
    for capacity in [34, 500, 4096, 20_000] {
        let decoder = &mut decoder_with(capacity, 0, 0);
        let name = "n".repeat(capacity as usize - 33);
        for (instruction, value) in [
            (insert(&name, "1"), "1"),
            (hex("8001 32"), "2"),
            (vec![0], "2"),
        ] {
            decoder.read_encoder_stream(&instruction).unwrap();
            assert_eq!(entries(decoder), list(&[(&name, value)]));
        }
    }
}

#[test]
fn a_lower_capacity_evicts_for_good() {
    let decoder = &mut decoder_with(4096, 0, 5);
    let dip = |to| [set_capacity(to), set_capacity(4096)].concat();
    decoder.read_encoder_stream(&dip(68)).unwrap();
    assert_eq!(entries(decoder), list(&[("n", "4"), ("n", "3")]));
    decoder.read_encoder_stream(&dip(0)).unwrap();
    add_entries(decoder, 1);
    assert_eq!(entries(decoder), list(&[("n", "5")]));
}

#[test]
fn a_callback_that_panics_ends_the_decoder() {
    let calls: [fn(&mut Decoder); 3] = [
        |decoder| _ = decoder.decode(0, &[0, 0, 0xd1], |_| panic!()),
        |decoder| _ = decoder.trace(0, &[0, 0, 0xd1], |_| panic!()),
        |decoder| _ = decoder.trace_encoder_stream(&[0, 0], |_| panic!()),
    ];
    for call in calls {
        let mut decoder = decoder_with(4096, 0, 1);
        assert!(catch_unwind(AssertUnwindSafe(|| call(&mut decoder))).is_err());
        assert_eq!(decoder.failure().unwrap().kind(), ErrorKind::Failed);
        assert_eq!(
            status(&mut decoder, 4, &[0, 0]).unwrap_err().kind(),
            ErrorKind::Failed
        );
    }
}

//! Field lines, indexing choices and secrets.

use hpack_kit_qpack::{Encoder, Field, HuffmanMode, Indexing, NameRules, OwnedField, StepKind};

use crate::support::{Pair, indexed, numbered};

#[test]
fn a_never_indexed_field_is_a_marked_literal_in_every_form() {
    let secret = |name| Field::new(name, "GET").with_indexing(Indexing::NeverIndex);
    let mut pair = Pair::new(4096, 1);
    pair.exchange(&[indexed("old", "GET")]);
    let names = [":method", "old", "new", "other"];
    let sent = pair.send(&[&[indexed("new", "")], &names.map(secret)[..]].concat());
    assert_eq!(sent.fields[1..], names.map(|name| secret(name).into()));
    let forms = [
        StepKind::LiteralWithNameReference,
        StepKind::LiteralWithNameReference,
        StepKind::LiteralWithPostBaseName,
        StepKind::LiteralWithLiteralName,
    ];
    assert!(sent.kinds.ends_with(&forms) && pair.encoder.insert_count() == 2);
}

#[test]
fn credentials_and_short_cookies_are_never_indexed_by_default() {
    let names = [
        "authorization",
        "Authorization",
        "proxy-authorization",
        "cookie",
    ];
    for (name, value) in names
        .into_iter()
        .flat_map(|name| [(name, ""), (name, "id=hunter2")])
    {
        let mut pair = Pair::new(4096, 1);
        for _ in 0..3 {
            assert!(pair.exchange(&[(name, value)]).fields[0].is_never_indexed());
        }
        assert!(!pair.encoder.insert((name, value), &mut Vec::new()));
        assert!(pair.encoder.table().is_empty());

        // An entry that the caller insisted on does not serve a field that is left to the encoder.
        assert!(!pair.exchange(&[indexed(name, value)]).fields[0].is_never_indexed());
        assert!(pair.exchange(&[(name, value)]).fields[0].is_never_indexed());
        assert!(!format!("{:?}", pair.encoder).contains("hunter2"));
    }
}

#[test]
fn a_policy_chooses_for_the_fields_that_are_left_to_it() {
    let rules = NameRules::new()
        .with("x-secret", Indexing::NeverIndex)
        .with("x-skipped", Indexing::DoNotIndex)
        .with("x-id", Indexing::NameOnly);
    let mut pair = Pair::with(Encoder::new().with_policy(rules), 4096, 1);
    for id in ["1", "2", "2", "2"] {
        let sent = pair.exchange(&[("x-secret", "s"), ("x-skipped", "v"), ("x-id", id)]);
        assert!(sent.fields[0].is_never_indexed());
    }
    assert!(!pair.encoder.insert(("x-secret", "s"), &mut Vec::new()));
    assert!(pair.encoder.table().iter().eq([Field::new("x-id", "1")]));
}

#[test]
fn strings_of_every_length_are_read_back_in_every_huffman_mode() {
    for mode in [
        HuffmanMode::WhenShorter,
        HuffmanMode::Always,
        HuffmanMode::Never,
    ] {
        let mut pair = Pair::new(4096, 1);
        pair.encoder.set_huffman_mode(mode);
        for (len, octet) in (0..300).flat_map(|len| [(len, b'a'), (len, 0xff)]) {
            let field = OwnedField::new(vec![octet; len], vec![octet; 300 - len]);
            let literal = pair.exchange(&[field.clone().with_indexing(Indexing::NeverIndex)]);
            let is_coded = literal.section[2] & 0x08 != 0;
            let should_be = match mode {
                HuffmanMode::WhenShorter => octet == b'a' && len > 2,
                _ => mode == HuffmanMode::Always,
            };
            assert!(len == 0 || is_coded == should_be, "{mode:?} {len}");
            assert!(
                pair.exchange(&[field.with_indexing(Indexing::Index)])
                    .uses_table()
            );
        }
    }
}

#[test]
fn short_strings_can_be_left_without_the_huffman_code() {
    let mut pair = Pair::new(0, 0);
    pair.encoder.set_huffman_min_len(5);
    let sent = pair.send(&[("age", "1000"), ("age", "10000")]);
    assert_eq!(sent.section, b"\0\0\x52\x041000\x52\x84\x08\x00\x00\x7f");
}

#[test]
fn the_crumbs_of_a_split_cookie_are_indexed_on_their_own() {
    let mut pair = Pair::new(4096, 1);
    pair.encoder.set_split_cookies(true);
    pair.exchange(&[("cookie", "id=0123456789abcdef012; seen=2020-01-01T00:00")]);
    let sent = pair.exchange(&[("cookie", "id=0123456789abcdef012; seen=2020-01-01T00:05")]);
    assert_eq!(sent.fields.len(), 2);
    assert!(sent.kinds.contains(&StepKind::Indexed));
}

#[test]
fn indices_far_from_the_base_are_read_back() {
    let mut pair = Pair::new(1 << 16, 1);
    pair.encoder.set_table_capacity_cap(1 << 16);
    let named = |value: &str| -> Vec<_> {
        let field = |number| OwnedField::new(format!("x-{number}"), value);
        (0..400)
            .map(|number| field(number).with_indexing(Indexing::NameOnly))
            .collect()
    };
    pair.exchange(&[named("1"), named("2")].concat());
    assert!(pair.exchange(&named("3")).instructions.is_empty());
    assert_eq!(pair.exchange(&named("1")[..1]).len(), 3);
}

#[test]
fn the_base_moves_to_old_entries_where_that_is_shorter() {
    let mut pair = Pair::new(65_536, 1);
    pair.encoder.set_table_capacity_cap(65_536);
    let mut list: Vec<_> = (0..20).map(numbered).collect();
    pair.exchange(&list);
    pair.exchange(&(20..130).map(numbered).collect::<Vec<_>>());
    list.push(numbered(130));
    for number in 130..1200 {
        list[20] = numbered(number);
        // The two integers of the prefix and the index of the new entry take up to three octets.
        assert!(pair.exchange(&list).section.len() <= 20 + 3 * 3, "{number}");
    }
}

#[test]
fn a_section_that_is_never_finished_does_no_harm_to_the_next() {
    let mut pair = Pair::new(150, 1);
    for number in (0..40).step_by(2) {
        let (mut section, mut instructions) = (Vec::new(), Vec::new());
        let mut fields = pair
            .encoder
            .begin_section(1, &mut section, &mut instructions);
        fields.push(numbered(0));
        fields.push(numbered(number + 1));
        std::mem::forget(fields);
        pair.decoder.read_encoder_stream(&instructions).unwrap();
        pair.acknowledge();
        let sent = pair.exchange(&[numbered(0), numbered(number + 2)]);
        assert_eq!(sent.section.len(), 4);
    }
}

#[test]
fn fields_that_come_one_at_a_time_give_the_same_octets() {
    let (mut whole, mut piecewise) = (Pair::new(200, 1), Pair::new(200, 1).encoder);
    for number in 0..20 {
        let fields = [numbered(0), numbered(number), numbered(number / 2)];
        let (mut section, mut instructions) = (b"frame".to_vec(), b"type".to_vec());
        let mut pushed =
            piecewise.begin_section(4 * number as u64, &mut section, &mut instructions);
        fields.iter().for_each(|field| pushed.push(field));
        pushed.finish();

        let sent = whole.send(&fields);
        assert_eq!(section, [b"frame", &sent.section[..]].concat());
        assert_eq!(instructions, [b"type", &sent.instructions[..]].concat());
        let feedback = whole.feedback();
        for encoder in [&mut whole.encoder, &mut piecewise] {
            encoder.read_decoder_stream(&feedback).unwrap();
        }
    }
}

//! The steps that tools get.

use std::ops::Range;

use hpack_kit_qpack::EntryId::{Dynamic, Static};
use hpack_kit_qpack::StepKind::*;
use hpack_kit_qpack::{Decoder, EntryId, OwnedField, Status, Step, StepKind, StringLiteral};

use crate::fragments::{every_line, filled_decoder};
use crate::support::*;

type Outline = (Range<usize>, StepKind, u64, Option<EntryId>);

fn outline(step: &Step<'_>) -> Outline {
    (step.octets.clone(), step.kind, step.number, step.entry)
}

fn strings(step: &Step<'_>) -> Vec<(Range<usize>, bool)> {
    let place = |string: &StringLiteral| (string.octets.clone(), string.is_huffman);
    step.name.iter().chain(&step.value).map(place).collect()
}

#[test]
fn instructions_are_described_wherever_they_are_cut() {
    for pieces in every_cut(&hex("3f45 c1022f61 611f0131 8100 01")) {
        let (mut decoder, mut steps, mut spelled, mut tables) =
            (Decoder::new(100, 0), Vec::new(), Vec::new(), Vec::new());
        for piece in pieces {
            let result = decoder.trace_encoder_stream(piece, |step| {
                assert_eq!(step.field, step.table.get(0));
                steps.push(outline(&step));
                spelled.extend(strings(&step));
                tables.push((step.insert_count, step.table.size()));
            });
            result.unwrap();
        }
        let expected = [
            (0..2, SetCapacity, 100, None),
            (2..6, InsertWithNameReference, 1, Some(Static(1))),
            (6..10, InsertWithLiteralName, 1, None),
            (10..12, InsertWithNameReference, 1, Some(Dynamic(0))),
            (12..13, Duplicate, 1, Some(Dynamic(1))),
        ];
        assert_eq!(steps, expected);
        assert_eq!(
            spelled,
            [(4..6, false), (7..8, true), (9..10, false), (12..12, false)]
        );
        assert_eq!(tables, [(0, 0), (1, 39), (2, 73), (3, 71), (4, 71)]);
    }
}

#[test]
fn a_section_is_described_and_a_blocked_one_by_its_prefix() {
    let section = hex("0481 d1 80 11 4000 0000 216100");
    let expected = [
        (0..1, RequiredInsertCount(3), 4, None),
        (1..2, Base(1), 1, None),
        (2..3, Indexed, 17, Some(Static(17))),
        (3..4, Indexed, 0, Some(Dynamic(0))),
        (4..5, IndexedPostBase, 1, Some(Dynamic(2))),
        (5..7, LiteralWithNameReference, 0, Some(Dynamic(0))),
        (7..9, LiteralWithPostBaseName, 0, Some(Dynamic(1))),
        (9..12, LiteralWithLiteralName, 1, None),
    ];
    for (entries, status, len) in [(2, Status::Blocked, 2), (4, Status::Read, 8)] {
        let mut steps = Vec::new();
        let mut decoder = decoder_with(4096, 1, entries);
        let result = decoder.trace(0, &section, |step| steps.push(outline(&step)));
        assert_eq!((result, &steps[..]), (Ok(status), &expected[..len]));
    }
}

#[test]
fn tracing_gives_the_fields_and_the_acknowledgment_of_decoding() {
    let (decoder, mut fields) = (&mut filled_decoder(), Vec::new());
    let on_step = |step: Step<'_>| fields.extend(step.field.map(OwnedField::from));
    assert_eq!(decoder.trace(4, &every_line(), on_step), Ok(Status::Read));
    assert_eq!(written(decoder), [0x84]);
    assert_eq!(fields, decode(decoder, 4, &every_line()));
}

//! QPACK's steps and errors, in the form that all formats share.

use std::ops::Range;

use hpack_kit::{EntryId, PartialField};
use hpack_kit_qpack::{Error, ErrorKind, StepKind};

use crate::codec::refusal::Refusal;
use crate::codec::step::{Kind, Reference, Step};

/// `block` is a section, or the part of the encoder stream from `start` on. `entries` is the length
/// of the table, which this brings up to date.
pub(super) fn step<'a>(
    step: hpack_kit_qpack::Step<'a>,
    block: &'a [u8],
    start: usize,
    entries: &mut usize,
) -> Step<'a> {
    let literal = match step.field {
        Some(field) if field.is_never_indexed() => Kind::NeverIndexed,
        _ => Kind::WithoutIndexing,
    };
    // The prefixes are those of RFC 9204 §4.3 and §4.5.
    let (kind, prefix_bits) = match step.kind {
        StepKind::SetCapacity => (Kind::SetCapacity, 5),
        StepKind::InsertWithNameReference => (Kind::Insert, 6),
        StepKind::InsertWithLiteralName => (Kind::Insert, 5),
        StepKind::Duplicate => (Kind::Duplicate, 5),
        StepKind::RequiredInsertCount(_) => (Kind::RequiredInsertCount, 8),
        StepKind::Base(_) => (Kind::Base, 7),
        StepKind::Indexed => (Kind::Indexed, 6),
        StepKind::IndexedPostBase => (Kind::Indexed, 4),
        StepKind::LiteralWithNameReference => (literal, 4),
        _ => (literal, 3),
    };
    let (reference, resolved) = match (step.kind, step.entry) {
        (StepKind::RequiredInsertCount(count) | StepKind::Base(count), _) => (None, Some(count)),
        (
            StepKind::IndexedPostBase | StepKind::LiteralWithPostBaseName,
            Some(EntryId::Dynamic(index)),
        ) => (Some(Reference::PostBase), Some(index)),
        (_, Some(EntryId::Dynamic(index))) => (Some(Reference::Relative), Some(index)),
        (_, entry) => (entry.map(|_| Reference::Static), None),
    };
    let is_stored = matches!(kind, Kind::Insert | Kind::Duplicate);
    let before = std::mem::replace(entries, step.table.len());
    let within = |octets: Range<usize>| octets.start - start..octets.end - start;
    Step {
        block,
        octets: within(step.octets),
        kind,
        prefix_bits,
        number: step.number,
        reference,
        resolved,
        strings: [step.name, step.value].map(|at| at.map(|at| (within(at.octets), at.is_huffman))),
        shared_prefix: None,
        field: step.field.map(PartialField::from),
        is_stored,
        replaced: None,
        evicted: before + usize::from(is_stored) - *entries,
    }
}

pub(super) fn refusal(error: Error) -> Refusal {
    let kind = match error.kind() {
        ErrorKind::BadStaticIndex | ErrorKind::BadDynamicIndex | ErrorKind::EvictedEntry => {
            "bad-index"
        }
        ErrorKind::IntegerOverflow => "integer-overflow",
        ErrorKind::BadHuffman => "bad-huffman",
        ErrorKind::Truncated => "truncated",
        ErrorKind::ListTooLarge => "list-too-large",
        ErrorKind::CapacityTooLarge => "capacity-too-large",
        ErrorKind::EntryTooLarge => "entry-too-large",
        ErrorKind::BadRequiredInsertCount => "bad-required-insert-count",
        ErrorKind::NegativeBase => "negative-base",
        _ => "failed",
    };
    Refusal {
        is_fatal: error.is_fatal(),
        offset: Some(error.offset() as usize),
        ..Refusal::new(kind, error)
    }
}

/// The library counts from the start of the encoder stream, and a user sees the part from `start` on.
pub(super) fn bad_instruction(error: Error, start: usize) -> Refusal {
    let Refusal { kind, message, .. } = refusal(error);
    let (cause, _) = message.rsplit_once(" at offset ").unwrap_or((&message, ""));
    in_instructions(kind, cause, (error.offset() as usize).saturating_sub(start))
}

pub(super) fn truncated_instruction(offset: usize) -> Refusal {
    let cause = "the encoder stream ends inside the instruction that starts";
    in_instructions("truncated", cause, offset)
}

fn in_instructions(kind: &'static str, cause: &str, offset: usize) -> Refusal {
    let message = format!("{cause} at offset {offset} of the instructions");
    Refusal {
        offset: Some(offset),
        in_encoder_stream: true,
        ..Refusal::new(kind, message)
    }
}

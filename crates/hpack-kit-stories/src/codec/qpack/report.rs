//! QPACK's steps and errors, in the form that all formats share.

use std::ops::Range;

use hpack_kit::{EntryId, PartialField};
use hpack_kit_qpack::{Error, ErrorKind, StepKind};

use crate::codec::refusal::Refusal;
use crate::codec::step::{Kind, Reference, Step};

/// RFC 9204 §4.2.
const ENCODER_STREAM_TYPE: u8 = 0x02;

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

/// The part of the encoder stream that is being read. It starts with an instruction, so it may
/// start in an earlier case than the one that completes it.
#[derive(Clone, Copy)]
pub(super) struct Instructions<'a> {
    pub(super) octets: &'a [u8],
    /// The offset of `octets` in the input's encoder stream.
    pub(super) start: usize,
}

impl Instructions<'_> {
    /// `offset` is in `octets`. The library's own text would count the instruction that we add to
    /// set the capacity, and it does not know the maximum.
    pub(super) fn refuse(self, error: Error, offset: usize, max_capacity: u32) -> Refusal {
        let value = error.value().unwrap_or_default();
        let cause = match error.kind() {
            ErrorKind::CapacityTooLarge => {
                format!("a table capacity of {value} exceeds the maximum of {max_capacity}")
            }
            ErrorKind::EntryTooLarge => {
                format!("a new entry of {value} octets or more does not fit the table")
            }
            ErrorKind::BadStaticIndex => format!("the static table has no index {value}"),
            ErrorKind::BadDynamicIndex => format!("relative index {value} names no entry"),
            ErrorKind::EvictedEntry => format!("an instruction names the evicted entry {value}"),
            ErrorKind::BadHuffman => "a string is not valid Huffman code".to_owned(),
            ErrorKind::IntegerOverflow => "an integer is too long".to_owned(),
            _ => "an instruction is not valid".to_owned(),
        };
        let mut refusal = self.at(offset, refusal(error).kind, &cause);
        // No valid stream starts with this octet, which would duplicate an entry of an empty table.
        if self.start == 0 && self.octets.first() == Some(&ENCODER_STREAM_TYPE) {
            refusal.message += "; if 02 is the stream's type, leave it out";
        }
        refusal
    }

    pub(super) fn truncated(self, offset: usize) -> Refusal {
        let cause = "the input ends inside the instruction that starts";
        self.at(offset, "truncated", cause)
    }

    fn at(self, offset: usize, kind: &'static str, cause: &str) -> Refusal {
        let start = self.start;
        let mut message = format!("{cause} at offset {} of the encoder stream", start + offset);
        if start > 0 && offset > 0 {
            message += &format!(", in the part that starts at {start}");
        }
        Refusal {
            offset: Some(offset),
            in_encoder_stream: true,
            ..Refusal::new(kind, message)
        }
    }
}

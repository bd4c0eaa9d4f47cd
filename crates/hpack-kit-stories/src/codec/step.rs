//! A representation of any of the six formats.

use std::ops::Range;

use hpack_kit::PartialField;
use hpack_kit_drafts as drafts;
use serde::Serialize;

/// What a decoder reports as it goes through a block.
pub enum Traced<'a> {
    /// It has read a representation.
    Step(Step<'a>),
    /// It delivers a field.
    Field(PartialField<'a>),
}

/// What a representation does. It serializes as `explain --json` names it.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[expect(
    missing_docs,
    reason = "each is documented in the libraries' `Representation` or `StepKind`"
)]
pub enum Kind {
    Indexed,
    Removal,
    Incremental,
    Substitution,
    WithoutIndexing,
    NeverIndexed,
    SizeUpdate,
    EmptyReferenceSet,
    Count,
    SetCapacity,
    Insert,
    Duplicate,
    RequiredInsertCount,
    Base,
}

/// How QPACK names a table entry.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reference {
    /// By its index in the static table.
    Static,
    /// By counting back from the Base, or on the encoder stream from the newest entry.
    Relative,
    /// By counting on from the Base.
    PostBase,
}

/// One representation of a block, with the fields of [`drafts::Step`].
#[expect(missing_docs, reason = "the fields are documented in `drafts::Step`")]
pub struct Step<'a> {
    pub block: &'a [u8],
    pub octets: Range<usize>,
    pub kind: Kind,
    pub prefix_bits: u8,
    pub number: u64,
    /// In QPACK, how `number` names an entry.
    pub reference: Option<Reference>,
    /// In QPACK, what `number` stands for: an absolute index, a Required Insert Count or a Base.
    pub resolved: Option<u64>,
    /// The name and the value where they are spelled out, and whether they are Huffman coded.
    pub strings: [Option<(Range<usize>, bool)>; 2],
    pub shared_prefix: Option<usize>,
    pub field: Option<PartialField<'a>>,
    pub is_stored: bool,
    pub replaced: Option<usize>,
    pub evicted: usize,
}

impl Step<'_> {
    /// Whether it has a field that the decoder withholds.
    pub fn is_past_list_limit(&self) -> bool {
        use Kind::{Base, Count, EmptyReferenceSet, RequiredInsertCount, SetCapacity, SizeUpdate};
        let is_fieldless = matches!(
            self.kind,
            SizeUpdate | EmptyReferenceSet | Count | SetCapacity | RequiredInsertCount | Base
        );
        self.field.is_none() && !is_fieldless
    }
}

/// `entries` is the length of the table, which this brings up to date.
pub(super) fn report_rfc7541(
    step: hpack_kit::Step<'_>,
    block: &[u8],
    entries: &mut usize,
    report: &mut dyn FnMut(Traced<'_>),
) {
    let kind = match step.representation {
        hpack_kit::Representation::Indexed => Kind::Indexed,
        hpack_kit::Representation::Incremental => Kind::Incremental,
        hpack_kit::Representation::SizeUpdate => Kind::SizeUpdate,
        hpack_kit::Representation::NeverIndexed => Kind::NeverIndexed,
        _ => Kind::WithoutIndexing,
    };
    let is_stored = kind == Kind::Incremental && !step.table.is_empty();
    let before = std::mem::replace(entries, step.table.len());
    if let Some(field) = step.field {
        report(Traced::Field(field));
    }
    report(Traced::Step(Step {
        block,
        octets: step.octets,
        kind,
        prefix_bits: step.representation.prefix_bits(),
        number: step.number.into(),
        reference: None,
        resolved: None,
        strings: [step.name, step.value].map(|at| at.map(|at| (at.octets, at.is_huffman))),
        shared_prefix: None,
        field: step.field,
        is_stored,
        replaced: None,
        evicted: (before + usize::from(is_stored)).saturating_sub(*entries),
    }));
}

impl<'a> From<drafts::Step<'a>> for Step<'a> {
    fn from(step: drafts::Step<'a>) -> Self {
        Self {
            block: step.block,
            octets: step.octets,
            kind: match step.representation {
                drafts::Representation::Indexed => Kind::Indexed,
                drafts::Representation::Removal => Kind::Removal,
                drafts::Representation::Incremental => Kind::Incremental,
                drafts::Representation::Substitution => Kind::Substitution,
                drafts::Representation::SizeUpdate => Kind::SizeUpdate,
                drafts::Representation::EmptyReferenceSet => Kind::EmptyReferenceSet,
                drafts::Representation::Count => Kind::Count,
                _ => Kind::WithoutIndexing,
            },
            prefix_bits: step.prefix_bits,
            number: step.number.into(),
            reference: None,
            resolved: None,
            strings: [step.name, step.value].map(|at| at.map(|at| (at.octets, at.is_huffman))),
            shared_prefix: step.shared_prefix,
            field: step.field.map(PartialField::from),
            is_stored: step.is_stored,
            replaced: step.replaced,
            evicted: step.evicted,
        }
    }
}

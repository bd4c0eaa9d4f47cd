//! What a decoder did with a block, representation by representation. The types are the `--json` form.

use hpack_kit_stories::codec::{Format, Kind, Reference, Refusal};
use hpack_kit_stories::story::OwnedPartialField;
use serde::{Serialize, Serializer};

#[derive(Default, Serialize)]
pub(super) struct Explanation {
    /// The story and the block count from 1.
    pub(super) story: u64,
    pub(super) block: u64,
    #[serde(serialize_with = "as_name")]
    pub(super) format: Format,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) stream: Option<u64>,
    /// Whether the block waited for the instructions that are shown with it, or just before it.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) was_blocked: bool,
    #[serde(serialize_with = "as_hex", skip_serializing_if = "Vec::is_empty")]
    pub(super) encoder_stream: Vec<u8>,
    /// What `encoder_stream` holds. Their offsets refer to it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) instructions: Vec<Step>,
    /// `None` for instructions that come after the block, or before the first.
    #[serde(serialize_with = "as_hex_or_null")]
    pub(super) wire: Option<Vec<u8>>,
    /// What the offsets refer to, where Deflate made it differ from `wire`.
    #[serde(serialize_with = "as_hex", skip_serializing_if = "Vec::is_empty")]
    pub(super) inflated: Vec<u8>,
    pub(super) steps: Vec<Step>,
    #[serde(skip_serializing_if = "is_zero")]
    pub(super) omitted_steps: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) headers: Option<Vec<OwnedPartialField>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) table: Option<Table>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) reference_set: Option<Vec<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) error: Option<Refusal>,
}

#[derive(Serialize)]
pub(super) struct Step {
    pub(super) offset: usize,
    #[serde(serialize_with = "as_hex")]
    pub(super) wire: Vec<u8>,
    pub(super) kind: Kind,
    pub(super) leading_bits: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) number: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) reference: Option<Reference>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) resolved: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) name: Option<Literal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) value: Option<Literal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) shared_prefix: Option<usize>,
    /// The index that a substitution names, even if it then evicts that entry.
    #[serde(skip)]
    pub(super) target: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) field: Option<OwnedPartialField>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) inserted: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) replaced: Option<Entry>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub(super) evicted: Vec<OwnedPartialField>,
}

/// A string that is spelled out.
#[derive(Serialize)]
pub(super) struct Literal {
    pub(super) offset: usize,
    pub(super) length: usize,
    pub(super) huffman: bool,
    pub(super) decoded_length: usize,
}

#[derive(Serialize)]
pub(super) struct Entry {
    pub(super) index: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) field: Option<OwnedPartialField>,
}

#[derive(Serialize)]
pub(super) struct Table {
    pub(super) first_index: usize,
    pub(super) entries: Vec<OwnedPartialField>,
    #[serde(skip_serializing_if = "is_zero")]
    pub(super) omitted_entries: usize,
    pub(super) size: u64,
    /// Whether it is as the last block left it.
    #[serde(skip)]
    pub(super) is_unchanged: bool,
}

fn as_hex<S: Serializer>(octets: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&hex::encode(octets))
}

fn as_hex_or_null<S: Serializer>(octets: &Option<Vec<u8>>, to: S) -> Result<S::Ok, S::Error> {
    octets.as_ref().map(hex::encode).serialize(to)
}

fn as_name<S: Serializer>(format: &Format, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(format.name())
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

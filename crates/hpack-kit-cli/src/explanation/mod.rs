//! What a decoder did with a block, representation by representation. The types are the `--json` form.

mod recorder;
mod text;

use serde::{Serialize, Serializer};

use crate::codec::{Format, Kind};
use crate::story::OwnedPartialField;

pub(crate) use recorder::Recorder;
pub(crate) use text::write_text;

#[derive(Default, Serialize)]
pub(crate) struct Explanation {
    /// Both count from 1.
    pub(crate) story: u64,
    pub(crate) block: u64,
    #[serde(serialize_with = "as_name")]
    format: Format,
    #[serde(serialize_with = "as_hex")]
    wire: Vec<u8>,
    /// What the offsets refer to, where Deflate made it differ from `wire`.
    #[serde(serialize_with = "as_hex", skip_serializing_if = "Vec::is_empty")]
    inflated: Vec<u8>,
    steps: Vec<Step>,
    #[serde(skip_serializing_if = "is_zero")]
    omitted_steps: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    headers: Option<Vec<OwnedPartialField>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    table: Option<Table>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reference_set: Option<Vec<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<Fault>,
}

#[derive(Serialize)]
struct Step {
    offset: usize,
    #[serde(serialize_with = "as_hex")]
    wire: Vec<u8>,
    kind: Kind,
    leading_bits: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    number: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<Literal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<Literal>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shared_prefix: Option<usize>,
    /// The index that a substitution names, even if it then evicts that entry.
    #[serde(skip)]
    target: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<OwnedPartialField>,
    #[serde(skip_serializing_if = "Option::is_none")]
    inserted: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replaced: Option<Entry>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    evicted: Vec<OwnedPartialField>,
}

/// A string that is spelled out.
#[derive(Serialize)]
struct Literal {
    offset: usize,
    length: usize,
    huffman: bool,
    decoded_length: usize,
}

#[derive(Serialize)]
struct Entry {
    index: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<OwnedPartialField>,
}

#[derive(Serialize)]
struct Table {
    first_index: usize,
    entries: Vec<OwnedPartialField>,
    #[serde(skip_serializing_if = "is_zero")]
    omitted_entries: usize,
    size: u64,
    /// Whether it is as the last block left it.
    #[serde(skip)]
    is_unchanged: bool,
}

#[derive(Serialize)]
struct Fault {
    kind: &'static str,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<usize>,
}

fn as_hex<S: Serializer>(octets: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&hex::encode(octets))
}

fn as_name<S: Serializer>(format: &Format, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(format.name())
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

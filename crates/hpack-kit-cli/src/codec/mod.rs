//! The one interface through which subcommands reach a compression format.

mod bounded;
mod context;
mod drafts;
mod format;
mod midway;
mod rfc7541;
mod setup;
mod step;
mod tuning;

use std::fmt;

use hpack_kit::{OwnedField, PartialField};

use crate::Error;
use crate::story::{Case, Table};

pub(crate) use context::{context_of_block, context_of_fields};
pub(crate) use format::Format;
pub(crate) use setup::Setup;
pub(crate) use step::{Kind, Step};
pub(crate) use tuning::{Rules, Tuning};

/// The sending end of one story.
pub(crate) trait Encoder {
    fn set_allowed_table_size(&mut self, size: u32);
    /// Fails on a field that the format cannot carry.
    fn encode(&mut self, fields: &[OwnedField]) -> Result<Vec<u8>, Error>;
    /// Encodes, and gives `on_cost` the octets of each field if the format can tell them.
    fn encode_itemized(
        &mut self,
        fields: &[OwnedField],
        _on_cost: &mut dyn FnMut(&OwnedField, usize),
    ) -> Result<Vec<u8>, Error> {
        self.encode(fields)
    }
}

/// The receiving end of one story.
pub(crate) trait Decoder {
    fn set_allowed_table_size(&mut self, size: u32);
    fn set_max_list_size(&mut self, size: u32);
    fn decode(&mut self, block: &[u8]) -> Result<Vec<OwnedField>, Refusal>;
    /// Decodes, and tells of each representation as well as each field.
    fn trace(
        &mut self,
        block: &[u8],
        on_step: &mut dyn FnMut(Step<'_>),
        on_field: &mut dyn FnMut(PartialField<'_>),
    ) -> Result<(), Refusal>;
    /// The table, in index order.
    fn entries(&self) -> Box<dyn Iterator<Item = PartialField<'_>> + '_>;
    /// The indices of the reference set, if the format has one.
    fn reference_set(&self) -> Option<Vec<usize>> {
        None
    }
    fn table(&self) -> Table;
    fn table_size(&self) -> u64;
}

/// Why a decoder refused a block.
pub(crate) struct Refusal {
    /// As the `error` key of a story names it.
    pub(crate) kind: &'static str,
    /// The cause and the offset.
    pub(crate) message: String,
    /// Whether the story ends here.
    pub(crate) is_fatal: bool,
    /// The offending octet, if the fault is in the block.
    pub(crate) offset: Option<usize>,
    /// Whether the block refers to a dynamic entry, as one from the middle of a connection would.
    pub(crate) suggests_midway: bool,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.message, self.kind)
    }
}

impl dyn Decoder {
    /// Applies the settings that come before a case's block.
    pub(crate) fn prepare(&mut self, case: &Case) {
        for &size in &case.header_table_size {
            self.set_allowed_table_size(size);
        }
        if let Some(size) = case.max_header_list_size {
            self.set_max_list_size(size);
        }
    }
}

//! What the encoder and the decoder of every format can do.

use hpack_kit::{Field, OwnedField, PartialField};
use hpack_kit_drafts::EncodeError;

use super::refusal::Refusal;
use super::step::Traced;
use crate::story::Table;

pub(super) type Entries<'a> = Box<dyn Iterator<Item = PartialField<'a>> + 'a>;
pub(super) type OnField<'a> = &'a mut dyn FnMut(Field<'_>);
pub(super) type OnTrace<'a> = &'a mut dyn FnMut(Traced<'_>);

/// Either end of one direction of a connection.
pub trait End {
    /// Applies the receiver's table size setting, if the format [can](super::Format::can_resize).
    fn set_allowed_table_size(&mut self, size: u32);
    /// The table, in index order.
    fn entries(&self) -> Entries<'_>;
    /// The size of the table, as the format counts it.
    fn table_size(&self) -> u64;
    /// A copy of the table, without any entries that are unknown.
    fn table(&self) -> Table {
        let known = self.entries().filter_map(|entry| entry.known());
        Table {
            entries: known.map(OwnedField::from).collect(),
            size: self.table_size(),
        }
    }
    /// Takes the octets that this end has to send outside any block, as on QPACK's encoder and
    /// decoder streams. A format whose blocks carry everything has none.
    fn take_side_stream(&mut self) -> Vec<u8> {
        Vec::new()
    }
    /// Reads what the other end's `take_side_stream` gave.
    fn read_side_stream(&mut self, _octets: &[u8]) -> Result<(), Refusal> {
        Ok(())
    }
}

/// The sending end.
pub trait Encoder: End {
    /// Appends a block to `out`. It fails on a field that the format cannot carry.
    fn encode(&mut self, fields: &[OwnedField], out: &mut Vec<u8>) -> Result<(), EncodeError>;
    /// Encodes, and gives `on_cost` the octets of each field if the format can tell them.
    fn encode_itemized(
        &mut self,
        fields: &[OwnedField],
        out: &mut Vec<u8>,
        _on_cost: &mut dyn FnMut(&OwnedField, usize),
    ) -> Result<(), EncodeError> {
        self.encode(fields, out)
    }
    /// Keeps the table within `size` whatever the receiver allows, if the format has a way to.
    fn set_table_size_cap(&mut self, _size: u32) {}
}

/// The receiving end.
pub trait Decoder: End {
    /// Sets the largest header list that is delivered.
    fn set_max_list_size(&mut self, size: u32);
    /// Sets the largest block that is read.
    fn set_max_block_size(&mut self, size: u32);
    /// Decodes a block, and lends each field to `on_field`.
    fn decode_each(&mut self, block: &[u8], on_field: OnField<'_>) -> Result<(), Refusal>;
    /// Decodes a block to a list.
    fn decode(&mut self, block: &[u8]) -> Result<Vec<OwnedField>, Refusal> {
        let mut fields = Vec::new();
        self.decode_each(block, &mut |field| fields.push(field.into()))?;
        Ok(fields)
    }
    /// Decodes a block, and reports each representation as well as each field.
    fn trace(&mut self, block: &[u8], report: OnTrace<'_>) -> Result<(), Refusal>;
    /// Reads the encoder's side stream, and reports each instruction.
    fn trace_side_stream(&mut self, octets: &[u8], _report: OnTrace<'_>) -> Result<(), Refusal> {
        self.read_side_stream(octets)
    }
    /// The error after which this decoder reads no more blocks.
    fn failure(&self) -> Option<Refusal>;
    /// What it has let pass that a strict decoder would refuse.
    fn leniency(&self) -> Option<&'static str> {
        None
    }
    /// How many entries were ever evicted, if the format's indices go on counting them.
    fn evicted_entries(&self) -> usize {
        0
    }
    /// The indices of the reference set, if the format has one.
    fn reference_set(&self) -> Option<Vec<usize>> {
        None
    }
}

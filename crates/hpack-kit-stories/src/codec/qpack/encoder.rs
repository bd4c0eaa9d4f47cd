//! QPACK's sending end.

use hpack_kit::OwnedField;
use hpack_kit_drafts::EncodeError;

use super::report;
use crate::codec::ends::{self, End, Entries};
use crate::codec::refusal::Refusal;
use crate::codec::setup::Setup;

pub(in crate::codec) struct Encoder {
    encoder: hpack_kit_qpack::Encoder,
    next_stream: u64,
    instructions: Vec<u8>,
}

impl Encoder {
    pub(in crate::codec) fn new(setup: Setup) -> Self {
        let mut encoder = hpack_kit_qpack::Encoder::new();
        encoder.set_table_capacity_cap(setup.table_size);
        encoder.set_huffman_mode(setup.huffman);
        encoder
            .apply_settings(setup.table_size.into(), setup.blocked_streams.into())
            .expect("a new encoder takes any settings");
        Self {
            encoder,
            next_stream: 0,
            instructions: Vec::new(),
        }
    }
}

impl End for Encoder {
    fn set_allowed_table_size(&mut self, _: u32) {}
    fn entries(&self) -> Entries<'_> {
        super::entries(self.encoder.table())
    }
    fn table_size(&self) -> u64 {
        self.encoder.table().size().into()
    }
    fn take_side_stream(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.instructions)
    }
    fn read_side_stream(&mut self, octets: &[u8]) -> Result<(), Refusal> {
        let outcome = self.encoder.read_decoder_stream(octets);
        outcome.map_err(report::refusal)
    }
}

impl ends::Encoder for Encoder {
    fn encode(&mut self, fields: &[OwnedField], out: &mut Vec<u8>) -> Result<(), EncodeError> {
        self.encoder
            .encode(self.next_stream, fields, out, &mut self.instructions);
        self.next_stream += 1;
        Ok(())
    }
    fn set_table_size_cap(&mut self, size: u32) {
        self.encoder.set_table_capacity_cap(size);
    }
}

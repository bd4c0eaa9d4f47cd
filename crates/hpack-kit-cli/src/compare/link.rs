//! Sends header lists through one format, and checks what arrives.

use hpack_kit::OwnedField;
use hpack_kit_stories::Error;
use hpack_kit_stories::check::check_headers;
use hpack_kit_stories::codec::{Decoder, Encoder, Format, Refusal, Setup};

use super::names::NameCosts;

/// Both ends of a story in one format.
pub(super) struct Link {
    format: Format,
    encoder: Box<dyn Encoder>,
    decoder: Box<dyn Decoder>,
}

pub(super) enum Failure {
    CannotCarry(Error),
    Garbled(Error),
}

impl Link {
    pub(super) fn new(setup: Setup, encoder: Box<dyn Encoder>) -> Self {
        // The lists were within the limits when they were read.
        let mut decoder = setup.decoder();
        decoder.set_max_list_size(u32::MAX);
        Self {
            format: setup.format,
            encoder,
            decoder,
        }
    }

    pub(super) fn resize(&mut self, sizes: &[u32]) {
        for &size in sizes {
            self.encoder.set_allowed_table_size(size);
            self.decoder.set_allowed_table_size(size);
        }
    }

    /// Gives the octets sent, once they have decoded to the same fields.
    pub(super) fn send(
        &mut self,
        fields: &[OwnedField],
        mut names: Option<&mut NameCosts>,
    ) -> Result<u64, Failure> {
        let mut block = Vec::new();
        let on_cost = &mut |field: &OwnedField, octets| {
            names.iter_mut().for_each(|names| names.add(field, octets));
        };
        let encoded = self.encoder.encode_itemized(fields, &mut block, on_cost);
        encoded.map_err(|error| Failure::CannotCarry(Error::input(error)))?;
        let side_stream = self.encoder.take_side_stream();
        let received = self.receive(&side_stream, &block).map_err(Error::input);
        received
            .and_then(|received| check_headers(self.format, fields, &received))
            .map_err(Failure::Garbled)?;
        Ok((side_stream.len() + block.len()) as u64)
    }

    fn receive(&mut self, side_stream: &[u8], block: &[u8]) -> Result<Vec<OwnedField>, Refusal> {
        self.decoder.read_side_stream(side_stream)?;
        let fields = self.decoder.decode(block)?;
        let acknowledgements = self.decoder.take_side_stream();
        self.encoder.read_side_stream(&acknowledgements)?;
        Ok(fields)
    }
}

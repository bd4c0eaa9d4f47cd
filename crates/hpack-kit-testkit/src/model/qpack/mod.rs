//! The library's QPACK decoder beside a plain one.

mod decoder;

use hpack_kit::OwnedField;
use hpack_kit_qpack::{Error, Status};

use crate::unmarked;

/// Gives every call to both decoders, and panics if they differ. After a fatal error, make no
/// more calls.
pub struct Checked {
    real: hpack_kit_qpack::Decoder,
    model: decoder::Decoder,
}

impl Checked {
    /// Two decoders with these settings.
    pub fn new(max_table_capacity: u32, blocked_streams: u32) -> Self {
        Self {
            real: hpack_kit_qpack::Decoder::new(max_table_capacity, blocked_streams),
            model: decoder::Decoder::new(max_table_capacity, blocked_streams),
        }
    }

    /// The library's decoder.
    pub fn decoder(&self) -> &hpack_kit_qpack::Decoder {
        &self.real
    }

    /// Sets the list limit.
    pub fn set_max_list_size(&mut self, size: u32) {
        self.real.set_max_list_size(size);
        self.model.max_list_size = size.into();
    }

    /// Reads more of the encoder stream, and compares the result and the tables.
    pub fn read_encoder_stream(&mut self, octets: &[u8]) -> Result<(), Error> {
        let result = self.real.read_encoder_stream(octets);
        let expected = self.model.read_encoder_stream(octets);
        assert_eq!(result.map_err(|error| error.kind()), expected);
        let (table, expected) = (self.real.table(), &self.model.table);
        assert_eq!(self.real.insert_count(), self.model.insert_count);
        assert_eq!(table.max_size(), expected.max_size());
        assert_eq!(table.size() as usize, expected.size());
        assert!(table.iter().map(unmarked).eq(expected.entries().clone()));
        result
    }

    /// Decodes a whole section, and compares the result and the fields.
    pub fn decode(&mut self, stream_id: u64, section: &[u8]) -> Result<Status, Error> {
        let (mut fields, mut expected_fields) = (Vec::<OwnedField>::new(), Vec::new());
        let result = self
            .real
            .decode(stream_id, section, |field| fields.push(field.into()));
        let expected = self.model.decode(stream_id, section, &mut expected_fields);
        assert_eq!(result.map_err(|error| error.kind()), expected);
        assert_eq!(fields, expected_fields);
        result
    }

    /// Cancels a stream.
    pub fn cancel_stream(&mut self, stream_id: u64) {
        assert_eq!(self.real.cancel_stream(stream_id), Ok(()));
        self.model.cancel_stream(stream_id);
    }

    /// Takes and compares the decoder stream and the unblocked streams, and returns the latter.
    pub fn drain(&mut self) -> Vec<u64> {
        let mut written = Vec::new();
        self.real.write_decoder_stream(&mut written);
        assert_eq!(written, self.model.take_decoder_stream());
        assert_eq!(self.real.blocked_streams(), self.model.blocked_streams());
        let mut unblocked: Vec<_> = std::iter::from_fn(|| self.real.next_unblocked()).collect();
        unblocked.sort_unstable();
        assert_eq!(unblocked, self.model.take_unblocked());
        unblocked
    }
}

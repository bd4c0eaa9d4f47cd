//! This project's library, behind the common interface.

use anyhow::Result;
use hpack_kit::{Field, OwnedField, TableView};
use hpack_kit_qpack::{Decoder, Encoder};

use super::{Decode, Encode, Encoded, Settings, Status};

impl Encode for Encoder {
    const MARKS_SECRETS: bool = true;
    const EVICTS_UNACKNOWLEDGED: bool = false;

    type List<'a> = Vec<Field<'a>>;
    type Buffers = [Vec<u8>; 2];

    fn awaiting(settings: Settings) -> Self {
        let mut encoder = Self::new();
        encoder.set_table_capacity_cap(settings.max_table_capacity);
        encoder
    }

    fn apply_settings(&mut self, settings: Settings) -> Result<()> {
        let capacity = settings.max_table_capacity.into();
        Ok(self.apply_settings(capacity, settings.blocked_streams.into())?)
    }

    fn set_table_capacity_cap(&mut self, cap: u32) {
        self.set_table_capacity_cap(cap);
    }

    fn list(fields: &[OwnedField]) -> Self::List<'_> {
        fields.iter().map(hpack_kit::AsField::as_field).collect()
    }

    #[inline]
    fn encode<'b>(
        &mut self,
        stream_id: u64,
        list: &Self::List<'_>,
        [section, instructions]: &'b mut Self::Buffers,
    ) -> Result<Encoded<'b>> {
        section.clear();
        instructions.clear();
        self.encode(stream_id, list, section, instructions);
        Ok(Encoded {
            section: [section, &[]],
            instructions,
        })
    }

    #[inline]
    fn read_decoder_stream(&mut self, octets: &[u8]) -> Result<()> {
        Ok(self.read_decoder_stream(octets)?)
    }

    fn blocked_streams(&self) -> usize {
        self.blocked_streams()
    }

    fn table(&self) -> Option<TableView<'_>> {
        Some(self.table())
    }
}

impl Decode for Decoder {
    type Stream = u64;

    fn new(settings: Settings) -> Self {
        Self::new(settings.max_table_capacity, settings.blocked_streams)
    }

    fn stream(id: u64) -> u64 {
        id
    }

    #[inline]
    fn read_encoder_stream(&mut self, octets: &[u8]) -> Result<()> {
        Ok(self.read_encoder_stream(octets)?)
    }

    #[inline]
    fn decode(
        &mut self,
        stream: &mut u64,
        fragment: &[u8],
        is_last: bool,
        on_field: impl FnMut(Field<'_>),
    ) -> Result<Status> {
        Ok(if is_last {
            self.decode(*stream, fragment, on_field)?
        } else {
            self.decode_fragment(*stream, fragment, on_field)?
        })
    }

    fn next_unblocked(&mut self) -> Option<u64> {
        self.next_unblocked()
    }

    fn cancel_stream(&mut self, id: u64) -> Result<()> {
        Ok(self.cancel_stream(id)?)
    }

    #[inline]
    fn write_decoder_stream(&mut self, out: &mut Vec<u8>) {
        self.write_decoder_stream(out);
    }

    fn insert_count(&self) -> u64 {
        self.insert_count()
    }

    fn table(&self) -> Option<TableView<'_>> {
        Some(self.table())
    }
}

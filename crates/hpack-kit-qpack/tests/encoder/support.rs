//! An encoder with a decoder that checks all it writes, and that answers only when it is told to.

use hpack_kit_qpack::{
    Adaptive, AsField, Decoder, Encoder, Field, Indexing, OwnedField, Policy, StepKind,
};

pub(crate) struct Pair<P = Adaptive> {
    pub(crate) encoder: Encoder<P>,
    pub(crate) decoder: Decoder,
    next_stream: u64,
}

/// What the encoder wrote for one list.
pub(crate) struct Sent {
    pub(crate) section: Vec<u8>,
    pub(crate) instructions: Vec<u8>,
    /// The kinds of the instructions, and then of the field lines.
    pub(crate) kinds: Vec<StepKind>,
    pub(crate) fields: Vec<OwnedField>,
}

impl Sent {
    pub(crate) fn len(&self) -> usize {
        self.section.len() + self.instructions.len()
    }

    pub(crate) fn uses_table(&self) -> bool {
        self.section[0] != 0
    }
}

impl Pair {
    pub(crate) fn new(capacity: u32, blocked_streams: u32) -> Self {
        Self::with(Encoder::new(), capacity, blocked_streams)
    }
}

impl<P: Policy> Pair<P> {
    pub(crate) fn with(mut encoder: Encoder<P>, capacity: u32, blocked_streams: u32) -> Self {
        encoder
            .apply_settings(capacity.into(), blocked_streams.into())
            .unwrap();
        Self {
            encoder,
            decoder: Decoder::new(capacity, blocked_streams),
            next_stream: 0,
        }
    }

    /// Sends a list on a new stream: 0, 4, 8 and so on.
    #[track_caller]
    pub(crate) fn send(&mut self, fields: &[impl AsField]) -> Sent {
        self.next_stream += 4;
        self.send_on(self.next_stream - 4, fields)
    }

    #[track_caller]
    pub(crate) fn send_on(&mut self, stream: u64, fields: &[impl AsField]) -> Sent {
        let (mut section, mut instructions) = (Vec::new(), Vec::new());
        self.encoder
            .encode(stream, fields, &mut section, &mut instructions);
        let mut kinds = Vec::new();
        self.decoder
            .trace_encoder_stream(&instructions, |step| kinds.push(step.kind))
            .unwrap();
        let mut decoded = Vec::new();
        let status = self.decoder.trace(stream, &section, |step| {
            if let Some(field) = step.field {
                kinds.push(step.kind);
                decoded.push(OwnedField::from(field));
            }
        });
        assert_eq!(status, Ok(hpack_kit_qpack::Status::Read));
        assert_eq!(text_of(&decoded), text_of(fields));
        assert!(self.encoder.table().iter().eq(self.decoder.table().iter()));
        Sent {
            section,
            instructions,
            kinds,
            fields: decoded,
        }
    }

    /// Sends a list, and acknowledges it with all before it.
    #[track_caller]
    pub(crate) fn exchange(&mut self, fields: &[impl AsField]) -> Sent {
        let sent = self.send(fields);
        self.acknowledge();
        sent
    }

    /// What the decoder owes the encoder.
    pub(crate) fn feedback(&mut self) -> Vec<u8> {
        let mut out = Vec::new();
        self.decoder.write_decoder_stream(&mut out);
        out
    }

    #[track_caller]
    pub(crate) fn acknowledge(&mut self) {
        let feedback = self.feedback();
        self.encoder.read_decoder_stream(&feedback).unwrap();
    }
}

/// The names and values, with cookie crumbs joined.
fn text_of(fields: &[impl AsField]) -> Vec<(Vec<u8>, Vec<u8>)> {
    let mut text: Vec<(Vec<u8>, Vec<u8>)> = Vec::new();
    for field in fields.iter().map(AsField::as_field) {
        match text.last_mut() {
            Some((name, value)) if name == b"cookie" && field.name() == b"cookie" => {
                value.extend([b"; ", field.value()].concat());
            }
            _ => text.push((field.name().into(), field.value().into())),
        }
    }
    text
}

pub(crate) fn indexed<'a>(name: &'a str, value: &'a str) -> Field<'a> {
    Field::new(name, value).with_indexing(Indexing::Index)
}

/// A field that asks to be indexed, and whose entry has a size of 50.
pub(crate) fn numbered(number: usize) -> OwnedField {
    OwnedField::new("etag", format!("{number:014}")).with_indexing(Indexing::Index)
}

pub(crate) fn instruction(flags: u8, prefix_bits: u8, value: u64) -> Vec<u8> {
    let mut out = Vec::new();
    hpack_kit::integer::encode(value, prefix_bits, flags, &mut out);
    out
}

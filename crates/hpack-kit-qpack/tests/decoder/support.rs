//! Octets for the decoder, written without the encoder.

use hpack_kit::huffman::RFC_7541;
use hpack_kit_qpack::{Decoder, Error, OwnedField, Status};

pub(crate) fn hex(text: &str) -> Vec<u8> {
    hex::decode(text.replace(' ', "")).unwrap()
}

pub(crate) fn integer(flags: u8, prefix_bits: u8, value: u64) -> Vec<u8> {
    let mut out = Vec::new();
    hpack_kit::integer::encode(value, prefix_bits, flags, &mut out);
    out
}

pub(crate) fn raw(flags: u8, prefix_bits: u8, text: impl AsRef<[u8]>) -> Vec<u8> {
    let text = text.as_ref();
    [&integer(flags, prefix_bits, text.len() as u64), text].concat()
}

pub(crate) fn coded(flags: u8, prefix_bits: u8, text: impl AsRef<[u8]>) -> Vec<u8> {
    let mut octets = Vec::new();
    RFC_7541.encode(text.as_ref(), &mut octets);
    raw(flags | 1 << prefix_bits, prefix_bits, octets)
}

pub(crate) fn set_capacity(capacity: u64) -> Vec<u8> {
    integer(0x20, 5, capacity)
}

pub(crate) fn insert(name: &str, value: &str) -> Vec<u8> {
    [raw(0x40, 5, name), raw(0, 7, value)].concat()
}

/// A decoder whose table has its maximum capacity, and has been given `n: 0`, `n: 1` and so on.
pub(crate) fn decoder_with(capacity: u32, blocked_streams: u32, entries: u64) -> Decoder {
    let mut decoder = Decoder::new(capacity, blocked_streams);
    decoder
        .read_encoder_stream(&set_capacity(capacity.into()))
        .unwrap();
    add_entries(&mut decoder, entries);
    decoder
}

/// Inserts entries whose values are their absolute indices.
pub(crate) fn add_entries(decoder: &mut Decoder, count: u64) {
    for _ in 0..count {
        let entry = insert("n", &decoder.insert_count().to_string());
        decoder.read_encoder_stream(&entry).unwrap();
    }
}

/// A section that is one reference, to the entry with this absolute index.
pub(crate) fn referring_to(index: u64, max_capacity: u64) -> Vec<u8> {
    let count = integer(0, 8, (index + 1) % (max_capacity / 32 * 2) + 1);
    [count, vec![0x00, 0x80]].concat()
}

pub(crate) fn list(pairs: &[(&str, &str)]) -> Vec<OwnedField> {
    let field = |&(name, value)| OwnedField::new(name, value);
    pairs.iter().map(field).collect()
}

#[track_caller]
pub(crate) fn decode(decoder: &mut Decoder, stream_id: u64, section: &[u8]) -> Vec<OwnedField> {
    let fields = decoder.decode_to_vec(stream_id, section).unwrap();
    fields.expect("the section is not blocked")
}

pub(crate) fn status(
    decoder: &mut Decoder,
    stream_id: u64,
    section: &[u8],
) -> Result<Status, Error> {
    decoder.decode(stream_id, section, |_| {})
}

pub(crate) fn entries(decoder: &Decoder) -> Vec<OwnedField> {
    decoder.table().iter().map(OwnedField::from).collect()
}

pub(crate) fn written(decoder: &mut Decoder) -> Vec<u8> {
    let mut out = Vec::new();
    decoder.write_decoder_stream(&mut out);
    out
}

pub(crate) fn unblocked(decoder: &mut Decoder) -> Vec<u64> {
    std::iter::from_fn(|| decoder.next_unblocked()).collect()
}

/// The input whole, in two pieces at each octet, and an octet at a time.
pub(crate) fn every_cut(input: &[u8]) -> impl Iterator<Item = Vec<&[u8]>> {
    let halves = (0..=input.len()).map(|at| vec![&input[..at], &input[at..]]);
    let octets = input.chunks(1).chain([&[][..]]).collect();
    [vec![input], octets].into_iter().chain(halves)
}

/// Decodes a section's fragments, up to a fatal error.
pub(crate) fn decode_pieces(
    decoder: &mut Decoder,
    stream_id: u64,
    pieces: &[&[u8]],
) -> (Vec<OwnedField>, Result<Status, Error>) {
    let (last, earlier) = pieces.split_last().unwrap();
    let mut fields = Vec::new();
    for piece in earlier {
        let result = decoder.decode_fragment(stream_id, piece, |field| fields.push(field.into()));
        if result.map_or_else(|error| error.is_fatal(), |status| status == Status::Blocked) {
            return (fields, result);
        }
    }
    let result = decoder.decode(stream_id, last, |field| fields.push(field.into()));
    (fields, result)
}

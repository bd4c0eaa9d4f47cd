//! Shorthand shared by the tests.

use hpack_kit::{AsField, DecodeError, Decoder, Encoder, OwnedField, Policy, TableView};

/// Reads hex; spaces set representations apart.
pub(crate) fn octets(hex: &str) -> Vec<u8> {
    hex::decode(hex.replace(' ', "")).unwrap()
}

pub(crate) fn owned(pairs: &[(&str, &str)]) -> Vec<OwnedField> {
    pairs
        .iter()
        .map(|&(name, value)| OwnedField::new(name, value))
        .collect()
}

pub(crate) fn entries(table: TableView<'_>) -> Vec<OwnedField> {
    table.iter().map(OwnedField::from).collect()
}

pub(crate) fn encode(
    encoder: &mut Encoder<impl Policy>,
    fields: impl IntoIterator<Item: AsField>,
) -> Vec<u8> {
    let mut block = Vec::new();
    encoder.encode(fields, &mut block);
    block
}

/// Feeds one block as `fragments`, and returns the fields delivered along with the outcome.
pub(crate) fn decode_fragments<'a>(
    decoder: &mut Decoder,
    fragments: impl IntoIterator<Item = &'a [u8]>,
) -> (Vec<OwnedField>, Result<(), DecodeError>) {
    let mut fragments: Vec<_> = fragments.into_iter().collect();
    let last = fragments.pop().unwrap_or_default();
    let mut fields = Vec::new();
    let outcome = fragments
        .into_iter()
        .try_for_each(|fragment| {
            decoder.decode_fragment(fragment, |field| fields.push(field.into()))
        })
        .and_then(|()| decoder.decode(last, |field| fields.push(field.into())));
    (fields, outcome)
}

/// `block` whole, an octet at a time, and cut in two at each place.
pub(crate) fn every_cut(block: &[u8]) -> impl Iterator<Item = Vec<&[u8]>> {
    let halves = (0..=block.len()).map(|cut| vec![&block[..cut], &block[cut..]]);
    [vec![block], block.chunks(1).collect()]
        .into_iter()
        .chain(halves)
}

#[track_caller]
pub(crate) fn assert_in_step(encoder: &Encoder, decoder: &Decoder) {
    let state = |table: TableView<'_>| (table.size(), table.max_size(), entries(table));
    assert_eq!(state(encoder.table()), state(decoder.table()));
}

//! One interface to QPACK implementations, and two ways to join an encoder to a decoder.
//!
//! [`record`] keeps the streams in order, for sizes and benchmarks. A [`Link`] delays, cuts and
//! reorders them, for property tests and fuzz targets.

mod link;
mod observer;
mod ours;
mod record;

use anyhow::Result;
use hpack_kit::{AsField, Field, OwnedField, TableView};
pub use hpack_kit_qpack::Status;

pub use link::{Link, Reached};
pub use record::{Acknowledged, Exchange, octets, record};

/// What a decoder announces to its peer (RFC 9204 §5).
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// `SETTINGS_QPACK_MAX_TABLE_CAPACITY`.
    pub max_table_capacity: u32,
    /// `SETTINGS_QPACK_BLOCKED_STREAMS`.
    pub blocked_streams: u32,
}

/// What an encoder wrote for one header list. It borrows the encoder's own kind of buffers, so a
/// benchmark times no copy.
pub struct Encoded<'a> {
    /// The field section, in two parts. Either may be empty.
    pub section: [&'a [u8]; 2],
    /// The octets for the encoder stream.
    pub instructions: &'a [u8],
}

/// An implementation's encoder, with its default choices and through its cheapest calls.
pub trait Encode {
    /// Whether credentials and short cookies get the never-indexed mark without being asked to.
    const MARKS_SECRETS: bool;
    /// Whether it evicts entries that are not yet acknowledged, against RFC 9204 §2.1.1. No decoder
    /// can tell the Required Insert Count of an encoder that has run a whole table ahead of it, so
    /// a [`Link`] then keeps the encoder stream from falling that far behind.
    const EVICTS_UNACKNOWLEDGED: bool;

    /// A header list, as the encoder takes it.
    type List<'a>;
    /// The output buffers, which serve one call after another.
    type Buffers: Default;

    /// An encoder that has yet to get the peer's settings, and will use all the capacity that they
    /// allow. nghttp3 must know it now, to fix the wrap-around of the Required Insert Count.
    fn awaiting(settings: Settings) -> Self;
    /// Applies the peer's settings.
    fn apply_settings(&mut self, settings: Settings) -> Result<()>;
    /// Changes the encoder's own cap on the table, once it has the peer's settings.
    fn set_table_capacity_cap(&mut self, cap: u32);
    /// Converts a header list; never timed.
    fn list(fields: &[OwnedField]) -> Self::List<'_>;
    /// Encodes one section.
    fn encode<'b>(
        &mut self,
        stream_id: u64,
        list: &Self::List<'_>,
        buffers: &'b mut Self::Buffers,
    ) -> Result<Encoded<'b>>;
    /// Reads any part of the decoder stream.
    fn read_decoder_stream(&mut self, octets: &[u8]) -> Result<()>;
    /// The streams that may be blocked, for all that the encoder knows.
    fn blocked_streams(&self) -> usize;
    /// The dynamic table, if the implementation shows it.
    fn table(&self) -> Option<TableView<'_>>;
}

/// An implementation's decoder, through its cheapest calls.
pub trait Decode {
    /// What the caller keeps for each request stream.
    type Stream;

    /// A decoder that has announced `settings`.
    fn new(settings: Settings) -> Self;
    /// Opens a request stream; never timed.
    fn stream(id: u64) -> Self::Stream;
    /// Reads any part of the encoder stream.
    fn read_encoder_stream(&mut self, octets: &[u8]) -> Result<()>;
    /// Decodes a fragment of a section. One that blocks must be given again.
    fn decode(
        &mut self,
        stream: &mut Self::Stream,
        fragment: &[u8],
        is_last: bool,
        on_field: impl FnMut(Field<'_>),
    ) -> Result<Status>;
    /// Names, once, each blocked stream whose entries have arrived.
    fn next_unblocked(&mut self) -> Option<u64>;
    /// Gives up on a stream.
    fn cancel_stream(&mut self, id: u64) -> Result<()>;
    /// Appends what the decoder owes to its peer.
    fn write_decoder_stream(&mut self, out: &mut Vec<u8>);
    /// How many entries were ever inserted.
    fn insert_count(&self) -> u64;
    /// The dynamic table, if the implementation shows it.
    fn table(&self) -> Option<TableView<'_>>;
}

/// Whether `received` is what `E` must make of `sent`, with every never-indexed mark.
fn arrived_whole<E: Encode>(sent: &[OwnedField], received: &[OwnedField]) -> bool {
    let is_same = |(sent, received): (&OwnedField, &OwnedField)| {
        let is_marked =
            sent.is_never_indexed() || (E::MARKS_SECRETS && sent.as_field().is_sensitive());
        (sent.name(), sent.value(), is_marked)
            == (
                received.name(),
                received.value(),
                received.is_never_indexed(),
            )
    };
    sent.len() == received.len() && sent.iter().zip(received).all(is_same)
}

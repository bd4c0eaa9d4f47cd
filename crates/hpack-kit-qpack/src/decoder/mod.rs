//! The decoder. The encoder stream and the field sections are both made of *items*: an instruction,
//! a section's prefix or a field line. `item` parses one, and `joiner` joins one that was cut.
//! `instructions` and `section` apply them, and `fast` is a shortcut for the usual field lines.

mod fast;
mod feedback;
mod instructions;
mod item;
mod joiner;
mod layout;
mod literal;
mod prefix;
mod section;
mod streams;
mod trace;

use alloc::vec::Vec;
use core::fmt;

use hpack_kit::internal::decoding::DynamicTable;

use crate::{DEFAULT_MAX_LIST_SIZE, Error, ErrorCode, ErrorKind, Field, OwnedField, TableView};
use feedback::Feedback;
use joiner::{Joiner, Piece};
use section::{Context, Section, Sink};
use streams::Streams;
pub use trace::{Step, StepKind};

/// Whether the octets of a field section could be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[must_use = "the octets of a blocked section must be given again"]
pub enum Status {
    /// All of them were read.
    Read,
    /// None of them were read, since the section needs entries that have not arrived. The decoder
    /// keeps no copy, so they can stay in the stream's flow control window (RFC 9204 §2.2.1). Give
    /// them again once [`Decoder::next_unblocked`] names the stream.
    Blocked,
}

/// Decodes the field sections that one peer sends on one connection.
///
/// Give it the peer's encoder stream and the payload of each `HEADERS` frame, in the order they
/// arrive, and send what it [writes](Self::write_decoder_stream) on your decoder stream.
///
/// Fields are handed to a callback as they are read, borrowed from the decoder or the input. If a
/// section turns out to be bad, the fields before the fault have been delivered; do not act on them.
///
/// ```
/// use hpack_kit_qpack::{Decoder, Status};
///
/// let mut decoder = Decoder::new(4096, 16);
/// let section = b"\x02\x00\xd1\x80"; // `:method: GET`, and the first dynamic entry.
/// assert_eq!(decoder.decode(4, section, |_| {})?, Status::Blocked);
///
/// // The peer sets a capacity of 4,096, and inserts `:path: /hello`.
/// decoder.read_encoder_stream(b"\x3f\xe1\x1f\xc1\x06/hello")?;
/// assert_eq!(decoder.next_unblocked(), Some(4));
///
/// let mut values = Vec::new();
/// let status = decoder.decode(4, section, |field| values.push(field.value().to_vec()))?;
/// assert_eq!(status, Status::Read);
/// assert_eq!(values, [&b"GET"[..], b"/hello"]);
///
/// let mut decoder_stream = Vec::new();
/// decoder.write_decoder_stream(&mut decoder_stream);
/// assert_eq!(decoder_stream, [0x84]); // The section on stream 4 is acknowledged.
/// # Ok::<(), hpack_kit_qpack::Error>(())
/// ```
#[derive(Clone)]
pub struct Decoder {
    table: DynamicTable,
    encoder_stream: Joiner,
    streams: Streams,
    feedback: Feedback,
    max_table_capacity: u32,
    max_list_size: u32,
    /// Set by a fatal error. It is also set during each call, so that a callback that panics leaves
    /// it set.
    is_unusable: bool,
    failure: Option<Error>,
}

impl Decoder {
    /// Makes a decoder from our own `SETTINGS_QPACK_MAX_TABLE_CAPACITY` and
    /// `SETTINGS_QPACK_BLOCKED_STREAMS`. The table's capacity is 0 until the peer sets it.
    ///
    /// It allocates nothing until it is used. With a maximum capacity of 0 it needs neither stream,
    /// and allocates only for sections in fragments and for a field with over 4 KiB of
    /// Huffman code.
    #[inline]
    pub const fn new(max_table_capacity: u32, max_blocked_streams: u32) -> Self {
        Self {
            table: DynamicTable::new(0),
            encoder_stream: Joiner::new(),
            streams: Streams::new(max_blocked_streams),
            feedback: Feedback::new(),
            max_table_capacity,
            max_list_size: DEFAULT_MAX_LIST_SIZE,
            is_unusable: false,
            failure: None,
        }
    }

    /// Sets the largest header list to deliver, counted as for `SETTINGS_MAX_FIELD_SECTION_SIZE`.
    /// The default is [`DEFAULT_MAX_LIST_SIZE`].
    ///
    /// A section that passes it gives [`ErrorKind::ListTooLarge`]. The rest of that section is
    /// skipped and the section is acknowledged, so the connection and the stream can go on.
    ///
    /// ```
    /// let mut decoder = hpack_kit_qpack::Decoder::default();
    /// decoder.set_max_list_size(50);
    /// assert!(!decoder.decode_to_vec(0, b"\x00\x00\xd1\xd7").unwrap_err().is_fatal());
    /// assert!(decoder.decode_to_vec(4, b"\x00\x00\xd1").is_ok());
    /// ```
    pub fn set_max_list_size(&mut self, size: u32) {
        self.max_list_size = size;
    }

    /// Reads more of the peer's encoder stream, after its type octet. It may be cut at any octet.
    /// Call [`next_unblocked`](Self::next_unblocked) afterwards.
    ///
    /// # Errors
    ///
    /// If an instruction is invalid. That is fatal.
    #[inline]
    pub fn read_encoder_stream(&mut self, octets: &[u8]) -> Result<(), Error> {
        if octets.is_empty() && !self.is_unusable {
            return Ok(());
        }
        self.read_instructions(octets, None)
    }

    /// Decodes a whole section, or the last fragment of one, and calls `on_field` for each field.
    /// `stream_id` is the QUIC stream that carried it.
    ///
    /// A section that is [blocked](Status::Blocked) delivers no field, and must be given again.
    ///
    /// # Errors
    ///
    /// If the section is invalid or past a limit. After an error that [is fatal](Error::is_fatal),
    /// every call gives [`ErrorKind::Failed`].
    #[inline]
    pub fn decode(
        &mut self,
        stream_id: u64,
        section: &[u8],
        on_field: impl FnMut(Field<'_>),
    ) -> Result<Status, Error> {
        self.read_fields(stream_id, section, true, on_field)
    }

    /// Decodes a fragment that more will follow. It may be cut at any octet, and the fragments of
    /// different streams may interleave. Give the last one to [`decode`](Self::decode), or
    /// [cancel the stream](Self::cancel_stream).
    ///
    /// If a fragment is [blocked](Status::Blocked), go on from that fragment later. The ones before
    /// it were read.
    ///
    /// ```
    /// let mut decoder = hpack_kit_qpack::Decoder::default();
    /// let mut values = Vec::new();
    /// let _ = decoder.decode_fragment(0, b"\x00\x00\x51\x06/he", |field| values.push(field.value().to_vec()))?;
    /// let _ = decoder.decode(0, b"llo", |field| values.push(field.value().to_vec()))?;
    /// assert_eq!(values, [b"/hello"]);
    /// # Ok::<(), hpack_kit_qpack::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode). Once a list is too large, each further fragment of its section
    /// gives the same error.
    #[inline]
    pub fn decode_fragment(
        &mut self,
        stream_id: u64,
        fragment: &[u8],
        on_field: impl FnMut(Field<'_>),
    ) -> Result<Status, Error> {
        self.read_fields(stream_id, fragment, false, on_field)
    }

    /// Like [`decode`](Self::decode), but returns copies of the fields, or `None` if the section is
    /// [blocked](Status::Blocked).
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode).
    pub fn decode_to_vec(
        &mut self,
        stream_id: u64,
        section: &[u8],
    ) -> Result<Option<Vec<OwnedField>>, Error> {
        let mut fields = Vec::new();
        let status = self.decode(stream_id, section, |field| fields.push(field.into()))?;
        Ok((status == Status::Read).then_some(fields))
    }

    /// A stream that was blocked, and whose entries have arrived since. Each is named once, unless
    /// it was decoded or cancelled first.
    #[inline]
    pub fn next_unblocked(&mut self) -> Option<u64> {
        self.streams.next_unblocked()
    }

    /// Forgets a stream's unfinished section, and tells the peer that no more will be read there.
    ///
    /// Call it when a stream is reset or abandoned before its end, even if no section has arrived:
    /// one may be on its way, and holds the peer's entries until then (RFC 9204 §2.2.2.2). Decode
    /// nothing on that stream afterwards.
    ///
    /// # Errors
    ///
    /// If [too much is owed](Self::write_decoder_stream) already, or an earlier call failed. Both
    /// are fatal.
    pub fn cancel_stream(&mut self, stream_id: u64) -> Result<(), Error> {
        self.streams.take(stream_id);
        self.streams.release_excess();
        if self.is_unusable {
            return Err(self.failed_earlier());
        }
        if self.max_table_capacity == 0 {
            return Ok(());
        }
        let result = self.feedback.cancel(stream_id);
        result.map_err(|error| self.fail(error))
    }

    /// Appends what is owed to our decoder stream: acknowledgments and cancellations, and then one
    /// Insert Count Increment for the entries that those do not cover.
    ///
    /// Call it whenever that stream can take more. If flow control stalls it, stop calling, rather
    /// than queue the octets yourself: the decoder holds at most 256 KiB, and then fails with
    /// [`ErrorKind::DecoderStreamBacklog`].
    #[inline]
    pub fn write_decoder_stream(&mut self, out: &mut Vec<u8>) {
        self.feedback.write(self.table.next_id(), out);
    }

    /// The dynamic table. Position 0 is the newest entry, whose absolute index is one less than
    /// the [insert count](Self::insert_count).
    pub fn table(&self) -> TableView<'_> {
        self.table.view()
    }

    /// The number of entries that were ever inserted.
    pub fn insert_count(&self) -> u64 {
        self.table.next_id()
    }

    /// The number of streams that wait for entries now.
    pub fn blocked_streams(&self) -> usize {
        self.streams.blocked_len()
    }

    /// The fatal error that ended this decoder, if there was one.
    pub fn failure(&self) -> Option<Error> {
        self.is_unusable
            .then(|| self.failure.unwrap_or_else(|| self.failed_earlier()))
    }

    #[inline]
    fn read_fields(
        &mut self,
        stream_id: u64,
        input: &[u8],
        is_last: bool,
        mut on_field: impl FnMut(Field<'_>),
    ) -> Result<Status, Error> {
        self.read_section(
            stream_id,
            input,
            is_last,
            |section: &mut Section, context: Context<'_>, piece: &Piece<'_>| {
                let position = section.read_item(context, piece, Sink::Fields(&mut on_field))?;
                Ok(section.read_fast(context, piece.input, position, &mut on_field))
            },
        )
    }

    /// Starts a call that reads input. The caller clears `is_unusable` if all goes well.
    #[inline]
    fn begin(&mut self) -> Result<(), Error> {
        if core::mem::replace(&mut self.is_unusable, true) {
            return Err(self.failed_earlier());
        }
        Ok(())
    }

    #[cold]
    fn failed_earlier(&self) -> Error {
        let code = self
            .failure
            .map_or(ErrorCode::DecompressionFailed, |error| error.code());
        Error::new(code, ErrorKind::Failed, 0, 0)
    }

    #[cold]
    fn fail(&mut self, error: Error) -> Error {
        self.is_unusable = true;
        self.failure = Some(error);
        self.encoder_stream = Joiner::new();
        self.streams = Streams::new(0);
        error
    }
}

/// A decoder without a dynamic table, as HTTP/3's default settings have it.
impl Default for Decoder {
    fn default() -> Self {
        Self::new(0, 0)
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("table", &self.table())
            .field("insert_count", &self.insert_count())
            .field("blocked_streams", &self.blocked_streams())
            .field("max_table_capacity", &self.max_table_capacity)
            .field("max_list_size", &self.max_list_size)
            .field("failure", &self.failure())
            .finish_non_exhaustive()
    }
}

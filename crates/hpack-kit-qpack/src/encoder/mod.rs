//! The encoder. This file has its settings and its public methods.
//!
//! [`choose`] decides on each field, [`line`](mod@line) writes it, and [`refer`] picks the entry that
//! it names. [`room`] decides which entries stay, and [`insert`] changes the table. [`references`]
//! completes a section, and [`receipts`] holds it until the [`decoder_stream`] acknowledges it. The
//! table and the adaptive rule are those of `hpack-kit`, and the [`ledger`] adds what QPACK must
//! know of each entry.

mod cancelled;
mod choose;
mod context;
mod decoder_stream;
mod drain;
mod insert;
mod ledger;
mod line;
mod receipts;
mod refer;
mod references;
mod room;
mod section;
mod static_name;
mod usage;
mod write;

use alloc::vec::Vec;
use core::fmt;

use hpack_kit::internal::encoding::{ADAPTIVE, HuffmanRule, apply_policy, check_list_size};
use hpack_kit::{
    Adaptive, AsField, DEFAULT_TABLE_SIZE, EncodeError, HuffmanMode, Policy, TableView,
};

use crate::{Error, ErrorKind};
use context::Context;
use decoder_stream::DecoderStream;
pub use section::SectionEncoder;

/// Encodes the field sections sent to one peer on one connection.
///
/// It appends each section to one buffer, and the instructions that fill the peer's table to
/// another. Send those on the encoder stream, all of them and in order, even if the section is then
/// given up. Until [the peer's settings](Self::apply_settings) allow a table there are none.
///
/// ```
/// use hpack_kit_qpack::Encoder;
///
/// let mut encoder = Encoder::new();
/// let (mut section, mut encoder_stream) = (Vec::new(), Vec::new());
/// encoder.encode(0, [(":method", "GET"), (":path", "/")], &mut section, &mut encoder_stream);
/// assert_eq!(section, [0, 0, 0xd1, 0xc1]);
/// assert!(encoder_stream.is_empty());
///
/// encoder.apply_settings(4096, 16)?;
/// section.clear();
/// encoder.encode(4, [("user-agent", "example/1.0")], &mut section, &mut encoder_stream);
/// assert_eq!((section.len(), encoder.table().len()), (3, 1));
/// # Ok::<(), hpack_kit_qpack::Error>(())
/// ```
#[derive(Clone)]
pub struct Encoder<P = Adaptive> {
    context: Context,
    policy: P,
    decoder_stream: DecoderStream,
    settings: Settings,
}

/// The caller's settings that no field needs.
#[derive(Clone, Copy, Debug)]
struct Settings {
    capacity_cap: u32,
    huffman_mode: HuffmanMode,
    huffman_min_len: u32,
    max_list_size: Option<u32>,
}

impl Encoder {
    /// Makes an encoder for a new HTTP/3 connection. It allocates nothing until it uses the dynamic
    /// table.
    #[inline]
    pub const fn new() -> Self {
        Self {
            context: Context::new(),
            policy: ADAPTIVE,
            decoder_stream: DecoderStream::NEW,
            settings: Settings {
                capacity_cap: DEFAULT_TABLE_SIZE,
                huffman_mode: HuffmanMode::WhenShorter,
                huffman_min_len: 0,
                max_list_size: None,
            },
        }
    }
}

impl<P: Policy> Encoder<P> {
    /// Returns the same encoder under another [`Policy`].
    #[must_use]
    pub fn with_policy<Q: Policy>(self, policy: Q) -> Encoder<Q> {
        Encoder {
            context: self.context,
            policy,
            decoder_stream: self.decoder_stream,
            settings: self.settings,
        }
    }

    /// The policy, to change it in the middle of a connection.
    pub fn policy_mut(&mut self) -> &mut P {
        &mut self.policy
    }

    /// Applies the peer's `SETTINGS_QPACK_MAX_TABLE_CAPACITY` and `SETTINGS_QPACK_BLOCKED_STREAMS`,
    /// with 0 for one that it left out. Sections can be encoded before they arrive.
    ///
    /// A client that sends 0-RTT data calls it twice: with the values that it remembers, and then
    /// with the server's. If the server rejects that data, start again with a new encoder.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::MaxCapacityChanged`], if an earlier call gave a capacity above 0 and this one
    /// gives another (RFC 9204 §3.2.3). That is fatal.
    pub fn apply_settings(
        &mut self,
        max_table_capacity: u64,
        max_blocked_streams: u64,
    ) -> Result<(), Error> {
        if ![0, max_table_capacity].contains(&self.context.max_capacity) {
            let kind = ErrorKind::MaxCapacityChanged;
            return Err(self.decoder_stream.fail(kind, max_table_capacity));
        }
        self.context.max_capacity = max_table_capacity;
        self.context.max_blocked_streams = max_blocked_streams;
        self.set_table_capacity_cap(self.settings.capacity_cap);
        Ok(())
    }

    /// Sets the largest table that this encoder keeps, whatever the peer allows. The default is
    /// 4,096, so that a peer cannot choose how much memory a connection takes.
    ///
    /// A lower capacity takes effect with the first section after the peer has acknowledged all
    /// that needs the entries it evicts. Until then the table gets no new entries.
    pub fn set_table_capacity_cap(&mut self, capacity: u32) {
        self.settings.capacity_cap = capacity;
        let context = &mut self.context;
        context.capacity = context.max_capacity.min(capacity.into()) as u32;
        context.rule.set_max_size(context.capacity);
    }

    /// Sets how many more octets may be written to the encoder stream. Each instruction counts
    /// against that, and is written whole or not at all. By default there is no limit.
    ///
    /// Give it the stream's flow-control credit before each section, less what still waits to be
    /// sent. No section then depends on an instruction that is held back (RFC 9204 §2.1.3): a field
    /// that cannot be inserted is sent as a literal.
    ///
    /// ```
    /// let mut encoder = hpack_kit_qpack::Encoder::new();
    /// encoder.apply_settings(4096, 16)?;
    /// encoder.set_encoder_stream_credit(0);
    /// let (mut section, mut encoder_stream) = (Vec::new(), Vec::new());
    /// encoder.encode(0, [("user-agent", "example/1.0")], &mut section, &mut encoder_stream);
    /// assert!(encoder_stream.is_empty() && encoder.blocked_streams() == 0);
    /// # Ok::<(), hpack_kit_qpack::Error>(())
    /// ```
    pub fn set_encoder_stream_credit(&mut self, octets: u64) {
        self.context.credit = octets;
    }

    /// Applies the peer's `SETTINGS_MAX_FIELD_SECTION_SIZE`, which only
    /// [`try_encode`](Self::try_encode) enforces. Until then, and from 4 GiB up, there is no limit.
    pub fn set_max_list_size(&mut self, size: u64) {
        self.settings.max_list_size = size.try_into().ok();
    }

    /// Sets when names and values are Huffman coded.
    pub fn set_huffman_mode(&mut self, mode: HuffmanMode) {
        self.settings.huffman_mode = mode;
        self.context.huffman = HuffmanRule::new(mode, self.settings.huffman_min_len);
    }

    /// Leaves names and values that are shorter than `len` without the Huffman code, in any
    /// [mode](Self::set_huffman_mode). The default is 0.
    pub fn set_huffman_min_len(&mut self, len: u32) {
        self.settings.huffman_min_len = len;
        self.set_huffman_mode(self.settings.huffman_mode);
    }

    /// Sends each `cookie` as its [crumbs](crate::Field::crumbs) (RFC 9114 §4.2.1), as
    /// [`hpack_kit::Encoder::set_split_cookies`] does. It is off by default.
    pub fn set_split_cookies(&mut self, split: bool) {
        self.context.splits_cookies = split;
    }

    /// Appends the section for one `HEADERS` or `PUSH_PROMISE` frame on a stream to `section`, and
    /// any instructions to `encoder_stream`. What they already hold is left as it is.
    ///
    /// A field is a `(name, value)` pair of strings or octets, a [`Field`](crate::Field), or
    /// anything else that implements [`AsField`]. Names are sent as given: HTTP/3 wants them in
    /// lower case, with the pseudo-header fields first.
    ///
    /// A stream's sections must be sent in the order they were encoded. If one is not sent, reset
    /// the stream, so that the peer cancels it and frees the entries that it refers to.
    ///
    /// If `fields` or the policy panics, discard the section but send the instructions. The encoder
    /// can then go on.
    #[inline]
    pub fn encode(
        &mut self,
        stream_id: u64,
        fields: impl IntoIterator<Item: AsField>,
        section: &mut Vec<u8>,
        encoder_stream: &mut Vec<u8>,
    ) {
        // Without a `SectionEncoder`, the compiler can tell that the buffers do not overlap the rest.
        self.context
            .begin_section(stream_id, section, encoder_stream);
        for field in fields {
            let field = apply_policy(&mut self.policy, field.as_field());
            self.context.encode(field, section, encoder_stream);
        }
        self.context.end_section(stream_id, section, encoder_stream);
    }

    /// Like [`encode`](Self::encode), unless the list is over the
    /// [peer's limit](Self::set_max_list_size). A [split](Self::set_split_cookies) cookie counts as
    /// its crumbs do.
    ///
    /// # Errors
    ///
    /// [`EncodeError::ListTooLarge`]. The encoder and both buffers are then as they were.
    pub fn try_encode(
        &mut self,
        stream_id: u64,
        fields: impl IntoIterator<Item: AsField, IntoIter: Clone>,
        section: &mut Vec<u8>,
        encoder_stream: &mut Vec<u8>,
    ) -> Result<(), EncodeError> {
        let (fields, limit) = (fields.into_iter(), self.settings.max_list_size);
        check_list_size(fields.clone(), self.context.splits_cookies, limit)?;
        self.encode(stream_id, fields, section, encoder_stream);
        Ok(())
    }

    /// Starts a section whose fields come one at a time, as they do in a proxy.
    ///
    /// ```
    /// let (mut section, mut encoder_stream) = (Vec::new(), Vec::new());
    /// let mut encoder = hpack_kit_qpack::Encoder::new();
    /// let mut fields = encoder.begin_section(0, &mut section, &mut encoder_stream);
    /// hpack_kit::Decoder::new().decode(b"\x82\x87", |field| fields.push(field))?;
    /// fields.finish();
    /// assert_eq!(section, [0, 0, 0xd1, 0xd7]);
    /// # Ok::<(), hpack_kit::DecodeError>(())
    /// ```
    #[inline]
    pub fn begin_section<'a>(
        &'a mut self,
        stream_id: u64,
        section: &'a mut Vec<u8>,
        encoder_stream: &'a mut Vec<u8>,
    ) -> SectionEncoder<'a, P> {
        SectionEncoder::begin(
            &mut self.context,
            &mut self.policy,
            stream_id,
            section,
            encoder_stream,
        )
    }

    /// Adds a field to the table ahead of its use, or renews it if the table holds it already. It
    /// returns `false` if there is no room or [credit](Self::set_encoder_stream_credit), or the
    /// field [is sensitive](crate::Field::is_sensitive) by its own mark or the policy's.
    ///
    /// With it a server can send its usual fields while it waits for the first request, which pays
    /// most where the peer allows no blocked streams.
    pub fn insert(&mut self, field: impl AsField, encoder_stream: &mut Vec<u8>) -> bool {
        let field = apply_policy(&mut self.policy, field.as_field());
        !field.is_sensitive() && self.context.insert_ahead(field, encoder_stream)
    }

    /// Reads octets of the peer's decoder stream, after its stream type. They may be cut anywhere.
    ///
    /// Without them the encoder can evict nothing, and soon does without the dynamic table.
    ///
    /// # Errors
    ///
    /// If an instruction is invalid. Close the connection with the error's [code](Error::code).
    /// Every later call gives [`ErrorKind::Failed`].
    pub fn read_decoder_stream(&mut self, octets: &[u8]) -> Result<(), Error> {
        self.decoder_stream.read(octets, &mut self.context)
    }

    /// The dynamic table, as the peer has it once all instructions so far have arrived. Its maximum
    /// size is the capacity, which is 0 until the first entry needs it.
    pub fn table(&self) -> TableView<'_> {
        self.context.table.view()
    }

    /// The number of entries ever added to the table.
    pub fn insert_count(&self) -> u64 {
        self.context.ledger.insert_count()
    }

    /// The number of entries that the peer has acknowledged (RFC 9204 §2.1.4).
    pub fn known_received_count(&self) -> u64 {
        self.context.receipts.known_received_count()
    }

    /// The number of streams that may be blocked at the peer now: they refer to entries that it has
    /// not acknowledged.
    pub fn blocked_streams(&self) -> usize {
        self.context.receipts.blocked_streams()
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl<P: Policy> fmt::Debug for Encoder<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("table", &self.table())
            .field("insert_count", &self.insert_count())
            .field("known_received_count", &self.known_received_count())
            .field("max_table_capacity", &self.context.max_capacity)
            .field("max_blocked_streams", &self.context.max_blocked_streams)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}

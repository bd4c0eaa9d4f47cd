//! The encoder. This file has its settings and size updates.
//!
//! [`choose`] picks each field's representation, with the help of the [`table`] and the
//! [`adaptive`] rule, and [`write`](mod@write) puts it on the wire. [`exact`] takes the caller's
//! choice instead, and [`limits`] refuses a list that is too large for the peer or for a buffer.

pub(crate) mod adaptive;
pub(crate) mod choose;
mod error;
mod exact;
pub(crate) mod key;
pub(crate) mod limits;
pub(crate) mod name;
pub(crate) mod octets;
mod output;
pub(crate) mod policy;
pub(crate) mod static_name;
pub(crate) mod table;
pub(crate) mod write;

use alloc::vec::Vec;
use core::fmt;

use crate::{AsField, DEFAULT_TABLE_SIZE, TableView};
pub use adaptive::Adaptive;
use choose::Context;
pub use error::EncodeError;
pub use exact::ExactForm;
use output::Output;
pub use policy::{NameRules, Policy};
pub use write::HuffmanMode;
use write::HuffmanRule;

/// Encodes the header blocks sent to one peer on one connection.
///
/// Every block must be sent, in the order it was encoded, since each may change the table.
///
/// ```
/// use hpack_kit::{Encoder, Field, Indexing};
///
/// let mut encoder = Encoder::new();
/// let mut wire = Vec::new();
/// encoder.encode([(":method", "GET"), (":path", "/")], &mut wire);
/// assert_eq!(wire, [0x82, 0x84]);
///
/// let key = Field::new("x-api-key", "hunter2").with_indexing(Indexing::NeverIndex);
/// encoder.encode([key], &mut wire);
/// assert!(encoder.table().is_empty());
/// ```
#[derive(Clone)]
pub struct Encoder<P = Adaptive> {
    context: Context,
    policy: P,
    allowed_table_size: u32,
    table_size_cap: u32,
    /// The lowest table size since the last block, if a setting has changed (§4.2).
    lowest_size: Option<u32>,
    max_list_size: Option<u32>,
    huffman_min_len: u32,
}

impl Encoder {
    /// Makes an encoder for a new HTTP/2 connection. It allocates nothing until it is used.
    #[inline]
    pub const fn new() -> Self {
        Self::with_table_size(DEFAULT_TABLE_SIZE)
    }

    /// Makes an encoder for a connection on which both ends start from `size`, with no update
    /// owed. A size above the default [cap](Self::set_table_size_cap) lifts that too.
    ///
    /// HTTP/2 always starts from 4,096: use [`new`](Self::new) and
    /// [`set_allowed_table_size`](Self::set_allowed_table_size) there.
    ///
    /// With a size of 0, the output refers to the static table alone and changes no table. Such
    /// fields can be encoded once, and appended to any block of any connection:
    ///
    /// ```
    /// use hpack_kit::{Decoder, Encoder};
    ///
    /// let mut fixed = Vec::new();
    /// Encoder::with_table_size(0).encode([("server", "example"), ("x-frame-options", "DENY")], &mut fixed);
    ///
    /// let (mut encoder, mut decoder) = (Encoder::new(), Decoder::new());
    /// for status in ["200", "418", "418"] {
    ///     let mut wire = Vec::new();
    ///     encoder.encode([(":status", status)], &mut wire);
    ///     wire.extend_from_slice(&fixed);
    ///     let fields = decoder.decode_to_vec(&wire)?;
    ///     assert_eq!((fields[0].value(), fields[2].value()), (status.as_bytes(), &b"DENY"[..]));
    /// }
    /// # Ok::<(), hpack_kit::DecodeError>(())
    /// ```
    ///
    /// None of them may ask for [`Indexing::Index`](crate::Indexing::Index), which is obeyed even
    /// where the entry cannot fit.
    #[inline]
    pub const fn with_table_size(size: u32) -> Self {
        Self {
            context: Context::new(size),
            policy: Adaptive,
            allowed_table_size: size,
            table_size_cap: if size > DEFAULT_TABLE_SIZE {
                size
            } else {
                DEFAULT_TABLE_SIZE
            },
            lowest_size: None,
            max_list_size: None,
            huffman_min_len: 0,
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
            allowed_table_size: self.allowed_table_size,
            table_size_cap: self.table_size_cap,
            lowest_size: self.lowest_size,
            max_list_size: self.max_list_size,
            huffman_min_len: self.huffman_min_len,
        }
    }

    /// The policy, to change it in the middle of a connection.
    pub fn policy_mut(&mut self) -> &mut P {
        &mut self.policy
    }

    /// Applies the peer's `SETTINGS_HEADER_TABLE_SIZE`. Call it for every value received: the next
    /// block announces the lowest size since the last block, and then the final one (§4.2).
    ///
    /// ```
    /// let mut encoder = hpack_kit::Encoder::new();
    /// encoder.set_allowed_table_size(0);
    /// encoder.set_allowed_table_size(4096);
    /// let mut wire = Vec::new();
    /// encoder.encode([(":method", "GET")], &mut wire);
    /// assert_eq!(wire, [0x20, 0x3f, 0xe1, 0x1f, 0x82]);
    /// ```
    pub fn set_allowed_table_size(&mut self, size: u32) {
        self.allowed_table_size = size;
        self.note_size_change();
    }

    /// Sets the largest table that this encoder keeps, whatever the peer allows. The default is
    /// 4,096, so that a peer cannot choose how much memory a connection takes.
    pub fn set_table_size_cap(&mut self, size: u32) {
        self.table_size_cap = size;
        self.note_size_change();
    }

    /// Sets when names and values are Huffman coded.
    pub fn set_huffman_mode(&mut self, mode: HuffmanMode) {
        self.context.huffman = HuffmanRule::new(mode, self.huffman_min_len);
    }

    /// Leaves names and values that are shorter than `len` without the Huffman code, in any
    /// [mode](Self::set_huffman_mode). The default is 0.
    ///
    /// ```
    /// let (mut encoder, mut wire) = (hpack_kit::Encoder::with_table_size(0), Vec::new());
    /// encoder.set_huffman_min_len(5);
    /// encoder.encode([("age", "1000"), ("age", "10000")], &mut wire);
    /// assert_eq!(wire, b"\x0f\x06\x041000\x0f\x06\x84\x08\x00\x00\x7f");
    /// ```
    pub fn set_huffman_min_len(&mut self, len: u32) {
        self.huffman_min_len = len;
        self.set_huffman_mode(self.context.huffman.mode);
    }

    /// Sends each `cookie` as its [crumbs](crate::Field::crumbs), so that those which have not changed take
    /// an octet or two (RFC 9113 §8.2.3). It is off by default.
    ///
    /// A [`Policy`] sees the whole cookie, and its answer holds for every crumb. Block sizes then
    /// reveal a right guess at one crumb, where they would reveal only one at the whole cookie.
    ///
    /// A never-indexed cookie is sent whole. A proxy compresses best if it passes on the crumbs that
    /// it received, since a cookie that it has joined is never-indexed if any of them was.
    ///
    /// ```
    /// let (mut encoder, mut wire) = (hpack_kit::Encoder::new(), Vec::new());
    /// encoder.set_split_cookies(true);
    /// encoder.encode([("cookie", "id=0123456789abcdef012; seen=2020-01-01T00:00")], &mut wire);
    ///
    /// wire.clear();
    /// encoder.encode([("cookie", "id=0123456789abcdef012; seen=2020-01-01T00:05")], &mut wire);
    /// assert_eq!(wire[0], 0x80 | 63); // The first crumb is an index.
    /// ```
    pub fn set_split_cookies(&mut self, split: bool) {
        self.context.splits_cookies = split;
    }

    /// Appends one block to `out`.
    ///
    /// A field is a `(name, value)` pair of strings or octets, a [`Field`](crate::Field), or
    /// anything else that implements [`AsField`]. Names are sent as given: HTTP/2 wants them in
    /// lower case, with the pseudo-header fields first. To keep to the peer's limit on the list, use
    /// [`try_encode`](Self::try_encode).
    #[inline]
    pub fn encode(&mut self, fields: impl IntoIterator<Item: AsField>, out: &mut Vec<u8>) {
        self.write_block(fields, out);
    }

    /// Starts a block whose fields come one at a time, as they do in a proxy.
    ///
    /// ```
    /// use hpack_kit::{Decoder, Encoder};
    ///
    /// let received = b"\x12\x03GET\x82"; // `:method: GET`, never indexed and then indexed.
    /// let (mut decoder, mut encoder, mut sent) = (Decoder::new(), Encoder::new(), Vec::new());
    /// let mut block = encoder.begin_block(&mut sent);
    /// decoder.decode(received, |field| block.push(field))?;
    /// assert_eq!(sent, received);
    /// # Ok::<(), hpack_kit::DecodeError>(())
    /// ```
    #[inline]
    pub fn begin_block<'a>(&'a mut self, out: &'a mut Vec<u8>) -> BlockEncoder<'a, P> {
        self.open_block(out);
        BlockEncoder {
            context: &mut self.context,
            policy: &mut self.policy,
            out,
        }
    }

    /// The dynamic table, as the peer has it after the blocks so far.
    pub fn table(&self) -> TableView<'_> {
        self.context.table.view()
    }

    #[inline(always)]
    fn open_block(&mut self, out: &mut impl Output) {
        self.context.begin_block(out.written());
        if let Some(lowest) = self.lowest_size {
            let last = self.wanted_size();
            announce_sizes(&mut self.context, lowest, last, out);
            self.lowest_size = None;
        }
    }

    /// It does not go through [`BlockEncoder::push`], since a call for each field costs about 8%.
    #[inline(always)]
    fn write_block(&mut self, fields: impl IntoIterator<Item: AsField>, out: &mut impl Output) {
        self.open_block(out);
        for field in fields {
            let field = policy::apply(&mut self.policy, field.as_field());
            self.context.encode(field, out);
        }
    }

    fn wanted_size(&self) -> u32 {
        self.allowed_table_size.min(self.table_size_cap)
    }

    fn note_size_change(&mut self) {
        self.lowest_size = Some(self.wanted_size().min(self.lowest_size.unwrap_or(u32::MAX)));
    }
}

/// §4.2: the lowest size since the last block, if that evicts, and then the final size.
#[cold]
fn announce_sizes(context: &mut Context, lowest: u32, last: u32, out: &mut impl Output) {
    for size in [lowest.min(context.table.max_size()), last] {
        if size != context.table.max_size() {
            write::size_update(size, out);
            context.resize(size);
        }
    }
    context.table.shrink();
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
            .field("allowed_table_size", &self.allowed_table_size)
            .field("table_size_cap", &self.table_size_cap)
            .field("huffman_mode", &self.context.huffman.mode)
            .field("huffman_min_len", &self.huffman_min_len)
            .field("splits_cookies", &self.context.splits_cookies)
            .field("max_list_size", &self.max_list_size)
            .finish_non_exhaustive()
    }
}

/// A block under way, from [`Encoder::begin_block`]. It is complete after any field, and must be
/// sent even if the message is then given up.
pub struct BlockEncoder<'a, P = Adaptive> {
    context: &'a mut Context,
    out: &'a mut Vec<u8>,
    policy: &'a mut P,
}

impl<P: Policy> BlockEncoder<'_, P> {
    /// Appends one field.
    #[inline]
    pub fn push(&mut self, field: impl AsField) {
        let field = policy::apply(self.policy, field.as_field());
        self.context.encode(field, self.out);
    }

    /// Appends one field in the given form, for test tools and for clients that copy another
    /// encoder's output. The policy, cookie splitting and the defaults for credentials do not apply.
    ///
    /// ```
    /// use hpack_kit::{EncodeError, Encoder, ExactForm, Representation};
    ///
    /// let (mut encoder, mut wire) = (Encoder::new(), Vec::new());
    /// let mut block = encoder.begin_block(&mut wire);
    /// // A literal, although the static table holds the field.
    /// block.push_exact((":method", "GET"), ExactForm::new(Representation::Incremental))?;
    /// block.push_exact((":method", "GET"), ExactForm::new(Representation::Indexed).with_index(62))?;
    /// let refused = block.push_exact((":method", "PUT"), ExactForm::new(Representation::Indexed));
    /// assert_eq!(refused, Err(EncodeError::NotInTable));
    /// assert_eq!(wire, b"\x42\x03GET\xbe");
    /// # Ok::<(), EncodeError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the peer would read another field from that form, or a never-indexed field would lose its
    /// mark. Nothing is appended then, and the block can go on.
    pub fn push_exact(&mut self, field: impl AsField, form: ExactForm) -> Result<(), EncodeError> {
        exact::encode(self.context, field.as_field(), form, self.out)
    }
}

impl<P> fmt::Debug for BlockEncoder<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The output holds never-indexed values.
        f.debug_struct("BlockEncoder").finish_non_exhaustive()
    }
}

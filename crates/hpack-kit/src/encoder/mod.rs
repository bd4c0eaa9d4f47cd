//! The encoder. This file has its settings and size updates.
//!
//! [`choose`] picks each field's representation, with the help of the [`table`] and the
//! [`adaptive`] rule, and [`write`](mod@write) puts it on the wire.

mod adaptive;
mod choose;
mod key;
mod name;
mod octets;
mod policy;
mod static_name;
mod table;
mod write;

use alloc::vec::Vec;
use core::fmt;

use crate::{AsField, DEFAULT_TABLE_SIZE, Field, TableView};
pub use adaptive::Adaptive;
use choose::Context;
pub use policy::{NameRules, Policy};
pub use write::HuffmanMode;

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
        self.context.huffman_mode = mode;
    }

    /// Appends one block to `out`.
    ///
    /// A field is a `(name, value)` pair of strings or octets, a [`Field`], or
    /// anything else that implements [`AsField`]. Names are sent as given: HTTP/2 wants them in
    /// lower case, with the pseudo-header fields first.
    #[inline]
    pub fn encode(&mut self, fields: impl IntoIterator<Item: AsField>, out: &mut Vec<u8>) {
        let mut block = self.begin_block(out);
        for field in fields {
            block.push_inline(field.as_field());
        }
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
        self.context.begin_block(out);
        if let Some(lowest) = self.lowest_size {
            let last = self.wanted_size();
            announce_sizes(&mut self.context, lowest, last, out);
            self.lowest_size = None;
        }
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

    fn wanted_size(&self) -> u32 {
        self.allowed_table_size.min(self.table_size_cap)
    }

    fn note_size_change(&mut self) {
        self.lowest_size = Some(self.wanted_size().min(self.lowest_size.unwrap_or(u32::MAX)));
    }
}

/// §4.2: the lowest size since the last block, if that evicts, and then the final size.
#[cold]
fn announce_sizes(context: &mut Context, lowest: u32, last: u32, out: &mut Vec<u8>) {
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
            .field("huffman_mode", &self.context.huffman_mode)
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
        self.push_inline(field.as_field());
    }

    /// A call for each field costs a loop about 8%, and the compiler makes one of [`Self::push`] once
    /// a program has two uses for it.
    #[inline(always)]
    fn push_inline(&mut self, field: Field<'_>) {
        self.context
            .encode(policy::apply(self.policy, field), self.out);
    }
}

impl<P> fmt::Debug for BlockEncoder<'_, P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The output holds never-indexed values.
        f.debug_struct("BlockEncoder").finish_non_exhaustive()
    }
}

//! The decoder. `fast` reads fields that are valid and lie within one fragment. It leaves
//! everything else (cut fields, size updates, limits and every error) to `careful`, which reads
//! through `parser`.

mod careful;
mod fast;
mod parser;
mod partial;
mod scratch;
pub(crate) mod table;
mod tolerant;
mod trace;

use alloc::vec::Vec;
use core::fmt;
use core::ops::{ControlFlow, Range};

use crate::{
    DEFAULT_MAX_LIST_SIZE, DEFAULT_TABLE_SIZE, DecodeError, ErrorKind, Field, OwnedField, TableView,
};
use parser::Parser;
pub use partial::PartialField;
use table::DynamicTable;
pub use tolerant::TolerantDecoder;
pub use trace::{Step, StringLiteral};

/// This is far above any real block, yet a block of this size is read in well under a second.
const DEFAULT_MAX_BLOCK_SIZE: u32 = 16 * 1024 * 1024;

/// Receives each field. It returns `Break` to give up on the rest of the block.
trait Sink: FnMut(Field<'_>) -> ControlFlow<()> {}
impl<F: FnMut(Field<'_>) -> ControlFlow<()>> Sink for F {}

/// Decodes the header blocks that one peer sends on one connection.
///
/// Fields are handed to a callback as they are read, borrowed from the decoder. If a block turns
/// out to be bad, the fields before the fault have been delivered; do not act on them.
///
/// ```
/// let mut decoder = hpack_kit::Decoder::new();
/// let mut path = Vec::new();
/// decoder.decode(b"\x82\x44\x06/hello", |field| {
///     if field.name() == b":path" {
///         path = field.value().to_vec();
///     }
/// })?;
/// assert_eq!(path, b"/hello");
/// assert_eq!(decoder.table().len(), 1);
/// # Ok::<(), hpack_kit::DecodeError>(())
/// ```
#[derive(Clone)]
pub struct Decoder {
    table: DynamicTable,
    parser: Parser,
    block: Block,
    allowed_table_size: u32,
    /// If set, the next block must open with a size update to this size or less (§4.2).
    owed_update: Option<u32>,
    allows_missing_update: bool,
    max_list_size: u32,
    max_block_size: Option<u32>,
    /// Set by a fatal error. It is also set during each call, so that a callback that panics leaves
    /// it set.
    is_unusable: bool,
    failure: Option<DecodeError>,
}

/// The state of the block that is being read.
#[derive(Clone, Copy, Default)]
struct Block {
    /// The total length of its earlier fragments.
    offset: usize,
    /// The size of its complete fields, delivered or not. It is 0 only before the first field.
    list_size: u64,
    /// The octets of names that were copied within the table for fields that were not delivered.
    copied_name_octets: u64,
    delivery: Delivery,
    /// Only the careful path buffers literals and resizes the table, which may leave memory to free.
    used_careful_path: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Delivery {
    #[default]
    On,
    Discarded,
    /// The field at this offset passed the list limit.
    OverLimit(usize),
}

impl Decoder {
    /// Makes a decoder for a new HTTP/2 connection. It allocates nothing until it is used.
    #[inline]
    pub const fn new() -> Self {
        Self::with_table_size(DEFAULT_TABLE_SIZE)
    }

    /// Makes a decoder for a connection on which both ends start from `size`, with no update owed.
    ///
    /// HTTP/2 always starts from 4,096: use [`new`](Self::new) and
    /// [`set_allowed_table_size`](Self::set_allowed_table_size) there.
    #[inline]
    pub const fn with_table_size(size: u32) -> Self {
        Self {
            table: DynamicTable::new(size),
            parser: Parser::new(),
            block: Block {
                offset: 0,
                list_size: 0,
                copied_name_octets: 0,
                delivery: Delivery::On,
                used_careful_path: false,
            },
            allowed_table_size: size,
            owed_update: None,
            allows_missing_update: false,
            max_list_size: DEFAULT_MAX_LIST_SIZE,
            max_block_size: None,
            is_unusable: false,
            failure: None,
        }
    }

    /// Applies our own `SETTINGS_HEADER_TABLE_SIZE`, once the peer has acknowledged it.
    ///
    /// The table changes only when the peer's size update arrives. If `size` is below the table's
    /// maximum size, the next block must open with one, unless you
    /// [allow it to be missing](Self::set_allow_missing_size_update).
    pub fn set_allowed_table_size(&mut self, size: u32) {
        self.allowed_table_size = size;
        if size < self.owed_update.unwrap_or(self.table.max_size()) {
            self.owed_update = Some(size);
        }
    }

    /// Sets whether to go on when the peer omits the size update that a lowered
    /// [allowed size](Self::set_allowed_table_size) calls for, as some proxies do. By default that
    /// is [`ErrorKind::MissingSizeUpdate`], which is fatal.
    ///
    /// Such a peer may still use its old table, so this one keeps its entries and its maximum size
    /// until an update does arrive. The fields are then right whether or not the peer shrank its
    /// table in silence. The cost is that lowering the size frees no memory, but the table never
    /// outgrows a size that you once allowed. An update above the allowed size is still an error.
    ///
    /// ```
    /// let mut decoder = hpack_kit::Decoder::new();
    /// decoder.set_allow_missing_size_update(true);
    /// decoder.set_allowed_table_size(0);
    /// let fields = decoder.decode_to_vec(b"\x40\x01a\x011\xbe")?; // Adds `a: 1` and refers to it.
    /// assert_eq!(fields[1].name(), b"a");
    /// assert_eq!(decoder.table().max_size(), 4096);
    /// # Ok::<(), hpack_kit::DecodeError>(())
    /// ```
    pub fn set_allow_missing_size_update(&mut self, allow: bool) {
        self.allows_missing_update = allow;
    }

    /// Sets the largest header list to deliver, counted as for `SETTINGS_MAX_HEADER_LIST_SIZE`.
    /// The default is [`DEFAULT_MAX_LIST_SIZE`].
    ///
    /// The fields of a block past this limit update the table but are not delivered, and the block
    /// ends in [`ErrorKind::ListTooLarge`]. The connection can go on.
    pub fn set_max_list_size(&mut self, size: u32) {
        self.max_list_size = size;
    }

    /// Sets the hard cap on a block's octets, over all its fragments. The default is 16 MiB, or
    /// four times the list limit if that is more.
    ///
    /// It bounds the work done for a block that is discarded, is over the list limit or never ends.
    /// A short literal can copy a long name from one table entry to a new one, so the names copied
    /// for undelivered fields are counted too, and have the same cap. Passing either is
    /// [`ErrorKind::BlockTooLarge`], which is fatal.
    pub fn set_max_block_size(&mut self, size: u32) {
        self.max_block_size = Some(size);
    }

    /// Decodes a whole block, or the last fragment of one, and calls `on_field` for each field.
    ///
    /// # Errors
    ///
    /// If the block is invalid or past a limit. After an error that
    /// [is fatal](DecodeError::is_fatal), every call gives [`ErrorKind::Failed`].
    #[inline]
    pub fn decode(
        &mut self,
        block: &[u8],
        on_field: impl FnMut(Field<'_>),
    ) -> Result<(), DecodeError> {
        self.decode_fragment(block, on_field)?;
        self.end_block()
    }

    /// Decodes a fragment that more will follow: a frame without `END_HEADERS`. It may be cut at
    /// any octet. Give the last fragment to [`decode`](Self::decode).
    ///
    /// ```
    /// let mut decoder = hpack_kit::Decoder::new();
    /// let mut values = Vec::new();
    /// decoder.decode_fragment(b"\x44\x06/he", |field| values.push(field.value().to_vec()))?;
    /// decoder.decode(b"llo", |field| values.push(field.value().to_vec()))?;
    /// assert_eq!(values, [b"/hello"]);
    /// # Ok::<(), hpack_kit::DecodeError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode), but only fatal ones: a list that is too large is reported when
    /// its block ends.
    #[inline]
    pub fn decode_fragment(
        &mut self,
        fragment: &[u8],
        mut on_field: impl FnMut(Field<'_>),
    ) -> Result<(), DecodeError> {
        self.feed(
            fragment,
            #[inline(always)]
            |field: Field<'_>| {
                on_field(field);
                ControlFlow::Continue(())
            },
        )
    }

    /// Like [`decode`](Self::decode), but returns copies of the fields.
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode).
    pub fn decode_to_vec(&mut self, block: &[u8]) -> Result<Vec<OwnedField>, DecodeError> {
        let mut fields = Vec::new();
        self.decode(block, |field| fields.push(field.into()))?;
        Ok(fields)
    }

    /// Like [`decode`](Self::decode), but `on_field` may give up. The rest of the block then only
    /// updates the table, and the caller's error comes back as the inner result.
    ///
    /// ```
    /// let mut decoder = hpack_kit::Decoder::new();
    /// let checked = decoder.try_decode(b"\x00\x01A\x011\x40\x01b\x012", |field| {
    ///     if field.name().iter().any(u8::is_ascii_uppercase) { Err("upper case") } else { Ok(()) }
    /// })?;
    /// assert_eq!(checked, Err("upper case"));
    /// assert_eq!(decoder.table().len(), 1); // `b: 2` was still inserted.
    /// # Ok::<(), hpack_kit::DecodeError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode).
    pub fn try_decode<E>(
        &mut self,
        block: &[u8],
        on_field: impl FnMut(Field<'_>) -> Result<(), E>,
    ) -> Result<Result<(), E>, DecodeError> {
        let verdict = self.try_decode_fragment(block, on_field)?;
        self.end_block().map(|()| verdict)
    }

    /// Like [`decode_fragment`](Self::decode_fragment), but `on_field` may give up, and its error
    /// comes back as the inner result. The rest of the block is then
    /// [discarded](Self::discard_block): go on feeding it, so that it updates the table.
    ///
    /// The error is returned only once. The block's later fragments deliver no fields and succeed,
    /// so remember that you gave up.
    ///
    /// ```
    /// let mut decoder = hpack_kit::Decoder::new();
    /// let checked = decoder.try_decode_fragment(b"\x00\x01A\x011\x40\x01", |field| {
    ///     if field.name().iter().any(u8::is_ascii_uppercase) { Err("upper case") } else { Ok(()) }
    /// })?;
    /// assert_eq!(checked, Err("upper case"));
    /// assert_eq!(decoder.decode_to_vec(b"b\x012")?.len(), 0);
    /// assert_eq!(decoder.table().len(), 1); // `b: 2` was still inserted.
    /// # Ok::<(), hpack_kit::DecodeError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`decode_fragment`](Self::decode_fragment).
    #[inline]
    pub fn try_decode_fragment<E>(
        &mut self,
        fragment: &[u8],
        mut on_field: impl FnMut(Field<'_>) -> Result<(), E>,
    ) -> Result<Result<(), E>, DecodeError> {
        let mut verdict = Ok(());
        self.feed(fragment, |field: Field<'_>| {
            verdict = on_field(field);
            if verdict.is_ok() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })?;
        Ok(verdict)
    }

    /// Stops delivering the fields of the block under way. Between blocks, it applies to the next
    /// one. The list limit does not apply to a discarded block.
    ///
    /// Use it for a refused or reset stream, and go on feeding the block to its end, because it
    /// still updates the table.
    ///
    /// ```
    /// let mut decoder = hpack_kit::Decoder::new();
    /// decoder.discard_block();
    /// assert_eq!(decoder.decode_to_vec(b"\x40\x01a\x011")?.len(), 0);
    /// assert_eq!(decoder.decode_to_vec(b"\xbe")?[0].name(), b"a");
    /// # Ok::<(), hpack_kit::DecodeError>(())
    /// ```
    pub fn discard_block(&mut self) {
        self.block.delivery = Delivery::Discarded;
    }

    /// The list size so far of the block under way, counted as for
    /// [`set_max_list_size`](Self::set_max_list_size). A field counts once it is complete, even if
    /// it is discarded or past the limit. Between blocks this is 0.
    ///
    /// With it you can answer a list that is too large before its block ends. To learn the size of
    /// a whole list, give the last fragment to [`decode_fragment`](Self::decode_fragment) too, and
    /// end the block with an empty one.
    ///
    /// ```
    /// let mut decoder = hpack_kit::Decoder::new();
    /// decoder.decode_fragment(b"\x00\x01a\x011\x00\x01b", |_| {})?;
    /// assert_eq!(decoder.list_size(), 34); // `a: 1`, and 32 for each field.
    /// decoder.decode_fragment(b"\x012", |_| {})?;
    /// assert_eq!(decoder.list_size(), 68);
    /// decoder.decode(b"", |_| {})?;
    /// assert_eq!(decoder.list_size(), 0);
    /// # Ok::<(), hpack_kit::DecodeError>(())
    /// ```
    pub fn list_size(&self) -> u64 {
        self.block.list_size
    }

    /// The fatal error that ended this decoder, if there was one.
    pub fn failure(&self) -> Option<DecodeError> {
        self.is_unusable
            .then(|| self.failure.unwrap_or(DecodeError::FAILED))
    }

    /// The dynamic table, as the blocks so far have left it.
    pub fn table(&self) -> TableView<'_> {
        self.table.view()
    }

    /// The numbers in the [`EntryId::Dynamic`](crate::EntryId::Dynamic) ids of the entries now in
    /// the table, oldest first. Every lower one is evicted for good, so drop what you keep for it.
    ///
    /// Entries also come from fields that were not delivered, so a later field may have an id that
    /// you have not seen.
    ///
    /// ```
    /// let mut decoder = hpack_kit::Decoder::with_table_size(70); // It has room for two of these.
    /// decoder.decode(b"\x40\x01a\x011\x40\x01b\x012\x40\x01c\x013", |_| {})?;
    /// assert_eq!(decoder.dynamic_ids(), 1..3);
    /// # Ok::<(), hpack_kit::DecodeError>(())
    /// ```
    #[inline]
    pub fn dynamic_ids(&self) -> Range<u64> {
        let next_id = self.table.next_id();
        next_id - self.table.len() as u64..next_id
    }

    #[inline]
    fn max_block_size(&self) -> u32 {
        // The longest Huffman codes make a string 3.75 times as long.
        self.max_block_size.unwrap_or(
            self.max_list_size
                .saturating_mul(4)
                .max(DEFAULT_MAX_BLOCK_SIZE),
        )
    }

    #[inline]
    fn feed(&mut self, fragment: &[u8], mut sink: impl Sink) -> Result<(), DecodeError> {
        self.read_fragment_with(fragment, |decoder, input| {
            let mut position = 0;
            loop {
                if decoder.can_use_fast_path() {
                    position = decoder.read_fast(input, position, &mut sink);
                }
                if position == input.len() {
                    return Ok(());
                }
                position = decoder.read_carefully(input, position, &mut sink)?;
            }
        })
    }

    /// Passes a fragment to `read`, enforces the cap on the block's size, and makes any error final.
    #[inline(always)]
    fn read_fragment_with(
        &mut self,
        fragment: &[u8],
        read: impl FnOnce(&mut Self, &[u8]) -> Result<(), DecodeError>,
    ) -> Result<(), DecodeError> {
        if core::mem::replace(&mut self.is_unusable, true) {
            return Err(DecodeError::FAILED);
        }
        // The octets within the cap are read before the cap is reported, so that an earlier error
        // is found wherever the block is cut.
        let within_cap = (self.max_block_size() as usize).saturating_sub(self.block.offset);
        let input = &fragment[..fragment.len().min(within_cap)];
        read(self, input).map_err(|error| self.fail(error))?;
        self.block.offset += input.len();
        if input.len() < fragment.len() {
            return Err(self.fail(self.block_too_large(self.block.offset)));
        }
        self.is_unusable = false;
        Ok(())
    }

    #[inline]
    fn can_use_fast_path(&self) -> bool {
        self.parser.is_idle() & self.owed_update.is_none() & self.block.is_delivering()
    }

    #[inline]
    pub(crate) fn end_block(&mut self) -> Result<(), DecodeError> {
        let result = if self.can_use_fast_path() & !self.block.used_careful_path {
            Ok(())
        } else {
            self.end_block_carefully()
        };
        self.block = Block::default();
        result
    }

    fn block_too_large(&self, offset: usize) -> DecodeError {
        DecodeError::new(ErrorKind::BlockTooLarge, offset, self.max_block_size())
    }

    #[cold]
    fn fail(&mut self, error: DecodeError) -> DecodeError {
        self.is_unusable = true;
        self.failure = Some(error);
        self.release_excess();
        error
    }
}

impl Default for Decoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("table", &self.table())
            .field("allowed_table_size", &self.allowed_table_size)
            .field("max_list_size", &self.max_list_size)
            .field("failure", &self.failure())
            .finish_non_exhaustive()
    }
}

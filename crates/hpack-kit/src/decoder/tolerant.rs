//! Decoding a connection whose start was missed.
//!
//! An index counts insertions back from the newest, and a valid block never refers to an entry that
//! was evicted. So the entries inserted since joining can be named without knowing the table's
//! size, or the sizes of older entries: it is enough to keep at least as many as the sender does.
//! An entry that is too large for the sender's table may be kept here. That does no harm: it empties
//! the sender's table, so no later index reaches it.

use alloc::collections::VecDeque;
use core::fmt;

use super::Decoder;
use super::parser::Event;
use super::partial::PartialField;
use super::trace::{Step, ignore};
use crate::field::FIELD_OVERHEAD;
use crate::table::FIRST_DYNAMIC_INDEX;
use crate::wire::Representation;
use crate::{DecodeError, Field};

/// Sixteen times the largest table that browsers ask for.
const DEFAULT_TABLE_SIZE_CAP: u32 = 1024 * 1024;

/// A decoder for tracers and sniffers, which may start anywhere in a connection.
///
/// It reports a reference to an entry that it never saw as unknown, and learns every entry inserted
/// from then on. On a valid connection it may say unknown, but it is never wrong, provided that it
/// is told of [missed blocks](Self::mark_gap). It does not check indices or size updates against
/// the table's limits, so an HTTP/2 endpoint must use [`Decoder`].
///
/// ```
/// let block = [0xbe, 0x7e, 0x01, b'x', 0x40, 0x01, b'a', 0x01, b'1', 0xbe, 0xbf];
/// let mut fields = Vec::new();
/// hpack_kit::TolerantDecoder::new().decode(&block, |field| fields.push(format!("{field:?}")))?;
/// assert_eq!(fields, ["?: ?", r#"?: "x""#, r#""a": "1""#, r#""a": "1""#, r#"?: "x""#]);
/// # Ok::<(), hpack_kit::DecodeError>(())
/// ```
#[derive(Clone)]
pub struct TolerantDecoder {
    /// Its table stores an unknown name as empty. So an entry is never larger here than at the
    /// sender, and is never evicted sooner.
    decoder: Decoder,
    sender: SenderTable,
}

/// What is known of the sender's table, besides the entries.
#[derive(Clone)]
struct SenderTable {
    /// Whether each entry's name is known, newest first. Its end may describe evicted entries.
    has_name: VecDeque<bool>,
    /// Whether the name of the literal under way is known.
    literal_has_name: bool,
    /// Its maximum size, once a size update has been seen.
    max_size: Option<u32>,
    /// The largest table to keep here, whatever the sender's size.
    size_cap: u32,
}

impl TolerantDecoder {
    /// Makes a decoder that knows only the static table. Its first block must be given from the
    /// block's start.
    pub const fn new() -> Self {
        Self {
            decoder: Decoder::with_table_size(DEFAULT_TABLE_SIZE_CAP),
            sender: SenderTable {
                has_name: VecDeque::new(),
                literal_has_name: true,
                max_size: None,
                size_cap: DEFAULT_TABLE_SIZE_CAP,
            },
        }
    }

    /// Sets the largest table to keep, 1 MiB by default. Until a size update is seen, the sender's
    /// size is unknown, so the table may grow this large. Entries that do not fit become unknown.
    pub fn set_table_size_cap(&mut self, size: u32) {
        self.sender.size_cap = size;
        self.decoder.table.set_max_size(self.sender.size_to_keep());
        self.decoder.table.release_excess();
    }

    /// See [`Decoder::set_max_list_size`]. An unknown name or value counts as empty.
    pub fn set_max_list_size(&mut self, size: u32) {
        self.decoder.set_max_list_size(size);
    }

    /// See [`Decoder::set_max_block_size`].
    pub fn set_max_block_size(&mut self, size: u32) {
        self.decoder.set_max_block_size(size);
    }

    /// Tells the decoder that input was missed: whole blocks, or the rest of the block under way.
    /// That input may have moved every index and changed the table's size, so all that was learnt
    /// is dropped. The next input must start a block.
    pub fn mark_gap(&mut self) {
        let mut fresh = Decoder::with_table_size(self.sender.size_cap);
        (fresh.max_list_size, fresh.max_block_size) =
            (self.decoder.max_list_size, self.decoder.max_block_size);
        self.decoder = fresh;
        self.sender.has_name = VecDeque::new();
        self.sender.max_size = None;
    }

    /// Decodes a whole block, or the last fragment of one, and calls `on_field` for each field.
    ///
    /// # Errors
    ///
    /// If the block is malformed or past a limit. No error is final here: one that
    /// [is fatal](DecodeError::is_fatal) counts as a [gap](Self::mark_gap), since the rest of its
    /// block is lost.
    pub fn decode(
        &mut self,
        block: &[u8],
        on_field: impl FnMut(PartialField<'_>),
    ) -> Result<(), DecodeError> {
        self.decode_fragment(block, on_field)?;
        self.end_block()
    }

    /// Decodes a fragment that more will follow. It may be cut at any octet.
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode). Drop the block's later fragments after one.
    pub fn decode_fragment(
        &mut self,
        fragment: &[u8],
        mut on_field: impl FnMut(PartialField<'_>),
    ) -> Result<(), DecodeError> {
        self.feed(fragment, &mut |_, _, field| {
            field.into_iter().for_each(&mut on_field)
        })
    }

    /// Like [`decode`](Self::decode), but calls `on_step` after each representation.
    ///
    /// A step's table holds the same entries as [`table`](Self::table), so the sender may have
    /// evicted the oldest. An unknown name is empty there, and adds nothing to the table's size.
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode).
    pub fn trace(
        &mut self,
        block: &[u8],
        mut on_step: impl FnMut(Step<'_>),
    ) -> Result<(), DecodeError> {
        self.feed(block, &mut |decoder, end, field| {
            on_step(decoder.step(end, field))
        })?;
        self.end_block()
    }

    /// The entries that are kept, newest first. Each is right for its index, if the sender can
    /// still use that index, but **the list may go on past the end of the sender's table**.
    ///
    /// An entry is dropped only when it must have been evicted, or to stay within the
    /// [cap](Self::set_table_size_cap). Evictions depend on the table's size and on the length of
    /// each name, and either may be unknown. The sender is sure to hold an entry only if that entry
    /// and all newer ones have known names, and were inserted after a size update was seen.
    ///
    /// ```
    /// let mut decoder = hpack_kit::TolerantDecoder::new();
    /// // The size becomes 100, and two entries take their name from one that was not seen. The
    /// // sender holds both if that name has up to 17 octets, so both are kept.
    /// decoder.decode(b"\x3f\x45\x7e\x01a\x7e\x01b", |_| {})?;
    /// assert_eq!(decoder.table().count(), 2);
    ///
    /// // Two more leave no room for those, whatever their name.
    /// decoder.decode(b"\x40\x01c\x011\x40\x01d\x012", |_| {})?;
    /// assert!(decoder.table().map(|entry| entry.name().unwrap()).eq([b"d", b"c"]));
    /// # Ok::<(), hpack_kit::DecodeError>(())
    /// ```
    pub fn table(&self) -> impl Iterator<Item = PartialField<'_>> {
        let indices = FIRST_DYNAMIC_INDEX as u32..;
        self.decoder
            .table()
            .iter()
            .zip(indices)
            .map(|(field, index)| self.sender.to_partial(field, index))
    }

    fn feed(&mut self, fragment: &[u8], on_end: &mut OnEnd<'_>) -> Result<(), DecodeError> {
        // A callback panicked in the middle of a block.
        if self.decoder.is_unusable {
            self.mark_gap();
        }
        let sender = &mut self.sender;
        let result = self
            .decoder
            .for_each_event(fragment, &mut |decoder, event, end| {
                sender.apply(decoder, event)?;
                if !matches!(event, Event::LiteralStart { .. }) {
                    on_end(decoder, end, sender.delivered(decoder, event));
                }
                Ok(())
            });
        self.recover(result)
    }

    fn end_block(&mut self) -> Result<(), DecodeError> {
        let result = self.decoder.end_block();
        self.recover(result)
    }

    fn recover(&mut self, result: Result<(), DecodeError>) -> Result<(), DecodeError> {
        if result.is_err_and(|error| error.is_fatal()) {
            self.mark_gap();
        }
        result
    }
}

/// Called after each representation with the decoder, the offset of its end, and its field if any.
type OnEnd<'a> = dyn FnMut(&Decoder, usize, Option<PartialField<'_>>) + 'a;

impl SenderTable {
    fn size_to_keep(&self) -> u32 {
        self.max_size.unwrap_or(u32::MAX).min(self.size_cap)
    }

    /// Handles the events that the strict decoder would refuse, and passes it all others.
    fn apply(&mut self, decoder: &mut Decoder, event: Event) -> Result<(), DecodeError> {
        let is_unknown = |index: u32| index > 0 && decoder.table.at_index(index as usize).is_none();
        match event {
            Event::Indexed(index) if is_unknown(index) => {
                decoder.block.count_field(
                    FIELD_OVERHEAD as u64,
                    decoder.max_list_size,
                    decoder.parser.start(),
                );
            }
            Event::LiteralStart { form, name_index } => {
                self.literal_has_name = !is_unknown(name_index) && self.has_name(name_index);
                let name_index = if self.literal_has_name { name_index } else { 0 };
                decoder.apply(Event::LiteralStart { form, name_index }, &mut ignore)?;
            }
            Event::SizeUpdate(size) if decoder.block.list_size == 0 => {
                self.max_size = Some(size);
                decoder.table.set_max_size(self.size_to_keep());
            }
            _ => decoder.apply(event, &mut ignore)?,
        }
        if matches!(event, Event::LiteralEnd(Representation::Incremental)) {
            self.has_name.push_front(self.literal_has_name);
            self.has_name.truncate(decoder.table.len_at_most());
        }
        Ok(())
    }

    fn delivered<'a>(&self, decoder: &'a Decoder, event: Event) -> Option<PartialField<'a>> {
        match (event, decoder.delivered(event)) {
            (Event::Indexed(index), Some(field)) => Some(self.to_partial(field, index)),
            (Event::Indexed(index), None) => decoder
                .block
                .is_delivering()
                .then(|| PartialField::unknown(index)),
            (_, Some(field)) if self.literal_has_name => Some(field.into()),
            (_, field) => {
                field.map(|field| PartialField::without_name(field, decoder.parser.opening().1))
            }
        }
    }

    fn to_partial<'a>(&self, entry: Field<'a>, index: u32) -> PartialField<'a> {
        if self.has_name(index) {
            entry.into()
        } else {
            PartialField::without_name(entry, index)
        }
    }

    fn has_name(&self, index: u32) -> bool {
        let position = (index as usize).checked_sub(FIRST_DYNAMIC_INDEX);
        position.is_none_or(|position| self.has_name.get(position) == Some(&true))
    }
}

impl Default for TolerantDecoder {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for TolerantDecoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("TolerantDecoder ")?;
        f.debug_list().entries(self.table()).finish()
    }
}

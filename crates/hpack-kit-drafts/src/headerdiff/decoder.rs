//! Applying representations to the tables, within the caps.

use std::fmt;

use hpack_kit::{DEFAULT_TABLE_SIZE, Field};

use super::deflate::{DeflateWindow, Inflater};
use super::limits::{
    DEFAULT_MAX_ENTRIES, DEFAULT_MAX_INFLATED_SIZE, DEFAULT_MAX_NAME_OCTETS, DEFAULT_MAX_NAMES,
};
use super::table::{Entry, HeaderTable};
use super::wire::{COUNT_LEN, Name, Representation, Update};
use crate::delivery::{BlockGuard, Delivery, decoder_methods};
use crate::reader::Reader;
use crate::trace::{OnStep, trace_method};
use crate::{DecodeError, Direction, ErrorKind, Step};

/// Decodes the blocks of one direction of one connection, in order.
pub struct Decoder {
    guard: BlockGuard,
    context: DecodingContext,
    inflater: Option<Inflater>,
    max_inflated_size: Option<u32>,
}

decoder_methods!(Decoder);

impl Decoder {
    /// Makes a decoder whose table holds 4,096 octets of values.
    pub fn new(direction: Direction) -> Self {
        Self::with_table_size(direction, DEFAULT_TABLE_SIZE)
    }

    /// Makes a decoder whose table holds `size` octets of values, for the whole connection.
    pub fn with_table_size(direction: Direction, size: u32) -> Self {
        Self {
            guard: BlockGuard::new(),
            context: DecodingContext {
                table: HeaderTable::new(direction, size),
                delta_value: Vec::new(),
                max_names: DEFAULT_MAX_NAMES,
                max_name_octets: DEFAULT_MAX_NAME_OCTETS,
                max_entries: DEFAULT_MAX_ENTRIES,
            },
            inflater: None,
            max_inflated_size: None,
        }
    }

    /// Turns the Deflate stage on, with a window of 32 KiB unless one was chosen. It reads
    /// Huffman-only Deflate too.
    ///
    /// The offset of an error in a representation then refers to the block as it would be without
    /// Deflate: the count, followed by the inflated octets.
    #[must_use]
    pub fn with_deflate(mut self) -> Self {
        self.inflater
            .get_or_insert_with(|| Inflater::new(DeflateWindow::default()));
        self
    }

    /// Turns the Deflate stage on, with this window (§5). Call it before the first block.
    ///
    /// The decoder keeps only that much history, and refuses a stream that refers further back.
    ///
    /// ```
    /// use hpack_kit_drafts::headerdiff::{Decoder, DeflateWindow, Encoder};
    /// use hpack_kit_drafts::{Direction::Request, ErrorKind};
    ///
    /// // The second value repeats the first, from more than 256 octets back.
    /// let numbers: String = (100..200).map(|number| number.to_string()).collect();
    /// let mut wire = Vec::new();
    /// let mut encoder = Encoder::new(Request).with_deflate();
    /// encoder.encode(&[("url", &numbers), ("referer", &numbers)], &mut wire)?;
    ///
    /// let mut decoder = Decoder::new(Request).with_deflate_window(DeflateWindow::MIN);
    /// let error = decoder.decode(&wire, |_| {}).unwrap_err();
    /// assert_eq!((error.kind(), error.value()), (ErrorKind::DeflateWindowExceeded, Some(256)));
    /// # Ok::<(), hpack_kit_drafts::EncodeError>(())
    /// ```
    #[must_use]
    pub fn with_deflate_window(mut self, window: DeflateWindow) -> Self {
        if self.inflater.as_ref().map(Inflater::window) != Some(window) {
            self.inflater = Some(Inflater::new(window));
        }
        self
    }

    /// Caps how many names the connection may add to the name table.
    pub fn set_max_names(&mut self, count: u32) {
        self.context.max_names = count;
    }

    /// Caps the total length of the names that the connection adds.
    pub fn set_max_name_octets(&mut self, octets: u32) {
        self.context.max_name_octets = octets;
    }

    /// Caps the number of entries in the header table.
    pub fn set_max_entries(&mut self, count: u32) {
        self.context.max_entries = count;
    }

    /// Caps the octets that one block may inflate to.
    pub fn set_max_inflated_size(&mut self, size: u32) {
        self.max_inflated_size = Some(size);
    }

    /// Decodes one whole block, and calls `on_field` with each field in order.
    ///
    /// # Errors
    ///
    /// If the block is malformed or passes a limit. Fields before that point have been delivered.
    /// Only after [`ErrorKind::ListTooLarge`] can the decoder go on.
    pub fn decode(
        &mut self,
        block: &[u8],
        on_field: impl FnMut(Field<'_>),
    ) -> Result<(), DecodeError> {
        self.read::<false>(block, &mut |_| (), on_field)
    }

    trace_method!();

    fn read<const IS_TRACED: bool>(
        &mut self,
        block: &[u8],
        on_step: &mut OnStep<'_>,
        mut on_field: impl FnMut(Field<'_>),
    ) -> Result<(), DecodeError> {
        let from_list = self.guard.max_list_size.saturating_mul(4);
        let cap = self
            .max_inflated_size
            .unwrap_or(from_list.max(DEFAULT_MAX_INFLATED_SIZE));
        self.guard
            .decode(block, &mut on_field, |delivery| match &mut self.inflater {
                Some(inflater) => self.context.read_block::<IS_TRACED>(
                    &inflater.inflate(block, cap)?,
                    on_step,
                    delivery,
                ),
                None => self
                    .context
                    .read_block::<IS_TRACED>(block, on_step, delivery),
            })
    }

    /// The header table, in index order.
    pub fn table(&self) -> impl Iterator<Item = Field<'_>> {
        self.context.table.fields()
    }

    /// The total length of the values in the header table.
    pub fn table_size(&self) -> u64 {
        self.context.table.size() as u64
    }
}

impl fmt::Debug for Decoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder")
            .field("table_size", &self.table_size())
            .field("deflate", &self.inflater.is_some())
            .field("failure", &self.failure())
            .finish_non_exhaustive()
    }
}

/// An error's kind and value. The caller adds the offset.
type ErrorCause = (ErrorKind, u64);

struct DecodingContext {
    table: HeaderTable,
    /// The value of a delta that is not stored.
    delta_value: Vec<u8>,
    max_names: u32,
    max_name_octets: u32,
    max_entries: u32,
}

impl DecodingContext {
    fn read_block<const IS_TRACED: bool>(
        &mut self,
        block: &[u8],
        on_step: &mut OnStep<'_>,
        delivery: &mut Delivery<'_>,
    ) -> Result<(), DecodeError> {
        let mut reader = Reader::new(block);
        let count = reader.octets(COUNT_LEN as u32)?;
        let count = count
            .iter()
            .fold(0, |high, &low| high << 8 | u32::from(low));
        if IS_TRACED {
            on_step(Step::new(&reader, crate::Representation::Count, 8, count));
        }
        for _ in 0..count {
            let representation = Representation::read(&mut reader)?;
            let observe = |field: Option<Field<'_>>| {
                if IS_TRACED {
                    on_step(representation.step(&reader, field));
                }
            };
            self.apply(representation, delivery, reader.start(), observe)
                .map_err(|(kind, value)| reader.error(kind, value))?;
        }
        match reader.next_representation() {
            Some(_) => Err(reader.error(
                ErrorKind::TrailingOctets,
                (block.len() - reader.start()) as u64,
            )),
            None => Ok(()),
        }
    }

    #[inline]
    fn apply(
        &mut self,
        representation: Representation<'_>,
        delivery: &mut Delivery<'_>,
        offset: usize,
        observe: impl FnOnce(Option<Field<'_>>),
    ) -> Result<(), ErrorCause> {
        let field = match representation {
            Representation::Indexed(slot) => {
                self.entry(slot)?;
                self.table.field(slot)
            }
            Representation::Literal {
                name,
                value,
                update,
            } => {
                let name = self.resolve(name)?;
                self.check_room(update, value.len())?;
                match update {
                    Update::None => {}
                    Update::Append => _ = self.table.append(name, value.to_vec()),
                    Update::Substitute(slot) => self.table.substitute(slot, name, 0, value),
                }
                Field::new(self.table.names.get(name), value)
            }
            Representation::Delta {
                reference,
                prefix_len,
                suffix,
                update,
            } => {
                let &Entry { name, ref value } = self.entry(reference)?;
                if prefix_len > value.len() {
                    return Err((ErrorKind::BadPrefixLength, prefix_len as u64));
                }
                let len = prefix_len + suffix.len();
                self.check_room(update, len)?;
                let size = Field::new(self.table.names.get(name), "").size() as u64 + len as u64;
                if update == Update::None && size > delivery.room() {
                    // This value will be neither delivered nor stored. It is not built, because a
                    // delta of a few octets could otherwise cause a long copy.
                    delivery.skip(size, offset);
                    observe(None);
                    return Ok(());
                }
                self.apply_delta(reference, prefix_len, suffix, update)
            }
        };
        observe(Some(field));
        delivery.emit(field, offset);
        Ok(())
    }

    #[inline(always)]
    fn apply_delta(
        &mut self,
        reference: usize,
        prefix_len: usize,
        suffix: &[u8],
        update: Update,
    ) -> Field<'_> {
        let name = self.table.entries()[reference].name;
        let prefix = &self.table.value(reference)[..prefix_len];
        match update {
            Update::None => {
                self.delta_value.clear();
                self.delta_value.extend_from_slice(prefix);
                self.delta_value.extend_from_slice(suffix);
                Field::new(self.table.names.get(name), &self.delta_value)
            }
            Update::Append => {
                let slot = self.table.append(name, [prefix, suffix].concat());
                self.table.field(slot)
            }
            Update::Substitute(_) => {
                self.table.substitute(reference, name, prefix_len, suffix);
                self.table.field(reference)
            }
        }
    }

    #[inline]
    fn entry(&self, slot: usize) -> Result<&Entry, ErrorCause> {
        self.table
            .entries()
            .get(slot)
            .ok_or((ErrorKind::BadIndex, slot as u64))
    }

    #[inline(always)]
    fn resolve(&mut self, name: Name<'_>) -> Result<usize, ErrorCause> {
        let names = &mut self.table.names;
        let (count, octets) = names.added();
        match name {
            Name::Known(index) if index < names.len() => Ok(index),
            Name::Known(index) => Err((ErrorKind::BadIndex, index as u64)),
            Name::New(_) if count >= self.max_names as usize => {
                Err((ErrorKind::TooManyNames, self.max_names.into()))
            }
            Name::New(name) if octets + name.len() > self.max_name_octets as usize => {
                Err((ErrorKind::NamesTooLarge, self.max_name_octets.into()))
            }
            Name::New(name) => Ok(names.push(name)),
        }
    }

    #[inline]
    fn check_room(&self, update: Update, len: usize) -> Result<(), ErrorCause> {
        let freed = match update {
            Update::None => return Ok(()),
            Update::Append if self.table.entries().len() >= self.max_entries as usize => {
                return Err((ErrorKind::TooManyEntries, self.max_entries.into()));
            }
            Update::Append => 0,
            Update::Substitute(slot) => self.entry(slot)?.value.len(),
        };
        if len > self.table.room() + freed {
            return Err((ErrorKind::TableOverflow, self.table.limit() as u64));
        }
        Ok(())
    }
}

//! The encoder. [`lookup`] finds a whole field in the table, [`prefix_search`] finds an entry for a
//! delta, and [`policy`] decides what to write and store.

mod list_check;
mod lookup;
mod policy;
mod prefix_search;
mod sorted_slots;

use std::borrow::Cow;
use std::fmt;

use hpack_kit::{AsField, DEFAULT_TABLE_SIZE, Field};

use self::lookup::Lookup;
use self::policy::{Candidate, Policy};
pub use self::prefix_search::DeltaMode;
use self::prefix_search::PrefixSearch;
use super::deflate::{DeflateSettings, DeflateWindow, Deflater};
use super::names::lowercase;
use super::table::HeaderTable;
use super::wire::{Name, Representation, Update};
use crate::{Direction, EncodeError};

/// Encodes the header lists of one direction of one connection.
pub struct Encoder {
    table: HeaderTable,
    lookup: Lookup,
    prefix_search: PrefixSearch,
    policy: Policy,
    deflater: Option<Deflater>,
}

impl Encoder {
    /// Makes an encoder whose table holds 4,096 octets of values.
    pub fn new(direction: Direction) -> Self {
        Self::with_table_size(direction, DEFAULT_TABLE_SIZE)
    }

    /// Makes an encoder whose table holds `size` octets of values, for the whole connection.
    pub fn with_table_size(direction: Direction, size: u32) -> Self {
        let table = HeaderTable::new(direction, size);
        Self {
            lookup: Lookup::new(&table.names),
            prefix_search: PrefixSearch::new(DeltaMode::default(), &table),
            policy: Policy::new(),
            deflater: None,
            table,
        }
    }

    /// Turns the Deflate stage on, with a window of 32 KiB unless one was chosen. See
    /// [what that reveals](super#what-block-sizes-reveal).
    #[must_use]
    pub fn with_deflate(self) -> Self {
        self.with_deflate_settings(|_| {})
    }

    /// Turns the Deflate stage on, and keeps its references within this window (§5).
    ///
    /// ```
    /// use hpack_kit::OwnedField;
    /// use hpack_kit_drafts::Direction::Request;
    /// use hpack_kit_drafts::headerdiff::{Decoder, DeflateWindow, Encoder};
    ///
    /// let window = DeflateWindow::from_bits(12).unwrap(); // 4 KiB
    /// let mut encoder = Encoder::new(Request).with_deflate_window(window);
    /// let mut decoder = Decoder::new(Request).with_deflate_window(window);
    ///
    /// let (mut wire, mut fields) = (Vec::new(), Vec::new());
    /// encoder.encode(&[("url", "/")], &mut wire)?;
    /// decoder.decode(&wire, |field| fields.push(OwnedField::from(field)))?;
    /// assert_eq!(fields, [OwnedField::new("url", "/")]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn with_deflate_window(self, window: DeflateWindow) -> Self {
        self.with_deflate_settings(|settings| settings.window = window)
    }

    /// Turns the Deflate stage on, and restricts it to Huffman coding (§2.3.1). It then never
    /// refers to earlier octets, which is what the CRIME attack needs, and any window can read it.
    /// Deltas [still reveal prefixes](super#what-block-sizes-reveal).
    ///
    /// ```
    /// use hpack_kit_drafts::Direction::Request;
    /// use hpack_kit_drafts::headerdiff::Encoder;
    ///
    /// let block_len = |guess| {
    ///     let mut wire = Vec::new();
    ///     let mut encoder = Encoder::new(Request).with_deflate_huffman_only();
    ///     encoder.encode(&[("via", "key=31415926"), ("url", guess)], &mut wire).unwrap();
    ///     wire.len()
    /// };
    /// assert_eq!(block_len("key=31415926"), block_len("key=62951413"));
    /// ```
    #[must_use]
    pub fn with_deflate_huffman_only(self) -> Self {
        self.with_deflate_settings(|settings| settings.is_huffman_only = true)
    }

    fn with_deflate_settings(mut self, change: impl FnOnce(&mut DeflateSettings)) -> Self {
        let current = self.deflater.as_ref().map(Deflater::settings);
        let mut settings = current.unwrap_or_default();
        change(&mut settings);
        if current != Some(settings) {
            self.deflater = Some(Deflater::new(settings));
            self.policy.expect_deflate(settings);
        }
        self
    }

    /// Chooses where the prefix of a delta may end. The decoder need not know.
    pub fn set_delta_mode(&mut self, mode: DeltaMode) {
        self.prefix_search = PrefixSearch::new(mode, &self.table);
    }

    /// Appends one block to `out`. Names match in any case and arrive in lower case (§3.1.1 and
    /// §3.1.2). Values arrive exactly as they are.
    ///
    /// ```
    /// use hpack_kit_drafts::{Direction, headerdiff::Encoder};
    ///
    /// let mut wire = Vec::new();
    /// Encoder::new(Direction::Request).encode(&[("Accept", "x")], &mut wire)?;
    /// assert_eq!(wire, [0, 0, 0, 1, 0x21, 0x01, b'x']); // `accept` is in the name table.
    /// # Ok::<(), hpack_kit_drafts::EncodeError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the list could pass one of a decoder's [default caps](super#limits). The encoder and
    /// `out` are then as they were.
    pub fn encode(
        &mut self,
        fields: &[impl AsField],
        out: &mut Vec<u8>,
    ) -> Result<(), EncodeError> {
        list_check::check(
            fields,
            self.deflater.is_some(),
            &self.table.names,
            &self.lookup,
        )?;
        out.extend((fields.len() as u32).to_be_bytes());
        self.policy.start_block();
        let start = out.len();
        let mut secrets = Vec::new();
        for field in fields {
            let field = field.as_field();
            if !field.is_sensitive() {
                self.encode_ordinary(field, out);
                continue;
            }
            self.encode_sensitive(field, out);
            if self.deflater.is_some() && !field.value().is_empty() {
                let end = out.len() - start;
                secrets.push(end - field.value().len()..end);
            }
        }
        if let Some(deflater) = &mut self.deflater {
            deflater.deflate(&out.split_off(start), &secrets, out);
        }
        Ok(())
    }

    /// The header table, in index order.
    pub fn table(&self) -> impl Iterator<Item = Field<'_>> {
        self.table.fields()
    }

    /// The total length of the values in the header table.
    pub fn table_size(&self) -> u64 {
        self.table.size() as u64
    }

    fn encode_sensitive(&mut self, field: Field<'_>, out: &mut Vec<u8>) {
        let name = lowercase(field.name());
        let (_, name) = self.lookup.find_or_add_name(&mut self.table.names, &name);
        Representation::Literal {
            name,
            value: field.value(),
            update: Update::None,
        }
        .write(out);
    }

    fn encode_ordinary(&mut self, field: Field<'_>, out: &mut Vec<u8>) {
        let hash = self.lookup.hash(field);
        if let Some(slot) = self.lookup.find(&self.table, hash, field) {
            self.policy.note_repeat(&self.table, slot);
            return Representation::Indexed(slot).write(out);
        }
        // The tables hold names in lower case only, so a field that was found needs no such check.
        if let Cow::Owned(name) = lowercase(field.name()) {
            let lowered = Field::new(&name, field.value()).with_indexing(field.indexing());
            return self.encode_ordinary(lowered, out);
        }
        let (name_index, name) = self
            .lookup
            .find_or_add_name(&mut self.table.names, field.name());
        let value = field.value();
        let reference = match name {
            Name::Known(index) => self.prefix_search.best(&self.table, index, value),
            Name::New(_) => None,
        };
        let candidate = Candidate {
            name,
            name_index,
            value,
            reference,
        };
        let (update, representation) =
            self.policy
                .choose(&self.table, &candidate, field.indexing());
        representation.write(out);
        let slot = match update {
            Update::None => return,
            Update::Append => self.table.append(name_index, value.to_vec()),
            Update::Substitute(slot) => {
                self.lookup.remove(slot);
                self.prefix_search.remove(&self.table, slot);
                self.table.substitute(slot, name_index, 0, value);
                slot
            }
        };
        self.lookup.insert(slot, hash);
        self.prefix_search.insert(&self.table, slot);
    }
}

impl fmt::Debug for Encoder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder")
            .field("table_size", &self.table_size())
            .field("deflate", &self.deflater.is_some())
            .finish_non_exhaustive()
    }
}

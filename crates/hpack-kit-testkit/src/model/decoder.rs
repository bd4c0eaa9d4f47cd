//! RFC 7541 decoding and the documented limits, on whole blocks and owned fields.

use std::sync::LazyLock;

use hpack_kit::{DEFAULT_MAX_LIST_SIZE, ErrorKind, Indexing, OwnedField};

use super::primitives::{integer, string};
use super::table::Table;

/// This comes from the library, whose own tests check it against the RFC.
static STATIC_TABLE: LazyLock<Vec<OwnedField>> = LazyLock::new(|| {
    let every_index: Vec<u8> = (0x81..=0x80 + 61).collect();
    hpack_kit::Decoder::new()
        .decode_to_vec(&every_index)
        .unwrap()
});

/// What `hpack_kit::Decoder` must do.
pub struct Decoder {
    /// The dynamic table.
    pub table: Table<OwnedField>,
    /// The limit on the size of a header list.
    pub max_list_size: u32,
    /// The limit on the length of a block.
    pub max_block_size: u32,
    /// Whether a block may leave out a size update that it owes.
    pub allows_missing_update: bool,
    allowed_table_size: u32,
    /// The lowest size allowed since the last block.
    lowest_allowed: u32,
}

/// What became of a block's fields.
#[derive(Default)]
pub struct List {
    /// The fields that the caller gets.
    pub delivered: Vec<OwnedField>,
    /// The size of all fields, delivered or not.
    pub size: u64,
    /// The number of fields after which the caller gives up.
    wanted: usize,
    is_over_limit: bool,
    /// The octets of names that were copied within the table, and too long to deliver.
    copied: u64,
}

impl List {
    fn is_open(&self) -> bool {
        !self.is_over_limit && self.delivered.len() < self.wanted
    }

    fn push(&mut self, field: &OwnedField, limit: u32) {
        self.size += field.size() as u64;
        self.is_over_limit |= self.is_open() && self.size > limit.into();
        if self.is_open() {
            self.delivered.push(field.clone());
        }
    }
}

impl Decoder {
    /// A decoder whose table starts with this maximum size.
    pub fn new(table_size: u32) -> Self {
        Self {
            table: Table::new(table_size, OwnedField::size),
            max_list_size: DEFAULT_MAX_LIST_SIZE,
            max_block_size: 16 << 20,
            allows_missing_update: false,
            allowed_table_size: table_size,
            lowest_allowed: table_size,
        }
    }

    /// Applies an acknowledged `SETTINGS_HEADER_TABLE_SIZE`.
    pub fn allow_table_size(&mut self, size: u32) {
        self.allowed_table_size = size;
        self.lowest_allowed = self.lowest_allowed.min(size);
    }

    /// Decodes a block for a caller that gives up after `wanted` fields.
    pub fn decode(&mut self, block: &[u8], wanted: usize) -> (List, Result<(), ErrorKind>) {
        let mut list = List {
            wanted,
            ..List::default()
        };
        let (within_cap, past_cap) = block.split_at(block.len().min(self.max_block_size as usize));
        let result = match self.read_block(within_cap, past_cap.is_empty(), &mut list) {
            Ok(()) | Err(ErrorKind::Truncated) if !past_cap.is_empty() => {
                Err(ErrorKind::BlockTooLarge)
            }
            Ok(()) if list.is_over_limit => Err(ErrorKind::ListTooLarge),
            result => result,
        };
        (list, result)
    }

    fn read_block(
        &mut self,
        mut input: &[u8],
        is_whole: bool,
        list: &mut List,
    ) -> Result<(), ErrorKind> {
        let mut lowest_size = self.table.max_size();
        while let Some(&first) = input.first() {
            let prefix_bits = match first {
                0x80.. => 7,
                0x40.. => 6,
                0x20.. => 5,
                _ => 4,
            };
            let number = integer(&mut input, prefix_bits)?;
            if prefix_bits == 5 {
                self.resize(number, list)?;
                lowest_size = lowest_size.min(number);
            } else if self.lacks_update(lowest_size) {
                return Err(ErrorKind::MissingSizeUpdate);
            } else if prefix_bits == 7 {
                list.push(self.entry(number)?, self.max_list_size);
            } else {
                self.read_literal(first, number, &mut input, list)?;
            }
        }
        if is_whole && self.lacks_update(lowest_size) {
            return Err(ErrorKind::MissingSizeUpdate);
        }
        self.lowest_allowed = self.allowed_table_size;
        Ok(())
    }

    fn lacks_update(&self, lowest_size: u32) -> bool {
        lowest_size > self.lowest_allowed && !self.allows_missing_update
    }

    fn read_literal(
        &mut self,
        first: u8,
        name_index: u32,
        input: &mut &[u8],
        list: &mut List,
    ) -> Result<(), ErrorKind> {
        let is_stored = first >= 0x40;
        let name = match name_index {
            0 => string(input)?,
            index => self.entry(index)?.name().to_vec(),
        };
        if is_stored && name_index > 0 {
            self.count_copy(name.len() as u64, list)?;
        }
        let mut field = OwnedField::new(name, string(input)?);
        if first >> 4 == 1 {
            field = field.with_indexing(Indexing::NeverIndex);
        }
        list.push(&field, self.max_list_size);
        if is_stored {
            self.table.insert(field);
        }
        Ok(())
    }

    fn count_copy(&self, len: u64, list: &mut List) -> Result<(), ErrorKind> {
        let is_deliverable = list.is_open() && list.size + len <= self.max_list_size.into();
        if !is_deliverable && len <= self.table.max_size().into() {
            list.copied += len;
        }
        if list.copied > self.max_block_size.into() {
            return Err(ErrorKind::BlockTooLarge);
        }
        Ok(())
    }

    fn entry(&self, index: u32) -> Result<&OwnedField, ErrorKind> {
        let entry = match index as usize {
            0 => None,
            index @ ..=61 => STATIC_TABLE.get(index - 1),
            index => self.table.entries().get(index - 62),
        };
        entry.ok_or(ErrorKind::BadIndex)
    }

    fn resize(&mut self, size: u32, list: &List) -> Result<(), ErrorKind> {
        if list.size > 0 {
            return Err(ErrorKind::MisplacedSizeUpdate);
        }
        if size > self.allowed_table_size {
            return Err(ErrorKind::SizeUpdateTooLarge);
        }
        self.table.resize(size);
        Ok(())
    }
}

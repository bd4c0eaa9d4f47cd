//! RFC 7541 decoding and the documented limits, written for plainness: whole blocks, owned
//! fields, and Huffman codes a bit at a time.

use std::collections::VecDeque;
use std::sync::LazyLock;

use hpack_kit::huffman::RFC_7541;
use hpack_kit::{DEFAULT_MAX_LIST_SIZE, Decoder, ErrorKind, Indexing, OwnedField};

use crate::lists;
use crate::script::take;

const EOS: u16 = 256;

/// The two appendices come from the library, whose own tests pin them.
static STATIC_TABLE: LazyLock<Vec<OwnedField>> = LazyLock::new(|| {
    let every_index: Vec<u8> = (0x81..=0x80 + 61).collect();
    Decoder::new().decode_to_vec(&every_index).unwrap()
});
static CODE_TREE: LazyLock<Vec<Node>> = LazyLock::new(code_tree);

#[derive(Clone, Default)]
struct Node {
    children: [usize; 2],
    symbol: Option<u16>,
}

fn code_tree() -> Vec<Node> {
    let mut tree = vec![Node::default()];
    for symbol in 0..=EOS {
        let mut at = 0;
        for bit in code_of(symbol) {
            if tree[at].children[bit] == 0 {
                tree[at].children[bit] = tree.len();
                tree.push(Node::default());
            }
            at = tree[at].children[bit];
        }
        tree[at].symbol = Some(symbol);
    }
    tree
}

fn code_of(symbol: u16) -> Vec<usize> {
    let Ok(octet) = u8::try_from(symbol) else {
        return vec![1; 30];
    };
    // Eight of a symbol take as many octets as one takes bits.
    let mut coded = Vec::new();
    RFC_7541.encode(&[octet; 8], &mut coded);
    bits(&coded).take(coded.len()).collect()
}

fn bits(octets: &[u8]) -> impl Iterator<Item = usize> {
    let of_octet = |&octet| (0..8).rev().map(move |bit| usize::from(octet) >> bit & 1);
    octets.iter().flat_map(of_octet)
}

/// Gives the symbols, and whether what is left after them is valid padding.
fn huffman(coded: &[u8]) -> Result<(Vec<u8>, bool), ErrorKind> {
    let (tree, mut text) = (&*CODE_TREE, Vec::new());
    let (mut at, mut depth, mut ones) = (0, 0, 0);
    for bit in bits(coded) {
        (at, depth, ones) = (tree[at].children[bit], depth + 1, ones + bit);
        if let Some(symbol) = tree[at].symbol {
            text.push(u8::try_from(symbol).map_err(|_| ErrorKind::BadHuffman)?);
            (at, depth, ones) = (0, 0, 0);
        }
    }
    Ok((text, depth < 8 && ones == depth))
}

fn integer(input: &mut &[u8], prefix_bits: u8) -> Result<u32, ErrorKind> {
    let mut next = || input.split_off_first().ok_or(ErrorKind::Truncated);
    let full = (1 << prefix_bits) - 1;
    let mut value = u32::from(*next()?) & full;
    if value < full {
        return Ok(value);
    }
    for group in 0..5 {
        let octet = *next()?;
        let sum = u64::from(value) + (u64::from(octet & 0x7f) << (7 * group));
        value = sum.try_into().map_err(|_| ErrorKind::IntegerOverflow)?;
        if octet < 0x80 {
            return Ok(value);
        }
    }
    Err(ErrorKind::IntegerOverflow)
}

fn string(input: &mut &[u8]) -> Result<Vec<u8>, ErrorKind> {
    let is_coded = input.first().is_some_and(|&first| first >= 0x80);
    let len = integer(input, 7)? as usize;
    let octets = take(input, len);
    let (text, ends_well) = if is_coded {
        huffman(octets)?
    } else {
        (octets.to_vec(), true)
    };
    if octets.len() < len {
        return Err(ErrorKind::Truncated);
    }
    ends_well.then_some(text).ok_or(ErrorKind::BadHuffman)
}

pub(crate) struct Model {
    /// Newest first.
    pub(crate) table: VecDeque<OwnedField>,
    pub(crate) table_size: u64,
    pub(crate) max_table_size: u32,
    pub(crate) max_list_size: u32,
    pub(crate) max_block_size: u32,
    pub(crate) allows_missing_update: bool,
    allowed_table_size: u32,
    /// The lowest size allowed since the last block.
    lowest_allowed: u32,
}

/// What became of a block's fields.
#[derive(Default)]
pub(crate) struct List {
    pub(crate) delivered: Vec<OwnedField>,
    pub(crate) size: u64,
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

impl Model {
    pub(crate) fn new(table_size: u32) -> Self {
        Self {
            table: VecDeque::new(),
            table_size: 0,
            max_table_size: table_size,
            max_list_size: DEFAULT_MAX_LIST_SIZE,
            max_block_size: 16 << 20,
            allows_missing_update: false,
            allowed_table_size: table_size,
            lowest_allowed: table_size,
        }
    }

    pub(crate) fn allow_table_size(&mut self, size: u32) {
        self.allowed_table_size = size;
        self.lowest_allowed = self.lowest_allowed.min(size);
    }

    pub(crate) fn decode(&mut self, block: &[u8], wanted: usize) -> (List, Result<(), ErrorKind>) {
        let mut list = List {
            wanted,
            ..List::default()
        };
        let mut past_cap = block;
        let within_cap = take(&mut past_cap, self.max_block_size as usize);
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
        let mut lowest_size = self.max_table_size;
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
            self.table_size += field.size() as u64;
            self.table.push_front(lists::unmarked(field));
            self.evict();
        }
        Ok(())
    }

    fn count_copy(&self, len: u64, list: &mut List) -> Result<(), ErrorKind> {
        let is_deliverable = list.is_open() && list.size + len <= self.max_list_size.into();
        if !is_deliverable && len <= self.max_table_size.into() {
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
            index => self.table.get(index - 62),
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
        self.max_table_size = size;
        self.evict();
        Ok(())
    }

    fn evict(&mut self) {
        while self.table_size > self.max_table_size.into() {
            self.table_size -= self.table.pop_back().unwrap().size() as u64;
        }
    }
}

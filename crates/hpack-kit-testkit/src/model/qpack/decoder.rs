//! RFC 9204 decoding and the documented limits, on whole sections and owned fields.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use hpack_kit::{DEFAULT_MAX_LIST_SIZE, Indexing, OwnedField, integer};
use hpack_kit_qpack::{ErrorKind, Status};

use crate::model::primitives::{huffman, integer_of};
use crate::model::table::Table;

type Result<T> = std::result::Result<T, ErrorKind>;

/// This comes from the library, whose own tests check it against the RFC.
static STATIC_TABLE: LazyLock<Vec<OwnedField>> = LazyLock::new(|| {
    let mut every_index = vec![0, 0];
    (0..99).for_each(|index| integer::encode(index, 6, 0xc0, &mut every_index));
    let fields = hpack_kit_qpack::Decoder::default().decode_to_vec(0, &every_index);
    fields.unwrap().unwrap()
});

pub(super) struct Decoder {
    pub(super) table: Table<OwnedField>,
    pub(super) insert_count: u64,
    pub(super) max_list_size: u64,
    max_capacity: u64,
    max_blocked: usize,
    /// The start of an instruction that is cut.
    unread: Vec<u8>,
    /// The Required Insert Count of each stream that blocked, until the caller is told.
    waiting: BTreeMap<u64, u64>,
    decoder_stream: Vec<u8>,
    known_received_count: u64,
}

/// Reads one instruction or field line, whose size may be at most `room`.
struct Reader<'a> {
    input: &'a [u8],
    room: u64,
    excess: ErrorKind,
    /// The least that its field can count for, from the lengths so far.
    least_size: u64,
}

/// A string whose Huffman code is not yet checked, and whether it has any.
type Coded<'a> = (&'a [u8], bool);

impl<'a> Reader<'a> {
    fn new(input: &'a [u8], room: u64, excess: ErrorKind) -> Self {
        Self {
            input,
            room,
            excess,
            least_size: 32,
        }
    }

    fn string(&mut self, prefix_bits: u8) -> Result<Coded<'a>> {
        let is_coded = self.input.first().unwrap_or(&0) >> prefix_bits & 1 == 1;
        let len = integer(&mut self.input, prefix_bits)?;
        self.least_size += if is_coded { len / 4 } else { len };
        if self.least_size > self.room {
            return Err(self.excess);
        }
        let octets = self.input.split_off(..len.try_into().unwrap_or(usize::MAX));
        Ok((octets.ok_or(ErrorKind::Truncated)?, is_coded))
    }

    fn value_for(&mut self, entry: &OwnedField) -> Result<OwnedField> {
        let value = text(self.string(7)?)?;
        self.within_room(OwnedField::new(entry.name(), value))
    }

    fn name_and_value(&mut self, prefix_bits: u8) -> Result<OwnedField> {
        let (name, value) = (self.string(prefix_bits)?, self.string(7)?);
        self.within_room(OwnedField::new(text(name)?, text(value)?))
    }

    fn within_room(&self, field: OwnedField) -> Result<OwnedField> {
        let fits = field.size() as u64 <= self.room;
        fits.then_some(field).ok_or(self.excess)
    }
}

fn integer(input: &mut &[u8], prefix_bits: u8) -> Result<u64> {
    integer_of(62, input, prefix_bits).map_err(|kind| match kind {
        hpack_kit::ErrorKind::Truncated => ErrorKind::Truncated,
        _ => ErrorKind::IntegerOverflow,
    })
}

fn text((octets, is_coded): Coded<'_>) -> Result<Vec<u8>> {
    match is_coded.then(|| huffman(octets)) {
        None => Ok(octets.to_vec()),
        Some(Ok((text, true))) => Ok(text),
        Some(_) => Err(ErrorKind::BadHuffman),
    }
}

fn static_entry(index: u64) -> Result<&'static OwnedField> {
    let entry = STATIC_TABLE.get(index.try_into().unwrap_or(usize::MAX));
    entry.ok_or(ErrorKind::BadStaticIndex)
}

impl Decoder {
    pub(super) fn new(max_capacity: u32, max_blocked: u32) -> Self {
        Self {
            table: Table::new(0, OwnedField::size),
            insert_count: 0,
            max_list_size: DEFAULT_MAX_LIST_SIZE.into(),
            max_capacity: max_capacity.into(),
            max_blocked: max_blocked as usize,
            unread: Vec::new(),
            waiting: BTreeMap::new(),
            decoder_stream: Vec::new(),
            known_received_count: 0,
        }
    }

    pub(super) fn read_encoder_stream(&mut self, octets: &[u8]) -> Result<()> {
        let octets = [&self.unread, octets].concat();
        let mut input = &octets[..];
        while !input.is_empty() {
            match self.instruction(input) {
                Err(ErrorKind::Truncated) => break,
                rest => input = rest?,
            }
        }
        self.unread = input.to_vec();
        Ok(())
    }

    /// Applies the first instruction (§4.3), and returns what follows it.
    fn instruction<'a>(&mut self, input: &'a [u8]) -> Result<&'a [u8]> {
        let capacity = self.table.max_size().into();
        let mut reader = Reader::new(input, capacity, ErrorKind::EntryTooLarge);
        let count = self.insert_count;
        let relative = |index: u64| self.entry(i128::from(count) - 1 - i128::from(index), count);
        let field = match input[0] {
            0xc0.. => {
                let entry = static_entry(integer(&mut reader.input, 6)?)?;
                reader.value_for(entry)?
            }
            0x80.. => {
                let entry = relative(integer(&mut reader.input, 6)?)?;
                reader.value_for(entry)?
            }
            0x40.. => reader.name_and_value(5)?,
            0x20.. => {
                let capacity = integer(&mut reader.input, 5)?;
                if capacity > self.max_capacity {
                    return Err(ErrorKind::CapacityTooLarge);
                }
                self.table.resize(capacity as u32);
                return Ok(reader.input);
            }
            _ => relative(integer(&mut reader.input, 5)?)?.clone(),
        };
        self.table.insert(field);
        self.insert_count += 1;
        Ok(reader.input)
    }

    /// The entry with an absolute index, which must be below `limit` (§2.2.3).
    fn entry(&self, index: i128, limit: u64) -> Result<&OwnedField> {
        if !(0..limit.into()).contains(&index) {
            return Err(ErrorKind::BadDynamicIndex);
        }
        let position = (self.insert_count - 1 - index as u64) as usize;
        let entry = self.table.entries().get(position);
        entry.ok_or(ErrorKind::EvictedEntry)
    }

    /// The algorithm of §4.5.1.1.
    fn required_insert_count(&self, encoded: u64) -> Option<u64> {
        let max_entries = self.max_capacity / 32;
        let full_range = 2 * max_entries;
        if encoded == 0 {
            return Some(0);
        }
        if encoded > full_range {
            return None;
        }
        let max_value = self.insert_count + max_entries;
        let mut count = max_value / full_range * full_range + encoded - 1;
        if count > max_value {
            if count <= full_range {
                return None;
            }
            count -= full_range;
        }
        (count != 0).then_some(count)
    }

    pub(super) fn decode(
        &mut self,
        stream_id: u64,
        mut input: &[u8],
        fields: &mut Vec<OwnedField>,
    ) -> Result<Status> {
        self.waiting.remove(&stream_id);
        let required = self.required_insert_count(integer(&mut input, 8)?);
        let required = required.ok_or(ErrorKind::BadRequiredInsertCount)?;
        let is_below = input.first().is_some_and(|&first| first >= 0x80);
        let delta = integer(&mut input, 7)?;
        let base = match is_below {
            true if required <= delta => return Err(ErrorKind::NegativeBase),
            true => required - delta - 1,
            false => required + delta,
        };
        if required > self.insert_count {
            self.waiting.insert(stream_id, required);
            if self.blocked_streams() > self.max_blocked {
                return Err(ErrorKind::TooManyBlockedStreams);
            }
            return Ok(Status::Blocked);
        }
        let result = self.lines(input, required, base.into(), fields);
        if required > 0 {
            integer::encode(stream_id, 7, 0x80, &mut self.decoder_stream);
            self.known_received_count = self.known_received_count.max(required);
        }
        result.map(|()| Status::Read)
    }

    /// Reads field lines (§4.5.2 to §4.5.6).
    fn lines(
        &self,
        mut input: &[u8],
        required: u64,
        base: i128,
        fields: &mut Vec<OwnedField>,
    ) -> Result<()> {
        let by_t_bit = |index: u64, is_static| match is_static {
            true => static_entry(index),
            false => self.entry(base - 1 - i128::from(index), required),
        };
        let post_base = |index: u64| self.entry(base + i128::from(index), required);
        let mut room = self.max_list_size;
        while let Some(&first) = input.first() {
            let mut reader = Reader::new(input, room, ErrorKind::ListTooLarge);
            let mut index = |prefix_bits| integer(&mut reader.input, prefix_bits);
            let (field, n_bit) = match first {
                0x80.. => (by_t_bit(index(6)?, first & 0x40 != 0)?.clone(), 0),
                0x40.. => {
                    let entry = by_t_bit(index(4)?, first & 0x10 != 0)?;
                    (reader.value_for(entry)?, 0x20)
                }
                0x20.. => (reader.name_and_value(3)?, 0x10),
                0x10.. => (post_base(index(4)?)?.clone(), 0),
                _ => {
                    let entry = post_base(index(3)?)?;
                    (reader.value_for(entry)?, 0x08)
                }
            };
            let field = reader.within_room(field)?;
            (input, room) = (reader.input, room - field.size() as u64);
            fields.push(match first & n_bit {
                0 => field,
                _ => field.with_indexing(Indexing::NeverIndex),
            });
        }
        Ok(())
    }

    pub(super) fn cancel_stream(&mut self, stream_id: u64) {
        self.waiting.remove(&stream_id);
        if self.max_capacity > 0 {
            integer::encode(stream_id, 6, 0x40, &mut self.decoder_stream);
        }
    }

    pub(super) fn blocked_streams(&self) -> usize {
        let counts = self.waiting.values();
        counts.filter(|&&count| count > self.insert_count).count()
    }

    pub(super) fn take_unblocked(&mut self) -> Vec<u64> {
        let unblocked;
        (unblocked, self.waiting) = std::mem::take(&mut self.waiting)
            .into_iter()
            .partition(|&(_, count)| count <= self.insert_count);
        unblocked.into_keys().collect()
    }

    pub(super) fn take_decoder_stream(&mut self) -> Vec<u8> {
        let increment = self.insert_count - self.known_received_count;
        if increment > 0 {
            integer::encode(increment, 6, 0, &mut self.decoder_stream);
            self.known_received_count = self.insert_count;
        }
        std::mem::take(&mut self.decoder_stream)
    }
}

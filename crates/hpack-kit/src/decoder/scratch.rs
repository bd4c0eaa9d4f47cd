//! The buffer for a literal that is cut by a fragment's end, or is too long for the fast path.

use alloc::vec::Vec;

use crate::huffman::RFC_7541;

/// A buffer up to this size is kept between blocks, so that ordinary fragments do not allocate.
const MAX_IDLE_CAPACITY: usize = 512;

/// The decoded name and value of one literal. If it is too long to deliver or store, its octets
/// are only counted.
#[derive(Clone)]
pub(super) struct Scratch {
    octets: Vec<u8>,
    /// The literal's length so far, kept or not.
    len: u64,
    max_len: usize,
}

impl Scratch {
    pub(super) const fn new() -> Self {
        Self {
            octets: Vec::new(),
            len: 0,
            max_len: 0,
        }
    }

    /// Starts a literal, whose octets are dropped if there are more than `max_len`.
    pub(super) fn start(&mut self, max_len: usize) {
        self.octets.clear();
        self.len = 0;
        self.max_len = max_len;
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    /// The whole literal, unless it was too long to keep.
    pub(super) fn octets(&self) -> Option<&[u8]> {
        (self.len <= self.max_len as u64).then_some(&self.octets)
    }

    pub(super) fn extend(&mut self, octets: &[u8]) {
        self.len += octets.len() as u64;
        if self.len <= self.max_len as u64 {
            self.reserve(octets.len());
            self.octets.extend_from_slice(octets);
        }
    }

    /// Decodes a whole Huffman string in one go, if it is valid and sure to be kept.
    pub(super) fn try_extend_coded(&mut self, coded: &[u8]) -> bool {
        let room = RFC_7541.decode_room(coded.len());
        if self.len + room as u64 > self.max_len as u64 {
            return false;
        }
        self.reserve(room);
        let is_valid = RFC_7541.decode(coded, &mut self.octets).is_ok();
        self.len = self.octets.len() as u64;
        is_valid
    }

    pub(super) fn release_excess(&mut self) {
        if self.octets.capacity() > MAX_IDLE_CAPACITY {
            *self = Self::new();
        }
    }

    /// Grows the buffer by doubling. A short literal never takes it past `MAX_IDLE_CAPACITY`, which would
    /// get it freed at the end of the block.
    fn reserve(&mut self, additional: usize) {
        let needed = self.octets.len() + additional;
        if needed > self.octets.capacity() {
            let capacity = match needed {
                ..=MAX_IDLE_CAPACITY => needed.next_power_of_two(),
                _ => needed.max(self.octets.capacity() * 2),
            };
            self.octets.reserve_exact(capacity - self.octets.len());
        }
    }
}

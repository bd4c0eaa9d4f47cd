//! The buffer for a literal that is cut by a fragment's end, or is too long for the fast path.

use alloc::vec::Vec;

use crate::huffman::RFC_7541;

/// A buffer up to this size is kept for good.
const SMALL: usize = 256;
/// A larger one is given back at the end of its block. Once one has been needed twice within this
/// many blocks, it is kept until that many pass without need.
const PATIENCE: u8 = 32;

/// The decoded octets of one literal, kept only while they are few enough to be of use.
#[derive(Clone)]
pub(super) struct Scratch {
    octets: Vec<u8>,
    /// The literal's length so far, kept or not.
    len: u64,
    keep: usize,
    /// The longest literal kept in this block.
    peak: usize,
    /// Counts down from `PATIENCE` after a block that needed a large buffer.
    blocks_left: u8,
}

impl Scratch {
    pub(super) const fn new() -> Self {
        Self {
            octets: Vec::new(),
            len: 0,
            keep: 0,
            peak: 0,
            blocks_left: 0,
        }
    }

    /// Starts a literal, whose octets are dropped if there are more than `keep`.
    pub(super) fn start(&mut self, keep: usize) {
        self.octets.clear();
        self.len = 0;
        self.keep = keep;
    }

    pub(super) fn len(&self) -> u64 {
        self.len
    }

    /// The whole literal, unless it was too long to keep.
    pub(super) fn octets(&self) -> Option<&[u8]> {
        (self.len <= self.keep as u64).then_some(&self.octets)
    }

    pub(super) fn extend(&mut self, octets: &[u8]) {
        self.len += octets.len() as u64;
        if self.len <= self.keep as u64 {
            self.octets.extend_from_slice(octets);
            self.peak = self.peak.max(self.octets.len());
        }
    }

    /// Decodes a whole Huffman string in one go, if it is valid and sure to be kept.
    pub(super) fn try_extend_coded(&mut self, coded: &[u8]) -> bool {
        let is_done = self.len + RFC_7541.decode_room(coded.len()) as u64 <= self.keep as u64
            && RFC_7541.decode(coded, &mut self.octets).is_ok();
        if is_done {
            self.len = self.octets.len() as u64;
            self.peak = self.peak.max(self.octets.len());
        }
        is_done
    }

    #[inline]
    pub(super) fn end_block(&mut self) {
        if self.blocks_left > 0 || self.octets.capacity() > SMALL {
            self.review_capacity();
        }
    }

    #[cold]
    fn review_capacity(&mut self) {
        let capacity = self.octets.capacity();
        let was_needed = capacity > SMALL && core::mem::take(&mut self.peak) > capacity / 8;
        self.blocks_left = self.blocks_left.saturating_sub(1);
        if self.blocks_left == 0 {
            self.octets = Vec::new();
        }
        if was_needed {
            self.blocks_left = PATIENCE;
        }
    }
}

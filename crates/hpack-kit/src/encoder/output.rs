//! Where a block is written: a `Vec`, or a slice that is known to be long enough.

use alloc::vec::Vec;

use crate::integer;

/// The methods of `Vec` that writing a block needs.
pub(super) trait Output {
    /// The octets so far.
    fn written(&mut self) -> &mut [u8];

    /// How many more octets fit without growing.
    fn spare(&self) -> usize;

    fn reserve(&mut self, additional: usize);

    fn extend_from_slice(&mut self, octets: &[u8]);

    /// Lengthens the output to `len` octets, whose values mean nothing.
    fn extend_to(&mut self, len: usize);

    fn truncate(&mut self, len: usize);

    /// Appends a prefixed integer (§5.1).
    fn push_integer(&mut self, value: usize, prefix_bits: u8, flags: u8);

    #[inline(always)]
    fn len(&mut self) -> usize {
        self.written().len()
    }
}

impl Output for Vec<u8> {
    #[inline(always)]
    fn written(&mut self) -> &mut [u8] {
        self
    }

    #[inline(always)]
    fn spare(&self) -> usize {
        self.capacity() - Vec::len(self)
    }

    #[inline(always)]
    fn reserve(&mut self, additional: usize) {
        Vec::reserve(self, additional);
    }

    #[inline(always)]
    fn extend_from_slice(&mut self, octets: &[u8]) {
        Vec::extend_from_slice(self, octets);
    }

    #[inline(always)]
    fn extend_to(&mut self, len: usize) {
        self.resize(len, 0);
    }

    #[inline(always)]
    fn truncate(&mut self, len: usize) {
        Vec::truncate(self, len);
    }

    #[inline(always)]
    fn push_integer(&mut self, value: usize, prefix_bits: u8, flags: u8) {
        integer::encode(value as u64, prefix_bits, flags, self);
    }
}

/// A caller's slice. It cannot grow, so it must have room for the bound on the block's length.
pub(super) struct SliceOutput<'a> {
    octets: &'a mut [u8],
    len: usize,
}

impl<'a> SliceOutput<'a> {
    pub(super) fn new(octets: &'a mut [u8]) -> Self {
        Self { octets, len: 0 }
    }
}

impl Output for SliceOutput<'_> {
    #[inline(always)]
    fn written(&mut self) -> &mut [u8] {
        &mut self.octets[..self.len]
    }

    #[inline(always)]
    fn spare(&self) -> usize {
        self.octets.len() - self.len
    }

    fn reserve(&mut self, _: usize) {}

    #[inline(always)]
    fn extend_from_slice(&mut self, octets: &[u8]) {
        self.octets[self.len..][..octets.len()].copy_from_slice(octets);
        self.len += octets.len();
    }

    #[inline(always)]
    fn extend_to(&mut self, len: usize) {
        self.len = len;
    }

    #[inline(always)]
    fn truncate(&mut self, len: usize) {
        self.len = len;
    }

    #[inline(always)]
    fn push_integer(&mut self, value: usize, prefix_bits: u8, flags: u8) {
        let len = integer::encoded_len(value as u64, prefix_bits);
        let room = &mut self.octets[self.len..][..len];
        integer::fill(value as u64, prefix_bits, flags, room);
        self.len += len;
    }
}

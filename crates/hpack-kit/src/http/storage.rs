//! Owned copies of values, many to an allocation.

use bytes::{Bytes, BytesMut};

/// The size of a shared allocation. It bounds what one value that a caller keeps can hold on to.
const CHUNK_LEN: usize = 1024;
/// A longer value gets an allocation of its own, so that at most half of a chunk is wasted.
const LONGEST_SHARED: usize = CHUNK_LEN / 2;

/// Copies values into a chunk until that is full. A chunk is freed with the last of its values, or
/// is used again if they are all gone by the time that it fills.
#[derive(Clone, Default)]
pub(super) struct Chunks {
    /// The unused end of the current chunk. Its length is 0 between calls.
    spare: BytesMut,
}

impl Chunks {
    #[inline]
    pub(super) fn copy(&mut self, value: &[u8]) -> Bytes {
        if value.is_empty() || value.len() > LONGEST_SHARED {
            return Bytes::copy_from_slice(value);
        }
        if self.spare.capacity() < value.len() {
            self.spare.reserve(CHUNK_LEN);
        }
        self.spare.extend_from_slice(value);
        self.spare.split().freeze()
    }
}

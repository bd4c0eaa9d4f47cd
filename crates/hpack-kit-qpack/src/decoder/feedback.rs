//! What is owed to the decoder stream (RFC 9204 §4.4).

use alloc::vec::Vec;

use crate::wire::{Form, INSERT_COUNT_INCREMENT, SECTION_ACKNOWLEDGMENT, STREAM_CANCELLATION};
use crate::{Error, ErrorCode, ErrorKind};

/// The most octets that may wait. That is over 50,000 instructions for stream ids below 2^28, far
/// more than any connection has streams open, so only a peer that stalls the stream gets here.
const MAX_BACKLOG: usize = 256 * 1024;

/// A buffer up to this size is kept once it is written, so that a section does not allocate.
const MAX_IDLE_CAPACITY: usize = 256;

/// The longest instruction: a prefix, and ten groups for a stream id of 64 bits.
const LONGEST_INSTRUCTION: usize = 11;

#[derive(Clone)]
pub(super) struct Feedback {
    /// Acknowledgments and cancellations that have yet to be written.
    backlog: Vec<u8>,
    /// The encoder's Known Received Count, once it has read the backlog (§2.1.4).
    known_received_count: u64,
}

impl Feedback {
    #[inline]
    pub(super) const fn new() -> Self {
        Self {
            backlog: Vec::new(),
            known_received_count: 0,
        }
    }

    #[inline]
    pub(super) fn acknowledge(
        &mut self,
        stream_id: u64,
        required_insert_count: u64,
    ) -> Result<(), Error> {
        self.push(SECTION_ACKNOWLEDGMENT, stream_id)?;
        self.known_received_count = self.known_received_count.max(required_insert_count);
        Ok(())
    }

    pub(super) fn cancel(&mut self, stream_id: u64) -> Result<(), Error> {
        self.push(STREAM_CANCELLATION, stream_id)
    }

    #[inline]
    pub(super) fn write(&mut self, insert_count: u64, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.backlog);
        self.backlog.clear();
        if self.backlog.capacity() > MAX_IDLE_CAPACITY {
            self.backlog = Vec::new();
        }
        if insert_count > self.known_received_count {
            let increment = insert_count - self.known_received_count;
            INSERT_COUNT_INCREMENT.write(increment, out);
            self.known_received_count = insert_count;
        }
    }

    #[inline]
    fn push(&mut self, form: Form, stream_id: u64) -> Result<(), Error> {
        if self.backlog.len() > MAX_BACKLOG - LONGEST_INSTRUCTION {
            let (code, kind) = (ErrorCode::ExcessiveLoad, ErrorKind::DecoderStreamBacklog);
            return Err(Error::new(code, kind, 0, MAX_BACKLOG as u64));
        }
        form.write(stream_id, &mut self.backlog);
        Ok(())
    }
}

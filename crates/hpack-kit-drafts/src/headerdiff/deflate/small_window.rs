//! Inflating with a window under 32 KiB.
//!
//! zlib-rs keeps 32 KiB whatever window it is given, and follows any distance within them.
//! miniz_oxide inflates into a ring of the caller's size, and refuses a distance longer than that.

use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::inflate_flags::{
    TINFL_FLAG_HAS_MORE_INPUT, TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF,
};
use miniz_oxide::inflate::core::{DecompressorOxide, decompress};

use super::window::DeflateWindow;

pub(super) struct SmallWindowStream {
    state: Box<DecompressorOxide>,
    ring: Box<[u8]>,
    /// Where in the ring the next octet goes.
    position: usize,
    has_wrapped: bool,
}

impl SmallWindowStream {
    pub(super) fn new(window: DeflateWindow) -> Self {
        Self {
            state: Box::default(),
            ring: vec![0; window.octets()].into(),
            position: 0,
            has_wrapped: false,
        }
    }

    /// Whether the stream has given at least a window of output.
    pub(super) fn has_wrapped(&self) -> bool {
        self.has_wrapped
    }

    /// Appends the output for `input` to `out`, and stops early once `out` is longer than
    /// `max_len`. Returns how many octets were read, and whether the stream can go on.
    pub(super) fn inflate(
        &mut self,
        input: &[u8],
        out: &mut Vec<u8>,
        max_len: usize,
    ) -> (usize, bool) {
        let mut total_read = 0;
        loop {
            // Until the ring is full, a distance could point before the stream's first octet.
            // miniz_oxide checks for that only when it is told that the buffer does not wrap.
            let flags = if self.has_wrapped {
                TINFL_FLAG_HAS_MORE_INPUT
            } else {
                TINFL_FLAG_HAS_MORE_INPUT | TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF
            };
            let rest = &input[total_read..];
            let (status, read, written) =
                decompress(&mut self.state, rest, &mut self.ring, self.position, flags);
            total_read += read;
            out.extend_from_slice(&self.ring[self.position..][..written]);
            self.position += written;
            if self.position == self.ring.len() {
                (self.position, self.has_wrapped) = (0, true);
            }
            match status {
                TINFLStatus::HasMoreOutput if out.len() <= max_len => {}
                TINFLStatus::HasMoreOutput | TINFLStatus::NeedsMoreInput => {
                    return (total_read, true);
                }
                _ => return (total_read, false),
            }
        }
    }
}

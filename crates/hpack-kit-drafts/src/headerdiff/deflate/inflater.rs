//! Inflating blocks, within a window and a cap on their size.

use zlib_rs::{Inflate, InflateFlush, Status};

use super::small_window::SmallWindowStream;
use super::window::DeflateWindow;
use crate::headerdiff::wire::COUNT_LEN;
use crate::{DecodeError, ErrorKind};

/// The last four octets of a sync flush.
const FLUSH_MARK: [u8; 4] = [0, 0, 0xff, 0xff];
/// Most blocks inflate to less than this.
const INITIAL_CAPACITY: usize = 512;

pub(crate) struct Inflater {
    window: DeflateWindow,
    stream: Stream,
}

enum Stream {
    FullWindow(Inflate),
    SmallWindow(SmallWindowStream),
}

impl Inflater {
    pub(crate) fn new(window: DeflateWindow) -> Self {
        let stream = match window {
            DeflateWindow::MAX => Stream::FullWindow(Inflate::new(false, window.bits())),
            _ => Stream::SmallWindow(SmallWindowStream::new(window)),
        };
        Self { window, stream }
    }

    pub(crate) fn window(&self) -> DeflateWindow {
        self.window
    }

    /// Returns the block as it would be without Deflate, its count included.
    pub(crate) fn inflate(&mut self, block: &[u8], cap: u32) -> Result<Vec<u8>, DecodeError> {
        if block.len() <= COUNT_LEN {
            return Ok(block.to_vec());
        }
        let (count, input) = block.split_at(COUNT_LEN);
        let max_len = (cap as usize).saturating_add(COUNT_LEN);
        let mut plain = Vec::with_capacity(COUNT_LEN + INITIAL_CAPACITY);
        plain.extend_from_slice(count);
        let (read, can_go_on) = match &mut self.stream {
            Stream::FullWindow(stream) => inflate_full_window(stream, input, &mut plain, max_len),
            Stream::SmallWindow(stream) => stream.inflate(input, &mut plain, max_len),
        };
        if can_go_on && plain.len() > max_len {
            let offset = COUNT_LEN + read;
            Err(DecodeError::new(ErrorKind::InflatedTooLarge, offset, cap))
        } else if !can_go_on || read < input.len() {
            let last_read = COUNT_LEN + read.saturating_sub(1);
            Err(if self.is_window_at_fault(input, plain.len()) {
                let size = self.window.octets() as u64;
                DecodeError::new(ErrorKind::DeflateWindowExceeded, last_read, size)
            } else {
                DecodeError::new(ErrorKind::BadDeflate, last_read, block[last_read])
            })
        } else if input.ends_with(&FLUSH_MARK) {
            Ok(plain)
        } else {
            Err(DecodeError::new(ErrorKind::Truncated, COUNT_LEN, 1u8))
        }
    }

    /// Whether a 32 KiB window would have read on, where this one stopped after `plain_len` octets
    /// of a block. miniz_oxide does not say why it stops, so the block is read again with a history
    /// of zeros. That works because each block follows a sync flush.
    #[cold]
    fn is_window_at_fault(&self, input: &[u8], plain_len: usize) -> bool {
        if !matches!(&self.stream, Stream::SmallWindow(stream) if stream.has_wrapped()) {
            return false;
        }
        let mut stream = Inflate::new(false, DeflateWindow::MAX.bits());
        let mut plain = vec![0; COUNT_LEN];
        if stream
            .set_dictionary(&vec![0; DeflateWindow::MAX.octets()])
            .is_ok()
        {
            inflate_full_window(&mut stream, input, &mut plain, plain_len);
        }
        plain.len() > plain_len
    }
}

/// Does what [`SmallWindowStream::inflate`] does, with a window of 32 KiB.
fn inflate_full_window(
    stream: &mut Inflate,
    input: &[u8],
    out: &mut Vec<u8>,
    max_len: usize,
) -> (usize, bool) {
    let mut read = 0;
    loop {
        let (start, total_in, total_out) = (out.len(), stream.total_in(), stream.total_out());
        // One octet past `max_len` is enough to tell that it was passed.
        let end = (start + start.max(INITIAL_CAPACITY)).min(max_len.saturating_add(1));
        out.resize(end, 0);
        let status = stream.decompress(&input[read..], &mut out[start..], InflateFlush::SyncFlush);
        read += (stream.total_in() - total_in) as usize;
        out.truncate(start + (stream.total_out() - total_out) as usize);
        let can_go_on = !matches!(status, Err(_) | Ok(Status::StreamEnd));
        if !can_go_on || out.len() > max_len || out.len() < end {
            return (read, can_go_on);
        }
    }
}

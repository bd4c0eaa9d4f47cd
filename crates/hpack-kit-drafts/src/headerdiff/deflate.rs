//! The optional Deflate stage (§2.3.1).

use std::ops::Range;

use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};

use super::wire::COUNT_LEN;
use crate::{DecodeError, ErrorKind};

/// How a sync flush ends.
const FLUSH_MARK: [u8; 4] = [0, 0, 0xff, 0xff];
/// Stands in for each octet of a secret. UTF-8 never has it, and integers seldom do.
const FILLER: u8 = 0xfe;

/// Compresses blocks, without ever showing the compressor a secret.
///
/// A secret is written as a stored block. The compressor gets as much [`FILLER`] instead, which
/// keeps its distances in step with the peer's window. Only input that holds that octet could
/// match the filler, and before such input the history is dropped.
pub(super) struct Deflater {
    stream: Compress,
    history_has_filler: bool,
}

impl Deflater {
    pub(super) fn new() -> Self {
        Self {
            stream: Compress::new(Compression::best(), false),
            history_has_filler: false,
        }
    }

    /// `secrets` are ranges of `plain`, in order and not empty.
    pub(super) fn deflate(&mut self, plain: &[u8], secrets: &[Range<usize>], out: &mut Vec<u8>) {
        let mut done = 0;
        for secret in secrets {
            self.write_public(&plain[done..secret.start], out);
            self.write_secret(&plain[secret.clone()], out);
            done = secret.end;
        }
        if done < plain.len() {
            self.write_public(&plain[done..], out);
        } else if done > 0 {
            write_stored(&[], out);
        }
    }

    fn write_public(&mut self, octets: &[u8], out: &mut Vec<u8>) {
        if self.history_has_filler && octets.contains(&FILLER) {
            self.stream.reset();
            self.history_has_filler = false;
        }
        self.compress_and_flush(octets, out);
    }

    fn write_secret(&mut self, secret: &[u8], out: &mut Vec<u8>) {
        let end = out.len();
        self.compress_and_flush(&vec![FILLER; secret.len()], out);
        self.history_has_filler = true;
        out.truncate(end);
        for chunk in secret.chunks(u16::MAX.into()) {
            write_stored(chunk, out);
        }
    }

    fn compress_and_flush(&mut self, mut octets: &[u8], out: &mut Vec<u8>) {
        const SLACK: usize = 64;
        loop {
            let (start, read, written) =
                (out.len(), self.stream.total_in(), self.stream.total_out());
            let room = octets.len() + octets.len() / 8 + SLACK;
            out.resize(start + room, 0);
            self.stream
                .compress(octets, &mut out[start..], FlushCompress::Sync)
                .expect("a stream that is never finished takes any input");
            octets = &octets[(self.stream.total_in() - read) as usize..];
            let written = (self.stream.total_out() - written) as usize;
            out.truncate(start + written);
            if octets.is_empty() && written < room {
                return;
            }
        }
    }
}

/// A stored block that starts on an octet boundary (RFC 1951 §3.2.4). An empty one is a sync flush.
fn write_stored(octets: &[u8], out: &mut Vec<u8>) {
    let len = octets.len() as u16;
    out.push(0);
    out.extend(len.to_le_bytes());
    out.extend((!len).to_le_bytes());
    out.extend_from_slice(octets);
}

pub(super) struct Inflater(Decompress);

impl Inflater {
    pub(super) fn new() -> Self {
        Self(Decompress::new(false))
    }

    /// Returns the block as it would be without Deflate, its count included.
    pub(super) fn inflate(&mut self, block: &[u8], cap: u32) -> Result<Vec<u8>, DecodeError> {
        const FIRST_ROOM: usize = 512;
        if block.len() <= COUNT_LEN {
            return Ok(block.to_vec());
        }
        let most = (cap as usize).saturating_add(COUNT_LEN);
        let mut plain = Vec::with_capacity(COUNT_LEN + FIRST_ROOM);
        plain.extend_from_slice(&block[..COUNT_LEN]);
        let mut offset = COUNT_LEN;
        loop {
            let (start, read, written) = (plain.len(), self.0.total_in(), self.0.total_out());
            // One octet past the cap is enough to tell that it was passed.
            let end = (start + start.max(FIRST_ROOM)).min(most.saturating_add(1));
            plain.resize(end, 0);
            let status =
                self.0
                    .decompress(&block[offset..], &mut plain[start..], FlushDecompress::Sync);
            offset += (self.0.total_in() - read) as usize;
            plain.truncate(start + (self.0.total_out() - written) as usize);
            if matches!(status, Err(_) | Ok(Status::StreamEnd)) {
                return Err(bad_deflate(block, offset));
            }
            if plain.len() > most {
                return Err(DecodeError::new(ErrorKind::InflatedTooLarge, offset, cap));
            }
            if plain.len() < end {
                break;
            }
        }
        if offset < block.len() {
            Err(bad_deflate(block, offset))
        } else if block[COUNT_LEN..].ends_with(&FLUSH_MARK) {
            Ok(plain)
        } else {
            Err(DecodeError::new(ErrorKind::Truncated, COUNT_LEN, 1u8))
        }
    }
}

/// Blames the last of the `read` octets.
fn bad_deflate(block: &[u8], read: usize) -> DecodeError {
    let offset = (read - 1).max(COUNT_LEN);
    DecodeError::new(ErrorKind::BadDeflate, offset, block[offset])
}

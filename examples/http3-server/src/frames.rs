//! Integers (RFC 9000 §16) and frames (RFC 9114 §7) on a QUIC stream.

use quinn::{ReadExactError, RecvStream};

use crate::error::{Code, Error, Result};

pub const DATA: u64 = 0x00;
pub const HEADERS: u64 = 0x01;
pub const CANCEL_PUSH: u64 = 0x03;
pub const SETTINGS: u64 = 0x04;
pub const GOAWAY: u64 = 0x07;
pub const MAX_PUSH_ID: u64 = 0x0d;

/// The most that is taken from a stream's flow control window at once.
pub const CHUNK_LEN: usize = 1024;

/// Appends a value of under 2^62 in the shortest of its four forms.
pub fn put_integer(value: u64, out: &mut Vec<u8>) {
    match value {
        ..0x40 => out.push(value as u8),
        0x40..0x4000 => out.extend((value as u16 | 1 << 14).to_be_bytes()),
        0x4000..0x4000_0000 => out.extend((value as u32 | 2 << 30).to_be_bytes()),
        _ => out.extend((value | 3 << 62).to_be_bytes()),
    }
}

pub fn frame(kind: u64, payload: &[u8]) -> Vec<u8> {
    let mut frame = Vec::new();
    put_integer(kind, &mut frame);
    put_integer(payload.len() as u64, &mut frame);
    frame.extend_from_slice(payload);
    frame
}

/// Reads frames, and never an octet beyond what the caller asks for.
pub struct Reader {
    pub stream: RecvStream,
    /// The octets of the current frame's payload that are still in the stream.
    pub remaining: u64,
}

impl Reader {
    pub fn new(stream: RecvStream) -> Self {
        Self {
            stream,
            remaining: 0,
        }
    }

    /// Returns an integer and its length, or `None` if the stream ends before it starts.
    pub async fn integer(&mut self) -> Result<Option<(u64, u64)>> {
        let mut octets = [0; 8];
        if self.stream.read(&mut octets[..1]).await?.is_none() {
            return Ok(None);
        }
        let len = 1 << (octets[0] >> 6);
        octets[0] &= 0x3f;
        self.read_exact(&mut octets[1..len]).await?;
        Ok(Some((
            u64::from_be_bytes(octets) >> (64 - 8 * len),
            len as u64,
        )))
    }

    /// Skips the rest of the current frame, and returns the type of the next, if there is one.
    pub async fn next_frame(&mut self) -> Result<Option<u64>> {
        while self.remaining > 0 {
            self.payload_chunk().await?;
        }
        let Some((kind, _)) = self.integer().await? else {
            return Ok(None);
        };
        (self.remaining, _) = self.integer().await?.ok_or_else(truncated)?;
        Ok(Some(kind))
    }

    /// Returns the next [`CHUNK_LEN`] octets of the payload, or as many as remain.
    pub async fn payload_chunk(&mut self) -> Result<Vec<u8>> {
        let mut chunk = vec![0; self.remaining.min(CHUNK_LEN as u64) as usize];
        self.read_exact(&mut chunk).await?;
        self.remaining -= chunk.len() as u64;
        Ok(chunk)
    }

    pub async fn payload_integer(&mut self) -> Result<u64> {
        if self.remaining == 0 {
            return Err(truncated());
        }
        let (value, len) = self.integer().await?.ok_or_else(truncated)?;
        self.remaining = self.remaining.checked_sub(len).ok_or_else(truncated)?;
        Ok(value)
    }

    async fn read_exact(&mut self, octets: &mut [u8]) -> Result<()> {
        self.stream
            .read_exact(octets)
            .await
            .map_err(|error| match error {
                ReadExactError::FinishedEarly(_) => truncated(),
                ReadExactError::ReadError(error) => error.into(),
            })
    }
}

fn truncated() -> Error {
    Error::connection(Code::Frame, "a frame is cut short")
}

/// For a frame that its stream has no use for. A type that HTTP/3 defines or reserves is out of
/// place there, and any other must be ignored (§7.2.8 and §9).
pub fn ignore_if_unknown(kind: u64) -> Result<()> {
    if matches!(kind, 0x00..=0x09 | MAX_PUSH_ID) {
        let reason = format!("a frame of type {kind:#x} is out of place");
        return Err(Error::connection(Code::FrameUnexpected, reason));
    }
    Ok(())
}

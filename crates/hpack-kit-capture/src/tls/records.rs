//! Cuts one direction into records (RFC 8446 §5.1), and finds the next one after a gap.

use std::borrow::Cow;
use std::mem;

pub(super) const HEADER_LENGTH: usize = 5;
pub(super) const CHANGE_CIPHER_SPEC: u8 = 20;
pub(super) const HANDSHAKE: u8 = 22;
pub(super) const APPLICATION_DATA: u8 = 23;
const HEARTBEAT: u8 = 24;
/// RFC 5246 §6.2.3. TLS 1.3 allows less.
const MAX_BODY_LENGTH: usize = (1 << 14) + 2048;

/// The next part of a direction.
pub(super) enum Piece<'a> {
    /// A record with its header. One that a search found may be a chance likeness.
    Record {
        octets: Cow<'a, [u8]>,
        is_guess: bool,
    },
    /// One record of this length, which was not captured whole.
    CutRecord(u64),
    /// So many octets, in an unknown number of records.
    Unknown(u64),
}

impl Piece<'_> {
    pub(super) fn into_owned(self) -> Piece<'static> {
        match self {
            Self::Record { octets, is_guess } => Piece::Record {
                octets: octets.into_owned().into(),
                is_guess,
            },
            Self::CutRecord(length) => Piece::CutRecord(length),
            Self::Unknown(length) => Piece::Unknown(length),
        }
    }

    /// The record, or nothing if this is a loss.
    pub(super) fn octets(&self) -> &[u8] {
        match self {
            Self::Record { octets, .. } => octets,
            _ => &[],
        }
    }
}

type OnPiece<'a> = &'a mut dyn FnMut(Piece<'_>);

#[derive(Default)]
pub(super) struct Splitter {
    /// The start of a record that is cut across segments.
    buffer: Vec<u8>,
    /// What is still to come of a record that has a gap in it.
    to_skip: u64,
    is_searching: bool,
}

impl Splitter {
    pub(super) fn held(&self) -> usize {
        self.buffer.capacity()
    }

    pub(super) fn push(&mut self, data: &[u8], out: OnPiece<'_>) {
        let skipped = self.to_skip.min(data.len() as u64);
        self.to_skip -= skipped;
        let mut data = &data[skipped as usize..];
        while let [first, rest @ ..] = data {
            if let Some(length) = record_length(&self.buffer) {
                let wanted = length - self.buffer.len();
                let (taken, rest) = data.split_at(wanted.min(data.len()));
                self.buffer.reserve_exact(wanted);
                self.buffer.extend_from_slice(taken);
                data = rest;
            } else if self.buffer.is_empty() && !self.could_start_record(data) {
                self.is_searching = true;
                let start = (1..data.len()).find(|&at| self.could_start_record(&data[at..]));
                let start = start.unwrap_or(data.len());
                out(Piece::Unknown(start as u64));
                data = &data[start..];
            } else if self.buffer.is_empty()
                && let Some((record, rest)) =
                    record_length(data).and_then(|length| data.split_at_checked(length))
            {
                self.pass(record.into(), out);
                data = rest;
            } else {
                self.buffer.push(*first);
                data = rest;
                while !self.could_start_record(&self.buffer) {
                    self.buffer.remove(0);
                    self.is_searching = true;
                    out(Piece::Unknown(1));
                }
            }
            if record_length(&self.buffer) == Some(self.buffer.len()) {
                let record = mem::take(&mut self.buffer);
                self.pass(record.into(), out);
            }
        }
    }

    fn pass(&mut self, octets: Cow<'_, [u8]>, out: OnPiece<'_>) {
        let is_guess = mem::take(&mut self.is_searching);
        out(Piece::Record { octets, is_guess });
    }

    pub(super) fn skip(&mut self, mut octets: u64, out: OnPiece<'_>) {
        let buffer = mem::take(&mut self.buffer);
        match record_length(&buffer) {
            Some(length) => {
                self.to_skip = (length - buffer.len()) as u64;
                out(if self.is_searching {
                    Piece::Unknown(length as u64)
                } else {
                    Piece::CutRecord(length as u64)
                });
            }
            None => octets += buffer.len() as u64,
        }
        if octets > self.to_skip {
            self.is_searching = true;
            out(Piece::Unknown(octets - self.to_skip));
        }
        self.to_skip = self.to_skip.saturating_sub(octets);
    }

    /// Whether the octets, however few, agree with the start of a record.
    fn could_start_record(&self, octets: &[u8]) -> bool {
        // Only a first hello or an old version has another number than 3.3. A search is stricter,
        // so that fewer octets of ciphertext pass for a header.
        let minor = if self.is_searching { 3..=3 } else { 0..=4 };
        let allowed = [CHANGE_CIPHER_SPEC..=HEARTBEAT, 3..=3, minor];
        (allowed.iter().zip(octets)).all(|(range, octet)| range.contains(octet))
            && record_length(octets).is_none_or(|length| length <= HEADER_LENGTH + MAX_BODY_LENGTH)
    }
}

/// The length of a record with its header, once the header is whole.
fn record_length(octets: &[u8]) -> Option<usize> {
    let &[.., high, low] = octets.first_chunk::<HEADER_LENGTH>()?;
    Some(HEADER_LENGTH + usize::from(u16::from_be_bytes([high, low])))
}

//! Puts the segments of one direction in order.

use std::collections::BTreeMap;

use crate::stamp::Stamp;

/// What a waiting segment costs beyond its payload.
const WAITING_OVERHEAD: usize = 160;
/// No window is larger (RFC 7323 §2.3).
const LARGEST_WINDOW: i64 = 1 << 30;
/// How far before the first segment seen a late one may lie.
const LATENESS: i64 = 1 << 24;

/// The next part of a stream.
#[derive(Clone, Copy)]
pub(crate) enum Chunk<'a> {
    Data(&'a [u8]),
    /// So many octets that were sent and not captured.
    Gap(u64),
}

/// Takes a chunk, with the packet that completed the stream up to it.
type OnChunk<'a> = &'a mut dyn FnMut(Chunk<'_>, Stamp);

/// Positions count octets from `origin`, and so do not wrap.
#[derive(Default)]
pub(crate) struct Reassembler {
    origin: Option<u32>,
    next: i64,
    furthest: i64,
    /// Payloads beyond a hole, by their start and their end as sent.
    waiting: BTreeMap<(i64, i64), (Vec<u8>, Stamp)>,
    /// The latest packet among those passed on since the last hole.
    completed_by: Stamp,
    held: usize,
}

impl Reassembler {
    /// The sequence number of the first octet.
    pub(crate) fn origin(&self) -> Option<u32> {
        self.origin
    }

    pub(crate) fn start_at(&mut self, sequence: u32) {
        self.origin.get_or_insert(sequence);
    }

    pub(crate) fn completed_by(&self) -> Stamp {
        self.completed_by
    }

    pub(crate) fn held(&self) -> usize {
        self.held
    }

    fn position(&self, sequence: u32) -> i64 {
        let origin = self.origin.unwrap_or(sequence);
        let expected = origin.wrapping_add(self.next as u32);
        self.next + i64::from(sequence.wrapping_sub(expected) as i32)
    }

    /// The sequence number that follows all that was seen.
    pub(crate) fn end_sequence(&self) -> u32 {
        self.origin.unwrap_or(0).wrapping_add(self.furthest as u32)
    }

    pub(crate) fn could_hold(&self, sequence: u32) -> bool {
        (-LATENESS..self.next + LARGEST_WINDOW).contains(&self.position(sequence))
    }

    pub(crate) fn has_reached(&self, sequence: u32) -> bool {
        (-1..=self.furthest + 1).contains(&self.position(sequence))
    }

    pub(crate) fn add(
        &mut self,
        sequence: u32,
        data: &[u8],
        missing: usize,
        stamp: Stamp,
        out: OnChunk<'_>,
    ) {
        self.start_at(sequence);
        let start = self.position(sequence);
        let end = start + (data.len() + missing) as i64;
        self.furthest = self.furthest.max(end);
        if start <= self.next {
            self.pass(start, end, data, stamp, out);
            self.pass_waiting(out);
        } else if !self.waiting.contains_key(&(start, end)) {
            self.held += data.len() + WAITING_OVERHEAD;
            self.waiting.insert((start, end), (data.to_vec(), stamp));
        }
    }

    /// What the peer has acknowledged will not be sent again, so holes before it are gaps.
    pub(crate) fn acknowledge(&mut self, sequence: u32, out: OnChunk<'_>) {
        if !self.has_reached(sequence) {
            return;
        }
        let position = self.position(sequence);
        while (self.waiting.keys().next()).is_some_and(|&(start, _)| start < position) {
            self.skip_hole(out);
        }
    }

    /// Stops waiting for holes until at most `octets` are held.
    pub(crate) fn shrink_to(&mut self, octets: usize, out: OnChunk<'_>) {
        while self.held > octets {
            self.skip_hole(out);
        }
    }

    fn skip_hole(&mut self, out: OnChunk<'_>) {
        if let Some(&(start, _)) = self.waiting.keys().next() {
            self.skip_to(start, out);
            self.completed_by = Stamp::default();
            self.pass_waiting(out);
        }
    }

    fn pass_waiting(&mut self, out: OnChunk<'_>) {
        while let Some(entry) = self.waiting.first_entry()
            && entry.key().0 <= self.next
        {
            let ((start, end), (data, stamp)) = entry.remove_entry();
            self.held -= data.len() + WAITING_OVERHEAD;
            self.pass(start, end, &data, stamp, out);
        }
    }

    /// Of octets that came twice, the first copy passed counts.
    fn pass(&mut self, start: i64, end: i64, data: &[u8], stamp: Stamp, out: OnChunk<'_>) {
        if end > self.next {
            self.completed_by = self.completed_by.max(stamp);
        }
        let repeated = usize::try_from(self.next - start).unwrap_or(usize::MAX);
        if let Some(new @ [_, ..]) = data.get(repeated..) {
            self.next += new.len() as i64;
            out(Chunk::Data(new), self.completed_by);
        }
        self.skip_to(end, out);
    }

    fn skip_to(&mut self, position: i64, out: OnChunk<'_>) {
        if position > self.next {
            out(Chunk::Gap(position.abs_diff(self.next)), self.completed_by);
            self.next = position;
        }
    }
}

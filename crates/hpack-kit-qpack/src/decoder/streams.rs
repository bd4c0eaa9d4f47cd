//! The streams whose section is unfinished: cut, blocked or refused.

use alloc::collections::{BTreeMap, BTreeSet};

use super::joiner::{Joiner, Stop};
use super::section::Section;
use crate::{Error, ErrorCode, ErrorKind};

/// How far a stream's section has been read.
#[derive(Clone, Default)]
pub(super) struct Progress {
    pub(super) section: Section,
    pub(super) joiner: Joiner,
    /// Set once the list is too large. The rest of the section is skipped.
    pub(super) refusal: Option<Stop>,
}

/// The insert count that a stream waits for, and its id.
type Wait = (u64, u64);

#[derive(Clone)]
pub(super) struct Streams {
    /// Each stream's progress, and the insert count that it has waited for, or 0.
    unfinished: BTreeMap<u64, (Progress, u64)>,
    blocked: BTreeSet<Wait>,
    /// These no longer count toward the limit (§2.2.1), and the caller has yet to be told of them.
    unblocked: BTreeSet<Wait>,
    max_blocked: u32,
}

impl Streams {
    #[inline]
    pub(super) const fn new(max_blocked: u32) -> Self {
        Self {
            unfinished: BTreeMap::new(),
            blocked: BTreeSet::new(),
            unblocked: BTreeSet::new(),
            max_blocked,
        }
    }

    pub(super) fn blocked_len(&self) -> usize {
        self.blocked.len()
    }

    #[inline]
    pub(super) fn is_unfinished(&self, stream_id: u64) -> bool {
        !self.unfinished.is_empty() && self.unfinished.contains_key(&stream_id)
    }

    /// Forgets a stream, and returns its progress.
    pub(super) fn take(&mut self, stream_id: u64) -> Progress {
        let Some((progress, awaited)) = self.unfinished.remove(&stream_id) else {
            return Progress::default();
        };
        self.blocked.remove(&(awaited, stream_id));
        self.unblocked.remove(&(awaited, stream_id));
        progress
    }

    /// Frees the last node of each tree, which it keeps even when it is empty.
    pub(super) fn release_excess(&mut self) {
        if self.unfinished.is_empty() {
            *self = Self::new(self.max_blocked);
        }
    }

    pub(super) fn keep(&mut self, stream_id: u64, progress: Progress) {
        self.unfinished.insert(stream_id, (progress, 0));
    }

    pub(super) fn block(
        &mut self,
        stream_id: u64,
        progress: Progress,
        required_insert_count: u64,
    ) -> Result<(), Error> {
        let limit = self.max_blocked.into();
        if self.blocked.len() as u64 >= limit {
            let code = ErrorCode::DecompressionFailed;
            return Err(Error::new(code, ErrorKind::TooManyBlockedStreams, 0, limit)); // §2.1.2
        }
        self.blocked.insert((required_insert_count, stream_id));
        self.unfinished
            .insert(stream_id, (progress, required_insert_count));
        Ok(())
    }

    #[inline]
    pub(super) fn unblock(&mut self, insert_count: u64) {
        while !self.blocked.is_empty()
            && let Some(&wait) = self.blocked.first()
            && wait.0 <= insert_count
        {
            self.blocked.remove(&wait);
            self.unblocked.insert(wait);
        }
    }

    #[inline]
    pub(super) fn next_unblocked(&mut self) -> Option<u64> {
        if self.unblocked.is_empty() {
            return None;
        }
        self.unblocked.pop_first().map(|(_, stream_id)| stream_id)
    }
}

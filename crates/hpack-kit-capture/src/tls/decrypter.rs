//! Decrypts the records of one direction.
//!
//! A tag proves both the key and the sequence number of a record. So when a record fails, the
//! keys that could come next are tried, and after a loss so are the numbers that it could have.
//! That one rule follows the handshake, a KeyUpdate, a gap and a secret that came late.

use std::mem;

use super::keys::{Content, Key};
use super::schedule::Stage;

/// A header and a tag.
const SHORTEST_RECORD: u64 = 21;
/// Each record pays for this many trials of its own length, which keeps the search linear.
const TRIALS_PER_RECORD: usize = 64;
/// A trial costs about as much as this many octets, beyond those of its record.
const TRIAL_OVERHEAD: usize = 256;
/// After this many failures with no gap between them the key is wrong, and the search stops.
const MAX_FAILURES: u32 = 256;

#[derive(Default)]
pub(super) struct Decrypter {
    key: Option<(Stage, Key)>,
    /// The sequence number after that of the last record that was decrypted.
    next: u64,
    unread: Unread,
    /// The octets that the search may still check.
    budget: usize,
    has_padding: bool,
}

/// What has passed since the last record that was decrypted.
#[derive(Default)]
struct Unread {
    octets: u64,
    records: u64,
    /// How many more records there may have been.
    doubtful_records: u64,
    /// How far from the expected number the search has come. The error in that number stays the
    /// same from one record to the next, so each record goes on where the last one stopped.
    distance: u64,
    failures: u32,
}

pub(super) struct Decrypted {
    pub(super) content: Content,
    pub(super) stage: Stage,
    /// Whether the records just before it were decrypted too.
    pub(super) follows_on: bool,
    /// The application data that may have been lost before it.
    pub(super) loss: Option<Loss>,
}

#[derive(Clone, Copy)]
pub(crate) struct Loss {
    /// No more than this was lost.
    pub(crate) octets: u64,
    /// Whether just that much was lost, unless a lost record was padded or held no data.
    pub(crate) is_likely_exact: bool,
}

impl Decrypter {
    pub(super) fn stage(&self) -> Option<Stage> {
        self.key.as_ref().map(|&(stage, _)| stage)
    }

    pub(super) fn held(&self) -> usize {
        self.key.as_ref().map_or(0, |_| Key::SIZE)
    }

    pub(super) fn unread_octets(&self) -> u64 {
        self.unread.octets
    }

    /// Passes over one record.
    pub(super) fn skip_record(&mut self, octets: u64) {
        self.unread.octets += octets;
        self.unread.records += 1;
    }

    /// Passes over an unknown number of records.
    pub(super) fn skip_unknown(&mut self, octets: u64) {
        self.unread.octets += octets;
        self.unread.doubtful_records += octets / SHORTEST_RECORD + 1;
        self.unread.failures = 0;
    }

    /// Decrypts a record if it has the key and the number that are expected, as nearly all do.
    pub(super) fn open_expected(&mut self, record: &[u8]) -> Option<Decrypted> {
        let sequence = self.next + self.unread.records;
        let content = self.key.as_ref()?.1.open(sequence, record)?;
        self.accept(None, sequence, content)
    }

    /// Tries the `later` keys and those after a KeyUpdate. If `may_search`, it also tries every
    /// number that the record could have, as far as the budget goes.
    pub(super) fn open_unexpected(
        &mut self,
        record: &[u8],
        mut later: Vec<(Stage, Key)>,
        may_search: bool,
    ) -> Option<Decrypted> {
        if let Some((stage @ Stage::Application(_), key)) = &self.key
            && let Some(first) = key.updated()
        {
            let second = (self.unread.octets > 0).then(|| first.updated()).flatten();
            later.extend([first].into_iter().chain(second).map(|key| (*stage, key)));
        }
        let open = |(index, (_, key)): (usize, &(Stage, Key))| {
            Some((Some(index), 0, key.open(0, record)?))
        };
        let found = later.iter().enumerate().find_map(open);
        let (index, sequence, content) =
            found.or_else(|| may_search.then(|| self.search(record, &later))?)?;
        let new_key = index.map(|index| later.swap_remove(index));
        self.accept(new_key, sequence, content)
    }

    /// Gives the key's index in `later` unless it is the current one, the number, and the content.
    fn search(
        &mut self,
        record: &[u8],
        later: &[(Stage, Key)],
    ) -> Option<(Option<usize>, u64, Content)> {
        let (unread, cost) = (&mut self.unread, record.len() + TRIAL_OVERHEAD);
        unread.failures = unread.failures.saturating_add(1);
        if unread.failures > MAX_FAILURES {
            return None;
        }
        self.budget = self.budget.saturating_add(TRIALS_PER_RECORD * cost);
        while unread.distance <= unread.doubtful_records.max(unread.records) {
            let distance = unread.distance;
            let above = (distance <= unread.doubtful_records).then_some(unread.records + distance);
            // A later key counts from 0, and may have come into use at any of the unread records.
            let below = unread.records.checked_sub(distance + 1);
            let current = self.key.as_ref().zip(above);
            let current = current.map(|((_, key), count)| (None, key, self.next + count));
            let others = later.iter().enumerate().flat_map(|(index, (_, key))| {
                let numbers = above.into_iter().chain(below);
                numbers.map(move |sequence| (Some(index), key, sequence))
            });
            // A step with nothing to try must cost something too.
            self.budget = self.budget.checked_sub(TRIAL_OVERHEAD)?;
            for (index, key, sequence) in current.into_iter().chain(others) {
                self.budget = self.budget.checked_sub(cost)?;
                if let Some(content) = key.open(sequence, record) {
                    return Some((index, sequence, content));
                }
            }
            unread.distance += 1;
        }
        unread.distance = 0;
        None
    }

    fn accept(
        &mut self,
        new_key: Option<(Stage, Key)>,
        sequence: u64,
        content: Content,
    ) -> Option<Decrypted> {
        let (unread, is_new) = (mem::take(&mut self.unread), new_key.is_some());
        let had_data_key = self.stage().is_some_and(|stage| stage != Stage::Handshake);
        if is_new {
            (self.key, self.next) = (new_key, 0);
        }
        let (stage, key) = self.key.as_ref()?;
        let missed = sequence - self.next;
        // In TLS 1.2, the first record under a key is the Finished message.
        let missed_data =
            *stage != Stage::Handshake && missed > u64::from(is_new && !key.is_tls13());
        let has_loss = missed_data || (is_new && had_data_key && unread.octets > 0);
        let overhead = missed.saturating_mul(key.overhead() as u64);
        self.has_padding |= content.is_padded;
        self.next = sequence + 1;
        Some(Decrypted {
            content,
            stage: *stage,
            follows_on: unread.octets == 0,
            loss: has_loss.then_some(Loss {
                octets: unread.octets.saturating_sub(overhead).max(1),
                is_likely_exact: !is_new && !self.has_padding,
            }),
        })
    }
}

//! Between the order in which QPACK's sections are decoded and the order of their streams.
//!
//! A story lists its cases in stream order, and their `encoder_stream`s make up that stream. A
//! section that was decoded before some instructions of an earlier case may need entries that they
//! evict, so its `decoded_at` says how much of the stream it is decoded after.

use std::collections::{BTreeMap, VecDeque};

use crate::Error;
use crate::limits::{Limit, Limits};
use crate::story::Case;

/// Takes cases as they are decoded, and gives them back in stream order.
pub struct StreamOrder {
    limits: Limits,
    /// By rank, each with the length of the encoder stream when it was decoded.
    held: BTreeMap<u64, (Case, u64)>,
    held_memory: usize,
    last_rank: u64,
    /// Whether the cases must carry the encoder stream. The last case then waits for its end.
    keeps_instructions: bool,
    /// The part of the encoder stream that no case has taken, and the length of the part before it.
    instructions: VecDeque<u8>,
    taken: u64,
}

impl StreamOrder {
    /// An order with no cases yet.
    pub fn new(limits: Limits, keeps_instructions: bool) -> Self {
        Self {
            limits,
            held: BTreeMap::new(),
            held_memory: 0,
            last_rank: 0,
            keeps_instructions,
            instructions: VecDeque::new(),
            taken: 0,
        }
    }

    /// Takes the next case that was decoded.
    pub fn push(&mut self, mut case: Case) -> Result<(), Error> {
        let instructions = case.encoder_stream.take().unwrap_or_default();
        if self.keeps_instructions {
            self.instructions.extend(instructions);
            let excess = "the instructions that wait for a section are larger than";
            let waiting = self.instructions.len();
            self.limits.check(Limit::Sections, waiting, excess)?;
        }
        if case.wire.is_none() {
            return Ok(());
        }
        let rank = case.rank();
        let rank = rank.unwrap_or(self.last_rank + self.held.len() as u64 + 1);
        if rank <= self.last_rank {
            let advice = Limit::Sections.advice();
            return Err(Error::Input(format!(
                "this section is too late for its place in stream order, since the later ones \
                 passed the limit on memory; {advice}"
            )));
        }
        self.held_memory += case.memory();
        let decoded_at = self.taken + self.instructions.len() as u64;
        self.held.insert(rank, (case, decoded_at));
        Ok(())
    }

    /// The next case, if no other can come before it or there is no room to wait for one.
    pub fn pop_ready(&mut self) -> Option<Case> {
        let (&rank, _) = self.held.first_key_value()?;
        let memory = self.held_memory + 2 * self.instructions.len();
        let is_full = memory > self.limits.get(Limit::Sections) as usize;
        let may_be_last = self.keeps_instructions && self.held.len() == 1;
        let is_ready = !may_be_last && (is_full || rank == self.last_rank + 1);
        is_ready.then(|| self.pop()).flatten()
    }

    /// The next case, once no more will be pushed.
    pub fn pop(&mut self) -> Option<Case> {
        let (rank, (mut case, decoded_at)) = self.held.pop_first()?;
        self.last_rank = rank;
        self.held_memory -= case.memory();
        let length = if self.held.is_empty() {
            self.instructions.len()
        } else {
            decoded_at.saturating_sub(self.taken) as usize
        };
        self.taken += length as u64;
        case.encoder_stream = Some(self.instructions.drain(..length).collect());
        case.decoded_at = (decoded_at < self.taken).then_some(decoded_at);
        Some(case)
    }
}

/// Undoes [`StreamOrder`]: sorts a story's cases by `decoded_at`, and cuts the encoder stream anew.
pub(crate) fn restore_decoding_order(mut cases: Vec<Case>) -> Vec<Case> {
    if cases.iter().all(|case| case.decoded_at.is_none()) {
        return cases;
    }
    let table_size = std::mem::take(&mut cases[0].header_table_size);
    let last_place = cases.last().and_then(|case| case.place);
    let mut stream = Vec::new();
    for case in &mut cases {
        stream.extend(case.encoder_stream.take().unwrap_or_default());
        let arrived = stream.len() as u64;
        case.decoded_at = Some(case.decoded_at.unwrap_or(arrived).min(arrived));
    }
    cases.sort_by_key(|case| case.decoded_at);
    cases[0].header_table_size.splice(..0, table_size);
    let mut start = 0;
    for case in &mut cases {
        let end = case.decoded_at.take().unwrap_or_default() as usize;
        case.encoder_stream = Some(stream[start..end].to_vec());
        start = end;
    }
    if start < stream.len() {
        cases.push(Case {
            encoder_stream: Some(stream.split_off(start)),
            place: last_place,
            ..Case::default()
        });
    }
    cases
}

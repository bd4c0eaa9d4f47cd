//! Puts QPACK's sections and instructions, as they arrive, in an order that decodes without waiting.

use std::collections::BTreeMap;

use hpack_kit::DEFAULT_MAX_LIST_SIZE;
use hpack_kit_qpack::{ErrorKind, Status};

use super::qpack::at_full_capacity;
use super::setup::Setup;
use crate::Error;
use crate::limits::{Limit, Limits};
use crate::story::{Blocking, Case, Place};

/// A case, after the number of its block.
type Numbered = (u64, Case);

/// Holds a section until its entries have come, and an instruction until it is whole.
///
/// It learns both from a decoder of its own. It reports none of that decoder's errors: what is bad
/// is passed on at once, for the caller's decoder to refuse.
pub struct Arrivals {
    /// `None` if the table is too large to follow, which the caller's decoder refuses too.
    scout: Option<hpack_kit_qpack::Decoder>,
    limits: Limits,
    waiting: BTreeMap<u64, Case>,
    waiting_memory: usize,
    /// The start of an instruction, and the offset in the scout's encoder stream at which it begins.
    unfinished: Vec<u8>,
    unfinished_offset: usize,
    /// The block and the place of the last instructions.
    last_instructions: (u64, Option<Place>),
    max_list_size: Option<u32>,
}

impl Arrivals {
    /// The start of a connection.
    pub fn new(setup: Setup) -> Self {
        let (mut scout, length) = at_full_capacity(setup.table_size, setup.blocked_streams);
        // This makes it skip all of a section but the prefix.
        scout.set_max_list_size(0);
        let fits = setup.limits.check_table(setup.table_size as usize).is_ok();
        Self {
            scout: fits.then_some(scout),
            limits: setup.limits,
            waiting: BTreeMap::new(),
            waiting_memory: 0,
            unfinished: Vec::new(),
            unfinished_offset: length,
            last_instructions: (0, None),
            max_list_size: None,
        }
    }

    /// Takes the next case, and gives those that can be decoded now. The first of them carries the
    /// new instructions and table size.
    pub fn push(&mut self, block: u64, mut case: Case) -> Result<Vec<Numbered>, Error> {
        // A list limit holds from its case on, whichever case is decoded before which.
        self.max_list_size = case.max_header_list_size.or(self.max_list_size);
        case.max_header_list_size = self.max_list_size;
        let instructions = self.whole_instructions(block, &mut case);
        let (table_size, place) = (std::mem::take(&mut case.header_table_size), case.place);
        let mut ready = self.resume();
        if case.wire.is_some() && self.must_wait(block, &mut case) {
            self.waiting_memory += case.memory();
            self.waiting.insert(block, case);
        } else if ready.is_empty() || !has_only_instructions(&case) {
            ready.push((block, case));
        }
        let excess = "the sections that wait for their entries are larger than";
        let memory = self.waiting_memory + self.unfinished.len();
        self.limits.check(Limit::Sections, memory, excess)?;
        if ready.is_empty() && !(instructions.is_empty() && table_size.is_empty()) {
            ready.push((block, between_blocks(Vec::new(), place)));
        }
        if let Some((_, first)) = ready.first_mut() {
            first.header_table_size = table_size;
            if !instructions.is_empty() {
                first.encoder_stream = Some(instructions);
            }
        }
        Ok(ready)
    }

    /// Gives what is unfinished or still blocked when the input ends.
    pub fn finish(self) -> Vec<Numbered> {
        let (block, place) = self.last_instructions;
        let unfinished = Some(self.unfinished).filter(|octets| !octets.is_empty());
        let unfinished = unfinished.map(|octets| (block, between_blocks(octets, place)));
        unfinished.into_iter().chain(self.waiting).collect()
    }

    /// Takes a case's part of the encoder stream, and gives the instructions that end in it.
    fn whole_instructions(&mut self, block: u64, case: &mut Case) -> Vec<u8> {
        let octets = case.encoder_stream.as_mut().map(std::mem::take);
        let (octets, Some(scout)) = (octets.as_deref().unwrap_or_default(), &mut self.scout) else {
            return octets.unwrap_or_default();
        };
        if !octets.is_empty() {
            self.last_instructions = (block, case.place);
        }
        self.unfinished.extend(octets);
        let mut end = self.unfinished_offset;
        let outcome = scout.trace_encoder_stream(octets, |step| end = step.octets.end);
        let whole = match outcome {
            Ok(()) => end - self.unfinished_offset,
            Err(_) => self.unfinished.len(),
        };
        self.unfinished_offset = end;
        self.unfinished.drain(..whole).collect()
    }

    /// Takes the sections whose entries have come.
    fn resume(&mut self) -> Vec<Numbered> {
        let mut resumed = Vec::new();
        while let Some(scout) = &mut self.scout
            && let Some(block) = scout.next_unblocked()
            && let Some(mut case) = self.waiting.remove(&block)
        {
            // The scout only tells when to decode. The story's own decoder reports any error.
            let _ = scout.cancel_stream(block);
            scout.write_decoder_stream(&mut Vec::new());
            self.waiting_memory -= case.memory();
            case.blocking = Some(Blocking::Resumed);
            if self.max_list_size.is_some() {
                case.max_header_list_size
                    .get_or_insert(DEFAULT_MAX_LIST_SIZE);
            }
            resumed.push((block, case));
        }
        resumed.sort_by_key(|&(block, _)| block);
        resumed
    }

    fn must_wait(&mut self, block: u64, case: &mut Case) -> bool {
        // Hex has no encoder stream to wait for.
        let Some(scout) = self.scout.as_mut().filter(|_| case.rank().is_some()) else {
            return false;
        };
        let status = scout.decode(block, case.wire.as_deref().unwrap_or_default(), |_| ());
        scout.write_decoder_stream(&mut Vec::new());
        if status.is_err_and(|error| error.kind() == ErrorKind::TooManyBlockedStreams) {
            case.blocking = Some(Blocking::Refused);
        }
        status == Ok(Status::Blocked)
    }
}

/// Whether nothing is lost if another case takes its instructions.
fn has_only_instructions(case: &Case) -> bool {
    case.is_between_blocks() && case.table.is_none() && case.error.is_none()
}

fn between_blocks(instructions: Vec<u8>, place: Option<Place>) -> Case {
    Case {
        encoder_stream: Some(instructions),
        place,
        ..Case::default()
    }
}

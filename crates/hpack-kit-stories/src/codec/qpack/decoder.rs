//! QPACK's receiving end. It takes whole instructions, and sections whose entries have come:
//! [`Arrivals`](crate::codec::Arrivals) puts other input into that form.

use hpack_kit::DEFAULT_MAX_LIST_SIZE;
use hpack_kit_qpack::{Error, Status, StepKind};

use super::report;
use crate::codec::ends::{self, End, Entries, OnField, OnTrace};
use crate::codec::refusal::Refusal;
use crate::codec::setup::Setup;
use crate::codec::step::Traced;
use crate::quoting::count;

/// The default bound on a section, as in RFC 7541's decoder: this, or four times the list limit.
const LEAST_MAX_BLOCK_SIZE: u32 = 16 << 20;
const ASSUMED_CAPACITY: &str = "an encoder inserts without setting the table's capacity. It is \
    taken to be the maximum, as in the offline format; in HTTP/3 it is 0, and the insertion an error";

/// Makes a decoder whose table starts at its maximum capacity, since many encoders of recorded
/// traffic take that for granted. It also gives the length of the instruction that this took.
pub(in crate::codec) fn at_full_capacity(
    capacity: u32,
    blocked_streams: u32,
) -> (hpack_kit_qpack::Decoder, usize) {
    let mut decoder = hpack_kit_qpack::Decoder::new(capacity, blocked_streams);
    let mut set_capacity = Vec::new();
    hpack_kit::integer::encode(capacity.into(), 5, 0x20, &mut set_capacity); // RFC 9204 §4.3.1
    decoder
        .read_encoder_stream(&set_capacity)
        .expect("the maximum capacity is allowed");
    (decoder, set_capacity.len())
}

pub(in crate::codec) struct Decoder {
    decoder: hpack_kit_qpack::Decoder,
    next_stream: u64,
    /// The octets that `decoder` has read of the encoder stream, from which it counts offsets.
    instruction_octets: usize,
    /// How many of those are our own first instruction, and so not in the input.
    added_octets: usize,
    max_capacity: u32,
    /// Whether the encoder's first instruction set the capacity, once there is one.
    has_set_capacity: Option<bool>,
    max_list_size: u32,
    max_block_size: Option<u32>,
    failure: Option<Refusal>,
}

impl Decoder {
    pub(in crate::codec) fn new(setup: Setup) -> Self {
        // A section that blocks is refused, so there is never a second.
        let (decoder, instruction_octets) = at_full_capacity(setup.table_size, 1);
        Self {
            decoder,
            next_stream: 0,
            instruction_octets,
            added_octets: instruction_octets,
            max_capacity: setup.table_size,
            has_set_capacity: None,
            max_list_size: DEFAULT_MAX_LIST_SIZE,
            max_block_size: None,
            failure: None,
        }
    }

    /// Runs `read` unless an earlier error was final, and keeps its error if that is.
    fn guard(
        &mut self,
        read: impl FnOnce(&mut Self) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        if self.failure.is_some() {
            return Err(Refusal::new("failed", "the connection failed earlier"));
        }
        let outcome = read(self);
        self.failure = outcome.clone().err().filter(|refusal| refusal.is_fatal);
        outcome
    }

    /// `read` gives the section to the library, on the stream that it is told.
    fn read_section(
        &mut self,
        section: &[u8],
        read: impl FnOnce(&mut hpack_kit_qpack::Decoder, u64) -> Result<Status, Error>,
    ) -> Result<(), Refusal> {
        self.guard(|this| {
            let default = LEAST_MAX_BLOCK_SIZE.max(this.max_list_size.saturating_mul(4));
            let (length, limit) = (section.len(), this.max_block_size.unwrap_or(default));
            if length > limit as usize {
                let cause = format!("a section of {length} octets passes the limit of {limit}");
                return Err(Refusal::new("block-too-large", cause));
            }
            let stream = this.next_stream;
            this.next_stream += 1;
            match read(&mut this.decoder, stream).map_err(report::refusal)? {
                Status::Read => Ok(()),
                Status::Blocked => Err(this.blocked(stream, section)),
            }
        })
    }

    fn blocked(&mut self, stream: u64, section: &[u8]) -> Refusal {
        let mut required = 0;
        // Read afresh, the section is blocked again and reports its prefix.
        let _ = self.decoder.cancel_stream(stream);
        let _ = self.decoder.trace(self.next_stream, section, |step| {
            if let StepKind::RequiredInsertCount(count) = step.kind {
                required = count;
            }
        });
        let (required, found) = (count(required, "insertion"), self.decoder.insert_count());
        let cause =
            format!("the section is blocked: it needs {required}, and the table has had {found}");
        Refusal::new("blocked", cause)
    }

    fn read_instructions(&mut self, octets: &[u8], report: OnTrace<'_>) -> Result<(), Refusal> {
        let (start, mut whole) = (self.instruction_octets, 0);
        let mut entries = self.decoder.table().len();
        self.instruction_octets += octets.len();
        let outcome = self.decoder.trace_encoder_stream(octets, |step| {
            self.has_set_capacity
                .get_or_insert(step.kind == StepKind::SetCapacity);
            whole = step.octets.end - start;
            report(Traced::Step(report::step(
                step,
                octets,
                start,
                &mut entries,
            )));
        });
        let part = report::Instructions {
            octets,
            start: start - self.added_octets,
        };
        if let Err(error) = outcome {
            let offset = (error.offset() as usize).saturating_sub(start);
            return Err(part.refuse(error, offset, self.max_capacity));
        }
        if whole < octets.len() {
            return Err(part.truncated(whole));
        }
        Ok(())
    }
}

impl End for Decoder {
    fn set_allowed_table_size(&mut self, _: u32) {}
    fn entries(&self) -> Entries<'_> {
        super::entries(self.decoder.table())
    }
    fn table_size(&self) -> u64 {
        self.decoder.table().size().into()
    }
    fn take_side_stream(&mut self) -> Vec<u8> {
        let mut octets = Vec::new();
        self.decoder.write_decoder_stream(&mut octets);
        octets
    }
    fn read_side_stream(&mut self, octets: &[u8]) -> Result<(), Refusal> {
        ends::Decoder::trace_side_stream(self, octets, &mut |_| ())
    }
}

impl ends::Decoder for Decoder {
    fn set_max_list_size(&mut self, size: u32) {
        self.max_list_size = size;
        self.decoder.set_max_list_size(size);
    }
    fn set_max_block_size(&mut self, size: u32) {
        self.max_block_size = Some(size);
    }
    fn decode_each(&mut self, block: &[u8], on_field: OnField<'_>) -> Result<(), Refusal> {
        self.read_section(block, |decoder, id| decoder.decode(id, block, on_field))
    }
    fn trace(&mut self, block: &[u8], report: OnTrace<'_>) -> Result<(), Refusal> {
        let mut entries = self.decoder.table().len();
        self.read_section(block, |decoder, id| {
            decoder.trace(id, block, |step| {
                if let Some(field) = step.field {
                    report(Traced::Field(field.into()));
                }
                report(Traced::Step(report::step(step, block, 0, &mut entries)));
            })
        })
    }
    fn trace_side_stream(&mut self, octets: &[u8], report: OnTrace<'_>) -> Result<(), Refusal> {
        self.guard(|this| this.read_instructions(octets, report))
    }
    fn failure(&self) -> Option<Refusal> {
        self.failure.clone()
    }
    fn leniency(&self) -> Option<&'static str> {
        (self.has_set_capacity == Some(false)).then_some(ASSUMED_CAPACITY)
    }
    fn evicted_entries(&self) -> usize {
        self.decoder.insert_count() as usize - self.decoder.table().len()
    }
}

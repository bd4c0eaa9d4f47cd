//! Records what a decoder does with each block, up to a limit on what is shown.

use std::collections::VecDeque;

use hpack_kit::PartialField;
use hpack_kit_stories::codec::{self, Format, Kind, Receiver, Setup, Traced};
use hpack_kit_stories::limits::Limit;
use hpack_kit_stories::story::{Blocking, Case, OwnedPartialField, Place};

use super::explanation::{Entry, Explanation, Literal, Step, Table};

const MAX_STEPS: usize = 50_000;
/// All that a table of 64 KiB can hold.
const MAX_ENTRIES: usize = 2048;
const MAX_TABLE_OCTETS: u64 = 1 << 20;
/// HeaderDiff's table size leaves names out, so thousands of entries can share a huge one.
const MAX_UNCOUNTED_NAME: usize = 256;

pub(super) struct Recorder {
    receiver: Receiver,
    setup: Setup,
    copy: TableCopy,
    is_first_block: bool,
}

/// A copy of the table, which names the entries that a step evicts or replaces.
#[derive(Default)]
struct TableCopy {
    /// Oldest first.
    entries: VecDeque<Option<OwnedPartialField>>,
    evicted: usize,
}

impl Recorder {
    pub(super) fn new(receiver: Receiver, setup: Setup) -> Self {
        Self {
            receiver,
            setup,
            copy: TableCopy::default(),
            is_first_block: true,
        }
    }

    /// Decodes `wire`, after the settings and the instructions of its `case`.
    pub(super) fn explain(&mut self, case: Case, wire: Option<Vec<u8>>) -> Explanation {
        self.receiver.prepare(&case);
        let is_new = self.is_first_block || !case.header_table_size.is_empty();
        self.is_first_block &= wire.is_none();
        if is_new {
            self.copy_table();
        }
        let mut explanation = self.trace(case, wire);
        let lost_track = explanation.omitted_steps > 0 || explanation.error.is_some();
        if lost_track {
            self.copy_table();
        }
        if !matches!(&explanation.error, Some(error) if error.is_fatal) {
            let mut steps = explanation.instructions.iter().chain(&explanation.steps);
            let is_changed = is_new || lost_track || steps.any(Step::changes_table);
            explanation.table = Some(self.table(!is_changed));
            explanation.reference_set = self.receiver.decoder().reference_set();
        }
        explanation
    }

    fn trace(&mut self, case: Case, wire: Option<Vec<u8>>) -> Explanation {
        let format = self.setup.format;
        let mut explanation = Explanation {
            format,
            stream: wire.as_ref().and(case.place).and_then(Place::stream),
            was_blocked: case.blocking == Some(Blocking::Resumed),
            ..Explanation::default()
        };
        // Enough to remove the whole table from a reference set, and to send the largest list twice.
        let cap = self.setup.limits.get(Limit::List);
        let list_limit = self.receiver.max_list_size().min(cap);
        let mut room = 2 * u64::from(list_limit) + self.receiver.decoder().table_size();
        let mut on_step = |step: codec::Step<'_>| {
            if step.kind == Kind::Count && Some(step.block) != wire.as_deref() {
                explanation.inflated = step.block.to_vec();
            }
            let cost = step.field.map_or(0, text_length);
            let steps = match step.kind {
                Kind::SetCapacity | Kind::Insert | Kind::Duplicate => &mut explanation.instructions,
                _ => &mut explanation.steps,
            };
            let is_full = explanation.omitted_steps > 0 || steps.len() == MAX_STEPS;
            if is_full || step.is_past_list_limit() || cost > room {
                explanation.omitted_steps += 1;
                return;
            }
            room -= cost;
            let mut recorded = Step::new(&step);
            recorded.follow(&step, &mut self.copy, format);
            steps.push(recorded);
        };
        let mut headers = Vec::new();
        let report = &mut |traced: Traced<'_>| match traced {
            Traced::Step(step) => on_step(step),
            Traced::Field(field) => headers.push(field.into()),
        };
        let mut outcome = self.receiver.trace_side_stream(&case, report);
        if let (Ok(()), Some(wire)) = (&outcome, &wire) {
            outcome = self.receiver.trace(wire, report);
            explanation.headers = outcome.is_ok().then_some(headers);
        }
        explanation.encoder_stream = case.encoder_stream.unwrap_or_default();
        explanation.wire = wire;
        explanation.error = outcome.err();
        explanation
    }

    fn copy_table(&mut self) {
        let copy = |entry| copy_of(entry, self.setup.format);
        self.copy = TableCopy {
            entries: self.receiver.decoder().entries().map(copy).collect(),
            evicted: self.receiver.decoder().evicted_entries(),
        };
        if self.setup.format.is_newest_first() {
            self.copy.entries.make_contiguous().reverse();
        }
    }

    fn table(&self, is_unchanged: bool) -> Table {
        let mut listed_octets = 0;
        let has_room = |entry: &PartialField<'_>| {
            let before = listed_octets;
            listed_octets += text_length(*entry);
            before < MAX_TABLE_OCTETS
        };
        let all = self.receiver.decoder().entries();
        let listed = all.take(MAX_ENTRIES).take_while(has_room);
        let entries: Vec<_> = listed.map(Into::into).collect();
        Table {
            first_index: self.setup.format.first_index(self.copy.evicted),
            omitted_entries: self.copy.entries.len().saturating_sub(entries.len()),
            entries,
            size: self.receiver.decoder().table_size(),
            is_unchanged,
        }
    }
}

fn text_length(field: PartialField<'_>) -> u64 {
    let length = |text: Option<&[u8]>| text.map_or(0, <[u8]>::len);
    (length(field.name()) + length(field.value())) as u64
}

fn copy_of(entry: PartialField<'_>, format: Format) -> Option<OwnedPartialField> {
    let is_costly = format == Format::HeaderDiff && entry.name()?.len() > MAX_UNCOUNTED_NAME;
    (!is_costly).then(|| entry.into())
}

impl Step {
    fn new(step: &codec::Step<'_>) -> Self {
        let wire = step.block[step.octets.clone()].to_vec();
        let mut leading_bits = format!("{:08b}", wire.first().unwrap_or(&0));
        leading_bits.truncate(8 - usize::from(step.prefix_bits));
        let literal = |string: usize, text: Option<&[u8]>, shared: usize| {
            let (octets, huffman) = step.strings[string].clone()?;
            Some(Literal {
                offset: octets.start,
                length: octets.len(),
                huffman,
                decoded_length: text?.len() - shared,
            })
        };
        let name = literal(0, step.field.and_then(|field| field.name()), 0);
        let shared = step.shared_prefix.unwrap_or(0);
        Self {
            offset: step.octets.start,
            wire,
            kind: step.kind,
            leading_bits,
            number: (name.is_none() && step.kind != Kind::EmptyReferenceSet).then_some(step.number),
            reference: step.reference,
            resolved: step.resolved,
            name,
            value: literal(1, step.field.and_then(|field| field.value()), shared),
            shared_prefix: step.shared_prefix,
            field: step.field.map(Into::into),
            target: step.replaced,
            inserted: None,
            replaced: None,
            evicted: Vec::new(),
        }
    }

    /// Does to `copy` what the decoder says that it did to its table, and notes what went.
    fn follow(&mut self, step: &codec::Step<'_>, copy: &mut TableCopy, format: Format) {
        copy.evicted += step.evicted;
        let entries = &mut copy.entries;
        let evicted = entries.drain(..step.evicted.min(entries.len()));
        self.evicted = evicted.flatten().collect();
        let Some(field) = step.field.filter(|_| step.is_stored) else {
            return;
        };
        let field = copy_of(field, format);
        let Some(index) = step.replaced else {
            let position = if format.is_newest_first() {
                0
            } else {
                entries.len()
            };
            self.inserted = Some(format.first_index(copy.evicted) + position);
            return entries.push_back(field);
        };
        let position = index.checked_sub(step.evicted);
        self.inserted = Some(position.unwrap_or(0));
        match position.and_then(|position| entries.get_mut(position)) {
            Some(entry) => {
                let field = std::mem::replace(entry, field);
                self.replaced = Some(Entry { index, field });
            }
            // The entry to replace was evicted, so the new one goes first.
            None => entries.push_front(field),
        }
    }

    fn changes_table(&self) -> bool {
        self.inserted.is_some() || !self.evicted.is_empty()
    }
}

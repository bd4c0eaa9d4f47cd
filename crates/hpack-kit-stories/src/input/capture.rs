//! A capture as stories, one for each direction of each connection.

use std::collections::BTreeMap;
use std::io::Read;

use hpack_kit_capture::{self as capture, Block, Events, SeenField, Side};

use super::event::{Event, Sink, deliver};
use crate::Error;
use crate::limits::{Limit, Limits, list_size, with_advice};
use crate::quoting::count;
use crate::story::{Captured, Case, Context, Story, never_indexed_positions};

pub(super) fn read(
    source: &mut dyn Read,
    limits: Limits,
    key_log: Option<capture::KeyLog>,
    sink: Sink<'_>,
) -> Result<(), Error> {
    let options = limits.for_capture(limits.changed(Limit::List), key_log);
    let events = Events::new(source, &options).map_err(Error::input)?;
    read_events(events, limits, sink)
}

/// Reads named files as one capture, whose connections go on from each file to the next.
pub fn read_rotated(
    files: Vec<(String, impl Read)>,
    limits: Limits,
    key_log: Option<capture::KeyLog>,
    sink: Sink<'_>,
) -> Result<(), Error> {
    let options = limits.for_capture(limits.changed(Limit::List), key_log);
    read_events(Events::rotated(files, &options), limits, sink)
}

/// Holds each connection's lists until it closes, since stories cannot interleave.
fn read_events(mut events: Events<impl Read>, limits: Limits, sink: Sink<'_>) -> Result<(), Error> {
    let mut stories = Stories::default();
    for event in &mut events {
        match event.map_err(|problem| Error::Input(with_advice(problem)))? {
            capture::Event::Block(block) => stories.add(&block),
            capture::Event::Note(problem) | capture::Event::Fault(problem) => {
                sink(Event::Note(with_advice(problem)))?;
            }
            capture::Event::Closed { connection, .. } => stories.release(connection, sink)?,
            _ => {}
        }
        let excess = "the capture's header lists are larger than";
        if let Err(error) = limits.check(Limit::Capture, stories.held, excess) {
            while let Some(&(connection, _)) = stories.open.keys().next() {
                stories.release(connection, sink)?;
            }
            return Err(error);
        }
    }
    let unknown = (stories.unknown_fields > 0).then(|| {
        format!(
            "left out {}",
            count(stories.unknown_fields, "unknown field")
        )
    });
    let notes = events.omissions().map(with_advice).chain(unknown);
    notes.map(Event::Note).try_for_each(sink)
}

#[derive(Default)]
struct Stories {
    open: BTreeMap<(u64, Side), Story>,
    held: usize,
    unknown_fields: u64,
}

impl Stories {
    fn add(&mut self, block: &Block) {
        let known = block.fields.iter().filter_map(SeenField::known);
        let known: Vec<_> = known.cloned().collect();
        let unknown_fields = (block.fields.len() - known.len()) as u64;
        self.unknown_fields += unknown_fields;
        let octets = block.wire_len as u64;
        let case = Case {
            captured: Some(Captured {
                octets,
                unknown_fields,
            }),
            never_indexed: Some(never_indexed_positions(&known)),
            headers: Some(known),
            ..Case::default()
        };
        self.held += cost(&case);
        let (connection, side) = (block.connection, block.from);
        let context = match side {
            Side::Client => Some(Context::Request),
            Side::Server => Some(Context::Response),
            Side::Unknown => None,
        };
        let start = || Story::new(Some(format!("connection {connection}, {side}")), context);
        let story = self.open.entry((connection, side)).or_insert_with(start);
        story.cases.push(case);
    }

    fn release(&mut self, connection: u64, sink: Sink<'_>) -> Result<(), Error> {
        for side in [Side::Client, Side::Server, Side::Unknown] {
            if let Some(story) = self.open.remove(&(connection, side)) {
                self.held -= story.cases.iter().map(cost).sum::<usize>();
                deliver(story, sink)?;
            }
        }
        Ok(())
    }
}

fn cost(case: &Case) -> usize {
    size_of::<Case>() + list_size(case.headers.as_deref().unwrap_or_default())
}

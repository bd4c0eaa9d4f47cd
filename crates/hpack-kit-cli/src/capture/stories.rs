//! A capture as stories, one for each direction of each connection.

use std::collections::BTreeMap;
use std::io::Read;

use super::{Block, Bounds, Event, SeenField, Side};
use crate::Error;
use crate::console::count;
use crate::input::{self, Sink};
use crate::limits::{Limit, Limits, list_size};
use crate::story::{Case, Context, Settings};

/// Holds each connection's lists until it closes, since stories cannot interleave.
pub(crate) fn read(source: &mut dyn Read, limits: Limits, sink: Sink<'_>) -> Result<(), Error> {
    let mut stories = Stories::default();
    let bounds = Bounds {
        limits,
        max_list_size: limits.changed(Limit::List),
    };
    let (summary, outcome) = super::read(source, bounds, &mut |event| match event {
        Event::Block(block) => {
            stories.add(&block);
            limits.check(
                Limit::Capture,
                stories.held,
                "the capture's header lists are larger than",
            )
        }
        Event::Note(note) | Event::Fault(note) => sink(input::Event::Note(note)),
        Event::Closed(connection) => stories.release(connection, sink),
    });
    let unknown = (stories.unknown_fields > 0).then(|| {
        format!(
            "left out {}",
            count(stories.unknown_fields, "unknown field", "unknown fields")
        )
    });
    let mut notes = summary.omissions().into_iter().chain(unknown);
    outcome.and(notes.try_for_each(|note| sink(input::Event::Note(note))))
}

#[derive(Default)]
struct Stories {
    open: BTreeMap<(u64, Side), Vec<Case>>,
    held: usize,
    unknown_fields: u64,
}

impl Stories {
    fn add(&mut self, block: &Block) {
        let known: Vec<_> = block
            .fields
            .iter()
            .filter_map(SeenField::known)
            .cloned()
            .collect();
        self.unknown_fields += (block.fields.len() - known.len()) as u64;
        let case = Case {
            never_indexed: Some(crate::story::never_indexed_positions(&known)),
            headers: Some(known),
            ..Case::default()
        };
        self.held += cost(&case);
        self.open
            .entry((block.connection, block.from))
            .or_default()
            .push(case);
    }

    fn release(&mut self, connection: u64, sink: Sink<'_>) -> Result<(), Error> {
        for (side, context) in [
            (Side::Client, Some(Context::Request)),
            (Side::Server, Some(Context::Response)),
            (Side::Unknown, None),
        ] {
            let Some(cases) = self.open.remove(&(connection, side)) else {
                continue;
            };
            sink(input::Event::Story(Settings {
                description: Some(format!("connection {connection}, {side}")),
                context,
                ..Settings::default()
            }))?;
            for case in cases {
                self.held -= cost(&case);
                sink(input::Event::Case(case))?;
            }
        }
        Ok(())
    }
}

fn cost(case: &Case) -> usize {
    size_of::<Case>() + list_size(case.headers.as_deref().unwrap_or_default())
}

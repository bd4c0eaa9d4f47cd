//! Decoding into and encoding from the `http` crate's types, beside the h2 crate's codec.

mod h2;
mod side;
mod traffic;

use std::cell::Cell;
use std::fmt;
use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use bytes::BytesMut;
use hpack_kit_testkit::counting::{Counting, allocations_in};

use self::h2::H2;
use crate::contender::Direction;
use crate::table::Table;
use crate::timing::{Budget, Pass, take_turns};
use crate::traffic::Story;
use side::{HpackKit, Kind, Message, Side};
use traffic::Connection;

#[global_allocator]
static ALLOCATOR: Counting<false> = Counting;

/// Times and allocations per field, for each kind of message.
pub struct Report(Table);

impl Report {
    /// Measures the requests and the responses of `stories`, and model-made gRPC traffic. Only the
    /// rows whose label contains `filter` are measured.
    pub fn measure(stories: &[Story], filter: &str, budget: Budget) -> Result<Self> {
        let given = stories
            .iter()
            .map(|story| Connection::new(&story.origin, &story.lists))
            .collect::<Result<Vec<_>>>()?;
        let (responses, requests) = given
            .into_iter()
            .filter(|connection| connection.story.fields().next().is_some())
            .partition(|connection| connection.story.holds_responses());
        let cases: [(_, Vec<_>); 5] = [
            ("requests", requests),
            ("responses", responses),
            ("gRPC calls, steady", vec![traffic::grpc_calls(false)?]),
            ("gRPC calls, traced", vec![traffic::grpc_calls(true)?]),
            ("gRPC replies", vec![traffic::grpc_replies()?]),
        ];
        for connection in cases.iter().flat_map(|(_, connections)| connections) {
            check::<HpackKit, H2>(connection)?;
            check::<H2, HpackKit>(connection)?;
        }
        let titles = ["Case", "Fields", "ns", "h2", "Speed", "Allocations", "h2"];
        let mut table = Table::new(&titles);
        for (verb, direction) in [("decode", Direction::Decode), ("encode", Direction::Encode)] {
            for (case, connections) in &cases {
                let label = format!("{verb} {case}");
                if label.contains(filter) && !connections.is_empty() {
                    table.push(row(label, direction, connections, budget)?);
                }
            }
        }
        Ok(Self(table))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// `Reader` must get the connection's messages both from nghttp2's blocks and from `Writer`'s.
///
/// Cookies are compared joined. In a timed pass hpack-kit joins them and h2 is spared that work.
fn check<Reader: Side, Writer: Side>(connection: &Connection) -> Result<()> {
    let origin = &connection.story.origin;
    let (mut encode, mut written) = (Writer::encoder(), Vec::new());
    for message in &connection.messages {
        encode(message.clone(), Some(&mut written))
            .with_context(|| format!("{origin}: {} cannot encode it", Writer::NAME))?;
    }
    for (writer, blocks) in [
        ("nghttp2", &connection.story.blocks),
        (Writer::NAME, &written),
    ] {
        let mut decode = Reader::decoder();
        for (number, (kind, mut block)) in connection.frames(blocks).into_iter().enumerate() {
            let fault = || {
                format!(
                    "{origin}: {} misreads {writer}'s block {number}",
                    Reader::NAME
                )
            };
            let message = decode(kind, &mut block).with_context(fault)?;
            let expected = connection.messages[number].clone().with_cookies_joined();
            ensure!(message.with_cookies_joined() == expected, fault());
        }
    }
    Ok(())
}

fn row(
    label: String,
    direction: Direction,
    connections: &[Connection],
    budget: Budget,
) -> Result<[String; 7]> {
    let stories = connections.iter().map(|connection| &connection.story);
    let fields = stories.flat_map(Story::fields).count();
    let allocations = [Cell::new(0), Cell::new(0)];
    let mut passes = [
        pass::<HpackKit>(direction, connections, &allocations[0]),
        pass::<H2>(direction, connections, &allocations[1]),
    ];
    let samples = take_turns(&mut passes, budget)?;
    let time = |side: usize| format!("{:.1}", samples[side].nanoseconds_per_field(fields));
    let allocated = |side: usize| format!("{:.2}", allocations[side].get() as f64 / fields as f64);
    Ok([
        label,
        fields.to_string(),
        time(0),
        time(1),
        format!("{:.2}", samples[0].speed_against(&samples[1])),
        allocated(0),
        allocated(1),
    ])
}

/// h2 consumes its input, so both sides get a fresh copy of each connection's, which is not timed.
/// Each pass leaves the number of its timed allocations in `allocated`.
fn pass<'a, S: Side>(
    direction: Direction,
    connections: &'a [Connection],
    allocated: &'a Cell<usize>,
) -> Pass<'a> {
    let timed = move |run: &mut dyn FnMut() -> Result<()>| {
        let mut elapsed = Ok(Duration::ZERO);
        let count = allocations_in(|| {
            let start = Instant::now();
            elapsed = run().map(|()| start.elapsed());
        });
        allocated.set(allocated.get() + count);
        elapsed
    };
    let play = move |connection: &Connection| match direction {
        Direction::Decode => {
            let mut frames = connection.frames(&connection.story.blocks);
            timed(&mut || decode_messages::<S>(&mut frames))
        }
        Direction::Encode => {
            let mut messages = connection.messages.clone();
            timed(&mut || encode_messages::<S>(&mut messages))
        }
    };
    Box::new(move || {
        allocated.set(0);
        connections.iter().map(play).sum::<Result<Duration>>()
    })
}

// The next two are never inlined, so that a profiler can select them by name.

#[inline(never)]
fn decode_messages<S: Side>(frames: &mut [(Kind, BytesMut)]) -> Result<()> {
    let mut decode = S::decoder();
    for (kind, block) in frames {
        black_box(&decode(*kind, block)?);
    }
    Ok(())
}

#[inline(never)]
fn encode_messages<S: Side>(messages: &mut Vec<Message>) -> Result<()> {
    let mut encode = S::encoder();
    messages
        .drain(..)
        .try_for_each(|message| encode(message, None))
}

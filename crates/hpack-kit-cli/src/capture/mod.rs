//! The header blocks in a packet capture, or in the raw octets of one direction.
//!
//! Each layer feeds the next: `container`, `packet`, `flows` with `tcp`, `framing` with `sync`,
//! and `connection` with `blocks`. What they find leaves through `report`.

mod blocks;
mod connection;
mod container;
mod flows;
mod frame;
mod framing;
mod packet;
mod report;
mod stories;
mod summary;
mod sync;
mod tcp;

use std::io::{ErrorKind, Read};

use crate::Error;
use crate::limits::Limits;
use connection::Connection;
use flows::Flows;
use report::Report;
use tcp::Chunk;

pub use blocks::SeenField;
pub use report::{Block, Event, Opener, Side};
pub(crate) use stories::read as read_stories;
pub(crate) use summary::Summary;

pub(crate) use container::MAGICS;

pub(crate) const USE_INSPECT: &str = "this is a packet capture, which `hpack-kit inspect` reads";

/// Takes the events of a capture. An error stops the reading.
type Sink<'a> = &'a mut dyn FnMut(Event) -> Result<(), Error>;

/// What the user allows a capture to cost.
#[derive(Clone, Copy, Default)]
pub(crate) struct Bounds {
    pub(crate) limits: Limits,
    pub(crate) max_list_size: Option<u32>,
}

/// Gives every event of an input, and the error that ended it if one did.
pub fn collect_events(source: &mut dyn Read) -> (Vec<Event>, Result<(), Error>) {
    let mut events = Vec::new();
    let (_, outcome) = read(source, Bounds::default(), &mut |event| {
        events.push(event);
        Ok(())
    });
    (events, outcome)
}

/// Reads an input to its end or its first error. All that came before an error is delivered.
pub(crate) fn read(
    source: &mut dyn Read,
    bounds: Bounds,
    sink: Sink<'_>,
) -> (Summary, Result<(), Error>) {
    let mut report = Report::default();
    let outcome = sniff(source).and_then(|(is_capture, mut source)| {
        if is_capture {
            read_packets(&mut source, bounds, &mut report, sink)
        } else {
            read_raw(&mut source, bounds, &mut report, sink)
        }
    });
    let delivered = report.deliver(sink);
    (report.summary, outcome.and(delivered))
}

/// Tells whether an input is pcap or pcapng, and gives it back whole. It waits for no octet that
/// it does not need, since the input may be typed.
pub(crate) fn sniff(source: &mut dyn Read) -> Result<(bool, impl Read), Error> {
    let mut start = Vec::new();
    let is_capture = loop {
        let mut magics = container::MAGICS.iter();
        match magics.find(|magic| magic.starts_with(&start)) {
            Some(magic) if magic.len() == start.len() => break true,
            Some(_) if container::append(source, &mut start, 1)? => {}
            _ => break false,
        }
    };
    Ok((is_capture, std::io::Cursor::new(start).chain(source)))
}

fn read_packets(
    source: &mut dyn Read,
    bounds: Bounds,
    report: &mut Report,
    sink: Sink<'_>,
) -> Result<(), Error> {
    let mut flows = Flows::new(bounds);
    let outcome = container::read(source, bounds.limits, &mut |link, data| {
        report.summary.packets += 1;
        match packet::parse(link, data) {
            Ok(segment) => flows.add(&segment, report),
            Err(skipped) => report.summary.skip(skipped),
        }
        report.deliver(sink)
    });
    if !matches!(outcome, Err(Error::Output(_))) {
        while flows.close_earliest(report) {
            report.deliver(sink)?;
        }
    }
    outcome
}

fn read_raw(
    source: &mut dyn Read,
    bounds: Bounds,
    report: &mut Report,
    sink: Sink<'_>,
) -> Result<(), Error> {
    let mut connection = Connection::new(0, None, bounds);
    let mut buffer = vec![0; 16 * 1024];
    let outcome = loop {
        match source.read(&mut buffer) {
            Ok(0) => break Ok(()),
            Ok(length) => connection.receive(0, Chunk::Data(&buffer[..length]), report),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => break Err(Error::input(error)),
        }
        report.deliver(sink)?;
    };
    let protocol = connection.close(report);
    outcome?;
    match protocol {
        framing::Protocol::Http2 | framing::Protocol::Silent => Ok(()),
        other => Err(Error::input(format!(
            "this is not pcap or pcapng, and has no HTTP/2 frames; it looks like {}",
            other.name()
        ))),
    }
}

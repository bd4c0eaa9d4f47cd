//! Drives the layers, one record or one read at a time.

use std::io::{BufRead, BufReader, ErrorKind, Read};

use crate::connection::Connection;
use crate::container::{self, Container, Sniffed};
use crate::event::Event;
use crate::flows::Flows;
use crate::framing::Protocol;
use crate::options::Options;
use crate::packet;
use crate::problem::{Cause, Problem};
use crate::report::Report;
use crate::tcp::Chunk;

/// The events of one input, in order. See the [example](crate).
///
/// It reads from its source only when it has no event left, so it can follow a live pipe. An `Err`
/// is the last item, and comes after the events of all that could be read.
pub struct Events<R> {
    source: BufReader<Sniffed<R>>,
    /// The file's state, for as long as a pcap or pcapng file has more records.
    container: Option<Container>,
    flows: Flows,
    /// The one connection of an input that is no packet capture, until that input ends.
    raw: Option<Connection>,
    report: Report,
    packets: u64,
    failure: Option<Problem>,
}

impl<R: Read> Events<R> {
    /// Reads up to four octets, to tell whether `source` is pcap or pcapng. Anything else is taken
    /// as the octets of one direction of one connection.
    pub fn new(source: R, options: &Options) -> Result<Self, Problem> {
        let (is_capture, source) = container::read_magic(source)?;
        Ok(Self {
            source: BufReader::with_capacity(16 * 1024, source),
            container: is_capture.then(|| Container::new(options.limits)),
            flows: Flows::new(options.limits),
            raw: (!is_capture).then(|| Connection::new(0, None, options.limits)),
            report: Report::new(options),
            packets: 0,
            failure: None,
        })
    }

    /// The number of packets read so far.
    pub fn packets(&self) -> u64 {
        self.packets
    }

    /// What was passed over without an event, such as TLS or UDP, with a count of each kind. It is
    /// complete once the events have ended.
    pub fn omissions(&self) -> impl Iterator<Item = Problem> {
        self.report.omissions.problems()
    }

    /// Does the next step of work, and tells whether there was one.
    fn advance(&mut self) -> bool {
        let report = &mut self.report;
        if let Some(container) = &mut self.container {
            let outcome = container.read_record(&mut self.source, &mut |link, data, stamp| {
                self.packets += 1;
                report.packet = stamp;
                match packet::parse(link, data) {
                    Ok(segment) => self.flows.add(&segment, report),
                    Err(reason) => *report.omissions.packets.entry(reason).or_default() += 1,
                }
            });
            if outcome != Ok(true) {
                (self.container, self.failure) = (None, outcome.err());
            }
        } else if let Some(connection) = &mut self.raw {
            match self.source.fill_buf() {
                Ok(data @ [_, ..]) => {
                    connection.receive(0, Chunk::Data(data), report);
                    self.source.consume(self.source.buffer().len());
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                end => {
                    let wrong_protocol = not_http2(connection.close(report));
                    self.failure = end.err().map(Problem::from).or(wrong_protocol);
                    self.raw = None;
                }
            }
        } else {
            return self.flows.close_earliest(report);
        }
        true
    }
}

fn not_http2(protocol: Protocol) -> Option<Problem> {
    let message = "this is not pcap or pcapng, and has no HTTP/2 frames; it looks like";
    (!matches!(protocol, Protocol::Http2 | Protocol::Silent))
        .then(|| Cause::Unsupported.with(format!("{message} {}", protocol.name())))
}

impl<R: Read> Iterator for Events<R> {
    type Item = Result<Event, Problem>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(event) = self.report.pop() {
                return Some(Ok(event));
            }
            if !self.advance() {
                return self.failure.take().map(Err);
            }
            self.report.is_paused = self.source.buffer().is_empty();
        }
    }
}

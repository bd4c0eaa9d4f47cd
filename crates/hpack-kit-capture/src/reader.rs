//! Drives the layers, one record or one read at a time.

use std::collections::VecDeque;
use std::fmt;
use std::io::{BufRead, BufReader, ErrorKind, Read};
use std::time::Duration;

use crate::backlog::Backlog;
use crate::connection::Connection;
use crate::container::Container;
use crate::decoding::Decoding;
use crate::event::Event;
use crate::flows::Flows;
use crate::framing::Protocol;
use crate::key_log::Secrets;
use crate::options::{Limit, Limits, Options};
use crate::packet::Dissector;
use crate::problem::{Cause, Problem};
use crate::report::Report;
use crate::source::{self, Content, Source};
use crate::tcp::Chunk;
use crate::tls::key_log_problems;

/// The events of one input, in order. See the [example](crate).
///
/// It reads from its source only when it has no event left, so it can follow a live pipe. An `Err`
/// is the last item, and comes after the events of all that could be read.
pub struct Events<R> {
    limits: Limits,
    /// What is being read, until it ends.
    input: Option<(BufReader<Source<R>>, Reading)>,
    /// The name of that input, if it is a file of a rotated capture.
    name: Option<String>,
    later_files: VecDeque<(String, R)>,
    dissector: Dissector,
    flows: Flows,
    secrets: Secrets,
    backlog: Backlog,
    decoding: Decoding,
    report: Report,
    packets: u64,
    /// The number of the last packet in the files that have ended.
    last_number: u64,
    failure: Option<Problem>,
}

enum Reading {
    Capture(Container),
    /// An input that is no packet capture is one connection.
    Raw(Box<Connection>, Content),
}

impl<R: Read> Events<R> {
    /// Reads the first few octets, to tell whether `source` is pcap or pcapng, with or without
    /// gzip. Anything else is taken as the octets of one connection: one direction, or the frames
    /// of both. The source needs no `BufReader`.
    ///
    /// # Errors
    ///
    /// If the source cannot be read, or has a capture format or a compression that this crate
    /// knows by name only.
    pub fn new(source: R, options: &Options) -> Result<Self, Problem> {
        let (content, source) = source::open(source)?;
        let mut events = Self::rotated([], options);
        let reading = match content {
            Content::Capture => Reading::Capture(Container::new(options.limits)),
            _ => {
                let connection = Connection::open(0, None, options.limits, &mut events.backlog);
                Reading::Raw(Box::new(connection), content)
            }
        };
        events.input = Some((source, reading));
        Ok(events)
    }

    /// Reads several files in turn as one capture, such as those of `tcpdump -C`. Connections and
    /// packet numbers go on from one to the next. [`start_time`] can put them in order.
    ///
    /// Each file comes with a name for messages. One that is damaged, or is no capture, gives an
    /// [`Event::Fault`], and reading goes on with the next. The last item is then an `Err`.
    ///
    /// `files` is collected at once. If they are too many to hold open, give readers that open
    /// their file on the first read.
    ///
    /// ```
    /// use hpack_kit_capture::{Event, Events, Options};
    ///
    /// let files = [("a.pcap".to_owned(), &b""[..]), ("b.txt".to_owned(), b"hello")];
    /// let mut events = Events::rotated(files, &Options::default());
    /// let Some(Ok(Event::Fault(fault))) = events.next() else { panic!() };
    /// assert_eq!(fault.to_string(), "b.txt: this is not pcap or pcapng");
    /// ```
    pub fn rotated(files: impl IntoIterator<Item = (String, R)>, options: &Options) -> Self {
        let secrets = Secrets::new(options.key_log.clone(), options.limit(Limit::Secrets));
        Self {
            limits: options.limits,
            input: None,
            name: None,
            later_files: files.into_iter().collect(),
            dissector: Dissector::new(options.limits),
            flows: Flows::new(options.limits, secrets.clone()),
            secrets,
            backlog: Backlog::default(),
            decoding: Decoding::new(options.limits),
            report: Report::new(options),
            packets: 0,
            last_number: 0,
            failure: None,
        }
    }

    /// The number of packets read so far.
    pub fn packets(&self) -> u64 {
        self.packets
    }

    /// What was passed over without an event, such as TLS or UDP, with a count of each kind. It is
    /// complete once the events have ended.
    pub fn omissions(&self) -> impl Iterator<Item = Problem> {
        (self.backlog.omissions.problems())
            .chain(key_log_problems(self.secrets.condition()))
            .chain(self.dissector.skipped.problems())
    }

    /// Whether the source has given all that it had, so that its next packet may be long in coming.
    fn is_paused(&self) -> bool {
        let is_drained = |source: &BufReader<Source<R>>| {
            source.buffer().is_empty() && source.get_ref().was_short
        };
        self.later_files.is_empty()
            && (self.input.as_ref()).is_some_and(|(source, _)| is_drained(source))
    }

    /// Reads on, or else closes a connection, and tells whether there was anything left to do.
    fn advance(&mut self) -> bool {
        let backlog = &mut self.backlog;
        match &mut self.input {
            Some((source, Reading::Capture(container))) => {
                let outcome = container.read_record(source, &mut |packet| {
                    self.packets += 1;
                    backlog.packet = packet.stamp;
                    (self.dissector).dissect(packet, |segment| self.flows.add(segment, backlog));
                });
                if let Some(text) = container.take_key_log() {
                    self.secrets.add(&text);
                }
                self.flows.look_for_secrets();
                if outcome != Ok(true) {
                    self.last_number = container.last_number;
                    self.end_input(outcome.err());
                }
            }
            Some((source, Reading::Raw(connection, content))) => match source.fill_buf() {
                Ok(data @ [_, ..]) => {
                    connection.receive(0, Chunk::Data(data), backlog);
                    source.consume(source.buffer().len());
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                end => {
                    let wrong_protocol = not_http2(connection.close(backlog), *content);
                    let failure = end.err().map(Problem::from).or(wrong_protocol);
                    self.end_input(failure);
                }
            },
            None => {
                let Some((name, file)) = self.later_files.pop_front() else {
                    self.dissector.finish();
                    return self.flows.close_earliest(backlog);
                };
                self.name = Some(name);
                if let Err(problem) = self.begin_file(file) {
                    self.end_input(Some(problem));
                }
            }
        }
        true
    }

    fn begin_file(&mut self, file: R) -> Result<(), Problem> {
        let (content, mut source) = source::open(file)?;
        if content == Content::Capture {
            let mut container = Container::new(self.limits);
            container.last_number = self.last_number;
            self.input = Some((source, Reading::Capture(container)));
        } else if !source.fill_buf()?.is_empty() {
            // An empty file is no fault, since the newest may not have been written to yet.
            return Err(Cause::Unsupported.with("this is not pcap or pcapng"));
        }
        Ok(())
    }

    fn end_input(&mut self, failure: Option<Problem>) {
        self.input = None;
        let Some(problem) = failure else { return };
        self.failure = Some(match &self.name {
            Some(name) => {
                let cause = problem.cause();
                self.report.push(Event::Fault(problem.at(name)));
                cause.with("not every file could be read to its end")
            }
            None => problem,
        });
    }
}

impl<R> fmt::Debug for Events<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The rest holds TLS secrets and never-indexed values.
        f.debug_struct("Events")
            .field("packets", &self.packets)
            .finish_non_exhaustive()
    }
}

fn not_http2(protocol: Protocol, content: Content) -> Option<Problem> {
    let message = match (protocol, content) {
        (Protocol::Http2 | Protocol::Silent, _) => return None,
        (_, Content::RawOrGzip) => "this is gzip, but no capture was found in it".into(),
        _ => format!(
            "this is not pcap or pcapng, and has no HTTP/2 frames; it looks like {}",
            protocol.name()
        ),
    };
    Some(Cause::Unsupported.with(message))
}

impl<R: Read> Iterator for Events<R> {
    type Item = Result<Event, Problem>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            // Each stage runs only when those after it have nothing left, so none piles up work.
            let now = self.backlog.packet.time;
            if let Some(event) = self.report.pop(now) {
                return Some(Ok(event));
            }
            if let Some((origin, task)) = self.backlog.pop() {
                self.decoding.run(origin, task, &mut self.report);
                continue;
            }
            if self.flows.catch_up(self.decoding.held, &mut self.backlog) {
                continue;
            }
            if let Some(event) = self.report.pop_ended_call(now, self.is_paused()) {
                return Some(Ok(event));
            }
            if !self.advance() {
                return self.failure.take().map(Err);
            }
        }
    }
}

/// The time of a capture's first packet since the Unix epoch, if it has one. The names of rotated
/// files often sort in another order than their times.
///
/// ```
/// let header = [0xa1b2_c3d4, 0x0002_0004, 0, 0, 65_535, 1];
/// let record = [1_700_000_000, 0, 0, 0];
/// let words = header.into_iter().chain(record);
/// let pcap: Vec<u8> = words.flat_map(u32::to_be_bytes).collect();
/// let time = hpack_kit_capture::start_time(&pcap[..]);
/// assert_eq!(time, Some(std::time::Duration::from_secs(1_700_000_000)));
/// ```
pub fn start_time(source: impl Read) -> Option<Duration> {
    let Ok((Content::Capture, mut source)) = source::open(source) else {
        return None;
    };
    let (mut container, mut first) = (Container::new(Limits::default()), None);
    while first.is_none()
        && container.read_record(&mut source, &mut |packet| first = Some(packet.stamp)) == Ok(true)
    {
    }
    first?.time
}

//! What a capture shows, in order. A block whose sender is not yet known waits a little for a
//! later one to tell.

use std::collections::VecDeque;
use std::fmt;
use std::net::SocketAddr;

use super::blocks::SeenField;
use super::framing::Protocol;
use super::{Sink, Summary};
use crate::Error;

/// How many events may queue behind a block whose sender is unknown.
const PATIENCE: usize = 16;

/// Something that a capture shows.
#[derive(Debug, PartialEq)]
pub enum Event {
    /// A header block has ended.
    Block(Block),
    /// Something that the user should know, and that is no error.
    Note(String),
    /// Bad data, after which the reading goes on.
    Fault(String),
    /// The connection of this number has no more blocks.
    Closed(u64),
}

/// A decoded header block.
#[derive(Debug, PartialEq)]
pub struct Block {
    /// TCP connections count from 0, in order of first appearance.
    pub connection: u64,
    /// Who sent it.
    pub from: Side,
    /// The stream that carries it.
    pub stream: u32,
    /// Its first frame.
    pub opener: Opener,
    /// Its fields, in order.
    pub fields: Vec<SeenField>,
    /// Its length as sent, without framing.
    pub wire_octets: usize,
    /// Its source and destination, unless the input was raw.
    pub route: Option<[SocketAddr; 2]>,
}

/// The frame that starts a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opener {
    /// HEADERS.
    Headers,
    /// PUSH_PROMISE, with the stream promised.
    PushPromise(u32),
}

/// An end of a connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Side {
    /// The end that opened it.
    Client,
    /// The end that accepted it.
    Server,
    /// Nothing captured tells which.
    Unknown,
}

impl Side {
    pub(super) fn of(end: usize, client: usize) -> Self {
        if end == client {
            Self::Client
        } else {
            Self::Server
        }
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Client => "client",
            Self::Server => "server",
            Self::Unknown => "unknown",
        })
    }
}

#[derive(Default)]
pub(super) struct Report {
    pub(super) summary: Summary,
    /// With a block, the end that sent it, for as long as its side may yet be learnt.
    queue: VecDeque<(Event, Option<usize>)>,
}

impl Report {
    pub(super) fn note(&mut self, message: String) {
        self.queue.push_back((Event::Note(message), None));
    }

    pub(super) fn fault(&mut self, message: String) {
        self.queue.push_back((Event::Fault(message), None));
    }

    pub(super) fn block(&mut self, block: Block, end: usize) {
        self.summary.add_block(&block);
        let undecided = (block.from == Side::Unknown).then_some(end);
        self.queue.push_back((Event::Block(block), undecided));
    }

    pub(super) fn name_client(&mut self, connection: u64, client: usize) {
        self.decide(connection, |end| Side::of(end, client));
    }

    pub(super) fn close(&mut self, connection: u64, protocol: Protocol) {
        self.summary.add_connection(protocol);
        if protocol == Protocol::Http2 {
            self.decide(connection, |_| Side::Unknown);
            self.queue.push_back((Event::Closed(connection), None));
        }
    }

    fn decide(&mut self, connection: u64, side_of: impl Fn(usize) -> Side) {
        for (event, undecided) in &mut self.queue {
            if let Event::Block(block) = event
                && block.connection == connection
                && let Some(end) = undecided.take()
            {
                block.from = side_of(end);
            }
        }
    }

    pub(super) fn deliver(&mut self, sink: Sink<'_>) -> Result<(), Error> {
        while let Some((_, undecided)) = self.queue.front()
            && (undecided.is_none() || self.queue.len() > PATIENCE)
            && let Some((event, _)) = self.queue.pop_front()
        {
            sink(event)?;
        }
        Ok(())
    }
}

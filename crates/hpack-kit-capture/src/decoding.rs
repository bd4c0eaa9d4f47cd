//! Works off the backlog, one task at a time, and keeps the tables of all connections.

use std::collections::BTreeMap;
use std::mem;

use crate::backlog::{Change, Origin, Task};
use crate::block::Side;
use crate::call::Ending;
use crate::event::Event;
use crate::framing::{Item, Loss};
use crate::options::Limits;
use crate::peers::Peers;
use crate::problem::Cause;
use crate::report::Report;
use crate::roles::Evidence;
use crate::sender::Sender;
use crate::signal::Kind;
use crate::stamp::Stamp;

pub(crate) struct Decoding {
    limits: Limits,
    connections: BTreeMap<u64, Box<State>>,
    /// The octets in all tables and unfinished blocks, as estimated.
    pub(crate) held: usize,
}

impl Decoding {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            limits,
            connections: BTreeMap::new(),
            held: 0,
        }
    }

    /// A task gives at most one block.
    pub(crate) fn run(&mut self, origin: Origin, task: Task<'_>, report: &mut Report) {
        let (number, end) = (origin.connection, origin.end);
        report.packet = origin.stamp;
        if let Task::Change(Change::Opened(ends)) = task {
            let state = State {
                peers: Peers::new(number, ends, self.limits),
                first_to_close: None,
                early_close: None,
            };
            self.connections.insert(number, Box::new(state));
        }
        let Some(state) = self.connections.get_mut(&number) else {
            return;
        };
        let is_last = matches!(task, Task::Change(Change::Closed));
        self.held -= state.held();
        match task {
            Task::Item(item) => state.peers.take(end, item, report),
            Task::Change(change) => state.change(end, change, report),
        }
        if is_last {
            self.connections.remove(&number);
        } else {
            self.held += state.held();
        }
    }
}

struct State {
    peers: Peers,
    first_to_close: Option<usize>,
    /// A close that came before any frame was read, as it does when TLS waits for a secret.
    early_close: Option<(Ending, Stamp)>,
}

impl State {
    fn held(&self) -> usize {
        self.peers.senders.iter().map(Sender::held).sum()
    }

    fn change(&mut self, end: usize, change: Change, report: &mut Report) {
        let peers = &mut self.peers;
        match change {
            Change::Opened(_) => {}
            Change::Syn { client } => peers
                .roles
                .learn_client(client, Evidence::Handshake, report),
            // An upgrade's first settings travel in HTTP/1.1, and are never acknowledged.
            Change::Restarted { is_upgrade } => peers.senders[end].has_unseen_settings = is_upgrade,
            Change::FinOrReset { is_reset } => self.see_close(end, is_reset, report),
            Change::Dropped(limit) => {
                let message =
                    "dropped at a limit, so the rest of it will count as a new connection";
                let place = format!("connection {}", peers.roles.number);
                report.push(Event::Note(Cause::Limit(limit).with(message).at(place)));
                self.signal_closing(end, Ending::Limit(limit), false, report);
            }
            Change::Finished if peers.senders[end].block.is_some() => {
                peers.take(end, Item::Lost(Loss::Unfinished), report);
            }
            Change::Closed if peers.is_http2() => {
                if let Some((ending, stamp)) = self.early_close {
                    let current = mem::replace(&mut report.packet, stamp);
                    self.signal_closing(end, ending, true, report);
                    report.packet = current;
                }
                report.close(self.peers.roles.number);
            }
            Change::Finished | Change::Closed => {}
        }
    }

    fn see_close(&mut self, end: usize, is_reset: bool, report: &mut Report) {
        let (first, roles) = (*self.first_to_close.get_or_insert(end), &self.peers.roles);
        let ending = if is_reset {
            Ending::ConnectionReset(roles.side(end))
        } else {
            Ending::ConnectionClosed(roles.side(first))
        };
        if !self.peers.is_http2() {
            self.early_close = Some((ending, report.packet));
        }
        // A client that has closed its own direction can still get responses.
        let is_final = is_reset || first != end || roles.side(end) == Side::Server;
        self.signal_closing(end, ending, is_final, report);
    }

    fn signal_closing(&self, end: usize, ending: Ending, is_final: bool, report: &mut Report) {
        if self.peers.is_http2() {
            let kind = Kind::Closing { ending, is_final };
            self.peers.roles.signal(end, kind, report);
        }
    }
}

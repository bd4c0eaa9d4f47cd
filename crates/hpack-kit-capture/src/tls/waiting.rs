//! Holds records back, in bounded memory, until the key log or the other end lets them be read.

use std::collections::VecDeque;

use super::reason::Reason;
use super::records::{Piece, Splitter};
use super::session::{Plaintext, Session};
use crate::key_log::Secrets;
use crate::stamp::Stamp;
use crate::tcp::Chunk;

/// Takes what an end sent, with the packet that completed its record.
type OnPlaintext<'a> = &'a mut dyn FnMut(usize, Plaintext, Stamp);

/// A TLS connection.
pub(crate) struct Tls {
    splitters: [Splitter; 2],
    queue: Queue,
}

struct Queue {
    session: Session,
    /// Pieces of both ends in the order in which they came, since HTTP/2's settings depend on it.
    for_secret: VecDeque<Waiting>,
    /// Pieces of each end that the other end may overtake.
    for_peer: [VecDeque<Waiting>; 2],
    held: usize,
    /// It is 0 once waiting has been given up.
    max_held: usize,
}

struct Waiting {
    end: usize,
    piece: Piece<'static>,
    stamp: Stamp,
}

impl Waiting {
    fn cost(&self) -> usize {
        // A queue may have room for twice as many as it holds.
        2 * size_of::<Self>() + self.piece.octets().len()
    }
}

impl Tls {
    pub(crate) fn new(client: usize, secrets: Secrets, max_waiting: usize) -> Self {
        Self {
            splitters: Default::default(),
            queue: Queue {
                session: Session::new(client, secrets),
                for_secret: VecDeque::new(),
                for_peer: Default::default(),
                held: 0,
                max_held: max_waiting,
            },
        }
    }

    pub(crate) fn held(&self) -> usize {
        let records: usize = self.splitters.iter().map(Splitter::held).sum();
        size_of::<Self>() + records + self.queue.held + self.queue.session.held()
    }

    pub(crate) fn is_waiting(&self) -> bool {
        !self.queue.for_secret.is_empty()
    }

    pub(crate) fn receive(
        &mut self,
        end: usize,
        chunk: Chunk<'_>,
        stamp: Stamp,
        out: OnPlaintext<'_>,
    ) {
        let add = &mut |piece: Piece<'_>| self.queue.add(end, piece, stamp, out);
        match chunk {
            Chunk::Data(data) => self.splitters[end].push(data, add),
            Chunk::Gap(octets) => self.splitters[end].skip(octets, add),
        }
    }

    /// Goes on with the records whose secret has come.
    pub(crate) fn retry(&mut self, out: OnPlaintext<'_>) {
        self.queue.release(out);
    }

    /// Reads what can be read, and holds nothing back from now on. A secret that comes later still
    /// serves the records after it.
    pub(crate) fn stop_waiting(&mut self, out: OnPlaintext<'_>) {
        self.queue.max_held = 0;
        self.queue.release(out);
    }

    /// Ends the connection, and tells why any of its data was not shown.
    pub(crate) fn close(&mut self, stamp: Stamp, out: OnPlaintext<'_>) -> Vec<Reason> {
        self.stop_waiting(out);
        for end in 0..2 {
            // This reports a record that the capture ends inside.
            self.receive(end, Chunk::Gap(0), stamp, out);
            let session = &mut self.queue.session;
            session.finish(end, &mut |plaintext| out(end, plaintext, stamp));
        }
        self.queue.session.reasons().collect()
    }
}

impl Queue {
    fn add(&mut self, end: usize, piece: Piece<'_>, stamp: Stamp, out: OnPlaintext<'_>) {
        let session = &mut self.session;
        if self.max_held == 0
            || (self.held == 0
                && !session.needs_peer(end, &piece)
                && !session.needs_secret(end, &piece))
        {
            return session.take(end, &piece, &mut |plaintext| out(end, plaintext, stamp));
        }
        let piece = piece.into_owned();
        let waiting = Waiting { end, piece, stamp };
        self.held += waiting.cost();
        self.for_secret.push_back(waiting);
        self.release(out);
        if self.held > self.max_held {
            self.max_held = 0;
            self.release(out);
        }
    }

    fn release(&mut self, out: OnPlaintext<'_>) {
        while let Some(waiting) = self.next_ready() {
            self.held -= waiting.cost();
            let Waiting { end, piece, stamp } = waiting;
            (self.session).take(end, &piece, &mut |plaintext| out(end, plaintext, stamp));
        }
        if self.held == 0 {
            (self.for_secret, self.for_peer) = Default::default();
        }
    }

    fn next_ready(&mut self) -> Option<Waiting> {
        let (session, may_wait) = (&self.session, self.max_held > 0);
        let needs_peer = |waiting: &Waiting| session.needs_peer(waiting.end, &waiting.piece);
        // What was set aside is older than the rest, so it goes back to the front.
        for set_aside in &mut self.for_peer {
            if set_aside.front().is_some_and(|first| !needs_peer(first)) {
                (set_aside.drain(..).rev()).for_each(|waiting| self.for_secret.push_front(waiting));
            }
        }
        while let Some(first) = self.for_secret.front() {
            let set_aside = &mut self.for_peer[first.end];
            if !set_aside.is_empty() || (may_wait && needs_peer(first)) {
                set_aside.extend(self.for_secret.pop_front());
            } else if may_wait && session.needs_secret(first.end, &first.piece) {
                return None;
            } else {
                return self.for_secret.pop_front();
            }
        }
        let mut set_aside = self.for_peer.iter_mut().filter(|_| !may_wait);
        set_aside.find_map(VecDeque::pop_front)
    }
}

//! Takes off what lies between TCP and HTTP/2: preambles and TLS, as often as they are nested.

use crate::backlog::Backlog;
use crate::connection::Connection;
use crate::framing::Protocol;
use crate::key_log::Secrets;
use crate::preamble::{Opening, Preamble};
use crate::stamp::Stamp;
use crate::tcp::Chunk;
use crate::tls::{Plaintext, Reason, Tls};

/// TLS to a proxy, and TLS to the server inside that, make two. One more is allowed.
const MAX_TLS_DEPTH: u8 = 3;
/// The start of a record of application data.
const TLS_DATA: &[u8] = b"\x17\x03\x03";

/// One TCP connection, above the order of its segments.
pub(crate) struct Transport {
    outer: Layer,
    shared: Shared,
}

/// What all layers of a connection use.
struct Shared {
    connection: Connection,
    secrets: Secrets,
    max_waiting: usize,
    /// Whether a segment looked like TLS, for a connection that was joined inside a record.
    has_tls_data: bool,
}

/// Both directions of TCP, or of what TLS carries.
struct Layer {
    directions: [Direction; 2],
    /// The end that sent the preface.
    client: Option<usize>,
    tls: Option<Box<(Tls, Layer)>>,
    depth: u8,
}

enum Direction {
    /// Its octets also go to the connection, which names their protocol or finds frames in them.
    Preamble(Preamble),
    Tls,
    Http2,
}

impl Transport {
    pub(crate) fn new(connection: Connection, secrets: Secrets, max_waiting: usize) -> Self {
        Self {
            outer: Layer::new(0),
            shared: Shared {
                connection,
                secrets,
                max_waiting,
                has_tls_data: false,
            },
        }
    }

    pub(crate) fn is_http2(&self) -> bool {
        self.shared.connection.is_http2()
    }

    /// Whether records wait for a secret.
    pub(crate) fn is_waiting(&self) -> bool {
        let mut sessions = self.outer.and_inner().flat_map(|layer| &layer.tls);
        sessions.any(|tls| tls.0.is_waiting())
    }

    pub(crate) fn held(&self) -> usize {
        self.shared.connection.held() + self.outer.and_inner().map(Layer::held).sum::<usize>()
    }

    pub(crate) fn see_syn(&mut self, end: usize, client: usize, backlog: &mut Backlog) {
        if let Direction::Preamble(preamble) = &mut self.outer.directions[end] {
            preamble.is_whole = true;
        }
        self.shared.connection.see_syn(end, client, backlog);
    }

    pub(crate) fn receive(&mut self, end: usize, chunk: Chunk<'_>, backlog: &mut Backlog) {
        self.outer.receive(end, chunk, &mut self.shared, backlog);
    }

    /// Goes on with the records whose secret has come.
    pub(crate) fn retry(&mut self, backlog: &mut Backlog) {
        self.each_tls(backlog, |tls, out| tls.retry(out));
    }

    /// Frees the records that wait for a secret.
    pub(crate) fn stop_waiting(&mut self, backlog: &mut Backlog) {
        self.each_tls(backlog, |tls, out| tls.stop_waiting(out));
    }

    pub(crate) fn close(&mut self, backlog: &mut Backlog) {
        let (mut reasons, stamp) = (Vec::new(), backlog.packet);
        self.each_tls(backlog, |tls, out| reasons.extend(tls.close(stamp, out)));
        reasons.sort();
        reasons.dedup();
        let protocol = self.shared.connection.close(backlog);
        let omissions = &mut backlog.omissions;
        let reason = match (protocol, reasons.first(), self.outer.tls.is_some()) {
            (Protocol::Http2, ..) => {
                omissions.tls.add_parts(&reasons);
                None
            }
            (Protocol::Http1, Some(Reason::NoHandshake), true) => Some(Reason::NoHandshake),
            (Protocol::Http1, _, true) | (_, None, true) => Some(Reason::NotHttp2(protocol.name())),
            (_, Some(&reason), _) => Some(reason),
            (Protocol::Tls, ..) => Some(Reason::NoHandshake),
            (Protocol::Other, ..) if self.shared.has_tls_data => Some(Reason::NoHandshake),
            _ => None,
        };
        match reason {
            Some(reason) => omissions.tls.add_connection(reason),
            None if protocol == Protocol::Http2 => {}
            None => *omissions.connections.entry(protocol).or_default() += 1,
        }
    }

    /// Calls `action` from the outermost TLS inward, and passes on what each decrypts.
    fn each_tls(
        &mut self,
        backlog: &mut Backlog,
        mut action: impl FnMut(&mut Tls, &mut dyn FnMut(usize, Plaintext, Stamp)),
    ) {
        let mut layer = &mut self.outer;
        while let Some((tls, inner)) = layer.tls.as_deref_mut() {
            action(tls, &mut |end, plaintext, stamp| {
                inner.receive_plaintext(end, &plaintext, stamp, &mut self.shared, backlog);
            });
            layer = inner;
        }
    }
}

impl Layer {
    fn new(depth: u8) -> Self {
        Self {
            directions: [(); 2].map(|()| Direction::Preamble(Preamble::new(depth > 0))),
            client: None,
            tls: None,
            depth,
        }
    }

    fn and_inner(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |layer| layer.tls.as_ref().map(|tls| &tls.1))
    }

    fn held(&self) -> usize {
        let preambles = self.directions.iter().map(|direction| match direction {
            Direction::Preamble(preamble) => preamble.held(),
            _ => 0,
        });
        preambles.sum::<usize>() + self.tls.as_ref().map_or(0, |tls| tls.0.held())
    }

    fn receive(
        &mut self,
        end: usize,
        chunk: Chunk<'_>,
        shared: &mut Shared,
        backlog: &mut Backlog,
    ) {
        match (&mut self.directions[end], self.tls.as_deref_mut(), chunk) {
            (Direction::Tls, Some((tls, inner)), _) => {
                tls.receive(end, chunk, backlog.packet, &mut |end, plaintext, stamp| {
                    inner.receive_plaintext(end, &plaintext, stamp, shared, backlog);
                });
            }
            (Direction::Preamble(preamble), _, Chunk::Data(data)) => {
                shared.has_tls_data |= data.starts_with(TLS_DATA);
                if let Some((opening, octets)) = preamble.push(data, self.client == Some(1 - end)) {
                    return self.open(end, opening, &octets, shared, backlog);
                }
                shared.connection.receive(end, chunk, backlog);
                if shared.connection.has_frames[end] {
                    self.directions[end] = Direction::Http2;
                }
            }
            (Direction::Preamble(preamble), _, Chunk::Gap(_)) => {
                *preamble = Preamble::new(false);
                shared.connection.receive(end, chunk, backlog);
            }
            _ => shared.connection.receive(end, chunk, backlog),
        }
    }

    fn open(
        &mut self,
        end: usize,
        opening: Opening,
        octets: &[u8],
        shared: &mut Shared,
        backlog: &mut Backlog,
    ) {
        let is_client = matches!(opening, Opening::ClientHello | Opening::Preface);
        let client = if is_client { end } else { 1 - end };
        let is_tls = matches!(opening, Opening::ClientHello | Opening::ServerHello);
        (shared.connection).restart(end, opening == Opening::Upgrade, backlog);
        self.directions[end] = Direction::Http2;
        if is_tls && self.depth < MAX_TLS_DEPTH {
            self.directions[end] = Direction::Tls;
            self.tls.get_or_insert_with(|| {
                let tls = Tls::new(client, shared.secrets.clone(), shared.max_waiting);
                Box::new((tls, Self::new(self.depth + 1)))
            });
        } else if opening == Opening::Preface {
            self.client = Some(end);
            // The server may have spoken first, and its settings come before their acknowledgement.
            if matches!(self.directions[1 - end], Direction::Preamble(_)) {
                self.receive(1 - end, Chunk::Data(&[]), shared, backlog);
            }
        }
        self.receive(end, Chunk::Data(octets), shared, backlog);
    }

    fn receive_plaintext(
        &mut self,
        end: usize,
        plaintext: &Plaintext,
        stamp: Stamp,
        shared: &mut Shared,
        backlog: &mut Backlog,
    ) {
        let current = std::mem::replace(&mut backlog.packet, stamp);
        let chunk = match plaintext {
            Plaintext::Data(data) => Chunk::Data(data),
            Plaintext::Lost(loss) => {
                if !matches!(self.directions[end], Direction::Tls) {
                    (shared.connection).doubt_next_gap(end, loss.is_likely_exact);
                }
                Chunk::Gap(loss.octets)
            }
        };
        self.receive(end, chunk, shared, backlog);
        backlog.packet = current;
    }
}

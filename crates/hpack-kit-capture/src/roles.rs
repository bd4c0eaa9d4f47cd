//! Which end of a connection is the client, and how reports name each end.

use crate::block::Side;
use crate::packet::Ends;
use crate::report::Report;
use crate::signal::{Kind, Signal};

pub(crate) struct Roles {
    pub(crate) number: u64,
    ends: Option<Ends>,
    pub(crate) client: Option<usize>,
    pub(crate) evidence: Evidence,
}

/// What told which end is the client, weakest first. A server may be the one that dials, as it does
/// through a reverse tunnel.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Evidence {
    None,
    Handshake,
    Fields,
    Preface,
}

impl Roles {
    pub(crate) fn new(number: u64, ends: Option<Ends>) -> Self {
        Self {
            number,
            ends,
            client: None,
            evidence: Evidence::None,
        }
    }

    pub(crate) fn learn_client(&mut self, end: usize, evidence: Evidence, report: &mut Report) {
        if evidence > self.evidence {
            (self.client, self.evidence) = (Some(end), evidence);
            report.name_client(self.number, end);
        }
    }

    pub(crate) fn learn_side(&mut self, end: usize, side: Side, report: &mut Report) {
        let client = if side == Side::Client { end } else { 1 - end };
        self.learn_client(client, Evidence::Fields, report);
    }

    pub(crate) fn side(&self, end: usize) -> Side {
        self.client
            .map_or(Side::Unknown, |client| Side::of(end, client))
    }

    /// The source and the destination of what `end` sends.
    pub(crate) fn addresses(&self, end: usize) -> Option<Ends> {
        self.ends.map(|ends| [ends[end], ends[1 - end]])
    }

    pub(crate) fn signal(&self, end: usize, kind: Kind, report: &mut Report) {
        self.signal_from(self.side(end), Some(end), kind, report);
    }

    /// `end` is `None` if nothing later can tell who the sender was.
    pub(crate) fn signal_from(
        &self,
        from: Side,
        end: Option<usize>,
        kind: Kind,
        report: &mut Report,
    ) {
        if report.wants_calls() {
            let signal = Signal {
                connection: self.number,
                from,
                addresses: end.and_then(|end| self.addresses(end)),
                stamp: report.packet,
                kind,
            };
            report.signal(signal, end);
        }
    }

    pub(crate) fn place(&self, end: usize) -> String {
        match (self.client, self.ends) {
            (Some(client), _) => format!("connection {}, {}", self.number, Side::of(end, client)),
            (None, Some(ends)) => format!("connection {}, {}", self.number, ends[end]),
            (None, None) => format!("connection {}", self.number),
        }
    }
}

//! Counts what was passed over.

use std::collections::BTreeMap;

use crate::framing::Protocol;
use crate::problem::{Cause, Problem, count};
use crate::tls::Tally;

#[derive(Default)]
pub(crate) struct Omissions {
    pub(crate) connections: BTreeMap<Protocol, u64>,
    pub(crate) tls: Tally,
    pub(crate) missing_octets: u64,
}

impl Omissions {
    pub(crate) fn problems(&self) -> impl Iterator<Item = Problem> {
        let connections = self.connections.iter().map(|(protocol, &number)| {
            let connections = count(number, "connection");
            Cause::Unsupported.with(format!("skipped {connections} with {}", protocol.name()))
        });
        let gaps = (self.missing_octets > 0).then(|| {
            let octets = count(self.missing_octets, "octet");
            Cause::Missing.with(format!("gaps in the capture hide {octets} of HTTP/2"))
        });
        connections.chain(self.tls.problems()).chain(gaps)
    }
}

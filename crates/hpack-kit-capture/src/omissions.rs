//! Counts what was passed over.

use std::collections::BTreeMap;

use crate::framing::Protocol;
use crate::packet::Skipped;
use crate::problem::{Cause, Problem, count};

#[derive(Default)]
pub(crate) struct Omissions {
    pub(crate) connections: BTreeMap<Protocol, u64>,
    pub(crate) packets: BTreeMap<Skipped, u64>,
    pub(crate) missing_octets: u64,
}

impl Omissions {
    pub(crate) fn problems(&self) -> impl Iterator<Item = Problem> {
        let connections = self.connections.iter().map(|(protocol, &number)| {
            let connections = count(number, "connection");
            Cause::Unsupported.with(format!("skipped {connections} with {}", protocol.name()))
        });
        let packets = self.packets.iter().map(|(reason, &number)| {
            let problem = match reason {
                Skipped::NotTcp => Cause::Unsupported.with("not TCP"),
                Skipped::Fragment => Cause::Unsupported.with("IP fragments"),
                Skipped::Unreadable => Cause::Malformed.with("damaged or cut headers"),
                Skipped::UnknownLink(link) => {
                    Cause::Unsupported.with(format!("link type {link} is not supported"))
                }
            };
            problem.at(format!("skipped {}", count(number, "packet")))
        });
        let gaps = (self.missing_octets > 0).then(|| {
            let octets = count(self.missing_octets, "octet");
            Cause::Missing.with(format!("gaps in the capture hide {octets} of HTTP/2"))
        });
        connections.chain(packets).chain(gaps)
    }
}

//! Counts the packets that gave no segment, by reason.

use std::collections::BTreeMap;

use etherparse::IpNumber;

use crate::options::Limit;
use crate::problem::{Cause, Problem, count};

/// Damaged packets can name any number of protocols, so only this many are told apart.
const MAX_NAMED: usize = 32;

/// Why a packet gave no segment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Skipped {
    IpProtocol(u8),
    EtherType(u16),
    Ppp(u16),
    Llc,
    Link(u32),
    Other(&'static str),
    IncompleteDatagram,
    FragmentsAtLimit,
    TooDeep,
    Unreadable,
}

#[derive(Default)]
pub(crate) struct SkippedPackets(BTreeMap<Skipped, u64>);

impl SkippedPackets {
    pub(super) fn add(&mut self, mut reason: Skipped, packets: u64) {
        use Skipped::{EtherType, IpProtocol, Link, Ppp};
        if matches!(reason, IpProtocol(_) | EtherType(_) | Ppp(_) | Link(_))
            && self.0.len() >= MAX_NAMED
            && !self.0.contains_key(&reason)
        {
            reason = Skipped::Other("further protocols and link types");
        }
        *self.0.entry(reason).or_default() += packets;
    }

    pub(crate) fn problems(&self) -> impl Iterator<Item = Problem> {
        self.0.iter().map(|(reason, &packets)| {
            let place = format!("skipped {}", count(packets, "packet"));
            reason.problem().at(place)
        })
    }
}

impl Skipped {
    fn problem(self) -> Problem {
        let not_tcp = |name: Option<&str>, number: String| {
            Cause::Unsupported.with(match name {
                Some(name) => format!("not TCP, but {name} ({number})"),
                None => format!("not TCP, but {number}"),
            })
        };
        match self {
            Self::IpProtocol(number) => not_tcp(
                IpNumber(number).keyword_str(),
                format!("IP protocol {number}"),
            ),
            Self::EtherType(number) => {
                not_tcp(ether_type_name(number), format!("EtherType {number:#06x}"))
            }
            Self::Ppp(number) => not_tcp(None, format!("PPP protocol {number:#06x}")),
            Self::Llc => not_tcp(None, "IEEE 802.2 LLC".into()),
            Self::Link(link) => {
                Cause::Unsupported.with(format!("link type {link} is not supported"))
            }
            Self::Other(what) => Cause::Unsupported.with(what),
            Self::IncompleteDatagram => {
                Cause::Missing.with("IP fragments whose datagram never became whole")
            }
            Self::FragmentsAtLimit => {
                Cause::Limit(Limit::Fragments).with("IP fragments that were dropped at a limit")
            }
            Self::TooDeep => {
                Cause::Limit(Limit::Tunnels).with("tunnels nested deeper than the limit")
            }
            Self::Unreadable => Cause::Malformed.with("damaged or cut headers"),
        }
    }
}

fn ether_type_name(ether_type: u16) -> Option<&'static str> {
    Some(match ether_type {
        0x0806 => "ARP",
        0x8809 => "LACP",
        0x8863 => "PPPoE discovery",
        0x888e => "EAPOL",
        0x88cc => "LLDP",
        0x88e5 => "MACsec",
        0x88f7 => "PTP",
        _ => return None,
    })
}

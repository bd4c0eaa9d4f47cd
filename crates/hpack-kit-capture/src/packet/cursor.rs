//! What is left of a packet, and what its headers have said so far.

use std::hash::Hash;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use etherparse::TcpSlice;

use super::segment::{Route, Segment, mix};
use super::skipped::Skipped;

/// What comes next in a packet.
#[derive(Clone, Copy)]
pub(super) enum Layer {
    Link(u32),
    EtherType(u16),
    /// IPv4 or IPv6, as its first octet says.
    Ip,
    IpProtocol(u8),
    Fragment(Fragment),
    Udp,
    Gre,
    Mpls,
    ExportedPdu,
    Tcp,
    /// The payload of a segment, without its TCP header.
    TcpPayload {
        ports: [u16; 2],
        sequence: Option<u32>,
    },
}

pub(super) const ETHERNET: Layer = Layer::Link(1);

/// The place of a fragment in its datagram.
#[derive(Clone, Copy)]
pub(super) struct Fragment {
    pub(super) identification: u32,
    pub(super) protocol: u8,
    pub(super) offset: usize,
    pub(super) is_last: bool,
}

pub(super) struct Cursor<'a> {
    pub(super) data: &'a [u8],
    /// The octets after `data` that were sent and not captured.
    pub(super) missing: usize,
    /// The source and the destination in the last IP header.
    pub(super) hosts: [IpAddr; 2],
    pub(super) route: Route,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(data: &'a [u8], missing: usize) -> Self {
        Self {
            data,
            missing,
            hosts: [Ipv4Addr::UNSPECIFIED.into(); 2],
            route: Route::default(),
        }
    }

    pub(super) fn take(&mut self, length: usize) -> Result<&'a [u8], Skipped> {
        self.data.split_off(..length).ok_or(Skipped::Unreadable)
    }

    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N], Skipped> {
        let (&array, rest) = self.data.split_first_chunk().ok_or(Skipped::Unreadable)?;
        self.data = rest;
        Ok(array)
    }

    pub(super) fn u16(&mut self) -> Result<u16, Skipped> {
        self.array().map(u16::from_be_bytes)
    }

    pub(super) fn u32(&mut self) -> Result<u32, Skipped> {
        self.array().map(u32::from_be_bytes)
    }

    /// Applies a header's length field, which leaves out any padding that the link added.
    pub(super) fn set_length(&mut self, length: usize) {
        self.missing = length.saturating_sub(self.data.len());
        self.data = &self.data[..length - self.missing];
    }

    pub(super) fn enter_tunnel(&mut self, identifier: impl Hash) {
        let [source, destination] = self.hosts;
        let unordered = (source.min(destination), source.max(destination));
        self.route.depth += 1;
        mix(&mut self.route.hosts, unordered);
        mix(&mut self.route.identifiers, identifier);
    }

    pub(super) fn into_tcp_segment(self) -> Result<Segment<'a>, Skipped> {
        let tcp = TcpSlice::from_slice(self.data).map_err(|_| Skipped::Unreadable)?;
        let ports = [tcp.source_port(), tcp.destination_port()];
        Ok(Segment {
            acknowledgment: tcp.ack().then(|| tcp.acknowledgment_number()),
            syn: tcp.syn(),
            fin: tcp.fin(),
            rst: tcp.rst(),
            payload: tcp.payload(),
            ..self.into_segment(ports, Some(tcp.sequence_number()))
        })
    }

    pub(super) fn into_segment(self, ports: [u16; 2], sequence: Option<u32>) -> Segment<'a> {
        let [source, destination] = [0, 1].map(|end| SocketAddr::new(self.hosts[end], ports[end]));
        Segment {
            ends: [source.min(destination), source.max(destination)],
            from: usize::from(source > destination),
            route: self.route,
            sequence,
            acknowledgment: None,
            syn: false,
            fin: false,
            rst: false,
            payload: self.data,
            missing: self.missing,
        }
    }
}

//! From a captured packet, through its link and IP headers, to a TCP segment.

use std::net::SocketAddr;

use etherparse::{EtherType, IpNumber, LaxIpSlice, LaxSlicedPacket, TcpSlice};
use pcap_parser::Linktype;

const IPV6_HEADER: usize = 40;

/// The two ends of a connection, the lesser first. Later layers name an end by its index here.
pub(crate) type Ends = [SocketAddr; 2];

pub(crate) struct Segment<'a> {
    pub(crate) source: SocketAddr,
    pub(crate) destination: SocketAddr,
    pub(crate) tcp: TcpSlice<'a>,
    /// The octets of payload that the snap length cut off.
    pub(crate) missing: usize,
}

/// Why a packet gave no segment.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Skipped {
    NotTcp,
    Fragment,
    Unreadable,
    UnknownLink(i32),
}

pub(crate) fn parse(link: Linktype, data: &[u8]) -> Result<Segment<'_>, Skipped> {
    let datagram = datagram(link, data)?;
    let (ip, _) = LaxIpSlice::from_slice(datagram).map_err(|_| Skipped::Unreadable)?;
    let payload = ip.payload();
    if payload.ip_number != IpNumber::TCP {
        return Err(Skipped::NotTcp);
    }
    if payload.fragmented {
        return Err(Skipped::Fragment);
    }
    let tcp = TcpSlice::from_slice(payload.payload).map_err(|_| Skipped::Unreadable)?;
    let length = match &ip {
        LaxIpSlice::Ipv4(ip) => usize::from(ip.header().total_len()),
        LaxIpSlice::Ipv6(ip) => usize::from(ip.header().payload_length()) + IPV6_HEADER,
    };
    Ok(Segment {
        source: SocketAddr::new(ip.source_addr(), tcp.source_port()),
        destination: SocketAddr::new(ip.destination_addr(), tcp.destination_port()),
        tcp,
        missing: length.saturating_sub(datagram.len()),
    })
}

fn datagram(link: Linktype, data: &[u8]) -> Result<&[u8], Skipped> {
    // Where the header has its EtherType, and its length.
    let (type_at, length) = match link {
        Linktype::ETHERNET => (Some(12), 14),
        Linktype::LINUX_SLL => (Some(14), 16),
        Linktype::LINUX_SLL2 => (Some(0), 20),
        // The address family differs between systems; the IP version says the same.
        Linktype::NULL | Linktype::LOOP => (None, 4),
        // Some systems write their own number for raw IP.
        Linktype::RAW | Linktype::IPV4 | Linktype::IPV6 | Linktype(12 | 14) => (None, 0),
        Linktype(other) => return Err(Skipped::UnknownLink(other)),
    };
    let (header, rest) = data.split_at_checked(length).ok_or(Skipped::Unreadable)?;
    let Some(at) = type_at else { return Ok(rest) };
    let ether_type = EtherType(u16::from_be_bytes([header[at], header[at + 1]]));
    let is_ip = |ether_type| matches!(ether_type, EtherType::IPV4 | EtherType::IPV6);
    if is_ip(ether_type) {
        return Ok(rest);
    }
    match LaxSlicedPacket::from_ether_type(ether_type, rest).ether_payload() {
        Some(untagged) if is_ip(untagged.ether_type) => Ok(untagged.payload),
        _ => Err(Skipped::NotTcp),
    }
}

//! IPv4, IPv6 and their extension headers.

use etherparse::{IpNumber, Ipv4HeaderSlice, Ipv6HeaderSlice};

use super::cursor::{Cursor, ETHERNET, Fragment, Layer};
use super::skipped::Skipped;

/// RFC 8986 §10.1.
const ETHERNET_IN_IP: IpNumber = IpNumber(143);

pub(super) fn header(cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    match cursor.data.first().map(|octet| octet >> 4) {
        Some(4) => ipv4(cursor),
        _ => ipv6(cursor),
    }
}

fn ipv4(cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    let ip = Ipv4HeaderSlice::from_slice(cursor.data).map_err(|_| Skipped::Unreadable)?;
    cursor.take(ip.slice().len())?;
    cursor.hosts = [ip.source_addr().into(), ip.destination_addr().into()];
    // With segmentation offload, the length may not be filled in yet.
    let length = usize::from(ip.total_len()).checked_sub(ip.slice().len());
    cursor.set_length(length.unwrap_or(cursor.data.len()));
    let protocol = ip.protocol().0;
    if !ip.is_fragmenting_payload() {
        return Ok(Layer::IpProtocol(protocol));
    }
    Ok(Layer::Fragment(Fragment {
        // In IPv4, each protocol numbers its datagrams separately (RFC 791 §3.2).
        identification: u32::from(protocol) << 16 | u32::from(ip.identification()),
        protocol,
        offset: usize::from(ip.fragments_offset().value()) * 8,
        is_last: !ip.more_fragments(),
    }))
}

fn ipv6(cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    let ip = Ipv6HeaderSlice::from_slice(cursor.data).map_err(|_| Skipped::Unreadable)?;
    cursor.take(ip.slice().len())?;
    cursor.hosts = [ip.source_addr().into(), ip.destination_addr().into()];
    cursor.set_length(match ip.payload_length() {
        // This is a jumbogram, or segmentation offload.
        0 => cursor.data.len(),
        length => length.into(),
    });
    Ok(Layer::IpProtocol(ip.next_header().0))
}

pub(super) fn payload(protocol: u8, cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    // The argument is the unit of the header's length field, which leaves out the first 8 octets.
    let mut skip_extension = |unit: usize| {
        let [next, length, ..] = cursor.array::<8>()?;
        cursor.take(usize::from(length) * unit)?;
        Ok(Layer::IpProtocol(next))
    };
    match IpNumber(protocol) {
        IpNumber::TCP => Ok(Layer::Tcp),
        IpNumber::UDP => Ok(Layer::Udp),
        IpNumber::GRE => Ok(Layer::Gre),
        IpNumber::MPLS_IN_IP => Ok(Layer::Mpls),
        IpNumber::IPV4 | IpNumber::IPV6 => {
            cursor.enter_tunnel("IP in IP");
            Ok(Layer::Ip)
        }
        ETHERNET_IN_IP => {
            cursor.enter_tunnel("Ethernet in IP");
            Ok(ETHERNET)
        }
        IpNumber::IPV6_HEADER_HOP_BY_HOP
        | IpNumber::IPV6_ROUTE_HEADER
        | IpNumber::IPV6_DESTINATION_OPTIONS => skip_extension(8),
        IpNumber::AUTHENTICATION_HEADER => skip_extension(4),
        IpNumber::IPV6_FRAGMENTATION_HEADER => ipv6_fragment(cursor),
        _ => Err(Skipped::IpProtocol(protocol)),
    }
}

/// RFC 8200 §4.5.
fn ipv6_fragment(cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    let [protocol, _] = cursor.array()?;
    let (place, identification) = (cursor.u16()?, cursor.u32()?);
    let (offset, is_last) = (usize::from(place & !7), place & 1 == 0);
    if offset == 0 && is_last {
        return Ok(Layer::IpProtocol(protocol));
    }
    Ok(Layer::Fragment(Fragment {
        identification,
        protocol,
        offset,
        is_last,
    }))
}

//! Link headers, and what an EtherType leads to.

use etherparse::{EtherType, LaxSlicedPacket};

use super::cursor::{Cursor, ETHERNET, Layer};
use super::segment::mix;
use super::skipped::Skipped;

/// The link types, as tcpdump.org numbers them.
mod link_type {
    pub(super) const NULL: u32 = 0;
    pub(super) const ETHERNET: u32 = 1;
    pub(super) const PPP: u32 = 9;
    pub(super) const RAW: u32 = 101;
    pub(super) const LOOP: u32 = 108;
    pub(super) const LINUX_SLL: u32 = 113;
    /// This number is for private use, and macOS writes it for PKTAP.
    pub(super) const USER2: u32 = 149;
    pub(super) const IPV4: u32 = 228;
    pub(super) const IPV6: u32 = 229;
    pub(super) const NFLOG: u32 = 239;
    pub(super) const WIRESHARK_UPPER_PDU: u32 = 252;
    pub(super) const PKTAP: u32 = 258;
    pub(super) const LINUX_SLL2: u32 = 276;
}

const IPV4: u16 = 0x0800;
const IPV6: u16 = 0x86dd;
const BRIDGED_ETHERNET: u16 = 0x6558;
const VLAN: u16 = 0x8100;
const SERVICE_VLAN: u16 = 0x88a8;
const OLD_SERVICE_VLAN: u16 = 0x9100;
const MPLS: u16 = 0x8847;
const MPLS_MULTICAST: u16 = 0x8848;
const PPPOE_SESSION: u16 = 0x8864;
const MACSEC: u16 = 0x88e5;
/// A smaller value is the length of an IEEE 802.3 frame.
const FIRST_ETHER_TYPE: u16 = 0x0600;
/// An LLC header that says that an EtherType follows (RFC 1042).
const SNAP: [u8; 6] = [0xaa, 0xaa, 3, 0, 0, 0];

pub(super) fn header(
    link: u32,
    is_big_endian: bool,
    cursor: &mut Cursor<'_>,
) -> Result<Layer, Skipped> {
    // The arguments are the lengths of the header before and after its EtherType.
    let mut ether_type = |before, after| {
        cursor.take(before)?;
        let ether_type = cursor.u16()?;
        cursor.take(after).map(|_| Layer::EtherType(ether_type))
    };
    match link {
        link_type::ETHERNET => ether_type(12, 0),
        link_type::LINUX_SLL => ether_type(14, 0),
        link_type::LINUX_SLL2 => ether_type(0, 18),
        // The address family differs between systems, so the IP version is used instead.
        link_type::NULL | link_type::LOOP => cursor.take(4).map(|_| Layer::Ip),
        // Some systems write their own number for raw IP.
        link_type::RAW | link_type::IPV4 | link_type::IPV6 | 12 | 14 => Ok(Layer::Ip),
        link_type::PPP => ppp(cursor),
        link_type::NFLOG => nflog(is_big_endian, cursor),
        link_type::PKTAP => pktap(cursor),
        link_type::USER2 => pktap(cursor).or(Err(Skipped::Link(link))),
        link_type::WIRESHARK_UPPER_PDU => Ok(Layer::ExportedPdu),
        _ => Err(Skipped::Link(link)),
    }
}

pub(super) fn payload(ether_type: u16, cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    match ether_type {
        IPV4 | IPV6 => Ok(Layer::Ip),
        BRIDGED_ETHERNET => Ok(ETHERNET),
        VLAN | SERVICE_VLAN | OLD_SERVICE_VLAN => {
            let vlan = cursor.u16()? & 0x0fff;
            mix(&mut cursor.route.vlans, vlan);
            cursor.u16().map(Layer::EtherType)
        }
        MPLS | MPLS_MULTICAST => Ok(Layer::Mpls),
        // RFC 2516 §4.
        PPPOE_SESSION => {
            let [_version, _code, session @ .., _, _] = cursor.array::<6>()?;
            cursor.enter_tunnel(("PPPoE", session));
            ppp(cursor)
        }
        // MACsec can be read where it only authenticates.
        MACSEC => {
            let sliced = LaxSlicedPacket::from_ether_type(EtherType(MACSEC), cursor.data);
            let inner = sliced.ether_payload();
            let inner = inner.filter(|inner| inner.ether_type.0 != MACSEC);
            let inner = inner.ok_or(Skipped::EtherType(MACSEC))?;
            cursor.data = inner.payload;
            Ok(Layer::EtherType(inner.ether_type.0))
        }
        ..FIRST_ETHER_TYPE => {
            cursor.data = cursor.data.strip_prefix(&SNAP).ok_or(Skipped::Llc)?;
            cursor.u16().map(Layer::EtherType)
        }
        _ => Err(Skipped::EtherType(ether_type)),
    }
}

/// Whether these octets look like an Ethernet frame that can hold IP.
pub(super) fn is_ethernet(data: &[u8]) -> bool {
    let ether_type = data.get(12..).and_then(<[u8]>::first_chunk);
    matches!(
        ether_type.copied().map(u16::from_be_bytes),
        Some(IPV4 | IPV6 | VLAN | SERVICE_VLAN | OLD_SERVICE_VLAN | MPLS | PPPOE_SESSION)
    )
}

fn ppp(cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    const ADDRESS_AND_CONTROL: [u8; 2] = [0xff, 3];
    cursor.data = (cursor.data.strip_prefix(&ADDRESS_AND_CONTROL)).unwrap_or(cursor.data);
    // The protocol may be compressed to its second octet, which is always odd (RFC 1661 §6.5).
    let protocol = match cursor.array()? {
        [low] if low % 2 == 1 => low.into(),
        [high] => u16::from_be_bytes([high, cursor.array::<1>()?[0]]),
    };
    match protocol {
        0x0021 | 0x0057 => Ok(Layer::Ip),
        0x0281 | 0x0283 => Ok(Layer::Mpls),
        _ => Err(Skipped::Ppp(protocol)),
    }
}

/// Linux's netfilter log is a list of attributes, of which one is the packet.
fn nflog(is_big_endian: bool, cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    const NFULA_PAYLOAD: u16 = 9;
    const ATTRIBUTE_HEADER: usize = 4;
    let in_file_order = |value: u16| {
        if is_big_endian {
            value
        } else {
            value.swap_bytes()
        }
    };
    cursor.take(4)?;
    loop {
        let length = usize::from(in_file_order(cursor.u16()?));
        let length = (length.checked_sub(ATTRIBUTE_HEADER)).ok_or(Skipped::Unreadable)?;
        if in_file_order(cursor.u16()?) == NFULA_PAYLOAD {
            cursor.set_length(length);
            return Ok(Layer::Ip);
        }
        cursor.take(length.next_multiple_of(4))?;
    }
}

/// Apple's header starts with its own length, a record type and the packet's link type.
fn pktap(cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    const PACKET_RECORD: u32 = 1;
    let mut word = || cursor.array().map(u32::from_le_bytes);
    let (length, record_type, link) = (word()?, word()?, word()?);
    let rest = (length.checked_sub(12)).filter(|_| record_type == PACKET_RECORD);
    cursor.take(rest.ok_or(Skipped::Unreadable)? as usize)?;
    Ok(Layer::Link(link))
}

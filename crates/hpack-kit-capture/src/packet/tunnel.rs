//! The headers of overlays and tunnels.

use etherparse::IpNumber;

use super::cursor::{Cursor, ETHERNET, Layer};
use super::link::is_ethernet;
use super::segment::mix;
use super::skipped::Skipped;

const VXLAN_PORT: u16 = 4789;
/// Linux chose this port before one was assigned, and Flannel and Cilium still use it.
const LINUX_VXLAN_PORT: u16 = 8472;
const GENEVE_PORT: u16 = 6081;
const GTP_U_PORT: u16 = 2152;
const GRE_PORT: u16 = 4754;
const MPLS_PORT: u16 = 6635;
const OTHER_UDP: Skipped = Skipped::IpProtocol(IpNumber::UDP.0);

/// The source port is left out of the route, since senders vary it to spread their load.
pub(super) fn udp(cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    let (source, destination, _length_and_checksum) = (cursor.u16()?, cursor.u16()?, cursor.u32()?);
    match (source, destination) {
        (_, VXLAN_PORT | LINUX_VXLAN_PORT) => vxlan(cursor),
        (_, GENEVE_PORT) => geneve(cursor),
        (_, GRE_PORT) => Ok(Layer::Gre),
        (_, MPLS_PORT) => Ok(Layer::Mpls),
        (_, GTP_U_PORT) | (GTP_U_PORT, _) => gtp_u(cursor),
        _ => Err(OTHER_UDP),
    }
}

/// RFC 7348 §5.
fn vxlan(cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    const HAS_VNI: u8 = 0x08;
    let [flags, _, _, _, vni @ .., _] = cursor.array::<8>()?;
    if flags & HAS_VNI == 0 {
        return Err(OTHER_UDP);
    }
    cursor.enter_tunnel(("VXLAN", vni));
    Ok(ETHERNET)
}

/// RFC 8926 §3.4.
fn geneve(cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    let [version_and_length, _, high, low, vni @ .., _] = cursor.array::<8>()?;
    if version_and_length >> 6 != 0 {
        return Err(OTHER_UDP);
    }
    cursor.take(usize::from(version_and_length) * 4)?;
    cursor.enter_tunnel(("Geneve", vni));
    Ok(Layer::EtherType(u16::from_be_bytes([high, low])))
}

/// 3GPP TS 29.281 §5.
fn gtp_u(cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    const VERSION_1: u8 = 0x30;
    const HAS_EXTENSION: u8 = 0x04;
    const HAS_OPTIONAL_FIELDS: u8 = 0x07;
    const USER_DATA: u8 = 255;
    let [flags, message_type, _, _, teid @ ..] = cursor.array::<8>()?;
    if flags & 0xf0 != VERSION_1 {
        return Err(OTHER_UDP);
    }
    if message_type != USER_DATA {
        return Err(Skipped::Other("GTP-U signalling"));
    }
    if flags & HAS_OPTIONAL_FIELDS != 0 {
        let [_, _, _, mut next_extension] = cursor.array()?;
        while flags & HAS_EXTENSION != 0 && next_extension != 0 {
            // The length is in words, and covers itself and the type of the next extension.
            let [words] = cursor.array()?;
            let rest = cursor.take((usize::from(words) * 4).saturating_sub(1))?;
            next_extension = *rest.last().ok_or(Skipped::Unreadable)?;
        }
    }
    cursor.enter_tunnel(("GTP-U", teid));
    Ok(ip_or_ethernet(cursor).unwrap_or(Layer::Ip))
}

/// RFC 2784, with the options of RFC 1701 and RFC 2890.
pub(super) fn gre(cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    const HAS_CHECKSUM: u16 = 0x8000;
    const HAS_ROUTING: u16 = 0x4000;
    const HAS_KEY: u16 = 0x2000;
    const HAS_SEQUENCE: u16 = 0x1000;
    const VERSION: u16 = 0x0007;
    const ERSPAN_1_OR_2: u16 = 0x88be;
    const ERSPAN_3: u16 = 0x22eb;
    let (flags, protocol) = (cursor.u16()?, cursor.u16()?);
    if flags & VERSION != 0 {
        return Err(Skipped::Other("GRE of a version above 0, such as PPTP"));
    }
    let mut option = |flag: u16| (flags & flag != 0).then(|| cursor.u32()).transpose();
    option(HAS_CHECKSUM | HAS_ROUTING)?;
    let (key, sequence) = (option(HAS_KEY)?, option(HAS_SEQUENCE)?);
    // A list of source route entries ends with an empty one.
    while flags & HAS_ROUTING != 0
        && let [_, _, _, length @ 1..=u8::MAX] = cursor.array()?
    {
        cursor.take(length.into())?;
    }
    cursor.enter_tunnel(("GRE", key));
    match (protocol, sequence) {
        // Type I has neither a sequence number nor a header of its own.
        (ERSPAN_1_OR_2, None) => Ok(ETHERNET),
        (ERSPAN_1_OR_2 | ERSPAN_3, _) => erspan(cursor),
        _ => Ok(Layer::EtherType(protocol)),
    }
}

/// Types II and III, which are versions 1 and 2 of the header (draft-foschiano-erspan).
fn erspan(cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    const HAS_SUBHEADER: u16 = 1;
    const IP_FRAME: u16 = 2;
    let (version, session) = (cursor.u16()? >> 12, cursor.u16()? & 0x03ff);
    mix(&mut cursor.route.identifiers, session);
    cursor.take(4)?;
    match version {
        1 => Ok(ETHERNET),
        2 => {
            let (_group_tag, flags) = (cursor.u16()?, cursor.u16()?);
            cursor.take(if flags & HAS_SUBHEADER == 0 { 0 } else { 8 })?;
            let frame_type = flags >> 10 & 0x1f;
            Ok(if frame_type == IP_FRAME {
                Layer::Ip
            } else {
                ETHERNET
            })
        }
        _ => Err(Skipped::Other("ERSPAN of an unknown version")),
    }
}

/// RFC 3032 §2.1. A whole stack of labels counts as one tunnel.
pub(super) fn mpls(cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    const BOTTOM_OF_STACK: u32 = 0x100;
    let mut labels = 0;
    loop {
        let entry = cursor.u32()?;
        mix(&mut labels, entry >> 12);
        if entry & BOTTOM_OF_STACK != 0 {
            break;
        }
    }
    cursor.enter_tunnel(("MPLS", labels));
    // A pseudowire may put a control word before its Ethernet frame (RFC 4385 §3).
    if let [0..0x10, _, _, _, frame @ ..] = cursor.data
        && is_ethernet(frame)
    {
        cursor.data = frame;
        return Ok(ETHERNET);
    }
    ip_or_ethernet(cursor).ok_or(Skipped::Other("MPLS that holds no IP"))
}

/// Tells what a tunnel holds when its header does not say. An Ethernet address can start like an
/// IP header, so the IP length is checked too.
fn ip_or_ethernet(cursor: &Cursor<'_>) -> Option<Layer> {
    const MOST_PADDING: usize = 46;
    let ip_length = match *cursor.data {
        [0x45..=0x4f, _, high, low, ..] => Some(usize::from(u16::from_be_bytes([high, low]))),
        [0x60..=0x6f, _, _, _, high, low, ..] => {
            Some(usize::from(u16::from_be_bytes([high, low])) + 40)
        }
        _ => None,
    };
    let sent = cursor.data.len().saturating_add(cursor.missing);
    let fits = ip_length.is_some_and(|length| (length..=length + MOST_PADDING).contains(&sent));
    if !fits && is_ethernet(cursor.data) {
        return Some(ETHERNET);
    }
    ip_length.map(|_| Layer::Ip)
}

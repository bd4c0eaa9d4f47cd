//! Wireshark's exported PDUs: a list of tags, and then data that Wireshark had already reassembled
//! or decrypted. Its `wsutil/exported_pdu_tlvs.h` defines the tags.

use std::net::IpAddr;

use super::cursor::{Cursor, ETHERNET, Layer};
use super::segment::mix;
use super::skipped::Skipped;

const END_OF_TAGS: u16 = 0;
const DISSECTOR_NAME: u16 = 12;
const HEURISTIC_DISSECTOR_NAME: u16 = 13;
const IPV4_SOURCE: u16 = 20;
const IPV4_DESTINATION: u16 = 21;
const IPV6_SOURCE: u16 = 22;
const IPV6_DESTINATION: u16 = 23;
const PORT_TYPE: u16 = 24;
const SOURCE_PORT: u16 = 25;
const DESTINATION_PORT: u16 = 26;
const TCP_INFO: u16 = 34;
const TCP_STREAM: u16 = 39;
const PORT_TYPE_TCP: u32 = 2;

pub(super) fn tags(cursor: &mut Cursor<'_>) -> Result<Layer, Skipped> {
    let (mut name, mut is_tcp) = (&b""[..], false);
    let (mut ports, mut sequence) = ([0; 2], None);
    loop {
        let (tag, length) = (cursor.u16()?, cursor.u16()?);
        let mut value = Cursor::new(cursor.take(length.into())?, 0);
        match tag {
            END_OF_TAGS => break,
            DISSECTOR_NAME | HEURISTIC_DISSECTOR_NAME => {
                name = (value.data.split(|&octet| octet == 0).next()).unwrap_or_default();
            }
            IPV4_SOURCE => cursor.hosts[0] = IpAddr::from(value.array::<4>()?),
            IPV4_DESTINATION => cursor.hosts[1] = IpAddr::from(value.array::<4>()?),
            IPV6_SOURCE => cursor.hosts[0] = IpAddr::from(value.array::<16>()?),
            IPV6_DESTINATION => cursor.hosts[1] = IpAddr::from(value.array::<16>()?),
            PORT_TYPE => is_tcp = value.u32()? == PORT_TYPE_TCP,
            SOURCE_PORT => ports[0] = value.u32()? as u16,
            DESTINATION_PORT => ports[1] = value.u32()? as u16,
            TCP_INFO if value.u16()? == 1 => sequence = Some(value.u32()?),
            TCP_STREAM => mix(&mut cursor.route.identifiers, value.data),
            _ => {}
        }
    }
    match name {
        b"ip" | b"ipv6" => Ok(Layer::Ip),
        b"eth_withoutfcs" | b"eth_withfcs" | b"eth_maybefcs" => Ok(ETHERNET),
        b"tcp" => Ok(Layer::Tcp),
        _ if is_tcp || name.starts_with(b"http2") => Ok(Layer::TcpPayload { ports, sequence }),
        _ => Err(Skipped::Other("exported PDUs that did not come over TCP")),
    }
}

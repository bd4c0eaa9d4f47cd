//! Puts IP packets into tunnels, and cuts them into fragments.

use std::ops::Range;

/// Wraps an IP packet in another, given the tunnel's identifier.
pub type Tunnel = fn(&[u8], u8) -> Vec<u8>;

/// Each kind of tunnel, with its name and the number of tunnels that it counts as.
pub const TUNNELS: &[(&str, u32, Tunnel)] = &[
    ("VXLAN", 1, vxlan),
    ("VXLAN on 8472", 1, |packet, id| {
        udp(8472, &[&[8, 0, 0, 0, 0, 0, id, 0], &ethernet(packet)])
    }),
    ("Geneve with options", 1, |packet, id| {
        let header = [2, 0, 0x65, 0x58, 0, 0, id, 0, 1, 2, 3, 1, 9, 9, 9, 9];
        udp(6081, &[&header, &ethernet(packet)])
    }),
    ("Geneve with IP", 1, |packet, id| {
        udp(
            6081,
            &[&[0, 0], &ether_type(packet), &[0, 0, id, 0], packet],
        )
    }),
    ("IP in IPv4", 1, |packet, id| {
        ipv4(ip_protocol(packet), id, packet)
    }),
    ("IP in IPv6", 1, |packet, id| {
        ipv6(ip_protocol(packet), id, packet)
    }),
    ("IP after a routing header", 1, |packet, id| {
        let header = [ip_protocol(packet), 2, 4, 0, 0, 0, 0, 0];
        ipv6(43, id, &[&header[..], &[1; 16], packet].concat())
    }),
    ("GRE", 1, |packet, id| {
        ipv4(47, id, &[&[0, 0], &ether_type(packet)[..], packet].concat())
    }),
    ("GRE with every option", 1, |packet, id| {
        let options = [0, 0, 0, 0, 0, 0, 0, id, 0, 0, 0, packet.len() as u8];
        let routing = [8, 0, 0, 4, 1, 2, 3, 4, 0, 0, 0, 0];
        gre(&[&[0xf0, 0], &ether_type(packet), &options, &routing, packet])
    }),
    ("GRE with stacked VLANs", 1, |packet, id| {
        let tags = [
            0x88, 0xa8, 0, 1, 0x91, 0, 0, 2, 0x81, 0, 0, 3, 0x81, 0, 0, 4,
        ];
        let header = [0x20, 0, 0x65, 0x58, 0, 0, id, 0];
        gre(&[&header, &[2; 12], &tags, &ether_type(packet), packet])
    }),
    ("ERSPAN I", 1, |packet, id| {
        ipv4(
            47,
            id,
            &[&[0, 0, 0x88, 0xbe][..], &ethernet(packet)].concat(),
        )
    }),
    ("ERSPAN II", 1, |packet, id| {
        let header = [0x10, 0, 0x88, 0xbe, 0, 0, 0, 1, 0x10, 0, 0, id, 0, 0, 0, 0];
        gre(&[&header, &ethernet(packet)])
    }),
    ("ERSPAN III", 1, |packet, id| {
        let header = [0x10, 0, 0x22, 0xeb, 0, 0, 0, 1, 0x20, 0, 0, id];
        gre(&[&header, &[0; 8], &ethernet(packet)])
    }),
    ("ERSPAN III with a subheader and IP", 1, |packet, id| {
        let header = [0, 0, 0x22, 0xeb, 0x20, 0, 0, id, 0, 0, 0, 0, 0, 0, 8, 1];
        gre(&[&header, &[0; 8], packet])
    }),
    ("GTP-U", 1, gtp_u),
    ("GTP-U with extensions", 1, |packet, id| {
        let options = [0, 1, 0, 0x85, 1, 0x10, 1, 0x40, 2, 0, 0, 0, 0, 0, 0, 0];
        let length = length(options.len() + packet.len());
        udp(
            2152,
            &[&[0x36, 255], &length, &[0, 0, 0, id], &options, packet],
        )
    }),
    ("MPLS in IP", 1, |packet, id| {
        ipv4(137, 1, &[&[0, id, 0, 64, 0, 9, 1, 64][..], packet].concat())
    }),
    ("an MPLS pseudowire", 1, |packet, id| {
        udp(6635, &[&[0, id, 1, 64, 0, 0, 0, 0], &ethernet(packet)])
    }),
    (
        "a pseudowire whose address starts like IPv4",
        1,
        |packet, id| {
            udp(
                6635,
                &[&[0, id, 1, 64], &[0x46; 12], &ether_type(packet), packet],
            )
        },
    ),
    ("PPPoE in GRE", 2, |packet, id| {
        let protocol = [0, if is_ipv6(packet) { 0x57 } else { 0x21 }];
        let header = [0, 0, 0x88, 0x64, 0x11, 0, 0, id];
        gre(&[&header, &length(packet.len() + 2), &protocol, packet])
    }),
];

/// Wraps a packet in VXLAN.
pub fn vxlan(packet: &[u8], vni: u8) -> Vec<u8> {
    udp(4789, &[&[8, 0, 0, 0, 0, 0, vni, 0], &ethernet(packet)])
}

/// Wraps a packet in GTP-U.
pub fn gtp_u(packet: &[u8], teid: u8) -> Vec<u8> {
    let header = [&[0x30, 255][..], &length(packet.len()), &[0, 0, 0, teid]];
    udp(2152, &[&header.concat(), packet])
}

/// An IP packet as an Ethernet frame.
pub fn ethernet(packet: &[u8]) -> Vec<u8> {
    [&[2; 12][..], &ether_type(packet), packet].concat()
}

/// The payload of a packet that has no IPv4 options.
pub fn ip_payload(packet: &[u8]) -> &[u8] {
    &packet[if is_ipv6(packet) { 40 } else { 20 }..]
}

/// The fragment that holds this part of a packet's payload. It must start at a multiple of 8.
pub fn fragment(packet: &[u8], identification: u16, part: Range<usize>) -> Vec<u8> {
    let payload = ip_payload(packet);
    let data = &payload[part.start..part.end.min(payload.len())];
    let (offset, more) = (part.start as u16, u16::from(part.end < payload.len()));
    let id = identification.to_be_bytes();
    if is_ipv6(packet) {
        let (length, place) = (length(8 + data.len()), (offset | more).to_be_bytes());
        let (before, next) = (&packet[..4], [packet[6], 0]);
        [
            before,
            &length,
            &[44],
            &packet[7..40],
            &next,
            &place,
            &[0, 0],
            &id,
            data,
        ]
        .concat()
    } else {
        let place = (more << 13 | offset >> 3).to_be_bytes();
        [
            &packet[..2],
            &length(20 + data.len()),
            &id,
            &place,
            &packet[8..20],
            data,
        ]
        .concat()
    }
}

/// Cuts a packet into fragments of `size` octets, which must be a multiple of 8.
pub fn fragments(packet: &[u8], identification: u16, size: usize) -> Vec<Vec<u8>> {
    let starts = (0..ip_payload(packet).len()).step_by(size);
    let cut = |start| fragment(packet, identification, start..start + size);
    starts.map(cut).collect()
}

fn is_ipv6(packet: &[u8]) -> bool {
    packet[0] >> 4 == 6
}

fn ether_type(packet: &[u8]) -> [u8; 2] {
    if is_ipv6(packet) {
        [0x86, 0xdd]
    } else {
        [8, 0]
    }
}

fn ip_protocol(packet: &[u8]) -> u8 {
    if is_ipv6(packet) { 41 } else { 4 }
}

fn length(octets: usize) -> [u8; 2] {
    (octets as u16).to_be_bytes()
}

fn ipv4(protocol: u8, host: u8, payload: &[u8]) -> Vec<u8> {
    let rest = [
        0, 0, 0, 0, 64, protocol, 0, 0, 198, 51, 100, host, 203, 0, 113, 1,
    ];
    [&[0x45, 0][..], &length(20 + payload.len()), &rest, payload].concat()
}

fn ipv6(protocol: u8, host: u8, payload: &[u8]) -> Vec<u8> {
    let address = |host: u8| [&[0x20, 1, 0x0d, 0xb8][..], &[host; 12]].concat();
    let (start, length) = (&[0x60, 0, 0, 0][..], length(payload.len()));
    [
        start,
        &length,
        &[protocol, 64],
        &address(host),
        &address(0),
        payload,
    ]
    .concat()
}

fn gre(parts: &[&[u8]]) -> Vec<u8> {
    ipv4(47, 1, &parts.concat())
}

/// The source port varies from packet to packet.
fn udp(port: u16, parts: &[&[u8]]) -> Vec<u8> {
    let payload = parts.concat();
    let [high, low] = length(8 + payload.len());
    let header = [[0xc0, low], port.to_be_bytes(), [high, low], [0, 0]];
    ipv4(17, 1, &[header.as_flattened(), &payload].concat())
}

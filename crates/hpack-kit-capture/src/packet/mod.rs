//! From a captured packet, through its links, tunnels and fragments, to a TCP segment.
//!
//! Each header has a function that reads it and names the layer that follows.

mod cursor;
mod exported;
mod fragments;
mod ip;
mod link;
mod segment;
mod skipped;
mod tunnel;

pub(crate) use segment::{Ends, Route, Segment};

use crate::options::{Limit, Limits};
use crate::stamp::Stamp;
use cursor::{Cursor, Layer};
use fragments::Fragments;
use skipped::{Skipped, SkippedPackets};

/// A packet as a file holds it.
pub(crate) struct Packet<'a> {
    pub(crate) link: u32,
    pub(crate) data: &'a [u8],
    /// The octets that the snap length cut off.
    pub(crate) missing: usize,
    /// The byte order of the file, which some link headers share.
    pub(crate) is_big_endian: bool,
    pub(crate) stamp: Stamp,
}

pub(crate) struct Dissector {
    max_tunnels: u32,
    fragments: Fragments,
    pub(crate) skipped: SkippedPackets,
}

impl Dissector {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            max_tunnels: limits.get(Limit::Tunnels),
            fragments: Fragments::new(limits.get(Limit::Fragments) as usize),
            skipped: SkippedPackets::default(),
        }
    }

    /// Passes on the segment that a packet holds or completes. Any other packet is counted in
    /// `skipped`, at once or when its datagram is given up.
    pub(crate) fn dissect(&mut self, packet: &Packet<'_>, on_segment: impl FnOnce(&Segment<'_>)) {
        if let Err(reason) = self.descend(packet, on_segment) {
            self.skipped.add(reason, 1);
        }
    }

    /// Gives up the datagrams that still lack fragments.
    pub(crate) fn finish(&mut self) {
        self.fragments.clear(&mut self.skipped);
    }

    fn descend(
        &mut self,
        packet: &Packet<'_>,
        on_segment: impl FnOnce(&Segment<'_>),
    ) -> Result<(), Skipped> {
        let mut reassembled;
        let mut cursor = Cursor::new(packet.data, packet.missing);
        let mut layer = Layer::Link(packet.link);
        loop {
            if cursor.route.depth > self.max_tunnels {
                return Err(Skipped::TooDeep);
            }
            layer = match layer {
                Layer::Link(link) => link::header(link, packet.is_big_endian, &mut cursor)?,
                Layer::EtherType(ether_type) => link::payload(ether_type, &mut cursor)?,
                Layer::Ip => ip::header(&mut cursor)?,
                Layer::IpProtocol(protocol) => ip::payload(protocol, &mut cursor)?,
                Layer::Udp => tunnel::udp(&mut cursor)?,
                Layer::Gre => tunnel::gre(&mut cursor)?,
                Layer::Mpls => tunnel::mpls(&mut cursor)?,
                Layer::ExportedPdu => exported::tags(&mut cursor)?,
                Layer::Fragment(fragment) => {
                    let added =
                        self.fragments
                            .add(fragment, &cursor, packet.stamp, &mut self.skipped);
                    let Some(whole) = added else { return Ok(()) };
                    let (hosts, route) = (cursor.hosts, cursor.route);
                    reassembled = whole.data;
                    cursor = Cursor::new(&reassembled, whole.missing);
                    (cursor.hosts, cursor.route) = (hosts, route);
                    Layer::IpProtocol(whole.protocol)
                }
                Layer::Tcp => return cursor.into_tcp_segment().map(|found| on_segment(&found)),
                Layer::TcpPayload { ports, sequence } => {
                    on_segment(&cursor.into_segment(ports, sequence));
                    return Ok(());
                }
            };
        }
    }
}

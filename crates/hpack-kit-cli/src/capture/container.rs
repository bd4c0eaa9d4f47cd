//! The packets of a pcap or pcapng file, each as soon as its last octet has come.

use std::io::{BufReader, Read};

use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{Block, Linktype};

use crate::Error;
use crate::limits::{Limit, Limits};

const PCAPNG: [u8; 4] = [0x0a, 0x0d, 0x0d, 0x0a];
/// Those of pcap have microseconds or nanoseconds, in either byte order.
pub(crate) const MAGICS: [[u8; 4]; 5] = [
    PCAPNG,
    [0xa1, 0xb2, 0xc3, 0xd4],
    [0xd4, 0xc3, 0xb2, 0xa1],
    [0xa1, 0xb2, 0x3c, 0x4d],
    [0x4d, 0x3c, 0xb2, 0xa1],
];
const PCAP_HEADER: usize = 24;
const PCAP_RECORD_HEADER: usize = 16;
const SMALLEST_BLOCK: usize = 12;
/// Interface description, simple packet and enhanced packet.
const BLOCKS_READ: [usize; 3] = [1, 3, 6];
const MAX_INTERFACES: usize = 1 << 16;

type OnPacket<'a> = &'a mut dyn FnMut(Linktype, &[u8]) -> Result<(), Error>;

/// Appends `length` octets, and tells whether there were that many.
pub(super) fn append(
    source: &mut dyn Read,
    buffer: &mut Vec<u8>,
    length: usize,
) -> Result<bool, Error> {
    let read = source.take(length as u64).read_to_end(buffer);
    Ok(read.map_err(Error::input)? == length)
}

pub(super) fn read(
    source: &mut dyn Read,
    limits: Limits,
    on_packet: OnPacket<'_>,
) -> Result<(), Error> {
    let mut records = Records {
        source: BufReader::new(source),
        limits,
        record: Vec::new(),
        offset: 0,
        is_big_endian: false,
    };
    let outcome = records.next(SMALLEST_BLOCK).and_then(|_| {
        if records.record.starts_with(&PCAPNG) {
            read_pcapng(&mut records, on_packet)
        } else {
            read_pcap(&mut records, on_packet)
        }
    });
    outcome.map_err(|error| error.at(format_args!("octet {}", records.offset)))
}

struct Records<'a> {
    source: BufReader<&'a mut dyn Read>,
    limits: Limits,
    record: Vec<u8>,
    /// Where `record` starts in the file.
    offset: u64,
    is_big_endian: bool,
}

impl Records<'_> {
    /// Reads the start of the next record, if there is one.
    fn next(&mut self, length: usize) -> Result<bool, Error> {
        self.offset += self.record.len() as u64;
        self.record.clear();
        if !append(&mut self.source, &mut self.record, 1)? {
            return Ok(false);
        }
        self.extend_to(length).map(|()| true)
    }

    fn extend_to(&mut self, length: usize) -> Result<(), Error> {
        let excess = "the capture's record is larger than";
        self.limits.check(Limit::Packet, length, excess)?;
        let wanted = length.checked_sub(self.record.len()).ok_or_else(damaged)?;
        if append(&mut self.source, &mut self.record, wanted)? {
            Ok(())
        } else {
            Err(Error::input("the capture is cut short inside a record"))
        }
    }

    fn word(&self, at: usize) -> usize {
        let octets = std::array::from_fn(|index| self.record[at + index]);
        if self.is_big_endian {
            u32::from_be_bytes(octets) as usize
        } else {
            u32::from_le_bytes(octets) as usize
        }
    }
}

fn damaged() -> Error {
    Error::input("the capture's record is damaged")
}

fn read_pcap(records: &mut Records<'_>, on_packet: OnPacket<'_>) -> Result<(), Error> {
    records.extend_to(PCAP_HEADER)?;
    let (_, header) = pcap_parser::parse_pcap_header(&records.record).map_err(|_| damaged())?;
    records.is_big_endian = header.is_bigendian();
    // The upper bits describe a frame check sequence.
    let link = Linktype(header.network.0 & 0xffff);
    while records.next(PCAP_RECORD_HEADER)? {
        records.extend_to(records.word(8).saturating_add(PCAP_RECORD_HEADER))?;
        on_packet(link, &records.record[PCAP_RECORD_HEADER..])?;
    }
    Ok(())
}

fn read_pcapng(records: &mut Records<'_>, on_packet: OnPacket<'_>) -> Result<(), Error> {
    let mut interfaces = Vec::new();
    loop {
        if records.record.starts_with(&PCAPNG) {
            records.is_big_endian = records.record[8] == 0x1a;
            interfaces.clear();
        }
        records.extend_to(records.word(4))?;
        if records.word(records.record.len() - 4) != records.record.len() {
            return Err(damaged());
        }
        if BLOCKS_READ.contains(&records.word(0)) {
            let parsed = if records.is_big_endian {
                pcap_parser::parse_block_be(&records.record)
            } else {
                pcap_parser::parse_block_le(&records.record)
            };
            take_block(
                &parsed.map_err(|_| damaged())?.1,
                &mut interfaces,
                on_packet,
            )?;
        }
        if !records.next(SMALLEST_BLOCK)? {
            return Ok(());
        }
    }
}

/// `interfaces` holds the link type and snap length of each.
fn take_block(
    block: &Block<'_>,
    interfaces: &mut Vec<(Linktype, u32)>,
    on_packet: OnPacket<'_>,
) -> Result<(), Error> {
    let (interface, mut data) = match block {
        Block::InterfaceDescription(interface) if interfaces.len() < MAX_INTERFACES => {
            interfaces.push((interface.linktype, interface.snaplen));
            return Ok(());
        }
        Block::EnhancedPacket(packet) => (packet.if_id, packet.packet_data()),
        Block::SimplePacket(packet) => (0, packet.packet_data()),
        _ => return Ok(()),
    };
    let &(link, snap_length) = interfaces.get(interface as usize).ok_or_else(damaged)?;
    // Only the snap length tells a cut simple packet from its padding.
    if matches!(block, Block::SimplePacket(_)) && snap_length > 0 {
        data = data.get(..snap_length as usize).unwrap_or(data);
    }
    on_packet(link, data)
}

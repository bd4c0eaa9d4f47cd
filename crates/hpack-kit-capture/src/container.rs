//! The packets of a pcap or pcapng file, each as soon as its last octet has come.

use std::io::{self, BufRead, ErrorKind};
use std::time::Duration;

use pcap_parser::traits::PcapNGPacketBlock;
use pcap_parser::{Block, InterfaceDescriptionBlock, SecretsType};

use crate::options::{Limit, Limits};
use crate::packet::Packet;
use crate::problem::{Cause, Problem};
use crate::stamp::{Clock, Stamp};

const PCAPNG: [u8; 4] = [0x0a, 0x0d, 0x0d, 0x0a];
const PCAP_NANOSECONDS: usize = 0xa1b2_3c4d;
/// Some Linux tools write this "modified" pcap, whose records have 8 more octets of header.
const PCAP_MODIFIED: usize = 0xa1b2_cd34;
const PCAP_HEADER: usize = 24;
const PCAP_RECORD_HEADER: usize = 16;
const SMALLEST_BLOCK: usize = 12;
/// Interface description, simple packet, enhanced packet and decryption secrets.
const BLOCKS_READ: [usize; 4] = [1, 3, ENHANCED_PACKET, 10];
const ENHANCED_PACKET: usize = 6;
const OBSOLETE_PACKET: usize = 2;
/// Journal entries and custom blocks hold no packet, but Wireshark gives them a number.
const BLOCKS_NUMBERED: [usize; 3] = [9, 0xbad, 0x4000_0bad];
const MAX_INTERFACES: usize = 1 << 16;

type OnPacket<'a> = &'a mut dyn FnMut(&Packet<'_>);

/// Appends `length` octets, and tells whether there were that many. They all pass through the
/// source's buffer: a read of exactly the rest of a record would hide that a pipe has run dry.
fn append(source: &mut dyn BufRead, buffer: &mut Vec<u8>, length: usize) -> io::Result<bool> {
    let mut left = length;
    while left > 0 {
        let octets = match source.fill_buf() {
            Ok([]) => return Ok(false),
            Ok(octets) => octets,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => return Err(error),
        };
        let taken = left.min(octets.len());
        buffer.extend_from_slice(&octets[..taken]);
        source.consume(taken);
        left -= taken;
    }
    Ok(true)
}

#[derive(Default)]
pub(crate) struct Container {
    max_record: usize,
    record: Vec<u8>,
    /// Where `record` starts in the file.
    offset: u64,
    is_big_endian: bool,
    /// The number of the last packet, which goes on from one file of a capture to the next.
    pub(crate) last_number: u64,
    /// The link type of a pcap file, once its header is read.
    pcap_link: Option<u32>,
    pcap_magic: usize,
    /// The link type, snap length and clock of each interface of a pcapng section.
    interfaces: Vec<(u32, u32, Clock)>,
    /// The TLS secrets in the last record.
    key_log: Option<Vec<u8>>,
}

impl Container {
    pub(crate) fn new(limits: Limits) -> Self {
        Self {
            max_record: limits.get(Limit::Packet) as usize,
            ..Self::default()
        }
    }

    pub(crate) fn take_key_log(&mut self) -> Option<Vec<u8>> {
        self.key_log.take()
    }

    /// Reads the next record, and tells whether there was one. Not every record holds a packet.
    pub(crate) fn read_record(
        &mut self,
        source: &mut dyn BufRead,
        on_packet: OnPacket<'_>,
    ) -> Result<bool, Problem> {
        self.offset += self.record.len() as u64;
        self.record.clear();
        let outcome = self.read(source, on_packet);
        outcome.map_err(|problem| problem.at(format_args!("octet {}", self.offset)))
    }

    fn read(&mut self, source: &mut dyn BufRead, on_packet: OnPacket<'_>) -> Result<bool, Problem> {
        if !append(source, &mut self.record, 1)? {
            return Ok(false);
        }
        if let Some(link) = self.pcap_link {
            return self
                .read_pcap_record(link, source, on_packet)
                .map(|()| true);
        }
        self.extend_to(SMALLEST_BLOCK, source)?;
        if self.record.starts_with(&PCAPNG) {
            self.is_big_endian = self.record[8] == 0x1a;
            self.interfaces.clear();
        } else if self.offset == 0 {
            self.extend_to(PCAP_HEADER, source)?;
            self.is_big_endian = self.record[0] == 0xa1;
            self.pcap_magic = self.word(0);
            // The upper bits describe a frame check sequence.
            self.pcap_link = Some(self.word(20) as u32 & 0xffff);
            return Ok(true);
        }
        self.extend_to(self.word(4), source)?;
        self.take_pcapng_block(on_packet).map(|()| true)
    }

    fn read_pcap_record(
        &mut self,
        link: u32,
        source: &mut dyn BufRead,
        on_packet: OnPacket<'_>,
    ) -> Result<(), Problem> {
        let header = PCAP_RECORD_HEADER
            + if self.pcap_magic == PCAP_MODIFIED {
                8
            } else {
                0
            };
        self.extend_to(header, source)?;
        self.extend_to(self.word(8).saturating_add(header), source)?;
        let unit = if self.pcap_magic == PCAP_NANOSECONDS {
            1
        } else {
            1000
        };
        let time = Duration::from_secs(self.word(0) as u64)
            + Duration::from_nanos(self.word(4) as u64 * unit);
        self.last_number += 1;
        on_packet(&self.packet(link, &self.record[header..], self.word(12), Some(time)));
        Ok(())
    }

    fn take_pcapng_block(&mut self, on_packet: OnPacket<'_>) -> Result<(), Problem> {
        if self.word(self.record.len() - 4) != self.record.len() {
            return Err(damaged());
        }
        self.last_number += u64::from(BLOCKS_NUMBERED.contains(&self.word(0)));
        if self.word(0) == OBSOLETE_PACKET {
            self.upgrade_packet_block();
        }
        if !BLOCKS_READ.contains(&self.word(0)) {
            return Ok(());
        }
        let parsed = if self.is_big_endian {
            pcap_parser::parse_block_be(&self.record)
        } else {
            pcap_parser::parse_block_le(&self.record)
        };
        let (_, block) = parsed.map_err(|_| damaged())?;
        let (interface, mut data, length, ticks) = match &block {
            Block::InterfaceDescription(new) if self.interfaces.len() < MAX_INTERFACES => {
                self.interfaces
                    .push((new.linktype.0 as u32, new.snaplen, self.clock_of(new)));
                return Ok(());
            }
            Block::DecryptionSecrets(block) if block.secrets_type == SecretsType::TlsKeyLog => {
                self.key_log = (block.data.get(..block.secrets_len as usize)).map(<[u8]>::to_vec);
                return Ok(());
            }
            Block::EnhancedPacket(packet) => {
                let ticks = u64::from(packet.ts_high) << 32 | u64::from(packet.ts_low);
                (
                    packet.if_id as usize,
                    packet.packet_data(),
                    packet.origlen,
                    Some(ticks),
                )
            }
            Block::SimplePacket(packet) => (0, packet.packet_data(), packet.origlen, None),
            _ => return Ok(()),
        };
        let &(link, snap_length, clock) = self.interfaces.get(interface).ok_or_else(damaged)?;
        // Only the snap length tells a cut simple packet from its padding.
        if matches!(block, Block::SimplePacket(_)) && snap_length > 0 {
            data = data.get(..snap_length as usize).unwrap_or(data);
        }
        let time = ticks.and_then(|ticks| clock.time(ticks));
        self.last_number += 1;
        on_packet(&self.packet(link, data, length as usize, time));
        Ok(())
    }

    /// The obsolete packet block differs from the enhanced one only in its third word, where the
    /// interface has 16 bits and a count of drops has the rest.
    fn upgrade_packet_block(&mut self) {
        if self.is_big_endian {
            self.record[3] = ENHANCED_PACKET as u8;
            self.record.copy_within(8..10, 10);
            self.record[8..10].fill(0);
        } else {
            self.record[0] = ENHANCED_PACKET as u8;
            self.record[10..12].fill(0);
        }
    }

    /// `length` is that of the packet as it was sent.
    fn packet<'a>(
        &self,
        link: u32,
        data: &'a [u8],
        length: usize,
        time: Option<Duration>,
    ) -> Packet<'a> {
        let number = Some(self.last_number);
        Packet {
            link,
            data,
            missing: length.saturating_sub(data.len()),
            is_big_endian: self.is_big_endian,
            stamp: Stamp { number, time },
        }
    }

    fn clock_of(&self, interface: &InterfaceDescriptionBlock<'_>) -> Clock {
        // pcap-parser reads the offset as little-endian, whatever the file's byte order.
        let offset = interface.if_tsoffset;
        Clock {
            resolution: interface.if_tsresol,
            offset_seconds: if self.is_big_endian {
                offset.swap_bytes()
            } else {
                offset
            },
        }
    }

    fn extend_to(&mut self, length: usize, source: &mut dyn BufRead) -> Result<(), Problem> {
        if length > self.max_record {
            let limit = match self.max_record {
                max if max > 0 && max.is_multiple_of(1 << 20) => format!("{} MiB", max >> 20),
                max => format!("{max} octets"),
            };
            let message = format!("the capture's record is larger than the limit of {limit}");
            return Err(Cause::Limit(Limit::Packet).with(message));
        }
        let wanted = length.checked_sub(self.record.len()).ok_or_else(damaged)?;
        if !append(source, &mut self.record, wanted)? {
            return Err(Cause::Missing.with("the capture is cut short inside a record"));
        }
        Ok(())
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

fn damaged() -> Problem {
    Cause::Malformed.with("the capture's record is damaged")
}

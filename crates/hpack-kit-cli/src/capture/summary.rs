//! The totals of a capture.

use std::collections::BTreeMap;

use super::framing::Protocol;
use super::packet::Skipped;
use super::report::Block;
use crate::console::count;

#[derive(Default)]
pub(crate) struct Summary {
    pub(super) packets: u64,
    pub(super) missing_octets: u64,
    skipped: BTreeMap<Skipped, u64>,
    connections: BTreeMap<Protocol, u64>,
    blocks: u64,
    /// Blocks with unknown fields. The octets below leave them out.
    partial_blocks: u64,
    plain_octets: u64,
    wire_octets: u64,
}

impl Summary {
    pub(super) fn skip(&mut self, reason: Skipped) {
        *self.skipped.entry(reason).or_default() += 1;
    }

    pub(super) fn add_connection(&mut self, protocol: Protocol) {
        *self.connections.entry(protocol).or_default() += 1;
    }

    pub(super) fn add_block(&mut self, block: &Block) {
        self.blocks += 1;
        let lengths = block.fields.iter().map(|field| {
            field
                .known()
                .map(|field| (field.name().len() + field.value().len()) as u64)
        });
        match lengths.sum::<Option<u64>>() {
            Some(octets) => {
                self.plain_octets += octets;
                self.wire_octets += block.wire_octets as u64;
            }
            None => self.partial_blocks += 1,
        }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.packets == 0 && self.blocks == 0
    }

    /// What was passed over, a line for each kind.
    pub(crate) fn omissions(&self) -> Vec<String> {
        let others = self
            .connections
            .iter()
            .filter(|(kind, _)| **kind != Protocol::Http2);
        let connections = others.map(|(kind, &number)| {
            format!(
                "skipped {} with {}",
                count(number, "connection", "connections"),
                kind.name()
            )
        });
        let packets = self.skipped.iter().map(|(reason, &number)| {
            let reason = match reason {
                Skipped::NotTcp => "not TCP".to_owned(),
                Skipped::Fragment => "IP fragments".to_owned(),
                Skipped::Unreadable => "damaged or cut headers".to_owned(),
                Skipped::UnknownLink(link) => format!("link type {link} is not supported"),
            };
            format!("skipped {}: {reason}", count(number, "packet", "packets"))
        });
        let gaps = (self.missing_octets > 0).then(|| {
            format!(
                "gaps in the capture hide {} of HTTP/2",
                count(self.missing_octets, "octet", "octets")
            )
        });
        connections.chain(packets).chain(gaps).collect()
    }

    /// The closing lines.
    pub(crate) fn totals(&self) -> Vec<String> {
        let connections = self.connections.get(&Protocol::Http2).copied().unwrap_or(0);
        let mut found = format!(
            "{}, {}",
            count(connections, "HTTP/2 connection", "HTTP/2 connections"),
            count(self.blocks, "header block", "header blocks")
        );
        if self.partial_blocks > 0 {
            found += &format!(
                " ({} with unknown fields, left out of the saving)",
                self.partial_blocks
            );
        }
        let (plain, wire) = (self.plain_octets, self.wire_octets);
        let saving = (plain > 0).then(|| {
            let octets = |number| count(number, "octet", "octets");
            format!(
                "{} of names and values took {}: {} ({:.1}%) {}",
                octets(plain),
                octets(wire),
                octets(plain.abs_diff(wire)),
                100.0 * plain.abs_diff(wire) as f64 / plain as f64,
                if wire > plain { "more" } else { "saved" }
            )
        });
        [found].into_iter().chain(saving).collect()
    }
}

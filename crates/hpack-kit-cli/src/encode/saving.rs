//! The closing line of `encode`.

use std::fmt;

use hpack_kit::OwnedField;
use hpack_kit_stories::quoting::count;
use indicatif::HumanCount;

#[derive(Default)]
pub(super) struct Saving {
    pub(super) blocks: u64,
    fields: u64,
    plain_octets: u64,
    wire_octets: u64,
}

impl Saving {
    pub(super) fn add(&mut self, fields: &[OwnedField], wire_octets: usize) {
        let octets = |field: &OwnedField| (field.name().len() + field.value().len()) as u64;
        self.blocks += 1;
        self.fields += fields.len() as u64;
        self.plain_octets += fields.iter().map(octets).sum::<u64>();
        self.wire_octets += wire_octets as u64;
    }
}

impl fmt::Display for Saving {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{}, {}: {} of names and values -> {}",
            count(self.blocks, "block"),
            count(self.fields, "field"),
            count(self.plain_octets, "octet"),
            HumanCount(self.wire_octets),
        )?;
        if self.plain_octets == 0 {
            return Ok(());
        }
        let saved = 100.0 * (1.0 - self.wire_octets as f64 / self.plain_octets as f64);
        let direction = if saved < 0.0 { "larger" } else { "saved" };
        write!(f, " ({:.1}% {direction})", saved.abs())
    }
}

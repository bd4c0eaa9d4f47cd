//! Counts, from the octets on the wire, how one direction used the dynamic table. This is for the
//! log: the wiring does not need it.

use std::fmt;

#[derive(Clone, Copy, Default)]
pub struct Counts {
    sections: u64,
    dynamic: u64,
    acknowledged: u64,
    /// The last octet of the decoder stream left an integer unfinished.
    in_integer: bool,
}

impl Counts {
    /// A section's first octet is 0 only if its Required Insert Count is (RFC 9204 §4.5.1).
    pub fn add_section(&mut self, start: &[u8]) {
        self.sections += 1;
        self.dynamic += u64::from(matches!(start, [1..=0xff, ..]));
    }

    /// Each instruction is one integer, and acknowledgments start with a 1 bit (RFC 9204 §4.4).
    pub fn add_decoder_stream(&mut self, octets: &[u8]) {
        for &octet in octets {
            let high_bit = octet & 0x80 != 0;
            self.acknowledged += u64::from(high_bit && !self.in_integer);
            let prefix = if high_bit { 0x7f } else { 0x3f };
            self.in_integer = if self.in_integer {
                high_bit
            } else {
                octet & prefix == prefix
            };
        }
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} sections, {} used the dynamic table, {} acknowledged",
            self.sections, self.dynamic, self.acknowledged
        )
    }
}

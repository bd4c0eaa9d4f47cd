//! Reads just enough of an encoder's output to check it without asking either end.

use hpack_kit::integer;

/// What an entry costs beyond its name and value (RFC 9204 §3.2.1).
const ENTRY_OVERHEAD: u32 = 32;

/// Follows an encoder stream.
pub(super) struct Observer {
    /// The Required Insert Count wraps at twice this number (§4.5.1.1).
    pub(super) max_entries: u64,
    pub(super) insert_count: u64,
    pub(super) duplicates: u64,
    pub(super) capacity_changes: u64,
}

impl Observer {
    pub(super) fn new(max_table_capacity: u32) -> Self {
        Self {
            max_entries: (max_table_capacity / ENTRY_OVERHEAD).into(),
            insert_count: 0,
            duplicates: 0,
            capacity_changes: 0,
        }
    }

    /// Counts `instructions` (§4.3), and panics unless the last one is whole.
    pub(super) fn read(&mut self, mut instructions: &[u8]) {
        let input = &mut instructions;
        while let Some(first) = input.first() {
            match first.leading_zeros() {
                0 => {
                    take_integer(input, 6);
                    skip_string(input, 7);
                }
                1 => {
                    skip_string(input, 5);
                    skip_string(input, 7);
                }
                2 => {
                    take_integer(input, 5);
                    self.capacity_changes += 1;
                    continue;
                }
                _ => {
                    take_integer(input, 5);
                    self.duplicates += 1;
                }
            }
            self.insert_count += 1;
        }
    }

    /// The Required Insert Count of a section that was just written. It cannot pass the insert
    /// count, so it is the largest number up to that with the right remainder.
    pub(super) fn required_insert_count(&self, mut section: &[u8]) -> u64 {
        let Some(remainder) = take_integer(&mut section, 8).checked_sub(1) else {
            return 0;
        };
        assert!(
            remainder < 2 * self.max_entries && remainder <= self.insert_count,
            "a section requires entries that were not inserted"
        );
        self.insert_count - (self.insert_count - remainder) % (2 * self.max_entries)
    }

    pub(super) fn wraps(&self, required_insert_count: u64) -> bool {
        required_insert_count > 0 && required_insert_count >= 2 * self.max_entries
    }

    /// A section that refers to each of the `count` newest entries, newest first.
    pub(super) fn section_of_newest(&self, count: usize) -> Vec<u8> {
        let mut section = Vec::new();
        let required = match count {
            0 => 0,
            _ => self.insert_count % (2 * self.max_entries) + 1,
        };
        integer::encode(required, 8, 0, &mut section);
        integer::encode(0, 7, 0, &mut section);
        for index in 0..count as u64 {
            integer::encode(index, 6, 0x80, &mut section);
        }
        section
    }
}

fn take_integer(input: &mut &[u8], prefix_bits: u8) -> u64 {
    let (value, len) = integer::decode_u62(input, prefix_bits).expect("a whole integer");
    *input = &input[len..];
    value
}

fn skip_string(input: &mut &[u8], prefix_bits: u8) {
    let len = take_integer(input, prefix_bits) as usize;
    *input = input.get(len..).expect("a whole string");
}

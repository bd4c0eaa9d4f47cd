//! A section's prefix (§4.5.1), and its references to the dynamic table.
//!
//! They are written in one pass, with the insert count at the start as the Base. Their places are
//! noted, so that the few sections that need it can be written again when they end. That lets an
//! entry be replaced with a duplicate even after the section has referred to it.

use alloc::vec::Vec;

use hpack_kit::integer;

use super::write;
use crate::wire::{self, Form};

/// The length of a prefix whose two integers are small.
const SHORT_PREFIX_LEN: usize = 2;
/// Room for the references of most sections. More than four times that is not kept between them.
const USUAL_LEN: usize = 24;

/// What a field line takes from an entry.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Field,
    Name,
    NameOfNeverIndexed,
}

#[derive(Clone, Copy)]
struct Reference {
    /// Where it starts in the output.
    at: usize,
    /// The absolute index of the entry.
    index: u64,
    part: Part,
}

#[derive(Clone)]
pub(super) struct References {
    list: Vec<Reference>,
    /// Where the section starts in the output.
    start: usize,
    base: u64,
    /// The lowest absolute index among them, or the highest number if there are none.
    lowest: u64,
    /// One more than the highest, or 0: the Required Insert Count.
    required: u64,
    is_any_redirected: bool,
}

impl References {
    pub(super) const NONE: Self = Self {
        list: Vec::new(),
        start: 0,
        base: 0,
        lowest: u64::MAX,
        required: 0,
        is_any_redirected: false,
    };

    /// Starts a section with the prefix of one that has no references.
    #[inline(always)]
    pub(super) fn begin(&mut self, insert_count: u64, out: &mut Vec<u8>) {
        self.clear();
        (self.start, self.base) = (out.len(), insert_count);
        out.extend_from_slice(&[0; SHORT_PREFIX_LEN]);
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.list.clear();
        (self.lowest, self.required, self.is_any_redirected) = (u64::MAX, 0, false);
    }

    #[inline(always)]
    pub(super) fn lowest(&self) -> u64 {
        self.lowest
    }

    #[inline(always)]
    pub(super) fn required_insert_count(&self) -> u64 {
        self.required
    }

    /// Writes the field line that stands for the entry with this absolute index.
    #[inline(always)]
    pub(super) fn write_indexed(&mut self, index: u64, out: &mut Vec<u8>) {
        let (form, number) = self.note(index, Part::Field, out.len());
        write::number(form, number, out);
    }

    /// Notes a reference to the entry with this absolute index, and returns what to write at `at`.
    #[inline(always)]
    pub(super) fn note(&mut self, index: u64, part: Part, at: usize) -> (Form, u64) {
        if self.list.len() == self.list.capacity() {
            self.grow();
        }
        self.list.push(Reference { at, index, part });
        (self.lowest, self.required) = (self.lowest.min(index), self.required.max(index + 1));
        relative_to(self.base, index, part)
    }

    #[cold]
    fn grow(&mut self) {
        self.list.reserve(USUAL_LEN);
    }

    /// Turns the references to an entry into references to its duplicate.
    pub(super) fn redirect(&mut self, original: u64, duplicate: u64) {
        if !(self.lowest..self.required).contains(&original) {
            return;
        }
        self.lowest = u64::MAX;
        for reference in &mut self.list {
            if reference.index == original {
                (reference.index, self.required) = (duplicate, duplicate + 1);
                self.is_any_redirected = true;
            }
            self.lowest = self.lowest.min(reference.index);
        }
    }

    /// Completes a section that has references. `max_entries` is the most that the peer's table
    /// could hold.
    #[inline(always)]
    pub(super) fn finish(&mut self, max_entries: u64, out: &mut Vec<u8>) {
        // With a Base in this range, its delta takes one octet, and so does each post-base index.
        let required = self.required;
        let lowest_base = required.saturating_sub(reach(wire::INDEXED_POST_BASE));
        let bases = lowest_base..required + reach(wire::BASE_AT_OR_ABOVE);
        if self.is_any_redirected || !bases.contains(&self.base) {
            self.write_again(self.base.clamp(lowest_base, required), out);
        }
        out[self.start + 1] = match self.base.checked_sub(required) {
            Some(delta) => wire::BASE_AT_OR_ABOVE.flags | delta as u8,
            None => wire::BASE_BELOW.flags | (required - self.base - 1) as u8,
        };
        // The range is nearly always a power of two, which spares a slow division.
        let range = 2 * max_entries;
        let encoded = 1 + if range.is_power_of_two() {
            required & (range - 1)
        } else {
            required % range
        };
        if encoded < reach(wire::REQUIRED_INSERT_COUNT) {
            out[self.start] = encoded as u8;
        } else {
            write::replace_with_number(self.start, 1, wire::REQUIRED_INSERT_COUNT, encoded, out);
        }
        if self.list.capacity() > 4 * USUAL_LEN {
            self.list = Vec::new();
        }
    }

    /// Appends the section with its references as they now are, and removes the old one.
    #[inline(never)]
    fn write_again(&mut self, base: u64, out: &mut Vec<u8>) {
        let (mut copied, end) = (self.start, out.len());
        for &Reference { at, index, part } in &self.list {
            if copied < at {
                out.extend_from_within(copied..at);
            }
            let (form, number) = relative_to(base, index, part);
            write::number(form, number, out);
            let [below, above] = forms(part);
            let is_below = out[at] >= wire::LITERAL_WITH_DYNAMIC_NAME.flags;
            let old = if is_below { below } else { above };
            copied = at + integer::decode_u62(&out[at..], old.prefix_bits).map_or(1, |read| read.1);
        }
        out.extend_from_within(copied..end);
        out.drain(self.start..end);
        self.base = base;
    }
}

/// How many numbers fit the first octet of a form.
#[inline(always)]
fn reach(form: Form) -> u64 {
    (1 << form.prefix_bits) - 1
}

#[inline(always)]
fn relative_to(base: u64, index: u64, part: Part) -> (Form, u64) {
    let [below, above] = forms(part);
    match index.checked_sub(base) {
        None => (below, base - 1 - index),
        Some(offset) => (above, offset),
    }
}

/// The forms for an entry below the Base, and for one from the Base on.
#[inline(always)]
fn forms(part: Part) -> [Form; 2] {
    let [below, above] = [
        wire::LITERAL_WITH_DYNAMIC_NAME,
        wire::LITERAL_WITH_POST_BASE_NAME,
    ];
    match part {
        Part::Field => [wire::INDEXED_DYNAMIC, wire::INDEXED_POST_BASE],
        Part::Name => [below, above],
        Part::NameOfNeverIndexed => [
            write::marked(below, wire::NEVER_INDEXED_WITH_NAME_INDEX),
            write::marked(above, wire::NEVER_INDEXED_WITH_POST_BASE_NAME),
        ],
    }
}

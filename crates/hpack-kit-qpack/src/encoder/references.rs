//! A section's prefix (§4.5.1), and its references to the dynamic table.
//!
//! They are written in one pass, with the insert count at the start as the Base. Their places are
//! noted, so that the few sections that need it can be written again when they end. That lets an
//! entry be replaced with a duplicate even after the section has referred to it.

use alloc::vec::Vec;

use hpack_kit::integer;
use hpack_kit::internal::prefix_mask;

use super::write;
use crate::wire::{self, Form};

/// The length of a prefix whose two integers are small.
const SHORT_PREFIX_LEN: usize = 2;
/// Room for the references of most sections. More than four times that is not kept between them.
const USUAL_LEN: usize = 24;
/// Each redirection reads all references, so a section with more than this is not redirected.
const MOST_TO_REDIRECT: usize = 256;
/// If the oldest entry is further below the Base than this, a Base near it is tried. That takes
/// time, which a table of the default size is spared, since it has no more entries than this.
const FAR_BELOW_BASE: u64 = 128;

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

    /// Whether there are few enough to [redirect](Self::redirect).
    #[inline(always)]
    pub(super) fn are_few(&self) -> bool {
        self.list.len() <= MOST_TO_REDIRECT
    }

    /// Writes the field line that stands for the entry with this absolute index.
    #[inline(always)]
    pub(super) fn write_indexed(&mut self, index: u64, out: &mut Vec<u8>) {
        let (form, number) = self.note(index, Part::Field, out.len());
        form.write(number, out);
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
        // From this Base up, each post-base index takes one octet.
        let required = self.required;
        let lowest_base = required.saturating_sub(one_octet_limit(wire::INDEXED_POST_BASE));
        if self.is_any_redirected
            || !(lowest_base..=self.lowest + FAR_BELOW_BASE).contains(&self.base)
        {
            self.move_base(self.base.clamp(lowest_base, required), out);
        }
        let (form, delta) = delta_of(self.base, required);
        fill_in(self.start + 1, form, delta, out);
        // The range is nearly always a power of two, which spares a slow division.
        let range = 2 * max_entries;
        let encoded = 1 + if range.is_power_of_two() {
            required & (range - 1)
        } else {
            required % range
        };
        fill_in(self.start, wire::REQUIRED_INSERT_COUNT, encoded, out);
        if self.list.capacity() > 4 * USUAL_LEN {
            self.list = Vec::new();
        }
    }

    /// Moves the Base to `base`, or to just above the oldest entries if that is shorter. In a large
    /// table, the fields that come in every section are far from the newest entries.
    #[inline(never)]
    fn move_base(&mut self, mut base: u64, out: &mut Vec<u8>) {
        if base > self.lowest + FAR_BELOW_BASE {
            let highest_base = self.lowest + one_octet_limit(wire::INDEXED_DYNAMIC);
            let bases = self.list.iter().map(|reference| reference.index + 1);
            let low_base = bases.filter(|&base| base <= highest_base).max();
            if let Some(low_base) = low_base
                && self.len_with(low_base) < self.len_with(base)
            {
                base = low_base;
            }
        }
        if self.is_any_redirected || base != self.base {
            self.write_again(base, out);
        }
    }

    /// The length of all the integers that depend on the Base.
    fn len_with(&self, base: u64) -> usize {
        let references = self.list.iter();
        references
            .map(|reference| relative_to(base, reference.index, reference.part))
            .chain([delta_of(base, self.required)])
            .map(|(form, number)| integer::encoded_len(number, form.prefix_bits))
            .sum()
    }

    /// Appends the section with its references as they now are, and removes the old one.
    fn write_again(&mut self, base: u64, out: &mut Vec<u8>) {
        let (mut copied, end) = (self.start, out.len());
        for &Reference { at, index, part } in &self.list {
            if copied < at {
                out.extend_from_within(copied..at);
            }
            let (form, number) = relative_to(base, index, part);
            form.write(number, out);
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
fn one_octet_limit(form: Form) -> u64 {
    prefix_mask(form.prefix_bits).into()
}

/// Writes an integer of the prefix in place of the octet that was left for it.
#[inline(always)]
fn fill_in(at: usize, form: Form, number: u64, out: &mut Vec<u8>) {
    if number < one_octet_limit(form) {
        out[at] = form.flags | number as u8;
    } else {
        write::replace_with_number(at, 1, form, number, out);
    }
}

/// The Sign bit and the Delta Base (§4.5.1.2).
#[inline(always)]
fn delta_of(base: u64, required: u64) -> (Form, u64) {
    match base.checked_sub(required) {
        Some(delta) => (wire::BASE_AT_OR_ABOVE, delta),
        None => (wire::BASE_BELOW, required - base - 1),
    }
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

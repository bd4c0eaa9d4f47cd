//! A section's references to the dynamic table, which are written when it ends.
//!
//! Until then each is one octet that only holds its place. So the Base can be chosen to suit them
//! all, and an entry that the section refers to can still be replaced with a duplicate.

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
    /// The place of its octet in the output.
    at: usize,
    /// The absolute index of the entry.
    index: u64,
}

#[derive(Clone)]
pub(super) struct References {
    list: Vec<Reference>,
    /// Where the section starts in the output.
    start: usize,
    insert_count_at_start: u64,
    /// The lowest absolute index among them, or the highest number if there are none.
    lowest: u64,
    /// One more than the highest, or 0: the Required Insert Count.
    required: u64,
}

impl References {
    pub(super) const NONE: Self = Self {
        list: Vec::new(),
        start: 0,
        insert_count_at_start: 0,
        lowest: u64::MAX,
        required: 0,
    };

    /// Starts a section with the prefix of one that has no references.
    #[inline(always)]
    pub(super) fn begin(&mut self, insert_count: u64, out: &mut Vec<u8>) {
        self.clear();
        (self.start, self.insert_count_at_start) = (out.len(), insert_count);
        out.extend_from_slice(&[0; SHORT_PREFIX_LEN]);
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.list.clear();
        (self.lowest, self.required) = (u64::MAX, 0);
    }

    #[inline(always)]
    pub(super) fn lowest(&self) -> u64 {
        self.lowest
    }

    #[inline(always)]
    pub(super) fn required_insert_count(&self) -> u64 {
        self.required
    }

    /// Starts a field line that refers to the entry with this absolute index.
    #[inline(always)]
    pub(super) fn push(&mut self, index: u64, part: Part, out: &mut Vec<u8>) {
        if self.list.len() == self.list.capacity() {
            self.grow();
        }
        let at = out.len();
        self.list.push(Reference { at, index });
        (self.lowest, self.required) = (self.lowest.min(index), self.required.max(index + 1));
        out.push(part as u8);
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
            }
            self.lowest = self.lowest.min(reference.index);
        }
    }

    /// Writes the prefix (§4.5.1) and the references, of which there is at least one. `max_entries`
    /// is the most that the peer's table could hold.
    #[inline]
    pub(super) fn write(&mut self, max_entries: u64, out: &mut Vec<u8>) {
        let (base, required) = (self.base(), self.required);
        // The references that fit their one octet are written now, and leave the list.
        let mut extra_len = 0;
        self.list.retain(|reference| {
            let (form, number) = relative_to(base, reference.index, out[reference.at]);
            let fits = number < (1 << form.prefix_bits) - 1;
            if fits {
                out[reference.at] = form.flags | number as u8;
            } else {
                extra_len += integer::encoded_len(number, form.prefix_bits) - 1;
            }
            !fits
        });
        let range = 2 * max_entries;
        let wrapped = if required < range {
            required
        } else {
            required % range
        };
        // The Base is near the Required Insert Count, so its delta takes one octet.
        out[self.start + 1] = match required - base {
            0 => wire::BASE_AT_OR_ABOVE.flags,
            below => wire::BASE_BELOW.flags | (below - 1) as u8,
        };
        let count_form = wire::REQUIRED_INSERT_COUNT;
        extra_len += integer::encoded_len(wrapped + 1, count_form.prefix_bits) - 1;
        let mut gap = Gap::open(extra_len, out);
        for reference in self.list.iter().rev() {
            let (form, number) = relative_to(base, reference.index, out[reference.at]);
            gap.write(reference.at, form, number, out);
        }
        gap.write(self.start, count_form, wrapped + 1, out);
        if self.list.capacity() > 4 * USUAL_LEN {
            self.list = Vec::new();
        }
    }

    /// An indexed line reaches 63 entries below the Base with one octet, and 15 from the Base on.
    /// The section's own entries lie above it where they can, as in the examples of the RFC.
    #[inline(always)]
    fn base(&self) -> u64 {
        let reach = |form: Form| (1 << form.prefix_bits) - 1;
        let reaching_oldest = self.lowest + reach(wire::INDEXED_DYNAMIC);
        let reaching_newest = self.required.saturating_sub(reach(wire::INDEXED_POST_BASE));
        let wanted = self.insert_count_at_start.min(reaching_oldest);
        wanted.max(reaching_newest).min(self.required)
    }
}

/// The form and the number of a reference, whose place is held by its [`Part`].
#[inline(always)]
fn relative_to(base: u64, index: u64, part: u8) -> (Form, u64) {
    const fn marked(form: Form, bit: u8) -> Form {
        let flags = form.flags | bit;
        Form { flags, ..form }
    }
    static FORMS: [[Form; 2]; 3] = [
        [wire::INDEXED_DYNAMIC, wire::INDEXED_POST_BASE],
        [
            wire::LITERAL_WITH_DYNAMIC_NAME,
            wire::LITERAL_WITH_POST_BASE_NAME,
        ],
        [
            marked(
                wire::LITERAL_WITH_DYNAMIC_NAME,
                wire::NEVER_INDEXED_WITH_NAME_INDEX,
            ),
            marked(
                wire::LITERAL_WITH_POST_BASE_NAME,
                wire::NEVER_INDEXED_WITH_POST_BASE_NAME,
            ),
        ],
    ];
    let is_post_base = index >= base;
    let offset = index.wrapping_sub(base);
    let number = if is_post_base { offset } else { !offset };
    (FORMS[usize::from(part)][usize::from(is_post_base)], number)
}

/// Spare octets that move backwards through the output, and are used up by the integers that need
/// more than one. So no octet moves twice.
struct Gap {
    start: usize,
    len: usize,
}

impl Gap {
    #[inline(always)]
    fn open(len: usize, out: &mut Vec<u8>) -> Self {
        let start = out.len();
        out.resize(start + len, 0);
        Self { start, len }
    }

    /// Writes an integer in place of the octet at `at`, which lies before the gap.
    #[inline(always)]
    fn write(&mut self, at: usize, form: Form, number: u64, out: &mut [u8]) {
        if self.len > 0 {
            out.copy_within(at + 1..self.start, at + 1 + self.len);
        }
        let end = at + 1 + self.len;
        self.start = at;
        self.len -= integer::encoded_len(number, form.prefix_bits) - 1;
        write::fill(form, number, &mut out[at + self.len..end]);
    }
}

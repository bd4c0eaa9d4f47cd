//! Writing the representations of RFC 7541 §6. Which one to write is decided elsewhere.
//!
//! The output grows only if what is written does not fit its spare capacity.

use alloc::vec::Vec;

use super::output::Output;
use crate::huffman::{self, RFC_7541};
use crate::wire::{HUFFMAN_FLAG, LENGTH_PREFIX_BITS, Representation};
use crate::{Field, integer};

/// The octets in which [`short_string`] works: an opening, a length of one octet, the 126 coded
/// octets that such a length allows, and a word that may be stored past them.
const SHORT_ROOM: usize = 144;
/// The longest text for [`short_string`]. At seven bits an octet, its code fills the room.
const LONGEST_SHORT_TEXT: usize = 144;
/// Most strings are far shorter, and clearing less room for them is measurably faster.
const TINY_ROOM: usize = 64;
const LONGEST_TINY_TEXT: usize = 48;
/// Codes have five bits or more, so two octets never shrink to one.
const SHORTEST_SHRINKING_TEXT: usize = 3;

/// The most octets that an index or a table size takes: a prefix, and five more for 32 bits.
pub(super) const MAX_INDEX_LEN: usize = 6;

/// When an encoder applies the Huffman code to a name or value (RFC 7541 §5.2).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HuffmanMode {
    /// When that makes the string shorter.
    #[default]
    WhenShorter,
    /// Always, even when that makes the string longer.
    Always,
    /// Never: less work at both ends, for more octets.
    Never,
}

/// A [`HuffmanMode`], and the length from which it applies.
#[derive(Clone, Copy)]
pub struct HuffmanRule {
    pub(super) mode: HuffmanMode,
    /// It is the highest number under [`HuffmanMode::Never`], so that one test serves for both.
    min_len: u32,
}

impl HuffmanRule {
    /// Applies `mode` to strings of `min_len` octets or more.
    pub const fn new(mode: HuffmanMode, min_len: u32) -> Self {
        let min_len = match mode {
            HuffmanMode::Never => u32::MAX,
            _ => min_len,
        };
        Self { mode, min_len }
    }
}

/// The most octets that `field` takes, in any representation.
#[inline]
pub(super) fn max_field_len(field: Field<'_>, rule: HuffmanRule) -> usize {
    let string_len = |text: &[u8]| {
        let len = match rule.mode {
            HuffmanMode::Always => text.len().max(RFC_7541.encoded_len(text)),
            _ => text.len(),
        };
        len.saturating_add(integer::encoded_len(len as u64, LENGTH_PREFIX_BITS))
    };
    let name_len = string_len(field.name())
        .saturating_add(1)
        .max(MAX_INDEX_LEN);
    name_len.saturating_add(string_len(field.value()))
}

#[inline]
pub(super) fn indexed(index: usize, out: &mut impl Output) {
    opening(Representation::Indexed, index, out);
}

pub(super) fn size_update(size: u32, out: &mut impl Output) {
    opening(Representation::SizeUpdate, size as usize, out);
}

/// The one or two octets that open a literal, or none.
#[derive(Clone, Copy)]
pub struct Opening {
    octets: u16,
    len: u8,
}

impl Opening {
    /// For a string that nothing comes before.
    pub const NONE: Self = Self { octets: 0, len: 0 };

    /// A prefixed integer (§5.1), or `None` if it takes more octets.
    #[inline(always)]
    pub fn new(name_index: usize, prefix_bits: u8, flags: u8) -> Option<Self> {
        let mask = usize::from(integer::prefix_mask(prefix_bits));
        let first = usize::from(flags) | name_index.min(mask);
        (name_index < mask + 0x80).then_some(Self {
            octets: (first | name_index.wrapping_sub(mask) << 8) as u16,
            len: 1 + u8::from(name_index >= mask),
        })
    }

    #[inline(always)]
    fn write(self, out: &mut impl Output) {
        let [first, second] = self.octets.to_le_bytes();
        if self.len > 0 {
            // A length follows, so the second octet fits even if it is not kept.
            out.extend_from_slice(&[first, second]);
            let len = out.len() - usize::from(2 - self.len);
            out.truncate(len);
        }
    }
}

/// Writes a literal. A `name_index` of 0 spells the name out.
#[inline(always)]
pub(super) fn literal(
    form: Representation,
    name_index: usize,
    field: Field<'_>,
    rule: HuffmanRule,
    out: &mut impl Output,
) {
    literal_with(form, name_index, field, [rule; 2], out);
}

/// Writes a literal whose name and value each have a rule of their own.
#[inline(always)]
pub(super) fn literal_with(
    form: Representation,
    name_index: usize,
    field: Field<'_>,
    [name_rule, value_rule]: [HuffmanRule; 2],
    out: &mut impl Output,
) {
    let opening = match Opening::new(name_index, form.prefix_bits(), form as u8) {
        Some(opening) if name_index != 0 => opening,
        _ => {
            name(form, name_index, field.name(), name_rule, out);
            Opening::NONE
        }
    };
    string(opening, field.value(), value_rule, out);
}

#[inline(never)]
fn name(form: Representation, index: usize, name: &[u8], rule: HuffmanRule, out: &mut impl Output) {
    opening(form, index, out);
    if index == 0 {
        string(Opening::NONE, name, rule, out);
    }
}

#[inline]
fn opening(form: Representation, number: usize, out: &mut impl Output) {
    out.push_integer(number, form.prefix_bits(), form as u8);
}

/// Appends `opening` and then a string literal (§5.2).
#[inline(always)]
pub fn string_to_vec(opening: Opening, text: &[u8], rule: HuffmanRule, out: &mut Vec<u8>) {
    string(opening, text, rule, out);
}

#[inline(always)]
fn string(opening: Opening, text: &[u8], rule: HuffmanRule, out: &mut impl Output) {
    let HuffmanRule { mode, min_len } = rule;
    match text.len() {
        len if len < min_len as usize => any_string(opening, text, HuffmanMode::Never, out),
        ..=LONGEST_TINY_TEXT => short_string::<TINY_ROOM>(opening, text, mode, out),
        len if len <= LONGEST_SHORT_TEXT => short_string::<SHORT_ROOM>(opening, text, mode, out),
        _ => any_string(opening, text, mode, out),
    }
}

/// Codes `text` straight into the spare capacity, where a room of fixed size needs no call to clear
/// it.
#[inline(never)]
fn short_string<const ROOM: usize>(
    opening: Opening,
    text: &[u8],
    mode: HuffmanMode,
    out: &mut impl Output,
) {
    let start = out.len();
    if out.spare() < ROOM {
        return short_string_by_copy(opening, text, mode, out);
    }
    out.extend_from_slice(&[0; ROOM]);
    let room = out.written().last_chunk_mut::<ROOM>().ok_or(mode);
    match room.and_then(|room| fill_room(opening, text, mode, room)) {
        Ok(len) => out.truncate(start + len),
        Err(mode) => {
            out.truncate(start);
            any_string(opening, text, mode, out);
        }
    }
}

/// Codes `text` on the stack, for an output with little spare capacity.
#[inline(never)]
fn short_string_by_copy(opening: Opening, text: &[u8], mode: HuffmanMode, out: &mut impl Output) {
    let mut room = [0; SHORT_ROOM];
    match fill_room(opening, text, mode, &mut room) {
        Ok(len) => {
            if out.spare() < len {
                // One large step saves a new `Vec` several small ones.
                out.reserve(2 * SHORT_ROOM);
            }
            out.extend_from_slice(&room[..len]);
        }
        Err(mode) => any_string(opening, text, mode, out),
    }
}

/// Writes the opening, a length of one octet and the code of `text`, and returns their length. If
/// that cannot be done, it returns the mode in which [`any_string`] should write them.
#[inline(always)]
fn fill_room<const ROOM: usize>(
    opening: Opening,
    text: &[u8],
    mode: HuffmanMode,
    room: &mut [u8; ROOM],
) -> Result<usize, HuffmanMode> {
    // The remainder changes nothing, but lets the compiler drop the bounds checks.
    let text_start = usize::from(opening.len % 4) + 1;
    room[..2].copy_from_slice(&opening.octets.to_le_bytes());
    let end = huffman::encode_short(text, text_start, room).ok_or(mode)?;
    let len = end - text_start;
    if len >= text.len() && mode == HuffmanMode::WhenShorter {
        return Err(HuffmanMode::Never);
    }
    if len >= integer::prefix_mask(LENGTH_PREFIX_BITS).into() {
        return Err(mode);
    }
    room[text_start - 1] = HUFFMAN_FLAG | len as u8;
    Ok(end)
}

#[inline(never)]
fn any_string(opening: Opening, text: &[u8], mode: HuffmanMode, out: &mut impl Output) {
    opening.write(out);
    if mode != HuffmanMode::Never {
        // Text nearly always shrinks, so it is coded before it is measured, which saves a pass.
        // That needs room for the plain form.
        let plain_len = text.len() + integer::encoded_len(text.len() as u64, LENGTH_PREFIX_BITS);
        let is_worth_trying = text.len() >= SHORTEST_SHRINKING_TEXT && plain_len <= out.spare();
        if is_worth_trying && try_coded_string(text, text.len() - 1, out) {
            return;
        }
        if !is_worth_trying || mode == HuffmanMode::Always {
            let len = RFC_7541.encoded_len(text);
            if (len < text.len() || mode == HuffmanMode::Always) && try_coded_string(text, len, out)
            {
                return;
            }
        }
    }
    out.push_integer(text.len(), LENGTH_PREFIX_BITS, 0);
    out.extend_from_slice(text);
}

/// Writes the length and the code of `text`, unless the code is longer than `max_len`.
#[inline(never)]
fn try_coded_string(text: &[u8], max_len: usize, out: &mut impl Output) -> bool {
    let start = out.len();
    let code_start = |len: usize| start + integer::encoded_len(len as u64, LENGTH_PREFIX_BITS);
    out.extend_to(code_start(max_len).saturating_add(max_len));
    // Text shrinks by about a quarter. If its length then takes more or fewer octets than this
    // leaves, the code is moved.
    let likely_start = code_start(max_len - max_len / 4);
    let Some(len) = huffman::encode_into(text, &mut out.written()[likely_start..][..max_len])
    else {
        out.truncate(start);
        return false;
    };
    let actual_start = code_start(len);
    if actual_start != likely_start {
        out.written()
            .copy_within(likely_start..likely_start + len, actual_start);
    }
    let length_octets = &mut out.written()[start..actual_start];
    integer::fill(len as u64, LENGTH_PREFIX_BITS, HUFFMAN_FLAG, length_octets);
    out.truncate(actual_start + len);
    true
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;

    fn expected_string(text: &[u8], is_coded: bool) -> Vec<u8> {
        let (mut coded, mut out) = (Vec::new(), vec![0xee, 0x0f, 0x01]);
        RFC_7541.encode(text, &mut coded);
        let (flag, octets) = if is_coded {
            (HUFFMAN_FLAG, &coded[..])
        } else {
            (0, text)
        };
        integer::encode(octets.len() as u64, LENGTH_PREFIX_BITS, flag, &mut out);
        out.extend_from_slice(octets);
        out
    }

    /// The lengths pass each point at which a length, coded or plain, takes another octet.
    #[test]
    fn a_string_takes_the_form_of_its_mode_and_grows_no_output_that_has_room() {
        let boundaries = [16_510, 18_868, 22_013, 26_416];
        let lens = (0..420).chain(boundaries.into_iter().flat_map(|len| len - 2..len + 3));
        for (len, octet) in lens.flat_map(|len| b"0-z&\xff".map(|octet| (len, octet))) {
            let text = vec![octet; len];
            for (mode, is_coded) in [
                (HuffmanMode::WhenShorter, RFC_7541.encoded_len(&text) < len),
                (HuffmanMode::Always, true),
                (HuffmanMode::Never, false),
            ] {
                let expected = expected_string(&text, is_coded);
                let enough = expected.len();
                for capacity in [1, enough, enough + 200] {
                    let mut out = Vec::with_capacity(capacity);
                    out.push(0xee);
                    let opening = Opening::new(16, 4, 0).unwrap();
                    string(opening, &text, HuffmanRule::new(mode, 0), &mut out);
                    assert_eq!(out, expected);
                    assert!(capacity < enough || out.capacity() == capacity);
                }
            }
        }
    }

    #[test]
    fn a_literal_opens_with_its_name_index() {
        use Representation::{Incremental, NeverIndexed, WithoutIndexing};
        for form in [Incremental, WithoutIndexing, NeverIndexed] {
            for name_index in 1..300 {
                let (mut out, mut expected) = (Vec::new(), Vec::new());
                let field = Field::new("unused", "");
                let rule = HuffmanRule::new(HuffmanMode::WhenShorter, 0);
                literal(form, name_index, field, rule, &mut out);
                opening(form, name_index, &mut expected);
                expected.push(0);
                assert_eq!(out, expected);
            }
        }
    }
}

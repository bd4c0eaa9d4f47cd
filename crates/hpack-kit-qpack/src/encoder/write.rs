//! Writing integers and strings after the bits of their form. What to write is decided elsewhere.

use alloc::vec::Vec;

use hpack_kit::integer;
use hpack_kit::internal::encoding::{HuffmanRule, Opening, string_to_vec};

use crate::wire::Form;

#[inline(always)]
pub(super) fn number(form: Form, value: u64, out: &mut Vec<u8>) {
    integer::encode(value, form.prefix_bits, form.flags, out);
}

/// Writes the index of a name, and then a value.
#[inline(always)]
pub(super) fn index_and_value(
    form: Form,
    index: usize,
    value: &[u8],
    rule: HuffmanRule,
    out: &mut Vec<u8>,
) {
    let opening = Opening::new(index, form.prefix_bits, form.flags).unwrap_or_else(|| {
        number(form, index as u64, out);
        Opening::NONE
    });
    string_to_vec(opening, value, rule, out);
}

/// Writes a name whose length starts in the octet of its form (§4.1.2), and then a value.
#[inline(never)]
pub(super) fn name_and_value(
    form: Form,
    [name, value]: [&[u8]; 2],
    rule: HuffmanRule,
    out: &mut Vec<u8>,
) {
    // The name is written as a value would be, and then gets the shorter prefix.
    let start = out.len();
    string_to_vec(Opening::NONE, name, rule, out);
    let (len, old_len) = integer::decode_u62(&out[start..], 7).unwrap_or_default();
    let flags = form.flags | out[start] >> 7 << form.prefix_bits;
    replace_with_number(start, old_len, Form { flags, ..form }, len, out);
    string_to_vec(Opening::NONE, value, rule, out);
}

/// Replaces `old_len` octets at `start` with an integer that takes at least as many.
fn replace_with_number(start: usize, old_len: usize, form: Form, value: u64, out: &mut Vec<u8>) {
    let (end, len) = (out.len(), integer::encoded_len(value, form.prefix_bits));
    out.resize(end + len - old_len, 0);
    out.copy_within(start + old_len..end, start + len);
    fill(form, value, &mut out[start..start + len]);
}

/// Writes an integer into exactly the octets that it takes.
#[inline(always)]
pub(super) fn fill(form: Form, value: u64, room: &mut [u8]) {
    hpack_kit::internal::encoding::fill_integer(value, form.prefix_bits, form.flags, room);
}

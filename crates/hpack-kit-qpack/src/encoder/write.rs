//! Writing integers and strings after the bits of their form. What to write is decided elsewhere.

use alloc::vec::Vec;

use hpack_kit::integer;
use hpack_kit::internal::encoding::{HuffmanRule, Opening, fill_integer, string_to_vec};

use crate::wire::Form;

/// The same form with more bits set.
#[inline(always)]
pub(super) fn marked(form: Form, bits: u8) -> Form {
    let flags = form.flags | bits;
    Form { flags, ..form }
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
        form.write(index as u64, out);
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
    let huffman_bit = out[start] >> 7 << form.prefix_bits;
    replace_with_number(start, old_len, marked(form, huffman_bit), len, out);
    string_to_vec(Opening::NONE, value, rule, out);
}

/// Replaces `old_len` octets at `start` with an integer that takes at least as many.
pub(super) fn replace_with_number(
    start: usize,
    old_len: usize,
    form: Form,
    value: u64,
    out: &mut Vec<u8>,
) {
    let (end, len) = (out.len(), integer::encoded_len(value, form.prefix_bits));
    out.resize(end + len - old_len, 0);
    out.copy_within(start + old_len..end, start + len);
    fill_integer(
        value,
        form.prefix_bits,
        form.flags,
        &mut out[start..start + len],
    );
}

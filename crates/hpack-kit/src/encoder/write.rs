//! Writing the representations of RFC 7541 §6. Which one to write is decided elsewhere.

use alloc::vec::Vec;

use crate::huffman::{self, ENCODE_SLACK, RFC_7541};
use crate::wire::{HUFFMAN_FLAG, LENGTH_PREFIX_BITS, Representation};
use crate::{Field, integer};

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

#[inline]
pub(super) fn indexed(index: usize, out: &mut Vec<u8>) {
    opening(Representation::Indexed, index, out);
}

pub(super) fn size_update(size: u32, out: &mut Vec<u8>) {
    opening(Representation::SizeUpdate, size as usize, out);
}

/// Writes a literal. A `name_index` of 0 spells the name out.
#[inline(always)]
pub(super) fn literal(
    form: Representation,
    name_index: usize,
    field: Field<'_>,
    mode: HuffmanMode,
    out: &mut Vec<u8>,
) {
    let mask = usize::from(integer::prefix_mask(form.prefix_bits()));
    if name_index < mask {
        out.push(form as u8 | name_index as u8);
    } else if name_index < mask + 0x80 {
        out.extend_from_slice(&[form as u8 | mask as u8, (name_index - mask) as u8]);
    } else {
        opening(form, name_index, out);
    }
    if name_index == 0 {
        string(field.name(), mode, out);
    }
    string(field.value(), mode, out);
}

#[inline]
fn opening(form: Representation, number: usize, out: &mut Vec<u8>) {
    integer::encode(number as u64, form.prefix_bits(), form as u8, out);
}

#[inline(always)]
fn string(text: &[u8], mode: HuffmanMode, out: &mut Vec<u8>) {
    match mode {
        HuffmanMode::WhenShorter => shorter_string(text, out),
        HuffmanMode::Never => plain_string(text, out),
        HuffmanMode::Always => coded_string(text, out),
    }
}

fn coded_string(text: &[u8], out: &mut Vec<u8>) {
    integer::encode(
        RFC_7541.encoded_len(text) as u64,
        LENGTH_PREFIX_BITS,
        HUFFMAN_FLAG,
        out,
    );
    RFC_7541.encode(text, out);
}

fn plain_string(text: &[u8], out: &mut Vec<u8>) {
    integer::encode(text.len() as u64, LENGTH_PREFIX_BITS, 0, out);
    out.extend_from_slice(text);
}

/// Writes `text` in its shorter form. That is nearly always the Huffman code, so coding first and
/// looking afterwards saves a pass to measure it.
#[inline(never)]
fn shorter_string(text: &[u8], out: &mut Vec<u8>) {
    /// Room of a fixed size is zeroed without a call.
    const SHORT_ROOM: usize = 64;
    let start = out.len();
    let room = 1 + text.len() + ENCODE_SLACK;
    if room <= SHORT_ROOM {
        out.extend_from_slice(&[0; SHORT_ROOM]);
    } else {
        out.resize(start + room, 0);
    }
    let Some((length, body)) = out[start..].split_first_mut() else {
        return;
    };
    match huffman::encode_into(text, body) {
        Some(len) if len < text.len() => {
            *length = HUFFMAN_FLAG | len as u8;
            out.truncate(start + 1 + len);
            if len >= integer::prefix_mask(LENGTH_PREFIX_BITS).into() {
                widen_length(start, len, out);
            }
        }
        _ => {
            out.truncate(start);
            plain_string(text, out);
        }
    }
}

/// Puts a length of several octets where one was left for it.
fn widen_length(start: usize, len: usize, out: &mut Vec<u8>) {
    let end = out.len();
    integer::encode(len as u64, LENGTH_PREFIX_BITS, HUFFMAN_FLAG, out);
    let mut length = [0; 11];
    let length = &mut length[..out.len() - end];
    length.copy_from_slice(&out[end..]);
    out.copy_within(start + 1..end, start + length.len());
    out[start..start + length.len()].copy_from_slice(length);
    out.pop();
}

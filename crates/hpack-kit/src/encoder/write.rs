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

/// The one or two octets that open a literal, or none.
#[derive(Clone, Copy)]
struct Opening {
    octets: u16,
    len: u8,
}

impl Opening {
    const NONE: Self = Self { octets: 0, len: 0 };

    /// `None` if it takes more octets.
    #[inline(always)]
    fn new(form: Representation, name_index: usize) -> Option<Self> {
        let mask = usize::from(integer::prefix_mask(form.prefix_bits()));
        let first = usize::from(form as u8) | name_index.min(mask);
        (name_index < mask + 0x80).then_some(Self {
            octets: (first | name_index.wrapping_sub(mask) << 8) as u16,
            len: 1 + u8::from(name_index >= mask),
        })
    }

    #[inline(always)]
    fn write(self, out: &mut Vec<u8>) {
        let end = out.len() + usize::from(self.len);
        out.extend_from_slice(&self.octets.to_le_bytes());
        out.truncate(end);
    }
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
    let opening = match Opening::new(form, name_index) {
        Some(opening) if name_index != 0 => opening,
        _ => {
            name(form, name_index, field.name(), mode, out);
            Opening::NONE
        }
    };
    string(opening, field.value(), mode, out);
}

#[inline(never)]
fn name(form: Representation, index: usize, name: &[u8], mode: HuffmanMode, out: &mut Vec<u8>) {
    opening(form, index, out);
    if index == 0 {
        string(Opening::NONE, name, mode, out);
    }
}

#[inline]
fn opening(form: Representation, number: usize, out: &mut Vec<u8>) {
    integer::encode(number as u64, form.prefix_bits(), form as u8, out);
}

#[inline(always)]
fn string(opening: Opening, text: &[u8], mode: HuffmanMode, out: &mut Vec<u8>) {
    match (mode, text.len()) {
        (HuffmanMode::WhenShorter, ..=48) => short_string::<64>(opening, text, out),
        (HuffmanMode::WhenShorter, ..=144) => short_string::<144>(opening, text, out),
        _ => any_string(opening, text, mode, out),
    }
}

/// Like [`shorter_string`], without a call, if all fits `ROOM` octets and the length takes one.
#[inline(never)]
fn short_string<const ROOM: usize>(opening: Opening, text: &[u8], out: &mut Vec<u8>) {
    let (start, mut mode) = (out.len(), HuffmanMode::WhenShorter);
    if out.capacity() - start < ROOM {
        return any_string(opening, text, mode, out);
    }
    out.extend_from_slice(&[0; ROOM]);
    // The remainder shows the compiler that this is within the room.
    let text_start = usize::from(opening.len % 4) + 1;
    if let Some(room) = out.last_chunk_mut::<ROOM>() {
        room[..2].copy_from_slice(&opening.octets.to_le_bytes());
        match huffman::encode_short(text, text_start, room).map(|end| end - text_start) {
            Some(len) if len >= text.len() => mode = HuffmanMode::Never,
            Some(len) if len < integer::prefix_mask(LENGTH_PREFIX_BITS).into() => {
                room[text_start - 1] = HUFFMAN_FLAG | len as u8;
                return out.truncate(start + text_start + len);
            }
            _ => {}
        }
    }
    out.truncate(start);
    any_string(opening, text, mode, out);
}

#[inline(never)]
fn any_string(opening: Opening, text: &[u8], mode: HuffmanMode, out: &mut Vec<u8>) {
    opening.write(out);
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
    let start = out.len();
    let likely_len = text.len() - text.len() / 4;
    let text_start = start + integer::encoded_len(likely_len as u64, LENGTH_PREFIX_BITS);
    out.resize(text_start + text.len() + ENCODE_SLACK, 0);
    match huffman::encode_into(text, &mut out[text_start..]) {
        Some(len) if len < text.len() => {
            let end = start + integer::encoded_len(len as u64, LENGTH_PREFIX_BITS) + len;
            if end != text_start + len {
                out.copy_within(text_start..text_start + len, end - len);
            }
            integer::fill(
                len as u64,
                LENGTH_PREFIX_BITS,
                HUFFMAN_FLAG,
                &mut out[start..end - len],
            );
            out.truncate(end);
        }
        _ => {
            out.truncate(start);
            plain_string(text, out);
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;

    /// The lengths pass each point at which a length, coded or plain, takes another octet.
    #[test]
    fn a_string_takes_its_shorter_form_at_every_length() {
        let boundaries = [16_510, 18_868, 22_013, 26_416];
        let lens = (0..420).chain(boundaries.into_iter().flat_map(|len| len - 2..len + 3));
        for (len, octet) in lens.flat_map(|len| b"0-z&\xff".map(|octet| (len, octet))) {
            let (text, mut expected) = (vec![octet; len], vec![0xee, 0x0f, 0x01]);
            if RFC_7541.encoded_len(&text) < len {
                coded_string(&text, &mut expected);
            } else {
                plain_string(&text, &mut expected);
            }
            for spare in [0, 200] {
                let mut out = Vec::with_capacity(1 + spare);
                out.push(0xee);
                let opening = Opening::new(Representation::WithoutIndexing, 16).unwrap();
                string(opening, &text, HuffmanMode::WhenShorter, &mut out);
                assert_eq!(out, expected);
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
                literal(form, name_index, field, HuffmanMode::WhenShorter, &mut out);
                opening(form, name_index, &mut expected);
                expected.push(0);
                assert_eq!(out, expected);
            }
        }
    }
}

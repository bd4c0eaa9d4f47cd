//! Model-made strings, lists, settings and blocks.

use fastrand::Rng;
use hpack_kit::huffman::RFC_7541;
use hpack_kit::{Decoder, Indexing, OwnedField, integer};

use crate::decoders::Decoders;

pub(crate) const LARGEST_TABLE: u32 = 64 * 1024;
const STATIC_ENTRIES: usize = 61;

pub(crate) fn table_size(rng: &mut Rng) -> u32 {
    match rng.u8(..6) {
        0 => 0,
        1 => rng.u32(..100),
        2 | 3 => rng.u32(..=4096),
        4 => rng.u32(..=LARGEST_TABLE),
        _ => LARGEST_TABLE,
    }
}

/// The table sizes that are set between two blocks: mostly none.
pub(crate) fn settings(rng: &mut Rng) -> Vec<u32> {
    let count = if rng.u8(..10) == 0 {
        rng.usize(1..4)
    } else {
        0
    };
    (0..count).map(|_| table_size(rng)).collect()
}

/// 100 to 9,000 octets. Our Huffman decoder has separate code for such long strings.
pub(crate) fn long_string(rng: &mut Rng) -> Vec<u8> {
    let longest = if rng.bool() { 600 } else { 9000 };
    let len = rng.usize(100..=longest);
    octets(len, rng)
}

fn string(rng: &mut Rng) -> Vec<u8> {
    match rng.u8(..8) {
        0 => long_string(rng),
        1 => octets(rng.usize(..3), rng),
        _ => octets(rng.usize(..100), rng),
    }
}

/// Short codes, long codes, a mixture, or a pattern in which a decoder that starts at the wrong bit
/// never gets back in step.
fn octets(len: usize, rng: &mut Rng) -> Vec<u8> {
    let kind = rng.u8(..7);
    let pattern = [rng.alphanumeric() as u8, rng.u8(32..127), rng.u8(..)];
    let period = rng.usize(1..=pattern.len());
    let octet = |at: usize| match kind {
        0 => rng.u8(..),
        1 => rng.u8(32..127),
        2 => b"012aceiost"[rng.usize(..10)],
        3 => pattern[at % period],
        4 if rng.u8(..50) == 0 => rng.u8(..),
        _ => rng.alphanumeric() as u8,
    };
    (0..len).map(octet).collect()
}

/// Lists whose names and fields recur, within a list too.
#[derive(Default)]
pub(crate) struct Lists(Vec<OwnedField>);

impl Lists {
    pub(crate) fn next(&mut self, rng: &mut Rng) -> Vec<OwnedField> {
        (0..rng.usize(..20)).map(|_| self.field(rng)).collect()
    }

    fn field(&mut self, rng: &mut Rng) -> OwnedField {
        use Indexing::{Auto, DoNotIndex, Index, NameOnly, NeverIndex};
        let known = match rng.choice(&self.0) {
            Some(field) if rng.bool() => field.clone(),
            _ => {
                let index = 0x80 | rng.u8(1..=STATIC_ENTRIES as u8);
                Decoder::new().decode_to_vec(&[index]).unwrap().remove(0)
            }
        };
        let field = match rng.u8(..6) {
            0 => OwnedField::new(string(rng), string(rng)),
            1..=3 => OwnedField::new(known.name(), string(rng)),
            _ => known,
        };
        self.0.push(field.clone());
        let marks = [
            Auto, Auto, Auto, Index, Index, DoNotIndex, NameOnly, NeverIndex,
        ];
        field.with_indexing(marks[rng.usize(..marks.len())])
    }
}

/// Gives `decoders` random table sizes, and returns a valid block of random representations.
pub(crate) fn arbitrary_block(decoders: &mut Decoders, rng: &mut Rng) -> Vec<u8> {
    let mut block = Vec::new();
    let sizes = settings(rng);
    sizes.iter().for_each(|&size| decoders.allow(size));
    for &size in sizes.iter().min().into_iter().chain(sizes.last()) {
        let size = if rng.bool() { size } else { rng.u32(..=size) };
        write_integer(size as usize, 5, 0x20, &mut block, rng);
    }
    // Only the number of entries is taken from here: nghttp2 judges the block for itself.
    let mut ahead = decoders.ours.clone();
    let mut read = 0;
    for _ in 0..rng.usize(..10) {
        ahead.decode_fragment(&block[read..], |_| {}).unwrap();
        read = block.len();
        let index = match ahead.table().len() {
            len @ 1.. if rng.bool() => STATIC_ENTRIES + [len, rng.usize(1..=len)][rng.usize(..2)],
            _ => rng.usize(1..=STATIC_ENTRIES),
        };
        write_field(index, &mut block, rng);
    }
    block
}

fn write_field(index: usize, out: &mut Vec<u8>, rng: &mut Rng) {
    let (bits, flags) = match rng.u8(..6) {
        0 | 1 => return write_integer(index, 7, 0x80, out, rng),
        2 | 3 => (6, 0x40),
        4 => (4, 0x10),
        _ => (4, 0x00),
    };
    let name_index = if rng.u8(..3) == 0 { 0 } else { index };
    write_integer(name_index, bits, flags, out, rng);
    for _ in 0..1 + usize::from(name_index == 0) {
        let plain = string(rng);
        let (flag, sent) = if rng.bool() {
            (0x80, coded(&plain))
        } else {
            (0, plain)
        };
        write_integer(sent.len(), 7, flag, out, rng);
        out.extend(sent);
    }
}

pub(crate) fn coded(plain: &[u8]) -> Vec<u8> {
    let mut coded = Vec::new();
    RFC_7541.encode(plain, &mut coded);
    coded
}

/// Now and then with a needless last octet of zero, which §5.1 allows.
fn write_integer(value: usize, bits: u8, flags: u8, out: &mut Vec<u8>, rng: &mut Rng) {
    integer::encode(value as u64, bits, flags, out);
    if value >= (1 << bits) - 1 && rng.u8(..8) == 0 {
        *out.last_mut().unwrap() |= 0x80;
        out.push(0);
    }
}
